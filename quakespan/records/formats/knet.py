"""The ASCII files of Japan's K-NET and KiK-net: counts, with an offset that has to go."""

from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*Sampling Freq\(Hz\)"
# KiK-net numbers its borehole channels 1 to 3, and those at the surface 4 to 6.
_KIK_NET = {"1": "N-S", "2": "E-W", "3": "U-D", "4": "N-S", "5": "E-W", "6": "U-D"}


def read(source: Source) -> list[Record]:
    rate = source.need_number(SIGN, "its sampling frequency")
    count = rate * source.need_number(r"^\s*Duration Time\(s\)", "its duration")
    full_scale = source.need_number(r"^\s*Scale Factor", "its scale factor")
    full_count = source.need_number(r"^\s*Scale Factor.*/", "its scale factor")
    direction = source.need(r"^\s*Dir\.\s+(\S+)", "its direction")
    counts = source.numbers(source.locate(r"^\s*Memo", "Memo.")[0] + 1)
    counts = source.counted(counts, max(count, counts.size))  # the duration is in whole seconds
    borehole = direction in ("1", "2", "3")
    place = (source.find(r"Station Code\s+(\S+)"), source.find(r"Record Time(.*)"))
    record = source.record(
        (counts - counts.mean()) * full_scale / full_count,
        1 / rate,
        source.need(r"^\s*Scale Factor.*?\((.*?)\)", "its units"),
        _KIK_NET.get(direction, direction),
        uncorrected=True,
        name=source.path.name,
        recording=" ".join(place) + " borehole" * borehole,
        notes=["Recorded down a borehole, not at the surface"] * borehole,
    )
    return [record]
