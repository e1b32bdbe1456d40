"""The tables of a study file that say what damage is, and what it costs."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from quakespan.errors import suggest
from quakespan.postproc.damage import Cost, DamageState, Mechanism
from quakespan.postproc.distributions import Distribution, Lognormal, Normal
from quakespan.postproc.loss import MOST_YEARS
from quakespan.postproc.sample import Policy
from quakespan.schema import KeyFault, Table, Whole
from quakespan.store.runs import EdpColumn
from quakespan.units import Positive, Ratio, in_unit

CostScatter = Annotated[Ratio, Field(le=0.5)]  # beyond it, a normal cost is often negative
_LARGEST_CAPACITY = {"m": 10.0}


class StateKeys(Table):
    """A capacity that is normal, given `cov`, or lognormal, given `dispersion`."""

    name: str
    capacity: Any
    bias: Positive = 1.0
    cov: Annotated[Ratio, Field(le=1)] | None = None
    dispersion: Annotated[Ratio, Field(le=3)] | None = None
    cost: Ratio = 0.0
    cost_cov: CostScatter = 0.0

    def centre(self, unit: str) -> float:
        capacity = in_unit(self.capacity, unit)
        if capacity <= 0:
            raise ValueError("must be positive")
        if capacity > _LARGEST_CAPACITY.get(unit, math.inf):
            raise ValueError(f'is implausible: a bare number is in {unit}; write "84 mm"')
        return capacity * self.bias

    def distribution(self, unit: str) -> Distribution:
        centre = self.centre(unit)
        if self.cov is not None and self.dispersion is not None:
            raise ValueError("has both cov (normal) and dispersion (lognormal); keep one")
        if self.dispersion is not None:
            return Lognormal(centre, self.dispersion)
        return Normal(centre, centre * (self.cov or 0.0))


class DamageKeys(Table):
    """`edp` is a group, such as "pier_drift", or one component's EDP, such as "pier_drift_3"."""

    name: str
    edp: str
    states: Annotated[tuple[StateKeys, ...], Field(min_length=1, max_length=20)]

    def mechanism(self, edps: Mapping[str, EdpColumn]) -> Mechanism:
        group = {name: column for name, column in edps.items() if column.group == self.edp}
        if group:
            edp = next(name for name, column in group.items() if column.largest)
            components = tuple(name for name in group if name != edp)
        elif self.edp in edps:
            edp, components = self.edp, (self.edp,)
        else:
            known = {*edps, *(column.group for column in edps.values())}
            raise KeyFault(
                "edp", f"is not an EDP of this model; {suggest(self.edp, sorted(known))}"
            )
        return Mechanism(self.name, edp, components, self._states(edps[edp].unit))

    def _states(self, unit: str) -> tuple[DamageState, ...]:
        states: list[DamageState] = []
        for index, keys in enumerate(self.states):
            if keys.name in (state.name for state in states):
                raise KeyFault(f"states[{index}].name", "is used twice; rename one")
            try:
                capacity = keys.distribution(unit)
                if index and keys.centre(unit) < self.states[index - 1].centre(unit):
                    raise ValueError("is under the one before; list the states from light to heavy")
            except ValueError as error:
                raise KeyFault(f"states[{index}].capacity", str(error)) from None
            states.append(DamageState(keys.name, capacity, Cost(keys.cost, keys.cost_cov)))
        return tuple(states)


class LossKeys(Table):
    replacement_cost: Positive
    replacement_cov: CostScatter = 0.0
    currency: str = "USD"
    years: Annotated[Whole, Field(ge=1000, le=MOST_YEARS)] = 1_000_000


class AssessmentKeys(Table):
    unfinished: Policy = "exclude"
    seed: Annotated[Whole, Field(ge=0)] = 0
