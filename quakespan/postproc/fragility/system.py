"""The fragility of a bridge that fails when any of several states is reached."""

from functools import cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from quakespan.arrays import Floats
from quakespan.postproc.capacity.damage_states import System
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.whole_bridge import Response


@cache
def evenly_spread(dimensions: int, count: int) -> Floats:
    points = qmc.Sobol(dimensions, seed=0).random(count)
    return ndtri(np.clip(points.T, 1e-12, 1 - 1e-12))


def system_chance(
    system: System,
    response: Response,
    dependence: Dependence,
    im: Floats,
    members: Floats,
    draws: int,
) -> Floats:
    """The chance of failure given no collapse, with correlated demands and independent capacities.

    `members` are the members' own chances, by quadrature. The draws only tell how far their
    failures overlap, so a small chance is as accurate as a large one.
    """
    if not system.members:
        return np.zeros(im.size)
    z = dependence.correlate(evenly_spread(len(dependence.edps), draws))
    nearest = dependence.nearest(im)
    demands = {
        name: response.demands[name].quantile(im[:, None], z[nearest, dependence.edps.index(name)])
        for name in {each.edp for each, _ in system.members}
    }
    drawn = system.reached(demands)
    together, apart = (
        np.mean(1 - np.prod(1 - drawn, axis=0), axis=1),
        drawn.mean(axis=2).sum(axis=0),
    )
    overlap = np.where(apart > 1e-9, together / np.maximum(apart, 1e-9), 1.0)
    return np.clip(overlap * members.sum(axis=0), members.max(axis=0), 1.0)
