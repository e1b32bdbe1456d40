"""What the runs leave open between and beyond their levels, as a bending of the intensity axis.

In each resample, what the demand model puts at one intensity is taken to happen at another. The
two agree at every level that was run.
"""

from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats

_OUTSIDE = 0.7  # the dispersion of a distance from the levels
_BETWEEN = 0.4  # the bow's deviation, over the square of the gap that it spans
_WIDE = 0.7  # a gap, in log intensity
_FURTHEST = 2.5  # a normal score


@dataclass(frozen=True)
class Bend:
    """`z` has a standard normal score each for under, between and over the `levels`."""

    levels: Floats
    z: Floats
    bowed: bool

    def __call__(self, im: Floats) -> Floats:
        x, known, z = np.log(im), np.log(self.levels), np.clip(self.z, -_FURTHEST, _FURTHEST)
        under, over = np.minimum(x - known[0], 0), np.maximum(x - known[-1], 0)
        moved = x + under * np.expm1(_OUTSIDE * z[0]) + over * np.expm1(_OUTSIDE * z[2])
        if self.bowed:
            left = np.clip(np.searchsorted(known, x) - 1, 0, known.size - 2)
            gap = np.diff(known)[left]
            share = np.clip((x - known[left]) / gap, 0, 1)
            moved += _BETWEEN * z[1] * gap**2 / (1 + gap) * share * (1 - share)
            # Across a wide gap, what seems to happen at one end may happen nearer the other.
            moved += gap * (share ** np.exp(-z[1] * np.clip(gap - _WIDE, 0, 1)) - share)
        return np.exp(np.maximum.accumulate(moved))

    def curves(self, im: Floats, values: Floats) -> Floats:
        """Curves in intensity, as they then read."""
        moved, x = np.log(self(im)), np.log(im)
        rows = [np.interp(x, moved, row) for row in values.reshape(-1, x.size)]
        return np.array(rows).reshape(values.shape)


def scores_of(resample: int, seed: int) -> Floats:
    return np.random.default_rng([seed, 3, resample]).standard_normal(3)
