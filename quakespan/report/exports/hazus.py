"""The bridge in Hazus's four grades, for the tools that assess a whole region."""

from pathlib import Path

import pandas as pd

from quakespan.errors import InputError, QuakespanError
from quakespan.report.content import Content
from quakespan.report.exports.identifiers import identifiers
from quakespan.report.exports.openquake import write_lognormals
from quakespan.report.exports.pelicun import fragility_row
from quakespan.report.tables.decisions import hazus_grades
from quakespan.report.writing import write_csv

_DEMANDS = {"PGA": ("Peak Ground Acceleration", "g"), "PGV": ("Peak Ground Velocity", "mps")}


def write_hazus(content: Content, folder: Path) -> list[Path]:
    """A row in the layout of the SimCenter's library, which R2D and pelicun read; and NRML."""
    measure, grades = content.measure, hazus_grades(content)
    if not content.question.graded:
        raise InputError("the study has no [hazus] table; add one, with the states of each grade")
    if measure.kind not in ("Sa", *_DEMANDS) or measure.damping != 0.05:
        raise InputError(f"regional tools have no {measure.name}; use PGA, PGV or Sa, at 5 %")
    curves = {grade: state.fragility for grade, state in grades.items() if state.fragility}
    if lacking := [f'"{x}": {y.no_fragility}' for x, y in grades.items() if x not in curves]:
        raise QuakespanError(f"there is no curve to export for the grade {lacking[0]}")
    if not curves:
        raise QuakespanError("no run has finished, so there are no curves to export")
    kind, unit = _DEMANDS.get(measure.kind) or (f"Spectral Acceleration|{measure.periods[0]}", "g")
    name = identifiers([content.name], ".", any_script=True)[content.name]
    row = fragility_row(name, kind, unit, list(curves.values())) | {"Demand-Directional": 0}
    table = pd.DataFrame([row]).dropna(axis="columns")
    write_csv(table, folder / "fragility.csv")
    return [folder / "fragility.csv", write_lognormals(content, curves, folder / "fragility.xml")]
