"""Which mechanism is damaged first, and which of its components."""

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.damage import Mechanism
from quakespan.postproc.estimate import Estimate
from quakespan.postproc.findings import Governing, StateFinding
from quakespan.postproc.question import Question

_ALIKE = 0.01  # rates that differ by a smaller share are not told apart


def leads(rates: Floats, ask: Question) -> Floats:
    """For each of the question's rows, 1 if it governs and else 0."""
    lightest = [ask.rows(each)[0] for each in ask.mechanisms]
    row = max(lightest, key=lambda x: rates[x], default=ask.collapse_row)
    if rates[row] <= (1 + _ALIKE) * rates[ask.collapse_row]:
        row = ask.collapse_row
    return (np.arange(rates.size) == row) * float(rates[row] > 0)


def governing(
    states: list[StateFinding], estimate: Estimate, ask: Question, shares: Floats | None
) -> Governing | None:
    """`shares` are the means of `leads` over the resamples."""
    first = leads(np.array([x.rate.value if x.rate else x.observed.share for x in states]), ask)
    if not first.any() or not ask.mechanisms:
        return None
    row = int(np.argmax(first))
    if not states[row].rate:
        return Governing(states[row])
    mechanism = next((each for each in ask.mechanisms if row in ask.rows(each)), None)
    return Governing(
        states[row],
        _weakest(mechanism, estimate) if mechanism else (),
        None if shares is None else float(shares[row]),
    )


def _weakest(mechanism: Mechanism, estimate: Estimate) -> tuple[str, ...]:
    """By the rate at which each component is damaged while the bridge stands."""
    rates = {
        name: sum(
            (x.rate * (1 - x.fallen))
            @ mechanism.reached_given(x.response.demands[name], x.grid.im, x.grid.scores)[0]
            for x in estimate.branches
        )
        for name in mechanism.components
    }
    weakest = tuple(x for x, rate in rates.items() if (1 + _ALIKE) * rate >= max(rates.values()))
    return weakest if len(weakest) < len(rates) else ()
