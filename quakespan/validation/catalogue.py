"""All the benchmarks, by their ids."""

from collections.abc import Iterable

from quakespan.errors import InputError, suggest
from quakespan.validation import humboldt_bay, humboldt_bay_risk, nanyun
from quakespan.validation.rows import Row

_BENCHMARKS = dict(
    sorted(
        (humboldt_bay.BENCHMARKS | humboldt_bay_risk.BENCHMARKS | nanyun.BENCHMARKS).items(),
        key=lambda entry: (entry[0][0], int(entry[0][1:])),
    )
)


def validate(ids: Iterable[str] = (), *, full: bool = False) -> list[Row]:
    """The rows of some benchmarks; or else of the quick ones, and with `full` of the slow too."""
    wanted = list(dict.fromkeys(name.upper() for name in ids))
    wanted = wanted or [name for name in _BENCHMARKS if full or name not in humboldt_bay.SLOW]
    for name in wanted:
        if name not in _BENCHMARKS:
            raise InputError(f'"{name}" is not a benchmark; {suggest(name, _BENCHMARKS)}')
    return [row for name in wanted for row in _BENCHMARKS[name]()]
