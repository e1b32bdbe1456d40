"""What the runs that ended in collapse tell of each part, and of what ended them.

Such a run shows that a demand was at least what it had come to. Kaplan and Meier's estimate hands
its weight on to the runs of its level whose demands were greater.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Flags, Floats, interpolation_weights
from quakespan.postproc.capacity.damage_states import Mechanism
from quakespan.postproc.demand.runs import Resample, Sample

_ENDED_A_GROUP, _MOST_GROUPS = 15, 20


class Endings(NamedTuple):
    """Given a collapse, with a column for each intensity."""

    seen: Floats
    """The chance that each state had been reached by then."""
    further: Floats
    """How much likelier it is than in a run that stands, as a share of what that leaves."""
    causes: Floats


def own_demands(runs: Sample, mechanism: Mechanism) -> tuple[Floats, Flags]:
    """Each run's demand, and whether that is all of it. One that ended a run has no limit."""
    own = runs.collapsed & np.array([x in mechanism.fatal for x in runs.cause], dtype=bool)
    return np.where(own, np.inf, np.fmax(runs.demands[mechanism.edp], 0)), ~runs.collapsed | own


class EndedRuns:
    """Runs that share no levels are cut into groups of like intensity."""

    def __init__(self, runs: Sample, mechanisms: Sequence[Mechanism], stripes: bool) -> None:
        place = np.searchsorted(runs.im, runs.im)
        if not stripes and (ends := runs.im[runs.collapsed]).size:
            count = int(np.clip(ends.size // _ENDED_A_GROUP, 1, _MOST_GROUPS))
            place = np.searchsorted(ends[np.arange(count) * ends.size // count], runs.im, "right")
        kept = np.flatnonzero(np.isin(place, place[runs.collapsed]))
        self._runs = runs = runs.take(kept)
        self._starts, self._group = np.unique(place[kept], True, True)[1:]
        orders, knowns, reached = [], [], [np.empty((0, kept.size))]
        for each in mechanisms:
            demand, known = own_demands(runs, each)
            orders.append(order := np.lexsort((known, demand, self._group)))
            knowns.append(known[order])
            reached.append(each.reached(demand[order]))
        # A row for each mechanism, with the runs in the order of its demands; then for each state.
        self._orders = np.array(orders, dtype=np.intp).reshape(len(mechanisms), kept.size)
        self._known = np.array(knowns, dtype=bool).reshape(self._orders.shape)
        self._reached = np.vstack(reached)
        self._owners = np.array([i for i, x in enumerate(mechanisms) for _ in x.states], np.intp)

    def at(self, im: Floats, causes: Sequence[str], resample: Resample | None = None) -> Endings:
        runs, weights = self._runs, self._runs.drawn(resample)[1].astype(float)
        ended = weights * runs.collapsed
        if not ended.any():
            states = np.zeros((self._owners.size, im.size))
            return Endings(states, states, np.zeros((len(causes), im.size)))
        fallen, standing = self._sum(ended), self._sum(weights - ended)
        handed = self._handed_on(weights[self._orders], self._known)
        of_standing, of_ended, of_all = (
            self._sum(self._reached * each[self._owners])
            for each in ((weights - ended)[self._orders], ended[self._orders], handed)
        )
        usual = of_standing / np.maximum(standing, 1e-9)
        chance = (of_all - of_standing) / np.maximum(fallen, 1e-9)
        further = (chance - usual) / np.maximum(1 - usual, 1e-9)
        shares = self._sum(np.equal.outer(np.array(causes, dtype=object), runs.cause) * ended)
        levels = self._sum(ended * np.log(runs.im))[fallen > 0] / fallen[fallen > 0]
        found = of_ended / np.maximum(fallen, 1e-9), further, shares / np.maximum(fallen, 1e-9)
        between = interpolation_weights(np.log(im), levels)
        return Endings(*(np.clip(rows[:, fallen > 0], 0, 1) @ between for rows in found))

    def _sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts, axis=-1)

    def _handed_on(self, weights: Floats, known: Flags) -> Floats:
        """A run keeps its weight if no greater demand is known in its group."""
        group = self._group

        def later(values: Floats) -> Floats:
            return np.cumsum(self._sum(values), axis=1)[:, group] - np.cumsum(values, axis=1)

        hands = ~known & (later(weights * known) > 0.5)
        growth = np.log1p(hands * weights / np.maximum(later(weights), 1))
        return ~hands * weights * np.exp(self._sum(growth)[:, group] - later(growth))
