"""The channels that one instrument gave in one earthquake."""

from collections.abc import Iterable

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
