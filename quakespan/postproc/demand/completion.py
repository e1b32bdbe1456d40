"""Every record at every level, drawn many times over from runs that share no levels."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quakespan.arrays import Flags, Floats
from quakespan.postproc.demand.chains import Chains, Drawn, Scale
from quakespan.postproc.demand.empirical import FEWEST_RUNS
from quakespan.postproc.demand.runs import Integers, Sample

_PREFERRED = "1 1.12 1.25 1.4 1.6 1.8 2 2.24 2.5 2.8 3.15 3.55 4 4.5 5 5.6 6.3 7.1 8 9"
LADDER = np.array([float(f"{x}e{power}") for power in range(-4, 3) for x in _PREFERRED.split()])
"""The levels that runs are placed at, twenty to a factor of ten."""
_NEAR = 1.45  # a ratio of intensities
_MOST_LEVELS = 30
_WAYS, _FEWEST_WAYS, _ENOUGH_CURVES = 30, 8, 1500


@dataclass(frozen=True)
class Completed:
    """Arrays have axes for records, levels, and the ways that were drawn."""

    fallen: Flags
    demands: dict[str, Floats]


@dataclass(frozen=True)
class Curves:
    """What some runs tell of each of their records, at any level.

    A demand leads up to collapse, or has nothing to do with it, whichever is likelier. The one of
    the `leaders` that foretells collapse best decides where it comes; if none does, chance alone.
    """

    runs: Sample
    leaders: frozenset[str]

    @cached_property
    def firsts(self) -> Integers:
        """A run of each record."""
        return np.unique(self.runs.curve, return_index=True)[1]

    def completed(self, im: Floats, ways: int, seed: int, scatters: bool = False) -> Completed:
        """With `scatters`, the ways also differ in how far the records scatter.

        Intervals need that. Runs are placed without it, as it blurs what each would tell.
        """
        runs, count = self.runs, len(self.runs.demands)
        columns = [(values, runs.ceilings[name]) for name, values in runs.demands.items()]
        columns.append((np.zeros(runs.im.size), np.inf))  # a demand that tells nothing
        edps = [(values, Scale.of(values, runs.collapsed, most)) for values, most in columns]
        if falls := runs.collapsed.any():
            edps += [(values, replace(scale, falls=False)) for values, scale in edps[:count]]
        curve = np.unique(runs.curve, return_inverse=True)[1]
        chains = Chains.of(runs.im, curve, runs.collapsed, edps)
        fit, chosen, leader = chains.fit(), np.arange(count + 1), count
        if falls:
            better = fit.likelihood[:count] - fit.likelihood[count + 1 :] - fit.likelihood[count]
            chosen[:count] += (count + 1) * (better <= 0)
            leads = [name in self.leaders or not self.leaders for name in runs.demands]
            leader = int(np.argmax([*np.where(leads, better, -np.inf), 0.0]))
        rows = chosen.tolist()
        drawn = chains.take(rows).draw(fit.take(rows), im, ways, seed, scatters)
        fallen = drawn[leader].past_collapse > 0
        demands = {name: _standing(x, fallen) for name, x in zip(runs.demands, drawn, strict=False)}
        return Completed(fallen, demands)

    def _levels(self) -> Floats:
        """Stripes that every record was run at stand as they are, with none between near ones."""
        run, counts = np.unique(self.runs.im, return_counts=True)
        whole = run[counts >= max(self.firsts.size, FEWEST_RUNS)]
        edges = np.unique([run[0], *whole, run[-1]])
        rungs = LADDER[np.searchsorted(LADDER, run[0]) : np.searchsorted(LADDER, run[-1])]
        rungs = rungs[:: 1 + rungs.size // _MOST_LEVELS]
        above = np.clip(np.searchsorted(edges, rungs), 1, edges.size - 1)
        low, high = edges[above - 1], edges[above]
        open_ = (high > _NEAR * low) & (rungs > 1.05 * low) & (rungs < high / 1.05)
        return np.union1d(edges, rungs[open_])

    def stripes(self, seed: int) -> Sample:
        """At levels from the lowest run to the highest."""
        im = self._levels()
        ways = int(np.clip(_ENOUGH_CURVES // self.firsts.size, _FEWEST_WAYS, _WAYS))
        drawn = self.completed(im, ways, seed, scatters=True)
        level, record, way = np.indices((im.size, self.firsts.size, ways)).reshape(3, -1)
        return replace(
            self.runs.take(self.firsts[record]),
            im=im[level],
            collapsed=drawn.fallen[record, level, way],
            demands={name: values[record, level, way] for name, values in drawn.demands.items()},
            way=way,
            ways=ways,
        )


def _standing(drawn: Drawn, fallen: Flags) -> Floats:
    """The demands under which the EDP's own chain stands, dealt by rank to the ways that do."""
    if np.isinf(drawn.past_collapse).all():
        return drawn.demands
    demands = drawn.demands.copy()
    for level in np.flatnonzero(np.any((drawn.past_collapse > 0) != fallen, axis=(0, 2))):
        past, stands = drawn.past_collapse[:, level], ~fallen[:, level]
        own = np.sort(demands[:, level][past <= 0])
        if own.size and stands.any():
            ranks = np.lexsort((past[stands], demands[:, level][stands])).argsort()
            demands[:, level][stands] = own[((ranks + 0.5) * own.size / ranks.size).astype(int)]
    return demands
