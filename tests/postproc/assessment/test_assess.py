from dataclasses import replace
from itertools import pairwise
from math import exp

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import multivariate_normal

import quakespan as qs
from quakespan.postproc.assessment.assess import Question, assess_table
from quakespan.postproc.assessment.settings import RecordSet
from quakespan.postproc.capacity.damage_states import Cost, DamageState, Mechanism, System
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.empirical import scores
from quakespan.postproc.demand.runs import Sample
from quakespan.store.runs import EdpColumn

HAZARD = qs.PowerLawHazard(k0=1e-3, k=2.0)
LIGHT = DamageState("light", qs.Lognormal(0.04, 0.25), Cost(1e4, 0.1))
HEAVY = DamageState("heavy", qs.Lognormal(0.12, 0.25), Cost(1e5, 0.1))
PIERS = Mechanism("piers", "drift_max", ("drift_1",), (LIGHT, HEAVY))
ASK = Question((PIERS,), HAZARD, Cost(1e6, 0.1), years=1000, resamples=0)


def cornell(capacity, scatter):
    """The closed form of Cornell, Jalayer, Hamburger and Foutch (2002)."""
    return (
        1e-3 * (capacity / 0.1) ** (-2 / 1.2) * exp(0.5 * (2 / 1.2) ** 2 * (0.35**2 + scatter**2))
    )


def integrated(given_intensity):
    return quad(
        lambda x: given_intensity(x) * 2e-3 * x**-3, 0.01, 300, points=[0.3, 1, 3], limit=200
    )[0]


def collapse(im):
    return ndtr(np.log(im / 2.0) / 0.4)


def reaches(im, capacity):
    return ndtr(np.log(0.1 * im**1.2 / capacity) / np.hypot(0.35, 0.25))


def test_demand_hazard_and_damage_rates_match_the_closed_form(stripes):
    table, edps = stripes(collapses=False)
    demand = qs.empirical_demand(table["im"], table["drift_max"])
    thresholds = [0.2, 0.005, 0.05]
    exact = [cornell(x, 0) for x in thresholds]
    assert qs.demand_hazard(demand, HAZARD, thresholds) == approx(exact, rel=0.005)
    light, heavy, fallen = assess_table(table, edps, ASK).states
    assert [light.rate.value, heavy.rate.value] == approx(
        [cornell(0.04, 0.25), cornell(0.12, 0.25)], rel=0.005
    )
    assert heavy.fragility.median == approx(1.2 ** (1 / 1.2), rel=0.002)
    assert heavy.fragility.dispersion == approx(np.hypot(0.35, 0.25) / 1.2, rel=0.002)
    assert fallen.rate.value == 0 and fallen.fragility is None


def test_rates_and_loss_with_collapse_match_quadrature(stripes):
    found = assess_table(*stripes(), replace(ASK, years=4_000_000))
    _, heavy, fallen = found.states
    assert fallen.rate.value == approx(integrated(collapse), rel=0.005)

    assert heavy.rate.value == approx(integrated(heavy_or_worse), rel=0.005)
    above = integrated(lambda im: heavy_or_worse(im) * (im > 3)) / heavy.rate.value
    assert heavy.rate.above_levels == approx(above, rel=0.02)

    repairs = integrated(
        lambda x: (1 - collapse(x)) * (1e4 * reaches(x, 0.04) + 9e4 * reaches(x, 0.12))
    )
    loss = found.loss
    assert loss.by_mechanism == approx(
        {"piers": repairs, "collapse": 1e6 * integrated(collapse)}, rel=0.005
    )
    assert abs(loss.simulated_mean - loss.expected_annual) < 3 * loss.simulated_error
    # A year costs over 50,000 if it has a heavy state or a collapse, and hardly otherwise.
    assert np.interp(5e4, loss.thresholds, loss.exceedance) == approx(
        -np.expm1(-heavy.rate.value), rel=0.05
    )


def test_the_seed_decides_the_loss_curve(stripes):
    first, again, other = (
        assess_table(*stripes(runs=50), replace(ASK, seed=x)).loss for x in (1, 1, 2)
    )
    assert first.simulated_mean == again.simulated_mean != other.simulated_mean


def test_unfinished_runs_follow_the_policy_and_the_difference_is_told(stripes):
    table, edps = stripes(runs=100)
    table.loc[table.index[table["im"] == 0.5][::10], "status"] = ["unconverged", "crashed"] * 5
    left_out, counted = (
        assess_table(table, edps, replace(ASK, unfinished=x)) for x in ("exclude", "collapse")
    )
    assert left_out.states[-1].observed.failures[1] == 0
    assert counted.states[-1].observed.failures[1] == 10
    assert "10 of the runs did not finish" in left_out.cautions[0]
    assert f"{counted.states[-1].rate.value:.3g}" in left_out.cautions[0]


@pytest.mark.parametrize(
    ("shape", "words"), [({"levels": [1.0]}, "two intensity levels"), ({"runs": 2}, "add records")]
)
def test_too_little_data_gives_a_message_and_no_rates(stripes, shape, words):
    found = assess_table(*stripes(**shape), ASK)
    assert found.loss is None and all(state.rate is None for state in found.states)
    assert words in found.cautions[0]


def test_a_curve_that_counting_cannot_fit_is_labelled_as_the_demand_models(stripes):
    heavy = assess_table(*stripes(levels=[0.1, 1.2, 9.0], runs=200, collapses=False), ASK).states[1]
    assert heavy.basis == "demand model"
    assert heavy.fragility.median == approx(1.2 ** (1 / 1.2), rel=0.01)


def test_zeros_and_broken_parts_keep_their_observed_shares():
    im = np.repeat([0.5, 1.0, 2.0], 10)
    values = np.concatenate([[0] * 4 + [0.01] * 6, [0.03] * 7 + [0.1] * 3, [0.05] * 2 + [0.1] * 8])
    demand = qs.empirical_demand(im, values, ceiling=0.1)
    demands, chances = demand.outcomes(np.array([0.5, 1.0, 2.0]), scores())
    assert chances[0][demands[0] == 0].sum() == approx(0.4, abs=0.01)
    assert np.sum(chances * (demands == 0.1), axis=1)[1:] == approx([0.3, 0.8], abs=0.06)
    drawn = demand.quantile(np.full(20_000, 1.3), np.random.default_rng(0).standard_normal(20_000))
    demands, chances = demand.outcomes(np.array([1.3]), scores())
    assert drawn.mean() == approx(np.sum(demands * chances), rel=0.01)


def test_simulated_demands_keep_the_correlation_of_the_runs(stripes):
    table, edps = stripes(levels=[0.5, 1.0], collapses=False)
    random = np.random.default_rng(0)
    z = random.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], len(table))
    table["drift_1"], table["drift_2"] = np.exp(z.T)
    sample = Sample.of(table, edps | {"drift_2": EdpColumn("m", "drift")}, "exclude")
    drawn = Dependence.fit(sample, ["drift_1", "drift_2"]).draw(np.full(20_000, 0.6), random)
    assert np.cov(list(drawn.values())) == approx(np.array([[1, 0.7], [0.7, 1]]), abs=0.04)


def test_a_heavier_state_is_never_likelier_than_a_lighter_one():
    wide = DamageState("heavy", qs.Lognormal(0.05, 1.0))
    light, heavy = replace(PIERS, states=(LIGHT, wide)).reached(np.geomspace(1e-4, 1, 50))
    assert np.all(light >= heavy)


def heavy_or_worse(im):
    return collapse(im) + (1 - collapse(im)) * reaches(im, 0.12)


def mean_loss(im):
    repairs = 1e4 * reaches(im, 0.04) + 9e4 * reaches(im, 0.12)
    return 1e6 * collapse(im) + (1 - collapse(im)) * repairs


@pytest.mark.parametrize(
    ("method", "records", "choices"),
    [
        ("stripes", 4000, {"demand": "lognormal"}),
        ("stripes", 4000, {"demand": "smooth", "dispersion": "constant"}),
        ("stripes", 4000, {"demand": "cloud"}),
        ("cloud", 30_000, {}),
        ("cloud", 30_000, {"dispersion": "power-law"}),
        ("cloud", 30_000, {"demand": "empirical"}),
        ("ida", 4000, {}),
        ("ida", 4000, {"demand": "cloud"}),
    ],
)
def test_every_plan_and_demand_model_gives_the_true_rates_and_loss(
    planned, method, records, choices
):
    found = assess_table(*planned(method, records), replace(ASK, method=method, **choices))
    _, heavy, fallen = found.states
    assert [fallen.fragility.median, fallen.fragility.dispersion] == approx([2.0, 0.4], rel=0.04)
    assert fallen.observed.fractions == approx(collapse(fallen.observed.im), abs=0.04)
    assert fallen.rate.value == approx(integrated(collapse), rel=0.04)
    assert heavy.rate.value == approx(integrated(heavy_or_worse), rel=0.04)
    assert found.expected_annual_loss == approx(integrated(mean_loss), rel=0.04)
    assert found.cautions == []


def test_ida_curves_that_stop_short_of_collapse_are_censored_not_dropped(planned):
    table, edps = planned("ida", 4000, top=1.8)
    fallen = assess_table(table, edps, replace(ASK, method="ida")).states[-1]
    assert table.groupby("record")["status"].min().eq("completed").mean() > 0.5
    assert [fallen.fragility.median, fallen.fragility.dispersion] == approx([2.0, 0.4], rel=0.05)


@pytest.mark.slow
def test_ninety_percent_intervals_hold_the_truth_about_that_often(planned):
    """scripts/benchmark_assessment.py measures this more closely, and for every plan."""
    ask, held = replace(ASK, resamples=60, years=0, replacement=None), []
    truths = integrated(heavy_or_worse), integrated(collapse), 2.0
    for seed in range(40):
        table, edps = planned("stripes", 30, seed)
        _, heavy, fallen = assess_table(table, edps, replace(ask, seed=seed)).states
        intervals = heavy.rate.interval, fallen.rate.interval, fallen.median_interval
        held += [low < truth < high for (low, high), truth in zip(intervals, truths, strict=True)]
    assert 0.8 < np.mean(held) < 0.97


def test_repeating_a_recordings_runs_does_not_narrow_its_intervals(planned):
    table, edps = planned("stripes", 30)
    once, thrice = (
        assess_table(pd.concat([table] * copies), edps, replace(ASK, resamples=50, years=50_000))
        for copies in (1, 3)
    )
    assert thrice.loss.interval == approx(once.loss.interval, rel=1e-3)
    loss = once.loss
    assert (
        loss.interval[0]
        < 0.9 * loss.expected_annual
        < 1.1 * loss.expected_annual
        < loss.interval[1]
    )
    seen = loss.exceedance > 1e-4
    assert np.all((loss.band[0] < loss.exceedance)[seen] & (loss.exceedance < loss.band[1])[seen])


def test_what_no_run_shows_gets_no_interval_and_no_curve(stripes):
    table, edps = stripes(runs=20, collapses=False)
    table[["drift_max", "drift_1"]] = 0.0
    for demand in ("empirical", "lognormal", "smooth", "cloud"):
        found = assess_table(table, edps, replace(ASK, demand=demand, resamples=40))
        assert [(x.rate.value, x.rate.interval, x.fragility) for x in found.states] == [
            (0, None, None)
        ] * 3
        assert "zero drift_max" in found.cautions[0]


@pytest.mark.parametrize("method", ["stripes", "cloud", "ida"])
@pytest.mark.parametrize("records", [1, 2, 6, 12])
@pytest.mark.parametrize("status", [None, "collapsed", "completed", "crashed"])
def test_scant_runs_give_a_reason_never_an_error(planned, method, records, status):
    table, edps = planned(method, records, seed=records)
    table = table.fillna(0.3).assign(status=status) if status else table
    found = assess_table(table, edps, replace(ASK, method=method, resamples=10))
    assert found.cautions or (records == 12 and found.loss)
    if status:
        assert not found.states or found.states[-1].fragility is None


def test_shares_outside_the_hazard_curve_and_deaggregations_match_quadrature(stripes):
    hazard = qs.PowerLawHazard.fit([0.8, 2.5], HAZARD.rate([0.8, 2.5]))
    found = assess_table(*stripes(), replace(ASK, hazard=hazard))
    total = integrated(heavy_or_worse)

    def between(low, high, given=heavy_or_worse):
        return quad(lambda x: given(x) * 2e-3 * x**-3, max(low, 0.01), high)[0]

    assert found.states[1].rate.outside_curve == approx(1 - between(0.8, 2.5) / total, abs=0.003)
    by_im, by_edp = (x for x in found.deaggregations if x.result == "piers heavy")
    assert by_im.shares == approx([between(*x) / total for x in pairwise(by_im.edges)], abs=0.002)

    def standing_under(im):
        def density(z):
            return HEAVY.capacity.cdf(0.1 * im**1.2 * exp(0.35 * z)) * exp(-z * z / 2)

        top = np.log(by_edp.edges[12] / (0.1 * im**1.2)) / 0.35
        return (1 - collapse(im)) * quad(density, -6, np.clip(top, -6, 6))[0] / np.sqrt(2 * np.pi)

    assert by_edp.shares[:12].sum() == approx(between(0.05, 10, standing_under) / total, abs=0.003)
    assert by_edp.shares.sum() + found.states[1].rate.from_collapse == approx(1)


def test_a_hazard_table_that_starts_too_high_is_told(stripes):
    for start, told in ((0.5, True), (0.05, False)):
        hazard = qs.TableHazard([start, 9.0], HAZARD.rate([start, 9.0]))
        cautions = assess_table(*stripes(runs=50), replace(ASK, hazard=hazard)).cautions
        assert any("start the curve lower" in each for each in cautions) == told


def test_sets_of_records_are_weighted_each_under_its_own_hazard(stripes):
    (rock, edps), (soil, _) = stripes(runs=600, collapses=False), stripes(collapses=False)
    soil[["drift_max", "drift_1"]] *= 2
    table = pd.concat([rock.assign(site="Rock"), soil.assign(site="soil")])
    sets = RecordSet("rock"), RecordSet("soil", hazard=qs.PowerLawHazard(3e-3, 2.0))
    found = assess_table(table, edps, replace(ASK, sets=sets, years=500_000))
    expected = (600 * cornell(0.12, 0.25) + 2000 * 3 * cornell(0.06, 0.25)) / 2600
    assert found.states[1].rate.value == approx(expected, rel=0.005)
    assert (
        abs(found.loss.simulated_mean - found.expected_annual_loss) < 3 * found.loss.simulated_error
    )
    assert '"soil"' in assess_table(table, edps, replace(ASK, sets=sets[:1])).cautions[0]


def two_parts(stripes, correlation):
    table, edps = stripes(levels=[0.5, 1.0, 2.0], runs=5000, collapses=False)
    own = np.random.default_rng(0).standard_normal(len(table))
    median = 0.1 * table["im"] ** 1.2
    z = correlation * np.log(table["drift_1"] / median) + 0.35 * own * np.sqrt(1 - correlation**2)
    return table.assign(seat=median * np.exp(z)), edps | {"seat": EdpColumn("m", "seat", True)}


@pytest.mark.parametrize("correlation", ["ranks", "moments"])
def test_a_system_follows_the_bivariate_normal_between_its_bounds(stripes, correlation):
    seats = Mechanism("seats", "seat", ("seat",), (HEAVY,))
    system = System("either", ((PIERS, 1), (seats, 0)))
    ask = replace(ASK, mechanisms=(PIERS, seats), systems=(system,), correlation=correlation)
    found = assess_table(*two_parts(stripes, 0.7), ask)
    (either,), scatter = found.systems, np.hypot(0.35, 0.25)
    margins = multivariate_normal(cov=np.eye(2) + (1 - np.eye(2)) * 0.7 * (0.35 / scatter) ** 2)
    im = np.array([0.5, 1.0, 2.0])
    exact = [1 - margins.cdf([np.log(1.2 / x**1.2) / scatter] * 2) for x in im]
    assert np.interp(im, found.im, either.modelled) == approx(exact, abs=0.01)
    assert either.observed.fractions == approx(exact, abs=0.01)
    assert np.interp(1.0, found.im, either.bounds[1]) == approx(
        1 - (1 - reaches(1.0, 0.12)) ** 2, abs=0.01
    )
    assert either.rate_bounds[0] < either.rate.value < either.rate_bounds[1]


def test_an_impossible_correlation_matrix_is_repaired_and_told(stripes):
    table, edps = stripes(levels=[0.5, 1.0], runs=6, collapses=False)
    names = tuple(f"drift_{n}" for n in range(1, 9))
    table[list(names)] = 0.1 * np.exp(np.random.default_rng(0).standard_normal((12, 8)))
    edps |= dict.fromkeys(names, EdpColumn("m", "drift"))
    ask = replace(ASK, mechanisms=(replace(PIERS, components=names),), correlation="moments")
    found = assess_table(table, edps, ask)
    assert any("not positive definite" in each for each in found.cautions)
    assert np.linalg.eigvalsh(found.dependence[""].matrices).min() > -1e-9


def test_the_sensitivity_studies_match_the_closed_form(stripes):
    found = assess_table(*stripes(collapses=False), replace(ASK, sensitivity=True, years=2_000_000))

    def loss(scatter, factor=1.0):
        return factor * (1e4 * cornell(0.04, scatter) + 9e4 * cornell(0.12, scatter))

    at_means = exp(0.5 * 0.35**2 * (2 / 1.2 - (2 / 1.2) ** 2))
    studies = found.loss.sensitivities
    expected = [loss(0), loss(0.25), loss(0), loss(0.25, at_means)]
    assert [each.expected_annual for each in studies] == approx(expected, rel=0.01)
    assert studies[1].at_return_periods[2475] == 1e5 != found.loss.at_return_periods[2475]


def test_a_collapse_costs_the_replacement_and_no_repairs(stripes):
    dear = replace(PIERS, states=(replace(HEAVY, cost=Cost(9e5)),))
    loss = assess_table(
        *stripes(), replace(ASK, mechanisms=(dear,), replacement=Cost(1e6), years=10**6)
    ).loss
    # Only two earthquakes in one year cost more than the bridge.
    assert loss.exceedance[-1] < 1e-5 < 2e-4 < loss.exceedance[loss.thresholds < 1e6][-1]
