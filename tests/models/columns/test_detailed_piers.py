"""The detailed column in a bridge: in shaking, in space, and in its damage states."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.analysis.dynamic.time_history import simulate
from quakespan.analysis.settings import Solver
from quakespan.models.assembly import build_pier, piers_of
from quakespan.models.columns.detailed.laps import lap_stress
from quakespan.models.columns.detailed.states import damage_states

HOOPS = {"bar_area": "200 mm^2", "spacing": "100 mm", "yield_strength": "400 MPa"}
DETAILED = {
    "bridge.sections.round.core_concrete": None,
    "bridge.sections.round.hoops": HOOPS,
    "bridge.collapse": {},
    "bridge.deck.dead_load": "spread",
    "bridge.connections.seat": {"kind": "expansion-steel", "coefficient": 0.02, "slip": 0.002},
    "bridge.connections.pin": {"kind": "pinned"},
}
BRITTLE = {"bridge.sections.round.hoops": HOOPS | {"bar_area": 7e-5, "spacing": 0.3}}
BRITTLE |= {"bridge.bents[0].column.height": 1.4}
SPATIAL = {"bridge.dimensions": 3, "bridge.deck.lateral_inertia": 30}
SPATIAL |= {"bridge.deck.torsion_constant": 0.003}  # which leaves a pier free across
COLUMNS = {"damage": [{"name": "columns", "model": {"kind": "column"}}]}
SOLVER = Solver(step=0.005, free_vibration=1.0)


@pytest.fixture
def load(study_file):
    return lambda *changes: qs.load_study(
        study_file, {key: x for each in (DETAILED, *changes) for key, x in each.items()}
    )


def with_bents(*heights):
    joint = {"kind": "continuous", "connection": "pin"}
    bents = [{"column": {"height": x, "section": "round"}, "joint": joint} for x in heights]
    return {"bridge.bents": bents, "bridge.deck.spans": [30] * (len(heights) + 1)}


def test_shaking_breaks_a_squat_pier_in_shear_and_then_brings_it_down(ops, load, shaking):
    study = load(BRITTLE)
    assert qs.section_analysis(study).failure_mode == "shear"
    assert simulate(study.model, shaking(1), 0.5, SOLVER)[0].status == "completed"
    outcome, history = simulate(study.model, shaking(1), 8.0, SOLVER)
    assert (outcome.status, outcome.cause) == ("collapsed", "pier 1 loses its axial capacity")
    shear = np.abs(history.of(next(x.force for x in study.model.loops if x.kind == "pier")))
    assert shear.max() == approx(piers_of(study.bridge)[0].details[0].shear_strength, rel=0.01)
    assert shear[-1] < 0.6 * shear.max()


def test_only_a_pier_that_never_breaks_needs_a_drift_limit(load):
    with pytest.raises(qs.InputError, match=r"collapse.drift_ratio.*never breaks"):
        load({"bridge.sections.round.formulation": "flexural"})
    limited = qs.pushover(load({"bridge.collapse.drift_ratio": 0.02}), pier=1, step=0.01)
    assert limited.ending == "collapse: pier 1 passes its drift limit"


def test_a_typed_splice_keeps_the_flexural_pier_and_says_so(load):
    law = {"stresses": [240e3, 261e3, 20e3], "strains": [0.00175, 0.0076, 0.014]}
    keys = {"bridge.splices.lap": law, "bridge.bents[0].column.splice": "lap"}
    keys |= {"bridge.collapse.drift_ratio": 0.05}
    typed, stated = load(keys), load(keys, {"bridge.sections.round.formulation": "flexural"})
    assert typed.model.fingerprint() == stated.model.fingerprint()
    assert "lap_length" in typed.cautions[0] and not stated.cautions


def test_a_laps_stress_is_cho_and_pincheiras(load):
    """By hand: bars of 32.3 mm, held by 76.2 mm of cover and 25.1 mm from the hoops, so by 2.5."""
    needed = 0.0323 * 413.7 / (1.1 * math.sqrt(27.58) * 2.5)
    found = lap_stress(load().bridge.sections["round"], 0.6)
    assert found == approx(1.25 * 413.7e3 * (0.6 / needed) ** (2 / 3), rel=0.002)


def test_peak_strains_are_those_of_the_section_at_the_peak_curvature(ops, load, shaking):
    study = load({"bridge.extra_edps": ["curvature_ductility"]})
    edps, section = (
        simulate(study.model, shaking(1), 0.6, SOLVER)[0].edps,
        qs.section_analysis(study),
    )
    spread = (edps["bar_strain_1"] + edps["concrete_strain_1"]) / (1.2192 - 0.0762)
    assert spread == approx(edps["curvature_ductility_1"] * section.yield_curvature, rel=0.03)
    assert edps["bar_strain_1"] > edps["concrete_strain_1"] > 0


def test_in_space_it_gives_the_plane_answer_along_the_bridge(ops, load, shaking):
    plane, spatial = (
        simulate(load(keys).model, shaking(1), 2.0, SOLVER)[0].edps for keys in ({}, SPATIAL)
    )
    names = ("pier_drift_1", "pier_shear_1", "bar_strain_1")
    assert [spatial[x] for x in names] == approx([plane[x] for x in names], rel=0.03)
    assert plane["bar_strain_1"] > 0.005


def test_a_round_pier_in_space_is_the_same_across(load):
    along, across = (
        qs.pushover(load(SPATIAL), pier=1, target=0.3, step=0.01, direction=each)
        for each in ("along", "across")
    )
    assert across.load[-1] == approx(along.load[-1], rel=0.03)
    assert across.events[0].displacement == approx(along.events[0].displacement, rel=0.05)


def test_the_stated_damping_holds_though_the_hinge_has_none(ops, load):
    """Nearly all of it is the stiffness term's; a swing short of yield has little hysteresis."""

    def decay(damping):
        keys = {
            "bridge.damping": damping,
            "bridge.deck.area": 0.5,
            "bridge.bents[0].column.height": 9,
        }
        model = build_pier(load(keys).bridge, 1)
        kick = qs.Record("kick", 0.01, np.append(np.ones(6), np.zeros(5)))
        history = simulate(model, kick, 0.6, Solver(step=0.002, free_vibration=3))[1]
        drift = history.of(model.loops[0].deformation)
        tops = np.flatnonzero((drift[1:-1] > drift[:-2]) & (drift[1:-1] > drift[2:])) + 1
        return np.log(drift[tops[0]] / drift[tops[1]]) / math.tau, np.diff(history.time[tops])[0]

    bare, period = decay({"kind": "none"})
    damped, _ = decay({"kind": "rayleigh", "ratio": 0.05, "periods": [period, 100]})
    assert damped - bare == approx(0.05, rel=0.25)


@pytest.mark.parametrize(
    "more",
    [
        with_bents(7, 8),
        with_bents(7, 1.8, 8) | {"bridge.sections.round.hoops": HOOPS | {"spacing": 0.25}},
        with_bents(7) | SPATIAL,
    ],
)
def test_each_pier_reaches_each_state_at_its_own_drift_and_with_its_own_scatter(load, more):
    study = load(more, COLUMNS)
    for pier in piers_of(study.bridge):
        own = damage_states(pier.details[0])
        drifts = np.geomspace(0.003, 1, 60)
        table = pd.DataFrame(0.0, range(drifts.size), list(study.stored_edps))
        table[f"pier_drift_{pier.number}"] = drifts
        group = next(x for x in study.columns if str(pier.number) in x.piers)
        mechanism = next(x for x in study.question.mechanisms if x.edp == f"{group.group}_max")
        found = mechanism.reached(group.added_to(table)[mechanism.edp].to_numpy())
        exact = [qs.Lognormal(*state[1:]).cdf(drifts) for state in own.values()]
        assert found == approx(np.maximum.accumulate(exact[::-1])[::-1], abs=0.03)


def test_piers_that_fail_in_unlike_ways_are_reported_apart(load):
    keys = with_bents(7, 1.8, 8) | {"bridge.sections.round.hoops": HOOPS | {"spacing": 0.25}}
    names = [each.name for each in load(keys, COLUMNS).question.mechanisms]
    assert names == ["columns (piers 1, 3)", "columns (pier 2)"]


def test_a_study_needs_no_typed_capacity_and_its_indices_use_the_same(load):
    index = {"indices": [{"name": "ratio", "kind": "ductility-ratio"}]}
    study = load(COLUMNS, index, {"assessment.resamples": 0})
    qs.simulate(study)
    rates = {x.name: x.rate.value for x in qs.assess(study).states if x.rate}
    assert rates["columns yield"] > rates["columns spalling"] > rates["columns strength-loss"] > 0
    states = pd.read_csv(study.output_folder / "column_capacities.csv").set_index("state")
    indices = pd.read_csv(study.output_folder / "pier_capacities.csv").iloc[0]
    assert list(states["median [m]"][["yield", "strength-loss"]]) == approx(
        list(indices[["yield_drift [m]", "ultimate_drift [m]"]])
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"damage[0].edp": "pier_drift"}, r"damage\[0\].edp.*remove it"),
        ({"damage[0].states": [{"name": "a", "capacity": "spaling"}]}, "spalling"),
        (
            {"bridge.sections.round.formulation": "flexural", "bridge.collapse.drift_ratio": 0.1},
            r"damage\[0\].model.*detailed columns",
        ),
    ],
)
def test_damage_of_columns_that_cannot_be_worked_out_is_refused(load, keys, words):
    with pytest.raises(qs.InputError, match=words):
        load({"damage": [{"name": "columns", "model": {"kind": "column"}}]}, keys)
