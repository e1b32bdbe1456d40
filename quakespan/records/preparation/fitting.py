"""A suite's records on their way to one target: selected, matched, or both."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from quakespan.errors import InputError
from quakespan.keeping import kept
from quakespan.records.preparation.matching import match_spectrum
from quakespan.records.preparation.pools import RecordPool, log_spectrum
from quakespan.records.preparation.selection import Selection
from quakespan.records.record import Record
from quakespan.records.suite import Aim, Suite


class Fitting:
    """`records` and `companions` begin as those of the suite that may serve at the aim's level."""

    def __init__(self, suite: Suite, aim: Aim) -> None:
        self._suite, self._aim = suite, aim
        self._records, self._companions = (
            [x for x in records if None in (x.level, aim.level) or x.level == aim.level]
            for records in (suite.records, suite.companions)
        )
        if not self._records:
            raise InputError(f"no record has the level {aim.level:g}; mend the suite table")

    @property
    def records(self) -> list[Record]:
        return self._at_its_level(self._records)

    @property
    def companions(self) -> list[Record]:
        return self._at_its_level(self._companions)

    def _at_its_level(self, records: list[Record]) -> list[Record]:
        level = self._aim.level
        return records if level is None else [replace(x, level=level) for x in records]

    def select(
        self, choose: Callable[[RecordPool], Selection], whole: bool, rotated: bool
    ) -> list[str]:
        """Of components, or of `whole` recordings. Gives what the pool lacks."""
        pool = RecordPool.of(self._records + self._companions * whole, whole, rotated)
        found = choose(pool)
        self.take([pool.units[row] for row in found.rows], found.scales)
        return found.shortfalls

    def take(self, units: Sequence[list[Record]], scales: Sequence[float]) -> None:
        aside = set(self._companions)
        run = {x: y for unit, y in zip(units, scales, strict=True) for x in unit if x not in aside}
        used = {record.recording for record in run}
        self._companions = [
            x for x in self._records + self._companions if x.recording in used and x not in run
        ]
        self._records = [replace(record, scale=scale) for record, scale in run.items()]

    def match(self, periods: tuple[float, float]) -> None:
        """Each component is matched by itself, so nothing is left of its recording's pairing."""
        suffix = "" if self._aim.level is None else f"@{self._aim.level:g}"
        self._records = [
            replace(self._matched(x, periods), name=f"{x.name}_matched{suffix}")
            for x in self._records
        ]
        self._companions = []

    def _matched(self, record: Record, periods: tuple[float, float]) -> Record:
        target = self._aim.target
        grid = target.grid(*periods, 30)
        needed = np.exp((np.log(target.at(grid)) - log_spectrum([record], grid)).mean())
        if not self._suite.allows(needed):
            raise InputError(
                f"{record.name} needs a factor of {needed:.3g} to reach the target, past "
                "max_scale; exclude it, or raise the limit"
            )
        inputs = repr(record), record.fingerprint, target.periods, target.sa, periods
        return kept("records", inputs, lambda: match_spectrum(record, target, periods))
