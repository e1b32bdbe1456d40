"""Hazard curves that users typed: columns of intensities, and of how often they are exceeded."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.headings.frequencies import Frequency, distinct, read_frequency
from quakespan.headings.heading import Heading, is_mean, read_heading, with_units
from quakespan.headings.spelt_measures import is_measure, named_measure, quantity_of
from quakespan.headings.titles import title_units
from quakespan.postproc.hazard.stated_curves import StatedCurve
from quakespan.tabular import Row, Sheet
from quakespan.units import internal_unit

_INTENSITY = {"im", "iml", "intensity", "measure", "level", "levels", "value", "x", "of", "at"}
_INTENSITY |= {"ground", "motion", "shaking", "acceleration", "acc", "accel", "hazard"}
_INTENSITY |= {"horizontal", "geomean"}
_STATISTICS = {"median", "th", "st", "nd", "rd", "%", "p", "q", "percentile", "fractile"}
_STATISTICS |= {"quantile", "lower", "upper"}
_STRONGEST = 20.0  # g or m
_FASTEST = 10.0  # m/s
_MEND = (
    "needs one row of headings above its numbers: a column of intensities ({}) "
    'and one named "rate", "return period" or "probability in 50 years"'
)


def typed_curves(sheet: Sheet, wanted: str, years: float | None) -> list[StatedCurve]:
    top, start = _headings_and_numbers(sheet)
    rows = sheet.rows[start:]
    if top is None:
        if any(len(row.cells) != 2 for row in rows) or (start and sheet.rows[start - 1].cells[1:]):
            raise InputError(_MEND.format(wanted))
        return [_bare(sheet, rows, sheet.rows[:start], wanted, years)]
    cells = sheet.rows[top].cells
    for row in sheet.rows[top + 1 : start]:
        cells = with_units(cells, row.cells)
    if long := next((row for row in rows if len(row.cells) > len(cells) > 1), None):
        raise InputError(f"line {long.line}: has more cells than headings; check its separators")
    often = {n: found for n, cell in enumerate(cells) if (found := read_frequency(cell, years))}
    others = {n: read_heading(cell) for n, cell in enumerate(cells) if cell and n not in often}
    levels = {n: x for n, x in others.items() if x.measure or set(x.words) & _INTENSITY}
    levels = levels or (others if len(others) == 1 else {})
    if not (often and levels):
        raise InputError(_MEND.format(wanted))
    notes: tuple[str, ...] = ()
    if unread := [f'"{x.text[:40]}"' for n, x in others.items() if n not in levels]:
        notes = (f"the columns {', '.join(unread)} are not read",)
    rates = distinct({x: x.rates(sheet, rows, n) for n, x in often.items()})
    title = _title(sheet.rows[:top])
    return list(_curves(sheet, rows, levels, rates, wanted, title, notes))


def _headings_and_numbers(sheet: Sheet) -> tuple[int | None, int]:
    """Where each begin. A title may hold a number, as in "Vs30, 760", or a word such as "rate"."""
    top = None
    for index, row in enumerate(sheet.rows[:50]):
        worded = len(row.cells) > 1 and not any(map(sheet.is_number, row.cells))
        if worded and any(map(read_frequency, row.cells)):
            top = index
        elif top is not None and sum(map(sheet.is_number, row.cells)) > 1:
            break
    for index in range(top or 0, len(sheet.rows)):
        if any(sheet.is_number(cell.rstrip("% ")) for cell in sheet.rows[index].cells):
            return top, index
    raise InputError("has no rows of numbers; add the points of the curve")


def _title(rows: list[Row]) -> str:
    return "\n".join(" ".join(row.cells) for row in rows)


def _curves(
    sheet: Sheet,
    rows: list[Row],
    levels: dict[int, Heading],
    rates: dict[Frequency, Floats],
    wanted: str,
    title: str,
    notes: tuple[str, ...],
) -> Iterator[StatedCurve]:
    for (column, heading), (frequency, rate) in product(levels.items(), rates.items()):
        measure = heading.measure or frequency.heading.measure or named_measure(title)
        if not is_measure(frequency.heading.measure, measure):
            continue
        values, told = np.array([sheet.number(row, column) for row in rows]), notes
        # Only the curves that may be taken need be understood.
        if is_measure(measure, wanted) or measure.startswith(("Sa(", "RotD50(")):
            values, assumed = _in_unit(values, heading, title, measure or wanted)
            told += assumed
        own = heading.beyond(_INTENSITY)
        words, several = (*own, *frequency.label), len(rates) > 1 or frequency.label
        label = " ".join([heading.text] * bool(own) + [frequency.heading.text] * bool(several))
        mean = is_mean(words) or (not words and frequency.is_mean)
        # A bare number is a fractile only beside a word that says so.
        known = set(words) & _STATISTICS and all(x in _STATISTICS or x[0].isdigit() for x in words)
        doubt = (
            f'"{" ".join(words)[:40]}" in "{label[:80]}"' if words and not (mean or known) else ""
        )
        told += (f'the curve is "{label}", not the mean hazard',) * bool(known)
        yield StatedCurve("", measure, values, rate, label, mean, told, doubt)


def _in_unit(
    values: Floats, heading: Heading, title: str, measure: str
) -> tuple[Floats, tuple[str, ...]]:
    kind = quantity_of(measure)
    stated = {unit.factor for unit in title_units(title) if unit.kind == kind}
    if heading.unit:
        stated.add(heading.factor(kind))
    if len(stated) > 1:
        heading.refuse("and the lines above it state different units; mend one")
    if stated:
        return values * heading.factor(kind, stated.pop()), ()
    unit, most = internal_unit(kind), _FASTEST if measure.startswith(("PGV", "Sv")) else _STRONGEST
    if values.max() * heading.factor(kind) > most and not measure.startswith(("Arias", "CAV")):
        raise InputError(
            f"has intensities up to {values.max():g}, which cannot be in {unit}; put their unit "
            "in the heading, as in [cm/s2]"
        )
    return values, (f"the intensities have no unit, and are taken to be in {unit}",)


def _bare(
    sheet: Sheet, rows: list[Row], above: list[Row], wanted: str, years: float | None
) -> StatedCurve:
    """Two columns without headings. Rates fall through more powers of ten than levels rise."""
    title = _title(above)
    levels, given = (np.array([sheet.number(row, n) for row in rows]) for n in (0, 1))
    order, sized = np.argsort(levels), (levels > 0) & (given > 0)
    falls = sized.sum() > 1 and np.all(np.diff(given[order]) <= 0)
    if any(word in title.lower() for word in ("probab", "poe", "return", "%")) and not years:
        raise InputError(f"says what its numbers are only in a title; it {_MEND.format(wanted)}")
    if not (falls and np.ptp(np.log(given[sized])) > np.ptp(np.log(levels[sized]))):
        raise InputError(_MEND.format(wanted))
    frequency = read_frequency("probability" if years else "rate", years)
    assert frequency
    measure = named_measure(title)
    heading = read_heading(next((x for x in title.split("\n") if named_measure(x)), ""))
    levels, notes = _in_unit(levels, heading, title, measure or wanted)
    what = f"probabilities in {years:g} years" if years else "annual rates"
    notes = (f"it has no headings; its columns are taken as {wanted} and {what}", *notes)
    return StatedCurve("", measure, levels, frequency.rates(sheet, rows, 1), notes=notes)
