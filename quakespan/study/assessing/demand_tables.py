"""Reads a table of demands that another program made: its runs, their states and their EDPs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError, suggest
from quakespan.headings.spelt_measures import quantity_of
from quakespan.records.measures import Measure
from quakespan.report.shown_units import US
from quakespan.store.runs import EdpColumn, Label, Outcome, Run, Status
from quakespan.study.assessing.demand_layouts import (
    FAILED,
    FLAG,
    NUMBERS,
    TEXTS,
    Column,
    Layout,
    find_layout,
    group_of,
)
from quakespan.study.keys.intensity import STRONGEST
from quakespan.tabular import Row, Sheet, read_sheet
from quakespan.textfile import named
from quakespan.units import unit_factor

MOST_MEGABYTES = 100
_MANY = 5  # columns of demands, which may be records
_KINDS = {"length": "m", "force": "kN", "acceleration": "g", "velocity": "m/s", "ratio": ""}
CONVERTED = tuple(_KINDS.values())
"""The units that any table's columns are brought to."""
_BLANK = ("", "nan", "na", "n/a", "#n/a", "-", "inf")
_TRUTHS = dict.fromkeys(("1", "1.0", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "0.0", "false", "no", "n"), False
)


class Written(NamedTuple):
    """The unit that a column was converted from."""

    unit: str
    factor: float


@dataclass(frozen=True)
class DemandTable:
    runs: dict[str, Run]
    edps: dict[str, EdpColumn]
    measures: dict[str, str]
    unused: list[str]
    """The columns that hold text, or numbers that are no sizes."""
    tells_collapse: bool
    tells_records: bool
    written: dict[str, Written]


def read_demands(
    path: Path, im: Measure, needed: Iterable[str] = (), cells: str | None = None, own: bool = False
) -> DemandTable:
    """`needed` are the EDPs, or groups of them, that must be sound; others may be skipped.

    `cells` heads the demands of a table that has a column for each record. With `own`, the
    table may be a study's `edps.csv`, and every US unit that is written there is converted back.
    """
    wanted = set(needed)
    with named(path):
        table = find_layout(read_sheet(path, MOST_MEGABYTES), im, wanted, cells)
        return _read(table, im, wanted, own)


def _read(table: Layout, im: Measure, wanted: set[str], own: bool) -> DemandTable:
    sheet, columns, rows = table
    texts = {x: [sheet.text(row, columns[x].place) for row in rows] for x in TEXTS if x in columns}
    if "record" in texts:
        _require(sheet, rows, columns["record"], np.array(texts["record"]) != "", "name the record")
    states = _states(sheet, rows, columns)
    standing = np.array([state == Status.COMPLETED for state in states])
    numbers = {
        x: _numbers(sheet, rows, columns[x]) * _label_factor(columns[x], im)
        for x in NUMBERS
        if x in columns
    }
    sound = (numbers["im"] > 0) & (numbers["im"] <= STRONGEST)
    mend = f"must be positive and at most {STRONGEST:g} {im.unit}; put another unit in the heading"
    _require(sheet, rows, columns["im"], sound, f"{mend}, as in [cm/s2]")
    if "sample" in numbers:
        sound = ~(np.abs(numbers["sample"]) > 1e9) & ~(numbers["sample"] % 1 > 0)
        _require(sheet, rows, columns["sample"], sound, "must be a whole number")
    measures, units = {im.name: numbers["im"]}, {im.name: im.unit}
    demands, edps = {}, {}
    written: dict[str, Written] = {}
    headed = {0, *(column.place for column in columns.values())}  # the first may number the rows
    filled = {n for row in rows for n, cell in enumerate(row.cells) if cell}
    unused = [f"number {n + 1}, which has no heading" for n in sorted(filled - headed)]
    for name, column in columns.items():
        if name in (*TEXTS, *NUMBERS, FLAG, FAILED):
            continue
        if other := column.measure:
            factor = _measure_factor(column, other)
            measures[other.name] = _numbers(sheet, rows, column) * factor
            units[other.name] = other.unit
            continue
        try:
            values = _numbers(sheet, rows, column)
            mend = "must be zero or more in a completed run; give peak absolute values"
            _require(sheet, rows, column, (values >= 0) | ~standing, mend)
            back = US.held(column.unit) if own and column.converts else None
            factor, unit = back or _internal(column)
        except InputError:
            if wanted & {name, group_of(name, wanted)}:
                raise
            unused.append(name)
            continue
        demands[name], edps[name] = values * factor, EdpColumn(unit, group_of(name, wanted))
        written |= {name: Written(column.unit, factor)} if factor != 1 else {}
    if not edps:
        raise InputError("has no column of demands; add one, such as drift [m]")
    absent = wanted and not any(
        wanted & {name, x.group, f"{x.group}_max"} for name, x in edps.items()
    )
    if absent and len(edps) > _MANY and np.unique(numbers["im"]).size == len(rows):
        raise InputError(
            f'has no column "{min(wanted)}"; {suggest(min(wanted), edps)}. If each column is a '
            f'record, say what they hold, as in demands.cells = "{min(wanted)} [mm]"'
        )
    edps = _with_largest(edps, demands)
    runs = _runs(texts, numbers, states, measures, demands)
    collapse, records = (bool(x & {*columns}) for x in ({"status", FLAG}, {"record", "recording"}))
    return DemandTable(runs, edps, units, unused, collapse, records, written)


def _numbers(sheet: Sheet, rows: list[Row], column: Column) -> Floats:
    place = column.place
    return np.array(
        [
            sheet.number(row, place) if sheet.text(row, place).lower() not in _BLANK else nan
            for row in rows
        ]
    )


def _require(sheet: Sheet, rows: list[Row], column: Column, sound: np.ndarray, mend: str) -> None:
    if not sound.all():
        row = rows[int(np.argmin(sound))]
        cell = sheet.text(row, column.place)[:30]
        raise InputError(f'{sheet.place(row, column.place)}: {column.name} = "{cell}": {mend}')


def _states(sheet: Sheet, rows: list[Row], columns: dict[str, Column]) -> list[Status]:
    states = [Status.COMPLETED] * len(rows)
    flags = {
        word: Status.COLLAPSED if truth else Status.COMPLETED for word, truth in _TRUTHS.items()
    }
    # pelicun marks the runs that its program failed to finish.
    errors = {x: Status.UNCONVERGED if y else Status.COMPLETED for x, y in _TRUTHS.items()}
    for key, known in (("status", {x.value: x for x in Status}), (FLAG, flags), (FAILED, errors)):
        if column := columns.get(key):
            words = [sheet.text(row, column.place).lower().replace(" ", "_") for row in rows]
            stray = next((word for word in words if word not in known), "")
            sound = np.array([word in known for word in words])
            _require(sheet, rows, column, sound, f"is not known; {suggest(stray, known)}")
            states = [
                known[word] if state == Status.COMPLETED else state
                for word, state in zip(words, states, strict=True)
            ]
    return states


def _label_factor(column: Column, im: Measure) -> float:
    if column.name == "im":
        return _measure_factor(column, im)
    if column.name == "distance":
        return _factor(column, "length", 1000.0) / 1000
    return 1.0 if column.unit.lower() == "mw" else _factor(column, "ratio")


def _measure_factor(column: Column, measure: Measure) -> float:
    unit, kind = column.heading.unit, quantity_of(measure.name)
    if column.unit and not (unit and unit.kind == kind):
        column.heading.refuse(f"has no unit of {measure.name}; give it in {measure.unit}")
    return column.heading.factor(kind)


def _factor(column: Column, kind: str, otherwise: float = 1.0) -> float:
    if column.unit and not column.heading.unit:
        column.heading.refuse(f'has "{column.unit}", which is no known unit; mend it')
    return column.heading.factor(kind, otherwise)


def _internal(column: Column) -> tuple[float, str]:
    """The factor to one of quakespan's units. Any other unit is kept."""
    unit = column.heading.unit
    if column.converts and unit and unit.kind in _KINDS and unit.name == column.unit:
        return column.heading.factor(unit.kind), _KINDS[unit.kind]
    if column.converts and column.unit not in ("", "rad", "deg"):
        for kind, inside in _KINDS.items():
            try:
                return unit_factor(column.unit, kind), inside
            except ValueError:
                continue
    return 1.0, column.unit


def _with_largest(edps: dict[str, EdpColumn], demands: dict[str, Floats]) -> dict[str, EdpColumn]:
    """Marks each group's largest demand, and adds it to `demands` where the table has none."""
    largest = {}
    for group in dict.fromkeys(column.group for column in edps.values()):
        names = [name for name, column in edps.items() if column.group == group]
        if len({edps[name].unit for name in names}) > 1:
            raise InputError(f"{', '.join(names)} make one group but differ in unit; mend it")
        name = names[0] if len(names) == 1 else f"{group}_max"
        demands.setdefault(name, np.max([demands[each] for each in names], axis=0))
        largest[name] = replace(edps[names[0]], largest=True)
    return largest | {name: column for name, column in edps.items() if name not in largest}


def _runs(
    texts: dict[str, list[str]],
    numbers: dict[str, Floats],
    states: list[Status],
    measures: dict[str, Floats],
    demands: dict[str, Floats],
) -> dict[str, Run]:
    runs = {}
    for index, state in enumerate(states):
        text = {name: column[index] for name, column in texts.items()}
        number = {name: float(column[index]) for name, column in numbers.items()}
        record = text.get("record") or text.get("recording") or f"row {index + 1}"
        label = Label(
            run=text.get("run") or str(index + 1),
            record=record,
            recording=text.get("recording") or record,
            im=number["im"],
            scale=number.get("scale", nan),
            measures={name: column[index] for name, column in measures.items()},
            case=text.get("case", ""),
            sample=int(np.nan_to_num(number.get("sample", 0))),
            site=text.get("site", ""),
            magnitude=number.get("magnitude", nan),
            distance=number.get("distance", nan),
        )
        edps = {name: column[index] for name, column in demands.items()}
        runs[str(index)] = Run(label, Outcome(state, edps, cause=text.get("cause", "")))
    return runs
