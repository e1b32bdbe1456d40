"""The distributions of capacities and of fragility curves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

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
        return np.maximum(ndtr((values - self.mean) / self.deviation) - negative, 0) / (
            1 - negative
        )


Distribution = Lognormal | Normal
