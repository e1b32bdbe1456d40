"""Reasons to doubt an assessment, in words."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from quakespan.cautions import NEGLIGIBLE, NO_ANSWER, SMALL, Caution, reworded
from quakespan.postproc.assessment.intervals import FEWEST_RECORDINGS, Spread
from quakespan.postproc.assessment.point_estimate import Estimate
from quakespan.postproc.assessment.record_sets import Evidence
from quakespan.postproc.assessment.results import Assessment
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.demand.runs import Policy

_MUCH = 0.25  # of a rate
_FEW_RECORDS = 11
_NOTICEABLE = 0.02  # a probability
_MOST_NAMED = 4


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def unfinished(count: int, policy: Policy, found: Assessment, otherwise: Assessment) -> str:
    """How the runs that did not finish were treated, and how much that matters."""
    treatments = ["left out", "counted as collapses"]
    used, other = treatments if policy == "exclude" else treatments[::-1]
    text = f"{count} of the runs did not finish. Such runs are {used}."
    changes = []
    if found.states and otherwise.states:
        first, second = found.states[-1].rate, otherwise.states[-1].rate
        if first and second:
            changes.append(f"the collapse rate would be {second.value:.3g}, not {first.value:.3g}")
    if found.loss and otherwise.loss:
        changes.append(
            f"the expected annual loss would be {otherwise.loss.expected_annual:,.0f}, not "
            f"{found.loss.expected_annual:,.0f}"
        )
    text += f" Were they {other}, {' and '.join(changes)}." * bool(changes)
    pairs = zip(_results(found), _results(otherwise), strict=False)
    sizes = [abs(math.log(x / y)) if x and y else 1.0 for x, y in pairs if x or y]
    return Caution(text, max([*sizes, NEGLIGIBLE]) if changes else 1.0)


def _results(found: Assessment) -> list[float]:
    return [x.rate.value if x.rate else 0.0 for x in found.states] + [
        found.expected_annual_loss or 0
    ]


def without_levels(advice: str) -> str:
    """Some advice, for a study that has no levels to add to."""
    text = re.sub(
        r"no run reaches it; add levels above ([\d.e+-]*\d)", r"no run up to \1 reaches it", advice
    )
    text = text.replace("add levels or records", "add records, or raise analysis.max_runs")
    text = re.sub(r"add levels(?:[^.;)]|\.\d)*", "raise analysis.max_runs", text)
    return reworded(advice, text)


def faulty_demands(names: list[str], ask: Question) -> Iterator[str]:
    if names:
        result = "nothing is" if set(names) & set(ask.needed) else "these are not"
        yield Caution(
            f"Completed runs have missing or negative values of {_some(names)}, so {result} "
            "assessed. A demand must be a size, such as a peak absolute value.",
            NO_ANSWER if set(names) & set(ask.needed) else SMALL,
        )


def of_findings(
    found: Assessment, whole: Evidence, estimate: Estimate, spreads: Mapping[str, Spread]
) -> Iterator[str]:
    yield from _of_curves(found, whole)
    if estimate.branches:
        yield from _of_demands(found, whole, estimate)
    if found.states[-1].rate:
        yield from _of_runs(found, whole)
        yield from _of_hazard(found, estimate)
    if whole.ask.resamples and found.recordings < FEWEST_RECORDINGS:
        yield Caution(
            f"No intervals are given: they need {FEWEST_RECORDINGS} recordings or more.", 0.5
        )
    if spreads:
        rows = zip([*found.states, *found.systems], spreads["median"].defined, strict=True)
        if shaky := [state.name for state, share in rows if state.fragility and share < 0.9]:
            yield Caution(
                f"Over a tenth of the resamples give no curve for {_some(shaky)}, so the intervals "
                "of those curves are too narrow, or left out; add levels or records.",
                0.1,
            )


def _of_curves(found: Assessment, whole: Evidence) -> Iterator[str]:
    im = np.geomspace(whole.runs.im[0], whole.runs.im[-1], 50)
    crossing = [
        f"{light.name} and {heavy.state}"
        for light, heavy in pairwise(found.states)
        if light.mechanism == heavy.mechanism and light.fragility and heavy.fragility
        if np.max(heavy.fragility.cdf(im) - light.fragility.cdf(im)) > _NOTICEABLE
    ]
    if crossing:
        yield Caution(
            f"The fitted curves of {_some(crossing)} cross. Rates do not use them; "
            'assessment.fragility = "common-dispersion" keeps them apart.',
            0.05,
        )


def _of_demands(found: Assessment, whole: Evidence, estimate: Estimate) -> Iterator[str]:
    ask, runs = whole.ask, whole.runs.standing()
    if idle := [each.edp for each in ask.mechanisms if not runs.demands[each.edp].any()]:
        yield Caution(
            f"Every completed run has zero {_some(idle)}, so only collapse reaches those states.",
            0.3,
        )
    unfitted = {name: why for x in estimate.branches for name, why in x.response.unfitted.items()}
    if unfitted := {name: why for name, why in unfitted.items() if name not in idle}:
        yield Caution(
            f"The {ask.demand_model} model cannot follow {_some(list(unfitted))} "
            f"({next(iter(unfitted.values()))}). The demands are used as they are.",
            0.05,
        )
    if (repair := max(x.evidence.dependence.repair for x in estimate.branches)) > 0:
        yield Caution(
            "A correlation matrix of the demands was not positive definite. The nearest possible "
            f"one is used, which moves a coefficient by at most {repair:.2g}.",
            repair / 2,
        )
    if (
        ask.demand_model != "empirical"
        and not ask.sets
        and (poor := list(_misfits(found, estimate)))
    ):
        yield Caution(
            f"The {ask.demand_model} model reaches {_some(poor)} much more or less often than "
            'the runs do. Compare the rates with those of assessment.demand = "empirical".',
            0.5,
        )


def _misfits(found: Assessment, estimate: Estimate) -> Iterator[str]:
    """States whose count of failures or survivals the model misses by a quarter, and by chance."""
    for state in found.states[:-1]:
        im, failures, runs = state.observed
        assert state.modelled is not None
        chance = np.interp(np.log(im), np.log(estimate.im), state.modelled)
        noise = np.sqrt(runs * chance * (1 - chance) + 1)
        miss = np.abs(runs * chance - failures)
        if np.any((miss > 3 * noise) & (miss > _MUCH * failures)):
            yield state.name


def _of_runs(found: Assessment, whole: Evidence) -> Iterator[str]:
    collapse, runs = found.states[-1], whole.runs
    if whole.ask.method == "stripes" and (fewest := collapse.observed.runs.min()) < _FEW_RECORDS:
        text = f"A level has only {fewest:.0f} runs, too few for rare outcomes; add records."
        yield Caution(text, 1 / math.sqrt(max(fewest, 1)))
    elif (curves := np.unique(runs.curve).size) < _FEW_RECORDS:
        text = f"Only {curves} records have finished runs, too few for rare outcomes; add records."
        yield Caution(text, 1 / math.sqrt(max(curves, 1)))
    if collapse.fragility is None:
        yield Caution(
            f"Collapse has no fitted curve ({collapse.no_fragility}). The observed fractions stand "
            "in for it, held level past the highest, so its rate and its cost may be far too low.",
            1.0,
        )
    for side, word, level in (("below", "lowest", runs.im[0]), ("above", "highest", runs.im[-1])):
        if parts := _resting_on(found, f"{side}_levels"):
            yield Caution(
                f"Shaking {side} the {word} level simulated ({level:.3g}) gives {parts}. Demands "
                f"there are extrapolated; add levels {side} it.",
                _weight(found, f"{side}_levels"),
            )


def _resting_on(found: Assessment, share: str) -> str:
    large = [x for each in found.states if (x := getattr(each.rate, share)) > _MUCH]
    loss = getattr(found.loss, share, 0.0)
    parts = [f"up to {max(large):.0%} in {len(large)} of the rates"] if large else []
    return " and ".join(parts + [f"{loss:.0%} of the expected loss"] * (loss > _MUCH))


def _weight(found: Assessment, share: str) -> float:
    """Collapse and the loss open the answer; a lighter state's rate counts for half."""
    states = [getattr(each.rate, share) for each in found.states]
    return float(max(states[-1], getattr(found.loss, share, 0.0), max(states) / 2))


def _of_hazard(found: Assessment, estimate: Estimate) -> Iterator[str]:
    if parts := _resting_on(found, "outside_curve"):
        yield Caution(
            f"Shaking outside the hazard curve's stated points gives {parts}. The curve is "
            "extrapolated there; state more points.",
            _weight(found, "outside_curve"),
        )
    for branch in estimate.branches:
        assert branch.evidence.hazard
        start = branch.evidence.hazard.lowest
        first = np.searchsorted(estimate.im, start)
        # Against the largest bin, the first tells whether the sum had died away before it began.
        rates = (branch.chances * branch.rate)[: len(found.states)]
        edge = rates[:, first : first + 2].max(axis=1, initial=0) > 0.1 * rates.max(axis=1)
        if cut := [state.name for state, is_cut in zip(found.states, edge, strict=True) if is_cut]:
            yield Caution(
                f"The hazard curve starts at {start:.3g}, and weaker shaking is left out, though "
                f"it would reach {_some(cut)}. Those rates are too low; start the curve lower.",
                0.5,
            )
            return
