"""How a demand moves along one record as the record is scaled.

Each demand is mapped, by a rising function that is fitted, to the logarithm of the intensity at
which a middling record would cause it. What a record is above or below the middling one is a
Gaussian Markov chain in log intensity. A zero, a broken part and a collapse only bound the chain.
The likelihood is that of whole records, so it holds however each run was chosen from those before.

Arrays have an axis each for EDPs, records, a record's runs, and sets of parameters, in that order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from quakespan.arrays import Flags, Floats
from quakespan.postproc.censored import log_density

# The map is straight, in log demand, between these quantiles of the demands.
_KNOTS = np.array([0, 0.05, 0.17, 0.33, 0.5, 0.67, 0.83, 0.95, 1])
_TOP = _KNOTS.size - 1  # the place of the largest demand; one further lies a broken part's range
_FAR = 1e3

# The parameters: the map's start; the logarithms of its pieces' widths; and the logarithms of the
# chain's scatter and of its rate of forgetting, each with two slopes in log intensity: one
# throughout, and one more in the strongest shaking, where a bridge may turn chaotic.
_WIDTHS, _SCATTER, _FORGETTING = slice(1, _TOP + 2), _TOP + 2, _TOP + 5
_EXPECTED = np.array([np.log(0.3), 0.1, 0.0, np.log(0.6), 0.3, 0.0])
_DOUBT = np.array([1.0, *[1.0] * (_TOP + 1), 0.8, 0.3, 0.6, 1.2, 0.6, 1.5])
_NUDGE, _STEPS = 1e-5, np.array([0, 0.03, 0.1, 0.3, 0.6, 1.0, 1.6])
_SWEEPS = 30
_MOST_FITTED = 3000  # runs


@dataclass(frozen=True)
class Scale:
    """Places one EDP's demands among the knots. An end that several runs share is a whole range."""

    logs: Floats
    floor: float | None
    roof: float | None
    ceiling: float
    falls: bool
    """Whether collapse lies past all its demands. If not, a collapse tells nothing of it."""

    @classmethod
    def of(cls, values: Floats, fallen: Flags, ceiling: float) -> Self:
        standing = np.sort(values[~fallen])
        least, most = standing[0], standing[-1]
        floor = least if least == 0 or np.sum(standing == least) > 1 else None
        roof = most if most >= ceiling or np.sum(standing == most) > 1 else None
        roof = None if roof == floor else roof
        free = standing[(standing != floor) & (standing != roof)]
        logs = np.log(np.maximum(free if free.size else standing[:1], 1e-300))
        return cls(np.quantile(logs, _KNOTS), floor, roof, ceiling, bool(fallen.any()))

    @property
    def end(self) -> int:
        """The place at which the bridge collapses."""
        return _TOP + (self.roof is not None)

    def places(self, values: Floats, fallen: Flags) -> tuple[Floats, Floats]:
        """The least and the greatest place that each run allows."""
        logs = np.log(np.maximum(np.where(fallen, 1.0, values), 1e-300))
        at = np.interp(logs, self.logs + 1e-12 * np.arange(_KNOTS.size), np.arange(_KNOTS.size))
        cases = [fallen, values == self.floor, values == self.roof]
        first = 0 if (~np.any(cases, axis=0)).any() else _TOP
        return (
            np.select(cases, [self.end if self.falls else -np.inf, -np.inf, _TOP], at),
            np.select(cases, [np.inf, first, self.end if self.falls else np.inf], at),
        )

    def demands(self, place: Floats, outside: Floats) -> Floats:
        """Past the demands that were seen, they are in proportion to intensity."""
        values = np.exp(np.interp(place, np.arange(_KNOTS.size), self.logs) + outside)
        values = np.minimum(np.where(values > 1e-200, values, 0), self.ceiling * (1 - 1e-9))
        if self.roof is not None:
            values = np.where(outside > 0, self.roof, values)
        return values if self.floor is None else np.where(outside < 0, self.floor, values)


class Fit(NamedTuple):
    likeliest: Floats
    information: Floats
    surprises: Floats
    """Of each run, given the record's lower ones."""
    likelihood: Floats
    """Its logarithm."""

    def take(self, edps: Sequence[int]) -> "Fit":
        return Fit(*(each[list(edps)] for each in self))


class Drawn(NamedTuple):
    """What an EDP may have been, with axes for records, levels and draws."""

    demands: Floats
    past_collapse: Floats
    """How far the chain is past the place of collapse."""


@dataclass(frozen=True)
class Chains:
    """`x` is the log intensity of each record's runs, rising, and padded with the last."""

    x: Floats
    made: Flags
    low: Floats
    high: Floats
    scales: Sequence[Scale]
    span: tuple[float, float, float]
    """Of `x`: the least, where strong shaking begins, and nearly the greatest."""

    @classmethod
    def of(
        cls, im: Floats, curve: np.ndarray, fallen: Flags, edps: Sequence[tuple[Floats, Scale]]
    ) -> Self:
        """`curve` numbers the records from 0, and `edps` are demands with their scales."""
        order = np.lexsort((im, curve))
        rows, logs = curve[order], np.log(im[order])
        columns = np.arange(rows.size) - np.searchsorted(rows, rows)
        x = np.full((rows[-1] + 1, columns.max() + 1), logs.min())
        made = np.zeros(x.shape, dtype=bool)
        x[rows, columns], made[rows, columns] = logs, True
        low, high = np.full((2, len(edps), *x.shape), np.inf) * np.reshape([-1, 1], (2, 1, 1, 1))
        for index, (values, scale) in enumerate(edps):
            ends = scale.places(values[order], fallen[order])
            low[index, rows, columns], high[index, rows, columns] = ends
        x = np.maximum.accumulate(x, axis=1)
        strong = np.quantile(np.log(im[fallen]), 0.1) if fallen.any() else np.quantile(logs, 0.7)
        span = float(logs.min()), float(strong), float(np.quantile(logs, 0.97))
        return cls(x, made, low, high, [scale for _, scale in edps], span)

    def take(self, edps: Sequence[int]) -> Self:
        rows, scales = list(edps), [self.scales[each] for each in edps]
        return replace(self, low=self.low[rows], high=self.high[rows], scales=scales)

    @cached_property
    def _start(self) -> Floats:
        """The map that pairs demands and intensities rank by rank, and a usual chain."""
        x, rows = np.sort(self.x[self.made]), []
        for low, high in zip(self.low[:, self.made], self.high[:, self.made], strict=True):
            middle = np.clip(low, -1, None) / 2 + np.clip(high, None, _TOP + 2) / 2
            middle[np.isinf(low) & np.isinf(high)] = _TOP
            shares = np.mean(middle[:, None] <= np.arange(_TOP + 2) - 1e-9, axis=0)
            knots = np.quantile(x, shares) + 0.3 * ndtri(np.clip(shares, 0.05, 0.95))
            rows.append([knots[0], *np.log(np.maximum(np.diff(knots), 0.02)), *_EXPECTED])
        return np.array(rows)

    def _mapped(self, places: Floats, fitted: Floats) -> Floats:
        pieces = np.clip(places[..., None] - np.arange(_TOP + 1), 0, 1)
        flat = pieces.reshape(len(places), -1, _TOP + 1) @ np.exp(fitted[:, _WIDTHS])
        found = (fitted[:, :1] + flat).reshape(*places.shape, -1)
        return np.where(np.isinf(places)[..., None], np.sign(places)[..., None] * _FAR, found)

    def _varying(self, x: Floats, fitted: Floats, which: int) -> Floats:
        """The scatter, or the rate of forgetting, at an `x` for each record."""
        low, strong, high = self.span
        x = np.clip(x, low, high)
        terms = np.column_stack([np.ones(x.size), x - (low + high) / 2, np.maximum(x - strong, 0)])
        return np.exp(terms @ fitted[:, which : which + 3])

    def _kept(self, start: Floats, end: Floats, fitted: Floats) -> Floats:
        """The correlation between two intensities of a record."""
        rate = self._varying((start + end) / 2, fitted, _FORGETTING)
        return np.exp(-rate * np.maximum(end - start, 1e-12)[:, None])

    def _bounds(self, fitted: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Each run's ends as normal scores, its scatter, and its correlation with the last."""
        x = self.x.T
        scatter = np.stack([self._varying(each, fitted, _SCATTER) for each in x], axis=2)
        kept = np.stack([self._kept(x[i - 1], x[i], fitted) * (i > 0) for i in range(len(x))], 2)
        low, high = (
            (self._mapped(each, fitted) - self.x[..., None]) / scatter
            for each in (self.low, self.high)
        )
        return low, high, scatter, kept

    def _filter(self, fitted: Floats) -> tuple[Floats, Floats]:
        """Each run's log likelihood and its surprise. A bounded run is followed by its moments."""
        low, high, scatter, kept = self._bounds(fitted)
        likelihood, surprise = np.zeros((2, *low.shape))
        mean, variance = np.zeros((2, *low[:, :, 0].shape))
        for run, made in enumerate(self.made.T):
            mean = kept[:, :, run] * mean
            deviation = np.sqrt(1 - kept[:, :, run] ** 2 * (1 - variance) + 1e-6)
            a, b = ((each[:, :, run] - mean) / deviation for each in (low, high))
            exact = self.low[:, :, run] == self.high[:, :, run]
            piece = np.clip(self.low[:, :, run], 0, _TOP - 1).astype(int)
            width = np.take_along_axis(fitted[:, _WIDTHS], piece[..., None], axis=1)
            density = log_density(a) + width - np.log(deviation * scatter[:, :, run])
            shift, left, bounded = a * exact[..., None], np.zeros(a.shape), ~exact & made
            density[bounded], shift[bounded], left[bounded] = _truncated(a[bounded], b[bounded])
            likelihood[:, :, run], surprise[:, :, run] = density * made[:, None], shift
            mean, variance = mean + deviation * shift, deviation**2 * left
        return likelihood[:, self.made], surprise[:, self.made]

    def fit(self) -> Fit:
        """By scoring, with the usual chain as a weak prior."""
        if (every := 1 + int(self.made.sum()) // _MOST_FITTED) > 1 and len(self.x) >= 20 * every:
            fewer = replace(self, x=self.x[::every], made=self.made[::every])
            return replace(fewer, low=self.low[:, ::every], high=self.high[:, ::every]).fit()
        fitted, size = self._start.copy(), _DOUBT.size
        nudges = _NUDGE * np.eye(size, size + 1, 1)
        for _ in range(40):
            likelihood, surprise = self._filter(fitted[..., None] + nudges)
            scores = (likelihood[..., 1:] - likelihood[..., :1]) / _NUDGE
            information = scores.transpose(0, 2, 1) @ scores + np.diag(_DOUBT**-2)
            slope = scores.sum(axis=1) - (fitted - self._start) / _DOUBT**2
            change = np.linalg.solve(information, slope[..., None])
            change /= np.maximum(np.abs(change).max(axis=1, keepdims=True), 1)
            tried = fitted[..., None] + change * _STEPS
            strayed = np.sum(((tried - self._start[..., None]) / _DOUBT[:, None]) ** 2, axis=1)
            merit = np.nan_to_num(self._filter(tried)[0].sum(axis=1), nan=-np.inf) - strayed / 2
            fitted = tried[np.arange(len(tried)), :, merit.argmax(axis=1)]
            if np.max(merit.max(axis=1) - merit[:, 0]) < 0.05:
                break
        return Fit(fitted, information, surprise[..., 0], merit.max(axis=1))

    def draw(self, fit: Fit, im: Floats, count: int, seed: int, scatters: bool) -> list[Drawn]:
        """So many ways in which each record may have gone through the levels `im`, given its runs.

        Each way has a map of its own, so that they differ as much as the runs leave open, and with
        `scatters` a scatter too. The scatter's slopes stay: drawn, they run wild far from the runs.
        """
        random, chain = np.random.default_rng([seed, 2]), fit.likeliest[..., None]
        alike = fit.surprises / np.maximum(np.linalg.norm(fit.surprises, axis=1), 1e-12)[:, None]
        values, vectors = np.linalg.eigh(np.where(np.eye(len(alike)), 1.0, alike @ alike.T))
        root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        evenly = ndtri((np.arange(count) + 0.5) / count)
        evenly /= evenly.std()

        def noise(rows: int) -> Floats:
            shuffled = random.permuted(np.tile(evenly, (len(root), rows, 1)), axis=2)
            return np.tensordot(root, shuffled, 1)

        size = _SCATTER + scatters
        covariance = np.linalg.inv(fit.information[:, :size, :size])
        fitted = _moved(chain, np.linalg.cholesky(covariance) @ noise(size))
        low, high, _, kept = self._bounds(fitted)
        at_runs = self._at_runs(low, high, kept, [noise(len(self.x)) for _ in range(_SWEEPS + 1)])
        rows, made = np.arange(len(self.x)), self.made.sum(axis=1)
        z, last, found = np.zeros_like(at_runs[:, :, 0]), np.full(rows.size, -_FAR), []
        for level in np.log(im):
            x = np.full(rows.size, level)
            passed = np.sum((self.x <= level + 1e-9) & self.made, axis=1)
            before, after = np.maximum(passed - 1, 0), np.minimum(passed, self.x.shape[1] - 1)
            newer = (passed > 0) & (self.x[rows, before] > last)
            z = np.where(newer[:, None], at_runs[:, rows, before], z)
            left = self._kept(np.where(newer, self.x[rows, before], last), x, chain)
            right = self._kept(x, self.x[rows, after], chain) * (passed < made)[:, None]
            mean, deviation = _between(z, left, at_runs[:, rows, after], right)
            z, last = mean + deviation * noise(rows.size), x
            found.append(level + z * self._varying(x, fitted, _SCATTER))
        mapped = np.stack(found, axis=2)
        return [_read(*each) for each in zip(self.scales, mapped, fitted, strict=True)]

    def _at_runs(self, low: Floats, high: Floats, kept: Floats, noises: list[Floats]) -> Floats:
        """The chains at the runs that only bound them, by Gibbs's sampling."""
        z = np.clip(0, low, high)
        bounded = (self.low != self.high) & self.made
        ahead = np.roll(kept * self.made[..., None], -1, axis=2)
        runs = range(self.x.shape[1])
        for sweep in range(_SWEEPS):
            for run in runs[:: 1 if sweep % 2 else -1]:
                edp, row = np.nonzero(bounded[:, :, run])
                here, after = (edp, row, run), (edp, row, (run + 1) % len(runs))
                mean, deviation = _between(z[edp, row, run - 1], kept[here], z[after], ahead[here])
                a, b = (low[here] - mean) / deviation, (high[here] - mean) / deviation
                chance = ndtr(noises[(sweep + 7 * run) % len(noises)][edp, row])
                z[here] = mean + deviation * _quantile(a, b, chance)
        return z


def _moved(likeliest: Floats, changes: Floats) -> Floats:
    """The map's knots move in proportion to the changes, and none passes the next."""
    widths = np.exp(likeliest[:, _WIDTHS]) * (1 + changes[:, _WIDTHS])
    knots = np.cumsum(np.concatenate([likeliest[:, :1] + changes[:, :1], widths], axis=1), axis=1)
    knots[:, : _TOP + 1] = np.minimum.accumulate(knots[:, _TOP::-1], axis=1)[:, ::-1]
    chain = np.repeat(likeliest[:, _SCATTER:], changes.shape[2], axis=2)
    chain[:, : changes.shape[1] - _SCATTER] += changes[:, _SCATTER:]
    return np.concatenate(
        [knots[:, :1], np.log(np.maximum(np.diff(knots, axis=1), 1e-4)), chain], 1
    )


def _between(before: Floats, left: Floats, after: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The mean and deviation of a chain between two values, given its correlations."""
    a, b, both = 1 - left**2, 1 - right**2, np.maximum(1 - (left * right) ** 2, 1e-300)
    return (left * b * before + right * a * after) / both, np.sqrt(a * b / both) + 1e-12


def _truncated(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Of a standard normal variable between two ends: the log of the chance, mean and variance."""
    near, far = log_ndtr(np.minimum(b, -a)), log_ndtr(np.minimum(a, -b))
    mass = near + np.log(np.maximum(-np.expm1(far - near), 1e-300))
    at_a, at_b = (np.exp(np.minimum(log_density(x) - mass, 30)) for x in (a, b))
    mean = np.clip(at_a - at_b, a, b)
    return mass, mean, np.clip(1 + a * at_a - b * at_b - mean**2, 0, 1)


def _quantile(a: Floats, b: Floats, chance: Floats) -> Floats:
    """Of a standard normal variable between two ends, found in the tail that keeps its digits."""
    side = np.where(a + b > 0, -1.0, 1.0)
    first, last = ndtr(side * a), ndtr(side * b)
    return np.clip(side * ndtri(np.clip(first + chance * (last - first), 1e-300, 1 - 1e-16)), a, b)


def _read(scale: Scale, mapped: Floats, fitted: Floats) -> Drawn:
    widths = np.exp(fitted[_WIDTHS])
    knots = np.vstack([fitted[:1], fitted[0] + np.cumsum(widths, axis=0)])
    place = sum(np.clip((mapped - knots[i]) / widths[i], 0, 1) for i in range(_TOP))
    outside = np.minimum(mapped - knots[0] + 1e-3, 0) + np.maximum(mapped - knots[_TOP] - 1e-3, 0)
    past = mapped - knots[scale.end] - 1e-3 if scale.falls else np.full(mapped.shape, -np.inf)
    return Drawn(scale.demands(np.asarray(place), np.clip(outside, -50, 50)), past)
