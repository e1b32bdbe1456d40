"""What is found for many EDPs, states or draws at once is what each gives by itself."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import multivariate_normal, norm

from quakespan.errors import FitError
from quakespan.postproc.capacity.damage_states import DamageState, Mechanism
from quakespan.postproc.counts import Counts, fit_counts, fit_rows
from quakespan.postproc.demand.chain_likelihood import Likelihood
from quakespan.postproc.demand.empirical import EmpiricalDemands, empirical_demand, scores
from quakespan.postproc.demand.whole_bridge import Draws, Response
from quakespan.postproc.distributions import Lognormal, Mixture, Normal


def test_empirical_demands_together_are_those_of_each_alone():
    random = np.random.default_rng(0)
    im = random.permutation(np.repeat([0.1, 0.3, 0.5, 1.0, 2.0], [9, 2, 9, 9, 9]))
    sized = im * random.lognormal(0, 0.5, im.size)
    values = {
        "plain": sized,
        "gap": np.maximum(sized - 0.4, 0),
        "brittle": np.minimum(sized, 0.8),
        "broken at one level": np.where(im == 0.5, 9.0, sized),
        "always broken": np.ones(im.size),
    }
    ceilings = dict(zip(values, [np.inf, np.inf, 0.8, 9.0, 1.0], strict=True))
    alone = {name: empirical_demand(im, values[name], ceilings[name]) for name in values}
    at, names = np.array([0.01, 0.1, 0.2, 0.5, 0.7, 2.0, 9.0]), list(values)[::-1]
    together, apart = (
        Response(np.zeros_like, each).given(at)
        for each in (EmpiricalDemands(im, values, ceilings), alone)
    )
    draws, grid = Draws.of(random.standard_normal((len(names), at.size, 50))), scores(25)
    assert together.quantiles(names, draws) == approx(apart.quantiles(names, draws))
    assert np.array(together.outcomes(names, grid)) == approx(np.array(apart.outcomes(names, grid)))


def test_a_row_without_a_curve_leaves_the_others_alone():
    im, runs = np.array([0.2, 0.5, 1.0, 2.0]), np.full(4, 20.0)
    exact = runs * Lognormal(0.8, 0.4).cdf(im)
    counts = Counts(im, np.array([[0, 0, 0, 0], exact, [0, 0, 20, 20], [9, 10, 9, 10]]), runs)
    found = fit_rows(counts)
    assert (found[1].median, found[1].dispersion) == approx((0.8, 0.4))
    for row in (0, 2, 3):
        with pytest.raises(FitError) as refusal:
            fit_counts(counts.rows[row])
        assert found[row] == str(refusal.value)


@pytest.mark.parametrize(
    "capacity",
    [
        Lognormal(1.0, 0.4),
        Lognormal(1.0, 0.0),
        Normal(1.0, 0.8),
        Normal(1.0, 0.0),
        Mixture([0.5, 2.0, np.inf], Normal(1.0, 0.1)),
    ],
)
def test_drawn_capacities_are_passed_as_the_chances_say(capacity):
    states = DamageState("light", Normal(0.9, 0.05)), DamageState("heavy", capacity)
    mechanism = Mechanism("part", "edp", ("edp",), states)
    chances, demands = np.meshgrid(np.random.default_rng(1).random(300), np.linspace(0, 4, 81))
    assert np.array_equal(
        demands > mechanism.capacities(chances), chances < mechanism.reached(demands)
    )


def test_the_likelihood_of_a_chain_is_that_of_its_normal_scores():
    """The map is the identity, with a scatter of 0.5, and forgets at a rate of one."""
    made = np.array([[1, 0, 0], [1, 1, 1], [1, 0, 0], [1, 0, 0], [1, 0, 0]], dtype=bool)
    x = np.array([1.0, 0.5, 1.0, 2.0, 1.0, 1.0, 1.0])
    low = np.array([[1.2, 0.7, 0.9, 2.4, -np.inf, 1.5, -np.inf]])
    high = np.array([[np.inf, 0.7, 0.9, 2.4, 0.8, 2.0, np.inf]])
    ones, zero = np.ones((x.size, 1)), np.zeros((1, 1, 1))
    likelihood = Likelihood(made, x, (low, high), 4, ones, ones)
    found = likelihood(zero, np.zeros((1, 4, 1)), zero + np.log(0.5), zero)[0].ravel()
    covariance = 0.25 * np.exp(-np.abs(x[1:4, None] - x[1:4]))
    joint = multivariate_normal(x[1:4], covariance).logpdf(low[0, 1:4])
    assert found[1:4].sum() == approx(joint, abs=1e-5)
    bounded = norm.cdf(high[0], x, 0.5) - norm.cdf(low[0], x, 0.5)
    assert found[[0, 4, 5, 6]] == approx(np.log(bounded[[0, 4, 5, 6]]), abs=1e-5)
