"""Uncorrected files in the Volume 1 layout of CSMIP, which Chile's RENADIC also writes."""

import re

from quakespan.arrays import Floats
from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*uncorrected accelerogram data"
_EVEN = (
    r"^\s*\d+\s+(?:accelerogram points at\s*(?P<rate>[1-9]\d*(?:\.\d*)?)\s*pts/sec"
    r"|points of accel\w* data equally spaced at\s*(?P<step>\d*\.\d+))"
)
_REALS = 50
_TIME_CODE = "INTC"  # a channel of RENADIC's recorders that has no sensor
_A_PIECE = "RENADIC gave this motion in parts (parte1, parte2), and each is read by itself"


def read(source: Source) -> list[Record]:
    source.need_processing("RENADIC V1" if source.find("RENADIC", 13) else "CSMIP V1")
    parts = source.parts(SIGN)
    if not (sensors := [part for part in parts if _label(part).upper() != _TIME_CODE]):
        source.refuse_quantity("a time code")
    return [_channel(part, len(parts) > 1) for part in sensors]


def _label(part: Source) -> str:
    return part.find(r"^\s*chan\s*\d+\s*:\s*([^\s(]+)")


def _channel(part: Source, several: bool) -> Record:
    last, units = part.locate(r"UNITS OF UNCOR \w+ (?:ARE SEC AND|IS)\s+(\S+)", "its units")
    count = part.need_number(r"NO\. OF POINTS\s*=", "its number of points")
    notes: list[str] = []
    if even := next(part.matches(_EVEN, 60), None):
        values = part.counted(part.numbers(even[0] + 1), count)
        step = 1 / float(even[1]["rate"]) if even[1]["rate"] else float(even[1]["step"])
    else:
        values, step, notes = part.from_pairs(after_header(part, last), count)
    number = part.need(r"^\s*chan\s*(\d+)", "its channel")
    top = part.locate(r"^\s*STATION (?:NO|ID)", "its station")[0]
    named = re.match(r"\d\S+", part.lines[top - 1])  # as the corrected file names the recording
    place = {"recording": f"{named[0]} {part.find('Location:(.*)', 13)}".strip()} if named else {}
    record = part.record(
        values,
        step,
        units[1],
        f"chan{number}",
        several=several,
        uncorrected=True,
        vertical=is_vertical(_label(part)),
        azimuth=azimuth_of(_label(part)),
        notes=notes + [_A_PIECE] * bool(re.search(r"parte\d", part.path.stem, re.IGNORECASE)),
        **place,
    )
    return part.with_peak(record, part.find(r"\bMAX\s*=\s*(-?\d*\.\d+)\s*G\b", last + 1), "g")


def after_header(part: Source, text_line: int) -> Floats:
    """The numbers after the real header. The integers before it touch, and cannot be counted."""
    reals = (n for n, _ in part.matches(r"^[-+\d\s]*\.[-+\d\s.E]*$", 60) if n > text_line)
    return part.numbers(next(reals, len(part.lines)))[_REALS:]
