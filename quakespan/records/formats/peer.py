"""PEER's AT2 files, in the header styles of the strong-motion, NGA-West1 and later databases."""

import re

from quakespan.records.formats.numerals import NUMBER
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

_NAMED = rf"NPTS\s*=\s*(\d+)\s*,?\s*DT\s*=\s*({NUMBER})(?![\d.]|,\d)"
_BARE = rf"^\s*(\d+)[\s,]+({NUMBER})\s+NPTS\s*,\s*DT"
SIGN = f"{_NAMED}|{_BARE}"
_UNITS = r"UNITS\s+(?:OF|ARE)\s*\(?([A-Z/^*2²]+(?:10)?)"
_TITLE = re.compile(r"(.*\d/\d.*),\s*([\w-]+)\s*,?\s*(?:\(.*)?")  # event, station, component
_VERTICAL_LABEL = r",\s*(UP|DWN|DOWN|V|VER|VRT|UD|Z)\s*(?:,?\s*\(.*)?$"
_VERTICAL_NAME = re.compile(r"[-_](UP|DWN|V)$", re.IGNORECASE)


def read(source: Source) -> list[Record]:
    last, found = source.locate(SIGN, "NPTS and DT")
    count, dt = (text for text in found.groups() if text)
    if quantity := source.find(r"(VELOCITY|DISPLACEMENT)\s+TIME", last):
        source.refuse_quantity(quantity)
    values = source.counted(source.numbers(last + 1), int(count), "NPTS")
    titles = (_TITLE.fullmatch(line[:200].strip()) for line in source.lines[:last])
    title = next(filter(None, titles), None)
    ending = _VERTICAL_NAME.search(source.path.stem)
    untitled = source.find(_VERTICAL_LABEL, last) or (ending[1] if ending else "")
    sequence = re.match(r"RSN\d+", source.path.stem, re.IGNORECASE)
    step = float(dt.upper().replace("D", "E"))
    if step <= 0:
        source.refuse(f"gives {dt} for its time step; mend DT")
    record = source.record(
        values,
        step,
        source.find(_UNITS, last),
        title[2] if title else untitled,
        recording=sequence[0].upper() if sequence else title[1] if title else "",
    )
    return [record]


def as_text(record: Record) -> str:
    """A record as an AT2 file, which says so if it is synthetic."""
    direction = f"{record.azimuth:03.0f}" if record.azimuth >= 0 else "H"
    values = [f"{value:15.7E}" for value in record.acceleration]
    lines = [
        f"{'SYNTHETIC ' * record.synthetic}RECORD PREPARED BY QUAKESPAN",
        f"{' '.join(record.recording.split())}, 0/0/0, {'UP' if record.vertical else direction}",
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS= {record.npts}, DT= {record.dt:.10g} SEC",
        *("".join(values[start : start + 5]) for start in range(0, len(values), 5)),
    ]
    return "\n".join(lines) + "\n"
