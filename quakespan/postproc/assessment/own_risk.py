"""Each state by its own demand, and collapse by its cause."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from quakespan.errors import FitError
from quakespan.postproc.assessment.intervals import Spread, ends_of, interval
from quakespan.postproc.assessment.point_estimate import Estimate
from quakespan.postproc.assessment.record_sets import Evidence
from quakespan.postproc.assessment.results import Cause, OwnFinding, StateFinding
from quakespan.postproc.counts import Counts, fit_counts
from quakespan.postproc.fragility.ended_runs import own_demands


def with_own_risk(
    states: Sequence[StateFinding],
    whole: Evidence,
    estimate: Estimate,
    spreads: Mapping[str, Spread],
) -> Iterator[StateFinding]:
    """`states` begin with the damage states; any others are left as they are."""
    ask = whole.ask
    counts = [x for each in ask.mechanisms for x in each.reached(own_demands(whole.runs, each)[0])]
    own = [OwnFinding(float(each.sum())) for each in counts]
    if estimate.branches:
        chances, rates, least = estimate.mean("own"), estimate.rates("own"), estimate.rates("seen")
        ends = ends_of(spreads, "own", rates).T
        for row, state in enumerate(states[: len(own)]):
            own[row] = replace(own[row], modelled=chances[row])
            if ask.hazard:
                rated = float(rates[row]), interval(ends[row]), float(least[row])
                own[row] = replace(own[row], rate=rated[0], interval=rated[1], least_rate=rated[2])
            im, _, runs = state.observed
            failures = runs * np.interp(np.log(im), np.log(estimate.im), chances[row])
            try:
                if own[row].never_reached:
                    raise FitError(f"no run reaches it, up to {whole.runs.im[-1]:.3g}")
                own[row] = replace(own[row], fragility=fit_counts(Counts(im, failures, runs)))
            except FitError as error:
                own[row] = replace(own[row], no_fragility=str(error))
    yield from (replace(state, own=each) for state, each in zip(states, own, strict=False))
    yield from states[len(own) :]


def causes(whole: Evidence, estimate: Estimate, spreads: Mapping[str, Spread]) -> list[Cause]:
    names, runs = np.unique(whole.runs.cause[whole.runs.collapsed], return_counts=True)
    found = [Cause(x, int(n), float(n / runs.sum())) for x, n in zip(names, runs, strict=True)]
    if estimate.branches and whole.ask.hazard and (rates := estimate.rates("by_cause")).any():
        found = [
            Cause(cause.name, cause.runs, float(rate / rates.sum()), float(rate), interval(ends))
            for cause, rate, ends in zip(
                found, rates, ends_of(spreads, "cause", rates).T, strict=True
            )
        ]
    return sorted(found, key=lambda cause: -cause.share)
