"""The spectra that a study's records are fitted to: stated ones, or a conditional one a level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from quakespan.postproc.demand.completion import LADDER
from quakespan.postproc.hazard.conditional import Conditioning
from quakespan.records.suite import Aim
from quakespan.records.targets import STRONGEST_TARGET, Target
from quakespan.schema import at_key, under
from quakespan.study.keys.records.conditional import ConditionalTarget, Site
from quakespan.study.keys.records.suite import RecordKeys

_AROUND = (0.2, 2.2)  # times the measure's period
_AROUND_A_RANGE = (0.5, 1.3)
_RATES = (0.2, 5e-6)  # between which automatic levels may lie
_WITHOUT_HAZARD = (0.25, 12.0)  # times the earthquake's median
_USUAL_SLOPE, _SLOPES = 2.5, (1.0, 4.0)
_EVERY = 3  # rungs of the ladder: a factor of 1.4


@dataclass(frozen=True)
class Aims:
    """Without `levels`, a conditional target is for all that automatic levels choose among.

    `first_period` runs OpenSees, and `site` reads files, so each is called only if needed.
    """

    keys: RecordKeys
    folder: Path
    first_period: Callable[[], float]
    site: Callable[[], Site] | None = None
    levels: Sequence[float] = ()

    @cached_property
    def conditioning(self) -> Conditioning | None:
        if not (self.keys.conditional and self.site):
            return None
        site = self.site()
        with under("target"):
            return self.keys.conditional.conditioning(site, self.folder)

    @cached_property
    def selected_periods(self) -> tuple[float, float] | None:
        if not (keys := self.keys.selection):
            return None
        if not self.conditioning or "periods" in keys.model_fields_set:
            return keys.ends(self.first_period)
        given = self.conditioning.periods[[0, -1]]
        if self.site and self.site().measure.kind == "PGA":
            given = np.array([0.1, max(self.first_period(), 0.1)]) * [0.4, _AROUND[1]]
        else:
            given = given * (_AROUND if given[0] == given[1] else _AROUND_A_RANGE)
        low, high = np.clip(given, *self.conditioning.spectra.periods[[0, -1]])
        return float(low), float(high)

    @cached_property
    def each(self) -> list[Aim]:
        keys, aims = self.keys, []
        periods = keys.match.ends(self.first_period) if keys.match else self.selected_periods
        for index, target in enumerate([keys.target] if keys.target else keys.targets):
            with at_key("target" if keys.target else f"targets[{index}]"):
                if isinstance(target, ConditionalTarget):
                    aims += self._conditional(target, periods)
                else:
                    aims.append(Aim(target.target(self.folder), periods, target.level))
        return aims

    def _conditional(self, keys: ConditionalTarget, ends: tuple[float, float] | None) -> list[Aim]:
        assert self.conditioning and self.site
        known, measure = self.conditioning.spectra.periods, self.site().measure
        periods = np.union1d(np.geomspace(known[0], known[-1], 80), self.conditioning.periods)
        periods = periods[np.diff(periods, prepend=0) > 1e-9]
        levels = [keys.level] if keys.level else list(self.levels) or self._candidates()
        return [
            Aim(
                Target(periods, found.sa, found.dispersion),
                ends,
                None if keys.level else level,
                (measure, level),
                f"on average of magnitude {found.magnitude:.1f}, at {found.distance:.0f} km",
                self._slope(level),
            )
            for level, found in zip(
                levels, self.conditioning.spectra_at(levels, periods), strict=True
            )
            if keys.level or self.levels or found.sa.max() <= STRONGEST_TARGET
        ]

    def _slope(self, level: float) -> float:
        if not (hazard := self.site and self.site().hazard):
            return _USUAL_SLOPE
        low, high = np.log(hazard.rate([level / 1.2, level * 1.2]) + 1e-300)
        return round(float(np.clip((low - high) / np.log(1.2**2), *_SLOPES)), 2)

    def _candidates(self) -> list[float]:
        assert self.conditioning and self.site
        given = self.conditioning
        if hazard := self.site().hazard:
            frequent = min(_RATES[0], 0.8 * float(hazard.rate(hazard.lowest)))
            ends = hazard.level([frequent, _RATES[1]])
        else:
            means = given.spectra.averaged(given.periods, given.weights)[0]
            shares = given.shares(1.0) if given.shares else np.full(means.size, 1 / means.size)
            ends = np.exp(shares @ means) * np.array(_WITHOUT_HAZARD)
        rungs = LADDER[::_EVERY]
        first, last = np.searchsorted(rungs, ends)
        return rungs[max(min(first, last - 3) - 1, 0) : last + 1].tolist()
