"""The SMC format of the US Geological Survey."""

import math

from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = (
    r"^\s*\d ((?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER.*)\s*$"
)
_INTEGERS, _REALS = 48, 50
_FROM_VERTICAL, _AZIMUTH, _COUNT, _RATE = 12, 13, 16, _INTEGERS + 1
_HEADER_LINES = 16
_A_LINE = 8  # values
_UNDEFINED = 1e38


def read(source: Source) -> list[Record]:
    if "ACCELEROGRAM" not in (kind := source.find(SIGN)).upper():
        source.refuse_quantity(kind)
    first = source.locate(r"^(\s*-?\d+\b){8}\s*$", "its integer values", 13)[0]
    end = first + _HEADER_LINES
    top = Source(source.path, source.given, source.lines[:end], source.line_numbers[:end])
    header = top.numbers(first)
    if header.size != _INTEGERS + _REALS or not header[_COUNT] > 0:
        source.refuse("is truncated or edited in its header; fetch the file again")
    raw, even = "UNCORRECTED" in kind.upper(), 0 < header[_RATE] < _UNDEFINED
    if not (even or raw):
        source.refuse("time is uneven: it has no sampling rate; fetch the file again")
    if not even:
        source.need_processing("SMC")
    while end < len(source.lines) and source.lines[end].lstrip().startswith("|"):
        end += 1
    label = source.find(r"component\s*=\s*(\S+)", first)
    vertical = header[_FROM_VERTICAL] in (0, 180) or is_vertical(label)
    azimuth = header[_AZIMUTH] % 360 if 0 <= header[_AZIMUTH] <= 360 else azimuth_of(label)
    station = source.find(r"station\s*=(.*?)component", first)
    time = "-".join(f"{value:.0f}" for value in header[1:5])
    values, count = source.numbers(end), header[_COUNT]
    notes: list[str] = []
    if even:
        values, step = source.counted(values, count), 1 / header[_RATE]
    else:  # the count includes the times, and a line left over from digitising may follow
        values = values[: round(count)] if 0 < values.size - count <= _A_LINE else values
        values, step, notes = source.from_pairs(values, count / 2)
    record = source.record(
        values,
        step,
        "cm/s2",
        label,
        recording=f"{station} {time}" if station else "",
        vertical=vertical,
        azimuth=math.nan if vertical else float(azimuth),
        uncorrected=raw,
        notes=notes,
    )
    return [record]
