"""The tables of a study file that say what damage is, and what it costs."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.arrays import Floats
from quakespan.errors import suggest
from quakespan.postproc.capacity.damage_states import Cost, DamageState, Mechanism, System
from quakespan.postproc.capacity.fits import Family, fit_capacity, scaled
from quakespan.postproc.distributions import Lognormal, Normal
from quakespan.schema import KeyFault, Table, under
from quakespan.store.runs import EdpColumn
from quakespan.study.keys.capacity import CapacityModel, Limit
from quakespan.study.keys.column_damage import AlikeColumns, ColumnModel
from quakespan.units import Positive, Ratio, in_unit

CostScatter = Annotated[Ratio, Field(le=0.5)]  # beyond it, a normal cost is often negative
Days = Annotated[Ratio, Field(le=10_000)]
_LARGEST_CAPACITY = {"m": 10.0}


class StateKeys(Table):
    """A capacity: normal given `cov`, lognormal given `dispersion`, or fitted to `ratios`."""

    name: str
    """Any text."""
    capacity: Any
    """The demand that brings the state about, or a limit of the `model`."""
    bias: Positive = 1.0
    """A factor on the capacity: measured over predicted."""
    cov: Annotated[Ratio, Field(le=1)] | None = None
    """Makes the capacity normal, with this coefficient of variation."""
    dispersion: Annotated[Ratio, Field(le=3)] | None = None
    """Makes it lognormal instead."""
    ratios: Annotated[tuple[Annotated[Positive, Field(le=10)], ...], Field(min_length=3)] | None = (
        None
    )
    """Measured over predicted, from tests. They give the bias and the scatter."""
    distribution: Family | None = None
    """Of the ratios; by default, normal."""
    cost: Ratio = 0.0
    """The whole repair of one component in this state."""
    cost_cov: CostScatter = 0.0
    """Its coefficient of variation."""
    closure_days: Days = 0.0
    """For which this state closes the bridge; see `[closure]`."""

    @model_validator(mode="after")
    def _scatters_in_one_way(self) -> Self:
        if self.cov is not None and self.dispersion is not None:
            raise KeyFault("capacity", "has both cov (normal) and dispersion (lognormal); keep one")
        if self.ratios and (self.bias != 1 or (self.cov, self.dispersion) != (None, None)):
            raise KeyFault(
                "ratios", "give the bias and the scatter; remove bias, cov and dispersion"
            )
        if self.distribution and not self.ratios:
            raise KeyFault("distribution", "is for ratios; cov is normal, and dispersion lognormal")
        return self

    def predicted(self, unit: str, limits: Mapping[str, Limit]) -> Floats:
        """A typed capacity, or one of a model's limits for each sample of the materials."""
        if limits and isinstance(self.capacity, str) and self.capacity[:1].isalpha():
            if self.capacity not in limits:
                raise ValueError(f"is not a limit of the model; {suggest(self.capacity, limits)}")
            values, its_unit = limits[self.capacity]
            if its_unit != unit:
                raise ValueError(f"is in {its_unit}, but the EDP is in {unit or 'no unit'}")
            return values
        capacity = in_unit(self.capacity, unit)
        if capacity <= 0:
            raise ValueError("must be positive")
        if capacity > _LARGEST_CAPACITY.get(unit, math.inf):
            raise ValueError(f'is implausible: a bare number is in {unit}; write "84 mm"')
        return np.array([capacity])

    def state(self, predicted: Floats) -> DamageState:
        if self.ratios:
            capacity = fit_capacity(predicted, self.ratios, self.distribution or "normal")
        elif self.dispersion is not None:
            capacity = scaled(Lognormal(self.bias, self.dispersion), predicted)
        else:
            capacity = scaled(Normal(self.bias, self.bias * (self.cov or 0.0)), predicted)
        cost = Cost(self.cost, self.cost_cov)
        return DamageState(
            self.name, capacity, cost, float(np.median(predicted)), self.closure_days
        )


class DamageKeys(Table):
    """`edp` is a group, such as "pier_drift", or one component's EDP, such as "pier_drift_3"."""

    name: str
    """Any text."""
    edp: str = ""
    """Such as the group `"pier_drift"`, or `"pier_drift_3"`. Only a column model has none."""
    states: Annotated[tuple[StateKeys, ...], Field(max_length=20)] = ()
    """From light to heavy. Only a column model can do without, as it has four of its own."""
    model: CapacityModel | None = None
    """Predicts the capacities."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.of_columns and self.edp:
            raise KeyFault("edp", "is not for a column model, which follows the drifts; remove it")
        for key in () if self.of_columns else ("edp", "states"):
            if not getattr(self, key):
                raise KeyFault(key, "is missing; add it")
        for index, (light, heavy) in enumerate(pairwise(self.states), 1):
            if heavy.closure_days < light.closure_days:
                raise KeyFault(
                    f"states[{index}].closure_days",
                    f"must be {light.closure_days:g} or more, as in the lighter state before it",
                )
        return self

    @property
    def of_columns(self) -> bool:
        return isinstance(self.model, ColumnModel)

    def mechanisms(
        self, edps: Mapping[str, EdpColumn], seed: int, columns: Sequence[AlikeColumns]
    ) -> list[Mechanism]:
        """One; but a column model has one for each group of columns that fail alike."""
        if not self.of_columns:
            return [self.mechanism(edps, seed)]
        if not columns:
            raise KeyFault(
                "model",
                "needs a bridge file whose piers are all detailed columns; give their sections "
                "hoops, or else type an edp and the capacities",
            )
        return [self._for(each, len(columns) > 1).mechanism(edps, seed) for each in columns]

    def _for(self, columns: AlikeColumns, named: bool) -> Self:
        """With the capacities typed in, and their dispersions unless the file has its own."""
        known, states = columns.capacities, []
        for index, state in enumerate(
            self.states or [StateKeys(name=x, capacity=x) for x in known]
        ):
            if (limit := str(state.capacity)) not in known:
                mend = suggest(limit, known)
                raise KeyFault(f"states[{index}].capacity", f"is not a limit of the model; {mend}")
            typed = {"capacity": known[limit].median}
            if (state.cov, state.dispersion, state.ratios) == (None, None, None):
                typed["dispersion"] = known[limit].dispersion
            states.append(state.model_copy(update=typed))
        name = f"{self.name} ({columns.label})" if named else self.name
        return self.model_copy(update={"name": name, "edp": columns.group, "states": states})

    def mechanism(self, edps: Mapping[str, EdpColumn], seed: int = 0) -> Mechanism:
        group = {name: column for name, column in edps.items() if column.group == self.edp}
        if group:
            edp = next(name for name, column in group.items() if column.largest)
            components = tuple(name for name in group if name != edp) or (edp,)
        elif self.edp in edps:
            edp, components = self.edp, (self.edp,)
        else:
            known = {*edps, *(column.group for column in edps.values())}
            raise KeyFault(
                "edp", f"is not an EDP of this model; {suggest(self.edp, sorted(known))}"
            )
        return Mechanism(self.name, edp, components, self._states(edps[edp].unit, seed))

    def _states(self, unit: str, seed: int) -> tuple[DamageState, ...]:
        with under("model"):
            model = self.model
            limits = {} if model is None or isinstance(model, ColumnModel) else model.limits(seed)
        states: list[DamageState] = []
        before = 0.0
        for index, keys in enumerate(self.states):
            if keys.name in (state.name for state in states):
                raise KeyFault(f"states[{index}].name", "is used twice; rename one")
            try:
                states.append(keys.state(keys.predicted(unit, limits)))
                centre = states[-1].nominal * float(np.mean(keys.ratios or keys.bias))
                if centre < before:
                    raise ValueError("is under the one before; list the states from light to heavy")
            except ValueError as error:
                raise KeyFault(f"states[{index}].capacity", str(error)) from None
            before = centre
        return tuple(states)


def states_by_name(mechanisms: Sequence[Mechanism]) -> dict[str, tuple[Mechanism, int]]:
    return {
        f"{each.name} {state.name}": (each, place)
        for each in mechanisms
        for place, state in enumerate(each.states)
    }


class SystemKeys(Table):
    """`states` are named as the report names them: a mechanism, a space, and its state."""

    name: str
    """Any text."""
    states: Annotated[tuple[str, ...], Field(min_length=2, max_length=50)]
    """It fails when any is reached: `["piers II", "keys V"]`."""

    def system(self, mechanisms: Sequence[Mechanism]) -> System:
        known = states_by_name(mechanisms)
        for index, name in enumerate(self.states):
            if name not in known:
                raise KeyFault(f"states[{index}]", f"is not a damage state; {suggest(name, known)}")
            if any(known[name][0] is known[earlier][0] for earlier in self.states[:index]):
                raise KeyFault(f"states[{index}]", "repeats a mechanism; keep its lighter state")
        return System(self.name, tuple(known[name] for name in self.states))
