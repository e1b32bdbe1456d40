"""All the benchmarks, by their ids."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from quakespan.errors import InputError, suggest
from quakespan.textfile import user_path
from quakespan.validation import (
    caltrans_bridges,
    columns,
    humboldt_bay,
    humboldt_bay_ground,
    humboldt_bay_risk,
    integral_abutment,
    nanyun,
    steel_bridges,
    taleh_zang,
)
from quakespan.validation.rows import Benchmarks, Row
from quakespan.validation.workspace import Workspace

_MODULES = (
    caltrans_bridges,
    columns,
    humboldt_bay,
    humboldt_bay_ground,
    humboldt_bay_risk,
    integral_abutment,
    nanyun,
    steel_bridges,
    taleh_zang,
)
_BENCHMARKS: Benchmarks = dict(
    sorted(
        (entry for module in _MODULES for entry in module.BENCHMARKS.items()),
        key=lambda entry: (entry[0][0], int(entry[0][1:])),
    )
)
_SLOW = {name for module in _MODULES for name in getattr(module, "SLOW", ())}


def validate(
    ids: Iterable[str] = (),
    *,
    full: bool = False,
    folder: str | Path | None = None,
    column_tests: str | Path | None = None,
) -> list[Row]:
    """The rows of some benchmarks; or else of the quick ones, and with `full` of the slow too.

    The slow ones keep their runs in `folder`, and so resume. Those of columns are added when
    `column_tests` names the folder of the laboratory's tests.
    """
    wanted = list(dict.fromkeys(name.upper() for name in ids))
    left_out = {*(() if full else _SLOW), *(() if column_tests else columns.BENCHMARKS)}
    wanted = wanted or [name for name in _BENCHMARKS if name not in left_out]
    for name in wanted:
        if name not in _BENCHMARKS:
            raise InputError(f'"{name}" is not a benchmark; {suggest(name, _BENCHMARKS)}')
    with TemporaryDirectory() as scratch:
        tests = user_path(column_tests) if column_tests else None
        workspace = Workspace(user_path(scratch if folder is None else folder), tests)
        return [row for name in wanted for row in _BENCHMARKS[name](workspace)]
