"""From a table of runs to fragilities, rates and losses, each with its interval."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.cautions import NO_ANSWER, SMALL, Caution
from quakespan.errors import FitError
from quakespan.postproc.assessment import (
    cautions,
    consequences,
    deaggregation,
    loss_curve,
    own_risk,
)
from quakespan.postproc.assessment.doubts import more_records, outside_shares
from quakespan.postproc.assessment.governing import governing
from quakespan.postproc.assessment.intervals import (
    Spread,
    bootstrap,
    ends_of,
    interval,
)
from quakespan.postproc.assessment.point_estimate import Branch, Estimate, Grid, curve_numbers
from quakespan.postproc.assessment.record_sets import Evidence, record_sets
from quakespan.postproc.assessment.results import (
    Assessment,
    Rate,
    StateFinding,
)
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.assessment.states_reached import Fit, Observed, fit_curves, shown_counts
from quakespan.postproc.demand.rounded_levels import with_whole_stripes
from quakespan.postproc.demand.runs import Policy, Resample, Sample
from quakespan.postproc.loss.annual import COLLAPSE
from quakespan.store.runs import UNFINISHED, EdpColumn

__all__ = ["Question", "assess_table"]

_CURVE_POINTS = 120


def assess_table(table: pd.DataFrame, edps: Mapping[str, EdpColumn], ask: Question) -> Assessment:
    """`table` has a row a run, with the columns `im` and `status` and those in `edps`.

    `recording` tells what to resample, `record` and `sample` name an IDA curve, `site` a set.
    """
    wanted = {name: x for name, x in edps.items() if x.largest or name in ask.needed}
    table, joined = with_whole_stripes(table) if ask.method == "stripes" else (table, [])
    found = _assess(Sample.of(table, wanted, ask.unfinished), wanted, ask, in_full=True)
    found.cautions[:0] = joined
    if unfinished := int(table["status"].isin(UNFINISHED).sum()):
        other: Policy = "collapse" if ask.unfinished == "exclude" else "exclude"
        found.otherwise = _assess(Sample.of(table, wanted, other), wanted, ask, in_full=False)
        text = cautions.unfinished(unfinished, ask.unfinished, found, found.otherwise)
        found.cautions.insert(0, text)
    if ask.method == "auto":
        found.cautions = [cautions.without_levels(text) for text in found.cautions]
        found.states, found.systems = (
            [replace(x, no_fragility=cautions.without_levels(x.no_fragility)) for x in states]
            for states in (found.states, found.systems)
        )
    return found


@dataclass
class _Work:
    """An assessment under way. Without `sets`, the runs give no demand model."""

    whole: Evidence
    largest: list[str]
    sets: list[Evidence] = field(default_factory=list)
    thresholds: dict[str, Floats] = field(default_factory=dict)

    @property
    def with_loss(self) -> bool:
        return bool(self.sets and self.whole.ask.replacement and self.whole.hazard)

    @cached_property
    def causes(self) -> list[str]:
        return np.unique(self.whole.runs.cause[self.whole.runs.collapsed]).tolist()

    @cached_property
    def observed(self) -> list[Observed]:
        return self.whole.outcomes.observe()

    def estimate(
        self, grid: Grid, observed: list[Observed], resample: Resample | None = None
    ) -> Estimate:
        ask, branches = self.whole.ask, []
        edps = [*self.largest, *(each.edp for each in ask.mechanisms)]
        edps += ask.components if self.with_loss or resample is None else []
        for each in self.sets:
            fallen = observed[ask.collapse_row] if each is self.whole else None
            response = each.response(dict.fromkeys(edps), resample, fallen)
            branches.append(Branch(each, response, grid, resample, self.causes))
        return Estimate(branches)

    def curves(self, estimate: Estimate, observed: list[Observed]) -> list[Fit]:
        fits = fit_curves(observed, self.whole.ask)
        return estimate.filled(fits, observed, self.whole.ask) if self.sets else fits


def _assess(
    runs: Sample, edps: Mapping[str, EdpColumn], ask: Question, in_full: bool
) -> Assessment:
    if not runs.im.size:
        return Assessment(
            cautions=[Caution("No run has finished, so nothing is assessed.", NO_ANSWER)]
        )
    found = Assessment(recordings=np.unique(runs.recording).size)
    faulty = [x for x, values in runs.demands.items() if not _usable(values[~runs.collapsed])]
    found.cautions += cautions.faulty_demands(faulty, ask)
    if set(faulty) & set(ask.needed):
        return found
    runs = replace(runs, demands={x: y for x, y in runs.demands.items() if x not in faulty})
    largest = [name for name, column in edps.items() if column.largest and name not in faulty]
    work = _Work(Evidence(runs, ask, ask.hazard), largest)
    try:
        _ = work.whole.stripes
        work.sets = record_sets(work.whole)
    except FitError as error:
        found.cautions.append(Caution(f"No rates or losses are given: {error}.", NO_ANSWER))
    estimate = work.estimate(Grid.fine(), work.observed)
    for name in largest * bool(work.sets and ask.hazard and in_full):
        if (thresholds := _thresholds(runs.demands[name][~runs.collapsed])).size:
            work.thresholds[name] = thresholds
    coarse = Grid.coarse(runs.im)
    spreads = _spreads(work, estimate, coarse) if in_full else {}
    states = _states(work, estimate, spreads, coarse)
    states = list(own_risk.with_own_risk(states, work.whole, estimate, spreads))
    found.causes = own_risk.causes(work.whole, estimate, spreads)
    found.states, found.systems = states[: ask.collapse_row + 1], states[ask.collapse_row + 1 :]
    found.governing = governing(states, estimate, ask, spreads.get("rate"))
    if work.with_loss:
        found.loss = consequences.expected_loss(estimate, ask, spreads, coarse)
    if work.sets and ask.hazard and ask.closure:
        found.closure = consequences.closure(estimate, ask, spreads)
    if in_full and work.sets:
        _add_details(found, work, estimate, spreads)
    found.cautions += cautions.of_findings(found, work.whole, estimate, spreads)
    return found


def _usable(values: Floats) -> bool:
    return bool(np.all(np.isfinite(values) & (values >= 0)))


def _thresholds(values: Floats) -> Floats:
    if not np.any(values > 0):
        return np.empty(0)
    low = np.quantile(values[values > 0], 0.05) / 5
    return np.geomspace(max(low, values.max() / 1000), values.max(), _CURVE_POINTS)


def _spreads(work: _Work, fine: Estimate, grid: Grid) -> dict[str, Spread]:
    ask, sketch = work.whole.ask, None
    if work.with_loss and ask.replacement and ask.years:
        sketch = loss_curve.CurveSketch(fine, loss_curve.loss_thresholds(ask.replacement), ask.seed)

    def statistics(resample: Resample | None) -> dict[str, Floats]:
        observed = work.whole.outcomes.observe(resample) if resample else work.observed
        estimate = work.estimate(grid, observed, resample)
        numbers = curve_numbers(work.curves(estimate, observed))
        if work.sets:
            numbers |= estimate.numbers(work.thresholds, work.with_loss)
        return numbers | (sketch.numbers(estimate, ask) if sketch else {})

    strata = [np.unique(each.runs.recording) for each in work.sets or [work.whole]]
    return bootstrap(statistics, strata, ask.resamples, ask.confidence, ask.seed)


def _states(
    work: _Work, estimate: Estimate, spreads: Mapping[str, Spread], coarse: Grid
) -> list[StateFinding]:
    ask = work.whole.ask
    names = [(each.name, state.name) for each in ask.mechanisms for state in each.states]
    names += [(COLLAPSE, ""), *((system.name, "") for system in ask.systems)]
    observed, fits = work.observed, work.curves(estimate, work.observed)
    medians, dispersions = (ends_of(spreads, *each).T for each in curve_numbers(fits).items())
    states = [
        StateFinding(
            *names[row],
            shown_counts(observed[row], ask),
            fit.curve,
            fit.fault,
            fit.basis,
            interval(medians[row]),
            interval(dispersions[row]),
        )
        for row, fit in enumerate(fits)
    ]
    if not work.sets:
        return states
    chances, rates = estimate.mean("chances"), estimate.rates("chances")
    more = more_records(estimate, [x.chances for x in estimate.branches], spreads.get("rate"))
    bands = spreads["chance"].shifted(chances, estimate.im, coarse.im) if spreads else None
    ends = ends_of(spreads, "rate", rates).T
    for row, state in enumerate(states):
        band = None if bands is None or not chances[row].any() else np.minimum(bands[:, row], 1)
        state = replace(state, modelled=chances[row], band=band)
        if ask.hazard:
            below, above, outside = outside_shares(
                estimate, [x.chances[row] for x in estimate.branches]
            )
            fallen = float(rates[ask.collapse_row] / (rates[row] or 1.0))
            rate = Rate(
                float(rates[row]), below, above, fallen, outside, interval(ends[row]), more[row]
            )
            state = replace(state, rate=rate)
        if (system := row - ask.collapse_row - 1) >= 0:
            limits = interval(estimate.annual("bounds")[system].sum(axis=1)) if ask.hazard else None
            state = replace(state, bounds=estimate.mean("bounds")[system], rate_bounds=limits)
        states[row] = state
    return states


def _add_details(
    found: Assessment, work: _Work, estimate: Estimate, spreads: Mapping[str, Spread]
) -> None:
    ask = work.whole.ask
    found.im = estimate.im
    found.stripes = deaggregation.stripe_table(estimate, estimate.branches[0].response.demands)
    found.demand_quantiles = deaggregation.demand_quantiles(estimate, work.largest)
    found.dependence = {each.site: each.dependence for each in work.sets}
    for name, thresholds in work.thresholds.items():
        rates = estimate.demand_hazard(name, thresholds)
        found.demand_hazard[name] = thresholds, rates
        found.demand_bands[name] = ends_of(spreads, f"demand {name}", rates)
    if ask.hazard:
        names = [state.name for state in (*found.states, *found.systems)]
        highest = work.whole.runs.im[-1]
        found.deaggregations = list(deaggregation.deaggregations(estimate, ask, names, highest))
    if found.loss and ask.years:
        try:
            found.loss = loss_curve.simulated(found.loss, estimate, spreads.get("loss curve"))
        except FitError as error:
            found.cautions.append(Caution(f"No loss curve is given: {error}.", SMALL))
