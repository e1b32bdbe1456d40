"""A check that a run does not make energy of its own."""

import numpy as np

from quakespan.analysis.history import History
from quakespan.arrays import Floats
from quakespan.models.model import Model
from quakespan.models.responses import Channel, Velocity
from quakespan.records.record import Record
from quakespan.units import GRAVITY

_ALLOWED_GAIN = 0.25  # of the work done; it covers the coarse sum below, and work done by gravity
_MOST_AMPLIFICATION, _SLOW = 10.0, 5.0  # a ratio of velocities; m/s


def velocities(model: Model) -> list[Channel]:
    return [Velocity(node, model.along) for node in model.all_masses]


def energy_flag(model: Model, record: Record, scale: float, history: History) -> str:
    """A structure that only stores and dissipates never has more kinetic energy than it was given.

    Both are relative to the ground, and along the shaking.
    """
    masses = np.array(list(model.all_masses.values()))
    speeds = np.array([history.channels[channel] for channel in velocities(model)])
    if model.subsoil:
        return _runaway(
            np.abs(speeds).max(initial=0), scale * GRAVITY * record.dt * record.acceleration
        )
    ground = scale * GRAVITY * history.ground(record)
    power = -ground * (masses @ speeds)
    work = np.append(0.0, np.cumsum(np.diff(history.time) * (power[1:] + power[:-1]) / 2))
    excess = masses @ speeds**2 / 2 - work
    if excess.max() <= _ALLOWED_GAIN * work.max():
        return ""
    return f"gains energy: {excess.max():.3g} kJ more than the ground gave ({work.max():.3g} kJ)"


def _runaway(speed: float, changes: Floats) -> str:
    """Soil holds so much energy that the balance would hide any fault in the bridge above it."""
    rock = np.abs(np.cumsum(changes)).max()
    if speed <= max(_MOST_AMPLIFICATION * rock, _SLOW):
        return ""
    return f"runs away: it moves at {speed:.3g} m/s, on rock that reaches {rock:.3g} m/s"
