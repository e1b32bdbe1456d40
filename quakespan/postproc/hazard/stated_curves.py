"""The curves that a hazard file holds, before one is chosen."""

from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.hazard.curves import rate_from_probability


@dataclass(frozen=True)
class StatedCurve:
    site: str
    measure: str
    """Empty if the file does not tell."""
    levels: Floats
    rates: Floats
    label: str = ""
    """That tells it from the others of its site and measure, such as a fractile."""
    is_mean: bool = False
    notes: tuple[str, ...] = ()
    """For the user, if this curve is taken."""
    doubt: str = ""
    """Why it is taken only if the user names it."""


def as_rates(probabilities: Floats, years: float) -> Floats:
    if not np.all((probabilities >= 0) & (probabilities <= 1)):
        raise InputError("has probabilities outside 0 to 1; for percentages, put % in the heading")
    with np.errstate(divide="ignore"):
        return rate_from_probability(probabilities, years)
