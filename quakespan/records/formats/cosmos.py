"""The COSMOS format, version 1.20: volume 2 (V2c), and volume 1, which is also acceleration."""

import re

from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"\(Format v\d+\.\d+ with\s+\d+ text lines\)"
_DATA = r"^\s*(\d+)\s+(.*?)\s*(?:pts|points|samples)\b.*units\s*=\s*([^\s(,]+)"
_STEPS = {
    61: 1000,
    33: 1,
}  # real header values: 62 in milliseconds, and 34, as recorded, in seconds


def read(source: Source) -> list[Record]:
    parts = source.parts(SIGN)
    wanted = [part for part in parts if part.find("accel", 1)]
    if not wanted:
        source.refuse_quantity(source.find(r"(velocity|displacement|spectra)", 1) or "other data")
    return [_channel(part, n, len(wanted) > 1) for n, part in enumerate(wanted, 1)]


def _channel(part: Source, place: int, several: bool) -> Record:
    start, found = part.locate(_DATA, "its count of points")
    if found[3].lower().startswith("count"):
        part.refuse("holds raw counts; give the corrected acceleration file (V2c)")
    label = part.find(r"^Sta Chan[^:]*:\s*([^\s(]+)")
    station = part.find(r"Code:\s*(\S+)") or part.find(r"Statn No:\s*(\S+)")
    event = part.find(r"^Origin:(.*\d.*)") or part.lines[1]  # or it is "To be determined"
    number = part.find(r"^Sta Chan\s*(\d+)") or (str(place) if several else "")
    return part.record(
        part.counted(part.numbers(start + 1), int(found[1])),
        _step(part, start, int(found[1])),
        found[3],
        f"chan{number}" if number else label,
        several=several,
        uncorrected=bool(part.find("uncorrected", 1)),
        recording=re.sub(r"\s+", " ", f"{station} {event} {part.find('Location:(.*)')}").strip(),
        vertical=is_vertical(label),
        azimuth=azimuth_of(label),
    )


def _step(part: Source, start: int, count: int) -> float:
    """The step that agrees with the length, as processing may have resampled the record."""
    reals = part.numbers(part.locate("Real-header", "its real values")[0] + 1, "comment")
    length = re.search(r"approx\s*(\d+)", part.lines[start], re.IGNORECASE)
    for index, per_second in _STEPS.items():
        step = float(reals[index]) / per_second if index < reals.size else 0.0
        if step > 0 and (not length or abs(step * count - int(length[1])) <= 1 + step * count / 20):
            return step
    return part.refuse("has no time step (real value 62) that fits its length; fetch it again")
