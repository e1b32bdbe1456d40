"""How often something happened at each intensity, and the chance that follows from that."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from quakespan.arrays import Flags, Floats
from quakespan.errors import FitError, InputError
from quakespan.postproc.censored import (
    HALF_A_RUN,
    HARDLY_GROWS,
    NO_MAXIMUM,
    WIDEST_DISPERSION,
    Intervals,
    log_density,
)
from quakespan.postproc.distributions import Lognormal

Chance = Callable[[Floats], Floats]
FEW_GROUPS = 12
"""Of a cloud's runs, for their fractions to mean something."""
MANY_GROUPS = 100
"""So narrow that grouping the runs moves no fit."""


class Counts(NamedTuple):
    """At each distinct intensity, in rising order: the runs, and how many reach a state.

    Several states that share their runs have a row of `failures` each.
    """

    im: Floats
    failures: Floats
    runs: Floats

    @property
    def fractions(self) -> Floats:
        return self.failures / self.runs

    @property
    def share(self) -> float:
        """Of all the runs."""
        return float(self.failures.sum() / self.runs.sum())

    @property
    def intervals(self) -> Intervals:
        nothing, survivors = np.zeros(self.im.size), np.maximum(self.runs - self.failures, 0)
        return Intervals(
            np.append(nothing, self.im),
            np.append(self.im, nothing + np.inf),
            np.append(self.failures, survivors),
        )

    @property
    def rows(self) -> list["Counts"]:
        return [Counts(self.im, each, self.runs) for each in np.atleast_2d(self.failures)]

    def grouped(self, most: int) -> "Counts":
        """In at most so many groups, equally wide on a logarithmic axis."""
        return tally(self.im, self.failures, self.runs, most) if self.im.size > most else self


def tally(im: Floats, failures: Floats, runs: Floats, groups: int) -> Counts:
    logs = np.log(im)
    place = ((logs - logs.min()) * (groups / (np.ptp(logs) + 1e-9))).astype(int)
    tried = np.bincount(place, runs).astype(float)
    filled = tried > 0
    middles = np.exp(np.bincount(place, runs * logs)[filled] / tried[filled])
    failed = np.array([np.bincount(place, row) for row in np.atleast_2d(failures)], dtype=float)
    return Counts(middles, failed.reshape(*failures.shape[:-1], -1)[..., filled], tried[filled])


def count(im: ArrayLike, failures: ArrayLike, runs: ArrayLike = 1.0) -> Counts:
    levels, failed = np.asarray(im, dtype=float), np.asarray(failures, dtype=float)
    if levels.ndim != 1 or levels.shape != failed.shape or np.shape(runs) not in ((), failed.shape):
        raise InputError("a fragility needs one count of failures for each intensity")
    tried = np.broadcast_to(np.asarray(runs, dtype=float), failed.shape)
    if not np.all((levels > 0) & (tried > 0) & (failed >= 0) & (failed <= tried * (1 + 1e-12))):
        raise InputError("intensities and runs must be positive, and failures from 0 to the runs")
    distinct, place = np.unique(levels, return_inverse=True)
    return Counts(distinct, *(np.bincount(place, each).astype(float) for each in (failed, tried)))


def fit_counts(counts: Counts) -> Lognormal:
    if isinstance(found := fit_rows(counts)[0], str):
        raise FitError(found)
    return found


def fit_rows(counts: Counts) -> list[Lognormal | str]:
    """The curve of each row, or the reason why it has none."""
    failed = np.atleast_2d(counts.failures)
    survived = counts.runs - failed
    some_failed = np.cumsum(failed, axis=1) >= HALF_A_RUN
    some_survive = np.cumsum(np.maximum(survived, 0)[:, ::-1], axis=1)[:, ::-1] >= HALF_A_RUN
    overlap = np.any(some_failed[:, :-1] & some_survive[:, 1:], axis=1)
    logs, lines = np.log(counts.im), np.full((len(failed), 2), np.nan)
    centre = logs @ counts.runs / counts.runs.sum() if overlap.any() else 0.0
    lines[overlap] = _probit(logs - centre, failed[overlap], survived[overlap])
    found: list[Lognormal | str] = []
    for row, (intercept, slope) in zip(counts.rows, lines.tolist(), strict=True):
        try:
            if math.isnan(slope):
                require_overlap(row)
                raise FitError(NO_MAXIMUM)
            found.append(probit_curve(centre, intercept, slope))
        except FitError as error:
            found.append(str(error))
    return found


def probit_curve(centre: float, intercept: float, slope: float) -> Lognormal:
    if slope < 1 / WIDEST_DISPERSION:
        raise FitError(HARDLY_GROWS)
    return Lognormal(float(np.exp(centre - intercept / slope)), float(1 / slope))


def require_overlap(counts: Counts) -> None:
    """Some run must fail at a lower intensity than one at which another survives."""
    if counts.im.size < 2:
        raise FitError("one intensity level cannot give a curve; add levels")
    counts.intervals.require_overlap()


def _probit(x: Floats, failed: Floats, survived: Floats) -> Floats:
    """Each row's intercept and slope, or NaN, by Newton's method on a concave log-likelihood."""
    powers = np.array([np.ones_like(x), x, x * x])
    lines, going = np.zeros((len(failed), 2)), list(range(len(failed)))
    found = np.full(lines.shape, np.nan)
    for _ in range(100):
        if not going:
            break
        z = lines @ powers[:2]
        density = log_density(z)
        up, down = np.exp(density - log_ndtr(z)), np.exp(density - log_ndtr(-z))
        rising, falling = failed * up, survived * down
        curvatures = ((rising * (up + z) + falling * (down - z)) @ powers.T).tolist()
        gradients, rows, going = ((rising - falling) @ powers.T).tolist(), going, []
        for row in rows:
            (a, b, c), (p, q, _) = curvatures[row], gradients[row]
            if (determinant := a * c - b * b) <= 0:
                continue
            rise, turn = (c * p - b * q) / determinant, (a * q - b * p) / determinant
            intercept, slope = lines.item(row, 0) + rise, lines.item(row, 1) + turn
            # The next step would be this one's square.
            if abs(rise) + abs(turn) < 1e-5 * max(1.0, abs(slope)):
                found[row] = intercept, slope
            elif math.isfinite(rise + turn):
                lines[row] = intercept, slope
                going.append(row)
    return found


def chance_given_intensity(im: Floats, happened: Flags) -> Chance:
    """The fitted curve, or where there is none, straight lines through the observed fractions."""
    return chances_given_intensity(im, happened.astype(float), np.ones(im.size))[0]


def chances_given_intensity(im: Floats, failures: Floats, runs: Floats) -> list[Chance]:
    """The same for each row of `failures`, among so many `runs` at each intensity."""
    counts = tally(im, failures, runs, MANY_GROUPS)
    return [
        observed_chance(row) if isinstance(fit, str) else fit.cdf
        for row, fit in zip(counts.rows, fit_rows(counts), strict=True)
    ]


def observed_chance(counts: Counts) -> Chance:
    """Lines through the fractions. They start from zero, and stay level past the highest."""
    if counts.runs.min() < 2:  # a cloud, whose fractions are each 0 or 1
        counts = counts.grouped(FEW_GROUPS)
    levels, fractions = np.append(0.0, counts.im), np.append(0.0, counts.fractions)
    return lambda at: np.interp(at, levels, fractions)
