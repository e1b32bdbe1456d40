"""Prints a sweep, case by case."""

from typing import TYPE_CHECKING

from quakespan.cli.printing import print_json, print_table

if TYPE_CHECKING:
    from quakespan.study.study import Study


def assess_sweep(study: "Study", as_json: bool) -> None:
    from quakespan.report import sweep
    from quakespan.study.reporting import assess_each

    cases, report = assess_each(study), str(study.report_file.resolve())
    if as_json:
        print_json(sweep.summary(cases) | {"report": report})
    else:
        print_table(*sweep.overview(cases))
        print(f"Report: {report}")
