"""The ground's permanent movement as a range, since it depends on the mesh."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from quakespan.postproc.assessment.assess import assess_table
from quakespan.postproc.assessment.settings import Question
from quakespan.report.content import Extra
from quakespan.report.shown_units import SI, Units
from quakespan.store.runs import UNFINISHED, EdpColumn

MESH_FACTOR, AT_ABUTMENTS = 1.7, 3.5
"""By which another mesh can change it, either way; docs/performance.md has the measurements."""
_OF_ABUTMENTS = ("bank_closure", "lateral_spreading_left", "lateral_spreading_right")
_GROUPS = ("lateral_spreading", "bank_closure", "settlement")
_COLUMNS = ["result", "level", "unit", "computed", "low", "high"]
_Row = tuple[str, float | None, str, float, float, float]


def spreading_range(
    table: pd.DataFrame, edps: Mapping[str, EdpColumn], ask: Question, units: Units = SI
) -> Extra | None:
    """Its medians, and every rate and loss that rests on it, with the movement less and more."""
    moving = {
        name: AT_ABUTMENTS if name.startswith(_OF_ABUTMENTS) else MESH_FACTOR
        for name in edps
        if name.startswith(_GROUPS)
    }
    # The runs that collapse are those that spread most.
    done = table[~table["status"].isin(UNFINISHED)]
    if not moving or done.empty:
        return None
    stripes = done.groupby("im") if ask.method == "stripes" else [(None, done)]
    medians: list[_Row] = [
        (f"median {name}", level, "m", median, median / factor, median * factor)
        for name, factor in moving.items()
        if edps[name].largest
        for level, runs in stripes
        for median in [runs[name].median()]
    ]
    _, level, _, _, low, high = max((x for x in medians if _GROUPS[0] in x[0]), key=lambda x: x[3])
    where = f", at an intensity of {level:g}" if level else ""
    size, length = units.of("m")
    span = " to ".join(f"{float(f'{size * x:.2g}'):g}" for x in (low, high))
    sentences = [
        f"The median lateral spreading reaches {span} {length}{where}. That is a range "
        f"because another mesh can change it by a factor of {MESH_FACTOR:g} either way, and at "
        f"the abutments by {AT_ABUTMENTS:g}.",
        "A run that collapsed counts with the movement that it had reached.",
        "No interval covers the mesh. It can also double the drift of a pier near a bank, and so "
        "decide a collapse: check a few runs with a higher ground.highest_frequency.",
    ]
    risks: list[_Row] = []
    if set(moving) & set(ask.needed):
        tables = [
            table.assign(**{name: factor**power * table[name] for name, factor in moving.items()})
            for power in (0, -1, 1)
        ]
        risks = list(_risks(tables, edps, replace(ask, resamples=0, years=0), list(moving)))
        for name, _, unit, _, low, high in risks:
            sentences[0] += f" The {name} is then {low:,.3g} to {high:,.3g} {unit}".rstrip() + "."
    rows = pd.DataFrame([*risks, *medians], columns=_COLUMNS)
    convert = partial(Units.table, by_row=_COLUMNS[3:])
    heading = "The range of the ground's movement"
    return Extra("spreading", heading, sentences, rows, convert=convert)


def _risks(
    tables: list[pd.DataFrame], edps: Mapping[str, EdpColumn], ask: Question, moving: list[str]
) -> Iterator[_Row]:
    found = [assess_table(table, edps, ask) for table in tables]
    resting = {each.name for each in ask.mechanisms if {each.edp, *each.components} & set(moving)}
    for states in zip(*([*each.states, *each.systems] for each in found), strict=True):
        rates = [x.rate.value for x in states if x.rate]
        medians = [x.fragility.median for x in states if x.fragility]
        if len(rates) == len(found) and (states[0].mechanism in resting or len(set(rates)) > 1):
            yield f"rate of {states[0].name}", None, "a year", rates[0], min(rates), max(rates)
        if len(medians) == len(found) and states[0].mechanism in resting:
            name = f"median intensity of {states[0].name}"
            yield name, None, "", medians[0], min(medians), max(medians)
    if len(losses := [each.loss.expected_annual for each in found if each.loss]) == len(found):
        yield "expected loss", None, "a year", losses[0], min(losses), max(losses)
