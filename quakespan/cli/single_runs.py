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
Level = Annotated[
    float | None, typer.Option(help="With a record's name: its intensity, in the study's measure.")
]
Case = Annotated[str | None, typer.Option(help="With a record's name: the case of a sweep.")]
Sample = Annotated[
    int | None, typer.Option(help="With a record's name: the sample of the random properties.")
]


def replay(
    study: StudyFile,
    run: Annotated[
        str, typer.Argument(help="A record's name; or a run's from edps.csv, or the start of that.")
    ],
    level: Level = None,
    case: Case = None,
    sample: Sample = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """One run again, with full histories, hysteresis loops and an animation."""
    from quakespan.study.running import single_runs

    loaded = open_study(study, settings)
    found = single_runs.replay(loaded, run, level=level, case=case, sample=sample)
    label, outcome = found.label, found.outcome
    if as_json:
        where = {"matches_stored": found.matches_stored, "folder": str(found.folder)}
        print_json(asdict(label) | asdict(outcome) | where | {"animation": str(found.animation)})
        return
    print(single_runs.describe(loaded, label, outcome))
    stored = _MATCHES[found.matches_stored]
    if found.other_levels and found.stored is None:
        levels = single_runs.levels_text(found.other_levels)
        stored = f"This run is new, and is not kept. The study runs this record at {levels}."
    for remark in filter(None, (outcome.cause, outcome.flag, stored)):
        print(remark)
    columns = {name: column for each in loaded.cases for name, column in each.edps.items()}
    largest = {name: value for name, value in outcome.edps.items() if columns[name].largest}
    shown = {name: loaded.keys.output.shown.of(columns[name].unit) for name in largest}
    rows = [(name, f"{factor * largest[name]:.4g}", unit) for name, (factor, unit) in shown.items()]
    print_table(("EDP", "Value", "Unit"), rows)
    print(f"Histories and figures: {found.folder}")
    print(f"Animation: {found.animation}")


def export(
    study: StudyFile,
    format: Annotated[str, typer.Argument(help="openseespy, pelicun, openquake or hazus.")],
    run: Annotated[
        str | None,
        typer.Option(help="The run or the record of openseespy's script; else the first."),
    ] = None,
    level: Level = None,
    case: Case = None,
    sample: Sample = None,
    demands: Demands = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write the study in another program's format."""
    from quakespan.study.assessing.export import export as export_study
    from quakespan.study.assessing.export import export_demands

    if demands is None:
        paths = export_study(
            open_study(study, settings), format, run=run, level=level, case=case, sample=sample
        )
    elif (run, level, case, sample) == (None,) * 4:
        paths = export_demands(study, demands, format, overrides(settings))
    else:
        raise InputError(
            "a table of demands is exported whole; leave --run out, and its level, case and sample"
        )
    files = [str(path) for path in paths]
    if as_json:
        print_json({"files": files})
    else:
        print("\n".join(files))
