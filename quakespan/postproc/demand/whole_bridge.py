"""All of a bridge's demands, and its chance of collapse, given intensity."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from quakespan.arrays import Floats
from quakespan.postproc.counts import Chance
from quakespan.postproc.demand.empirical import ALMOST_ONE, Demand, EmpiricalDemands, Scores
from quakespan.postproc.demand.joints import between

_BATCH = 40_000  # numbers: enough to be worth a call, and few enough for the processor's cache


class Draws(NamedTuple):
    """Standard normal scores, and the chance of a lower one."""

    z: Floats
    chances: Floats

    @classmethod
    def of(cls, z: Floats) -> Self:
        return cls(z, ndtr(z))

    def take(self, *index: np.ndarray) -> "Draws":
        return Draws(self.z[index], self.chances[index])


def batches(count: int, size: int) -> Iterator[slice]:
    """Of so many things, each of which has `size` numbers."""
    step = max(_BATCH // max(size, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))


class Given:
    """The demands at some intensities. Arrays have axes for EDPs, intensities, and outcomes."""

    def __init__(self, demands: Mapping[str, Demand], im: Floats) -> None:
        self._demands, self.im = demands, im

    def outcomes(self, names: Sequence[str], grid: Scores) -> tuple[Floats, Floats]:
        """Demands and their probabilities. The last is a broken part's, where one can break."""
        values, chances = np.zeros((2, len(names), self.im.size, grid.z.size + 1))
        for row, name in enumerate(names):
            own, weights = self._demands[name].outcomes(self.im, grid)
            values[row, :, : own.shape[1]], chances[row, :, : own.shape[1]] = own, weights
        return values, chances

    def quantiles(self, names: Sequence[str], draws: Draws) -> Floats:
        pairs = zip(names, draws.z, strict=True)
        return np.array([self._demands[name].quantile(self.im[:, None], z) for name, z in pairs])


class _GivenStripes(Given):
    """The same for empirical demands, of which many are found at once."""

    def __init__(self, demands: EmpiricalDemands, im: Floats) -> None:
        super().__init__(demands, im)
        self._stripes, self._places = demands, demands.joints.at(im[:, None])
        self._broken = np.zeros((len(demands), im.size, 1))
        distinct, places = np.unique(im, return_inverse=True)
        for row, chance in demands.broken.items():
            self._broken[row, :, 0] = chance(distinct).take(places)

    def _rows(self, names: Sequence[str]) -> np.ndarray:
        return np.array([self._stripes.rows[name] for name in names], dtype=np.intp)

    def _intact(self, rows: np.ndarray, chances: Floats) -> Floats:
        left, right, share, growth = (each[rows] for each in self._places)
        chances, rows = np.minimum(chances, ALMOST_ONE), rows[:, None, None]
        low, high = (self._stripes.at_stripes(rows, side, chances) for side in (left, right))
        return np.minimum(between(low, high, share) * growth, self._stripes.ceilings[rows])

    def _intact_on(self, rows: np.ndarray, grid: Scores) -> Floats:
        """Each stripe's quantiles serve many intensities."""
        left, right, share, growth = (each[rows] for each in self._places)
        table = self._stripes.table(rows, np.minimum(ndtr(grid.z), ALMOST_ONE))
        first = table.shape[1] * np.arange(rows.size)[:, None]
        table = table.reshape(-1, grid.z.size)
        logs = np.log(np.maximum(table, 1e-300))
        left, right = first + left[..., 0], first + right[..., 0]
        rise = logs.take(right, axis=0) - logs.take(left, axis=0)
        return between(table.take(left, axis=0), table.take(right, axis=0), share, rise) * growth

    def outcomes(self, names: Sequence[str], grid: Scores) -> tuple[Floats, Floats]:
        rows = self._rows(names)
        values, chances = np.empty((2, len(names), self.im.size, grid.z.size + 1))
        ceilings, broken = self._stripes.ceilings[rows, None, None], self._broken[rows]
        np.minimum(self._intact_on(rows, grid), ceilings, out=values[..., :-1])
        values[..., -1:] = np.where(ceilings < np.inf, ceilings, 0.0)
        chances[..., :-1], chances[..., -1:] = (1 - broken) * grid.weights, broken
        return values, chances

    def quantiles(self, names: Sequence[str], draws: Draws) -> Floats:
        rows = self._rows(names)
        ceilings = self._stripes.ceilings[rows, None, None]
        if np.isinf(ceilings).all():
            return self._intact(rows, draws.chances)
        within = draws.chances / np.maximum(1 - self._broken[rows], 1e-300)
        return np.where((within < 1) | np.isinf(ceilings), self._intact(rows, within), ceilings)


@dataclass(frozen=True)
class Response:
    collapse: Chance
    demands: Mapping[str, Demand]
    unfitted: dict[str, str] = field(default_factory=dict)
    """The EDPs that the chosen model could not follow, and why. They keep the empirical one."""

    def given(self, im: Floats) -> Given:
        if isinstance(self.demands, EmpiricalDemands):
            return _GivenStripes(self.demands, im)
        return Given(self.demands, im)
