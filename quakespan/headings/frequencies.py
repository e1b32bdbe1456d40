"""Headings that say how often something is exceeded: rates, return periods and probabilities."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.headings.heading import Heading, read_heading
from quakespan.headings.spelt_units import plain
from quakespan.tabular import Row, Sheet

_YEAR = r"(?:years?|yrs?|y|annum|a)(?![a-z])"
_YEARLY = re.compile(rf"(?:1 ?/ ?|/ ?|(?<![a-z])per[ _]){_YEAR}|(?<![a-z]){_YEAR} ?\^?\(?-1\)?")
_SPAN = re.compile(rf"(?:(?<![a-z])(?:in|per|over)[ _]?|/ ?|t ?= ?)?(\d+(?:[.,]\d+)?)[ _-]*{_YEAR}")
_SIGNS = {
    "return period": {"return", "returnperiod", "rp", "tr", "mri", "recurrence", "period"},
    "probability": {"probability", "probabilities", "prob", "poe", "poes", "pe", "aep", "apoe"},
    "rate": {"rate", "rates", "frequency", "freq", "lambda", "λ", "annualrate"}
    | {"maf", "mafe", "mar", "mare", "afe", "afoe"},
}
_PLAIN = {"annual", "annually", "yearly", "of", "exceedance", "exceedence", "exceeding", "hazard"}
_PLAIN |= {"exceed", "im", "interval", "years", "year", "yr", "yrs", "y", "a", "mean", "in"}
_PLAIN = _PLAIN.union(*_SIGNS.values())
_AGREED = 0.06  # between a rate and its rounded return period
_OTHER_TIMES = {"non", "not", "month", "months", "day", "days", "century", "ka", "kyr", "per"}


class Frequency(NamedTuple):
    heading: Heading
    kind: str
    years: float | None
    """That a rate or a probability is for."""
    label: tuple[str, ...]
    """The words that tell it from others of its kind, such as a fractile."""
    is_mean: bool
    stated_years: float | None

    def rates(self, sheet: Sheet, rows: list[Row], column: int) -> Floats:
        """The column's numbers as annual rates. A cell may have a % of its own."""
        heading = self.heading
        if odd := [word for word in self.label if word in _OTHER_TIMES]:
            heading.refuse(f'has "{odd[0]}"; give annual rates of exceedance')
        cells = [sheet.text(row, column) for row in rows]
        bare = (Row(row.line, [x.removesuffix("%").strip() for x in row.cells]) for row in rows)
        values = np.array([sheet.number(row, column) for row in bare])
        values *= np.where([cell.endswith("%") for cell in cells], 0.01, heading.factor("ratio"))
        if self.kind == "return period":
            if not np.all(values > 1e-300):
                raise InputError("has a return period that is not positive; mend it")
            return 1 / values
        if not self.years:
            heading.refuse('does not say in how many years; write "probability in 50 years"')
        if self.kind == "rate":
            return values / self.years
        if self.stated_years not in (None, self.years):
            heading.refuse(f"is not for the {self.stated_years:g} years of the study; mend one")
        if not np.all((values >= 0) & (values <= 1)):
            heading.refuse("has values outside 0 to 1; for percentages, put % in the heading")
        with np.errstate(divide="ignore"):
            return -np.log1p(-values) / self.years


def distinct(columns: dict[Frequency, Floats]) -> dict[Frequency, Floats]:
    """Of some columns' rates. A rate, its return period and its probability are one curve."""
    kept: dict[Frequency, Floats] = {}
    for each in sorted(columns, key=lambda x: x.kind == "probability"):
        alike = (y for x, y in kept.items() if x.label == each.label and x.kind != each.kind)
        if not any(np.allclose(columns[each], other, _AGREED, 0) for other in alike):
            kept[each] = columns[each]
    return kept


def read_frequency(text: str, years: float | None = None) -> Frequency | None:
    """None for a heading of anything else. `years` serve probabilities that do not state them."""
    rest = re.sub(r"(?<=[a-z]{4})(?=[A-Z])", " ", plain(text[:300])).lower()
    rest, yearly = _YEARLY.subn(" ", rest)
    span = _SPAN.search(rest)
    heading = read_heading(rest.replace(span[0], " ") if span else rest)
    words = set(heading.words)
    kinds = [kind for kind, signs in _SIGNS.items() if words & signs]
    if "p" in words and words & {"exceed", "exceedance"} and not kinds:
        kinds = ["probability"]
    # "Sa at a return period of 475 years" is an intensity, and "Period (s)" a structure's.
    if not kinds or (heading.unit and heading.unit.kind != "ratio"):
        return None
    if heading.measure and (span or kinds[0] == "return period"):
        return None
    kind = "probability" if "probability" in kinds else kinds[0]
    annual = yearly or words & {"annual", "annually", "yearly", "aep", "apoe"} or kind == "rate"
    within = float(span[1].replace(",", ".")) if span else 1.0 if annual else years
    label = heading.beyond(_PLAIN | ({"p"} if kind == "probability" else set()))
    mean = "mean" in words and not label
    return Frequency(replace(heading, text=text), kind, within, label, mean, years)
