"""Works out the findings that only some studies ask for."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from quakespan.errors import FitError, InputError, suggest
from quakespan.postproc.scour_risk import ScourRisk
from quakespan.report.choices import choices
from quakespan.report.content import Content
from quakespan.report.extras import Extra
from quakespan.report.pile_reliability import reliability_extra
from quakespan.report.scour import Design, scour_extra
from quakespan.schema import KeyFault, under
from quakespan.study.study import Study


def of_case(study: Study) -> Iterator[Extra]:
    if capacities := study.indices.capacities:
        columns = ["pier", "yield_drift [m]", "ultimate_drift [m]", "strength [kN]", "ended_by"]
        table = pd.DataFrame([(name, *x) for name, x in capacities.items()], columns=columns)
        finding = "The damage indices take these capacities from pushovers of each pier alone."
        yield Extra("pier_capacities", "Capacities of the piers", [finding], table, leads=False)
    if keys := study.keys.reliability:
        table = keys.table(study.path.parent, study.keys.assessment.seed)
        limit = np.tan(np.radians(keys.friction_angle))
        sliding = [x.name for x in keys.sites if keys.wall_acceleration * x.pga > limit]
        yield reliability_extra(table, keys.years, sliding)


def of_sweep(study: Study, cases: Mapping[str, Content]) -> Iterator[Extra]:
    labels = product(*(sweep.labels for sweep in study.keys.sweep))
    places = {name: (x[0], ", ".join(x[1:])) for name, x in zip(cases, labels, strict=True)}
    if study.keys.scour:
        yield _scour(study, cases)
    else:
        yield from choices(cases, places)


def check_extras(study: Study) -> None:
    """So that a fault in them is found before any run."""
    with study.blaming():
        if study.keys.reliability:
            with under("reliability"):
                study.keys.reliability.hazards(study.path.parent)
        if (keys := study.keys.scour) and not study.case:
            depths, ask = _depths(study), study.cases[0].question
            if len(set(depths)) < max(len(depths), 2) or ask.hazard is None:
                raise KeyFault(
                    "scour",
                    "needs a [hazard], and a [[sweep]] with one case for each depth of scour",
                )
            states = [f"{x.name} {state.name}" for x in ask.mechanisms for state in x.states]
            if keys.state not in (*states, "collapse"):
                raise KeyFault(
                    "scour.state", f"is not a damage state; {suggest(keys.state, states)}"
                )
            with under("scour"):
                try:
                    keys.depths(keys.weights(study.path.parent)[0], 0)
                except FitError as error:
                    raise KeyFault("measurements", str(error)) from None


def _depths(study: Study) -> list[float]:
    """The deepest scour in each case."""
    foundations = (case.bridge.foundations if case.bridge else {} for case in study.cases)
    return [
        max((getattr(x, "scour", 0.0) for x in each.values()), default=0.0) for each in foundations
    ]


def _scour(study: Study, cases: Mapping[str, Content]) -> Extra:
    keys, depths = study.keys.scour, np.array(_depths(study))
    assert keys
    formula, errors = keys.weights(study.path.parent)
    scour = keys.depths(formula, study.keys.assessment.seed)
    contents = [list(cases.values())[index] for index in np.argsort(depths)]
    hazard, im, risks = contents[0].question.hazard, contents[0].assessment.im, {}
    if hazard is None or im is None or any(x.assessment.im is None for x in contents):
        raise InputError(f"{study.path}: scour needs finished runs at two levels in every case")
    for states in zip(*(each.assessment.states for each in contents), strict=True):
        chances = np.array([state.modelled for state in states])
        rates = np.array([state.rate.value if state.rate else np.nan for state in states])
        risks[states[0].name] = ScourRisk(scour, hazard, np.sort(depths), im, chances, rates)
    design = Design(keys.state, keys.design_level, keys.target_index, keys.years)
    return scour_extra(risks, design, errors, contents[0])
