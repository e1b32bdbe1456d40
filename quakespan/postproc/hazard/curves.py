"""Hazard curves: the mean annual rate at which an intensity is exceeded."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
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


Points = tuple[Floats, Floats]
"""Intensities, and the annual rates of exceeding them."""


def bin_edges(count: int, lowest: float = _LOWEST, highest: float = _HIGHEST) -> Floats:
    return np.geomspace(lowest, highest, count + 1)


class Hazard(ABC):
    stated: Points | None = None
    """The points that the curve was made from."""
    notes: tuple[str, ...] = ()
    """What was assumed or chosen in reading them."""

    @abstractmethod
    def rate(self, im: ArrayLike) -> Floats:
        """The annual rate of exceeding `im`."""

    @property
    def lowest(self) -> float:
        """Weaker shaking than this is not counted."""
        return _LOWEST

    def bins(self, count: int = 1200) -> Bins:
        return self.between(bin_edges(count, self.lowest, max(_HIGHEST, 10 * self.lowest)))

    def level(self, rate: ArrayLike) -> Floats:
        """The intensity that is exceeded so often, or the nearest that the curve has."""
        im = bin_edges(240, self.lowest, max(_HIGHEST, 10 * self.lowest))[::-1]
        rates, place = np.unique(self.rate(im), return_index=True)
        known = np.log(rates[rates > 0]), np.log(im[place][rates > 0])
        return np.exp(np.interp(np.log(rate), *known))

    def near(self, im: Floats) -> Floats:
        """The rates, as nearly as a resample needs them; a curve that is slow to sum may hurry."""
        return self.rate(im)

    def between(self, edges: Floats, exact: bool = True) -> Bins:
        """The last bin takes all that lies above."""
        rate = self.rate if exact else self.near
        rates = np.append(rate(np.maximum(edges[:-1], self.lowest)), 0.0)
        return Bins(np.sqrt(edges[:-1] * edges[1:]), -np.diff(rates))


def rate_from_probability(probability: ArrayLike, years: float) -> Floats:
    """The Poisson rate that gives a probability of exceedance in some years."""
    return -np.log1p(-np.asarray(probability, dtype=float)) / years


def log_log(x: ArrayLike, known_x: ArrayLike, known_y: ArrayLike) -> Floats:
    """Interpolation by straight lines on logarithmic axes, which the end ones extend."""
    log_x, xs, ys = np.log(np.asarray(x, dtype=float)), np.log(known_x), np.log(known_y)
    left = np.clip(np.searchsorted(xs, log_x) - 1, 0, xs.size - 2)
    return np.exp(ys[left] + (log_x - xs[left]) * (np.diff(ys) / np.diff(xs))[left])


def spectrum_levels(period: float, periods: ArrayLike, spectra: ArrayLike) -> Floats:
    """Sa at a period in each row of uniform hazard spectra, by lines on logarithmic axes."""
    known = np.asarray(periods, dtype=float)
    rows = [np.asarray(row, dtype=float) for row in np.asarray(spectra, dtype=object)]
    if known.ndim != 1 or known.size < 2 or not np.all(np.diff(known, prepend=0) > 0):
        raise InputError("a spectrum needs two or more periods, positive and in rising order")
    if not rows or any(row.shape != known.shape or not np.all(row > 0) for row in rows):
        raise InputError("each spectrum needs one positive value for each period")
    if not known[0] <= period <= known[-1]:
        raise InputError(
            f"the spectra run from {known[0]:g} to {known[-1]:g} s; they must span {period:g} s"
        )
    return np.array([log_log(period, known, row) for row in rows])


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
    if rate[-1] == rate[0]:
        raise InputError("the hazard curve is flat; stronger shaking must be rarer")
    return im, rate


@dataclass(frozen=True)
class PowerLawHazard(Hazard):
    """rate = k0 im^-k."""

    k0: float
    k: float
    stated: Points | None = field(default=None, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def rate(self, im: ArrayLike) -> Floats:
        return self.k0 * np.asarray(im, dtype=float) ** -self.k

    @classmethod
    def fit(cls, levels: ArrayLike, rates: ArrayLike) -> Self:
        im, rate = checked_points(levels, rates)
        slope, intercept = np.polyfit(np.log(im), np.log(rate), 1)
        return cls(float(np.exp(intercept)), float(-slope), (im, rate))


@dataclass(frozen=True)
class GumbelHazard(Hazard):
    """A year's largest intensity is distributed as exp(-exp(-alpha (im - beta))) (Zhang, 4.1)."""

    alpha: float
    beta: float
    stated: Points | None = field(default=None, compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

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
        return cls(float(-slope), float(-intercept / slope), (im, rate))


class TableHazard(Hazard):
    """Straight lines between points on logarithmic axes. The curve starts at its first point.

    Past its last, it falls as it last fell: rounding often leaves a curve's end flat.
    """

    def __init__(self, levels: ArrayLike, rates: ArrayLike) -> None:
        self.levels, self.rates = self.stated = checked_points(levels, rates)
        self._points = self.stated
        if self.rates[-1] == self.rates[-2]:
            last = np.flatnonzero(np.diff(self.rates))[-1]
            im, rate = (np.append(x, x[-1] * x[last + 1] / x[last]) for x in self.stated)
            self._points = im, rate

    @property
    def lowest(self) -> float:
        return float(self.levels[0])

    def rate(self, im: ArrayLike) -> Floats:
        return log_log(np.maximum(im, self.lowest), *self._points)
