"""Hazard curves as OpenQuake, the USGS and New Zealand's national model write them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.headings.heading import is_mean
from quakespan.headings.spelt_measures import named_measure
from quakespan.postproc.hazard.stated_curves import StatedCurve, as_rates
from quakespan.tabular import Row, Sheet

_CM = 0.01  # they all give PGV and PGD in centimetres
_VALUE = r"(?:\d{0,20}[.,])?\d{1,20}(?:e[-+]?\d+)?"
# A spectrum's columns, and a hazard map's.
_ORDINATE = re.compile(
    rf"(?P<poe>{_VALUE})~(?P<imt>.+)|(?P<map>\w{1, 20}(?:\(.{0, 30}\))?)-(?P<p>0[.,]\d+)"
)
_NEW_ZEALAND = re.compile(rf"annual poe ?- ?({_VALUE}) ?g")


def _measure(name: str) -> str:
    return named_measure(name) or name


def _factor(measure: str) -> float:
    return _CM if measure in ("PGV", "PGD") else 1.0


def _numbers(sheet: Sheet, row: Row, columns: Iterable[int]) -> Floats:
    return np.array([sheet.number(row, column) for column in columns])


def from_sheet(sheet: Sheet, path: Path, wanted: str) -> list[StatedCurve] | None:
    """None if the sheet is no agency's."""
    for index, head in enumerate(sheet.rows[:50]):
        cells, rows = [cell.lower() for cell in head.cells], sheet.rows[index + 1 :]
        about = " ".join(cell for each in sheet.rows[:index] for cell in each.cells)
        located = {"lon", "lat"} <= set(cells[:3])
        if not (located or any(re.match(r"poe-\d", cell) for cell in cells)):
            continue
        if long := next((row for row in rows if len(row.cells) > len(cells)), None):
            raise InputError(f"line {long.line}: has more cells than headings; mend it")
        if any(cell.startswith("poe-") for cell in cells):
            return _openquake(sheet, head, rows, about, wanted)
        if any(map(_NEW_ZEALAND.fullmatch, cells)):
            return list(_new_zealand(sheet, head, rows))
        if any(map(_ORDINATE.fullmatch, cells)):
            return list(_openquake_spectra(sheet, head, rows, about))
        columns = range(max(cells.index("lon"), cells.index("lat")) + 1, len(cells))
        if any(sheet.is_number(cells[n]) for n in columns):
            measure = named_measure(path.name) or named_measure(path.parent.name)
            levels = _numbers(sheet, head, columns) * _factor(measure or wanted)
            names = [" ".join(row.cells[: 1 if cells[0] == "name" else 2]) for row in rows]
            return [
                StatedCurve(name, measure, levels, _numbers(sheet, row, columns))
                for name, row in zip(names, rows, strict=True)
            ]
    return None


def _first_line(about: str) -> tuple[float, tuple[str, ...]]:
    """OpenQuake's years, and a note if the curves are not the mean."""
    time = re.search(r"investigation_time\s*=\s*'?(\d+(?:[.,]\d+)?)", about, re.IGNORECASE)
    if not time or not (years := float(time[1].replace(",", "."))):
        raise InputError("gives no investigation_time; keep the first line that OpenQuake wrote")
    kind = re.search(r"kind\s*=\s*'?(quantile[-\d.]*|max|std)", about, re.IGNORECASE)
    return years, _not_the_mean(kind[1] if kind else "")


def _not_the_mean(statistic: str) -> tuple[str, ...]:
    other = statistic and not is_mean([statistic.lower()])
    return (f'the curve is "{statistic}", not the mean hazard',) * bool(other)


def _openquake(
    sheet: Sheet, head: Row, rows: list[Row], about: str, wanted: str
) -> list[StatedCurve]:
    years, notes = _first_line(about)
    stated = re.search(r"imt\s*=\s*['\"]*([^'\"\s]+)", about, re.IGNORECASE)
    measure = _measure(stated[1]) if stated else ""
    columns = [n for n, cell in enumerate(head.cells) if cell.lower().startswith("poe-")]
    levels = _numbers(sheet, Row(head.line, [cell[4:] for cell in head.cells]), columns)
    return [
        StatedCurve(
            " ".join(row.cells[: min(columns[0], 2)]),
            measure,
            levels * _factor(measure or wanted),
            as_rates(_numbers(sheet, row, columns), years),
            notes=notes,
        )
        for row in rows
    ]


def _openquake_spectra(
    sheet: Sheet, head: Row, rows: list[Row], about: str
) -> Iterator[StatedCurve]:
    """Each probability's spectrum gives one point of each period's curve."""
    years, notes = _first_line(about)
    chances: dict[str, dict[int, float]] = defaultdict(dict)
    for column, cell in enumerate(head.cells):
        if found := _ORDINATE.fullmatch(cell.lower()):
            chance = float((found["poe"] or found["p"]).replace(",", "."))
            chances[_measure(found["imt"] or found["map"])][column] = chance
    for row in rows:
        for measure, columns in chances.items():
            levels = _numbers(sheet, row, columns) * _factor(measure)
            rates = as_rates(np.array([*columns.values()]), years)
            # OpenQuake writes zero where a site's curve does not reach the probability.
            points = levels[levels != 0], rates[levels != 0]
            yield StatedCurve(" ".join(row.cells[:2]), measure, *points, notes=notes)


def _new_zealand(sheet: Sheet, head: Row, rows: list[Row]) -> Iterator[StatedCurve]:
    """A row a site, Vs30, period and statistic. A row ends where its probabilities become zero."""
    names = [cell.lower() for cell in head.cells]
    first = next(n for n, name in enumerate(names) if name.startswith("annual"))
    found = [_NEW_ZEALAND.fullmatch(name) for name in names[first:]]
    if names[2:first] != ["vs30", "period", "statistic"] or not all(found):
        raise InputError(
            f"line {head.line}: is not as New Zealand's model heads its curves; download it again"
        )
    levels = np.array([float(each[1].replace(",", ".")) for each in found if each])
    for row in rows:
        rates = as_rates(_numbers(sheet, row, range(first, len(row.cells))), 1.0)
        measure, statistic = _measure(sheet.text(row, 3)), sheet.text(row, 4)
        points = levels[: rates.size], rates
        mean, notes = is_mean([statistic.lower()]), _not_the_mean(statistic)
        yield StatedCurve(" ".join(row.cells[:3]), measure, *points, statistic, mean, notes)


def from_json(text: str) -> list[StatedCurve]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"is not valid JSON{line}; download it again") from None
    try:
        if document.get("status", "success").lower() != "success":
            raise InputError("holds the USGS's error message, not its curves; download it again")
        return list(_usgs(document))
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        raise InputError(
            "is not a USGS hazard curve; give the whole answer of its hazard service, which has "
            "response.hazardCurves"
        ) from None


def _usgs(document: dict[str, Any]) -> Iterator[StatedCurve]:
    """The present service has `hazardCurves`; the older one a list, with the levels apart."""
    response, request = document["response"], document.get("request")
    if isinstance(request, dict) and request.get("maxdir"):
        raise InputError("is for the direction of the maximum; ask the service for maxdir=false")
    for entry in response["hazardCurves"] if isinstance(response, dict) else response:
        about = entry.get("metadata") or entry
        measure = _measure(about["imt"]["value"])
        for data in (x for x in entry["data"] if x.get("component", "Total").lower() == "total"):
            given = about | data | data.get("values", {})
            levels, rates = (
                np.array(given.get(f"{x}s") or given.get(f"{x}vals") or given[f"{x}values"], float)
                for x in "xy"
            )
            site = f"{given.get('longitude', '')} {given.get('latitude', '')}"
            yield StatedCurve(site, measure, levels * _factor(measure), rates)


def from_xml(text: str) -> list[StatedCurve]:
    """OpenQuake's NRML: curves, or a uniform hazard spectrum for each probability."""
    if re.search(r"<!(DOCTYPE|ENTITY)|<html", text, re.IGNORECASE):
        raise InputError("is a web page or declares entities; give OpenQuake's XML or CSV")
    try:
        root = ElementTree.fromstring(text.strip())
        return [*_xml_curves(root), *_xml_spectra(root)]
    except ElementTree.ParseError as error:
        raise InputError(f"line {error.position[0]}: is not sound XML; export it again") from None
    except InputError:
        raise
    except (KeyError, ValueError):
        raise InputError(
            "lacks its measure, its investigationTime or some numbers; export it again"
        ) from None


def _listed(element: ElementTree.Element, tag: str) -> Floats:
    return np.array(element.findtext(f"{{*}}{tag}", "").split(), dtype=float)


def _about(group: ElementTree.Element) -> tuple[float, str]:
    """Its years and its statistic."""
    if not (years := float(group.attrib["investigationTime"])) > 0:
        raise InputError("has an investigationTime that is not positive; mend it")
    return years, " ".join(filter(None, map(group.get, ("statistics", "quantileValue"))))


def _site(element: ElementTree.Element) -> str:
    return " ".join(element.findtext(".//{*}pos", "").split())


def _xml_curves(root: ElementTree.Element) -> Iterator[StatedCurve]:
    for group in root.iterfind(".//{*}hazardCurves"):
        (years, statistic), name = _about(group), group.attrib["IMT"]
        if name.upper() == "SA":
            name = f"Sa({group.attrib['saPeriod']};{group.get('saDamping', 5)}%)"
        measure, mean, notes = _measure(name), is_mean([statistic]), _not_the_mean(statistic)
        for curve in group.iterfind("{*}hazardCurve"):
            levels = np.append(_listed(group, "IMLs"), _listed(curve, "IMLs")) * _factor(measure)
            rates = as_rates(_listed(curve, "poEs"), years)
            yield StatedCurve(_site(curve), measure, levels, rates, statistic, mean, notes)


def _xml_spectra(root: ElementTree.Element) -> Iterator[StatedCurve]:
    points: dict[tuple[str, str, str], list[tuple[float, float]]] = defaultdict(list)
    for group in root.iterfind(".//{*}uniformHazardSpectra"):
        years, statistic = _about(group)
        rate = float(as_rates(np.array(float(group.attrib["poE"])), years))
        for each in group.iterfind("{*}uhs"):
            for period, sa in zip(_listed(group, "periods"), _listed(each, "IMLs"), strict=True):
                measure = f"Sa({period:g})" if period else "PGA"
                points[_site(each), measure, statistic].append((sa, rate))
    if points and max(map(len, points.values())) < 2:
        raise InputError(
            "is the uniform hazard spectrum of one probability, which is one point of a curve; "
            "give OpenQuake's hazard curves, or its spectra as CSV"
        )
    for (site, measure, statistic), pairs in points.items():
        levels, rates = np.transpose(pairs)
        mean, notes = is_mean([statistic]), _not_the_mean(statistic)
        yield StatedCurve(site, measure, levels, rates, statistic, mean, notes)
