"""Finds a study's stored runs, and hands them to the assessment."""

from collections.abc import Collection, Iterator

from quakespan.cautions import NO_ANSWER, NO_COLLAPSE, UNPHYSICAL, Caution
from quakespan.errors import InputError
from quakespan.forks import Task
from quakespan.models.core.model import Model
from quakespan.models.core.subsoil import Subsoil
from quakespan.postproc.assessment.results import Assessment
from quakespan.records.preparation.deconvolution import CUTOFF
from quakespan.report.content import Content, Extra
from quakespan.report.sweep import write_sweep
from quakespan.store.results import Results
from quakespan.store.runs import Run
from quakespan.study.assessing.extras import of_sweep
from quakespan.study.assessing.one_case import assess_runs
from quakespan.study.cross_checks import check_extras, scour_depths
from quakespan.study.running.simulation import Stored
from quakespan.study.study import Study

_MOST_NAMED = 3


def assess(study: Study) -> Assessment:
    """Fragilities, rates and losses from the stored runs, written to the results folder too."""
    if study.is_sweep:
        raise InputError(f"{study.path}: is a sweep; use assess_cases for its assessments")
    return assess_each(study)[study.case].assessment


def assess_cases(study: Study) -> dict[str, Assessment]:
    """The assessment of each case of a sweep, by name, with the page that compares them."""
    return {name: content.assessment for name, content in assess_each(study).items()}


def assess_each(study: Study) -> dict[str, Content]:
    return assess_all(study)[0]


def assess_all(study: Study) -> tuple[dict[str, Content], list[Extra]]:
    """Each case, and what is found by comparing them."""
    check_extras(study)
    stored = Stored.read(study.results_file)
    contents = {case.case: _assess_case(case, stored, study.cautions) for case in study.cases}
    extras = []
    if study.is_sweep:
        depths = scour_depths(case.bridge for case in study.cases)
        extras = list(of_sweep(study.keys, study.path, depths, contents))
        folders = {case.case: case.output_folder for case in study.cases}
        write_sweep(contents, extras, folders, study.output_folder)
    return contents, extras


def _assess_case(study: Study, stored: Stored, of_bridge: list[str]) -> Content:
    results, pending, rounds = stored.results(study)
    if not results.runs:
        case = f' (the case "{study.case}")' if study.case else ""
        raise InputError(
            f"{study.results_file}: holds no run of this bridge, records and solver{case}; make "
            f"them with `quakespan run {study.path}`"
        )
    cautions = list(_cautions(study.model, results))
    if pending:
        about = "Up to " * (study.keys.analysis.plan == "auto")
        cautions.insert(
            0, Caution(f"{about}{pending} of the study's runs have not been made yet.", NO_ANSWER)
        )
    cautions += [each for suite, _ in study.suites[1:] for each in suite.cautions()]
    placing = Task(lambda: None if pending else rounds.placement(study.case))
    return assess_runs(study, results, pending, cautions + of_bridge, placing)


def _cautions(model: Model, results: Results) -> Iterator[str]:
    if flagged := [name for name, run in results.runs.items() if run.outcome.flag]:
        yield Caution(
            f"{len(flagged)} of the runs gained energy or gave NaN, so their demands may not be "
            f"physical. Look at them with `quakespan replay`: {', '.join(flagged[:_MOST_NAMED])}.",
            UNPHYSICAL,
        )
    if model.subsoil:
        yield from _soil_cautions(model.subsoil, results.runs.values())
    if not model.collapse:
        yield Caution(
            "The model states no collapse criterion, so no run can count as a collapse.",
            NO_COLLAPSE,
        )


def _soil_cautions(subsoil: Subsoil, runs: Collection[Run]) -> Iterator[str]:
    if lowered := [x.outcome.cutoff for x in runs if 0 < x.outcome.cutoff < CUTOFF]:
        yield (
            f"Deconvolution diverged at {CUTOFF:g} Hz in {len(lowered)} of the runs. Their records "
            f"were filtered lower, down to {min(lowered):g} Hz; see the column cutoff of edps.csv."
        )
    if subsoil.records_at == "site" and any(x.label.site not in ("rock", "soil") for x in runs):
        yield (
            "Records whose site is not known were taken as motions of a rock outcrop. State "
            "ground.records_at in the bridge file, to match the hazard."
        )
