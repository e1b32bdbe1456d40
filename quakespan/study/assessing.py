"""Assesses a study from its stored runs, and writes the tables and the report."""

from collections.abc import Iterator

import numpy as np

from quakespan.postproc.assessment import assess_table
from quakespan.report.content import Content
from quakespan.report.files import write_outputs
from quakespan.store.results import Results
from quakespan.study.hazard_keys import NoHazard
from quakespan.study.study import Study

_LARGE_SCALE = 5.0
_POOR_FIT = 1.5  # a ratio of rates


def assess_runs(study: Study, results: Results, pending: int, cautions: list[str]) -> Content:
    """`cautions` are about the runs themselves, and come first."""
    found = assess_table(results.table(), study.edps, study.question)
    found.cautions[:0] = cautions
    found.cautions += _input_cautions(study, results)
    hazard, loss = study.keys.hazard, study.keys.loss
    content = Content(
        model=study.model,
        suite=study.suite,
        measure=study.measures[0],
        results=results,
        pending=pending,
        question=study.question,
        hazard_points=None if isinstance(hazard, NoHazard) else hazard.points(),
        assessment=found,
        currency=loss.currency if loss else "",
    )
    write_outputs(content, study.output_folder)
    return content


def _input_cautions(study: Study, results: Results) -> Iterator[str]:
    keys, curve, unit = study.keys.hazard, study.question.hazard, results.header.im_unit
    if isinstance(keys, NoHazard) or curve is None:
        yield "The study has no [hazard], so no rates or losses are given."
    else:
        levels, rates = keys.points()
        ratios = curve.rate(levels) / rates
        worst = np.argmax(np.abs(np.log(np.maximum(ratios, 1e-300))))
        if not 1 / _POOR_FIT <= ratios[worst] <= _POOR_FIT:
            yield (
                f"At {levels[worst]:g} {unit}, the fitted hazard curve gives {ratios[worst]:.2g} "
                'times the rate that the study states. hazard.kind = "table" follows the points.'
            )
    scales = np.array([run.label.scale for run in results.runs.values()])
    if large := int(np.sum(scales > _LARGE_SCALE)):
        yield (
            f"{large} runs scale their record more than {_LARGE_SCALE:g} times (at most "
            f"{scales.max():.3g}), which can bias demands."
        )
    yield from study.suite.cautions()
