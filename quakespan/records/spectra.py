"""Elastic response spectra."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm
from scipy.signal import lfilter

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records.record import Record

SHORTEST_PERIOD, LONGEST_PERIOD = 0.001, 100.0
_SAMPLES_PER_CYCLE = 40  # a sampled peak is then at most 0.3 % low
_MOST_SUBSTEPS = 20  # beyond this, the oscillator just follows the ground


def oscillator(acceleration: Floats, dt: float, period: float, damping: float) -> Floats:
    """Pseudo-acceleration of a linear oscillator at each sample.

    Exact for ground acceleration that is linear between samples, and rises from zero during the
    step before the first (Nigam and Jennings 1969).
    """
    step = math.tau / period * dt
    # The state is pseudo-acceleration, its rate, the ground's acceleration and its change.
    rates = [[0, step, 0, 0], [-step, -2 * damping * step, -step, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    advance = expm(np.array(rates, dtype=float))
    free, new = advance[:2, :2], advance[:2, 3]
    old = advance[:2, 2] - new
    carry = np.array([-free[1, 1], free[0, 1]])
    numerator = [new[0], old[0] + carry @ new, carry @ old]
    return lfilter(numerator, [1.0, -np.trace(free), np.linalg.det(free)], acceleration)


def spectral_acceleration(record: Record, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """Pseudo-spectral acceleration in g, one value a period."""
    wanted = np.atleast_1d(np.asarray(periods, dtype=float))
    if not np.all((wanted >= SHORTEST_PERIOD) & (wanted <= LONGEST_PERIOD)):
        raise InputError(f"periods must lie between {SHORTEST_PERIOD:g} and {LONGEST_PERIOD:g} s")
    if not 0 <= damping < 1:
        raise InputError(f"damping = {damping:g}: must be a ratio from 0 to 1, such as 0.05")
    # Half a cycle of stillness lets a peak come after the record's end.
    motion = np.pad(record.acceleration, (1, math.ceil(wanted.max(initial=0) / 2 / record.dt) + 1))
    refined = {1: motion}
    peaks = []
    for period in wanted:
        parts = min(math.ceil(_SAMPLES_PER_CYCLE * record.dt / period), _MOST_SUBSTEPS)
        if parts not in refined:
            places = np.arange(motion.size * parts) / parts
            refined[parts] = np.interp(places, np.arange(motion.size), motion)
        peaks.append(np.abs(oscillator(refined[parts], record.dt / parts, period, damping)).max())
    return np.array(peaks)
