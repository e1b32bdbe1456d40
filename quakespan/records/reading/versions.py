"""The uncorrected and the corrected file of one channel."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from quakespan.records.formats.source import UNCORRECTED
from quakespan.records.record import Record

_BOTH = "The corrected file of this channel is given too, so its motion would count twice"
# What sets the names of the two apart: X.V1c and X.acc.V2c, or X_u.smc and X_a.smc.
_VERSION = re.compile(r"(\.acc)?\.(v[12][ac]?|raw)$|_[ua]\.smc$")


def _marks(path: Path, record: Record) -> set[tuple[str, ...]]:
    """A channel is known by its header, and by its file's name."""
    marks: set[tuple[str, ...]] = set()
    if record.recording != record.name:
        marks.add((_VERSION.sub("", record.recording.lower()), record.component))
    if _VERSION.search(name := path.name.lower()):
        marks.add((str(path.parent), _VERSION.sub("", name), record.component))
    return marks


class Corrected:
    """The corrected channels among some that were read."""

    def __init__(self, found: Iterable[tuple[Path, Record]]) -> None:
        self._marks = {
            m for path, x in found if UNCORRECTED not in x.notes for m in _marks(path, x)
        }

    def replaces(self, path: Path, record: Record) -> bool:
        return UNCORRECTED in record.notes and bool(self._marks & _marks(path, record))

    def kept(self, path: Path, record: Record, named: bool) -> list[Record]:
        """The record, unless its corrected version is there and it was not asked for by name."""
        if not self.replaces(path, record):
            return [record]
        return [replace(record, notes=(*record.notes, _BOTH))] if named else []
