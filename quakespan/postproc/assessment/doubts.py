"""What an annual sum rests on: how much of it is extrapolated, and what would narrow it.

`given` has, for each set of runs, what is summed over the hazard.
"""

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.assessment.intervals import Spread
from quakespan.postproc.assessment.point_estimate import Estimate
from quakespan.postproc.fragility.rates import shares_below

_MOST_BENDS = 200


def outside_shares(estimate: Estimate, given: list[Floats]) -> tuple[float, float, float]:
    """From below and above each set's levels, and from outside its hazard curve."""
    parts, total = np.zeros(3), 0.0
    for branch, values in zip(estimate.branches, given, strict=True):
        im, hazard, rates = branch.evidence.runs.im, branch.evidence.hazard, values * branch.rate
        low, high = hazard.stated[0][[0, -1]] if hazard and hazard.stated else (0.0, np.inf)
        if hazard and hazard.lowest >= low:
            low = 0.0  # nothing is counted under a table's first point
        under = shares_below(rates, estimate.im, [im[0], im[-1], low, high])
        parts += rates.sum() * np.array([under[0], 1 - under[1], under[2] + 1 - under[3]])
        total += rates.sum()
    below, above, outside = np.clip(parts / (total or 1.0), 0, 1).tolist()
    return below, above, outside


def more_records(
    estimate: Estimate, given: list[Floats], spread: Spread | None
) -> list[float | None]:
    """That would halve the interval of each row; they are the last rows of `spread`.

    More records narrow all of an interval but the part that the levels leave open.
    """
    if spread is None or not len(spread.draws):
        return [None] * len(given[0])
    pairs = list(zip(estimate.branches, given, strict=True))
    bent = [
        np.sum([values @ x.rate_under(x.evidence.bend(number)) for x, values in pairs], axis=0)
        for number in range(min(len(spread.draws), _MOST_BENDS))
    ]
    whole, levels = (
        np.ptp(np.log(np.quantile(each, [0.1, 0.9], axis=0) + 1e-300), axis=0) ** 2
        for each in (spread.draws[:, -len(given[0]) :], np.array(bent))
    )
    records = sum(np.unique(x.evidence.runs.curve).size for x in estimate.branches)
    room = whole / 4 - levels
    more = np.where(room > 0, records * (whole - levels) / np.where(room > 0, room, 1), np.inf)
    return [x if y else None for x, y in zip(np.round(more - records).tolist(), whole, strict=True)]
