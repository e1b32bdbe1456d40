"""Which earthquakes make up a hazard, as OpenQuake and the USGS write it."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from quakespan.errors import InputError
from quakespan.headings.spelt_measures import is_measure, named_measure
from quakespan.tabular import Sheet, parse_sheet
from quakespan.textfile import named, read_text

MOST_MEGABYTES = 50
_SLACK = 0.03  # of the whole, for rounding and for what lies outside the bins
_BINS = ("mag", "dist", "eps", "lon", "lat", "trt", "imt", "iml")
Cells = dict[tuple[float, float], float]
"""By magnitude, and by the distance to the rupture in km."""


class Disaggregation(NamedTuple):
    measure: str
    level: float | None
    """In g, where the file states it."""
    rate: float
    cells: Cells
    whole: float
    """What the cells should add up to."""


def read_disaggregations(path: Path, im: str) -> list[Disaggregation]:
    """Those of a file that are for the measure `im`. Each one's cells are shares."""
    text, wanted = read_text(path, MOST_MEGABYTES), named_measure(im) or im
    with named(path):
        if text.lstrip().startswith("{"):
            found = _usgs_json(text)
        elif re.search(r"aggregation (corresponds to|targets)", text):
            found = list(_usgs_report(text))
        else:
            found = list(_openquake(parse_sheet(text, str(path))))
        if not found:
            raise InputError("holds no disaggregation; check that it was saved in full")
        if not (chosen := [each for each in found if is_measure(each.measure, wanted)]):
            held = ", ".join(dict.fromkeys(each.measure for each in found))
            raise InputError(f"is for {held}, not {im}; disaggregate the hazard in {im}")
        return [_as_shares(each) for each in chosen]


def _as_shares(found: Disaggregation) -> Disaggregation:
    if not all(0 <= each < math.inf for each in found.cells.values()):
        raise InputError("has a contribution that is negative or no number; mend it")
    if not (0 < found.rate < math.inf and 0 < (found.level or 1) < math.inf):
        raise InputError("states a rate or an intensity that is not positive; mend it")
    total = sum(found.cells.values())
    if not abs(total / found.whole - 1) <= _SLACK:
        raise InputError(
            f"its bins sum to {total / found.whole:.1%} of the hazard at {1 / found.rate:,.0f} "
            "years; rows are missing or repeated, or the bins leave earthquakes out"
        )
    cells = {cell: each / total for cell, each in found.cells.items() if each}
    if odd := [cell for cell in cells if not (3 <= cell[0] <= 9.6 and 0 <= cell[1] <= 1000)]:
        raise InputError(f"has a magnitude of {odd[0][0]:g} at {odd[0][1]:g} km; mend it")
    return found._replace(cells=cells, whole=1.0)


def _rate(chance: float) -> float:
    if not 0 <= chance < 1:
        raise InputError(f"has a probability of {chance:g}, which is not from 0 to under 1")
    return -math.log1p(-chance)


def _openquake(sheet: Sheet) -> Iterator[Disaggregation]:
    """Up to version 3.11 a file has one probability, in its first line; later ones have columns."""
    heads = ([cell.lower() for cell in row.cells] for row in sheet.rows[:50])
    top, names = next(((n, x) for n, x in enumerate(heads) if {"mag", "dist"} <= set(x)), (0, []))
    about = " ".join(cell for row in sheet.rows[:top] for cell in row.cells)

    def stated(key: str, value: str = r"\d*\.?\d+(?:e-?\d+)?") -> str:
        if not (found := re.search(rf"\b{key}\s*=\s*'?({value})", about, re.IGNORECASE)):
            raise InputError(f"gives no {key}; keep the first line that OpenQuake wrote")
        return found[1]

    if not names:
        raise InputError(
            "is not a disaggregation by magnitude and distance; give OpenQuake's Mag_Dist or "
            "Mag_Dist_Eps file, or the USGS's JSON or report"
        )
    values = [x for x in names if x not in (*_BINS, "poe")]
    column = "mean" if "mean" in values else (values or ["poe"])[0]
    if column not in names or (len(values) > 1 and column != "mean"):
        raise InputError("needs one column of probabilities: of the mean, or of one realization")
    years, at = float(stated("investigation_time")), {x: n for n, x in enumerate(names)}
    measure = "" if "imt" in at else stated("imt", r"[^'\s,]+")
    chance = 0.0 if values and "poe" in at else float(stated("poe"))
    groups: dict[tuple[str, float | None, float], Cells] = defaultdict(lambda: defaultdict(float))
    for row in sheet.rows[top + 1 :]:
        level = sheet.number(row, at["iml"]) if "iml" in at else None
        key = measure or sheet.text(row, at["imt"]), level, chance or sheet.number(row, at["poe"])
        cell = sheet.number(row, at["mag"]), sheet.number(row, at["dist"])
        groups[key][cell] += _rate(sheet.number(row, at[column]))
    for (name, level, poe), cells in groups.items():
        rate = _rate(poe) / (years or math.nan)
        yield Disaggregation(named_measure(name) or name, level, rate, cells, _rate(poe))


def _usgs_json(text: str) -> list[Disaggregation]:
    try:
        response = json.loads(text)["response"]
        return [
            _usgs_total((each.get("metadata") or each)["imt"]["value"], part)
            for each in (response["disaggs"] if isinstance(response, dict) else response)
            for part in each["data"]
            if part["component"].lower() == "total"
        ]
    except InputError:
        raise
    except (json.JSONDecodeError, RecursionError):
        raise InputError("is not valid JSON; download it again") from None
    except (LookupError, TypeError, AttributeError, ValueError, StopIteration, OverflowError):
        raise InputError(
            "is not a USGS disaggregation with its bins; ask the service for out=DISAGG_DATA"
        ) from None


def _usgs_total(imt: str, part: dict[str, Any]) -> Disaggregation:
    block = next(x for x in part["summary"] if x["name"].lower().endswith("aggregation targets"))
    targets = {each["name"].lower(): float(each["value"]) for each in block["data"]}
    level = next(value for name, value in targets.items() if name.endswith("ground motion"))
    cells: Cells = defaultdict(float)
    for each in part["data"] or [None]:
        cells[float(each["m"]), float(each["r"])] += sum(float(x["value"]) for x in each["εdata"])
    return Disaggregation(named_measure(imt) or imt, level, targets["exceedance rate"], cells, 100)


def _usgs_report(text: str) -> Iterator[Disaggregation]:
    """The text that the hazard tool gives. Its rows are a distance, a magnitude and their sum."""
    number = r"(\d+\.?\d*(?:[eE]-?\d+)?)"
    for part in re.split(r"aggregation corresponds to:", text)[1:]:
        if part.split("\n")[0].strip().lower() != "total":
            continue
        level = re.search(rf"^\s*(?:{number} s SA|(PGA)) ground motion: *{number}", part, re.M)
        rate = re.search(rf"Exceedance rate: *{number}", part)
        if not (level and rate):
            raise InputError("lacks its targets; download the whole report again")
        cells: Cells = defaultdict(float)
        for distance, size, share in re.findall(rf"^{number}\s+{number}\s+{number}\s", part, re.M):
            cells[float(size), float(distance)] += float(share)
        measure = level[2] or f"Sa({float(level[1]):g})"
        yield Disaggregation(measure, float(level[3]), float(rate[1]), cells, 100)
