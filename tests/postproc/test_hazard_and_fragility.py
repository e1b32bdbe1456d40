from math import exp

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

import quakespan as qs
from quakespan.postproc.hazard import rate_from_probability


def test_ten_percent_in_fifty_years_is_475_years():
    assert 1 / rate_from_probability(0.1, 50) == approx(474.56, abs=0.01)


def test_fits_recover_the_curves_that_made_the_points():
    levels = np.array([0.3, 0.9, 1.6])
    gumbel = qs.GumbelHazard.fit(levels, np.exp(-3 * (levels + 0.8)))
    power = qs.PowerLawHazard.fit(levels, 2e-4 * levels**-2.7)
    assert [gumbel.alpha, gumbel.beta, power.k0, power.k] == approx([3, -0.8, 2e-4, 2.7])


@pytest.mark.parametrize(
    ("levels", "rates", "words"),
    [
        ([0.1, 0.5], [0.01, 0.02], "rises"),
        ([0.1], [0.01], "two or more"),
        ([1, 1], [2, 1], "twice"),
    ],
)
def test_what_is_no_hazard_curve_is_refused(levels, rates, words):
    with pytest.raises(qs.InputError, match=words):
        qs.TableHazard(levels, rates)


@pytest.mark.parametrize("seed", range(10))
def test_power_law_hazard_gives_the_closed_form_rate(seed):
    k, median, dispersion = np.random.default_rng(seed).uniform([1.5, 0.2, 0.1], [3.5, 2.0, 0.6])
    exact = 1e-4 * median**-k * exp(0.5 * (k * dispersion) ** 2)
    table = qs.TableHazard([0.002, 1.0], 1e-4 * np.array([0.002, 1.0]) ** -k)
    for hazard in (qs.PowerLawHazard(k0=1e-4, k=k), table):
        assert qs.annual_rate(qs.Lognormal(median, dispersion), hazard) == approx(exact, rel=1e-3)


def test_gumbel_hazard_and_normal_capacity_give_the_closed_form_rate():
    rate = qs.annual_rate(qs.Normal(1.0, 0.15), qs.GumbelHazard(alpha=3.6, beta=-0.7))
    assert rate == approx(exp(-3.6 * 1.7 + 0.5 * (3.6 * 0.15) ** 2), rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_fit_agrees_with_statsmodels(seed):
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM

    im = np.array([0.3, 0.6, 0.9, 1.3, 2.0])
    failures = np.random.default_rng(seed).binomial(40, ndtr(np.log(im / 0.9) / 0.45))
    design = np.column_stack([np.ones(5), np.log(im)])
    model = GLM(np.column_stack([failures, 40 - failures]), design, Binomial(links.Probit()))
    intercept, slope = model.fit(tol=1e-13).params
    fitted = qs.fit_fragility(im, failures, 40)
    assert [fitted.median, fitted.dispersion] == approx([exp(-intercept / slope), 1 / slope])


@pytest.mark.parametrize(
    ("im", "failures", "words"),
    [
        ([0.5, 1, 2], [0, 0, 0], "no run"),
        ([0.5, 1, 2], [20, 20, 20], "every run"),
        ([0.5, 1, 2], [0, 7, 20], "mixed outcomes"),
        ([0.5, 1, 2], [0, 0, 20], "mixed outcomes"),
        ([0.5, 1, 2], [15, 10, 5], "hardly grows"),
        ([1], [7], "one intensity"),
    ],
)
def test_data_that_fix_no_curve_get_none(im, failures, words):
    with pytest.raises(qs.FitError, match=words):
        qs.fit_fragility(im, failures, 20)
