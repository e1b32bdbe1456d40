"""An estimate taken apart: rates by intensity and by demand, and demands stripe by stripe."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.postproc.assessment.point_estimate import Estimate
from quakespan.postproc.assessment.results import Deaggregation
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.capacity.damage_states import Mechanism
from quakespan.postproc.demand.empirical import by_level
from quakespan.postproc.demand.lognormal import fit_stripe
from quakespan.postproc.fragility.rates import shares_below

_BINS = 30


def _edges(top: float) -> Floats:
    """Round numbers from zero, and a last bin without end."""
    step = float(f"{top / _BINS:.1g}")
    return np.append(step * np.arange(np.ceil(top / step) + 1), np.inf)


def deaggregations(
    estimate: Estimate, ask: Question, names: list[str], highest: float
) -> Iterator[Deaggregation]:
    """Of the rates, the demand hazard at each capacity, and the loss. `names` are the rows'."""
    results = dict(zip(names, estimate.annual("chances"), strict=True))
    for each in ask.mechanisms:
        limits = np.array([state.nominal for state in each.states])
        for limit, rates in zip(limits, estimate.demand_rates(each.edp, limits), strict=True):
            if np.isfinite(limit):
                results[f"{each.edp} >= {limit:.4g}"] = rates
    if ask.replacement:
        results["expected annual loss"] = estimate.annual("losses").sum(axis=0)
    edges = _edges(1.3 * highest)
    for name, rates in results.items():
        yield Deaggregation(name, "im", edges, np.diff(shares_below(rates, estimate.im, edges)))
    totals = estimate.annual("chances").sum(axis=1)
    for each in ask.mechanisms:
        edges, rates = _by_demand(estimate, each)
        for row, parts in zip(ask.rows(each), rates, strict=True):
            yield Deaggregation(names[row], each.edp, edges, parts / (totals[row] or 1.0))


def _by_demand(estimate: Estimate, mechanism: Mechanism) -> tuple[Floats, Floats]:
    """Each state's rate in bins of demand (Zhang, 7.11). Collapses make up the rest."""
    seen = (x.evidence.runs.standing().demands[mechanism.edp] for x in estimate.branches)
    top = max(*(each.max() for each in seen), 2 * mechanism.states[-1].nominal)
    edges = np.array([0, *np.geomspace(mechanism.states[0].nominal / 3, top, _BINS), np.inf])
    rates = np.zeros((len(mechanism.states), edges.size - 1))
    for branch in estimate.branches:
        values, chances = branch.outcomes(mechanism.edp)
        place = np.searchsorted(edges[1:-1], values.ravel(), side="right")
        parts = mechanism.reached(values) * chances * (branch.rate * (1 - branch.fallen))[:, None]
        rates += [np.bincount(place, each.ravel(), edges.size - 1) for each in parts]
    return edges, rates


def stripe_table(estimate: Estimate, edps: Iterable[str]) -> pd.DataFrame:
    """The lognormal of each EDP at each stripe, beside the modelled fracture and collapse."""
    rows = []
    for branch in estimate.branches:
        runs = branch.evidence.stripes.standing()
        for name in edps:
            stripes, ceiling = by_level(runs.im, runs.demands[name]), runs.ceilings[name]
            levels = np.array(list(stripes))
            modelled = (
                branch.response.demands[name].broken(levels),
                branch.response.collapse(levels),
            )
            for (level, values), *chances in zip(stripes.items(), *modelled, strict=True):
                fit = (np.nan, np.nan)
                with suppress(FitError):
                    fit = fit_stripe(values, ceiling)[:2]
                shares = np.mean(values == 0), np.mean(values >= ceiling)
                count = round(values.size / runs.ways)
                rows.append((branch.evidence.site, name, level, count, *fit, *shares, *chances))
    columns = "site edp im runs median dispersion share_zero share_broken p_fracture p_collapse"
    return pd.DataFrame(rows, columns=columns.split())


def demand_quantiles(estimate: Estimate, edps: Iterable[str]) -> dict[tuple[str, str], Floats]:
    z = np.array([[-1.0], [0.0], [1.0]])
    return {
        (branch.evidence.site, name): branch.response.demands[name].quantile(estimate.im, z)
        for branch in estimate.branches
        for name in edps
    }
