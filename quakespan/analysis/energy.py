"""A check that a run does not make energy of its own."""

import numpy as np

from quakespan.analysis.history import History
from quakespan.models.model import Model
from quakespan.models.responses import Channel, Velocity
from quakespan.records.record import Record
from quakespan.units import GRAVITY

_ALLOWED_GAIN = 0.25  # of the work done; it covers the coarse sum below, and work done by gravity


def velocities(model: Model) -> list[Channel]:
    return [Velocity(node, model.along) for node in model.masses]


def energy_flag(model: Model, record: Record, scale: float, history: History) -> str:
    """A structure that only stores and dissipates never has more kinetic energy than it was given.

    Both are relative to the ground, and along the shaking.
    """
    masses = np.array(list(model.masses.values()))
    speeds = np.array([history.channels[channel] for channel in velocities(model)])
    ground = scale * GRAVITY * history.ground(record)
    power = -ground * (masses @ speeds)
    work = np.append(0.0, np.cumsum(np.diff(history.time) * (power[1:] + power[:-1]) / 2))
    excess = masses @ speeds**2 / 2 - work
    if excess.max() <= _ALLOWED_GAIN * work.max():
        return ""
    return f"gains energy: {excess.max():.3g} kJ more than the ground gave ({work.max():.3g} kJ)"
