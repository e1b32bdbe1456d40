"""Maximum likelihood where a value is known only to lie above, below or between bounds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from quakespan.arrays import Flags, Floats
from quakespan.errors import FitError, InputError
from quakespan.postproc.distributions import Lognormal

HALF_A_RUN = 0.5
WIDEST_DISPERSION = 3.0
NO_MAXIMUM = "the likelihood has no clear maximum; add levels or records"
HARDLY_GROWS = "it hardly grows likelier with intensity; widen the levels or add records"
_EXACT = 1e-4  # the relative width that stands for an exact value
_FAR = 1e3  # a normal score that stands for infinity


class Intervals(NamedTuple):
    """Intensities between which a state was reached, from 0 to infinity, and how often."""

    lower: Floats
    upper: Floats
    weights: Floats

    @property
    def failing(self) -> float:
        """The lowest intensity by which the state has surely been reached."""
        return _first(self.upper, self.weights)

    @property
    def surviving(self) -> float:
        """The highest intensity that has surely been withstood."""
        return max(-_first(-self.lower, self.weights), 0.0)

    def require_overlap(self) -> None:
        failing, surviving = self.failing, self.surviving
        if np.isinf(failing):
            raise FitError(f"no run reaches it; add levels above {surviving:.3g}")
        if not surviving:
            raise FitError(f"every run reaches it; add levels below {failing:.3g}")
        if failing >= surviving:
            where = f"near {np.sqrt(failing * surviving):.3g}"
            raise FitError(f"fewer than two levels have mixed outcomes; add levels {where}")


def _first(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    place = np.searchsorted(np.cumsum(weights[order]), HALF_A_RUN)
    return float(values[order[place]]) if place < values.size else np.inf


def log_density(z: Floats) -> Floats:
    return -0.5 * z**2 - 0.5 * np.log(2 * np.pi)


def fit_censored(lower: ArrayLike, upper: ArrayLike) -> Lognormal:
    """The fragility of IDA curves, each of which reaches a state between two intensities.

    The two are equal where the intensity is known; `upper` is infinite for a curve that was
    stopped short of the state, and `lower` zero for one that reached it in its first run.
    """
    low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    if low.ndim != 1 or low.shape != high.shape or not low.size:
        raise InputError("a censored fit needs a lower and an upper intensity for each curve")
    if not np.all((low >= 0) & np.isfinite(low) & (high >= low) & (high > 0)):
        raise InputError("each upper intensity must be positive, and no less than its lower one")
    exact = _EXACT * (low == high)
    intervals = Intervals(low * (1 - exact), high * (1 + exact), np.ones(low.size))
    intervals.require_overlap()
    return fit_intervals([intervals])[0]


def fit_intervals(states: Sequence[Intervals]) -> list[Lognormal]:
    """Curves of one dispersion, by Newton's method on a log-likelihood that is concave."""
    lower, upper, weights = (np.concatenate(each) for each in zip(*states, strict=True))
    state = np.repeat(np.arange(len(states)), [each.lower.size for each in states])
    has_low, has_high = lower > 0, np.isfinite(upper)
    low, high = np.log(np.where(has_low, lower, 1)), np.log(np.where(has_high, upper, 1))
    middle = (low + high) / np.maximum(1.0 * has_low + has_high, 1)
    centres = np.bincount(state, weights * middle) / np.bincount(state, weights)
    spread = np.sqrt(np.average((middle - centres[state]) ** 2, weights=weights))
    ones = np.eye(len(states))[state]
    below, above = (np.column_stack([ones, x - centres[state]]) for x in (low, high))
    line = np.append(np.zeros(len(states)), 1 / max(spread, 0.02))
    for _ in range(100):
        a, b = np.where(has_low, below @ line, -_FAR), np.where(has_high, above @ line, _FAR)
        # Taken in the tail that holds the interval, the difference keeps its digits.
        near, far = log_ndtr(np.minimum(b, -a)), log_ndtr(np.minimum(a, -b))
        log_mass = near + np.log(np.maximum(-np.expm1(far - near), 1e-300))
        at_a, at_b = np.exp(log_density(a) - log_mass), np.exp(log_density(b) - log_mass)
        score = above * at_b[:, None] - below * at_a[:, None]
        curvature = (
            (score.T * weights) @ score
            + (above.T * (weights * b * at_b)) @ above
            - (below.T * (weights * a * at_a)) @ below
        )
        change = _step(curvature, weights @ score, line[-1])
        line += change
        if line[-1] < 0.1 / WIDEST_DISPERSION or np.abs(change).max() < 1e-6 * np.abs(line).max():
            break
    else:
        raise FitError(NO_MAXIMUM)
    if line[-1] < 1 / WIDEST_DISPERSION:
        raise FitError(HARDLY_GROWS)
    return [
        Lognormal(float(x), float(1 / line[-1])) for x in np.exp(centres - line[:-1] / line[-1])
    ]


def _step(curvature: Floats, gradient: Floats, precision: float) -> Floats:
    """Newton's step, shortened so that the last unknown, one over a dispersion, stays positive."""
    try:
        change = np.linalg.solve(curvature, gradient)
    except np.linalg.LinAlgError:
        raise FitError(NO_MAXIMUM) from None
    return change * (0.5 * precision / max(-change[-1], 0.5 * precision))


def censored_regression(design: Floats, y: Floats, beyond: Flags) -> tuple[Floats, Floats]:
    """Least squares in which the rows `beyond` are known only to be at least their `y` (Tobit).

    Returns the coefficients, and each row's squared residual, or its expectation.
    """
    known = np.column_stack([design, -y])[~beyond]
    moments = known.T @ known
    line = np.linalg.solve(moments[:-1, :-1], -moments[:-1, -1])
    squares = (y - design @ line) ** 2
    scatter = np.sqrt(squares[~beyond].mean())
    if not beyond.any() or scatter < 1e-6:
        return line, np.where(beyond, 0.0, squares)
    bounds, scaled = np.column_stack([design, -y])[beyond], np.append(line, 1.0) / scatter
    for _ in range(100):
        z = bounds @ scaled
        mills = np.exp(log_density(z) - log_ndtr(z))
        gradient = mills @ bounds - moments @ scaled
        curvature = moments + (bounds.T * (mills * (mills + z))) @ bounds
        gradient[-1] += len(known) / scaled[-1]
        curvature[-1, -1] += len(known) / scaled[-1] ** 2
        change = _step(curvature, gradient, scaled[-1])
        scaled += change
        if np.abs(change).max() < 1e-6 * np.abs(scaled).max():
            line = scaled[:-1] / scaled[-1]
            squares = (y - design @ line) ** 2
            squares[beyond] = (1 - z * mills) / scaled[-1] ** 2
            return line, squares
    raise FitError(NO_MAXIMUM)
