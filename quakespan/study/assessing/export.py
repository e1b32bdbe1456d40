"""A study in the formats of other programs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from quakespan.errors import InputError, suggest
from quakespan.report.exports.hazus import write_hazus
from quakespan.report.exports.openquake import write_openquake
from quakespan.report.exports.pelicun import write_pelicun
from quakespan.study.assessing.outside_demands import assess_file
from quakespan.study.assessing.stored_runs import assess_each
from quakespan.study.running.single_runs import Wanted, export_openseespy
from quakespan.study.study import Study

_WRITERS = {"pelicun": write_pelicun, "openquake": write_openquake, "hazus": write_hazus}
FORMATS = ("openseespy", *_WRITERS)


def export(
    study: Study,
    format: str,
    *,
    run: str | None = None,
    level: float | None = None,
    case: str | None = None,
    sample: int | None = None,
) -> list[Path]:
    """Writes into `export` beside the report, and returns the files.

    The keywords name the script's run, as they do in `replay`.
    """
    wanted = Wanted(run, level, case, sample)
    if (format := _known(format)) not in _WRITERS:
        return export_openseespy(study, wanted, study.output_folder / "export" / format)
    if wanted != Wanted(None):
        raise InputError(f"{format} files hold every run; leave the run out")
    contents = assess_each(study)
    return [
        path
        for each in study.cases
        for path in _WRITERS[format](contents[each.case], each.output_folder / "export" / format)
    ]


def export_demands(
    study: str | Path,
    demands: str | Path,
    format: str,
    overrides: Mapping[str, Any] | None = None,
) -> list[Path]:
    """Assesses another program's demands, as `assess_demands` does, and exports them."""
    if (format := _known(format)) not in _WRITERS:
        raise InputError(f"a table of demands has no model; choose from {', '.join(_WRITERS)}")
    content, folder = assess_file(study, demands, overrides or {})
    return _WRITERS[format](content, folder / "export" / format)


def _known(format: str) -> str:
    if format.lower() not in FORMATS:
        raise InputError(f'"{format}" is not a format; {suggest(format.lower(), FORMATS)}')
    return format.lower()
