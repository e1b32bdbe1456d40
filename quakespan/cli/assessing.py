"""The assess command."""

from typing import TYPE_CHECKING

from quakespan.cli.options import AsJson, Settings, StudyFile, open_study
from quakespan.cli.printing import print_json, print_table

if TYPE_CHECKING:
    from quakespan.report.content import Content
    from quakespan.study.study import Study


def assess(study: StudyFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Fragility, hazard, loss and the report, from stored runs only."""
    assess_and_print(open_study(study, settings), as_json)


def assess_and_print(study: "Study", as_json: bool) -> None:
    from quakespan.cli.sweeps import assess_sweep
    from quakespan.study.reporting import assess_case

    if study.is_sweep:
        assess_sweep(study, as_json)
    else:
        print_assessment(assess_case(study), str(study.report_file.resolve()), as_json)


def print_assessment(content: "Content", report: str, as_json: bool) -> None:
    from quakespan.report import phrases, tables

    if as_json:
        print_json(tables.summary(content) | {"report": report})
        return
    print(f"{content.model.name}\n{phrases.runs_by_state(content.results.counts())}")
    if rows := phrases.rate_rows(content):
        print_table(phrases.RATE_HEADINGS, rows)
    if content.assessment.loss:
        print(f"Expected annual loss: {phrases.expected_loss(content)}\n")
    for caution in content.assessment.cautions:
        print(f"Caution: {caution}")
    print(f"\nReport: {report}")
