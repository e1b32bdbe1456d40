"""When a bridge that still stands is replaced: its repairs cost too much, or it is left leaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from quakespan.arrays import Floats
from quakespan.postproc.capacity.damage_states import Cost, Mechanism
from quakespan.postproc.censored import log_density
from quakespan.postproc.demand.correlation import Dependence, evenly_spread
from quakespan.postproc.demand.whole_bridge import Response, batches

BEYOND_REPAIR, DEMOLITION = "replaced, as beyond repair", "demolished, for residual drift"
_MOST_LEVELS = 120
_SURELY_UNDER = 4  # standard deviations of a cost


class Fates(NamedTuple):
    """Given that the bridge stands, with a column for each intensity."""

    repaired: Floats
    """The share of each mechanism's cost of repair that is spent."""
    beyond: Floats
    """The chance that the bridge is not demolished, and yet is beyond repair."""
    otherwise_open: Floats
    """The part of that in which no state closes it for each of some numbers of days."""


@dataclass(frozen=True)
class Rebuilding:
    """Repairs may cost up to a `share` of the mean replacement."""

    cost: Cost
    share: float = 1.0
    demolition: Mechanism | None = None

    @property
    def limit(self) -> float:
        return self.share * self.cost.mean * (1 + 1e-9)

    def can_be_passed(self, mechanisms: Sequence[Mechanism]) -> bool:
        worst = (
            len(each.components)
            * max(x.cost.mean * (1 + _SURELY_UNDER * x.cost.cov) for x in each.states)
            for each in mechanisms
        )
        return sum(worst) > self.limit

    def fates(
        self,
        response: Response,
        dependence: Dependence,
        mechanisms: Sequence[Mechanism],
        days: Floats,
        im: Floats,
        draws: int,
    ) -> Fates:
        """By evenly spread draws of the demands and states. The costs' scatter needs none."""
        at = im[:: 1 + im.size // (_MOST_LEVELS + 1)]
        size, count = len(dependence.edps), sum(len(each.components) for each in mechanisms)
        given, chances = response.given(at), ndtr(evenly_spread(size + count, draws)[size:, None])

        def demands(names: Sequence[str]) -> Floats:
            return given.quantiles(names, dependence.spread(names, at, draws, count))

        mean, variance = np.zeros((2, len(mechanisms), at.size, draws))
        closed, kept = np.zeros((at.size, draws)), np.ones((at.size, draws))
        for index, each in enumerate(mechanisms):
            rows = [(x.cost.mean, (x.cost.mean * x.cost.cov) ** 2, x.days) for x in each.states]
            costs, variances, closures = np.array([(0.0, 0.0, 0.0), *rows]).T
            own, chances = np.split(chances, [len(each.components)])
            capacities = each.capacities(own)
            for part in batches(len(own), at.size * draws):
                passed = demands(each.components[part]) > capacities[:, part]
                state = passed.sum(axis=0, dtype=np.int16).astype(np.intp)
                mean[index] += costs.take(state).sum(axis=0)
                variance[index] += variances.take(state).sum(axis=0)
                closed = np.maximum(closed, closures.take(state).max(axis=0))
        if self.demolition:
            kept -= self.demolition.reached(demands([self.demolition.edp])[0])[0]
        deviation = np.sqrt(variance.sum(axis=0)) + 1e-12 * self.limit
        room = np.clip((self.limit - mean.sum(axis=0)) / deviation, -30, 30)
        spent = kept * (mean * ndtr(room) - variance / deviation * np.exp(log_density(room)))
        whole, beyond = mean.mean(axis=2), kept * ndtr(-room)
        found = (
            np.where(whole > 0, spent.mean(axis=2) / np.maximum(whole, 1e-300), 1.0),
            beyond.mean(axis=1)[None],
            np.mean(beyond * (closed < days[:, None, None]), axis=2),
        )
        repaired, passed, still_open = (
            np.reshape([np.interp(np.log(im), np.log(at), row) for row in rows], (-1, im.size))
            for rows in found
        )
        return Fates(repaired, passed[0], still_open)
