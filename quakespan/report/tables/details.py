"""The tables behind the answer: capacities, demands, curves and deaggregations."""

from itertools import pairwise

import numpy as np
import pandas as pd

from quakespan.postproc.distributions import Lognormal, Normal
from quakespan.postproc.fragility.chances import damage_matrix as chances_of_states
from quakespan.postproc.fragility.chances import reliability_index
from quakespan.postproc.loss.annual import COLLAPSE
from quakespan.report.content import Content

_EVERY = 4  # of the intensities that curves are computed at


def capacities(content: Content) -> pd.DataFrame:
    rows = []
    for mechanism in content.question.mechanisms:
        for state in mechanism.states:
            match state.capacity:
                case Normal(mean, deviation):
                    about = "normal", mean, deviation / mean
                case Lognormal(median, dispersion):
                    about = "lognormal", median, dispersion
                case mixture:
                    shares = np.diff(mixture.chances, prepend=0)
                    mean = float(shares @ mixture.demands)
                    scatter = np.sqrt(shares @ (mixture.demands - mean) ** 2) / mean
                    about = "random materials", mean, scatter
            unit = content.edps[mechanism.edp].unit
            rows.append((mechanism.name, state.name, mechanism.edp, unit, state.nominal, *about))
    columns = "mechanism state edp unit predicted distribution centre scatter"
    return content.units.table(pd.DataFrame(rows, columns=columns.split()), ["predicted", "centre"])


def demand_fits(content: Content) -> pd.DataFrame:
    if not len(table := content.assessment.stripes):
        return table
    table = table.assign(unit=[content.edps[x].unit for x in table["edp"]])
    return content.units.table(table, ["median"])


def correlation(content: Content) -> pd.DataFrame:
    rows = [
        (site, level, found.edps[first], found.edps[second], matrix[first, second])
        for site, found in content.assessment.dependence.items()
        for level, matrix in zip(found.levels, found.matrices, strict=True)
        for first, second in zip(*np.triu_indices(len(found.edps), 1), strict=True)
    ]
    return pd.DataFrame(rows, columns=["site", "im", "edp", "other_edp", "correlation"])


def intensity_measures(content: Content) -> pd.DataFrame:
    return content.ranking


def _shown(content: Content) -> np.ndarray:
    """The places, in the assessment's `im`, at which curves are listed."""
    im, runs = content.assessment.im, content.table["im"]
    assert im is not None
    return np.flatnonzero((im > runs.min() / 10) & (im < 3 * runs.max()))[::_EVERY]


def fragility_curves(content: Content) -> pd.DataFrame:
    found, tables = content.assessment, []
    for state in (*found.states, *found.systems):
        if found.im is not None and state.modelled is not None:
            nothing = np.full((2, found.im.size), np.nan)
            band, bounds = (nothing if x is None else x for x in (state.band, state.bounds))
            columns = {
                "im": found.im,
                "probability": state.modelled,
                "probability_low": band[0],
                "probability_high": band[1],
                "reliability_index": reliability_index(
                    np.where(state.modelled % 1, state.modelled, 0.5)
                ),
                "fitted": state.fragility.cdf(found.im) if state.fragility else nothing[0],
                "lower_bound": bounds[0],
                "upper_bound": bounds[1],
                "own_probability": state.own.modelled if state.own else nothing[0],
            }
            table = pd.DataFrame({"mechanism": state.mechanism, "state": state.state} | columns)
            table.loc[state.modelled % 1 == 0, "reliability_index"] = np.nan  # it is infinite
            tables.append(table.iloc[_shown(content)])
    return pd.concat(tables) if tables else pd.DataFrame()


def damage_matrix(content: Content) -> pd.DataFrame:
    """The chance of being in each state, with a column for each level."""
    found, ask, rows = content.assessment, content.question, []
    for mechanism in ask.mechanisms * (found.im is not None):
        curves = [found.states[row].modelled for row in (*ask.rows(mechanism), ask.collapse_row)]
        chances = chances_of_states([content.at_levels(x) for x in curves if x is not None])
        names = ["none", *(state.name for state in mechanism.states), COLLAPSE]
        rows += [(mechanism.name, name, *row) for name, row in zip(names, chances, strict=True)]
    levels = [f"{level:.5g} {content.measure.unit}" for level in content.levels]
    return pd.DataFrame(rows, columns=["mechanism", "state", *levels])


def deaggregation(content: Content) -> pd.DataFrame:
    intensity, names = (1.0, content.measure.unit), {}
    for each in content.question.mechanisms:
        if (held := content.edps[each.edp].unit) in content.units.conversions:
            for limit in (state.nominal for state in each.states):
                shown = content.units.text(limit, held, ".4g")
                names[f"{each.edp} >= {limit:.4g}"] = f"{each.edp} >= {shown}"
    rows = [
        (names.get(result, result), by, factor * low, factor * high, unit, share)
        for result, by, edges, shares in content.assessment.deaggregations
        for factor, unit in [intensity if by == "im" else content.units.of(content.edps[by].unit)]
        for (low, high), share in zip(pairwise(edges), shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["result", "by", "from", "to", "unit", "share"])


def hazard_deaggregation(content: Content) -> pd.DataFrame:
    tables = {(period, level): cells for period, (level, cells) in content.sources.items()}
    if not tables:
        return pd.DataFrame()
    return pd.concat(tables, names=["return_period_years", "im", None]).reset_index(level=[0, 1])


def loss_given_intensity(content: Content) -> pd.DataFrame:
    found, loss = content.assessment, content.assessment.loss
    if not loss:
        return pd.DataFrame()
    columns = {"im": found.im, "mean_loss": sum(loss.given_intensity.values())}
    if loss.given_band is not None:
        columns |= {"mean_loss_low": loss.given_band[0], "mean_loss_high": loss.given_band[1]}
    columns |= {f"from {name}": values for name, values in loss.given_intensity.items()}
    return pd.DataFrame(columns).assign(currency=content.currency).iloc[_shown(content)]


def unfinished(content: Content) -> pd.DataFrame:
    """Each result with the unfinished runs left out, and counted as collapses."""
    found = content.assessment
    if found.otherwise is None:
        return pd.DataFrame()
    columns = {}
    pair = (found, found.otherwise)[:: 1 if content.question.unfinished == "exclude" else -1]
    for policy, each in zip(("left_out", "as_collapses"), pair, strict=True):
        values = {("expected annual loss", content.currency): each.expected_annual_loss}
        for state in (*each.states, *each.systems):
            values[state.name, "annual rate"] = state.rate.value if state.rate else None
            values[state.name, "median"] = state.fragility.median if state.fragility else None
            values[state.name, "dispersion"] = (
                state.fragility.dispersion if state.fragility else None
            )
        columns[policy] = values
    keys = list(dict.fromkeys(key for values in columns.values() for key in values))
    table = pd.DataFrame(keys, columns=["result", "quantity"])
    for policy, values in columns.items():
        table[policy] = np.array([values.get(key) for key in keys], dtype=float)
    table["change"] = table["as_collapses"] / table["left_out"].where(table["left_out"] > 0) - 1
    return table.dropna(subset=list(columns), how="all")


ALL = (
    capacities,
    demand_fits,
    correlation,
    intensity_measures,
    fragility_curves,
    damage_matrix,
    deaggregation,
    hazard_deaggregation,
    loss_given_intensity,
    unfinished,
)
