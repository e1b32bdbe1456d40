"""The arguments that commands share.

Commands import the library when they run, not before, so that `--help` answers at once.
"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakespan.errors import InputError

if TYPE_CHECKING:
    from quakespan.study.study import Study

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's TOML file.")]
BridgeOrStudy = Annotated[
    Path, typer.Argument(metavar="FILE", help="The study's TOML file, or a bridge's by itself.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a key with a TOML value; the bridge's keys begin 'bridge.'. Repeatable.",
    ),
]
Demands = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Take this table of demands, made by another program."),
]
Jobs = Annotated[int | None, typer.Option("--jobs", "-j", help="Cores to use; by default, all.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def overrides(settings: list[str] | None) -> dict[str, Any]:
    from quakespan.schema import parse_setting

    return dict(map(parse_setting, settings or ()))


def open_study(
    path: Path, settings: list[str] | None, quiet: bool = False, or_bridge: bool = False
) -> "Study":
    """`quiet` is for a command that prints the study's cautions itself."""
    from quakespan.study.study import is_bridge_file, load_bridge, load_study

    load = load_bridge if or_bridge and is_bridge_file(path) else load_study
    study = load(path, overrides(settings))
    for caution in () if quiet else study.cautions:
        print(f"Caution: {caution}", file=sys.stderr)
    return study


def numbers(text: str, option: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",") if word.strip()]
    except ValueError:
        raise InputError(f"{option} {text}: give numbers with commas between: 0.2,1.0") from None
