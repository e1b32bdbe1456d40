"""The validate command."""

import math
from pathlib import Path
from typing import Annotated

import typer

from quakespan.cli.options import AsJson
from quakespan.cli.printing import print_json, print_table
from quakespan.errors import QuakespanError

_VERDICTS = {True: "passed", False: "MISSED", None: "-"}


def validate(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Such as H4; by default, the quick ones."),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Add the slow ones, which take an hour.")
    ] = False,
    folder: Annotated[
        Path | None, typer.Option(help="Keep the slow ones' runs here, and resume from them.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Published values beside computed ones."""
    from quakespan.validation import catalogue

    rows = catalogue.validate(ids or (), full=full, folder=folder)
    if as_json:
        print_json([row.as_dict() for row in rows])
    else:
        print_table(
            ("Id", "Quantity", "Published", "Computed", "Unit", "Tolerance", "Basis", "Result"),
            [
                (
                    *(
                        x.id,
                        x.quantity,
                        f"{x.published:,.10g}",
                        "none" if math.isnan(x.computed) else f"{float(f'{x.computed:.4g}'):,.10g}",
                    ),
                    *(x.unit, x.tolerance or "-", x.basis, _VERDICTS[x.passed]),
                )
                for x in rows
            ],
            text=2,
        )
    if missed := dict.fromkeys(row.id for row in rows if row.passed is False):
        raise QuakespanError(f"outside the tolerance: {', '.join(missed)}")
