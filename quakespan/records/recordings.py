"""The channels that one instrument gave in one earthquake."""

from collections.abc import Iterable
from dataclasses import replace

from quakespan.records.record import Record

_ROCK_VELOCITY = 760.0  # m/s; the Vs30 at which site class B begins


def site_of(vs30: float) -> str:
    return "rock" if vs30 >= _ROCK_VELOCITY else "soil"


def by_recording(records: Iterable[Record]) -> list[list[Record]]:
    """The records in groups, in their order. A recording used at two levels makes two groups."""
    groups: dict[tuple[str, float | None], list[Record]] = {}
    for record in records:
        groups.setdefault((record.recording, record.level), []).append(record)
    return list(groups.values())


def horizontals(group: list[Record]) -> list[Record]:
    """The channels that give a recording its intensity."""
    return [record for record in group if not record.vertical] or group


def with_other_channels(record: Record, channels: Iterable[Record]) -> Record:
    """With the first other horizontal of its recording, and the first vertical."""
    same = [x for x in channels if x.recording == record.recording and x.name != record.name]
    across, up = (next((x for x in same if x.vertical == way), None) for way in (False, True))
    return replace(record, across=across or record.across, up=up or record.up)
