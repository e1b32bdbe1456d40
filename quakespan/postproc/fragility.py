"""Fragility curves by maximum likelihood."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from quakespan.arrays import Floats
from quakespan.errors import FitError, InputError
from quakespan.postproc.distributions import Lognormal

_HALF_A_RUN = 0.5
_WIDEST_DISPERSION = 3.0


class Counts(NamedTuple):
    """At each distinct intensity, in rising order: the runs, and how many reach a state."""

    im: Floats
    failures: Floats
    runs: Floats

    @property
    def fractions(self) -> Floats:
        return self.failures / self.runs


def count(im: ArrayLike, failures: ArrayLike, runs: ArrayLike = 1.0) -> Counts:
    levels, failed = np.asarray(im, dtype=float), np.asarray(failures, dtype=float)
    if levels.ndim != 1 or levels.shape != failed.shape or np.shape(runs) not in ((), failed.shape):
        raise InputError("a fragility needs one count of failures for each intensity")
    tried = np.broadcast_to(np.asarray(runs, dtype=float), failed.shape)
    if not np.all((levels > 0) & (tried > 0) & (failed >= 0) & (failed <= tried * (1 + 1e-12))):
        raise InputError("intensities and runs must be positive, and failures from 0 to the runs")
    distinct, place = np.unique(levels, return_inverse=True)
    return Counts(distinct, *(np.bincount(place, each).astype(float) for each in (failed, tried)))


def fit_fragility(im: ArrayLike, failures: ArrayLike, runs: ArrayLike = 1.0) -> Lognormal:
    """The lognormal curve under which `failures` of `runs` at each `im` is likeliest (Baker 2015).

    A failure may be a fraction: the chance that an uncertain capacity lies under a run's demand.
    Raises FitError where the likelihood has no maximum.
    """
    counts = count(im, failures, runs)
    _require_overlap(counts)
    centre = np.average(np.log(counts.im), weights=counts.runs)
    intercept, slope = _probit(np.log(counts.im) - centre, counts)
    if slope < 1 / _WIDEST_DISPERSION:
        raise FitError("it hardly grows likelier with intensity; widen the levels or add records")
    return Lognormal(float(np.exp(centre - intercept / slope)), float(1 / slope))


def _require_overlap(counts: Counts) -> None:
    """Some run must fail at a lower intensity than one at which another survives."""
    im, failures, runs = counts
    if im.size < 2:
        raise FitError("one intensity level cannot give a curve; add levels")
    failing = im[np.cumsum(failures) >= _HALF_A_RUN]
    surviving = im[np.cumsum((runs - failures)[::-1])[::-1] >= _HALF_A_RUN]
    if not failing.size:
        raise FitError(f"no run reaches it; add levels above {im[-1]:.3g}")
    if not surviving.size:
        raise FitError(f"every run reaches it; add levels below {im[0]:.3g}")
    if failing[0] >= surviving[-1]:
        where = f"near {np.sqrt(failing[0] * surviving[-1]):.3g}"
        raise FitError(f"fewer than two levels have mixed outcomes; add levels {where}")


def _probit(x: Floats, counts: Counts) -> Floats:
    """Newton's method on the log-likelihood, which is concave."""
    design = np.column_stack([np.ones_like(x), x])
    failed, survived = counts.failures, counts.runs - counts.failures
    line = np.zeros(2)
    for _ in range(100):
        z = design @ line
        density = -0.5 * z**2 - 0.5 * np.log(2 * np.pi)
        up, down = np.exp(density - log_ndtr(z)), np.exp(density - log_ndtr(-z))
        curvature = failed * up * (up + z) + survived * down * (down - z)
        change = np.linalg.solve(
            design.T @ (curvature[:, None] * design), design.T @ (failed * up - survived * down)
        )
        line += change
        if np.abs(change).max() < 1e-9 * max(1.0, np.abs(line).max()):
            return line
    raise FitError("the likelihood has no clear maximum; add levels or records")


Chance = Callable[[Floats], Floats]


def chance_given_intensity(im: ArrayLike, happened: ArrayLike) -> Chance:
    """The fitted curve, or where there is none, straight lines through the observed fractions.

    The lines start from zero, and stay level past the highest intensity.
    """
    try:
        return fit_fragility(im, happened).cdf
    except FitError:
        counts = count(im, happened)
        levels, fractions = np.append(0.0, counts.im), np.append(0.0, counts.fractions)
        return lambda at: np.interp(at, levels, fractions)
