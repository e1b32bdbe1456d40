"""Finds a study's stored runs, and hands them to the assessment."""

from quakespan.errors import InputError
from quakespan.postproc.findings import Assessment
from quakespan.report.content import Content
from quakespan.study.assessing import assess_runs
from quakespan.study.simulation import stored_runs
from quakespan.study.study import Study


def assess(study: Study) -> Assessment:
    """Fragilities, rates and losses from the stored runs, written to the results folder too."""
    return assess_case(study).assessment


def assess_case(study: Study) -> Content:
    results, pending = stored_runs(study)
    if not results.runs:
        raise InputError(
            f"{study.results_file}: holds no run of this bridge, records and solver; make them "
            f"with `quakespan run {study.path}`"
        )
    cautions = [f"{pending} of the study's runs have not been made yet."] * bool(pending)
    return assess_runs(study, results, pending, cautions)
