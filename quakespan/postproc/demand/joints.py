"""How equal quantiles of stripes are joined: by power laws between neighbours.

Outside the levels, the medians of the nearest two set the power. Below them it is at least one:
weak shaking leaves a bridge linear, or inside its gaps.
"""

from typing import NamedTuple

import numpy as np

from quakespan.arrays import Flags, Floats


class Places(NamedTuple):
    """Of some intensities, along a first axis of EDPs: the stripes on either side of each."""

    left: np.ndarray
    right: np.ndarray
    share: Floats
    """Of the way from the one to the other."""
    growth: Floats
    """The factor on a demand, outside the stripes."""


class Joints:
    """`known` has a row for each EDP, and tells the `levels` at which it has a stripe."""

    def __init__(self, levels: Floats, known: Flags, medians: Floats) -> None:
        self._logs = logs = np.log(levels)
        count, rows, index = levels.size, np.arange(len(known))[:, None], np.arange(levels.size)
        # A column for each gap between levels, and for each end.
        before, after = (
            np.full((len(known), count + 1), -1),
            np.full((len(known), count + 1), count),
        )
        before[:, 1:] = np.maximum.accumulate(np.where(known, index, -1), axis=1)
        after[:, -2::-1] = np.minimum.accumulate(np.where(known, index, count)[:, ::-1], axis=1)
        under, over = before < 0, after == count
        self._left, self._right = np.where(under, after, before), np.where(over, before, after)
        self._origin = logs[self._left]
        self._gap = np.where(under | over, np.inf, logs[self._right] - self._origin)
        low, high = medians[rows, self._left], medians[rows, self._right]
        rise = np.log(np.maximum(high, 1e-300)) - np.log(np.maximum(low, 1e-300))
        powers = np.where((low > 0) & (high > 0) & ~(under | over), rise / self._gap, 1.0)
        below, above = powers[rows, after[:, :1] + 1], powers[rows, before[:, -1:]]
        self._power = under * np.maximum(below, 1.0) + over * np.maximum(above, 0.0)

    def at(self, im: Floats) -> Places:
        log_im = np.log(im)
        gaps = np.searchsorted(self._logs, log_im, side="right")
        left, right, origin, gap, power = (
            each.take(gaps, axis=1)
            for each in (self._left, self._right, self._origin, self._gap, self._power)
        )
        past = log_im - origin
        growth = np.exp(np.minimum(power * past, 50), out=np.ones(past.shape), where=power != 0)
        return Places(left, right, past / gap, growth)


def between(low: Floats, high: Floats, share: Floats, rise: Floats | None = None) -> Floats:
    """By a power law; by a straight line where an end is zero, which no power law passes.

    `rise` is the logarithm of the ends' ratio, if that is at hand.
    """
    positive = low * high > 0
    if positive.all():
        return low * np.exp(share * (np.log(high / low) if rise is None else rise))
    if rise is None:
        rise = np.log(np.divide(high, low, out=np.ones(positive.shape), where=positive))
    straight = np.maximum(low + share * (high - low), 0)
    return np.where(positive, low * np.exp(share * (rise * positive)), straight)
