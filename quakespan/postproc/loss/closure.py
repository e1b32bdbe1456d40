"""How long an earthquake closes the bridge: as long as its worst damage does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.capacity.damage_states import Mechanism, System


@dataclass(frozen=True)
class Closure:
    replacement_days: float
    """After a collapse, or whatever else has the bridge replaced."""
    cost_per_day: float = 0.0

    def lengths(self, mechanisms: Sequence[Mechanism]) -> Floats:
        """That a closure can have, rising."""
        days = {state.days for each in mechanisms for state in each.states}
        return np.array(sorted({*days, self.replacement_days} - {0.0}))


def closing(mechanisms: Sequence[Mechanism], days: float) -> System:
    """The states that close the bridge for so many days or more."""
    lightest = (
        (each, next((place for place, x in enumerate(each.states) if x.days >= days), -1))
        for each in mechanisms
    )
    return System("", tuple(member for member in lightest if member[1] >= 0))


def expected_days(lengths: Floats, rates: Floats) -> float:
    """In a year, from the rates of closures of each length or more."""
    return float(np.diff(lengths, prepend=0) @ rates)
