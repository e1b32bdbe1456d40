"""Assesses a study from its stored runs, and writes the tables and the report."""

from collections.abc import Iterator

import numpy as np

from quakespan.postproc.assessment.assess import assess_table
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.fragility import hazus
from quakespan.postproc.hazard.sources import SourceHazard
from quakespan.records.measures import parse_measure
from quakespan.report.content import Content, Placement
from quakespan.report.outputs import write_outputs
from quakespan.store.results import Results
from quakespan.study.assessing import assumptions, extras
from quakespan.study.assessing.consistency import consistency
from quakespan.study.assessing.spreading import spreading_range
from quakespan.study.study import Study

_LARGE_SCALE = 5.0
_POOR_FIT = 1.5  # a ratio of rates


def assess_runs(
    study: Study, results: Results, pending: int, cautions: list[str], placement: Placement | None
) -> Content:
    """`cautions` are about the runs themselves, and come first."""
    table, loss = study.table(results), study.keys.loss
    units = study.keys.output.shown
    found = assess_table(table, study.edps, study.question)
    found.cautions[:0] = [*cautions, *(placement.cautions() if placement else ())]
    found.cautions += input_cautions(study.question, results)
    suited = consistency(study, table)
    found.cautions += suited.cautions() if suited else ()
    found.cautions += study.suite.cautions(set(table["im"]))
    marked = [each for file in study.files for each in assumptions.marked(file)]
    defaults = assumptions.defaults(study.bridge) if study.bridge else {}
    found.cautions += assumptions.caution(marked, defaults)
    spreading = spreading_range(table, study.edps, study.question, units) if study.site else None
    content = Content(
        name=study.model.name,
        model=study.model,
        site=study.site,
        suite=study.suite,
        measure=study.measures[0],
        results=results,
        table=table,
        edps=study.edps,
        pending=pending,
        placement=placement,
        question=study.question,
        assessment=found,
        extras=(
            *([suited.extra()] if suited else []),
            *extras.of_case(study.indices, study.keys, study.path.parent),
            *extras.of_columns(study.columns),
            *([spreading] if spreading else []),
        ),
        units=units,
        assumptions=marked,
        defaults=defaults,
        currency=loss.currency if loss else "",
    )
    write_outputs(content, study.output_folder)
    return content


def input_cautions(ask: Question, results: Results) -> Iterator[str]:
    if ask.hazard is None:
        yield "The study has no [hazard], so no rates or losses are given."
    if ask.hazus_class and parse_measure(hazus.MEASURE).name not in results.header.measures:
        yield f"The curves of {ask.hazus_class} are not drawn: the runs have no {hazus.MEASURE}."
    for curve in (ask.hazard, *(each.hazard for each in ask.sets)):
        yield from curve.notes if curve else ()
        if isinstance(curve, SourceHazard) and curve.out_of_range:
            inputs = ", ".join(curve.out_of_range)
            yield f"The ground-motion model is used outside its stated range of {inputs}."
        if curve and curve.stated:
            levels, rates = curve.stated
            ratios = curve.rate(levels) / rates
            worst = np.argmax(np.abs(np.log(np.maximum(ratios, 1e-300))))
            if not 1 / _POOR_FIT <= ratios[worst] <= _POOR_FIT:
                yield (
                    f"At {levels[worst]:g} {results.header.im_unit}, the fitted hazard curve gives "
                    f"{ratios[worst]:.2g} times the rate that the study states. "
                    'hazard.kind = "table" follows the points.'
                )
    scales = np.array([run.label.scale for run in results.runs.values()])
    if large := int(np.sum(scales > _LARGE_SCALE)):
        yield (
            f"In {large} of the runs, the record is scaled over {_LARGE_SCALE:g} times (at most "
            f"{np.nanmax(scales):.3g}), which can bias demands."
        )
