"""Assesses a study from its stored runs, and writes the tables and the report."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from quakespan.cautions import NEGLIGIBLE, Caution
from quakespan.forks import Task, meanwhile
from quakespan.postproc.assessment.assess import assess_table
from quakespan.postproc.assessment.results import Assessment
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.fragility import hazus
from quakespan.postproc.hazard.sources import SourceHazard
from quakespan.records.measures import parse_measure
from quakespan.report.content import Content, Placement
from quakespan.report.outputs import drawings_of_inputs, write_outputs
from quakespan.store.results import Results
from quakespan.store.runs import Label
from quakespan.study.assessing import assumptions, extras
from quakespan.study.assessing.behaviour import behaviour
from quakespan.study.assessing.consistency import consistency
from quakespan.study.assessing.spreading import spreading_range
from quakespan.study.study import Study

_LARGE_SCALE = 5.0
_SCALING_BIAS = 0.25  # of what rests on such runs; a judgement, which only ranks the caution
_POOR_FIT = 1.5  # a ratio of rates


def assess_runs(
    study: Study,
    results: Results,
    pending: int,
    cautions: list[str],
    placing: Task[Placement | None],
) -> Content:
    """`cautions` are about the runs themselves."""
    table, loss, units = study.table(results), study.keys.loss, study.keys.output.shown
    inputs = Content(
        name=study.model.name,
        model=study.model,
        site=study.site,
        bridge=study.bridge,
        suites=study.suites,
        measure=study.measures[0],
        results=results,
        table=table,
        edps=study.edps,
        pending=pending,
        question=study.question,
        assessment=Assessment(),
        units=units,
        files=study.files,
        currency=loss.currency if loss else "",
    )
    known, drawn = Task(partial(behaviour, study.model, study.bridge)), drawings_of_inputs(inputs)
    with meanwhile([known, placing, *filter(None, drawn.values())]):
        found = assess_table(table, study.edps, study.question)
    placement = placing.result()
    found.cautions[:0] = [*cautions, *(placement.cautions() if placement else ())]
    found.cautions += input_cautions(study.question, results, found)
    suited = consistency(study, table)
    found.cautions += suited.cautions() if suited else ()
    found.cautions += study.suite.cautions(set(table["im"]))
    marked = [each for file in study.files for each in assumptions.marked(file)]
    defaults = assumptions.defaults(study.bridge) if study.bridge else {}
    spreading = spreading_range(table, study.edps, study.question, units) if study.site else None
    content = replace(
        inputs,
        behaviour=known.result(),
        placement=placement,
        assessment=found,
        extras=(
            *([suited.extra()] if suited else []),
            *extras.of_case(study.indices, study.keys, study.path.parent),
            *extras.of_columns(study.columns),
            *([spreading] if spreading else []),
        ),
        notes=[*assumptions.note(marked, defaults)],
        assumptions=marked,
        defaults=defaults,
    )
    write_outputs(content, study.output_folder, drawn)
    return content


def input_cautions(ask: Question, results: Results, found: Assessment) -> Iterator[str]:
    if ask.hazard is None:
        yield Caution("The study has no [hazard], so no rates or losses are given.", 0.0)
    if ask.hazus_class and parse_measure(hazus.MEASURE).name not in results.header.measures:
        yield Caution(
            f"The curves of {ask.hazus_class} are not drawn: the runs have no {hazus.MEASURE}.",
            NEGLIGIBLE,
        )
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
                yield Caution(
                    f"At {levels[worst]:g} {results.header.im_unit}, the fitted hazard curve gives "
                    f"{ratios[worst]:.2g} times the rate that the study states. "
                    'hazard.kind = "table" follows the points.',
                    abs(np.log(max(ratios[worst], 1e-3))),
                )
    scales = np.array([run.label.scale for run in results.runs.values()])
    if large := int(np.sum(scales > _LARGE_SCALE)):
        yield Caution(
            f"In {large} of the runs, the record is scaled over {_LARGE_SCALE:g} times (at most "
            f"{np.nanmax(scales):.3g}), which can bias demands.",
            _SCALING_BIAS * _resting_on_large_scales(results, found),
        )


def _resting_on_large_scales(results: Results, found: Assessment) -> float:
    """The greatest share of any rate, or of the loss, that such runs give; or else their own share.

    A record counts from its last run at a smaller scale, since its demands are interpolated.
    """
    records: dict[str, list[Label]] = {}
    for run in results.runs.values():
        records.setdefault(run.label.record, []).append(run.label)
    starts = [
        max((x.im for x in labels if x.scale <= _LARGE_SCALE), default=0.0)
        for labels in records.values()
        if any(x.scale > _LARGE_SCALE for x in labels)
    ]
    shares = [
        sum(each.shares[each.edges[1:] > start].sum() for start in starts)
        for each in found.deaggregations
        if each.by == "im" and ">=" not in each.result
    ]
    return float(max(shares, default=len(starts))) / len(records)
