"""New Zealand's GeoNet files: V2A, and the uncorrected V1A."""

from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*Component\s+(\S+).*Accelerometer Axis"
RAW_SIGN = r"^\s*Raw readings in units of"
_COMPONENT = r"^\s*Component\s+(\S+)"
_FIRST_LINE = r"^\s*(?:un)?corrected accelerogram"
_HEADER_VALUES = 100  # 40 integers and 60 reals
_COUNTS, _STEP = slice(33, 36), 65  # of acceleration, velocity and displacement


def read(source: Source) -> list[Record]:
    if not source.find(SIGN, 20):
        source.need_processing("GeoNet V1A")
    parts = source.parts(_FIRST_LINE) or [source]
    if len(parts) < len(list(source.matches(_COMPONENT, None))):
        source.refuse("lacks the first line of a channel: it is edited; fetch the file again")
    return [_channel(part, len(parts) > 1) for part in parts]


def _channel(part: Source, several: bool) -> Record:
    values = part.numbers(part.locate(r"^(\s*-?\d+\b){10}\s*$", "its integer values")[0])
    if values.size < _HEADER_VALUES or not values[_COUNTS].min() >= 0:
        part.refuse("is truncated in its header; fetch the file again")
    count = part.need_number("Number of points", "its number of points")
    data = part.counted(values[_HEADER_VALUES:], max(values[_COUNTS].sum(), count))
    stated = part.find(r"(?:data at|intervals of)\s*(\d*\.\d+)\s*s")
    raw = bool(part.find(RAW_SIGN)) or not part.find(SIGN)
    unit = part.find(r"Acceleration:\s*peak\s*\S+\s+(\S+)") or "mm/s2"
    # The text rounds the step to three decimals, and the real header to four.
    record = part.record(
        data[: round(count)] * (part.need_number(RAW_SIGN, "the size of its unit") if raw else 1),
        values[_STEP] if values[_STEP] > 0 else float(stated or 0),
        part.find(rf"{RAW_SIGN}\s*[\d.]+\s*(\S+)") or unit,
        part.find(SIGN) or part.need(_COMPONENT, "its component"),
        several=several,
        uncorrected=raw or bool(part.find("uncorrected", 1)),
    )
    peak = part.find(r"Acceleration:\s*peak\s*(\S+)") if raw else ""
    return part.with_peak(record, peak, unit)
