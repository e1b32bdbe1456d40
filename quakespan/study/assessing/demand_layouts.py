"""The layouts of a table of demands, each brought to a row a run and a column a quantity."""

import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from quakespan.errors import InputError
from quakespan.headings.heading import Heading, read_heading, with_units
from quakespan.headings.spelt_measures import is_measure
from quakespan.headings.spelt_units import read_unit
from quakespan.records.measures import Measure, parse_measure
from quakespan.tabular import Row, Sheet

TEXTS = ("run", "record", "recording", "status", "site", "case", "cause")
NUMBERS = ("im", "scale", "sample", "magnitude", "distance")
FLAG, FAILED = "collapsed", "error"
_ALIASES = {"collapse": FLAG, "onecollapse11": FLAG, "eventid": "record", "%evalid": "run"}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\]]*)\]|\s\(([^)\d][^)]*)\))", re.DOTALL)
_SIMCENTER = re.compile(r"(?:\d+-)?([A-Za-z][^-]*)-\d+-\d+")  # event, type, location, direction
_NOT_RUN, _FALLEN = ("-", "na", "n/a"), ("inf", "c", "collapse", "collapsed")


class Column(NamedTuple):
    place: int
    name: str
    heading: Heading
    unit: str
    """As it is written. The numbers stay in it unless `converts`."""
    converts: bool = True
    measure: Measure | None = None


class Layout(NamedTuple):
    sheet: Sheet
    columns: dict[str, Column]
    rows: list[Row]


@dataclass(frozen=True)
class _Turned(Sheet):
    """A sheet whose rows were the file's columns. `lines` are those of its columns."""

    lines: tuple[int, ...] = ()

    def place(self, row: Row, column: int) -> str:
        return f"line {self.lines[min(column, len(self.lines) - 1)]}, column {row.line}"


def group_of(name: str, needed: Collection[str] = ()) -> str:
    """`drift_3`, `key_2_left` and `drift_max` belong to `drift`, `key` and `drift`.

    The SimCenter's `1-PID-2-1` belongs to `PID` if that is asked for.
    """
    if (typed := _SIMCENTER.fullmatch(name)) and typed[1] in needed:
        return typed[1]
    return re.sub(r"(?:_(?:\d+|left|right|max))+$", "", name) or name


def find_layout(sheet: Sheet, im: Measure, needed: Collection[str], cells: str | None) -> Layout:
    """`cells` is the heading of all the demands, in a table with a column for each record."""
    if found := _by_rows(sheet, im, needed):
        return _by_records(found, cells, im, needed) if cells else found
    for start in range(min(len(sheet.rows), 50)):
        rows = sheet.rows[start:]
        if len(rows[0].cells) > 2 and len(rows) <= 5000:
            turned = zip_longest(*(row.cells for row in rows), fillvalue="")
            columns = [Row(number, list(each)) for number, each in enumerate(turned, 1)]
            lines = tuple(row.line for row in rows)
            other = _Turned(sheet.name, columns, sheet.decimal_comma, lines)
            if found := _by_rows(other, im, needed, within=1):
                return found
            break
    raise InputError(f'has no column "im" or "{im.name}"; name the intensities so')


def _by_rows(sheet: Sheet, im: Measure, needed: Collection[str], within: int = 50) -> Layout | None:
    """The headings stand in the first row that names the intensity."""
    for index, row in enumerate(sheet.rows[:within]):
        cells, rows = [sheet.text(row, n) for n in range(len(row.cells))], sheet.rows[index + 1 :]
        if sum(map(bool, cells)) < 2 or not any(_is_intensity(x, im, needed) for x in cells):
            continue
        if not rows and within > 1 and all(map(sheet.is_number, cells[1:])):
            return None
        if not rows:
            raise InputError("has headings but no runs")
        if _runs_along(sheet, cells, rows):
            return None
        if not any(map(sheet.is_number, rows[0].cells)):
            cells, rows = _with_row_of_units(sheet, cells, rows[0]), rows[1:]
        if long := next((x for x in rows if any(x.cells[len(cells) :])), None):
            raise InputError(
                f"{sheet.place(long, len(cells))}: has more cells than there are headings; check "
                "its separators and decimal marks"
            )
        if not rows:
            raise InputError("has headings but no runs")
        return Layout(sheet, _columns(cells, im, needed), rows)
    return None


def _runs_along(sheet: Sheet, cells: list[str], rows: list[Row]) -> bool:
    """Whether a row that begins with the intensity's name goes on with its values."""
    named = not any(sheet.is_number(row.cells[0]) for row in rows)
    return named and all(sheet.is_number(x) for x in cells[2:] or cells[1:])


def _with_row_of_units(sheet: Sheet, cells: list[str], row: Row) -> list[str]:
    units = ["" if x.lower() in ("unit", "units") else x for x in row.cells]
    if units == row.cells and not any(read_unit(x.strip("()[]")) for x in units):
        raise InputError(
            f"{sheet.place(row, 0)}: has no numbers; keep one row of headings, with their units "
            "in brackets: drift [mm]"
        )
    return with_units(cells, units)


def _is_intensity(cell: str, im: Measure, needed: Collection[str]) -> bool:
    column = _column(0, cell, needed)
    return column.name == "im" or _is_of(column, im)


def _is_of(column: Column, im: Measure) -> bool:
    """Whether its heading names the measure, whatever else it says."""
    stated = column.heading.measure
    fits = bool(stated) and is_measure(stated, im.name) and stated[:3] == im.name[:3]
    return column.measure == im or (column.measure is None and fits)


def _columns(cells: list[str], im: Measure, needed: Collection[str]) -> dict[str, Column]:
    found = [_column(place, cell, needed) for place, cell in enumerate(cells) if cell]
    if any(_SIMCENTER.fullmatch(each.name) for each in found):
        found = [x._replace(name="run") if x.name.lower() == "id" else x for x in found]
        found = [x._replace(name=FAILED) if x.heading.key == FAILED else x for x in found]
    if not any(each.name == "im" for each in found):
        fitting = [x for x in found if x.measure == im] or [x for x in found if _is_of(x, im)]
        if len(fitting) > 1:
            names = ", ".join(f'"{each.heading.text}"' for each in fitting[:6])
            raise InputError(f'has {names}; head the one that the runs were scaled to "im"')
        found = [x._replace(name="im") if x is fitting[0] else x for x in found]
    name, count = Counter(each.name for each in found).most_common(1)[0]
    if count > 1:
        raise InputError(f'two columns are "{name}"; rename one')
    columns = {each.name: each for each in found}
    _check_intensity(columns["im"], im)
    return columns


def _check_intensity(column: Column, im: Measure) -> None:
    heading = column.heading
    if not is_measure(heading.measure, im.name):
        heading.refuse(f"is not the study's {im.name}; mend one")
    if _SIMCENTER.fullmatch(heading.name.strip()):
        if not column.unit:
            heading.refuse("states no unit, and the SimCenter has no usual one; add a row of Units")
    elif column.measure is None and (odd := heading.beyond({"im", "intensity", "level"})):
        heading.factor(heading.unit.kind if heading.unit else "")
        heading.refuse(f'has "{odd[0]}", which is not understood; write "{im.name} [{im.unit}]"')


def _column(place: int, cell: str, needed: Collection[str]) -> Column:
    heading = read_heading(cell)
    name, unit = heading.name, heading.unit.name if heading.unit else ""
    if (parts := _BRACKETED.fullmatch(cell[:300])) and not (heading.unit and heading.bracketed):
        name, unit = parts[1], (parts[2] or parts[3] or "").strip()  # a unit that is only a label
    elif parts and read_unit(parts[2] or parts[3] or ""):
        name = parts[1]
    unit = "" if unit == "-" else unit
    short = _ALIASES.get(read_heading(name).key, name.lower())
    if short in (*TEXTS, *NUMBERS, FLAG):
        return Column(place, short, heading, unit)
    if not {name, cell, group_of(name, needed)} & set(needed) and (measure := _measure(heading)):
        return Column(place, name, heading, unit, measure=measure)
    # A name that ends in its unit stays whole, with its numbers, unless the study leaves that out.
    if (not parts and not {name, group_of(name)} & set(needed)) or cell in needed:
        return Column(place, cell, heading, unit or "%" * ("%" in cell), converts=False)
    return Column(place, name, heading, unit or "%" * ("%" in cell), converts=bool(unit))


def _measure(heading: Heading) -> Measure | None:
    """Of a heading that is a measure's name and nothing else."""
    plain = not heading.words or _SIMCENTER.fullmatch(heading.name.strip())
    for name in (heading.name, *([heading.measure] if plain else [])):
        with suppress(InputError):
            return parse_measure(name)
    return None


def _by_records(table: Layout, cells: str, im: Measure, needed: Collection[str]) -> Layout:
    """From a row for each level, and a column for each record."""
    sheet, level, rows = table.sheet, table.columns["im"], []
    for row in table.rows:
        for column in (each for each in table.columns.values() if each is not level):
            cell = sheet.text(row, column.place).lower()
            if not (sheet.is_number(cell) or cell in (*_NOT_RUN, *_FALLEN)):
                raise InputError(
                    f'{sheet.place(row, column.place)}: "{cell[:30]}" is not a demand; write a '
                    'number, "collapsed", or "-" for a run that was not made'
                )
            if cell not in _NOT_RUN:
                fallen = cell in _FALLEN
                run = [sheet.text(row, level.place), column.heading.text, str(fallen)]
                rows.append(Row(row.line, [*run, "" if fallen else cell]))
    if not rows:
        raise InputError("has no runs; add a column for each record")
    columns = _columns([level.heading.text, "record", FLAG, cells], im, needed)
    return Layout(replace(sheet, rows=rows), columns, rows)
