"""From a table of runs to fragilities, rates and losses."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.postproc import cautions
from quakespan.postproc.damage import Cost, Mechanism
from quakespan.postproc.demand import scores
from quakespan.postproc.findings import Assessment, LossFinding, Rate, StateFinding
from quakespan.postproc.fragility import count, fit_fragility
from quakespan.postproc.hazard import Bins, Hazard
from quakespan.postproc.loss import COLLAPSE, damaging, loss_given_intensity, simulate_years
from quakespan.postproc.rates import demand_hazard
from quakespan.postproc.response import Dependence, Policy, Response, Sample
from quakespan.store.runs import UNFINISHED, EdpColumn

_CURVE_POINTS = 120


@dataclass(frozen=True)
class Question:
    """What is asked of the runs. Without a hazard there are no rates; without a cost, no loss."""

    mechanisms: tuple[Mechanism, ...] = ()
    hazard: Hazard | None = None
    replacement: Cost | None = None
    unfinished: Policy = "exclude"
    years: int = 1_000_000
    seed: int = 0

    @property
    def components(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.mechanisms for name in each.components))


def assess_table(table: pd.DataFrame, edps: Mapping[str, EdpColumn], ask: Question) -> Assessment:
    """`table` has a row a run, with the columns `im` and `status` and those in `edps`."""
    found = _assess(Sample.of(table, edps, ask.unfinished), edps, ask)
    if unfinished := int(table["status"].isin(UNFINISHED).sum()):
        other: Policy = "collapse" if ask.unfinished == "exclude" else "exclude"
        otherwise = _assess(Sample.of(table, edps, other), edps, ask)
        found.cautions.insert(0, cautions.unfinished(unfinished, ask.unfinished, found, otherwise))
    return found


def _assess(sample: Sample, edps: Mapping[str, EdpColumn], ask: Question) -> Assessment:
    if not sample.im.size:
        return Assessment(cautions=["No run has finished, so nothing is assessed."])
    found = Assessment(states=_fragilities(sample, ask))
    largest = [name for name, column in edps.items() if column.largest]
    wanted = {*largest, *ask.components, *(each.edp for each in ask.mechanisms)}
    try:
        response = Response.fit(sample, wanted)
        _fill_fragilities(found, sample, response, ask)
        if ask.hazard:
            bins = ask.hazard.bins()
            _add_rates(found, sample, response, ask, bins)
            for name in largest:
                if (thresholds := _thresholds(sample.demands[name][~sample.collapsed])).size:
                    curve = demand_hazard(
                        response.demands[name], ask.hazard, thresholds, response.collapse
                    )
                    found.demand_hazard[name] = thresholds, curve
            if ask.replacement:
                found.loss = _loss(sample, response, ask, ask.replacement, bins)
    except FitError as error:
        missing = "loss is" if found.im is not None else "rates or losses are"
        found.cautions.append(f"No {missing} given: {error}.")
    found.cautions += cautions.of_findings(found, sample)
    return found


def _fragilities(sample: Sample, ask: Question) -> list[StateFinding]:
    outcomes = []
    for mechanism in ask.mechanisms:
        reached = mechanism.reached(np.nan_to_num(sample.demands[mechanism.edp]))
        reached[:, sample.collapsed] = 1.0
        names = [(mechanism.name, state.name) for state in mechanism.states]
        outcomes += list(zip(names, reached, strict=True))
    outcomes.append(((COLLAPSE, ""), sample.collapsed.astype(float)))
    findings = []
    for name, failures in outcomes:
        counts = count(sample.im, failures)
        try:
            findings.append(StateFinding(*name, counts, fit_fragility(*counts), ""))
        except FitError as error:
            findings.append(StateFinding(*name, counts, None, str(error)))
    return findings


def _modelled(response: Response, ask: Question, im: Floats) -> list[Floats]:
    """The chance of each state, and then of collapse, under the demand model."""
    fallen = response.collapse(im)
    return [
        fallen + (1 - fallen) * chance
        for each in ask.mechanisms
        for chance in each.reached_given(response.demands[each.edp], im, scores())
    ] + [fallen]


def _fill_fragilities(found: Assessment, sample: Sample, response: Response, ask: Question) -> None:
    """Where counting outcomes gives no curve, the sizes of the demands may still place one."""
    im = np.geomspace(sample.im.min(), sample.im.max(), 40)
    for index, chance in enumerate(_modelled(response, ask, im)[:-1]):
        state = found.states[index]
        # A state that only collapses reach is placed no better than collapse is.
        on_its_own = np.sum(state.observed.failures - found.states[-1].observed.failures) >= 1
        if state.fragility is None and on_its_own and chance[0] < 0.5 < chance[-1]:
            with suppress(FitError):
                found.states[index] = replace(state, fragility=fit_fragility(im, chance))


def _add_rates(
    found: Assessment, sample: Sample, response: Response, ask: Question, bins: Bins
) -> None:
    fallen = response.collapse(bins.im)
    found.im = bins.im
    for index, chance in enumerate(_modelled(response, ask, bins.im)):
        total = float(chance @ bins.rate)
        from_collapse = float(fallen @ bins.rate) / total if total else 0.0
        rate = Rate(total, *_shares_outside(chance, bins, sample), from_collapse)
        found.states[index] = replace(found.states[index], modelled=chance, rate=rate)


def _shares_outside(given_intensity: Floats, bins: Bins, sample: Sample) -> tuple[float, float]:
    parts = given_intensity * bins.rate
    total = parts.sum() or 1.0
    below, above = bins.im < sample.im.min(), bins.im > sample.im.max()
    return float(parts[below].sum() / total), float(parts[above].sum() / total)


def _thresholds(values: Floats) -> Floats:
    if not np.any(values > 0):
        return np.empty(0)
    low = np.quantile(values[values > 0], 0.05) / 5
    return np.geomspace(max(low, values.max() / 1000), values.max(), _CURVE_POINTS)


def _loss(
    sample: Sample, response: Response, ask: Question, replacement: Cost, bins: Bins
) -> LossFinding:
    given = loss_given_intensity(response, ask.mechanisms, replacement, bins.im, scores())
    mean_loss = np.sum(list(given.values()), axis=0)
    years = simulate_years(
        response,
        Dependence.fit(sample, ask.components),
        ask.mechanisms,
        replacement,
        damaging(bins, mean_loss),
        years=ask.years,
        seed=ask.seed,
    )
    thresholds = np.geomspace(replacement.mean / 1e4, 1.5 * replacement.mean, _CURVE_POINTS)
    below, above = _shares_outside(mean_loss, bins, sample)
    return LossFinding(
        expected_annual=float(mean_loss @ bins.rate),
        by_mechanism={name: float(loss @ bins.rate) for name, loss in given.items()},
        below_levels=below,
        above_levels=above,
        simulated_mean=years.mean,
        simulated_error=years.standard_error,
        years=ask.years,
        thresholds=thresholds,
        exceedance=years.exceedance(thresholds),
    )
