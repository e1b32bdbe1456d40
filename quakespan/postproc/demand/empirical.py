"""The distribution of an EDP given intensity, among runs that did not collapse."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.counts import Chance, chance_given_intensity, chances_given_intensity
from quakespan.postproc.demand.joints import Joints, between

FEWEST_RUNS = 3
"""At one level, for that level to say anything of a distribution."""
ALMOST_ONE = 1 - 1e-9

Quantiles = Callable[[Floats, Floats], Floats]
"""From intensities and standard normal scores, which broadcast together, to demands."""


class Scores(NamedTuple):
    """A standard normal variable, as points and their probabilities."""

    z: Floats
    weights: Floats


def scores(count: int = 401, reach: float = 5.0) -> Scores:
    z = np.linspace(-reach, reach, count)
    weights = np.exp(-0.5 * z**2)
    return Scores(z, weights / weights.sum())


@dataclass(frozen=True)
class Demand:
    """A continuous body, and a point mass at `ceiling` for a component that has broken."""

    body: Quantiles
    ceiling: float = np.inf
    broken: Chance = np.zeros_like

    def outcomes(self, im: Floats, grid: Scores) -> tuple[Floats, Floats]:
        """Demands and their probabilities, with a row for each intensity."""
        values = np.minimum(self.body(im[:, None], grid.z[None, :]), self.ceiling)
        if np.isinf(self.ceiling):
            return values, np.broadcast_to(grid.weights, values.shape)
        broken = self.broken(im)[:, None]
        return (
            np.hstack([values, np.full_like(broken, self.ceiling)]),
            np.hstack([(1 - broken) * grid.weights, broken]),
        )

    def quantile(self, im: Floats, z: Floats) -> Floats:
        """The demand at a standard normal score, for each pair of `im` and `z`."""
        if np.isinf(self.ceiling):
            return self.body(im, z)
        within = ndtr(z) / np.maximum(1 - self.broken(im), 1e-300)
        intact = np.minimum(self.body(im, ndtri(np.clip(within, 1e-9, ALMOST_ONE))), self.ceiling)
        return np.where(within < 1, intact, self.ceiling)


def checked_runs(im: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    levels, demands = np.asarray(im, dtype=float), np.asarray(values, dtype=float)
    if levels.ndim != 1 or levels.shape != demands.shape or not levels.size:
        raise InputError("a demand model needs one demand for each intensity")
    if not np.all((levels > 0) & (demands >= 0) & np.isfinite(demands)):
        raise InputError("intensities must be positive, and demands zero or more")
    return levels, demands


def empirical_demand(im: ArrayLike, values: ArrayLike, ceiling: float = np.inf) -> Demand:
    """Each stripe's demands as they are, with equal quantiles joined between stripes.

    Bridges with gaps and brittle parts give demands with zeros, two humps and upper bounds, which
    no lognormal follows.
    """
    levels, demands = checked_runs(im, values)
    return EmpiricalDemands(levels, {"": demands}, {"": ceiling})[""]


class EmpiricalDemands(Mapping[str, Demand]):
    """The empirical models of EDPs that share their runs. Arrays have a row for each EDP."""

    def __init__(
        self, im: Floats, demands: Mapping[str, Floats], ceilings: Mapping[str, float]
    ) -> None:
        self.rows = {name: row for row, name in enumerate(demands)}
        self.ceilings = np.array([ceilings[name] for name in demands], dtype=float)
        order = np.argsort(im, kind="stable")
        values = np.array([*demands.values()]).reshape(-1, im.size).take(order, axis=1)
        values = np.minimum(values, self.ceilings[:, None])
        levels, starts, runs = np.unique(im[order], return_index=True, return_counts=True)
        for start, end in pairwise([*starts.tolist(), im.size]):
            values[:, start:end].sort()
        intact = np.add.reduceat(values < self.ceilings[:, None], starts, axis=1, dtype=np.intp)
        most = intact.max(axis=1, keepdims=True)
        known = intact >= np.where(most >= FEWEST_RUNS, FEWEST_RUNS, 1)
        known[:, :1] |= most == 0  # where all broke, the ceiling stands for the intact ones
        self._pooled, self._sizes = values.ravel(), np.maximum(intact, 1.0)
        self._starts = starts + im.size * np.arange(len(values))[:, None]
        self._levels, self._known = levels, known
        self.joints = Joints(levels, known, self._pooled[self._starts + intact // 2])
        self.broken: dict[int, Chance] = {}
        if (rows := np.flatnonzero(intact.sum(axis=1) < im.size)).size:
            tried = runs.astype(float)
            fits = chances_given_intensity(levels, tried - intact[rows], tried)
            self.broken = dict(zip(rows.tolist(), fits, strict=True))

    def at_stripes(self, rows: np.ndarray | int, stripes: np.ndarray, chances: Floats) -> Floats:
        """Quantiles of the intact parts, at chances under one. The arguments broadcast together."""
        cells = rows * self._levels.size + stripes
        ranks = (chances * self._sizes.take(cells)).astype(np.intp)
        return self._pooled.take(ranks + self._starts.take(cells))

    def table(self, rows: np.ndarray, chances: Floats) -> Floats:
        """The same for some EDPs, with further axes for all the stripes and for the chances."""
        ranks = (chances * self._sizes[rows, :, None]).astype(np.intp)
        return self._pooled.take(ranks + self._starts[rows, :, None])

    def __getitem__(self, name: str) -> Demand:
        row = self.rows[name]
        stripes = np.flatnonzero(self._known[row])

        def at_stripe(index: np.ndarray, z: Floats) -> Floats:
            return self.at_stripes(row, stripes[index], np.minimum(ndtr(z), ALMOST_ONE))

        body = joined_stripes(self._levels[stripes], at_stripe)
        return Demand(body, float(self.ceilings[row]), self.broken.get(row, np.zeros_like))

    def __iter__(self) -> Iterator[str]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def by_level(im: Floats, values: Floats) -> dict[float, Floats]:
    """The values at each intensity, in rising order of intensity."""
    if not im.size:
        return {}
    order = np.argsort(im, kind="stable")
    im, values = im[order], values[order]
    ends = [0, *(np.flatnonzero(im[1:] != im[:-1]) + 1), im.size]
    return {float(im[start]): values[start:end] for start, end in pairwise(ends)}


def with_fracture(body: Quantiles, im: Floats, values: Floats, ceiling: float) -> Demand:
    """A body, and the chance of reaching the ceiling as the runs give it (Zhang, 6.21)."""
    if np.all(values < ceiling):
        return Demand(body, ceiling)
    return Demand(body, ceiling, chance_given_intensity(im, values >= ceiling))


def joined_stripes(levels: Floats, at_stripe: Callable[[np.ndarray, Floats], Floats]) -> Quantiles:
    """Quantiles at any intensity from those at `levels`."""
    every = np.arange(levels.size)
    medians = at_stripe(every, np.zeros(levels.size))
    joints = Joints(levels, np.ones((1, levels.size), dtype=bool), medians[None])

    def quantiles(im: Floats, z: Floats) -> Floats:
        left, right, share, growth = (each[0] for each in joints.at(im))
        if im.ndim == z.ndim == 2 and im.shape[1] == z.shape[0] == 1:  # a grid, which shares scores
            table = at_stripe(every[:, None], z)
            low, high = table[left[:, 0]], table[right[:, 0]]
        else:
            low, high = at_stripe(left, z), at_stripe(right, z)
        return between(low, high, share) * growth

    return quantiles
