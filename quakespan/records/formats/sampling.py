"""The time step of a column of times, and even steps from uneven ones."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records.record import MOST_SAMPLES

_STEPS = (0.005, 0.004, 0.0025, 0.002, 0.001)  # s
_LONGEST_BRIDGED = 0.1  # s; digitised film has a point at least at each peak of the trace


def even_step(times: Floats, place: Callable[[int], str]) -> float:
    """The step of times that are even but for rounding. `place` names a sample for an error."""
    if times.size < 2:
        raise InputError(f"{place(0)}: needs two or more samples")
    if not (sound := np.abs(times) < 1e15).all():
        raise InputError(f"{place(int(sound.argmin()))}: the time is NaN or too large; mend it")
    steps = np.diff(times)
    step = float(times[-1] - times[0]) / steps.size
    printed = (10.0**-n for n in range(7) if np.abs(times - times.round(n)).max() < 1e-9)
    rounding = next(printed, 0.0)
    slack = max(0.02 * step, 1.001 * rounding if rounding < 0.35 * step else 0.0)
    wander = np.abs(times - times[0] - step * np.arange(times.size))
    if step <= 0 or wander.max() > slack:
        usual = float(np.median(steps))
        at = int(np.abs(steps - usual).argmax())
        raise InputError(
            f"{place(at + 1)}: time is uneven: it goes from {times[at]:.8g} to {times[at + 1]:.8g}"
            f", where the usual step is {usual:.4g}; resample the record to even steps, or print "
            "its times with more digits"
        )
    # The shortest number that the times allow, so that 0.02 s is 0.02 s.
    short = (float(f"{step:.{digits}g}") for digits in range(1, 9))
    return next((x for x in short if abs(x - step) * steps.size <= slack), step)


def at_even_steps(
    times: Floats, values: Floats, place: Callable[[int], str]
) -> tuple[Floats, float, list[str]]:
    """The values, their step and any notes. Digitised points are joined by straight lines."""
    with suppress(InputError):
        return values, even_step(times, place), []
    steps = np.diff(times)
    if (steps < 0).any():
        at = int((steps < 0).argmax())
        raise InputError(
            f"{place(at + 1)}: time goes back from {times[at]:.8g} to {times[at + 1]:.8g}; mend it"
        )
    usual = float(np.median(steps)) if steps.size else 0.0
    step = next((x for x in _STEPS if x <= 1.001 * usual), _STEPS[-1])
    if not usual or not (count := np.ptp(times) / step + 1.001) <= MOST_SAMPLES:
        raise InputError(f"{place(0)}: its times stand still, or run far too long; mend them")
    notes = [f"Uneven samples are joined by straight lines, and read every {step:g} s"]
    if steps.max() > _LONGEST_BRIDGED:
        notes.append(f"A straight line bridges a gap of over {_LONGEST_BRIDGED:g} s in the samples")
    return np.interp(times[0] + step * np.arange(int(count)), times, values), step, notes
