"""Automatic levels on made-up bridges, against many stripes of the same records."""

import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.postproc.assessment.assess import assess_table
from quakespan.postproc.assessment.placing import Placer, Slot
from quakespan.postproc.assessment.settings import RecordSet
from quakespan.postproc.demand.completion import Curves
from quakespan.postproc.demand.runs import Sample
from quakespan.store.runs import EdpColumn

made = SimpleNamespace(**runpy.run_path(Path(__file__).parents[3] / "scripts/synthetic_bridges.py"))
EDPS, MANY = made.ROUGH_EDPS, np.geomspace(0.02, 6, 120)


def both(bridge, ask, most=220, edps=EDPS):
    table = made.placed(bridge, 44, edps, ask, most)
    found = assess_table(table, edps, replace(ask, method="auto"))
    return table, found, assess_table(made.on_levels(bridge, 44, MANY), edps, ask)


@pytest.mark.parametrize("seed", range(3))
def test_five_runs_a_record_give_the_rates_of_a_hundred_and_twenty(seed):
    table, found, exact = both(made.rough_bridge(44, seed), made.rough_question(seed))
    assert len(table) <= 220
    for ours, theirs in zip(found.states, exact.states, strict=True):
        assert ours.rate.value == approx(theirs.rate.value, rel=0.08)
        assert ours.rate.below_levels + ours.rate.above_levels < 0.05
    assert found.expected_annual_loss == approx(exact.expected_annual_loss, rel=0.05)


def test_without_a_hazard_the_fragilities_are_found():
    _, found, exact = both(made.rough_bridge(44, 0), replace(made.rough_question(0), hazard=None))
    for ours, theirs in zip(found.states, exact.states, strict=True):
        assert ours.fragility.median == approx(theirs.fragility.median, rel=0.05)
        assert ours.fragility.dispersion == approx(theirs.fragility.dispersion, abs=0.05)


def test_a_smooth_bridge_settles_early_and_meets_the_closed_form():
    """Its rate is the mean of the hazard at each record's own crossing."""
    smooth = made.smooth_bridge(44, np.random.default_rng(0))
    ask, edps = made.rough_question(1), {"drift": EdpColumn("m", "drift", True)}
    ask = replace(ask, mechanisms=ask.mechanisms[:1], replacement=None)

    def bridge(record, im):
        return smooth(record, im).assign(status="completed")

    table, found, _ = both(bridge, ask, 1000, edps)
    at_one = smooth(np.arange(44), np.ones(44))["drift"].to_numpy()
    k = 2.2 / 1.2
    exact = np.mean(4e-4 * (0.05 / at_one) ** -k) * np.exp((0.15 * k) ** 2 / 2)
    assert len(table) < 150 and found.states[0].rate.value == approx(exact, rel=0.03)
    assert found.states[-1].rate.value == 0


@pytest.mark.parametrize("factor", [0.1, 4])
def test_a_bridge_far_weaker_or_stronger_than_the_first_guess_is_found(factor):
    rough = made.rough_bridge(44, 0)
    ask = replace(made.rough_question(1), hazard=qs.PowerLawHazard(1e-3, 1.5))
    table = made.placed(lambda x, im: rough(x, np.minimum(im / factor, 40)), 44, EDPS, ask, 220)
    found = assess_table(table, EDPS, replace(ask, method="auto"))
    exact = assess_table(made.on_levels(rough, 44, MANY), EDPS, ask)
    assert [x.rate.value for x in found.states] == approx(
        [x.rate.value * factor**-1.5 for x in exact.states], rel=0.1
    )


def test_a_close_grid_of_stored_stripes_gives_the_rates_that_it_gave():
    table = made.on_levels(made.rough_bridge(44, 1), 44, np.geomspace(0.05, 2.5, 14))
    ask = made.rough_question(1)
    ours, theirs = (assess_table(table, EDPS, replace(ask, method=x)) for x in ("auto", "stripes"))
    assert [x.rate.value for x in ours.states] == approx(
        [x.rate.value for x in theirs.states], rel=0.02
    )


@pytest.mark.slow
def test_sets_are_placed_and_weighted_apart():
    rough = made.rough_bridge(44, 0)

    def bridge(record, im):
        soil = record >= 30
        return rough(record, im * np.where(soil, 1.5, 1)).assign(
            site=np.where(soil, "soil", "rock")
        )

    ask = replace(made.rough_question(0), sets=(RecordSet("rock", 1), RecordSet("soil", 3)))
    _, found, exact = both(bridge, ask)
    assert [x.rate.value for x in found.states] == approx(
        [x.rate.value for x in exact.states], rel=0.08
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_drawn_curves_pass_through_the_runs(seed):
    random, levels = np.random.default_rng(seed), np.geomspace(0.1, 0.7, 9)
    runs = [(x, im) for x in range(12) for im in random.choice(levels, 3, replace=False)]
    table = made.table_of(made.rough_bridge(12, 2 * seed), runs)
    drawn = Curves(Sample.of(table, EDPS, "exclude"), frozenset()).completed(levels, 8, seed)
    at = table["record"].to_numpy(), np.searchsorted(levels, table["im"])
    for name in EDPS:
        assert drawn.demands[name][at] == approx(np.tile(table[[name]], 8), rel=0.02)


def test_few_records_still_fill_a_round_within_their_limits_and_at_untried_levels():
    table = made.on_levels(made.rough_bridge(6, 0), 6, [0.2, 0.5])
    slots = [Slot(0.5, 0.8 if x % 2 else np.inf, [0.2, 0.5]) for x in range(6)]
    placer = Placer(Sample.of(table, EDPS, "exclude"), slots, made.rough_question(0))
    chosen = placer.choose(100)
    assert len(set(chosen)) == 8
    assert all(im <= slots[x].highest and im not in (0.2, 0.5) for x, im in chosen)
    assert placer.choose(0) == []


def test_a_record_whose_runs_never_finish_is_given_up():
    nothing = Sample.of(made.on_levels(made.rough_bridge(2, 0), 0, [1]), EDPS, "exclude")
    slots = [Slot(0.5, np.inf, [0.3, 0.6]), Slot(0.5, np.inf, [0.3])]
    assert {x for x, _ in Placer(nothing, slots, made.rough_question(0)).choose(50)} == {1}


def test_the_ways_differ_in_dispersion_as_much_as_the_estimate_errs():
    """Runs go where rates come from, under most records' collapse, whose place is known here."""
    errors, claimed, levels = [], [], np.geomspace(0.5, 8, 30)
    for seed in range(20):
        random = np.random.default_rng(seed)
        bridge = made.smooth_bridge(44, random)
        runs = [(x, random.uniform(0.2, 1.6)) for x in range(44) for _ in range(2)]
        runs += [(x, random.uniform(1.2, 2.2)) for x in range(44)] + [(0, 8.0)]
        sample = Sample.of(made.table_of(bridge, runs), {"drift": EDPS["drift"]}, "exclude")
        stripes = Curves(sample, frozenset()).stripes(seed)
        ways = [stripes.take(np.flatnonzero(stripes.way == x)) for x in range(12)]
        logs = np.log([qs.fit_fragility(x.im, x.collapsed).dispersion for x in ways])
        every = made.on_levels(bridge, 44, levels)
        exact = qs.fit_fragility(every["im"], every["status"] == "collapsed").dispersion
        errors.append(logs.mean() - np.log(exact))
        claimed.append(logs.std())
    assert np.mean(claimed) == approx(np.std(errors), rel=0.3)
