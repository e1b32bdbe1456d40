"""An agency's flatfile, as a pool: NGA-West2's or ESM's table of recordings and their spectra."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.keeping import kept, stamps
from quakespan.records.preparation.pools import FACTS, Pool
from quakespan.tabular import Row, Sheet, heading_key, read_sheet
from quakespan.units import GRAVITY

MOST_MEGABYTES = 200
Agency = Literal["PEER", "ESM"]
_UNKNOWN = ("", "-", "nan", "na", "n/a", "#n/a")
_STRONGEST = 20.0  # g
_USABLE = 1.25  # times a filter's corner: the lowest frequency that it leaves alone


class _Layout(NamedTuple):
    """Headings, without spaces, signs and case. A fact is from the first of them that gives it."""

    agency: Agency
    sign: str
    period: str
    to_g: float
    texts: dict[str, str]
    numbers: dict[str, str]


_LAYOUTS = (
    _Layout(
        "PEER",
        "recordsequencenumber rsn",
        r"T(\d+\.\d+)S|SA\((\d*\.?\d+)\)",
        1.0,
        {
            "number": "recordsequencenumber rsn row",
            "earthquake": "eqid earthquakename",
            "first": "filenamehorizontal1 file1",
            "second": "filenamehorizontal2 file2",
            "vertical": "filenamevertical filevertical",
        },
        {
            "magnitude": "earthquakemagnitude magnitude",
            "distance": "clstdkm rupturedistancekm joynerbooredistkm joynerbooredistancekm epidkm",
            "vs30": "vs30msselectedforanalysis preferredvs30ms vs30",
            "pulse_period": "tp",
            "lowest_frequency": "lowestusablefreqavecomponenthz",
        },
    ),
    _Layout(
        "ESM",
        "eventid esmeventid",
        r"ROTD50_T(\d+_\d+)",
        0.01 / GRAVITY,
        {
            "earthquake": "eventid esmeventid",
            "network": "networkcode",
            "station": "stationcode",
            "location": "locationcode",
            "instrument": "instrumentcode",
        },
        {
            "magnitude": "mw emecmw ml",
            "distance": "rupdist jbdist epidist",
            "vs30": "vs30msec vs30ms vs30msecwa vs30mswa",
            "first_corner": "uhp",
            "second_corner": "vhp",
            "late": "latetriggeredflag01",
        },
    ),
)


@dataclass(frozen=True)
class Flatfile(Pool):
    """`table` has the facts, and what names each recording's files."""

    path: Path
    agency: Agency
    table: pd.DataFrame
    periods: Floats
    spectra: Floats

    @property
    def facts(self) -> pd.DataFrame:
        return self.table[FACTS]

    def logs(self, periods: Floats) -> Floats:
        (first, last), known = self.periods[[0, -1]], np.log(self.periods)
        if periods.min() < first * (1 - 1e-9) or periods.max() > last * (1 + 1e-9):
            raise InputError(
                f"{self.path}: has spectra from {first:g} to {last:g} s, but {periods.min():.3g} "
                f"to {periods.max():.3g} s are needed; narrow the periods"
            )
        left = np.clip(np.searchsorted(known, np.log(periods)) - 1, 0, known.size - 2)
        share = (np.log(periods) - known[left]) / np.diff(known)[left]
        return self.spectra[:, left] * (1 - share) + self.spectra[:, left + 1] * share


def read_flatfile(path: Path) -> Flatfile:
    found = kept("flatfiles", stamps([path.resolve()]), lambda: _read(path))
    return Flatfile(path, *found)


def _rejoined(cells: Sequence[str]) -> list[str]:
    """Some copies have commas in their headings, and no quotes around them."""
    headings: list[str] = []
    for cell in cells:
        if headings and (headings[-1].count("(") > headings[-1].count(")") or cell[:2] == "0="):
            headings[-1] += f", {cell}"
        else:
            headings.append(cell)
    return headings


def _read(path: Path) -> tuple[Agency, pd.DataFrame, Floats, Floats]:
    sheet = read_sheet(path, MOST_MEGABYTES)
    for top, row in enumerate(sheet.rows[:50]):
        keys = {heading_key(cell) for cell in row.cells}
        keys |= {"rsn"} if {"row", "file1", "file2"} <= keys else set()
        for layout in _LAYOUTS:
            if keys & set(layout.sign.split()):
                return layout.agency, *_in_layout(sheet, layout, row, sheet.rows[top + 1 :])
    raise InputError(
        f'{path}: is no flatfile: it has neither NGA-West2\'s column "Record Sequence Number" nor '
        'ESM\'s "event_id"'
    )


def _in_layout(
    sheet: Sheet, layout: _Layout, head: Row, rows: list[Row]
) -> tuple[pd.DataFrame, Floats, Floats]:
    widest = max((len(row.cells) for row in rows), default=0)
    headings = head.cells if len(head.cells) <= widest else _rejoined(head.cells)
    if long := next((row for row in rows if len(row.cells) > len(headings)), None):
        raise InputError(f"{sheet.name}: line {long.line}: has more cells than there are headings")
    matches = ((n, re.fullmatch(layout.period, x, re.IGNORECASE)) for n, x in enumerate(headings))
    periods = {float(x[x.lastindex or 0].replace("_", ".")): n for n, x in matches if x}
    if len(periods) < 2 or not rows or not min(periods):
        raise InputError(
            f"{sheet.name}: has no RotD50 spectra; take {layout.agency}'s flatfile of spectral "
            "accelerations, with 5 % damping"
        )
    places = {heading_key(heading): n for n, heading in reversed(list(enumerate(headings)))}
    table = pd.DataFrame(index=range(len(rows)))
    for name, spellings in layout.texts.items():
        column = next((places[x] for x in spellings.split() if x in places), len(headings))
        table[name] = [sheet.text(row, column).removeprefix("-999") for row in rows]
    for name, spellings in layout.numbers.items():
        table[name] = math.nan
        for column in (places[x] for x in spellings.split() if x in places):
            table[name] = table[name].fillna(pd.Series(_numbers(sheet, rows, column)))
    sa = np.array([_numbers(sheet, rows, periods[x]) for x in sorted(periods)]).T * layout.to_g
    if np.any(sa > _STRONGEST):
        line = rows[int(np.argmax(np.any(sa > _STRONGEST, axis=1)))].line
        raise InputError(
            f"{sheet.name}: line {line}: has an Sa over {_STRONGEST:g} g; check its units"
        )
    spectra = np.log(np.where(sa > 0, sa, np.nan))
    if layout.agency == "PEER":
        table["name"], lowest = (
            "RSN" + table["number"].str.removesuffix(".0"),
            table["lowest_frequency"],
        )
        table["pulse"] = 1.0 * (table["pulse_period"] > 0) if "tp" in places else math.nan
        unnamed = ~table["name"].str.fullmatch(r"RSN\d+")
        named = {"filenamehorizontal1", "file1"} & places.keys()
        spectra[bool(named) & ((table["first"] == "") | (table["second"] == ""))] = math.nan
    else:
        codes = table[["network", "station", "location", "instrument"]].agg(".".join, axis=1)
        table["name"], table["pulse"] = table["earthquake"] + " " + codes, math.nan
        lowest = _USABLE * table[["first_corner", "second_corner"]].max(axis=1)
        unnamed = (table["earthquake"] == "") | (table["station"] == "")
        spectra[table["late"] == 1] = math.nan
    if unnamed.any():
        line = rows[int(np.argmax(unnamed))].line
        raise InputError(f"{sheet.name}: line {line}: does not say which recording it is; mend it")
    spectra[table["name"].duplicated()] = math.nan
    table["longest_period"] = 1 / lowest.where(lowest > 0)
    return table, np.array(sorted(periods)), spectra


def _numbers(sheet: Sheet, rows: list[Row], column: int) -> Floats:
    """The agencies write -999, or nothing, for what is not known."""
    cells = [row.cells[column] if column < len(row.cells) else "" for row in rows]
    try:
        values = np.array([float(cell) if cell else math.nan for cell in cells])
    except ValueError:
        values = np.array(
            [
                math.nan if cell.lower() in _UNKNOWN else sheet.number(row, column)
                for row, cell in zip(rows, cells, strict=True)
            ]
        )
    return np.where(np.isfinite(values) & (values >= 0), values, math.nan)
