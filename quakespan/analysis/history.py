"""From the histories of a run to its demands."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Floats
from quakespan.models.core.model import Model
from quakespan.models.core.responses import (
    Channel,
    Edp,
    Limit,
    Motion,
    Peak,
    PositivePeak,
    Signal,
    X,
    Y,
)
from quakespan.records.record import Record
from quakespan.store.runs import EdpColumn


def largest_name(group: str) -> str:
    return f"{group}_max"


def edp_columns(edps: Iterable[Edp]) -> dict[str, EdpColumn]:
    """The largest of each group, then each component's, group by group."""
    groups: dict[str, list[Edp]] = {}
    for edp in edps:
        groups.setdefault(edp.group, []).append(edp)
    columns = {
        largest_name(group): EdpColumn(each[0].unit, group, True, max(e.ceiling for e in each))
        for group, each in groups.items()
    }
    for edp in (edp for each in groups.values() for edp in each):
        columns[edp.name] = EdpColumn(edp.unit, edp.group, False, edp.ceiling)
    return columns


def own_causes(model: Model) -> dict[str, set[str]]:
    """For each EDP, the causes of collapse that limit the motion that it is the peak of."""
    limits = [(each.label, _watched(each.signal)) for each in model.collapse]
    found: dict[str, set[str]] = {}
    for edp in model.edps:
        is_peak = isinstance(edp.reduction, Peak | PositivePeak)
        watched = _watched(edp.signal) if is_peak else set()
        found[edp.name] = {label for label, channels in limits if channels <= watched}
    return found


def _watched(signal: Signal) -> set[Channel]:
    return {channel for channel, weight in signal.terms if weight}


def field_channels(model: Model) -> list[Channel]:
    """What draws the deformed soil and its pore pressure."""
    if model.subsoil is None:
        return []
    pressures = [cell.pressure for cell in model.subsoil.cells if cell.pressure]
    return [
        *(Motion(node, dof) for node in model.places for dof in (X, Y)),
        *(channel for signal in pressures for channel, _ in signal.terms),
    ]


class Filming(NamedTuple):
    """Motions to be noted about once an `interval`, since at every step they are too many."""

    channels: Sequence[Motion] = ()
    interval: float = 0.0


@dataclass(frozen=True)
class History:
    time: Floats
    channels: dict[Channel, Floats]
    ends: dict[Channel, Floats] = field(default_factory=dict)
    """The first and the last value of the `field_channels`, which are too many to follow."""
    film: dict[Motion, tuple[Floats, Floats]] = field(default_factory=dict)
    """The times and the values of what was filmed. They decide nothing."""

    def of(self, signal: Signal) -> Floats:
        return signal.history(self.channels)

    def ground(self, record: Record) -> Floats:
        """The record at these times."""
        return np.interp(
            self.time, np.arange(record.npts) * record.dt, record.acceleration, right=0
        )

    def is_finite(self) -> bool:
        return all(np.isfinite(values).all() for values in self.channels.values())

    def first_reached(self, limits: Iterable[Limit]) -> tuple[int, Limit] | None:
        """The earliest step at which any limit is reached, and that limit."""
        reached = [
            (int(steps[0]), limit)
            for limit in limits
            if (steps := np.flatnonzero(self.of(limit.signal) >= limit.value)).size
        ]
        return min(reached, key=lambda pair: pair[0], default=None)

    def through(self, step: int) -> "History":
        kept = slice(step + 1)
        channels = {key: each[kept] for key, each in self.channels.items()}
        return History(self.time[kept], channels, self.ends, self.film)

    def demands(self, edps: Iterable[Edp], shaking_ends: float) -> dict[str, float]:
        demands: dict[str, float] = {}
        for edp in edps:
            value = demands[edp.name] = edp.reduction.of(
                self.time, self.of(edp.signal), shaking_ends
            )
            largest = largest_name(edp.group)
            demands[largest] = float(np.maximum(value, demands.get(largest, value)))
        return demands
