"""New Zealand's GeoNet files: V2A, and the uncorrected V1A."""

from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*Component\s+(\S+).*Accelerometer Axis"
_FIRST_LINE = r"^\s*(?:un)?corrected accelerogram"
_HEADER_VALUES = 100  # 40 integers and 60 reals
_COUNTS, _STEP = slice(33, 36), 65  # of acceleration, velocity and displacement


def read(source: Source) -> list[Record]:
    parts = source.parts(_FIRST_LINE) or [source]
    return [_channel(part, len(parts) > 1) for part in parts]


def _channel(part: Source, several: bool) -> Record:
    values = part.numbers(part.locate(r"^(\s*-?\d+\b){10}\s*$", "its integer values")[0])
    if values.size < _HEADER_VALUES or not values[_COUNTS].min() >= 0:
        part.refuse("is truncated in its header; fetch the file again")
    count = part.need_number("Number of points", "its number of points")
    data = part.counted(values[_HEADER_VALUES:], max(values[_COUNTS].sum(), count))
    stated = part.find(r"data at\s*(\d*\.\d+)\s*sec")
    # The text rounds the step to three decimals, and the real header to four.
    return part.record(
        data[: round(count)],
        values[_STEP] if values[_STEP] > 0 else float(stated or 0),
        part.find(r"Acceleration:\s*peak\s*\S+\s+(\S+)") or "mm/s2",
        part.need(SIGN, "its component"),
        several=several,
    )
