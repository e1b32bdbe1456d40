"""The distributions of capacities and of fragility curves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from quakespan.arrays import Floats


@dataclass(frozen=True)
class Lognormal:
    """`dispersion` is the standard deviation of the logarithm; zero makes a step."""

    median: float
    dispersion: float

    def cdf(self, x: ArrayLike) -> Floats:
        ratio = np.asarray(x, dtype=float) / self.median
        if self.dispersion == 0:
            return (ratio >= 1).astype(float)
        return ndtr(np.log(np.maximum(ratio, 1e-300)) / self.dispersion)

    def passed_above(self, chance: Floats) -> Floats:
        """The value above which `cdf` is greater than each chance."""
        if self.dispersion == 0:
            return np.full(chance.shape, np.nextafter(self.median, -np.inf))
        return self.median * np.exp(self.dispersion * ndtri(chance))


@dataclass(frozen=True)
class Normal:
    """Cut off at zero, so that no demand does no damage."""

    mean: float
    deviation: float

    def cdf(self, x: ArrayLike) -> Floats:
        values = np.asarray(x, dtype=float)
        if self.deviation == 0:
            return (values >= self.mean).astype(float)
        negative = ndtr(-self.mean / self.deviation)
        # Most of a grid of demands lies far out in the tails.
        over = values > self.mean + 8 * self.deviation
        near = np.flatnonzero(~over & ~(values < max(self.mean - 8 * self.deviation, 1e-300)))
        chance = np.array(over, dtype=float, order="C")
        z = (values.take(near) - self.mean) / self.deviation
        chance.reshape(-1)[near] = np.maximum(ndtr(z) - negative, 0) / (1 - negative)
        return chance

    def passed_above(self, chance: Floats) -> Floats:
        if self.deviation == 0:
            return np.full(chance.shape, np.nextafter(self.mean, -np.inf))
        negative = ndtr(-self.mean / self.deviation)
        return np.maximum(self.mean + self.deviation * ndtri(negative + chance * (1 - negative)), 0)


class Mixture:
    """A capacity that is one of several equally likely predictions, times a ratio (Zhang, 8.33).

    An infinite prediction is a capacity that no demand reaches.
    """

    def __init__(self, predictions: ArrayLike, ratio: Lognormal | Normal) -> None:
        every = np.atleast_1d(np.asarray(predictions, dtype=float))
        finite = every[np.isfinite(every)]
        low, high = (finite.min(), finite.max()) if finite.size else (1.0, 1.0)
        wide = np.geomspace(low / 1e4, high * 1e4, 800)
        self.demands = np.unique([0.0, *wide, *np.geomspace(low / 4, high * 4, 3000)])
        self.chances = np.sum([ratio.cdf(self.demands / x) for x in every], axis=0) / every.size

    def cdf(self, x: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(x, dtype=float), self.demands, self.chances))

    def passed_above(self, chance: Floats) -> Floats:
        return np.asarray(np.interp(chance, self.chances, self.demands, -np.inf, np.inf))


Distribution = Lognormal | Normal | Mixture
