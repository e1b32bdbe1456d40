"""A table of earthquakes by magnitude and distance, with the annual rate of each."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError, suggest
from quakespan.headings.frequencies import read_frequency
from quakespan.headings.heading import read_heading
from quakespan.postproc.hazard.files import MOST_MEGABYTES
from quakespan.postproc.hazard.sources import Faulting, Source
from quakespan.tabular import Row, Sheet, read_sheet
from quakespan.textfile import named

MOST_SCENARIOS = 20_000
# Headings, without their units, spaces, signs and case.
_HEADINGS = {
    "magnitude": r"m|mw|mag|(moment)?magnitude(mw)?",
    "distance": r"(r|rjb|dist|distjb|distance|joynerbooredistance)(km)?",
    "vs30": r"vs30(ms)?",
    "faulting": r"mechanism|faulting",
    "region": r"region",
}
_RANGES = {"magnitude": (3, 9.5), "distance": (0, 1000), "rate": (0, 1000), "vs30": (100, 3000)}
_KINDS = {"magnitude": ("ratio", 1), "distance": ("length", 1000), "vs30": ("velocity", 1)}
_FAULTING: dict[str, Faulting] = {"ss": "strike-slip", "ns": "normal", "rs": "reverse"}
_FAULTING |= {"u": "unspecified"}
_FAULTING |= {name: name for name in _FAULTING.values()}


class Scenarios(NamedTuple):
    sources: list[Source]
    vs30: float | None


def read_scenarios(path: Path, depth: float, faulting: Faulting) -> Scenarios:
    """Distances are Joyner and Boore's. `faulting` serves a table that has no such column."""
    sheet = read_sheet(path, MOST_MEGABYTES)
    columns, headings, rows = _columns(sheet)
    if len(rows) > MOST_SCENARIOS:
        raise InputError(f"{path}: has more than the limit of {MOST_SCENARIOS:,} rows; bin them")
    sources, sites = [], set()
    with named(path):
        values = {
            x: _values(sheet, rows, x, n, headings[n]) for x, n in columns.items() if x in _RANGES
        }
    for index, row in enumerate(rows):
        numbers = {name: float(column[index]) for name, column in values.items()}
        words = {x: sheet.text(row, at).lower() for x, at in columns.items() if x not in _RANGES}
        place = f"{path}: line {row.line}"
        if len(row.cells) > max(columns.values()) + 1:
            raise InputError(f"{place}: has more cells than headings; check its separators")
        for name, value in numbers.items():
            low, high = _RANGES[name]
            if not low <= value <= high:
                raise InputError(
                    f"{place}: {name} {value:g} is not within {low} to {high}; mend it"
                )
        if (style := words.get("faulting") or faulting) not in _FAULTING:
            raise InputError(f'{place}: "{style}" is no mechanism; {suggest(style, _FAULTING)}')
        sites.add(numbers.get("vs30"))
        if rate := numbers["rate"]:
            source = Source(rate, (numbers["magnitude"],) * 2, numbers["distance"], depth=depth)
            sources.append(
                replace(source, faulting=_FAULTING[style], region=words.get("region", ""))
            )
    if not sources or len(sites) > 1:
        fault = "has several values of Vs30" if sources else "has no earthquake with a rate"
        raise InputError(f"{path}: {fault}; give the earthquakes of one site")
    return Scenarios(sources, sites.pop())


def _name(text: str) -> str | None:
    key = read_heading(text).key
    if name := next((x for x, sign in _HEADINGS.items() if re.fullmatch(sign, key)), None):
        return name
    often = read_frequency(text)
    return "rate" if often and often.kind == "rate" and not often.label else None


def _values(sheet: Sheet, rows: list[Row], name: str, column: int, heading: str) -> Floats:
    """In km, m/s and a year."""
    if name == "rate" and (often := read_frequency(heading)):
        return often.rates(sheet, rows, column)
    kind, usual = _KINDS[name]
    factor = read_heading(heading).factor(kind, usual) / usual
    return factor * np.array([sheet.number(row, column) for row in rows])


def _columns(sheet: Sheet) -> tuple[dict[str, int], list[str], list[Row]]:
    counts = (sum(map(bool, map(_name, row.cells))) for row in sheet.rows[:50])
    start = next((n + 1 for n, count in enumerate(counts) if count > 1), 0)
    columns: dict[str, int] = {}
    for place, cell in enumerate(sheet.rows[start - 1].cells if start else []):
        name = _name(cell)
        if cell and (name is None or name in columns):
            fault = "is there twice" if name else "is not understood"
            raise InputError(
                f'{sheet.name}: the column "{cell[:40]}" {fault}; the columns are magnitude, '
                "distance [km] and annual rate, and may be vs30, mechanism and region"
            )
        columns |= {name: place} if name else {}
    if not {"magnitude", "distance", "rate"} <= set(columns):
        raise InputError(
            f"{sheet.name}: needs a row of headings above its numbers: magnitude, distance [km] "
            "and annual rate"
        )
    return columns, sheet.rows[start - 1].cells, sheet.rows[start:]
