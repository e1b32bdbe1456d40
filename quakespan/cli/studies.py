"""The commands that start and run a study."""

import math
from dataclasses import asdict
from datetime import timedelta
from typing import Annotated, Any

import typer

from quakespan.cli.assessing import assess_and_print
from quakespan.cli.options import AsJson, BridgeOrStudy, Jobs, Settings, StudyFile, open_study
from quakespan.cli.own_model import print_proof
from quakespan.cli.printing import print_json, print_table, progress_bar
from quakespan.errors import QuakespanError


def run(
    study: StudyFile,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use a dask.distributed cluster.")
    ] = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Make the runs that did not finish again.")
    ] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Repeat a sample, finer and with a nudge.")
    ] = False,
    verify_records: Annotated[int, typer.Option(min=1, help="The size of that sample.")] = 8,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Simulate what is missing, then assess."""
    from quakespan.study.assessing.behaviour import finding_behaviour
    from quakespan.study.running import simulation
    from quakespan.study.running.verify import verify as repeat

    loaded = open_study(study, settings)
    with progress_bar() as show, finding_behaviour(loaded.cases):
        results = simulation.simulate(
            loaded, jobs=jobs, retry=retry, progress=show, scheduler=scheduler
        )
    more = {}
    if verify:
        with progress_bar() as show:
            changes = repeat(
                loaded, records=verify_records, jobs=jobs, progress=show, scheduler=scheduler
            )
        more["verify"] = changes.to_dict("records")
        if not as_json:
            _print_changes(changes[changes["edp"].str.endswith("_max")])
            print(f"Every EDP: {loaded.results_folder / 'verify.csv'}\n")
    assess_and_print(loaded, as_json, **more)
    counts = results.counts()
    if lost := counts["crashed"] + counts["timed_out"]:
        raise QuakespanError(
            f"{lost} of the runs crashed or timed out; the report says why; --retry repeats them"
        )


def _print_changes(changes: Any) -> None:
    from quakespan.study.running.verify import NUDGE

    def shown(value: float, style: str) -> str:
        return "-" if math.isnan(value) else format(value, style)

    print(
        "With a quarter of the step and finer fibers, among the runs that completed both times.\n"
        "Step and Nudge are the mean change, run by run, from that and from scaling the record by "
        f"{NUDGE}.\nWhere they are alike, the response is chaotic, and a finer step does not help."
    )
    print_table(
        (
            "Stripe",
            "EDP",
            "Runs",
            "Changed state",
            "Median",
            "Dispersion",
            "Step",
            "Nudge",
            "Larger",
        ),
        [
            (
                f"{row.case} {shown(row.level, 'g')}".strip(),
                *(row.edp, str(row.runs), str(row.changed_state), shown(row.median_change, "+.1%")),
                f"{shown(row.dispersion, '.2f')} to {shown(row.fine_dispersion, '.2f')}",
                *(shown(row.step_change, ".1%"), shown(row.nudge_change, ".1%")),
                "step" if row.step_exceeds_nudge else "nudge" if row.nudge_change > 0 else "-",
            )
            for row in changes.itertuples()
        ],
        text=2,
    )


def check(
    study: BridgeOrStudy, jobs: Jobs = None, settings: Settings = None, as_json: AsJson = False
) -> None:
    """Validate a study or a bridge, draw the model, count the runs and estimate the time."""
    from quakespan.study.running.check import check as check_study

    loaded = open_study(study, settings, quiet=True, or_bridge=True)
    found = check_study(loaded, jobs=jobs)
    suites = [] if loaded.is_bridge_alone else loaded.suites
    cautions = loaded.cautions + [caution for suite, _ in suites for caution in suite.cautions()]
    document: dict[str, Any] = asdict(found)
    document |= {"drawing": str(found.drawing), "view": str(found.view), "cautions": cautions}
    if proof := found.own_model:
        cautions += filter(None, [proof.caution])
        tables: dict[str, Any] = {"modes": proof.modes, "peaks": proof.peaks}
        document["own_model"] |= {x: [row._asdict() for row in y] for x, y in tables.items()}
    if as_json:
        print_json(document)
        return
    if loaded.is_bridge_alone:
        print(f"{loaded.model.name}: the bridge is valid, and the model stands.")
    else:
        print(f"{loaded.model.name}: the study is valid, and the model stands.")
        print(f"{found.runs} runs, of which {found.pending} are still to make.")
    if found.pending:
        time = timedelta(seconds=math.ceil(found.seconds))
        print(f"About {time} on {found.workers} cores, less if runs end early in collapse.")
    if proof:
        print_proof(proof)
    for caution in cautions:
        print(f"Caution: {caution}")
    print(f"Drawing: {found.drawing}")
    print(f"In three dimensions: {found.view}")


def select(study: StudyFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Select the records, and list those that are still to be downloaded."""
    from quakespan.study.running import selection

    found = selection.select(open_study(study, settings))
    if as_json:
        document = {"selection": found.table.to_dict("records"), "missing": found.missing}
        print_json(document | {"files": list(map(str, found.files)), "cautions": found.cautions})
        return
    print_table(
        ("Level", "Records", "Magnitudes", "Distances [km]", "Scales"),
        [
            (
                "all" if math.isnan(level) else f"{level:g}",
                str(len(rows)),
                *(_range(rows[name]) for name in ("magnitude", "distance", "scale")),
            )
            for level, rows in found.table.astype({"level": float}).groupby("level", dropna=False)
        ],
    )
    for caution in found.cautions:
        print(f"Caution: {caution}")
    print(f"The selection: {found.files[0]}")
    for file in found.files[1:]:
        print(f"{len(found.missing)} recordings are still to be downloaded. Their list: {file}")


def _range(values: Any) -> str:
    return f"{values.min():.3g} to {values.max():.3g}" if values.notna().any() else "-"


def status(study: StudyFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """The study's runs by state, also while a run is going."""
    from quakespan.study.running import simulation

    counts = simulation.status(open_study(study, settings))
    if as_json:
        print_json(counts)
    else:
        print_table(("State", "Runs"), [(state, str(count)) for state, count in counts.items()])
