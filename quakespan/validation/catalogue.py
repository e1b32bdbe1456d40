"""All the benchmarks, by their ids."""

from collections.abc import Iterable

from quakespan.errors import InputError, suggest
from quakespan.validation import humboldt_bay
from quakespan.validation.rows import Row

_BENCHMARKS = humboldt_bay.BENCHMARKS


def validate(ids: Iterable[str] = ()) -> list[Row]:
    """The rows of some benchmarks, or of all."""
    wanted = list(dict.fromkeys(name.upper() for name in ids)) or list(_BENCHMARKS)
    for name in wanted:
        if name not in _BENCHMARKS:
            raise InputError(f'"{name}" is not a benchmark; {suggest(name, _BENCHMARKS)}')
    return [row for name in wanted for row in _BENCHMARKS[name]()]
