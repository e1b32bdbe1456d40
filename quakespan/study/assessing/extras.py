"""Works out the findings that only some studies ask for."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.reliability.scour_risk import ScourRisk
from quakespan.report.benefit import benefit
from quakespan.report.best_case import choices
from quakespan.report.content import Content, Extra
from quakespan.report.pile_reliability import reliability_extra
from quakespan.report.scour import Design, scour_extra
from quakespan.study.indices import Indices
from quakespan.study.keys.column_damage import AlikeColumns
from quakespan.study.keys.plan import case_costs
from quakespan.study.keys.scour import ScourKeys
from quakespan.study.keys.study_file import StudyKeys


def of_case(indices: Indices, keys: StudyKeys, folder: Path) -> Iterator[Extra]:
    if capacities := indices.capacities:
        columns = ["pier", "yield_drift [m]", "ultimate_drift [m]", "strength [kN]", "ended_by"]
        table = pd.DataFrame([(name, *x) for name, x in capacities.items()], columns=columns)
        finding = (
            "The damage indices take these capacities from a detailed column's details, and from a "
            "pushover of a flexural pier alone."
        )
        yield Extra("pier_capacities", "Capacities of the piers", [finding], table, leads=False)
    if piles := keys.reliability:
        table = piles.table(folder, keys.assessment.seed)
        limit = np.tan(np.radians(piles.friction_angle))
        sliding = [x.name for x in piles.sites if piles.wall_acceleration * x.pga > limit]
        yield reliability_extra(table, piles.years, sliding, keys.output.shown)


def of_columns(groups: Sequence[AlikeColumns]) -> Iterator[Extra]:
    rows = [
        (drift.edp, name, state.event, state.displacement, state.dispersion)
        for group in groups
        for drift in group.members
        if drift.metres == 1
        for name, state in drift.states.items()
    ]
    if rows:
        table = pd.DataFrame(rows, columns=["drift", "state", "event", "median [m]", "dispersion"])
        finding = "These capacities follow from each column's details and its dead load."
        yield Extra("column_capacities", "Capacities of the columns", [finding], table, leads=False)


def of_sweep(
    keys: StudyKeys, file: Path, depths: Sequence[float], cases: Mapping[str, Content]
) -> Iterator[Extra]:
    """`depths` are those of the scour in each case."""
    labels = product(*(sweep.labels for sweep in keys.sweep))
    places = {name: (x[0], ", ".join(x[1:])) for name, x in zip(cases, labels, strict=True)}
    if (terms := keys.retrofit) and (
        weighed := benefit(cases, case_costs(keys.sweep), terms.discount_rate, terms.life)
    ):
        yield weighed
    if keys.scour:
        yield _scour(keys.scour, keys.assessment.seed, file, np.array(depths), cases)
    else:
        yield from choices(cases, places)


def _scour(
    keys: ScourKeys, seed: int, file: Path, depths: Floats, cases: Mapping[str, Content]
) -> Extra:
    formula, errors = keys.weights(file.parent)
    scour = keys.depths(formula, seed)
    contents = [list(cases.values())[index] for index in np.argsort(depths)]
    hazard, im, risks = contents[0].question.hazard, contents[0].assessment.im, {}
    if hazard is None or im is None or any(x.assessment.im is None for x in contents):
        raise InputError(f"{file}: scour needs finished runs at two levels in every case")
    for states in zip(*(each.assessment.states for each in contents), strict=True):
        chances = np.array([state.modelled for state in states])
        rates = np.array([state.rate.value if state.rate else np.nan for state in states])
        risks[states[0].name] = ScourRisk(scour, hazard, np.sort(depths), im, chances, rates)
    design = Design(keys.state, keys.design_level, keys.target_index, keys.years)
    return scour_extra(risks, design, errors, contents[0])
