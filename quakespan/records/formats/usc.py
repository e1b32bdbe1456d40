"""The University of Southern California's Volume I (uncorrected) and Volume II files."""

from typing import Any

from quakespan.arrays import Floats
from quakespan.records.formats.source import Source
from quakespan.records.formats.volume1 import after_header
from quakespan.records.record import Record

SIGN = r"^\s*FILE\s+\d+\s+OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I\b"
_CORRECTED = r"^\s*CORRECTED ACCELEROGRAM"
_ACCELERATION = r"(\d+)\s+POINTS OF ACC\w* DATA EQUALLY SPACED AT\s*(\d*\.\d+).*UNITS\s+(\S+)"


def read(source: Source) -> list[Record]:
    if source.find(_CORRECTED, 1):
        parts = source.parts(_CORRECTED)
        return [_corrected(part, len(parts) > 1) for part in parts]
    source.need_processing("USC Volume I")
    parts = source.parts(SIGN)
    return [_uncorrected(part, len(parts) > 1) for part in parts]


def _corrected(part: Source, several: bool) -> Record:
    start, found = part.locate(_ACCELERATION, "its points of acceleration")
    values = part.counted(part.numbers(start + 1, "POINTS OF"), int(found[1]))
    return _record(part, values, float(found[2]), found[3], several)


def _uncorrected(part: Source, several: bool) -> Record:
    last, units = part.locate(r"UNITS ARE SEC AND\s+(\S+)", "its units")
    count = part.need_number(r"NO\. OF POINTS\s*=", "its number of points")
    values, step, notes = part.from_pairs(after_header(part, last), count)
    return _record(part, values, step, units[1], several, uncorrected=True, notes=notes)


def _record(
    part: Source, values: Floats, step: float, unit: str, several: bool, **fields: Any
) -> Record:
    label = part.need(r"^\s*COMP\s+(\S+)", "its component")
    top = part.locate(SIGN, "its volume")[0]
    date = " ".join("".join(part.lines[top + 2 : top + 3])[:60].split())  # its length follows it
    station = part.find(r"^\s*STATION\s+(\D*\d+)")
    # The files of a station's channels differ only in their suffixes.
    name = f"{part.path.name}_{label}" if several else part.path.name
    recording = f"{station} {date}" if station else part.path.name
    return part.record(values, step, unit, label, name=name, recording=recording, **fields)
