"""Annual rates: probabilities given intensity, summed over the hazard (Zhang, 6.12 and 7.11)."""

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats
from quakespan.postproc.demand import Demand, scores
from quakespan.postproc.distributions import Distribution
from quakespan.postproc.fragility import Chance
from quakespan.postproc.hazard import Hazard


def annual_rate(fragility: Distribution, hazard: Hazard) -> float:
    """The annual rate of a state whose fragility is known in terms of intensity."""
    bins = hazard.bins()
    return float(fragility.cdf(bins.im) @ bins.rate)


def demand_hazard(
    demand: Demand, hazard: Hazard, thresholds: ArrayLike, collapse: Chance = np.zeros_like
) -> Floats:
    """The annual rate at which an EDP reaches each threshold. A collapse reaches them all."""
    bins = hazard.bins()
    fallen = collapse(bins.im)
    values, chances = demand.outcomes(bins.im, scores())
    rates = (bins.rate * (1 - fallen))[:, None] * chances
    limits = np.atleast_1d(np.asarray(thresholds, dtype=float))
    order = np.argsort(limits)
    reached = np.searchsorted(limits[order], values.ravel(), side="right")
    beyond = np.cumsum(np.bincount(reached, rates.ravel(), limits.size + 1)[::-1])[::-1][1:]
    return beyond[np.argsort(order)] + fallen @ bins.rate
