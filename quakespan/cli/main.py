"""The `quakespan` program. It exits with 0 when done, 1 if the work failed, 2 on bad input."""

import io
import os
import sys
from typing import Annotated

import typer

from quakespan.cli import (
    assessing,
    column,
    records,
    single_runs,
    starting,
    statics,
    studies,
    validation,
)
from quakespan.errors import InputError, QuakespanError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    starting.init,
    starting.schema,
    studies.run,
    assessing.assess,
    studies.check,
    studies.status,
    studies.select,
    statics.modal,
    statics.pushover,
    statics.section,
    column.column,
    single_runs.replay,
    single_runs.export,
    records.records,
    validation.validate,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"quakespan {version('quakespan')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Seismic risk of bridges: from a TOML file and real records to fragility, hazard and loss."""


def main(arguments: list[str] | None = None) -> None:
    # Its matrices are small. On a busy machine, threads that wait for each other slow them tenfold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the console cannot show
    try:
        app(arguments, prog_name="quakespan")
    except QuakespanError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:  # a full disk, most often
        print(f"error: {error}; mend that and run again", file=sys.stderr)
        sys.exit(1)
