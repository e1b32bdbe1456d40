"""What a user should know of some records before trusting numbers made from them."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from quakespan.cautions import SMALL, WRONG_UNITS, Caution, reworded
from quakespan.records.record import Record

_STRONGEST, _WEAKEST = 2.5, 0.002  # g
_SLOWEST = 0.25  # Hz; accelerations cross zero more often, even on the softest ground
_MOST_NAMED = 6


def listed(names: Iterable[str], most: int = _MOST_NAMED) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - most} more" * (len(unique) > most)
    return ", ".join(unique[:most]) + more


def doubts(record: Record) -> Iterator[tuple[str, str]]:
    """Each doubt, and the record's name with the figure that raises it."""
    peak = f"{record.name} ({record.pga:.3g} g)"
    if record.pga > _STRONGEST:
        yield (
            Caution(f"A peak over {_STRONGEST:g} g is implausible; check the units", WRONG_UNITS),
            peak,
        )
    if record.pga < _WEAKEST:
        yield (
            Caution(
                f"A peak under {_WEAKEST:g} g is implausible for strong motion; check the units",
                WRONG_UNITS,
            ),
            peak,
        )
    if spread := record.acceleration.std():
        frequency = np.diff(record.acceleration).std() / spread / record.dt / math.tau
        if frequency < _SLOWEST:
            text = Caution(
                "So smooth a motion may be velocity or displacement, or have a wrong time step",
                WRONG_UNITS,
            )
            yield text, record.name
    if record.synthetic:
        yield Caution("Synthetic records, which no instrument recorded", SMALL), record.name
    for note in record.notes:
        yield note, record.name


def record_cautions(records: Sequence[Record]) -> list[str]:
    """A sentence for each kind of doubt, naming the records."""
    found: dict[str, list[str]] = {}
    for record in records:
        for text, name in doubts(record):
            found.setdefault(text, []).append(name)
    return [reworded(text, f"{text}: {listed(names)}.") for text, names in found.items()]
