"""A study in the formats of other programs."""

from pathlib import Path

from quakespan.errors import InputError, suggest
from quakespan.study.single_runs import export_openseespy
from quakespan.study.study import Study

FORMATS = ("openseespy",)


def export(study: Study, format: str, *, run: str | None = None) -> list[Path]:
    """Writes into `results/export`, and returns the files. `run` chooses the script's run."""
    format = format.lower()
    if format not in FORMATS:
        raise InputError(f'"{format}" is not a format; {suggest(format, FORMATS)}')
    return export_openseespy(study, run, study.output_folder / "export" / format)
