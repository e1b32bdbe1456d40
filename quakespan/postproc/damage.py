"""Damage states: what a demand does to a component, and what the repair costs."""

from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.demand import Demand, Scores
from quakespan.postproc.distributions import Distribution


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


@dataclass(frozen=True)
class Mechanism:
    """One way in which a group of like components is damaged, with states from light to heavy.

    Rates are those of the group's largest demand, `edp`; losses add up over `components`.
    """

    name: str
    edp: str
    components: tuple[str, ...]
    states: tuple[DamageState, ...]

    def reached(self, demands: Floats) -> Floats:
        """The chance of each state or a worse one, along a new first axis."""
        chances = np.array([state.capacity.cdf(demands) for state in self.states])
        # A heavier state implies the lighter ones, even where their capacities' tails cross.
        return np.maximum.accumulate(chances[::-1], axis=0)[::-1]

    def reached_given(self, demand: Demand, im: Floats, grid: Scores) -> Floats:
        """The same, with a column for each intensity, given no collapse."""
        values, chances = demand.outcomes(im, grid)
        return np.sum(self.reached(values) * chances, axis=-1)

    @property
    def cost_increments(self) -> Floats:
        return np.diff([0.0, *(state.cost.mean for state in self.states)])
