"""The replay and export commands."""

from dataclasses import asdict
from typing import Annotated

import typer

from quakespan.cli.options import AsJson, Demands, Settings, StudyFile, open_study, overrides
from quakespan.cli.printing import print_json, print_table
from quakespan.errors import InputError

_MATCHES = {
    True: "It matches the stored run.",
    False: "It DIFFERS from the stored run, which another machine or OpenSees may have made.",
    None: "This run is not stored yet.",
}


def replay(
    study: StudyFile,
    run: Annotated[str, typer.Argument(help="A run's name from edps.csv, or the start of it.")],
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """One run again, with full histories and hysteresis loops."""
    from quakespan.study.running import single_runs

    loaded = open_study(study, settings)
    found = single_runs.replay(loaded, run)
    label, outcome = found.label, found.outcome
    if as_json:
        where = {"matches_stored": found.matches_stored, "folder": str(found.folder)}
        print_json(asdict(label) | asdict(outcome) | where)
        return
    print(f"{label.record} times {label.scale:.4g}: {outcome.status} at {outcome.end_time:.2f} s")
    for remark in filter(None, (outcome.cause, outcome.flag, _MATCHES[found.matches_stored])):
        print(remark)
    columns = {name: column for case in loaded.cases for name, column in case.edps.items()}
    largest = {name: value for name, value in outcome.edps.items() if columns[name].largest}
    rows = [(name, f"{value:.4g}", columns[name].unit) for name, value in largest.items()]
    print_table(("EDP", "Value", "Unit"), rows)
    print(f"Histories and figures: {found.folder}")


def export(
    study: StudyFile,
    format: Annotated[str, typer.Argument(help="openseespy, pelicun, openquake or hazus.")],
    run: Annotated[
        str | None, typer.Option(help="The run that openseespy's script makes; else the first.")
    ] = None,
    demands: Demands = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write the study in another program's format."""
    from quakespan.study.assessing.export import export as export_study
    from quakespan.study.assessing.export import export_demands

    if demands is None:
        paths = export_study(open_study(study, settings), format, run=run)
    elif run is None:
        paths = export_demands(study, demands, format, overrides(settings))
    else:
        raise InputError("a table of demands is exported whole; leave --run out")
    files = [str(path) for path in paths]
    if as_json:
        print_json({"files": files})
    else:
        print("\n".join(files))
