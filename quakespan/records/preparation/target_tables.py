"""Target spectra and hazard curves from users' tables."""

from pathlib import Path

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.headings.frequencies import distinct, read_frequency
from quakespan.headings.heading import Heading, choose, is_mean, read_heading, with_units
from quakespan.headings.titles import title_units
from quakespan.records.formats.numerals import UNIT_CHOICES, to_g
from quakespan.records.targets import Target
from quakespan.tabular import Sheet, read_sheet
from quakespan.textfile import named

_MOST_MEGABYTES = 5
_PERIOD = {"t", "tn", "period", "periods"}
_OF_PERIOD = {*_PERIOD, "natural", "spectral", "oscillator", "vibration", "structural", "of", "%"}
_DISPERSION = {"dispersion", "sigma", "beta", "std", "stdev", "stddev", "deviation", "\u03c3", "β"}
_OF_DISPERSION = {*_DISPERSION, "standard", "dev", "of", "ln", "lnsa", "logarithmic", "total"}
_OF_SA = {"acceleration", "acc", "spectral", "spectrum", "response", "target"}


def _is_period(text: str) -> bool:
    heading = read_heading(text)
    return bool(_PERIOD & set(heading.words)) and not heading.beyond(_OF_PERIOD)


class _Columns:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, top = sheet, _heading_row(sheet)
        cells, self._rows = sheet.rows[top].cells, sheet.rows[top + 1 :]
        if self._rows and not any(map(sheet.is_number, self._rows[0].cells)):
            cells = with_units(cells, self._rows.pop(0).cells)
        if long := next((row for row in self._rows if len(row.cells) > len(cells)), None):
            raise InputError(f"line {long.line}: has more cells than headings")
        self._title = "\n".join(" ".join(row.cells) for row in sheet.rows[:top])
        numeric = {n for row in self._rows for n, x in enumerate(row.cells) if sheet.is_number(x)}
        self.unused = {n: read_heading(x) for n, x in enumerate(cells) if n in numeric}
        self.notes: list[str] = []
        period = self.only([n for n, x in enumerate(cells) if _is_period(x)], "periods") or 0
        self.periods = read_heading(cells[period]).factor("time") * np.array(
            [0.0 if _is_pga(row.cells, period) else sheet.number(row, period) for row in self._rows]
        )

    def only(self, places: list[int], what: str) -> int | None:
        """The one of some columns, which is then used."""
        if len(places) > 1:
            raise InputError(f"has {len(places)} columns of {what}; keep one")
        for place in places:
            self.unused.pop(place, None)
        return places[0] if places else None

    def values(self, index: int) -> Floats:
        return np.array([self._sheet.number(row, index) for row in self._rows])

    def dispersions(self) -> Floats | None:
        """A heading such as "mean + sigma" is that of a spectrum."""
        found = {
            n: x
            for n, x in self.unused.items()
            if _DISPERSION & set(x.words) and not {"mean", "median", "+"} & set(x.words)
        }
        for heading in found.values():
            if heading.beyond(_OF_DISPERSION) or (heading.unit and heading.unit.name != "-"):
                heading.refuse('is not understood; give that of ln Sa, headed "dispersion"')
        index = self.only([*found], "dispersions")
        return None if index is None else self.values(index)

    def rates(self) -> Floats:
        found = {n: y for n, x in self.unused.items() if (y := read_frequency(x.text))}
        if not found:
            raise InputError('needs a column headed "annual rate" or "return period"')
        self.unused = {n: x for n, x in self.unused.items() if n not in found}
        rates = {x: x.rates(self._sheet, self._rows, n) for n, x in found.items()}
        kept = distinct(rates)
        means = [each.is_mean for each in kept]
        index, notes = choose(
            [x.heading.text for x in kept], means, None, "a file of that column alone"
        )
        if (chosen := [*kept][index]).label:
            chosen.heading.refuse('is not understood; head the mean hazard "annual rate"')
        self.notes += notes
        return rates[chosen]

    def accelerations(self, column: str | None, units: str | None) -> Floats:
        """The named column, or the only one left, or the mean, in g."""
        if not (left := list(self.unused.items())):
            raise InputError('has no column of Sa; add one, headed "Sa (g)"')
        means = [is_mean(heading.beyond(_OF_SA)) for _, heading in left]
        index, notes = choose([x.text for _, x in left], means, column, "`column`")
        self.notes += notes
        place, heading = left[index]
        if heading.measure not in ("", "Sa", "RotD50"):
            heading.refuse("is not Sa at 5 % damping; give that")
        return self.values(place) * self._to_g(heading, units)

    def _to_g(self, heading: Heading, units: str | None) -> float:
        stated = {x.factor for x in title_units(self._title) if x.kind == "acceleration"}
        stated |= {heading.factor("acceleration", 0.0), to_g(units or "") or 0.0}
        if len(factors := [each for each in stated if each]) > 1:
            heading.refuse("and `units` or the lines above it state different units; mend one")
        if not factors:
            heading.refuse(
                "does not state its units; write them in brackets after it, or give `units` "
                f"({UNIT_CHOICES})"
            )
        return factors[0]


def _is_pga(cells: list[str], index: int) -> bool:
    return index < len(cells) and cells[index].upper() == "PGA"


def _heading_row(sheet: Sheet) -> int:
    """The last row above the numbers that names a period. A title may name one too."""
    top = None
    for index, row in enumerate(sheet.rows[:200]):
        if len(row.cells) > 1 and any(map(_is_period, row.cells)):
            top = index
        elif top is not None and any(map(sheet.is_number, row.cells)):
            break
    if top is None:
        raise InputError('needs headings over its numbers, as "Period (s), Sa (g)"')
    return top


def _told(target: Target, table: _Columns, path: Path) -> Target:
    notes = tuple(f"In {path.name}, {note}." for note in table.notes)
    return Target(target.periods, target.sa, target.dispersion, notes)


def read_target(path: Path, column: str | None = None, units: str | None = None) -> Target:
    """Columns of period, Sa and, if there is one, dispersion."""
    with named(path):
        table = _Columns(read_sheet(path, _MOST_MEGABYTES))
        dispersion = table.dispersions()
        target = Target(table.periods, table.accelerations(column, units), dispersion)
    return _told(target, table, path)


def read_uniform_hazard(
    path: Path, return_period: float, column: str | None = None, units: str | None = None
) -> Target:
    """Columns of period, Sa, and annual rate or return period: a row a point of a hazard curve."""
    with named(path):
        table = _Columns(read_sheet(path, _MOST_MEGABYTES))
        rates, levels = table.rates(), table.accelerations(column, units)
        target = Target.uniform_hazard(table.periods, levels, rates, return_period)
    return _told(target, table, path)
