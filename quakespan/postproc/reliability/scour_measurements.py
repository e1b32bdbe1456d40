"""A user's table of measured scour."""

from pathlib import Path

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.headings.heading import read_heading
from quakespan.postproc.reliability.scour import Flood
from quakespan.tabular import read_sheet
from quakespan.textfile import named

_MOST_MEGABYTES = 5
_COLUMNS = (*Flood._fields, "scour")


def read_measurements(path: Path) -> tuple[Flood, Floats]:
    """Every heading states its unit: flumes are measured in cm as often as in m."""
    sheet = read_sheet(path, _MOST_MEGABYTES)
    tops = [[read_heading(cell) for cell in row.cells] for row in sheet.rows[:50]]
    top = max(range(len(tops)), key=lambda n: sum("_".join(x.words) in _COLUMNS for x in tops[n]))
    names, rows, columns = ["_".join(x.words) for x in tops[top]], sheet.rows[top + 1 :], []
    place = f"{path}: line {sheet.rows[top].line}"
    if not rows:
        raise InputError(f"{place}: has no measurements under it; add a row for each")
    if wide := next((row for row in rows if len(row.cells) > len(names)), None):
        raise InputError(f"{path}: line {wide.line}: has more cells than headings")
    for name in _COLUMNS:
        kind, unit = ("velocity", "m/s") if name == "velocity" else ("length", "m")
        if names.count(name) != 1 or not tops[top][index := names.index(name)].unit:
            raise InputError(f'{place}: needs one heading such as "{name} [{unit}]", with its unit')
        with named(place):
            factor = tops[top][index].factor(kind)
        columns.append(factor * np.array([sheet.number(row, index) for row in rows]))
        if name != "cap_depth" and (columns[-1] <= 0).any():
            line = rows[int(np.argmax(columns[-1] <= 0))].line
            raise InputError(f"{path}: line {line}, column {index + 1}: must be positive")
    return Flood(*columns[:-1]), columns[-1]
