"""The commands that start and run a study."""

from pathlib import Path
from typing import Annotated

import typer

from quakespan.cli.assessing import assess_and_print
from quakespan.cli.options import AsJson, Settings, StudyFile, open_study
from quakespan.cli.printing import print_json, print_table, progress_bar
from quakespan.errors import InputError, QuakespanError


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


def run(
    study: StudyFile,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", help="Cores to use; by default, all.")
    ] = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Make the runs that did not finish again.")
    ] = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Simulate what is missing, then assess."""
    from quakespan.study.simulation import simulate

    loaded = open_study(study, settings)
    with progress_bar() as show:
        counts = simulate(loaded, jobs=jobs, retry=retry, progress=show).counts()
    assess_and_print(loaded, as_json)
    if lost := counts["crashed"] + counts["timed_out"]:
        raise QuakespanError(
            f"{lost} of the runs crashed or timed out; the report says why; --retry repeats them"
        )


def status(study: StudyFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """The study's runs by state, also while a run is going."""
    from quakespan.study import simulation

    counts = simulation.status(open_study(study, settings))
    if as_json:
        print_json(counts)
    else:
        print_table(("State", "Runs"), [(state, str(count)) for state, count in counts.items()])
