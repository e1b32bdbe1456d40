"""The `[records.process]` table of a study file."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from quakespan.errors import InputError
from quakespan.records.cautions import listed
from quakespan.records.formats.source import UNCORRECTED
from quakespan.records.preparation.processing import (
    HIGHEST_DEGREE,
    band_pass,
    correct_baseline,
    resample,
    rotate,
)
from quakespan.records.record import Record
from quakespan.records.recordings import by_recording
from quakespan.schema import KeyFault, Table, Whole
from quakespan.units import Duration, Frequency

_PROCESSED = "Uncorrected records, which have had only the processing that was asked for"


class ProcessKeys(Table):
    baseline: Annotated[Whole, Field(ge=0, le=HIGHEST_DEGREE)] | None = None
    """The degree of a polynomial to take from the acceleration."""
    highpass: Frequency | None = None
    """The lower corner of a filter."""
    lowpass: Frequency | None = None
    """Its upper corner."""
    resample: Duration | None = None
    """A new time step."""
    azimuth: Annotated[float, Field(strict=True, ge=-360, le=360)] | None = None
    """The bridge's axis, in degrees clockwise from north, to rotate the records to."""

    @model_validator(mode="after")
    def _passes_a_band(self) -> Self:
        if self.highpass and self.lowpass and self.highpass >= self.lowpass:
            raise KeyFault("highpass", "must be below lowpass; what lies between them is kept")
        return self

    @property
    def corrects(self) -> bool:
        """Whether there is a filter or a baseline correction, which uncorrected files need."""
        return self.baseline is not None or bool(self.highpass or self.lowpass)

    def apply(self, records: list[Record]) -> tuple[list[Record], list[Record]]:
        """The records to run, and the transverse components that rotation sets aside."""
        records = [self.processed(record) for record in records]
        if self.azimuth is None:
            return records, []
        along, across = [], []
        for group in by_recording(records):
            if len(group) == 1 and group[0].synthetic:  # it has no direction
                along += group
            elif len(group) == 2:
                longitudinal, transverse = rotate(group[0], group[1], self.azimuth)
                along.append(longitudinal)
                across.append(transverse)
            else:
                raise InputError(
                    "rotation needs two horizontal components of each recording, and one has "
                    f"{len(group)}: {listed(x.name for x in group)}; pair them in a suite table"
                )
        return along, across

    def processed(self, record: Record) -> Record:
        if self.baseline is not None:
            record = correct_baseline(record, self.baseline)
        if self.highpass or self.lowpass:
            record = band_pass(record, self.highpass, self.lowpass)
        if UNCORRECTED in record.notes and (self.highpass or self.baseline is not None):
            notes = tuple(_PROCESSED if x == UNCORRECTED else x for x in record.notes)
            record = replace(record, notes=notes)
        return resample(record, self.resample) if self.resample else record
