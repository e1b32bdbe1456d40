from dataclasses import replace
from math import exp

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import ndtr

import quakespan as qs
from quakespan.postproc.assessment import Question, assess_table
from quakespan.postproc.damage import Cost, DamageState, Mechanism
from quakespan.postproc.demand import scores
from quakespan.postproc.dependence import Dependence
from quakespan.postproc.sample import Sample
from quakespan.store.runs import EdpColumn

HAZARD = qs.PowerLawHazard(k0=1e-3, k=2.0)
LIGHT = DamageState("light", qs.Lognormal(0.04, 0.25), Cost(1e4, 0.1))
HEAVY = DamageState("heavy", qs.Lognormal(0.12, 0.25), Cost(1e5, 0.1))
PIERS = Mechanism("piers", "drift_max", ("drift_1",), (LIGHT, HEAVY))
ASK = Question((PIERS,), HAZARD, Cost(1e6, 0.1), years=1000)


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

    def heavy_or_worse(im):
        return collapse(im) + (1 - collapse(im)) * reaches(im, 0.12)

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
