"""The init and schema commands."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from quakespan.cli.options import AsJson
from quakespan.cli.printing import print_json, print_table
from quakespan.drafts import KINDS
from quakespan.errors import InputError, suggest
from quakespan.textfile import user_path


def _fact(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about, show_default=False)


def init(
    example: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help=f"An example; or to draft: {', '.join(KINDS)}."),
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default, that name.")
    ] = None,
    names: Annotated[bool, typer.Option("--list", help="Name the examples and kinds.")] = False,
    spans: Annotated[str | None, _fact("LENGTHS", "From left to right: 110ft,110ft")] = None,
    width: Annotated[str | None, _fact("LENGTH", "Of the deck, square to its axis.")] = None,
    column: Annotated[
        str | None, _fact("LENGTHS", "A diameter; or the sides along and across: 3ft,5ft")
    ] = None,
    height: Annotated[
        str | None, _fact("LENGTHS", "The columns' clear height: one, or one a bent.")
    ] = None,
    columns: Annotated[int | None, _fact("N", "In each bent.")] = None,
    skew: Annotated[str | None, _fact("DEGREES", "Of the supports; 0 is square.")] = None,
    depth: Annotated[str | None, _fact("LENGTH", "Of the deck, with its slab.")] = None,
    designed: Annotated[
        int | None, _fact("YEAR", "It sets the hoops, laps and seats; by default, 1971 to 1990.")
    ] = None,
    material: Annotated[str | None, _fact("WORD", "Of girders: concrete, or steel.")] = None,
    abutments: Annotated[str | None, _fact("WORD", "seat, or diaphragm.")] = None,
    feet: Annotated[str | None, _fact("WORD", "In a box: fixed, hinged or pinned.")] = None,
    name: Annotated[str | None, _fact("TEXT", "The report's title.")] = None,
    hazard: Annotated[Path | None, _fact("FILE", "The site's hazard curves.")] = None,
    im: Annotated[
        str | None, _fact("MEASURE", "By default, the file's that is nearest the bridge's period.")
    ] = None,
    site: Annotated[str | None, _fact("TEXT", "In a file of several: a name or number.")] = None,
    curve: Annotated[str | None, _fact("TEXT", "One of a site's curves, such as 84th.")] = None,
    years: Annotated[float | None, _fact("N", "That the file's probabilities are for.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented study and bridge to edit: an example, or a draft from a few facts."""
    from quakespan import examples

    facts: dict[str, Any] = {"spans": spans, "width": width, "column": column, "height": height}
    facts |= {"columns": columns, "skew": skew, "depth": depth, "designed": designed}
    facts |= {"material": material, "abutments": abutments, "feet": feet, "name": name}
    facts |= {"hazard": hazard, "im": im, "curve": curve, "years": years}
    facts["site"] = int(site) if site and site.isdecimal() else site
    shipped, kinds = examples.examples(), ", ".join(KINDS)
    if names and as_json:
        print_json([{"name": name, "about": about} for name, about in shipped.items()])
    elif names:
        print_table(("Example", "About"), shipped.items(), text=2)
        print()
        print_table(("Kind to draft", "About"), KINDS.items(), text=2)
    elif example is None:
        raise InputError(f"name an example: {', '.join(shipped)}; or a kind to draft: {kinds}")
    elif example in KINDS:
        _draft(example, folder, facts, as_json)
    elif example not in shipped:
        mend = suggest(example, [*KINDS, *shipped])
        raise InputError(f'"{example}" is not an example or a kind of bridge; {mend}')
    elif flag := next((flag for flag, value in facts.items() if value is not None), None):
        raise InputError(f"--{flag}: an example takes no facts; leave it out, or draft: {kinds}")
    elif as_json:
        print_json({"study": str(examples.init(example, folder))})
    else:
        study = examples.init(example, folder)
        print(f"Wrote the example to {study.parent}. Next: quakespan run {study}")


def _draft(kind: str, folder: Path | None, facts: dict[str, Any], as_json: bool) -> None:
    from quakespan.drafts.drafting import draft
    from quakespan.unit_systems import FORCES

    made = draft(kind, folder, **facts)
    if as_json:
        files = {"study": str(made.study), "bridge": str(made.bridge)}
        print_json(asdict(made) | files | {"units": "kN, s"})
        return
    force = "kip" if made.is_us else "kN"
    print(f"Wrote {made.bridge} and {made.study}.")
    print(
        f"The draft weighs {made.weight / FORCES[force]:,.0f} {force}. Its periods are "
        f"{made.period_along:.2f} s along and {made.period_across:.2f} s across, and its measure "
        f"is {made.im}."
    )
    print(f"{made.assumptions} comments mark what is assumed; the details are usual {made.era}.")
    if facts["designed"] is None:
        print("Caution: no year was given, and older bridges are far weaker; see --designed.")
    if facts["hazard"] is None:
        print("With no --hazard, there will be fragilities, but no rates or losses.")
    print(f"Next: quakespan run {made.study}")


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
