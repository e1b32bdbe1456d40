"""What a scaled record becomes on its way into a model."""

from typing import NamedTuple

import numpy as np

from quakespan.analysis import procedure
from quakespan.models.commands import Argument, Command
from quakespan.models.model import Model
from quakespan.records.record import Record
from quakespan.records.site_response import Column, deconvolve
from quakespan.units import GRAVITY


class Excitation(NamedTuple):
    """The motion of the ground; under soil, that of a rock outcrop, twice the incident wave."""

    record: Record
    scale: float
    as_velocity: bool
    cutoff: float = 0.0
    """The frequency below which a surface record was deconvolved; 0 if it was not."""

    @property
    def samples(self) -> list[float]:
        """In g, or in g s as a velocity."""
        values = self.record.acceleration
        if self.as_velocity:
            return np.append(0.0, np.cumsum(values[1:] + values[:-1]) * self.record.dt / 2).tolist()
        # A Path series is zero at its last sample, so that sample is an added zero.
        return [*values.tolist(), 0.0]

    @property
    def options(self) -> tuple[str | float, ...]:
        """Rock that is left with a velocity keeps it, as stopping it would be a shock."""
        return ("-factor", self.scale * GRAVITY, *["-useLast"] * self.as_velocity)

    def series(self) -> Command:
        samples: tuple[Argument, ...] = ("-dt", self.record.dt, "-values", *self.samples)
        return Command("timeSeries", ("Path", procedure.SHAKING_TAG, *samples, *self.options))


def is_deconvolved(model: Model, record: Record) -> bool:
    return model.subsoil is not None and model.subsoil.deconvolves(record.site)


def excitation(model: Model, record: Record, scale: float) -> Excitation:
    if model.subsoil and is_deconvolved(model, record):
        column = Column.of(model.subsoil.column, model.subsoil.rock_impedance)
        found = deconvolve(record, scale, column)
        return Excitation(found.outcrop, 1.0, True, found.cutoff)
    return Excitation(record, scale, model.subsoil is not None)
