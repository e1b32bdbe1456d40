"""Channels that come with a clock time, and need not begin together."""

from dataclasses import dataclass, fields
from datetime import UTC, datetime, timedelta
from typing import Any

from quakespan.records.record import Record

_HARMLESS_CUT = 1.0  # s


def _fields(record: Record) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(Record)}


@dataclass(frozen=True, eq=False)
class Timed(Record):
    instrument: str = ""
    start: float = 0.0
    """In seconds since 1970."""

    @classmethod
    def of(cls, record: Record, instrument: str, start: float) -> "Timed":
        return cls(**_fields(record), instrument=instrument, start=start)


def begun_together(records: list[Record]) -> list[Record]:
    """The channels of an instrument that mostly overlap are one recording, cut to one start."""
    groups: dict[str, list[list[Timed]]] = {}
    for record in sorted((x for x in records if isinstance(x, Timed)), key=lambda x: x.start):
        own = groups.setdefault(record.instrument, [])
        if own and all(record.start - x.start < x.duration / 2 for x in own[-1]):
            own[-1].append(record)
        else:
            own.append([record])
    cut: dict[Record, Record] = {
        x: _from(x, group[-1].start) for own in groups.values() for group in own for x in group
    }
    return [cut.get(record, record) for record in records]


def _from(record: Timed, start: float) -> Record:
    late, known = start - record.start, _fields(record)
    known["acceleration"] = record.acceleration[round(late / record.dt) :]
    if record.recording == record.instrument:  # and not one that a suite table has named
        date = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=start)
        known["recording"] = f"{record.instrument} {date:%Y-%m-%d %H:%M:%S}"
    if late > _HARMLESS_CUT:
        known["notes"] += (f"The first {late:.0f} s are cut, to begin with the other channels",)
    return Record(**known)
