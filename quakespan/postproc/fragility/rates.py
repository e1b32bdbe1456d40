"""Annual rates: probabilities given intensity, summed over the hazard (Zhang, 6.12 and 7.11)."""

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats
from quakespan.postproc.counts import Chance
from quakespan.postproc.demand.empirical import Demand, scores
from quakespan.postproc.distributions import Distribution
from quakespan.postproc.hazard.curves import Hazard


def annual_rate(fragility: Distribution, hazard: Hazard) -> float:
    """The annual rate of a state whose fragility is known in terms of intensity."""
    bins = hazard.bins()
    return float(fragility.cdf(bins.im) @ bins.rate)


def demand_hazard(
    demand: Demand, hazard: Hazard, thresholds: ArrayLike, collapse: Chance = np.zeros_like
) -> Floats:
    """The annual rate at which an EDP reaches each threshold. A collapse reaches them all."""
    bins = hazard.bins()
    outcomes = demand.outcomes(bins.im, scores())
    return annual_exceedance(outcomes, thresholds, collapse(bins.im), bins.rate)


def deaggregate(chance: Chance, hazard: Hazard, edges: ArrayLike) -> Floats:
    """The shares of an annual rate that come from intensities between neighbouring `edges`."""
    bins = hazard.bins()
    return np.diff(shares_below(chance(bins.im) * bins.rate, bins.im, edges))


def shares_below(rates: Floats, im: Floats, limits: ArrayLike) -> Floats:
    """Of rates in bins of one width about `im`, the share from under each limit."""
    half = np.sqrt(im[1] / im[0])
    running = np.append(0.0, np.cumsum(rates)) / (rates.sum() or 1.0)
    edges = np.append(im[0] / half, im * half)
    return np.asarray(np.interp(np.asarray(limits, dtype=float), edges, running))


def exceedance(outcomes: tuple[Floats, Floats], thresholds: ArrayLike, fallen: Floats) -> Floats:
    """The chance of reaching each threshold, with a row for each intensity (Zhang, 6.11)."""
    return fallen[:, None] + (1 - fallen[:, None]) * _beyond(*outcomes, thresholds)


def annual_exceedance(
    outcomes: tuple[Floats, Floats], thresholds: ArrayLike, fallen: Floats, rates: Floats
) -> Floats:
    """The same, summed over earthquakes that come at some `rates`."""
    values, weights = outcomes[0], outcomes[1] * (rates * (1 - fallen))[:, None]
    return rates @ fallen + _beyond(values.reshape(1, -1), weights, thresholds)[0]


def _beyond(values: Floats, weights: Floats, thresholds: ArrayLike) -> Floats:
    """The weight of each row's values that reach each threshold."""
    limits = np.atleast_1d(np.asarray(thresholds, dtype=float))
    order, width, rows = np.argsort(limits), limits.size + 1, len(values)
    cell = np.searchsorted(limits[order], values, side="right") + width * np.arange(rows)[:, None]
    within = np.bincount(cell.ravel(), weights.ravel(), width * rows).reshape(-1, width)
    return np.cumsum(within[:, :0:-1], axis=1, dtype=float)[:, ::-1][:, np.argsort(order)]
