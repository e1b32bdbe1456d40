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
from scipy.special import ndtr, ndtri

from quakespan.arrays import Flags, Floats
from quakespan.postproc.demand.chain_likelihood import Likelihood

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

    def _terms(self, x: Floats) -> Floats:
        """That the logarithms of the scatter and of the rate of forgetting are linear in."""
        low, strong, high = self.span
        x = np.clip(x, low, high)
        return np.column_stack([np.ones(x.size), x - (low + high) / 2, np.maximum(x - strong, 0)])

    def _varying(self, x: Floats, fitted: Floats, which: int) -> Floats:
        """The scatter, or the rate of forgetting, at an `x` for each record."""
        return np.exp(self._terms(x) @ fitted[:, which : which + 3])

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

    @cached_property
    def _likelihood(self) -> Likelihood:
        earlier = np.roll(self.x, 1, axis=1)
        terms = (self._terms(x[self.made]) for x in (self.x, (earlier + self.x) / 2))
        ends = self.low[:, self.made], self.high[:, self.made]
        return Likelihood(self.made, self.x[self.made], ends, _TOP + 1, *terms)

    def _filter(self, fitted: Floats) -> tuple[Floats, Floats]:
        chain = fitted[:, _SCATTER:_FORGETTING], fitted[:, _FORGETTING:]
        return self._likelihood(fitted[:, :1], fitted[:, _WIDTHS], *chain)

    def fit(self) -> Fit:
        """By scoring, with the usual chain as a weak prior."""
        if (every := 1 + int(self.made.sum()) // _MOST_FITTED) > 1 and len(self.x) >= 20 * every:
            fewer = replace(self, x=self.x[::every], made=self.made[::every])
            return replace(fewer, low=self.low[:, ::every], high=self.high[:, ::every]).fit()
        fitted, size = self._start.copy(), _DOUBT.size
        nudges = _NUDGE * np.eye(size, size + 1, 1)
        shapes = (size, size), (int(self.made.sum()),), ()
        found = Fit(fitted, *(np.empty((len(fitted), *shape)) for shape in shapes))
        edps, chains = np.arange(len(fitted)), self
        for _ in range(40):
            now, start = fitted[edps, :, None], self._start[edps, :, None]
            likelihood, surprises = chains._filter(now + nudges)
            scores = (likelihood[..., 1:] - likelihood[..., :1]) / _NUDGE
            information = scores.transpose(0, 2, 1) @ scores + np.diag(_DOUBT**-2)
            slope = scores.sum(axis=1)[..., None] - (now - start) / _DOUBT[:, None] ** 2
            change = np.linalg.solve(information, slope)
            change /= np.maximum(np.abs(change).max(axis=1, keepdims=True), 1)
            tried = now + change * _STEPS
            strayed = np.sum(((tried - start) / _DOUBT[:, None]) ** 2, axis=1)
            merit = np.concatenate([likelihood[..., :1], chains._filter(tried[..., 1:])[0]], axis=2)
            merit = np.nan_to_num(merit.sum(axis=1), nan=-np.inf) - strayed / 2
            best = merit.argmax(axis=1)
            latest = tried[np.arange(edps.size), :, best], information, surprises, merit.max(axis=1)
            for whole, part in zip(found, latest, strict=True):
                whole[edps] = part
            if np.max(merit.max(axis=1) - merit[:, 0]) < 0.05 or not best.any():
                break
            if not best.all():  # one that took no step never will
                edps = edps[best > 0]
                chains = self.take(edps.tolist())
        return found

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
            back, forth, deviation = _pulls(left, right)
            z, last = back * z + forth * at_runs[:, rows, after] + deviation * noise(rows.size), x
            found.append(level + z * self._varying(x, fitted, _SCATTER))
        mapped = np.stack(found, axis=2)
        return [_read(*each) for each in zip(self.scales, mapped, fitted, strict=True)]

    def _at_runs(self, low: Floats, high: Floats, kept: Floats, noises: list[Floats]) -> Floats:
        """The chains at the runs that only bound them, by Gibbs's sampling."""
        z = np.clip(0, low, high)
        bounded = (self.low != self.high) & self.made
        ahead = np.roll(kept * self.made[..., None], -1, axis=2)
        runs = range(self.x.shape[1])
        fixed = []
        for run in runs:
            edp, row = np.nonzero(bounded[:, :, run])
            here = edp, row, run
            fixed.append((edp, row, low[here], high[here], _pulls(kept[here], ahead[here])))
        for sweep in range(_SWEEPS):
            for run in runs[:: 1 if sweep % 2 else -1]:
                edp, row, least, most, (back, forth, deviation) = fixed[run]
                if not edp.size:
                    continue
                mean = back * z[edp, row, run - 1] + forth * z[edp, row, (run + 1) % len(runs)]
                a, b = (least - mean) / deviation, (most - mean) / deviation
                chance = ndtr(noises[(sweep + 7 * run) % len(noises)][edp, row])
                z[edp, row, run] = mean + deviation * _quantile(a, b, chance)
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


def _pulls(left: Floats, right: Floats) -> tuple[Floats, Floats, Floats]:
    """From a chain's correlations with two values: their weights in its mean, and its deviation."""
    a, b, both = 1 - left**2, 1 - right**2, np.maximum(1 - (left * right) ** 2, 1e-300)
    return left * b / both, right * a / both, np.sqrt(a * b / both) + 1e-12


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
