"""Baseline correction, filtering, resampling and rotation."""

import math
from fractions import Fraction

import numpy as np
import scipy  # its parts are slow to import, and load when first used
from numpy.polynomial.legendre import legvander

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records.kinematics import integral
from quakespan.records.record import MOST_SAMPLES, Record
from quakespan.records.spectra import MOST_SKEW, common_samples

HIGHEST_DEGREE = 6
_POLES = 4


def without_drift(motion: Floats, degree: int = 1) -> Floats:
    """Less the polynomial that leaves the ground at rest where it began, and moves it least."""
    if degree == 0:
        return motion - integral(motion, 1.0)[-1] / (motion.size - 1)
    step = 1 / (motion.size - 1)
    curves = np.vstack([legvander(np.linspace(-1, 1, motion.size), degree).T, motion])
    speeds = integral(curves, step)
    places = integral(speeds, step)
    ends = np.array([speeds[:, -1], places[:, -1]])
    weights = np.linalg.lstsq(ends[:, :-1], ends[:, -1], rcond=None)[0]
    if (free := scipy.linalg.null_space(ends[:, :-1])).size:
        left = places[-1] - weights @ places[:-1]
        weights += free @ np.linalg.lstsq(places[:-1].T @ free, left, rcond=None)[0]
    return motion - weights @ curves[:-1]


def correct_baseline(record: Record, degree: int = 1) -> Record:
    """Removes a polynomial, so that velocity ends at zero; from degree 1, displacement too."""
    if degree not in range(HIGHEST_DEGREE + 1):
        raise InputError(f"degree = {degree}: must be a whole number from 0 to {HIGHEST_DEGREE}")
    return record.remade(without_drift(record.acceleration, degree))


def band_pass(record: Record, low: float | None = None, high: float | None = None) -> Record:
    """Keeps what lies above `low` and below `high`, in Hz, with no shift in phase.

    A four-pole Butterworth filter runs forwards and backwards, so a corner's amplitude is halved.
    """
    corners = {kind: x for kind, x in (("highpass", low), ("lowpass", high)) if x is not None}
    if not corners or (low and high and low >= high):
        raise InputError("a filter needs a low corner, a high one, or both with the low first")
    nyquist = 0.5 / record.dt
    if not all(0.005 <= corner < nyquist for corner in corners.values()):
        raise InputError(
            f"{record.name}: a filter's corners must be from 0.005 Hz to under {nyquist:g} Hz, "
            "half its sampling rate"
        )
    pad = min(math.ceil(_POLES / min(corners.values()) / record.dt), MOST_SAMPLES)
    motion = np.pad(without_drift(record.acceleration, 0) if low else record.acceleration, pad)
    for kind, corner in corners.items():
        sections = scipy.signal.butter(_POLES, corner, kind, fs=2 * nyquist, output="sos")
        motion = scipy.signal.sosfilt(sections, scipy.signal.sosfilt(sections, motion)[::-1])[::-1]
    motion = motion[pad:-pad]
    # What the filter spread beyond the record's ends is cut off, which would leave a drift.
    return record.remade(without_drift(motion) if low else motion)


def resample(record: Record, dt: float) -> Record:
    """At another time step. Frequencies that a longer step cannot hold are filtered out first."""
    if not dt > 0 or record.duration / dt >= MOST_SAMPLES:
        raise InputError(f"{record.name}: dt = {dt:g} is not positive, or far too short")
    ratio = Fraction(record.dt / dt).limit_denominator(10_000)
    if not math.isclose(ratio, record.dt / dt, rel_tol=1e-5):
        raise InputError(f"{record.name}: cannot go from {record.dt:g} to {dt:g} s; round the step")
    if ratio == 1:
        return record
    motion = scipy.signal.resample_poly(
        record.acceleration, *ratio.as_integer_ratio(), window=("kaiser", 8.0)
    )
    return record.remade(motion, dt=dt)


def rotate(first: Record, second: Record, azimuth: float) -> tuple[Record, Record]:
    """The motion along `azimuth` (degrees clockwise from north), and a quarter turn clockwise."""
    for record in (first, second):
        if record.vertical or math.isnan(record.azimuth):
            raise InputError(
                f"{record.name}: does not state a horizontal direction; give its azimuth in a "
                "suite table"
            )
    if abs((second.azimuth - first.azimuth) % 180 - 90) > MOST_SKEW:
        raise InputError(
            f"{first.name} and {second.name} point to {first.azimuth:g} and {second.azimuth:g} "
            "degrees, not at right angles; give their azimuths in a suite table"
        )
    turns = np.radians([first.azimuth - azimuth, second.azimuth - azimuth])
    projection = np.column_stack([np.cos(turns), np.sin(turns)])
    motions = np.linalg.solve(projection, np.array(common_samples(first, second)))
    along, across = (
        first.remade(
            motion,
            name=f"{first.recording}_{axis}",
            component=axis,
            azimuth=(azimuth + turn) % 360,
            synthetic=first.synthetic or second.synthetic,
            notes=tuple(dict.fromkeys(first.notes + second.notes)),
        )
        for motion, axis, turn in zip(motions, ("longitudinal", "transverse"), (0, 90), strict=True)
    )
    return along, across
