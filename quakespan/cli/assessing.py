"""The assess command."""

from typing import TYPE_CHECKING, Any

from quakespan.cli.options import AsJson, Demands, Settings, StudyFile, open_study, overrides
from quakespan.cli.printing import print_json, print_table

if TYPE_CHECKING:
    from quakespan.report.content import Content
    from quakespan.study.study import Study

_MOST_CAUTIONS = 8


def assess(
    study: StudyFile,
    demands: Demands = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Fragility, hazard, loss and the report, from stored runs only."""
    if demands is None:
        assess_and_print(open_study(study, settings), as_json)
        return
    from quakespan.study.assessing.outside_demands import assess_file

    content, folder = assess_file(study, demands, overrides(settings))
    print_assessment(content, str((folder / "report.html").resolve()), as_json)


def assess_and_print(study: "Study", as_json: bool, **more: Any) -> None:
    """`more` joins the JSON document."""
    from quakespan.report import phrases, sweep
    from quakespan.study.assessing.stored_runs import assess_all

    (cases, extras), report = assess_all(study), str(study.report_file.resolve())
    if not study.is_sweep:
        print_assessment(cases[study.case], report, as_json, **more)
    elif as_json:
        print_json(sweep.summary(cases, extras) | {"report": report} | more)
    else:
        print_table(*sweep.overview(cases))
        print(f"In brackets: the {phrases.interval_name(next(iter(cases.values())))}s.\n")
        shared, own = sweep.cautions(cases)
        for extra in extras:
            print(f"{extra.sentences[0]}\n")
        for caution in shared:
            print(f"Caution: {caution}")
        rest = [f"in {case}: {caution}" for case, each in own.items() for caution in each]
        if len(rest) > _MOST_CAUTIONS:
            rest = [f"the report gives {len(rest)} more, which differ from case to case."]
        for caution in rest:
            print(f"Caution: {caution}")
        print(f"\nReport: {report}")


def print_assessment(content: "Content", report: str, as_json: bool, **more: Any) -> None:
    from quakespan.report import phrases
    from quakespan.report.answer import answer
    from quakespan.report.tables import results as tables

    if as_json:
        print_json(tables.summary(content) | {"report": report} | more)
        return
    print(f"{content.name}\n{phrases.runs_by_state(content.results.counts())}")
    if rows := phrases.rate_rows(content):
        print_table(phrases.rate_headings(content), rows)
    for line in (*answer(content), *(x.sentences[0] for x in content.extras if x.leads)):
        print(f"{line}\n")
    for remark in filter(None, (str(content.placement or ""), phrases.narrowing(content))):
        print(f"{remark}\n")
    for caution in content.assessment.cautions:
        print(f"Caution: {caution}")
    for note in content.notes:
        print(f"Note: {note}")
    print(f"\nReport: {report}")
