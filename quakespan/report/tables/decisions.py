"""The tables that a retrofit is decided on: causes, priorities, closure and Hazus's grades."""

import numpy as np
import pandas as pd

from quakespan.postproc.assessment.results import StateFinding
from quakespan.postproc.distributions import Lognormal
from quakespan.postproc.fragility import hazus as classes
from quakespan.postproc.fragility.rates import annual_rate
from quakespan.records.measures import parse_measure
from quakespan.report import priorities as ranking
from quakespan.report.content import Content


def collapse_causes(content: Content) -> pd.DataFrame:
    rows = [
        (x.name, ranking.kind_of(x.name), x.runs, x.share, x.rate, *(x.interval or (None, None)))
        for x in content.assessment.causes
    ]
    columns = "cause kind runs share annual_rate annual_rate_low annual_rate_high"
    return pd.DataFrame(rows, columns=columns.split())


def priorities(content: Content) -> pd.DataFrame:
    total = content.assessment.expected_annual_loss or np.nan
    rows = [
        (x.part, x.loss + 0 * total, x.loss / total, x.of_collapses)
        for x in ranking.priorities(content)
    ]
    columns = ["part", "expected_annual_loss", "share_of_loss", "share_of_collapses"]
    return pd.DataFrame(rows, columns=columns)


def closure(content: Content) -> pd.DataFrame:
    if not (found := content.assessment.closure):
        return pd.DataFrame()
    columns = {"days": found.lengths, "annual_rate": found.rates}
    return pd.DataFrame(
        columns | {"annual_rate_low": found.band[0], "annual_rate_high": found.band[1]}
    )


def hazus_grades(content: Content) -> dict[str, StateFinding]:
    systems = {each.name: each for each in content.assessment.systems}
    if not content.question.graded or not systems:
        return {}
    return {grade: systems[classes.system_name(grade)] for grade in classes.GRADES}


def hazus_ratio(content: Content) -> float | None:
    """The runs' median ratio of the study's measure to Hazus's; None if they lack the latter."""
    name = parse_measure(classes.MEASURE).name
    if name not in content.results.header.measures:
        return None
    ratio = float((content.table["im"] / content.table[name]).median())
    return ratio if np.isfinite(ratio) and ratio > 0 else None


def hazus_class(content: Content) -> list[Lognormal]:
    """The curves of the class that the study names, in the study's measure."""
    name, ratio = content.question.hazus_class, hazus_ratio(content)
    if not (name and ratio):
        return []
    return [Lognormal(ratio * x.median, x.dispersion) for x in classes.class_curves(int(name[3:]))]


def hazus(content: Content) -> pd.DataFrame:
    rows, hazard, curves = [], content.question.hazard, hazus_class(content)
    for place, (grade, state) in enumerate(hazus_grades(content).items()):
        row = {"grade": grade, "im": content.measure.name, "unit": content.measure.unit}
        own = state.fragility or Lognormal(np.nan, np.nan)
        numbers = {"median": own.median, "dispersion": own.dispersion}
        numbers["annual_rate"] = state.rate.value if state.rate else np.nan
        if curves:
            curve = curves[place]
            numbers |= {"class_median": curve.median, "class_dispersion": curve.dispersion}
            numbers["class_annual_rate"] = annual_rate(curve, hazard) if hazard else np.nan
        rows.append(row | numbers)
    return pd.DataFrame(rows)


ALL = (collapse_causes, priorities, closure, hazus)
