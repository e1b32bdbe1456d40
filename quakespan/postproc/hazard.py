"""Hazard curves: the mean annual rate at which an intensity is exceeded."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from quakespan.arrays import Floats
from quakespan.errors import InputError

_LOWEST, _HIGHEST = 1e-3, 100.0  # g or m/s: the range that rates are summed over


class Bins(NamedTuple):
    """Earthquakes sorted by intensity: each bin's middle and its annual rate."""

    im: Floats
    rate: Floats


class Hazard(ABC):
    @abstractmethod
    def rate(self, im: ArrayLike) -> Floats:
        """The annual rate of exceeding `im`."""

    @property
    def lowest(self) -> float:
        """Weaker shaking than this is not counted."""
        return _LOWEST

    def bins(self, count: int = 1200) -> Bins:
        edges = np.geomspace(self.lowest, max(_HIGHEST, 10 * self.lowest), count + 1)
        rates = np.append(self.rate(edges[:-1]), 0.0)  # the last bin takes all that lies above
        return Bins(np.sqrt(edges[:-1] * edges[1:]), -np.diff(rates))


def rate_from_probability(probability: ArrayLike, years: float) -> Floats:
    """The Poisson rate that gives a probability of exceedance in some years."""
    return -np.log1p(-np.asarray(probability, dtype=float)) / years


def log_log(x: ArrayLike, known_x: ArrayLike, known_y: ArrayLike) -> Floats:
    """Interpolation by straight lines on logarithmic axes, which the end ones extend."""
    log_x, xs, ys = np.log(np.asarray(x, dtype=float)), np.log(known_x), np.log(known_y)
    left = np.clip(np.searchsorted(xs, log_x) - 1, 0, xs.size - 2)
    return np.exp(ys[left] + (log_x - xs[left]) * (np.diff(ys) / np.diff(xs))[left])


def checked_points(levels: ArrayLike, rates: ArrayLike) -> tuple[Floats, Floats]:
    """Points of a hazard curve in order of intensity, or the reason why they are not one."""
    im, rate = np.asarray(levels, dtype=float), np.asarray(rates, dtype=float)
    if im.ndim != 1 or im.shape != rate.shape or im.size < 2:
        raise InputError("a hazard curve needs two or more levels, and one rate for each")
    if not np.all(np.isfinite(im) & np.isfinite(rate) & (im > 0) & (rate > 0)):
        raise InputError("the levels and rates of a hazard curve must be positive numbers")
    order = np.argsort(im)
    im, rate = im[order], rate[order]
    if (twice := np.flatnonzero(np.diff(im) == 0)).size:
        raise InputError(f"the hazard curve gives the level {im[twice[0]]:g} twice; keep one")
    if (rises := np.flatnonzero(np.diff(rate) > 0)).size:
        raise InputError(
            f"the hazard curve rises between {im[rises[0]]:g} and {im[rises[0] + 1]:g}; stronger "
            "shaking must be rarer, so check the order of the values"
        )
    if rate[-1] == rate[-2]:
        raise InputError("the hazard curve is flat at its end; stronger shaking must be rarer")
    return im, rate


@dataclass(frozen=True)
class PowerLawHazard(Hazard):
    """rate = k0 im^-k."""

    k0: float
    k: float

    def rate(self, im: ArrayLike) -> Floats:
        return self.k0 * np.asarray(im, dtype=float) ** -self.k

    @classmethod
    def fit(cls, levels: ArrayLike, rates: ArrayLike) -> Self:
        im, rate = checked_points(levels, rates)
        slope, intercept = np.polyfit(np.log(im), np.log(rate), 1)
        return cls(float(np.exp(intercept)), float(-slope))


@dataclass(frozen=True)
class GumbelHazard(Hazard):
    """A year's largest intensity is distributed as exp(-exp(-alpha (im - beta))) (Zhang, 4.1)."""

    alpha: float
    beta: float

    def rate(self, im: ArrayLike) -> Floats:
        return np.exp(-self.alpha * (np.asarray(im, dtype=float) - self.beta))

    @classmethod
    def fit(cls, levels: ArrayLike, rates: ArrayLike) -> Self:
        """Least squares on the annual probabilities, which favours the frequent levels."""
        im, rate = checked_points(levels, rates)
        target = -np.expm1(-rate)

        def misfit(line: Floats) -> Floats:
            return (-np.expm1(-np.exp(np.polyval(line, im))) - target) / target.max()

        start = np.polyfit(im, np.log(rate), 1)
        slope, intercept = least_squares(misfit, start, xtol=1e-14, ftol=1e-14, gtol=1e-14).x
        return cls(float(-slope), float(-intercept / slope))


class TableHazard(Hazard):
    """Straight lines between points on logarithmic axes. The curve starts at its first point."""

    def __init__(self, levels: ArrayLike, rates: ArrayLike) -> None:
        self.levels, self.rates = checked_points(levels, rates)

    @property
    def lowest(self) -> float:
        return float(self.levels[0])

    def rate(self, im: ArrayLike) -> Floats:
        return log_log(np.maximum(im, self.lowest), self.levels, self.rates)
