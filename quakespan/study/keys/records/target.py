"""The tables under `[records]` that give a target spectrum, and fit records to it."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from quakespan.records.measures import needs_period, parse_period
from quakespan.records.preparation.limits import Limits
from quakespan.records.preparation.matching import PERIOD_RANGE
from quakespan.records.preparation.target_tables import read_target, read_uniform_hazard
from quakespan.records.targets import Target
from quakespan.schema import KeyFault, Table, Whole
from quakespan.study.keys.records.conditional import ConditionalTarget
from quakespan.textfile import beside
from quakespan.units import Acceleration, Positive, Ratio


def _is_a_period(text: str) -> str:
    parse_period(text, first_period=1.0)
    return text


Period = Annotated[
    str, BeforeValidator(str, json_schema_input_type=float | str), AfterValidator(_is_a_period)
]
"""Seconds, or a multiple of the bridge's period such as "1.5 T1"."""


def seconds(period: str, first_period: Callable[[], float]) -> float:
    return parse_period(period, first_period() if needs_period(period) else None)


_Count = Annotated[Whole, Field(ge=0)]


class _TargetKeys(Table):
    level: Positive | None = None
    """The stripe that it is for."""
    dispersion: Ratio | None = None
    """Of ln Sa, at all periods."""

    def _spread(self, target: Target) -> Target:
        if self.dispersion is None:
            return target
        return Target(target.periods, target.sa, self.dispersion, target.notes)


class _FileKeys(_TargetKeys):
    column: str | None = None
    """One of several in the file, by its heading; by default, the mean."""
    units: str | None = None
    """For a file whose heading states none."""


class TableTarget(_FileKeys):
    kind: Literal["table"]
    file: str | None = None
    """With columns such as `Period (s), Sa (g), dispersion`."""
    periods: tuple[Ratio, ...] = ()
    """In s, in place of a file."""
    sa: tuple[Acceleration, ...] = ()
    """At those periods."""
    dispersions: tuple[Ratio, ...] = ()
    """At those periods."""

    @model_validator(mode="after")
    def _has_points(self) -> Self:
        if (self.file is None) != bool(self.periods or self.sa or self.dispersions):
            raise ValueError("give either file, or periods and sa")
        if self.dispersions and self.dispersion is not None:
            raise KeyFault("dispersions", "is given beside dispersion; keep one")
        if self.file is None:
            self.target(Path())
        return self

    def target(self, folder: Path) -> Target:
        if self.file is None:
            return self._spread(Target(self.periods, self.sa, self.dispersions or None))
        return self._spread(read_target(beside(folder, self.file), self.column, self.units))


class UniformHazardTarget(_FileKeys):
    kind: Literal["uniform-hazard"]
    file: str
    """Hazard curves, with columns `Period (s), Sa (g), annual rate` (or `return period`)."""
    return_period: Positive
    """In years."""

    def target(self, folder: Path) -> Target:
        path = beside(folder, self.file)
        return self._spread(read_uniform_hazard(path, self.return_period, self.column, self.units))


class AashtoTarget(_TargetKeys):
    kind: Literal["aashto"]
    pga: Acceleration
    """With the site's factor."""
    sds: Acceleration
    """The plateau."""
    sd1: Acceleration
    """At 1 s."""

    def target(self, folder: Path) -> Target:
        return Target.aashto(self.pga, self.sds, self.sd1, self.dispersion)


_Stated = TableTarget | UniformHazardTarget | AashtoTarget
TargetKeys = Annotated[_Stated, Field(discriminator="kind")]
AnyTargetKeys = Annotated[_Stated | ConditionalTarget, Field(discriminator="kind")]


class RangeKeys(Table):
    """The periods over which records follow the target."""

    periods: tuple[Period, Period] = (f"{PERIOD_RANGE[0]} T1", f"{PERIOD_RANGE[1]} T1")
    """The range that is fitted, in s or as multiples of T1."""

    @model_validator(mode="before")
    @classmethod
    def _has_two_ends(cls, data: Any) -> Any:
        ends = data.get("periods") if isinstance(data, dict) else None
        if ends is not None and not (isinstance(ends, list | tuple) and len(ends) == 2):
            raise KeyFault("periods", 'needs its two ends: [0.1, 1.2], or ["0.2 T1", "1.5 T1"]')
        return data

    def ends(self, first_period: Callable[[], float]) -> tuple[float, float]:
        return seconds(self.periods[0], first_period), seconds(self.periods[1], first_period)


class SelectKeys(RangeKeys):
    """For a conditional target, the periods are by default 0.2 to 2.2 times the measure's."""

    count: Annotated[Whole, Field(gt=0, le=1000)] | None = None
    """Components; or recordings, where they are scaled together. 20 for a conditional target."""
    anchor: Period | None = None
    """A period at which every record is scaled to the target."""
    min_scale: Annotated[Positive, Field(le=1)] | None = None
    """The least factor; `records.max_scale` is the greatest."""
    magnitudes: tuple[Ratio, Ratio] | None = None
    """The least and the greatest."""
    distances_km: tuple[Ratio, Ratio] | None = None
    """Likewise."""
    vs30: tuple[Ratio, Ratio] | None = None
    """Likewise, in m/s."""
    pulses: tuple[_Count, _Count] | None = None
    """The least and the most records with a near-fault pulse: `[0, 0]` for none."""
    per_earthquake: Annotated[Whole, Field(gt=0)] | None = None
    """The most from one earthquake."""
    pairs: Literal["rotd50", "geometric-mean"] | None = None
    """A recording's spectrum; by default, RotD50 for a conditional target and else the mean."""

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        for key in ("magnitudes", "distances_km", "vs30", "pulses"):
            if (ends := getattr(self, key)) and ends[0] > ends[1]:
                raise KeyFault(key, "needs the least first")
        if self.pulses and self.pulses[0] > self.wanted:
            raise KeyFault("pulses", f"asks for more than the count, {self.wanted}")
        return self

    @property
    def wanted(self) -> int:
        return self.count or 20

    def limits(self, max_scale: float | None) -> Limits:
        scales = (self.min_scale or 0.0, max_scale or math.inf)
        ranges = self.magnitudes, self.distances_km, self.vs30
        return Limits(scales, *ranges, self.pulses, self.per_earthquake)
