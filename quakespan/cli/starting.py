"""The init and schema commands."""

from pathlib import Path
from typing import Annotated

import typer

from quakespan.cli.options import AsJson
from quakespan.cli.printing import print_json, print_table
from quakespan.errors import InputError
from quakespan.textfile import user_path


def init(
    example: Annotated[str | None, typer.Argument(help="The example to start from.")] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default, the example's name.")
    ] = None,
    names: Annotated[bool, typer.Option("--list", help="Name the examples.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write an example's study and bridge files, commented, to edit."""
    from quakespan import examples

    if names and as_json:
        print_json([{"name": name, "about": about} for name, about in examples.examples().items()])
    elif names:
        print_table(("Example", "About"), examples.examples().items(), text=2)
    elif example is None:
        raise InputError(f"name an example: {', '.join(examples.examples())}")
    elif as_json:
        print_json({"study": str(examples.init(example, folder))})
    else:
        study = examples.init(example, folder)
        print(f"Wrote the example to {study.parent}. Next: quakespan run {study}")


def schema(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="By default, the current one.")
    ] = Path(),
    as_json: AsJson = False,
) -> None:
    """Write JSON Schemas of the study and the bridge file, for an editor."""
    from quakespan.study.json_schemas import write_json_schemas

    files = write_json_schemas(user_path(folder))
    if as_json:
        print_json({"files": [str(file) for file in files]})
    else:
        print(f"Wrote {files[0]} and {files[1]}.")
        print(f"To use one, begin the TOML file with a line such as: #:schema ./{files[0].name}")
