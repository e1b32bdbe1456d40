"""Europe's files: the DYNA header of ESM, ITACA and AFAD, and the older ones of the last two."""

from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*SAMPLING_INTERVAL_S\s*:"
ITACA_SIGN = r"^\s*Time Increment \(s\)\s*:"
AFAD_SIGN = r"^\s*SAMPLING INTERVAL \(sec\)\s*:"


def read(source: Source) -> list[Record]:
    def field(key: str) -> str:
        return source.find(rf"^\s*{key}\s*:(.*)")

    kind = field("DATA_TYPE")
    if kind and (not kind.upper().startswith("ACC") or "SPECTR" in kind.upper()):
        source.refuse_quantity(kind)
    start = max(index for index, _ in source.matches(r"^\s*[A-Z][\w/^]*\s*:", 120)) + 1
    count = source.need_number(r"^\s*NDATA\s*:", "NDATA")
    place = (field("EVENT_ID") or field("EVENT_NAME"), field("NETWORK"), field("STATION_CODE"))
    record = source.record(
        source.counted(source.numbers(start), count, "NDATA"),
        source.need_number(SIGN, "its time step"),
        field("UNITS"),
        field("STREAM"),
        uncorrected=field("PROCESSING").lower().startswith(("none", "unprocessed")),
        recording=" ".join((*place, field("STREAM")[:2])) if all(place) else "",
    )
    return [record]


def read_itaca(source: Source) -> list[Record]:
    last, found = source.locate(r"(\w+) time series in\s+(\S+)", "its units")
    if not found[1].lower().startswith("acc"):
        source.refuse_quantity(found[1])
    count = source.need_number(r"Number of Data\s*:", "its number of data")
    place = (source.find(r"Station Code[^:]*:\s*(\S+)"), source.find(r"Event Date[^:]*:(.*)"))
    record = source.record(
        source.counted(source.numbers(last + 1), count),
        source.need_number(ITACA_SIGN, "its time step"),
        found[2],
        source.find(r"Orientation\s*:(.*)"),
        recording=" ".join(place).strip(),
    )
    return [record]


def read_afad(source: Source) -> list[Record]:
    last, found = source.locate(r"^\s*(?:[NEU]-[SWD]\s*)+$", "its columns (N-S, E-W, U-D)")
    labels = found[0].split()
    count = source.need_number(r"NUMBER OF DATA\s*:", "its number of data")
    dt = source.need_number(AFAD_SIGN, "its time step")
    unit = source.find(r"PGA VALUES\s*\((\S+)\)")
    values = source.numbers(last + 1)
    raw = bool(source.find("RAW PGA"))
    columns = {x: source.counted(values[n :: len(labels)], count) for n, x in enumerate(labels)}
    return [source.record(columns[x], dt, unit, x, several=True, uncorrected=raw) for x in labels]
