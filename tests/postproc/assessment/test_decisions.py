"""Own risk, the cap on repairs, demolition and closure, each against a closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import ndtr, ndtri
from scipy.stats import binom, norm, qmc

import quakespan as qs
from quakespan.postproc.assessment.assess import Question, assess_table
from quakespan.postproc.capacity.damage_states import Cost, DamageState, Mechanism
from quakespan.postproc.loss.closure import Closure
from quakespan.postproc.loss.present_value import present_value_factor
from quakespan.store.runs import EdpColumn

HAZARD = qs.PowerLawHazard(k0=1e-3, k=2.0)
LEVELS = np.geomspace(0.15, 6, 12)
RUNS = 2048


def integrated(given):
    return quad(lambda x: given(x) * 2e-3 * x**-3, 0.01, 300, points=[0.3, 1, 3], limit=200)[0]


def reaches(im, capacity, scatter=0.25):
    return ndtr(np.log(0.1 * im / capacity) / np.hypot(0.35, scatter))


def falls(im):
    return ndtr(np.log(im / 2.0) / 0.4)


def runs(names, collapses=True):
    """Independent demands of 0.1 im, with a dispersion of 0.35; and an independent collapse."""
    z = np.tile(ndtri(qmc.Sobol(len(names) + 1, seed=1).random(RUNS)), (LEVELS.size, 1))
    im = np.repeat(LEVELS, RUNS)
    table = pd.DataFrame({x: 0.1 * im * np.exp(0.35 * z[:, n]) for n, x in enumerate(names)})
    fallen = collapses & (im > 2 * np.exp(0.4 * z[:, -1]))
    table["im"], table["status"] = im, np.where(fallen, "collapsed", "completed")
    table["recording"] = np.tile(np.arange(RUNS), LEVELS.size)
    return table, {name: EdpColumn("m", name, True) for name in names}


def part(name, *states, components=None, fatal=()):
    """A state is a capacity, a cost and its days."""
    made = [DamageState(f"{x}", qs.Lognormal(x, 0.25), Cost(y), days=z) for x, y, z in states]
    return Mechanism(name, name, components or (name,), tuple(made), frozenset(fatal))


def ask(*mechanisms, **more):
    return replace(Question(mechanisms, HAZARD, Cost(1e6), years=0, resamples=0), **more)


def test_an_own_rate_leaves_out_collapses_whose_demands_are_not_known():
    table, edps = runs(["seat"])
    table.loc[table["status"] == "collapsed", "seat"] = np.nan
    seat, _ = assess_table(table, edps, ask(part("seat", (0.3, 0, 0)))).states
    assert seat.own.rate == approx(integrated(lambda x: reaches(x, 0.3)), rel=0.02)
    seen = integrated(lambda x: reaches(x, 0.3) * (1 - falls(x)))
    assert seat.own.least_rate == approx(seen, rel=0.02)
    assert seat.rate.value > 2 * seat.own.rate
    fitted = seat.own.fragility
    assert fitted.cdf([1.5, 2.0, 3.0]) == approx(reaches(np.array([1.5, 2.0, 3.0]), 0.3), abs=0.01)


def test_runs_that_another_part_cut_short_are_handed_on():
    """A run ends when the seat has moved an independent amount, so large demands are hidden."""
    table, edps = runs(["seat", "end"], collapses=False)
    ended = table["seat"] > 1.3 * table["end"]
    table.loc[ended, "status"], table.loc[ended, "seat"] = "collapsed", 1.3 * table["end"]
    seat, _ = assess_table(table, edps, ask(part("seat", (0.1, 0, 0)))).states
    exact = integrated(lambda x: reaches(x, 0.1))
    assert seat.own.rate == approx(exact, rel=0.04)
    assert seat.own.least_rate < 0.85 * exact


def test_collapse_is_split_by_cause_and_a_parts_own_cause_reaches_its_states():
    table, edps = runs(["seat", "key"])
    piers, spans = table["status"] == "collapsed", table["seat"] > 0.3
    table["cause"] = np.select([piers, spans], ["a pier", "a span"], "")
    table.loc[spans, "status"] = "collapsed"
    table.loc[piers | spans, ["seat", "key"]] = np.nan
    seat = replace(part("seat", fatal=["a span"]), states=(DamageState("off", qs.Normal(0.3, 0)),))
    found = assess_table(table, edps, ask(seat, part("key", (50, 0, 0))))
    by_spans = integrated(lambda x: (1 - falls(x)) * reaches(x, 0.3, 0))
    assert {x.name: x.rate for x in found.causes} == approx(
        {"a pier": integrated(falls), "a span": by_spans}, rel=0.06
    )
    assert sum(x.rate for x in found.causes) == approx(found.states[-1].rate.value)
    off, key = (state.own for state in found.states[:2])
    assert off.rate == approx(integrated(lambda x: reaches(x, 0.3, 0)), rel=0.1)
    assert key.never_reached and "no run reaches it" in key.no_fragility and not off.never_reached


@pytest.mark.parametrize("share", [1.0, 0.5, 0.3])
def test_repairs_stop_at_the_share_of_the_replacement(share):
    """Of six independent piers, a binomial number need 400,000 each."""
    names = tuple(f"pier{n}" for n in range(6))
    table, edps = runs(names)
    piers = part("pier0", (0.06, 4e5, 0), components=names)
    found = assess_table(table, edps, ask(piers, beyond_repair=share, years=2_000_000)).loss
    costs = np.where(4e5 * np.arange(7) > share * 1e6, 1e6, 4e5 * np.arange(7))

    def mean(im):
        standing = costs @ binom.pmf(range(7), 6, reaches(im, 0.06))
        return 1e6 * falls(im) + (1 - falls(im)) * standing

    assert found.expected_annual == approx(integrated(mean), rel=0.015)
    assert found.simulated_mean == approx(found.expected_annual, abs=4 * found.simulated_error)
    assert sum(found.given_intensity.values()).max() <= 1e6 * (1 + 1e-9)


def test_a_cost_that_scatters_past_the_replacement_is_cut_there():
    table, edps = runs(["deck"], collapses=False)
    state = DamageState("lost", qs.Lognormal(0.1, 0.25), Cost(9e5, 0.25))
    found = assess_table(table, edps, ask(replace(part("deck"), states=(state,))))
    capped = norm(9e5, 2.25e5).expect(lambda x: min(x, 1e6), lb=0, ub=3e6)
    exact = capped * integrated(lambda x: reaches(x, 0.1))
    assert found.expected_annual_loss == approx(exact, rel=0.01)


def test_demolition_replaces_the_repairs_and_closes_the_bridge():
    table, edps = runs(["pier", "lean"])
    question = ask(
        part("pier", (0.04, 1e5, 5)),
        demolition=part("lean", (0.12, 0, 0)),
        closure=Closure(300),
        years=2_000_000,
    )
    found = assess_table(table, edps, question)
    lost = integrated(lambda x: (1 - falls(x)) * reaches(x, 0.12))
    mended = integrated(lambda x: (1 - falls(x)) * (1 - reaches(x, 0.12)) * reaches(x, 0.04))
    parts = [1e5 * mended, 1e6 * lost, 1e6 * integrated(falls)]
    assert list(found.loss.by_mechanism.values()) == approx(parts, rel=0.015)
    assert found.loss.simulated_mean == approx(sum(parts), abs=4 * found.loss.simulated_error)
    days = 5 * mended + 300 * (lost + integrated(falls))
    assert found.closure.expected_days == approx(days, rel=0.015)


def test_a_closure_lasts_as_long_as_its_worst_damage():
    table, edps = runs(["pier", "key"])
    parts = part("pier", (0.04, 0, 2), (0.12, 0, 60)), part("key", (0.06, 0, 10))
    found = assess_table(table, edps, ask(*parts, closure=Closure(365, 2e4))).closure

    def rate(*capacities):
        return integrated(
            lambda x: 1 - (1 - falls(x)) * np.prod([1 - reaches(x, each) for each in capacities])
        )

    rates = [rate(0.04, 0.06), rate(0.12, 0.06), rate(0.12), rate()]
    assert list(found.lengths) == [2, 10, 60, 365]
    assert found.rates == approx(rates, rel=0.015)
    assert found.expected_days == approx(np.dot([2, 8, 50, 305], rates), rel=0.01)
    assert found.indirect_loss == approx(2e4 * found.expected_days)


def test_a_bridge_beyond_repair_is_closed_as_long_as_one_that_fell():
    table, edps = runs(["pier"])
    question = ask(part("pier", (0.1, 6e5, 30)), closure=Closure(365), beyond_repair=0.5)
    rate = integrated(lambda x: 1 - (1 - falls(x)) * (1 - reaches(x, 0.1)))
    assert assess_table(table, edps, question).closure.rates == approx([rate, rate], rel=0.015)


@pytest.mark.parametrize("rate", [0, 0.03, 0.2])
def test_the_present_value_is_the_integral_of_the_discounted_years(rate):
    assert present_value_factor(rate, 50) == approx(quad(lambda t: np.exp(-rate * t), 0, 50)[0])


@pytest.mark.parametrize(
    "dispersion", [lambda x: 0.35, lambda x: 0.3 * x**0.4, lambda x: x * np.exp(-0.9 * x)]
)
def test_the_smooth_model_finds_the_form_of_the_dispersion(dispersion):
    im = np.repeat(np.geomspace(0.1, 3, 8), 100)
    z = np.tile(ndtri((np.arange(100) + 0.5) / 100), 8)
    demand = qs.smooth_demand(im, 0.1 * im * np.exp(dispersion(im) * z))
    at = np.array([0.12, 0.5, 2.5])
    assert np.log(demand.quantile(at, np.ones(3)) / (0.1 * at)) == approx(dispersion(at), rel=0.02)


def test_four_times_the_records_halve_an_interval_unless_the_levels_are_to_blame(planned):
    question = ask(part("drift_max", (0.12, 1e5, 0)), resamples=200)
    table, edps = planned("stripes", 60)
    copies = [table.assign(record=table["record"] + 60 * n) for n in range(4)]
    more = pd.concat(copies).assign(recording=lambda x: x["record"])
    few, many = (assess_table(each, edps, question).loss for each in (table, more))
    assert 180 <= few.more_records <= 240  # three times as many, and some for the levels' own doubt
    widths = [np.log(each.interval[1] / each.interval[0]) for each in (few, many)]
    assert widths[1] == approx(widths[0] / 2, rel=0.25)
    assert assess_table(table[table["im"] > 1.5], edps, question).loss.more_records == np.inf
