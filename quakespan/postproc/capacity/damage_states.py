"""Damage states: what a demand does to a component, and what the repair costs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.demand.empirical import Demand, Scores
from quakespan.postproc.distributions import Distribution, Mixture, Normal


@dataclass(frozen=True)
class Cost:
    """Normally distributed. The rare draw below zero counts as zero."""

    mean: float = 0.0
    cov: float = 0.0


@dataclass(frozen=True)
class DamageState:
    """`cost` is the whole repair of one component in this state, not an increment."""

    name: str
    capacity: Distribution
    cost: Cost = Cost()
    predicted: float | None = None
    """The capacity before any bias or scatter."""
    days: float = 0.0
    """For which it closes the bridge."""

    @property
    def nominal(self) -> float:
        if self.predicted is not None:
            return self.predicted
        capacity = self.capacity
        if isinstance(capacity, Mixture):
            return float(np.interp(0.5, capacity.chances, capacity.demands, right=np.inf))
        return capacity.mean if isinstance(capacity, Normal) else capacity.median


@dataclass(frozen=True)
class Mechanism:
    """One way in which a group of like components is damaged, with states from light to heavy.

    Rates are those of the group's largest demand, `edp`; losses add up over `components`.
    """

    name: str
    edp: str
    components: tuple[str, ...]
    states: tuple[DamageState, ...]
    fatal: frozenset[str] = frozenset()
    """The causes of collapse that are this demand's own."""

    def reached(self, demands: Floats, lightest: int = 0) -> Floats:
        """The chance of each state or a worse one, from the `lightest`, along a new first axis."""
        chances = np.array([state.capacity.cdf(demands) for state in self.states[lightest:]])
        # A heavier state implies the lighter ones, even where their capacities' tails cross.
        for index in range(len(chances) - 1, 0, -1):
            chances[index - 1] = np.maximum(chances[index - 1], chances[index])
        return chances

    def capacities(self, chances: Floats) -> Floats:
        """The demands above which `reached` passes some uniform draws, along a new first axis."""
        found = np.array([state.capacity.passed_above(chances) for state in self.states])
        return np.minimum.accumulate(found[::-1])[::-1]

    def reached_given(self, demand: Demand, im: Floats, grid: Scores) -> Floats:
        """The chances of `reached`, with a column for each intensity, given no collapse."""
        values, chances = demand.outcomes(im, grid)
        return np.einsum("sij,ij->si", self.reached(values), chances)

    @property
    def cost_increments(self) -> Floats:
        return np.diff([0.0, *(state.cost.mean for state in self.states)])


@dataclass(frozen=True)
class System:
    """Fails when any of its members does: a state, by its place, in each of some mechanisms."""

    name: str
    members: tuple[tuple[Mechanism, int], ...]

    def reached(self, demands: Mapping[str, Floats]) -> Floats:
        """Each member's chance, along a new first axis."""
        return np.array([each.reached(demands[each.edp], state)[0] for each, state in self.members])
