"""The strength that an elastic-perfectly-plastic oscillator needs (Zhang, section 6.6)."""

import math
from typing import NamedTuple

import numpy as np

from quakespan.errors import InputError
from quakespan.records.record import Record
from quakespan.records.spectra import subdivided

_STEPS_PER_CYCLE = 100
_MOST_STEPS = 2_000_000
_SCAN, _WEAKEST, _HALVINGS = 0.96, 0.005, 8


class Response(NamedTuple):
    """Energy is over the yield strength times the yield displacement, and `power` its rate."""

    ductility: float
    reversals: int
    """How often it yields in the direction opposite to its last yielding."""
    energy: float
    power: float


class Oscillator:
    """One oscillator under one record, integrated by central differences at any strength."""

    def __init__(self, record: Record, period: float, damping: float = 0.05) -> None:
        parts = math.ceil(_STEPS_PER_CYCLE * record.dt / period)
        motion = np.pad(record.acceleration, (1, math.ceil(period / record.dt)))
        if motion.size * parts > _MOST_STEPS:
            raise InputError(f"{record.name}: is too long for an oscillator of {period:g} s")
        self._motion, self._dt = subdivided(motion, parts).tolist(), record.dt / parts
        self._turn, self._damping = math.tau / period * self._dt, damping

    def elastic_strength(self) -> float:
        """In g."""
        return self.respond(1e9).ductility * 1e9

    def respond(self, strength: float) -> Response:
        """At a yield strength in g. Displacement is held as the force of an elastic spring."""
        drag = self._damping * self._turn
        keep, push = (1 - drag) / (1 + drag), self._turn**2 / (1 + drag)
        place = move = force = peak = flow = fastest = 0.0
        side = reversals = 0
        for ground in self._motion:
            move = keep * move - push * (force + ground)
            place += move
            force += move
            if force > strength or force < -strength:
                now = 1 if force > 0 else -1
                slip = abs(force) - strength
                force = now * strength
                flow += slip
                fastest = max(fastest, slip)
                reversals += now == -side
                side = now
            if place > peak or -place > peak:
                peak = abs(place)
        return Response(peak / strength, reversals, flow / strength, fastest / strength / self._dt)


def strength_ratio(
    record: Record, period: float, response: str, limit: float, damping: float = 0.05
) -> float:
    """F: the strength at which a response reaches a limit, over that needed to stay elastic.

    A response need not grow steadily as the strength falls, so the greatest such strength is taken.
    """
    oscillator = Oscillator(record, period, damping)
    elastic = oscillator.elastic_strength()

    def reaches(ratio: float) -> bool:
        return getattr(oscillator.respond(ratio * elastic), response) >= limit

    strong = 1.0
    while elastic and strong > _WEAKEST:
        weak = strong * _SCAN
        if reaches(weak):
            for _ in range(_HALVINGS):
                middle = (weak + strong) / 2
                weak, strong = (middle, strong) if reaches(middle) else (weak, middle)
            return (weak + strong) / 2
        strong = weak
    raise InputError(
        f"{record.name}: no oscillator of {period:g} s reaches {response} {limit:g}; lower it"
    )
