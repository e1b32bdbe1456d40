"""A study's hazard curve, from a file that may hold many."""

from pathlib import Path

import numpy as np

from quakespan.errors import InputError, suggest
from quakespan.headings.heading import choose
from quakespan.headings.spelt_measures import is_measure, named_measure
from quakespan.postproc.hazard import agency_files
from quakespan.postproc.hazard.curves import (
    Points,
    TableHazard,
    checked_points,
    log_log,
    spectrum_levels,
)
from quakespan.postproc.hazard.stated_curves import StatedCurve
from quakespan.postproc.hazard.typed_tables import typed_curves
from quakespan.tabular import ZIP_MARK, unpack_sheet
from quakespan.textfile import decode, named, read_bytes, user_path

MOST_MEGABYTES = 20


def read_hazard(
    path: str | Path,
    im: str,
    *,
    site: str | int | None = None,
    years: float | None = None,
    interpolate: bool = False,
    column: str | None = None,
) -> TableHazard:
    """A file's curve in the measure `im`, such as "Sa(1.0)"; a curve in another is refused.

    `site` is a name, or a number from 1. `years` is for typed probabilities whose heading does not
    give them. With `interpolate`, Sa comes from the uniform hazard spectra of the file's periods.
    `column` names one of several, such as a fractile. The curve's `notes` say what was assumed.
    """
    path, wanted = user_path(path), named_measure(im) or im
    with named(path):
        curves = _at_site(read_curves(path, wanted, years), site)
        chosen = [_one_of(each, column) for each in _in_measure(curves, wanted, interpolate)]
        points = [_points(curve) for curve, _ in chosen]
        measures = [curve.measure for curve, _ in chosen]
        hazard = TableHazard(*(_between(points, measures, wanted) if points[1:] else points[0]))
    notes = dict.fromkeys(note for _, told in chosen for note in told)
    hazard.notes = tuple(f"In {path.name}, {note}." for note in notes)
    return hazard


def read_curves(path: Path, wanted: str, years: float | None) -> list[StatedCurve]:
    data = read_bytes(path, MOST_MEGABYTES)
    text = "" if data.startswith(ZIP_MARK) else decode(data, str(path)).lstrip()
    if text.startswith("{"):
        return agency_files.from_json(text)
    if text.startswith("<"):
        return agency_files.from_xml(text)
    sheet = unpack_sheet(data, str(path), MOST_MEGABYTES)
    curves = agency_files.from_sheet(sheet, path, wanted)
    return typed_curves(sheet, wanted, years) if curves is None else curves


def _at_site(curves: list[StatedCurve], site: str | int | None) -> list[StatedCurve]:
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


def _points(curve: StatedCurve) -> Points:
    """Without the ends that say nothing: certain exceedance at the start, none at the end."""
    if curve.levels.ndim != 1 or curve.levels.shape != curve.rates.shape:
        raise InputError("has unequal numbers of levels and rates; check that it was saved in full")
    order = np.argsort(curve.levels)
    levels, rates = curve.levels[order], curve.rates[order]
    kept = ~np.logical_and.accumulate(np.isposinf(rates))
    kept &= ~np.logical_and.accumulate(rates[::-1] == 0)[::-1]
    kept &= levels != 0
    return checked_points(levels[kept], rates[kept])


def _period(measure: str) -> float:
    """Of Sa at 5 % damping."""
    inside = measure.replace("RotD50", "Sa").removeprefix("Sa(").removesuffix(")")
    return float(inside) if inside.replace(".", "", 1).isdecimal() else np.nan


def _in_measure(
    curves: list[StatedCurve], wanted: str, interpolate: bool
) -> list[list[StatedCurve]]:
    """Those in the measure; or those at the periods on either side of it."""
    if matching := [x for x in curves if is_measure(x.measure, wanted)]:
        return [[x for x in matching if x.measure == wanted] or matching]
    period, periods = _period(wanted), [_period(x.measure) for x in curves]
    shorter, longer = [x for x in periods if 0 < x < period], [x for x in periods if x > period]
    if not (shorter and longer and interpolate):
        mend = ", or set hazard.interpolate = true" if shorter and longer else ""
        held = ", ".join(dict.fromkeys(curve.measure for curve in curves))
        raise InputError(f"holds {held[:300]}, not {wanted}; give a curve in {wanted}{mend}")
    return [[x for x in curves if _period(x.measure) == y] for y in (max(shorter), min(longer))]


def _one_of(curves: list[StatedCurve], column: str | None) -> tuple[StatedCurve, list[str]]:
    labels = [each.label for each in curves]
    if len(set(labels)) < len(labels):
        raise InputError(f"holds {len(curves)} curves that nothing tells apart; keep one")
    index, notes = choose(labels, [x.is_mean for x in curves], column, "hazard.column")
    if (curve := curves[index]).doubt and column is None:
        raise InputError(
            f"has {curve.doubt}, which is not understood; remove it, or if it only names the "
            "curve, give that heading as hazard.column"
        )
    return curve, [*notes, *curve.notes]


def _between(pair: list[Points], measures: list[str], wanted: str) -> Points:
    rates = np.unique(np.concatenate([each[1] for each in pair]))
    rates = rates[(rates >= max(x[1][-1] for x in pair)) & (rates <= min(x[1][0] for x in pair))]
    spectra = []
    for levels, known in pair:
        distinct, place = np.unique(known[::-1], return_index=True)
        spectra.append(log_log(rates, distinct, levels[::-1][place]))
    periods = [_period(each) for each in measures]
    return spectrum_levels(_period(wanted), periods, np.transpose(spectra)), rates
