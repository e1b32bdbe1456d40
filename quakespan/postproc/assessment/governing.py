"""Which mechanism is damaged first, and which of its components."""

from statistics import mode

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.assessment.intervals import Spread
from quakespan.postproc.assessment.point_estimate import Estimate
from quakespan.postproc.assessment.results import Governing, StateFinding
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.capacity.damage_states import Mechanism

_ALIKE = 0.01  # rates that differ by a smaller share are not told apart


def governing(
    states: list[StateFinding], estimate: Estimate, ask: Question, spread: Spread | None
) -> Governing | None:
    """`spread` is that of the rates."""
    rates = np.array([x.rate.value if x.rate else x.observed.share for x in states])
    row = _leader(rates, ask)
    if not ask.mechanisms or not rates[row]:
        return None
    if not states[row].rate:
        return Governing(states[row])
    mechanism = next((each for each in ask.mechanisms if row in ask.rows(each)), None)
    weakest = _weakest(mechanism, estimate) if mechanism else ()
    if spread is None or not spread.draws.size:
        return Governing(states[row], weakest)
    leaders = [_leader(each, ask) for each in spread.each(rates)]
    others = [states[x].mechanism for x in leaders if x != row]
    share = 1 - len(others) / len(leaders)
    return Governing(states[row], weakest, share, mode(others) if others else "")


def _leader(rates: Floats, ask: Question) -> int:
    lightest = [ask.rows(each)[0] for each in ask.mechanisms]
    row = max(lightest, key=lambda x: rates[x], default=ask.collapse_row)
    return row if rates[row] > (1 + _ALIKE) * rates[ask.collapse_row] else ask.collapse_row


def _weakest(mechanism: Mechanism, estimate: Estimate) -> tuple[str, ...]:
    """By the rate at which each component is damaged while the bridge stands."""
    rates = {
        name: sum(
            (x.rate * (1 - x.fallen)) @ x.reached(mechanism, name)[0] for x in estimate.branches
        )
        for name in mechanism.components
    }
    weakest = tuple(x for x, rate in rates.items() if (1 + _ALIKE) * rate >= max(rates.values()))
    return weakest if len(weakest) < len(rates) else ()
