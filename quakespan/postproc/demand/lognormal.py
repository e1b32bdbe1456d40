"""Lognormal demand models: at each stripe, smooth in intensity, and by cloud regression.

Each keeps demands of zero, and those at a broken part's ceiling, as point masses beside the
lognormal (Zhang, 6.17 to 6.21).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from quakespan.arrays import Floats
from quakespan.errors import FitError, InputError
from quakespan.postproc.censored import censored_regression, log_density
from quakespan.postproc.counts import Chance, chance_given_intensity
from quakespan.postproc.demand.empirical import (
    FEWEST_RUNS,
    Demand,
    by_level,
    checked_runs,
    joined_stripes,
    scores,
    with_fracture,
)
from quakespan.postproc.distributions import Distribution

Dispersion = Literal["constant", "power-law", "peaked"]
_FEWEST_IN_A_CLOUD = 6

# A normal variable cut off at each of these scores: how far its mean falls, and its deviation.
_CUTS = np.linspace(-3, 8, 1101)
_FALLS = np.exp(log_density(_CUTS) - log_ndtr(_CUTS))
_DEVIATIONS = np.sqrt(1 - _FALLS * (_FALLS + _CUTS))


class StripeFit(NamedTuple):
    """The lognormal before any truncation, and the shares of the runs that it leaves out."""

    median: float
    dispersion: float
    zero: float
    broken: float


def fit_stripe(values: ArrayLike, ceiling: float = np.inf) -> StripeFit:
    """A lognormal, truncated at `ceiling` (Zhang, 6.18), with the moments of the logarithms."""
    demands = checked_runs(np.ones(np.shape(values)), values)[1]
    logs = np.log(demands[(demands > 0) & (demands < ceiling)])
    if logs.size < FEWEST_RUNS:
        raise FitError(f"fewer than {FEWEST_RUNS} demands are above zero and short of fracture")
    mean, deviation = logs.mean(), logs.std(ddof=1)
    room = (np.log(ceiling) - mean) / max(deviation, 1e-12)
    cut = np.interp(room, (_CUTS + _FALLS) / _DEVIATIONS, _CUTS)
    dispersion = deviation / np.interp(cut, _CUTS, _DEVIATIONS)
    median = np.exp(mean + dispersion * np.interp(cut, _CUTS, _FALLS))
    zero, broken = np.mean(demands == 0), np.mean(demands >= ceiling)
    return StripeFit(float(median), float(dispersion), float(zero), float(broken))


def _quantile(median: Floats, scatter: Floats, zero: Floats, ceiling: float, z: Floats) -> Floats:
    """Of the intact parts, a share `zero` of which have no demand."""
    if np.isinf(ceiling) and not zero.any():
        return median * np.exp(scatter * z)
    place = (ndtr(z) - zero) / np.maximum(1 - zero, 1e-12)
    under = ndtr(np.log(ceiling / np.maximum(median, 1e-300)) / np.maximum(scatter, 1e-12))
    value = median * np.exp(scatter * ndtri(np.clip(place * under, 1e-300, 1 - 1e-16)))
    return np.where(place > 0, np.minimum(value, ceiling * (1 - 1e-9)), 0.0)


def _stripe_fits(im: Floats, values: Floats, ceiling: float) -> dict[float, StripeFit]:
    fits = {}
    for level, each in by_level(im, values).items():
        if np.sum((each > 0) & (each < ceiling)) >= FEWEST_RUNS:
            fits[level] = fit_stripe(each, ceiling)
    if len(fits) < 2:
        raise FitError(
            f"fewer than two levels have {FEWEST_RUNS} demands above zero and short of fracture"
        )
    return fits


def lognormal_demand(im: ArrayLike, values: ArrayLike, ceiling: float = np.inf) -> Demand:
    """A lognormal at each stripe, with equal quantiles joined between stripes."""
    levels, demands = checked_runs(im, values)
    fits = _stripe_fits(levels, demands, ceiling)
    for level, each in by_level(levels, demands).items():
        if level not in fits and np.sum(each == 0) >= FEWEST_RUNS:  # mostly inside a gap
            few = each[(each > 0) & (each < ceiling)]
            size = float(np.median(few)) if few.size else 0.0
            shares = float(np.mean(each == 0)), float(np.mean(each >= ceiling))
            fits[level] = StripeFit(size, 0.0, *shares)
    median, scatter, zero, broken = np.transpose([fits[level] for level in sorted(fits)])

    def at_stripe(index: np.ndarray, z: Floats) -> Floats:
        share = zero[index] / (1 - broken[index])
        return _quantile(np.maximum(median[index], 1e-30), scatter[index], share, ceiling, z)

    body = joined_stripes(np.array(sorted(fits)), at_stripe)
    return with_fracture(body, levels, demands, ceiling)


@dataclass(frozen=True)
class Trend:
    """median = a im^b (Zhang, 6.19), and dispersion = c im^f exp(-g im) (6.20 has f = 1)."""

    a: float
    b: float
    c: float
    f: float = 0.0
    g: float = 0.0
    span: tuple[float, float] = (0.0, np.inf)
    """Of the intensities fitted. Outside it the dispersion may fall, but does not grow."""

    def median(self, im: Floats) -> Floats:
        if self.b > 0:
            return self.a * im**self.b
        # A demand that does not grow with intensity must still vanish with it.
        return self.a * np.clip(im, *self.span) ** self.b * np.minimum(im / self.span[0], 1)

    def dispersion(self, im: Floats) -> Floats:
        logs = (self.f * np.log(x) - self.g * x for x in (im, np.clip(im, *self.span)))
        return self.c * np.exp(np.minimum(*logs))

    def demand(self) -> Demand:
        return Demand(lambda im, z: self.median(im) * np.exp(self.dispersion(im) * z))


def fit_trend(
    im: ArrayLike, medians: ArrayLike, dispersions: ArrayLike, dispersion: Dispersion = "peaked"
) -> Trend:
    """Least squares, in logarithms, through the stripes' fits (Zhang, 6.22 to 6.26)."""
    levels, middles = checked_runs(im, medians)
    scatters = checked_runs(im, dispersions)[1]
    if np.unique(levels).size < 2 or not np.all(middles * scatters > 0):
        raise FitError("a trend needs a median and a dispersion above zero at two or more levels")
    b, log_a = np.polyfit(np.log(levels), np.log(middles), 1)
    if dispersion == "constant":
        f, g, log_c = 0.0, 0.0, np.log(np.mean(scatters**2)) / 2
    elif dispersion == "power-law":
        g, (f, log_c) = 0.0, np.polyfit(np.log(levels), np.log(scatters), 1)
    elif dispersion == "peaked":
        f, (g, log_c) = 1.0, np.polyfit(-levels, np.log(scatters / levels), 1)
    else:
        raise InputError('dispersion must be "constant", "power-law" or "peaked"')
    span = float(levels.min()), float(levels.max())
    return Trend(float(np.exp(log_a)), float(b), float(np.exp(log_c)), float(f), float(g), span)


def fit_cloud(
    im: ArrayLike, values: ArrayLike, ceiling: float = np.inf, dispersion: Dispersion = "constant"
) -> Trend:
    """Regression of log demand on log intensity, over the demands above zero.

    A demand at `ceiling` counts as at least that. A dispersion that varies is by likelihood.
    """
    levels, demands = checked_runs(im, values)
    if dispersion not in ("constant", "power-law"):
        raise InputError('a cloud\'s dispersion must be "constant" or "power-law"')
    levels, demands = levels[demands > 0], np.minimum(demands[demands > 0], ceiling)
    broken = demands >= ceiling
    if np.sum(~broken) < _FEWEST_IN_A_CLOUD or np.ptp(np.log(levels[~broken])) < 1e-3:
        raise FitError(
            f"a regression needs {_FEWEST_IN_A_CLOUD} demands above zero and short of fracture, "
            "at more than one intensity"
        )
    x, y = np.log(levels), np.log(demands)
    design, f = np.column_stack([np.ones(x.size), x]), 0.0
    line, squares = censored_regression(design, y, broken)
    for _ in range(50 * (dispersion == "power-law" and squares.mean() > 1e-12)):
        shares, offsets = squares / squares.sum(), x - x.mean()
        lean = shares @ offsets
        change = np.clip(lean / (2 * max(shares @ offsets**2 - lean**2, x.var())), -0.3, 0.3)
        if abs(change) < 1e-4:
            break
        f += change
        weights = np.exp(-f * x)
        line, squares = censored_regression(design * weights[:, None], y * weights, broken)
    c, span = np.sqrt(squares.sum() / (x.size - 2)), (float(levels.min()), float(levels.max()))
    return Trend(float(np.exp(line[0])), float(line[1]), float(c), float(f), 0.0, span)


def _hybrid(trend: Trend, im: Floats, values: Floats, ceiling: float) -> Demand:
    intact = values < ceiling
    moves: Callable[[Floats], Floats] = np.ones_like
    if not values.all():
        moves = chance_given_intensity(im[intact], values[intact] > 0)

    def body(at: Floats, z: Floats) -> Floats:
        return _quantile(trend.median(at), trend.dispersion(at), 1 - moves(at), ceiling, z)

    return with_fracture(body, im, values, ceiling)


def best_trend(im: Floats, medians: Floats, dispersions: Floats, runs: Floats) -> Trend:
    """With the form of dispersion that Schwarz's criterion prefers, given the `runs` of each."""

    def misfit(form: Dispersion) -> float:
        fitted = fit_trend(im, medians, dispersions, form).dispersion(im)
        deviance = (runs - 1) @ ((dispersions / fitted) ** 2 + 2 * np.log(fitted))
        return float(deviance + (form != "constant") * np.log(runs.sum()))

    return fit_trend(im, medians, dispersions, min(get_args(Dispersion), key=misfit))


def smooth_demand(
    im: ArrayLike, values: ArrayLike, ceiling: float = np.inf, dispersion: Dispersion | None = None
) -> Demand:
    """The thesis's model: the stripes' lognormals, with parameters that are functions of im.

    Unless the form of the `dispersion` is given, the data choose it.
    """
    levels, demands = checked_runs(im, values)
    fits, sized = _stripe_fits(levels, demands, ceiling), (demands > 0) & (demands < ceiling)
    stripes = np.array(list(fits)), *np.transpose(list(fits.values()))[:2]
    if dispersion:
        trend = fit_trend(stripes[0], stripes[1], stripes[2], dispersion)
    else:
        runs = np.array([np.sum(sized & (levels == each)) for each in fits])
        trend = best_trend(stripes[0], stripes[1], stripes[2], runs)
    return _hybrid(trend, levels, demands, ceiling)


def cloud_demand(
    im: ArrayLike, values: ArrayLike, ceiling: float = np.inf, dispersion: Dispersion = "constant"
) -> Demand:
    """The demand model of `fit_cloud`."""
    levels, demands = checked_runs(im, values)
    return _hybrid(fit_cloud(levels, demands, ceiling, dispersion), levels, demands, ceiling)


def demand_fragility(
    demand: Demand, capacity: Distribution, collapse: Chance = np.zeros_like
) -> Chance:
    """The chance, given intensity, that the bridge collapses or the demand passes the capacity."""

    def chance(im: ArrayLike) -> Floats:
        at = np.atleast_1d(np.asarray(im, dtype=float))
        values, chances = demand.outcomes(at, scores())
        return collapse(at) + (1 - collapse(at)) * np.sum(capacity.cdf(values) * chances, axis=1)

    return chance
