"""The loss curve of an estimate, its resamples, and the sensitivity studies (Zhang, 9.3)."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from quakespan.arrays import Floats
from quakespan.postproc.assessment.intervals import Spread
from quakespan.postproc.assessment.point_estimate import Branch, Estimate
from quakespan.postproc.assessment.results import LossFinding, Sensitivity
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.capacity.damage_states import Cost, Mechanism
from quakespan.postproc.demand.empirical import Demand, scores
from quakespan.postproc.distributions import Lognormal
from quakespan.postproc.hazard.curves import Bins
from quakespan.postproc.loss.annual import Earthquakes, SimulatedYears, damaging, simulate_years

RETURN_PERIODS = (100, 475, 1000, 2475)
_EARTHQUAKES_A_RESAMPLE = 600


def loss_thresholds(replacement: Cost) -> Floats:
    return np.geomspace(replacement.mean / 1e4, 1.5 * replacement.mean, 120)


def _damaging(branch: Branch) -> Bins:
    rates = branch.rate / branch.evidence.weight
    return damaging(Bins(branch.grid.im, rates), branch.losses.sum(axis=0))


def simulate(estimate: Estimate, years: int) -> SimulatedYears:
    """Each set of runs has its weight's share of the years."""
    losses = []
    for index, branch in enumerate(estimate.branches):
        evidence, ask = branch.evidence, branch.evidence.ask
        given = branch.response, evidence.dependence, ask.mechanisms, ask.rebuilding
        share = max(round(years * evidence.weight), 1)
        losses.append(simulate_years(*given, _damaging(branch), years=share, seed=ask.seed + index))
    return SimulatedYears(np.concatenate([each.losses for each in losses]))


class CurveSketch:
    """A quick loss curve for the resamples: the same few earthquakes in each, taken one a year."""

    def __init__(self, estimate: Estimate, thresholds: Floats, seed: int) -> None:
        self._thresholds, self._earthquakes = thresholds, []
        random = np.random.default_rng(seed)
        for branch in estimate.branches:
            # Between the earthquakes' own rates and their shares of the loss, to serve both ends.
            repairs = branch.losses[: len(branch.evidence.ask.mechanisms)].sum(axis=0)
            favour = branch.rate * np.sqrt(repairs) + 1e-300
            evenly = (np.arange(_EARTHQUAKES_A_RESAMPLE) + 0.5) / _EARTHQUAKES_A_RESAMPLE
            bins = np.searchsorted(np.cumsum(favour) / favour.sum(), evenly)
            rates = branch.rate[bins] * favour.sum() / favour[bins] / evenly.size
            im, ask = branch.grid.im[bins], branch.evidence.ask
            z, luck = branch.evidence.dependence.draw(im, random), np.random.default_rng(seed)
            drawn = Earthquakes(ask.mechanisms, ask.rebuilding, im, z, luck)
            self._earthquakes.append((drawn, rates))

    def numbers(self, estimate: Estimate, ask: Question) -> dict[str, Floats]:
        assert ask.replacement
        limits, cost = self._thresholds, ask.replacement
        rebuilt = ndtr((cost.mean - limits) / (cost.mean * max(cost.cov, 1e-9)))
        total = np.zeros(limits.size)
        for branch, (drawn, rates) in zip(estimate.branches, self._earthquakes, strict=True):
            im, repairs = drawn.im, drawn.repairs(branch.response)
            standing = rates * (1 - branch.response.collapse(im)) * np.isfinite(repairs)
            standing *= np.interp(im, branch.grid.im, branch.shifted_rates)
            replaced = branch.losses[len(ask.mechanisms) :].sum(axis=0) / cost.mean
            total += (repairs > limits[:, None]) @ standing + branch.rate @ replaced * rebuilt
        return {"loss curve": -np.expm1(-total)}


def loss_at(period: float, thresholds: Floats, exceedance: Floats) -> float:
    """Where a loss curve passes a return period."""
    return float(np.interp(np.expm1(-1 / period), -exceedance, thresholds, left=0.0))


def _changed(mechanism: Mechanism, steps: bool, mean_costs: bool) -> Mechanism:
    states = [
        replace(
            state,
            capacity=Lognormal(state.nominal, 0.0) if steps else state.capacity,
            cost=Cost(state.cost.mean) if mean_costs else state.cost,
        )
        for state in mechanism.states
    ]
    return replace(mechanism, states=tuple(states))


def _at_its_mean(demand: Demand, im: Floats) -> Demand:
    means = np.sum(np.multiply(*demand.outcomes(im, scores(101))), axis=1)
    return Demand(lambda at, z: np.interp(at, im, means) + 0 * z)


def _variant(branch: Branch, steps: bool, mean_costs: bool, mean_demands: bool) -> Branch:
    ask, response = branch.evidence.ask, branch.response
    assert ask.replacement
    ask = replace(
        ask,
        mechanisms=tuple(_changed(each, steps, mean_costs) for each in ask.mechanisms),
        replacement=Cost(ask.replacement.mean) if mean_costs else ask.replacement,
    )
    grid = replace(branch.grid, scores=scores(3 if mean_demands else 101))
    if mean_demands:
        demands = {x: _at_its_mean(response.demands[x], grid.im) for x in ask.components}
        response = replace(response, demands=demands)
    return Branch(replace(branch.evidence, ask=ask), response, grid)


def sensitivities(estimate: Estimate, ask: Question, thresholds: Floats) -> list[Sensitivity]:
    """The loss with one layer of uncertainty after another taken away."""
    studies = {
        "capacities as predicted": (True, False, False),
        "costs at their means": (False, True, False),
        "both of these": (True, True, False),
        "demands at their means": (False, False, True),
    }
    found = []
    for name, changes in studies.items():
        variant = Estimate([_variant(branch, *changes) for branch in estimate.branches])
        same_mean = changes == (False, True, False) and not ask.may_be_beyond_repair
        expected = float((estimate if same_mean else variant).annual("losses").sum())
        years = simulate(variant, ask.years)
        at = {period: years.at_return_period(period) for period in RETURN_PERIODS}
        found.append(Sensitivity(name, expected, years.exceedance(thresholds), at))
    return found


def simulated(loss: LossFinding, estimate: Estimate, spread: Spread | None) -> LossFinding:
    """The expected loss, joined by all that simulated years tell."""
    ask = estimate.branches[0].evidence.ask
    assert ask.replacement
    years, thresholds = simulate(estimate, ask.years), loss_thresholds(ask.replacement)
    exceedance = years.exceedance(thresholds)
    periods = [period for period in RETURN_PERIODS if 10 * period <= ask.years]
    band, ends = None, {}
    if spread:
        band = np.minimum(spread.scaled(exceedance), 1.0)
        low, high = np.minimum.accumulate(np.nan_to_num(band), axis=1)
        ends = {x: (loss_at(x, thresholds, low), loss_at(x, thresholds, high)) for x in periods}
    return replace(
        loss,
        simulated_mean=years.mean,
        simulated_error=years.standard_error,
        years=ask.years,
        thresholds=thresholds,
        exceedance=exceedance,
        at_return_periods={period: years.at_return_period(period) for period in periods},
        sensitivities=sensitivities(estimate, ask, thresholds) if ask.sensitivity else [],
        return_period_intervals=ends,
        band=band,
    )
