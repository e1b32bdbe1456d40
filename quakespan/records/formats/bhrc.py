"""Volume 1 files of Iran's Building and Housing Research Center."""

from quakespan.records.directions import azimuth_of
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*\*\s*VOL1DS"
_HEADER_LINES = 14  # seven of integers, and seven of reals


def read(source: Source) -> list[Record]:
    parts = source.parts(SIGN)
    return [_channel(part, len(parts) > 1) for part in parts]


def _channel(part: Source, several: bool) -> Record:
    last, units = part.locate(r"UNITS ARE SECONDS AND\s+(\S+)", "its units")
    count = part.need_number(r"NO\. OF POINTS\s*=", "its number of points")
    duration = part.need_number(r"DURATION\s*=", "its duration")
    label = part.need(r"^\s*COMP\s+(\S+)", "its component")
    bearing = part.find(rf"Azimuth.*\b{label[0]}\s+(\d+)") if label[0] in "LT" else ""
    return part.record(
        part.counted(part.numbers(last + 1 + _HEADER_LINES), count),
        1 / max(round(count / duration), 1),  # the rate is whole, and the duration rounded
        units[1],
        label,
        several=several,
        uncorrected=True,
        azimuth=azimuth_of(bearing),
    )
