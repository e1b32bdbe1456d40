"""What selection chooses among: recordings or components, with what is known of each."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.keeping import kept
from quakespan.records.measures import Measure
from quakespan.records.record import Record
from quakespan.records.recordings import by_recording, horizontals
from quakespan.records.spectra import rotd50, spectral_acceleration

FACTS = ["name", "earthquake", "magnitude", "distance", "vs30", "pulse", "longest_period"]
"""A pulse is 1 or 0, and what is not known is NaN."""


class Pool(ABC):
    @property
    @abstractmethod
    def facts(self) -> pd.DataFrame:
        """A row each, with the columns `FACTS`."""

    @abstractmethod
    def logs(self, periods: Floats) -> Floats:
        """Of each one's Sa."""

    def log_intensities(self, measure: Measure) -> Floats:
        periods, weights = measure.ordinates
        return self.logs(periods) @ weights


@dataclass(frozen=True)
class RecordPool(Pool):
    """The spectrum of a unit of several records is their geometric mean, or a pair's RotD50."""

    units: Sequence[list[Record]]
    rotated: bool = False

    @classmethod
    def of(cls, records: Sequence[Record], whole: bool, rotated: bool = False) -> "RecordPool":
        return cls(by_recording(records) if whole else [[each] for each in records], rotated)

    @cached_property
    def facts(self) -> pd.DataFrame:
        rows = [
            (
                *(x.recording if rest else x.name, x.earthquake, x.magnitude, x.distance, x.vs30),
                *(math.nan if x.pulse is None else float(x.pulse), math.nan),
            )
            for x, *rest in self.units
        ]
        return pd.DataFrame(rows, columns=FACTS)

    def logs(self, periods: Floats) -> Floats:
        def make() -> Floats:
            found = [log_spectrum(unit, periods, self.rotated) for unit in self.units]
            return np.reshape(found, (-1, periods.size))

        motions = [[(x.fingerprint, x.vertical) for x in unit] for unit in self.units]
        return kept("spectra", (repr(motions), periods, self.rotated), make)

    def log_intensities(self, measure: Measure) -> Floats:
        """As the runs are scaled: by RotD50 only where that is the measure."""
        if measure.kind == "PGA":
            return np.array([np.log([x.pga for x in horizontals(y)]).mean() for y in self.units])
        periods, weights = measure.ordinates
        return RecordPool(self.units, measure.needs_pair).logs(periods) @ weights


def log_spectrum(unit: list[Record], periods: Floats, rotated: bool = False) -> Floats:
    if still := [record.name for record in unit if record.pga == 0]:
        raise InputError(f"{still[0]} is all zeros and cannot be scaled; remove it")
    channels = horizontals(unit)
    if rotated and len(channels) == 2:
        return np.log(rotd50(channels[0], channels[1], periods))
    return np.log([spectral_acceleration(x, periods) for x in channels]).mean(axis=0)
