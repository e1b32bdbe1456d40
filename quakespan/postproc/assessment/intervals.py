"""Intervals from resampling whole recordings."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.forks import in_parallel
from quakespan.postproc.demand.runs import Integers, Resample

FEWEST_RECORDINGS = 5
_BATCHES = 50
_FEWEST_DEFINED = 0.5  # of the resamples, for a number to have an interval
_MOST_BIAS = 0.5  # a normal score; beyond it, one end would rest on a single resample
_WIDEST = 0.7  # a dispersion; resamples that scatter more are not taken as lognormal

Interval = tuple[float, float]
Statistics = Callable[[Resample | None], Mapping[str, Floats]]


def resamples(strata: list[Integers], count: int, seed: int) -> Iterator[Resample]:
    """Each stratum of recordings keeps its size."""
    random, size = np.random.default_rng([seed, 1]), 1 + max(each.max() for each in strata)
    for number in range(count):
        drawn = np.concatenate([random.choice(each, each.size) for each in strata])
        yield Resample(np.bincount(drawn, minlength=size), number)


@dataclass(frozen=True)
class Spread:
    """The ends of intervals, along a first axis, beside the same numbers for the runs as they are.

    The resamples are summed on a coarser grid than the answer, so their ends are applied to it as
    changes. Where too few resamples give a number, its ends are not numbers.
    """

    base: Floats
    ends: Floats
    defined: Floats
    """The share of the resamples that give each number."""
    draws: Floats
    """Each resample's numbers, along a first axis."""

    def scaled(self, value: Floats) -> Floats:
        """For numbers that are positive. Zero gets no interval: no resample can move it."""
        known = (self.base > 0) & (value > 0)
        return self.ends * np.where(known, value / np.where(known, self.base, 1), np.nan)

    def each(self, value: Floats) -> Floats:
        """The resamples of a list of positive numbers, a row each."""
        return (
            self.draws.reshape(len(self.draws), value.size)
            * value
            / np.where(self.base > 0, self.base, 1)
        )

    def shifted(self, value: Floats, im: Floats, base_im: Floats) -> Floats:
        """For curves in intensity."""
        changes = np.apply_along_axis(
            lambda change: np.interp(np.log(im), np.log(base_im), change), -1, self.ends - self.base
        )
        return np.maximum(value + changes, 0)


def interval(ends: Floats) -> Interval | None:
    return (float(ends[0]), float(ends[1])) if np.isfinite(ends).all() else None


def ends_of(spreads: Mapping[str, Spread], name: str, value: Floats) -> Floats:
    return spreads[name].scaled(value) if name in spreads else np.full((2, *value.shape), np.nan)


def bootstrap(
    statistics: Statistics, strata: list[Integers], count: int, confidence: float, seed: int
) -> dict[str, Spread]:
    """Bias-corrected percentiles, or a lognormal's where wider, and widened for few recordings."""
    recordings = sum(each.size for each in strata)
    if not count or recordings < FEWEST_RECORDINGS:
        return {}
    base = statistics(None)

    def numbers(some: Sequence[Resample]) -> list[Mapping[str, Floats]]:
        found = []
        for resample in some:
            with suppress(FitError):
                found.append(statistics(resample))
        return found

    every, size = list(resamples(strata, count, seed)), math.ceil(count / _BATCHES)
    batches = in_parallel(partial(numbers, every[x : x + size]) for x in range(0, count, size))
    drawn = [each for batch in batches for each in batch]
    return {
        name: spread_of(value, [x[name] for x in drawn], recordings, confidence, count)
        for name, value in base.items()
    }


def spread_of(
    base: Floats, drawn: Sequence[Floats], recordings: int, confidence: float, count: int
) -> Spread:
    """`drawn` are the numbers of those of `count` resamples that gave any."""
    # A few harsh records give much of a rate, so its scatter is known less well than a normal one.
    freedom = min(recordings - 1, 3 + (recordings - 1) / 4)
    score = stdtrit(freedom, (1 + confidence) / 2) * np.sqrt(recordings / (recordings - 1))
    ordered = np.sort([*drawn, np.full(base.shape, np.nan)], axis=0)  # what is no number goes last
    defined = np.isfinite(ordered).sum(axis=0)
    under = np.sum(ordered < base, axis=0) + np.sum(ordered == base, axis=0) / 2
    bias = np.clip(ndtri((under + 0.5) / (defined + 1)), -_MOST_BIAS, _MOST_BIAS)
    tails = ndtr(np.add.outer([-score, score], 2 * bias))
    rank = np.clip(tails * (defined + 1) - 1, 0, np.maximum(defined - 1, 0))
    low, high = (np.take_along_axis(ordered, x(rank).astype(int), 0) for x in (np.floor, np.ceil))
    ends, other = low + (rank % 1) * (high - low), _lognormal_ends(base, ordered, score)
    ends = np.array([np.fmin(ends[0], other[0]), np.fmax(ends[1], other[1])])
    ends = np.where(defined >= _FEWEST_DEFINED * count, ends, np.nan)
    return Spread(base, ends, defined / count, np.array(drawn))


def _lognormal_ends(base: Floats, drawn: Floats, score: float) -> Floats:
    """No resample is harsher than the harshest record, but the truth can be. These allow for it."""
    positive = (base > 0) & ~np.any(drawn <= 0, axis=0)
    known = np.isfinite(drawn) & positive
    logs = np.log(np.where(known, drawn, 1)) - known * np.log(np.where(positive, base, 1))
    count = np.maximum(known.sum(axis=0), 1)
    bias = logs.sum(axis=0) / count
    scatter = np.sqrt(np.maximum(np.sum(logs**2, axis=0) / count - bias**2, 0))
    changes = np.multiply.outer([-score, score], scatter) - bias
    return np.where(positive & (scatter < _WIDEST), base * np.exp(np.clip(changes, -9, 9)), np.nan)
