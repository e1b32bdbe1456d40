"""The channels that one instrument gave in one earthquake."""

from collections.abc import Iterable

from quakespan.records.record import Record


def by_recording(records: Iterable[Record]) -> list[list[Record]]:
    """The records in groups, in their order. A recording used at two levels makes two groups."""
    groups: dict[tuple[str, float | None], list[Record]] = {}
    for record in records:
        groups.setdefault((record.recording, record.level), []).append(record)
    return list(groups.values())


def horizontals(group: list[Record]) -> list[Record]:
    """The channels that give a recording its intensity."""
    return [record for record in group if not record.vertical] or group
