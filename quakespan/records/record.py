"""One channel of ground acceleration."""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.textfile import storable

MOST_SAMPLES = 2_000_000
MOST_SECONDS = 3600.0
_COARSEST_STEP = 0.1  # s
_FINEST_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Record:
    """Acceleration in g at even steps of `dt` seconds, the first at time zero.

    Channels of one instrument in one earthquake share a `recording`.
    """

    name: str
    dt: float
    acceleration: Floats
    recording: str = ""
    vertical: bool = False
    synthetic: bool = False
    site: str = ""
    """Such as "rock" or "soil"."""
    magnitude: float = math.nan
    distance: float = math.nan
    """In km."""
    level: float | None = None
    """The one stripe that the record is run at; None for all."""
    scale: float = 1.0
    """Its factor in a cloud, which does not scale to an intensity."""
    component: str = ""
    """The channel, as its file calls it."""
    azimuth: float = math.nan
    """Of a horizontal channel's positive direction, in degrees clockwise from north."""
    notes: tuple[str, ...] = ()
    """Doubts that arose in reading or preparing it."""
    across: "Record | None" = None
    up: "Record | None" = None
    """The channels that shake a model in three dimensions along with this one."""
    vs30: float = math.nan
    earthquake: str = ""
    pulse: bool | None = None
    """Whether its velocity has a near-fault pulse; None if that is not known."""

    def __post_init__(self) -> None:
        try:
            values = np.array(self.acceleration, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{self.name}: the acceleration must be one row of numbers") from None
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", float(self.dt))
        object.__setattr__(self, "name", storable(self.name))
        object.__setattr__(self, "recording", storable(self.recording or self.name))
        if values.ndim != 1 or not 2 <= values.size <= MOST_SAMPLES:
            raise InputError(f"{self.name}: needs one row of 2 to {MOST_SAMPLES:,} samples")
        if not np.isfinite(values).all():
            first = np.flatnonzero(~np.isfinite(values))[0] + 1
            raise InputError(f"{self.name}: sample {first} is NaN or infinite; mend the record")
        if not _FINEST_STEP <= self.dt <= _COARSEST_STEP:
            raise InputError(
                f"{self.name}: a time step of {self.dt:g} s is not within {_FINEST_STEP:g} to "
                f"{_COARSEST_STEP:g} s; give it in seconds"
            )
        if self.duration > MOST_SECONDS:
            raise InputError(f"{self.name}: is longer than the limit of {MOST_SECONDS:g} s")

    def __setstate__(self, state: dict[str, Any]) -> None:
        state["acceleration"].flags.writeable = False
        self.__dict__.update(state)

    @property
    def npts(self) -> int:
        return self.acceleration.size

    @property
    def duration(self) -> float:
        return (self.npts - 1) * self.dt

    @property
    def pga(self) -> float:
        """Peak ground acceleration, in g."""
        return float(np.abs(self.acceleration).max())

    def remade(self, acceleration: Floats, **changes: Any) -> "Record":
        """The record with computed samples.

        They keep eight digits of the peak, so that the last bits of a numerical library seldom
        change the name of a run.
        """
        peak = float(np.abs(acceleration).max())
        digits = 8 - math.ceil(math.log10(peak)) if 0 < peak < math.inf else 0
        return replace(self, acceleration=np.round(acceleration, digits) + 0.0, **changes)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the motion, whatever its name."""
        motion = np.append(self.acceleration, self.dt).astype("<f8")
        others = [x.fingerprint if x else "-" for x in (self.across, self.up)]
        more = " ".join(others).encode() if self.across or self.up else b""
        return hashlib.sha256(motion.tobytes() + more).hexdigest()
