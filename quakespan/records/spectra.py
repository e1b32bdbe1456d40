"""Elastic response spectra."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records.record import Record

SHORTEST_PERIOD, LONGEST_PERIOD = 0.001, 100.0
MOST_SKEW = 5.0  # degrees by which a pair of components may miss a right angle
# PEER's spectra, on which hazard curves rest, take the peak of at least ten samples a cycle.
_SAMPLES_PER_CYCLE = 10
_FINE_SAMPLES_PER_CYCLE = 40  # the peak of a steady swing is then at most 0.3 % low
_MOST_SUBSTEPS = 20  # beyond this, the oscillator just follows the ground
_ANGLES = np.radians(np.arange(180))


def oscillator(acceleration: Floats, dt: float, period: float, damping: float) -> Floats:
    """Pseudo-acceleration of a linear oscillator at each sample.

    Exact for ground acceleration that is linear between samples, and rises from zero during the
    step before the first (Nigam and Jennings 1969).
    """
    from scipy.linalg import expm
    from scipy.signal import lfilter  # slow to import

    step = math.tau / period * dt
    # The state is pseudo-acceleration, its rate, the ground's acceleration and its change.
    rates = [[0, step, 0, 0], [-step, -2 * damping * step, -step, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    advance = expm(np.array(rates, dtype=float))
    free, new = advance[:2, :2], advance[:2, 3]
    old = advance[:2, 2] - new
    carry = np.array([-free[1, 1], free[0, 1]])
    numerator = [new[0], old[0] + carry @ new, carry @ old]
    return lfilter(numerator, [1.0, -np.trace(free), np.linalg.det(free)], acceleration)


def _responses(
    motion: Floats, dt: float, periods: ArrayLike, damping: float, fine: bool = False
) -> Iterator[Floats]:
    """An oscillator's response for each period, sampled finely enough to show its peak."""
    wanted = np.atleast_1d(np.asarray(periods, dtype=float))
    if wanted.ndim > 1 or not np.all((wanted >= SHORTEST_PERIOD) & (wanted <= LONGEST_PERIOD)):
        raise InputError(f"periods must lie between {SHORTEST_PERIOD:g} and {LONGEST_PERIOD:g} s")
    if not 0 <= damping < 1:
        raise InputError(f"damping = {damping:g}: must be a ratio from 0 to 1, such as 0.05")
    refined, ready = motion, 0
    samples = _FINE_SAMPLES_PER_CYCLE if fine else _SAMPLES_PER_CYCLE
    # Half a cycle of stillness lets a peak come after the record's end.
    rests = np.ceil(wanted / 2 / dt).astype(int) + 2
    padded = np.pad(motion, (1, rests.max(initial=0)))
    for period, rest in zip(wanted, rests, strict=True):
        parts = min(math.ceil(samples * dt / period - 1e-9), _MOST_SUBSTEPS)
        if parts != ready:
            refined, ready = subdivided(padded, parts), parts
        yield oscillator(refined[: (motion.size + rest) * parts], dt / parts, period, damping)


def subdivided(motion: Floats, parts: int) -> Floats:
    """The same straight lines between samples, at `parts` times the rate."""
    if parts == 1:
        return motion
    return np.interp(np.arange(motion.size * parts) / parts, np.arange(motion.size), motion)


def spectral_acceleration(
    record: Record, periods: ArrayLike, damping: float = 0.05, *, fine: bool = False
) -> Floats:
    """Pseudo-spectral acceleration in g, one value a period, as PEER computes it.

    `fine` also looks between the samples, where a short period's peak may be a few percent higher.
    """
    responses = _responses(record.acceleration, record.dt, periods, damping, fine)
    return np.array([max(response.max(), -response.min()) for response in responses])


def common_samples(first: Record, second: Record) -> tuple[Floats, Floats]:
    """Two components from their common start, the shorter filled out with stillness."""
    if not math.isclose(first.dt, second.dt, rel_tol=1e-6):
        raise InputError(f"{first.name} and {second.name} differ in time step; resample them")
    size = max(first.npts, second.npts)
    one, other = (np.pad(x.acceleration, (0, size - x.npts)) for x in (first, second))
    return one, other


def rotd50(first: Record, second: Record, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """The median over horizontal directions of Sa in g, from two components at right angles."""
    turn = (second.azimuth - first.azimuth) % 180
    if first.vertical or second.vertical or abs(turn - 90) > MOST_SKEW:
        raise InputError(f"{first.name} and {second.name} are not horizontal and at right angles")
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    pair = (_responses(x, first.dt, periods, damping) for x in common_samples(first, second))
    medians = []
    for one, other in zip(*pair, strict=True):
        points = np.array([one, other])
        radius = np.hypot(one, other)
        # A few far points give every direction a peak. None nearer than the least can raise one.
        few = points[:, [radius.argmax(), np.abs(one).argmax(), np.abs(other).argmax()]]
        least = np.abs(directions @ few).max(axis=1).min()
        far = points[:, radius >= least * (1 - 1e-9)]
        chunks = np.array_split(far, 1 + far.shape[1] // 20_000, axis=1)
        peaks = np.max([np.abs(directions @ chunk).max(axis=1) for chunk in chunks], axis=0)
        medians.append(np.median(peaks))
    return np.array(medians)
