"""Hazard curves from files: OpenQuake's CSV, the USGS's CSV and JSON, and tables typed by users."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError, suggest
from quakespan.postproc.hazard.curves import (
    Points,
    TableHazard,
    checked_points,
    log_log,
    rate_from_probability,
    spectrum_levels,
)
from quakespan.tabular import Row, Sheet, read_sheet
from quakespan.textfile import decode, read_bytes
from quakespan.units import unit_factor

MOST_MEGABYTES = 20
_MEASURE = re.compile(
    r"(?<![a-z])(?:(pga|pgv|pgd|avgsa)(?![a-z])|sa[ _]?\(?(?:t ?= ?)?(\d+(?:[p.,]\d+)?))",
    re.IGNORECASE,
)
_RARER_MEASURE = re.compile(
    r"(?:sv|sd|sac|avgsa)\([\d.,%]+\)|sa\([\d.]+,[\d.]+%\)|rotd50\([\d.]+,[\d.]+%\)|arias|cav"
)
_KINDS = {
    "return period": r"return|period|\b(?:rp|tr)\b",
    "probability": r"probab|\bpoe\b|\bpe\b",
    "rate": r"rate|frequen|lambda|\b(?:maf|mafe|mar|afe)\b",
}
_QUANTITIES = dict.fromkeys(("pgv", "sv", "arias", "cav"), "velocity") | {
    "pgd": "length",
    "sd": "length",
}
_CM = 0.01  # both programs give PGV and PGD in centimetres


@dataclass(frozen=True)
class _Curve:
    """`measure` is empty if the file does not tell."""

    site: str
    measure: str
    levels: Floats
    rates: Floats


def read_hazard(
    path: str | Path,
    im: str,
    *,
    site: str | int | None = None,
    years: float | None = None,
    interpolate: bool = False,
) -> TableHazard:
    """A file's curve in the measure `im`, such as "Sa(1.0)"; a curve in another is refused.

    `site` is a name, or a number from 1. `years` is for typed probabilities whose heading does not
    give them. With `interpolate`, Sa comes from the uniform hazard spectra of the file's periods.
    """
    path, wanted = Path(path), named_measure(im) or im
    data = read_bytes(path, MOST_MEGABYTES)
    text = "" if data.startswith(b"PK") else decode(data, str(path))
    sheet = None if text.lstrip().startswith("{") else read_sheet(path, MOST_MEGABYTES)
    try:
        curves = _from_sheet(sheet, path, wanted, years) if sheet else _usgs_json(text)
        return TableHazard(*_in_measure(_at_site(curves, site), wanted, interpolate))
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def named_measure(text: str) -> str:
    """The measure that a heading or a path names, in the study file's spelling."""
    plain = re.sub(r"(?<=\d)s\b", "", "".join(text.lower().split())).replace(",5%)", ")")
    if rarer := _RARER_MEASURE.match(plain):
        return re.sub(r"\d*\.\d+", lambda number: f"{float(number[0]):g}", rarer[0])
    if plain.startswith(("rotd50(", "sa(")):  # the USGS's Sa is RotD50
        text = plain.replace("rotd50", "sa")
    if not (found := _MEASURE.search(text)):
        return ""
    if found[1]:
        return found[1].upper().replace("AVGSA", "AvgSa")
    return f"Sa({float(re.sub('[pP,]', '.', found[2])):g})"


def is_measure(stated: str, wanted: str) -> bool:
    """Both as `named_measure` spells them. OpenQuake states no periods for its AvgSa."""
    return stated == wanted or (stated == "AvgSa" and wanted.startswith("avgsa"))


def _at_site(curves: list[_Curve], site: str | int | None) -> list[_Curve]:
    names = list(dict.fromkeys(curve.site for curve in curves))
    if not names:
        raise InputError("holds no curve; check that it was saved in full")
    if site is None and len(names) > 1:
        raise InputError(f"holds {len(names)} sites; set hazard.site: {suggest('', names)}")
    if isinstance(site, str):
        if not (chosen := [curve for curve in curves if curve.site.lower() == site.lower()]):
            raise InputError(f'has no site "{site}"; {suggest(site, names)}')
        return chosen
    if site is not None and not 1 <= site <= len(names):
        raise InputError(f"has no site {site}; choose from 1 to {len(names)}")
    return [curve for curve in curves if curve.site == names[(site or 1) - 1]]


def _points(curve: _Curve) -> Points:
    """Without the ends that say nothing: certain exceedance at the start, none at the end."""
    order = np.argsort(curve.levels)
    levels, rates = curve.levels[order], curve.rates[order]
    kept = ~np.logical_and.accumulate(np.isposinf(rates))
    kept &= ~np.logical_and.accumulate(rates[::-1] == 0)[::-1]
    return checked_points(levels[kept], rates[kept])


def _in_measure(curves: list[_Curve], wanted: str, interpolate: bool) -> Points:
    if matching := [x for x in curves if not x.measure or is_measure(x.measure, wanted)]:
        if len(matching) > 1:
            raise InputError(f"holds {len(matching)} curves in {wanted} for one site; keep one")
        return _points(matching[0])
    by_period = {float(x.measure[3:-1]): x for x in curves if x.measure.startswith("Sa(")}
    period = float(wanted[3:-1]) if wanted.startswith("Sa(") else np.nan
    shorter, longer = [x for x in by_period if x < period], [x for x in by_period if x > period]
    if not (shorter and longer and interpolate):
        mend = ", or set hazard.interpolate = true" if shorter and longer else ""
        held = ", ".join(curve.measure for curve in curves)
        raise InputError(f"holds {held}, not {wanted}; give a curve in {wanted}{mend}")
    periods = max(shorter), min(longer)
    pair = [_points(by_period[each]) for each in periods]
    rates = np.unique(np.concatenate([each[1] for each in pair]))
    rates = rates[(rates >= max(x[1][-1] for x in pair)) & (rates <= min(x[1][0] for x in pair))]
    spectra = []
    for levels, known in pair:
        distinct, place = np.unique(known[::-1], return_index=True)
        spectra.append(log_log(rates, distinct, levels[::-1][place]))
    return spectrum_levels(period, periods, np.transpose(spectra)), rates


def _usgs_json(text: str) -> list[_Curve]:
    curves = []
    try:
        for entry in json.loads(text)["response"]:
            about = entry["metadata"]
            measure = named_measure(about["imt"]["value"]) or about["imt"]["value"]
            totals = [x for x in entry["data"] if x.get("component", "Total").lower() == "total"]
            for data in totals:
                levels = np.array(about.get("xvals") or about["xvalues"], dtype=float)
                rates = np.array(data.get("yvals") or data["yvalues"], dtype=float)
                if levels.ndim != 1 or levels.shape != rates.shape:
                    raise InputError(f"has unequal numbers of levels and rates in {measure}")
                where = about | data
                site = f"{where.get('longitude')} {where.get('latitude')}"
                curves.append(_Curve(site, measure, levels * _factor(measure), rates))
    except InputError:
        raise
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}; download it again") from None
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"is not a USGS hazard curve ({type(error).__name__}: {error}); it needs a response "
            "with metadata.imt, metadata.xvals and data.yvals"
        ) from None
    return curves


def _factor(measure: str) -> float:
    return _CM if measure in ("PGV", "PGD") else 1.0


def _from_sheet(sheet: Sheet, path: Path, wanted: str, years: float | None) -> list[_Curve]:
    for index, row in enumerate(sheet.rows[:50]):
        cells, below = [cell.lower() for cell in row.cells], sheet.rows[index + 1 :]
        if any(cell.startswith("poe-") for cell in cells):
            about = " ".join(cell for each in sheet.rows[:index] for cell in each.cells)
            return _openquake(sheet, row, below, about, wanted)
        if {"lon", "lat"} <= set(cells[:3]):
            measure = named_measure(path.name) or named_measure(path.parent.name)
            columns = range(max(cells.index("lon"), cells.index("lat")) + 1, len(cells))
            levels = _numbers(sheet, row, columns) * _factor(measure or wanted)
            named = cells[0] == "name"
            return [
                _Curve(
                    " ".join(x.cells[: 1 if named else 2]),
                    measure,
                    levels,
                    _numbers(sheet, x, columns),
                )
                for x in below
            ]
    return [_typed(sheet, wanted, years)]


def _numbers(sheet: Sheet, row: Row, columns: range | list[int]) -> Floats:
    return np.array([sheet.number(row, column) for column in columns])


def _openquake(sheet: Sheet, head: Row, rows: list[Row], about: str, wanted: str) -> list[_Curve]:
    time = re.search(r"investigation_time\s*=\s*'?(\d+(?:\.\d*)?)", about, re.IGNORECASE)
    if not time or not float(time[1]):
        raise InputError("gives no investigation_time; keep the first line that OpenQuake wrote")
    stated = re.search(r"imt\s*=\s*['\"]*([^'\"\s]+)", about, re.IGNORECASE)
    measure = (named_measure(stated[1]) or stated[1]) if stated else ""
    columns = [n for n, cell in enumerate(head.cells) if cell.lower().startswith("poe-")]
    levels = _numbers(sheet, Row(head.line, [cell[4:] for cell in head.cells]), columns)
    return [
        _Curve(
            " ".join(row.cells[: min(columns[0], 2)]),
            measure,
            levels * _factor(measure or wanted),
            _rates(_numbers(sheet, row, columns), float(time[1])),
        )
        for row in rows
    ]


def _rates(probabilities: Floats, years: float) -> Floats:
    if not np.all((probabilities >= 0) & (probabilities <= 1)):
        raise InputError("has probabilities outside 0 to 1; for percentages, put % in the heading")
    with np.errstate(divide="ignore"):
        return rate_from_probability(probabilities, years)


def _kind(heading: str) -> str:
    words = "" if named_measure(heading) else heading.lower().replace("_", " ")
    return next((kind for kind, sign in _KINDS.items() if re.search(sign, words)), "")


def _typed(sheet: Sheet, wanted: str, years: float | None) -> _Curve:
    start = next((n for n, x in enumerate(sheet.rows) if any(map(sheet.is_number, x.cells))), 0)
    head = sheet.rows[start - 1].cells if start else []
    kinds = {column: _kind(cell) for column, cell in enumerate(head) if cell}
    values, others = [n for n in kinds if kinds[n]], [n for n in kinds if not kinds[n]]
    others = [n for n in others if named_measure(head[n]) == wanted] or others
    if not values or len(others) != 1:
        raise InputError(
            f"needs one row of headings above its numbers: a column of intensities ({wanted}) "
            'and one named "rate", "return period" or "probability in 50 years"'
        )
    (level,), column = others, min(values, key=lambda n: kinds[n] == "probability")
    rows = [
        Row(x.line, [cell.removesuffix("%").strip() for cell in x.cells])
        for x in sheet.rows[start:]
    ]
    levels, given = np.transpose([_numbers(sheet, row, [level, column]) for row in rows])
    if kinds[column] == "probability":
        stated = re.search(r"(\d+(?:\.\d+)?)[ _-]*y", head[column].lower())
        years = float(stated[1]) if stated else 1.0 if "annual" in head[column].lower() else years
        if not years:
            raise InputError('does not say in how many years; write "probability in 50 years"')
        percent = ["%" in head[column] + x.cells[column] for x in sheet.rows[start:]]
        given = _rates(np.where(percent, given / 100, given), years)
    elif kinds[column] == "return period":
        if not np.all(given > 0):
            raise InputError("has a return period that is not positive")
        given = 1 / given
    return _Curve("", named_measure(head[level]), levels * _unit(head[level], wanted), given)


def _unit(heading: str, wanted: str) -> float:
    stated = re.search(r"[\[(]\s*([A-Za-z%][^\])=]*)[\])]\s*$", heading)
    if not stated or stated[1].lower() == "t1":
        return 1.0
    try:
        kind = _QUANTITIES.get(wanted.partition("(")[0].lower(), "acceleration")
        return (
            0.01
            if stated[1].replace(" ", "") == "%g"
            else unit_factor(stated[1].strip().lower(), kind)
        )
    except ValueError as error:
        raise InputError(f'the heading "{heading}": {error}') from None
