"""The records of a study, and the factors that scale them."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from quakespan.cautions import MODERATE, Caution
from quakespan.errors import InputError
from quakespan.records.cautions import listed, record_cautions
from quakespan.records.kinematics import drifts
from quakespan.records.measures import Measure
from quakespan.records.record import Record
from quakespan.records.recordings import by_recording, horizontals
from quakespan.records.targets import Target


class Aim(NamedTuple):
    """A target, the periods over which records were fitted to it, and the stripe that it is for."""

    target: Target
    periods: tuple[float, float] | None = None
    level: float | None = None
    anchor: tuple[Measure, float] | None = None
    """The intensity that a conditional target is for."""
    behind: str = ""
    """The earthquakes that make that intensity, in words."""
    slope: float = 0.0
    """Of the hazard curve there, on logarithmic axes."""


@dataclass
class Suite:
    """The prepared records of a study, each of which is run by itself.

    `companions` are other components of their recordings, which count in the measures of a pair
    but are not run. With `by_recording`, a record's intensity is the geometric mean over its
    recording's horizontal components, so that they all take one factor.
    """

    records: list[Record]
    companions: list[Record] = field(default_factory=list)
    by_recording: bool = False
    max_scale: float | None = None
    aims: list[Aim] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    shortfalls: dict[float, list[str]] = field(default_factory=dict)
    """Of the records that were selected for each level."""
    _own: dict[tuple[Record, Measure], float] = field(default_factory=dict, repr=False)
    _left_out: dict[tuple[Measure, float], dict[str, None]] = field(
        default_factory=dict, repr=False
    )

    def unused(self) -> "Suite":
        """The same records, with no run left out yet."""
        return replace(self, _left_out={})

    @cached_property
    def _horizontals(self) -> dict[Record, list[Record]]:
        groups = by_recording([*self.records, *self.companions])
        return {record: horizontals(group) for group in groups for record in group}

    def _of(self, record: Record, measure: Measure) -> float:
        if (record, measure) not in self._own:
            pair = self._horizontals.get(record, [])
            paired = measure.needs_pair and len(pair) == 2
            self._own[record, measure] = measure.of(*pair) if paired else measure.of(record)
        return self._own[record, measure]

    def intensity(self, record: Record, measure: Measure, scale: float = 1.0) -> float:
        """A measure of one of the records under a scale factor."""
        group = self._horizontals.get(record, [record]) if self.by_recording else [record]
        unscaled = math.prod(self._of(each, measure) for each in group) ** (1 / len(group))
        return unscaled * scale**measure.power

    def factor(self, record: Record, measure: Measure, im: float) -> float:
        """The factor that brings a record to an intensity, whatever the limit."""
        if measure.power == 0:
            raise InputError(
                f"scaling does not change {measure.name}, so it cannot be analysis.im; list it in "
                "analysis.measures"
            )
        if (unscaled := self.intensity(record, measure)) <= 0:
            raise InputError(f"{record.name} has no {measure.name} to scale; remove it")
        return (im / unscaled) ** (1 / measure.power)

    def allows(self, scale: float) -> bool:
        return scale <= (self.max_scale or math.inf) * (1 + 1e-9)

    def scale_to(self, record: Record, measure: Measure, im: float) -> float | None:
        """The factor that brings a record to an intensity; None if that run is not to be made."""
        if self.allows(scale := self.factor(record, measure, im)):
            return scale
        self._left_out.setdefault((measure, im), {})[record.name] = None
        return None

    def drift_cautions(self) -> list[str]:
        """Of the records whose PGV or PGD has been taken, and may be mostly drift."""
        found = []
        for kind in ("PGV", "PGD"):
            taken = (record for record, measure in self._own if measure.kind == kind)
            if names := listed(record.name for record in taken if drifts(record, kind)):
                found.append(
                    f"The {kind} may be drift, as the ground does not come back to rest; correct "
                    f"the baseline, or filter: {names}."
                )
        return found

    def cautions(self, levels: Collection[float] | None = None) -> list[str]:
        """What a reader of the report should know of the records, and of the runs left out.

        Where only some `levels` were run, others are spoken of only if no record serves them.
        """
        idle = {x.level for x in self.records} - set(levels) if levels is not None else set()
        found = [x for level, each in self.shortfalls.items() if level not in idle for x in each]
        found += [*self.remarks, *record_cautions(self.records), *self.drift_cautions()]
        if vertical := [record.name for record in self.records if record.vertical]:
            found.append(f"Vertical channels are used as horizontal shaking: {listed(vertical)}.")
        if self._left_out:
            cases = sorted(self._left_out.items(), key=lambda case: case[0][1])
            counts = (f"{len(x)} at {m.name} = {im:.4g} {m.unit}" for (m, im), x in cases)
            found.append(
                Caution(
                    f"Runs that need a scale factor over {self.max_scale:g} are left out, so those "
                    f"intensities rest on the stronger records: {listed(counts)}. The records: "
                    f"{listed(name for _, names in cases for name in names)}.",
                    MODERATE,
                )
            )
        return found


def check_suite(records: Iterable[Record]) -> None:
    """Refuse what would quietly bias a study. A motion may serve once at each of several levels."""
    seen: dict[str, list[Record]] = {}
    names: dict[str, str] = {}
    for record in records:
        if record.pga == 0:
            raise InputError(f"{record.name} is all zeros and cannot be scaled; remove it")
        for other in seen.setdefault(record.fingerprint, []):
            if record.level == other.level or None in (record.level, other.level):
                raise InputError(
                    f"{other.name} and {record.name} are the same motion, which would count "
                    "twice; remove one"
                )
        if names.setdefault(record.name, record.fingerprint) != record.fingerprint:
            raise InputError(f"two different records are named {record.name}; rename one")
        seen[record.fingerprint].append(record)
