"""How EDPs vary together: the Nataf model, which joins their normal scores (Zhang, 9.3.2)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.demand.empirical import FEWEST_RUNS
from quakespan.postproc.demand.runs import Sample
from quakespan.postproc.demand.whole_bridge import Draws

Correlation = Literal["ranks", "moments", "none"]


_ROUNDING = 1e-8


@cache
def evenly_spread(dimensions: int, count: int) -> Floats:
    from scipy.stats import qmc  # slow to import

    points = qmc.Sobol(dimensions, seed=0).random(count)
    return ndtri(np.clip(points.T, 1e-12, 1 - 1e-12))


@dataclass(frozen=True)
class Dependence:
    """Correlation matrices of the EDPs' normal scores; an intensity takes the nearest level's."""

    edps: tuple[str, ...]
    levels: Floats
    matrices: Floats
    repair: float = 0.0
    """The most that a coefficient was moved to make its matrix a possible one."""
    _spread: dict[tuple[int, int], Draws] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @classmethod
    def fit(cls, sample: Sample, edps: Iterable[str], kind: Correlation = "ranks") -> Self:
        names, runs = tuple(edps), sample.standing()
        levels, starts, sizes = np.unique(runs.im, return_index=True, return_counts=True)
        kept = sizes >= min(FEWEST_RUNS, sizes.max())
        values = np.array([runs.demands[name] for name in names]).reshape(-1, runs.im.size)
        found = [
            demand_correlation(values[:, start : start + size].T, kind)
            for start, size in zip(starts[kept], sizes[kept], strict=True)
        ]
        matrices = np.array([nearest_correlation(matrix) for matrix in found])
        return cls(names, levels[kept], matrices, float(np.abs(matrices - found).max(initial=0)))

    @cached_property
    def _roots(self) -> Floats:
        values, vectors = np.linalg.eigh(self.matrices)
        return vectors * np.sqrt(np.maximum(values, 0))[:, None, :] @ vectors.transpose(0, 2, 1)

    def nearest(self, im: Floats) -> np.ndarray:
        return np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, im)

    def correlate(self, independent: Floats) -> Floats:
        """Scores with a row for each EDP, as each level would correlate them."""
        return self._roots @ independent

    def spread(self, names: Sequence[str], im: Floats, count: int, spare: int = 0) -> Draws:
        """Evenly spread draws, with axes for some EDPs, the intensities, and the draws.

        They leave `spare` dimensions of `evenly_spread` for other uses.
        """
        if (count, spare) not in self._spread:
            independent = evenly_spread(len(self.edps) + spare, count)[: len(self.edps)]
            self._spread[count, spare] = Draws.of(self.correlate(independent))
        rows = np.array([self.edps.index(name) for name in names])
        return self._spread[count, spare].take(self.nearest(im), rows[:, None])

    def draw(self, im: Floats, random: np.random.Generator) -> dict[str, Floats]:
        """Correlated standard normal scores, one for each intensity."""
        z, nearest = random.standard_normal((len(self.edps), im.size)), self.nearest(im)
        for index, root in enumerate(self._roots):
            z[:, nearest == index] = root @ z[:, nearest == index]
        return dict(zip(self.edps, z, strict=True))


def demand_correlation(demands: ArrayLike, kind: Correlation = "ranks") -> Floats:
    """The correlation of the normal scores of one stripe's demands, a column for each EDP.

    From "ranks", zeros and broken parts need no special care. From "moments", the demands' own
    correlation is converted as if they were lognormal (Zhang, 9.16), which may need a repair.
    """
    from scipy.stats import rankdata  # slow to import

    values = np.asarray(demands, dtype=float).T
    if values.ndim != 2 or not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError("demands must be zero or more, with a row a run and a column an EDP")
    if kind == "none" or not values.size:
        return np.eye(len(values))
    if kind == "ranks":
        return _pearson(ndtri(rankdata(values, axis=1) / (values.shape[1] + 1)))
    cov = np.maximum(values.std(axis=1) / np.maximum(values.mean(axis=1), 1e-300), 1e-6)
    scatter = np.sqrt(np.log1p(cov**2))
    products = np.maximum(_pearson(values) * np.outer(cov, cov), -1 + 1e-12)
    return np.clip(np.log1p(products) / np.outer(scatter, scatter), -1, 1)


def _pearson(values: Floats) -> Floats:
    centred = (values - values.mean(axis=1, keepdims=True)) * (np.ptp(values, axis=1) > 0)[:, None]
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-300)
    matrix = centred @ centred.T
    np.fill_diagonal(matrix, 1.0)  # an EDP that never varies is taken as independent
    return matrix


def nearest_correlation(matrix: ArrayLike) -> Floats:
    """The nearest matrix with a unit diagonal and no negative eigenvalue.

    By alternating projections, with Dykstra's correction.
    """
    found = np.array(matrix, dtype=float)
    if found.ndim != 2 or found.shape != found.T.shape or not np.allclose(found, found.T):
        raise InputError("a correlation matrix must be square and symmetric")
    if np.linalg.eigvalsh(found).min(initial=0) > -_ROUNDING:
        return found
    correction = np.zeros_like(found)
    for _ in range(500):
        values, vectors = np.linalg.eigh(found - correction)
        possible = vectors * np.maximum(values, 0) @ vectors.T
        correction += possible - found
        found = possible.copy()
        np.fill_diagonal(found, 1.0)
        if np.abs(found - possible).max() < _ROUNDING:
            break
    scale = np.sqrt(np.diag(possible))
    return possible / np.outer(scale, scale)
