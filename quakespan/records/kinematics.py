"""The ground's velocity and displacement, and the measures that integrate its acceleration."""

import math

import numpy as np
import scipy  # its parts are slow to import, and load when first used

from quakespan.arrays import Floats
from quakespan.records.record import Record
from quakespan.units import GRAVITY

_DRIFT = 0.5


def integral(values: Floats, dt: float) -> Floats:
    return scipy.integrate.cumulative_trapezoid(values, dx=dt, initial=0)


def velocity(record: Record) -> Floats:
    """In m/s, from rest."""
    return integral(record.acceleration, record.dt) * GRAVITY


def displacement(record: Record) -> Floats:
    """In m, from rest."""
    return integral(velocity(record), record.dt)


def drifts(record: Record, kind: str) -> bool:
    """Whether much of the record's "PGV" or "PGD" is still there at its end."""
    motion = np.abs(velocity(record) if kind == "PGV" else displacement(record))
    return bool(motion[-1] > _DRIFT * motion.max())


def arias_intensity(record: Record) -> float:
    """In m/s."""
    return float(
        math.pi * GRAVITY / 2 * scipy.integrate.trapezoid(record.acceleration**2, dx=record.dt)
    )


def cumulative_absolute_velocity(record: Record) -> float:
    """In m/s."""
    return float(GRAVITY * scipy.integrate.trapezoid(np.abs(record.acceleration), dx=record.dt))


def significant_duration(record: Record, start: float, end: float) -> float:
    """The seconds between two shares of the Arias intensity."""
    build_up = integral(record.acceleration**2, record.dt)
    first, last = np.interp(np.array([start, end]) * build_up[-1], build_up, range(record.npts))
    return float((last - first) * record.dt)
