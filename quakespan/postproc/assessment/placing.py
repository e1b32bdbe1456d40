"""Where the next runs would tell the most, and whether any are needed."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from quakespan.arrays import Flags, Floats
from quakespan.errors import FitError
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.assessment.states_reached import reached
from quakespan.postproc.censored import log_density
from quakespan.postproc.counts import Counts, fit_counts
from quakespan.postproc.demand.completion import LADDER, Curves
from quakespan.postproc.demand.runs import Integers, Sample
from quakespan.postproc.hazard.curves import Hazard

SETTLED, NEGLIGIBLE = 0.2, 0.02
"""An error is small under this share of the sampling error, or under this share of the result."""
RAREST = 1e-5
"""A year. Shaking that is rarer is not searched for damage, nor a rate that is lower refined."""
_STRONGEST, _WEAKEST = 20.0, 1e-3
_OPENING_RATES = (1 / 25, 1 / 2000)
_OUTSIDE = 0.02  # of a result, on either side of the runs
_ROUNDS_A_PASS = 3  # through the slots
_SHORTEST, _FEWEST_ROUNDS = 8, 8  # a round has so many runs, if that leaves so many rounds
_AGAIN, _APART = 0.25, 0.5
_FEW = 3  # runs: that must reach a state, or that are sent to widen the range
_MOST_BLIND = 6  # runs of a slot, before any outcome is known
_GOLDEN = (5**0.5 - 1) / 2


def small_error(sampling: Floats) -> Floats:
    """The error from the placing under which each result is settled."""
    return np.maximum(SETTLED * sampling, NEGLIGIBLE)


class Slot(NamedTuple):
    """One model under one record, which the runs' `curve` numbers."""

    own: float
    """The record's intensity as it was recorded."""
    highest: float
    """That it may be scaled to."""
    tried: Sequence[float]
    """The levels of all its runs, finished or not."""
    waiting: Sequence[float] = ()
    """Those of them that are under way."""


class Errors(NamedTuple):
    """Standard errors of the result that is furthest from settled, as shares of it."""

    result: str
    placing: float
    sampling: float
    settled: bool

    @classmethod
    def worst(
        cls, names: Sequence[str], placing: Floats, sampling: Floats, collapse: int
    ) -> "Errors":
        """Of equal results, `collapse` is named: states that only it reaches are the same."""
        excess = placing / small_error(sampling)
        row = int(np.argmax(excess + 1e-6 * (np.arange(excess.size) == collapse)))
        return cls(names[row], float(placing[row]), float(sampling[row]), bool(excess[row] <= 1))


@dataclass
class _Forecast:
    """What one set's records may do: arrays have axes for results, records, levels and ways."""

    levels: Floats
    slots: Integers
    recording: Integers
    given: Floats
    sizes: Floats
    """What a run would show, for each result: its demand, as a rank among the ways."""
    weights: Floats
    fallen: Flags

    @cached_property
    def parts(self) -> Floats:
        """What each record adds to each result.

        Results take collapse from its fitted curve, which a record moves from any level.
        """
        fractions, given = self.fallen.mean(axis=(0, 2)), self.given.mean(axis=(1, 3))
        by_collapse = self.weights * (1 - given) / np.maximum(1 - fractions, 1e-9)
        fitted = by_collapse @ self._smoothing(fractions) - by_collapse
        moved = np.einsum("rlm,sl->srm", self.fallen - fractions[:, None], fitted)
        return np.einsum("srlm,l->srm", self.given, self.weights) + moved

    def _smoothing(self, fractions: Floats) -> Floats:
        """How the fitted chance of collapse at each level changes with the fraction at each."""
        try:
            records = np.full(fractions.size, len(self.slots))
            curve = fit_counts(Counts(self.levels, fractions * records, records))
        except FitError:
            return np.eye(fractions.size)
        z = np.log(self.levels / curve.median) / curve.dispersion
        slopes = np.exp(log_density(z)) * [np.ones(z.size), z]
        scores = slopes / np.maximum(ndtr(z) * ndtr(-z), 1e-300)
        return slopes.T @ np.linalg.pinv(scores @ slopes.T) @ scores

    @property
    def sampling(self) -> Floats:
        """The variance of each result from one choice of recordings to another."""
        centred = self.parts - self.parts.mean(axis=1, keepdims=True)
        together = self.recording[:, None] == np.unique(self.recording)
        return np.sum(np.einsum("srm,rg->sgm", centred, together) ** 2, axis=1).mean(axis=1)

    def gains(self, concern: Floats) -> Floats:
        """How much of the variance a run of each record at each level would take away."""
        parts = self.parts - self.parts.mean(axis=2, keepdims=True)
        others = parts.sum(axis=1, keepdims=True) - parts
        # What a run tells of the other records is too faint to be measured for one record alone.
        spread = np.maximum(self.given.var(axis=3), 1e-12)
        shared = np.einsum("srlm,srm->sl", self.given, others) / spread.sum(axis=1)
        own = [
            np.einsum("srlm,srm->srl", x, parts) / np.maximum(x.std(axis=3), 1e-6)
            for x in (self.given, self.sizes)
        ]
        told = np.maximum(*np.abs(own)) + np.abs(shared)[:, None] * np.sqrt(spread)
        return np.tensordot(concern, told**2, 1)


@dataclass
class Placer:
    """`runs` are the finished ones. With `falls`, the model has a way to collapse."""

    runs: Sample
    slots: Sequence[Slot]
    ask: Question
    falls: bool = True

    def choose(self, left: int) -> list[tuple[int, float]]:
        """A round of at most `left` runs, as slots and levels. The first is twice as long."""
        made = sum(len(each.tried) for each in self.slots)
        size = max(len(self.slots) / _ROUNDS_A_PASS, min(_SHORTEST, (made + left) / _FEWEST_ROUNDS))
        count = min(math.ceil(size) * (1 if made else 2), left)
        chosen: dict[tuple[int, float], None] = {}
        for slot, level in self._wishes() if count > 0 else ():
            if self._allowed(slot, np.array([level]))[0]:
                chosen[slot, level] = None
            if len(chosen) == count:
                break
        return list(chosen)

    def _wishes(self) -> Iterator[tuple[int, float]]:
        yield from self._openings()
        if self.runs.im.size:
            yield from self._widenings()
        if self.errors and not self.errors.settled:
            yield from self._most_telling()

    def _most_telling(self) -> Iterator[tuple[int, float]]:
        """A record that has a run under way is run again only far from it, and less gladly."""
        x = np.log(self._levels)

        def beside(level: float) -> Floats:
            return _AGAIN * -np.expm1(-(((x - np.log(level)) / _APART) ** 2))

        queue = []
        for each in self._forecasts:
            for slot, gains in zip(each.slots.tolist(), each.gains(self._concern), strict=True):
                gains = gains * self._allowed(slot, self._levels)
                gains *= np.prod([beside(level) for level in self.slots[slot].waiting], axis=0)
                queue.append((-gains.max(), slot, gains))
        heapq.heapify(queue)
        while queue[0][0] < 0:
            _, slot, gains = queue[0]
            yield slot, (level := float(self._levels[gains.argmax()]))
            gains = gains * beside(level)
            heapq.heapreplace(queue, (-gains.max(), slot, gains))

    def _allowed(self, slot: int, levels: Floats) -> Flags:
        _, highest, tried, _ = self.slots[slot]
        near = np.abs(np.log(levels[:, None] / np.array(tried))) < 0.05
        return (levels <= highest * (1 + 1e-9)) & ~near.any(axis=1)

    def _rung(self, level: float, highest: float = np.inf) -> float:
        rungs = LADDER[: max(np.searchsorted(LADDER, highest, side="right"), 1)]
        return float(rungs[np.abs(np.log(rungs / level)).argmin()])

    @cached_property
    def _hazards(self) -> list[Hazard]:
        return [x for x in (self.ask.hazard, *(each.hazard for each in self.ask.sets)) if x]

    def _at_rate(self, rate: float) -> float:
        """The level that is exceeded so often; or nearly as often as any."""
        rates = np.max([each.rate(LADDER) for each in self._hazards], axis=0)
        return float(LADDER[np.sum(rates[:-1] > min(rate, 0.7 * rates[0]))])

    @cached_property
    def _usual(self) -> float:
        return float(np.median([each.own for each in self.slots]))

    @cached_property
    def _range(self) -> tuple[float, float]:
        """That runs may be placed in."""
        strongest = min(max(_STRONGEST, 10 * self._usual), max(x.highest for x in self.slots))
        if not self._hazards:
            return self._usual / 300, min(15 * self._usual, strongest)
        lowest = max(min(each.lowest for each in self._hazards), _WEAKEST)
        return lowest / 1.13, max(min(self._at_rate(RAREST * _OUTSIDE / 2), strongest), 4 * lowest)

    def _openings(self) -> Iterator[tuple[int, float]]:
        """Of the slots that have no finished run, spread over the levels that usually matter."""
        low, high = self._usual / 4, self._usual * 3
        if self._hazards:
            low, high = map(self._at_rate, _OPENING_RATES)
        high = min(max(high, 4 * low), self._range[1])
        low = min(max(low, high / 20), high / 4)
        untold = np.setdiff1d(np.arange(len(self.slots)), self.runs.curve).tolist()
        for turn in range(1 if self.runs.im.size else _MOST_BLIND):
            for slot in untold:
                _, highest, tried, waiting = self.slots[slot]
                if (failed := len(tried) - len(waiting)) < 2 and len(waiting) <= turn:
                    place = (0.5 + _GOLDEN * (slot + turn * len(self.slots))) % 1
                    yield slot, self._rung(low * (high / low) ** place / 2**failed, highest)

    def _widenings(self) -> Iterator[tuple[int, float]]:
        """Runs under or over all the others, where a result rests on shaking there."""
        runs, (weakest, strongest) = self.runs, self._range
        coming = [level for each in self.slots for level in each.waiting]
        low, high = min([runs.im[0], *coming]), max([runs.im[-1], *coming])
        counts = self._reached(runs.demands, runs.collapsed)[: self.ask.collapse_row + self.falls]
        lower = runs.im[0] / 2 if np.any(np.sum(1 - counts, axis=1) < _FEW) else low
        higher = runs.im[-1] * 1.6 if np.any(np.sum(counts, axis=1) < _FEW) else high
        if self._hazards:
            higher = max(min(higher, self._at_rate(RAREST)), high)
        order = list(range(len(self.slots)))
        if self._forecasts:
            harsh = {
                slot: part
                for each in self._forecasts
                for slot, part in zip(each.slots, each.given.mean(axis=(0, 2, 3)), strict=True)
            }
            order = sorted(map(int, harsh), key=lambda slot: -harsh[slot])
            under, over = self._outside()
            if np.interp(low, self._levels, under) > _OUTSIDE:
                lower = min(lower, low / 1.1, self._levels[np.argmax(under > 0.6 * _OUTSIDE) - 1])
                lower = min(lower, self._levels[0]) if under[0] > 0.6 * _OUTSIDE else lower
            if np.interp(high, self._levels, over) > _OUTSIDE:
                enough = self._levels[np.sum(over[:-1] > 0.6 * _OUTSIDE)]
                higher = max(higher, high * 1.1, enough)
        if (level := self._rung(max(lower, weakest))) < low:
            yield from ((slot, level) for slot in order[:_FEW])
        if (level := self._rung(higher, strongest)) > high:
            fallen = set(runs.curve[runs.collapsed].tolist())
            able = [slot for slot in order if self.slots[slot].highest >= level]
            yield from ((slot, level) for slot in sorted(able, key=fallen.__contains__)[:_FEW])

    def _outside(self) -> tuple[Floats, Floats]:
        """The most that any result takes from under each level, and from over it."""
        if not self._hazards:  # there, a chance that is not yet none, or not yet all
            chances = np.mean([each.given.mean(axis=(1, 3)) for each in self._forecasts], axis=0)
            return chances.max(axis=0), np.max(1 - chances[chances[:, -1] > 0.2], 0, initial=0) / 10
        parts = np.sum([x.given.mean(axis=3).sum(axis=1) * x.weights for x in self._forecasts], 0)
        parts /= self._sizes[:, None]
        under = np.cumsum(parts, axis=1) - parts / 2
        return under.max(axis=0), (parts.sum(axis=1, keepdims=True) - under).max(axis=0)

    @cached_property
    def _levels(self) -> Floats:
        low, high = self.runs.im[0] / 2.5, self.runs.im[-1] * 2
        low, high = (
            min(max(low, self._range[0]), self.runs.im[0]),
            max(min(high, self._range[1]), self.runs.im[-1]),
        )
        first, last = np.searchsorted(LADDER, [low, high])
        first, weakest = max(min(first, last - 2), 0), np.searchsorted(LADDER, self._range[0])
        # Weak shaking is so frequent that a capacity's far tail can make it count.
        far = LADDER[weakest:first][::-1][3::6][::-1] if self._hazards else LADDER[:0]
        return np.append(far, LADDER[first : last + 1])

    def _reached(self, demands: dict[str, Floats], fallen: Flags) -> Floats:
        """The question's rows, and then the loss as a share of the replacement."""
        ask, rows = self.ask, reached(demands, fallen, self.ask)
        if not (ask.replacement and ask.hazard):
            return rows
        repairs = sum(
            np.tensordot(x.cost_increments, rows[ask.rows(x)], 1) * (1 + len(x.components)) / 2
            for x in ask.mechanisms
        )
        return np.concatenate(
            [rows, [np.where(fallen, 1, np.minimum(repairs / ask.replacement.mean, 1))]]
        )

    @cached_property
    def _forecasts(self) -> list[_Forecast]:
        """None while some set has too few runs that stand to say anything."""
        from scipy.stats import rankdata  # slow to import

        ask, levels, found = self.ask, self._levels, []
        edges = np.sqrt(np.append(levels[0] ** 3 / levels[1], levels[:-1] * levels[1:]))
        edges = np.append(edges, levels[-1] * 1.06)
        sites = np.char.lower(self.runs.site)
        groups = [(sites == x.site.lower(), x.weight, x.hazard or ask.hazard) for x in ask.sets]
        groups = [each for each in groups if each[0].any()] or [(sites == sites, 1, ask.hazard)]
        shares = [weight or np.unique(self.runs.curve[rows]).size for rows, weight, _ in groups]
        for (rows, _, hazard), share in zip(groups, shares, strict=True):
            runs = self.runs.take(np.flatnonzero(rows))
            if runs.collapsed.all():
                return []
            curves = Curves(runs, ask.leaders)
            ways = int(np.clip(3200 // curves.firsts.size, 16, 100))
            drawn = curves.completed(levels, ways, ask.seed)
            given = self._reached(drawn.demands, drawn.fallen)
            sizes = given.copy()
            for each in ask.mechanisms:
                demand = np.where(drawn.fallen, np.inf, drawn.demands[each.edp])
                sizes[ask.rows(each)] = rankdata(demand, axis=2)
            weights = hazard.between(edges).rate if hazard else np.diff(np.log(edges))
            weights = weights * share / sum(shares) / curves.firsts.size
            firsts = runs.take(curves.firsts)
            found.append(
                _Forecast(
                    levels, firsts.curve, firsts.recording, given, sizes, weights, drawn.fallen
                )
            )
        return found

    @cached_property
    def _totals(self) -> Floats:
        return np.sum([each.parts.sum(axis=1) for each in self._forecasts], axis=0)

    @cached_property
    def _sizes(self) -> Floats:
        """That errors are shares of. Without a hazard they are those of a log median already."""
        return (
            np.maximum(self._totals.mean(axis=1), RAREST)
            if self._hazards
            else np.ones(len(self._totals))
        )

    @cached_property
    def _errors(self) -> tuple[Floats, Floats, Floats]:
        """From the placing, from the sampling, and the first over what it may be."""
        sampling = np.sqrt(np.sum([each.sampling for each in self._forecasts], 0)) / self._sizes
        placing = self._totals.std(axis=1, ddof=1) / self._sizes
        return placing, sampling, placing / small_error(sampling)

    @property
    def _concern(self) -> Floats:
        """The weight of each result's variance. One that is settled counts for less."""
        return (np.minimum(self._errors[2], 1) / self._sizes) ** 2

    @cached_property
    def errors(self) -> Errors | None:
        if not self.runs.im.size or not self._forecasts:
            return None
        names, (placing, sampling, _) = [*self.ask.row_names, "the loss"], self._errors
        return Errors.worst(names, placing, sampling, self.ask.collapse_row)
