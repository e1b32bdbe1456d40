"""Volume 2 files of the California Strong Motion Instrumentation Program."""

from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*corrected accelerogram.*\bchan"
_ACCELERATION = r"(\d+)\s+points of accel\w* data equally spaced at\s*(\d*\.\d+)\s*sec(.*)"


def read(source: Source) -> list[Record]:
    parts = source.parts(SIGN)
    return [_channel(part, len(parts) > 1) for part in parts]


def _channel(part: Source, several: bool) -> Record:
    start, found = part.locate(_ACCELERATION, "its points of acceleration")
    values = part.counted(part.numbers(start + 1, "points of"), int(found[1]))
    number = part.need(r"\bchan\s*(\d+)", "its channel")
    label = part.find(r"\bchan\s*\d+\s*:\s*(\S+)")
    unit = part.find(r"equally spaced at.*(?:, in|units:)\s*([a-z/2]+)", start + 1)
    # The channels of a structure's array belong together only where they share a location.
    place = (part.find(r"accelerogram\s+(\S+)"), part.find(r"Location:(.*)", start))
    return part.record(
        values,
        float(found[2]),
        unit or "cm/s2",
        f"chan{number}",
        several=several,
        recording=" ".join(place).strip(),
        vertical=is_vertical(label),
        azimuth=azimuth_of(label),
    )
