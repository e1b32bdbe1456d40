"""The fragility of a bridge that fails when any of several states is reached."""

from collections.abc import Sequence

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.capacity.damage_states import System
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.whole_bridge import Given


def system_chances(
    systems: Sequence[tuple[System, Floats]], given: Given, dependence: Dependence, draws: int
) -> Floats:
    """The chance of failure given no collapse, with correlated demands and independent capacities.

    Each system comes with its members' own chances, by quadrature. The draws only tell how far
    their failures overlap, so a small chance is as accurate as a large one.
    """
    surviving = np.ones((len(systems), given.im.size, draws))
    apart, found = np.zeros((2, len(systems), given.im.size))
    uses: dict[int, list[tuple[int, int]]] = {}
    mechanisms = {id(each): each for system, _ in systems for each, _ in system.members}
    for row, (system, _) in enumerate(systems):
        for each, state in system.members:
            uses.setdefault(id(each), []).append((row, state))
    for key, each in mechanisms.items():
        lightest = min(state for _, state in uses[key])
        (demand,) = given.quantiles([each.edp], dependence.spread([each.edp], given.im, draws))
        reached = each.reached(demand, lightest)
        means, spared = reached.mean(axis=2), 1 - reached
        for row, state in uses[key]:
            surviving[row] *= spared[state - lightest]
            apart[row] += means[state - lightest]
    together = np.mean(1 - surviving, axis=2)
    overlap = np.where(apart > 1e-9, together / np.maximum(apart, 1e-9), 1.0)
    for row, (system, members) in enumerate(systems):
        if system.members:
            found[row] = np.clip(overlap[row] * members.sum(axis=0), members.max(axis=0), 1.0)
    return found
