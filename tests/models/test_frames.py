"""Monolithic joints, bents of several columns, their feet and their caps."""

import math

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.analysis import gravity
from quakespan.analysis.static.modes import main_mode
from quakespan.analysis.static.pushover import push
from quakespan.models.assembly import build_pier, piers_of
from quakespan.models.core.responses import ALONG
from quakespan.models.idle import idle_keys
from quakespan.study.keys.column_damage import alike_columns, drifts_of

COLUMN, HEIGHT, SPACING = "bents[0].column", 7.0, 6.0
DETAILED = {"sections.round.formulation": None}
SINGLE = {f"{COLUMN}.count": 1, f"{COLUMN}.spacing": None}
ON_BEARINGS = {"bents[0].joint": {"kind": "continuous", "connection": "pin"}}
ON_BEARINGS |= {"connections.pin": {"kind": "pinned"}}
HINGE = {"diameter": 0.7, "height": 0.05, "bars": 8, "bar_area": 6e-4, "radius": 0.2}
# Concrete so strong that the dead load leaves it on its first slope.
CORE = {"strength": 3.5e6, "strain": 0.25, "crushing_strain": 0.5}
ELASTIC = {"sections.round.core_concrete": CORE, "sections.round.cover_concrete": CORE}
MODULUS = 28e6
RIGIDITY = MODULUS * math.pi * 1.2**4 / 64 + 200e6 * 20 * 8e-4 * 0.53**2 / 2
AXIAL = MODULUS * math.pi * 0.6**2 + 200e6 * 20 * 8e-4
SHEAR = MODULUS / 2.4 * 0.8 * math.pi * 0.6**2


def stiffness(model, heading=None):
    found = push(model, {max(model.masses, key=model.masses.get): 1.0}, [1e-4], 1e-4, heading)
    return found.load[-1] / found.displacement[-1]


@pytest.mark.parametrize("depth", [0.7, 1.2])
def test_a_portal_frame_has_the_stiffness_of_slope_deflection(ops, overpass, depth):
    cap = {"bents[0].cap": {"width": 1.3, "depth": depth}, "deck.depth": 1e-3}
    model = build_pier(overpass(ELASTIC, cap)[0], 1)
    # By virtual work, with the moment at the columns' tops as the redundant.
    beam = SPACING / (6 * MODULUS * 1.3 * depth**3 / 12) + 4 * HEIGHT / (AXIAL * SPACING**2)
    top = HEIGHT**2 / (2 * RIGIDITY) / (HEIGHT / RIGIDITY + beam)
    sway = HEIGHT**3 / (3 * RIGIDITY) - top * HEIGHT**2 / (2 * RIGIDITY) + HEIGHT / SHEAR
    assert stiffness(model, ALONG.across) == approx(2 / sway, rel=0.015)


@pytest.mark.parametrize(("foot", "factor"), [("fixed", 12), ("pinned", 3)])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_monolithic_column_bends_in_double_curvature(ops, overpass, foot, factor, dimensions):
    bridge, _ = overpass(ELASTIC, {f"{COLUMN}.foot": foot, "dimensions": dimensions})
    sway = HEIGHT**3 / (factor * RIGIDITY) + HEIGHT / SHEAR
    assert stiffness(build_pier(bridge, 1)) == approx(2 / sway, rel=0.015)


def test_each_column_takes_shear_by_its_own_height(ops, overpass):
    keys = {f"{COLUMN}.height": None, f"{COLUMN}.heights": [6, 9]}
    expected = [1 / (each**3 / (12 * RIGIDITY) + each / SHEAR) for each in (6, 9)]
    for dimensions in (2, 3):
        model = build_pier(overpass(ELASTIC, keys, {"dimensions": dimensions})[0], 1)
        found = push(model, model.masses, [1e-4], 1e-4)
        loops = [np.diff(np.array(found.loops[f"pier 1{x}"])[:, [0, -1]]).ravel() for x in "ab"]
        assert [force / drift for drift, force in loops] == approx(expected, rel=0.02)


@pytest.mark.parametrize("column", [{}, DETAILED])
def test_overturning_loads_one_column_and_relieves_the_other(ops, overpass, column):
    bridge, _ = overpass(column, {f"{COLUMN}.foot": "pinned"})
    model = build_pier(bridge, 1)
    found = push(model, {max(model.masses, key=model.masses.get): 1.0}, [0.1], 0.005, ALONG.across)
    ops.reactions()
    feet = sorted((x for x in ops.getFixedNodes() if x in model.nodes), key=model.place)
    right, left = (ops.nodeReaction(x, 2) for x in feet if model.nodes[x][1] < -1)
    assert found.load[-1] > 500 and left + right == approx(model.weight)
    assert (left - right) / 2 == approx(found.load[-1] * (HEIGHT + 0.8) / SPACING, rel=1e-3)
    assert found.loops["pier 1b transverse"][1][-1] > 1.1 * found.loops["pier 1a transverse"][1][-1]


def test_a_reduced_hinge_lies_between_a_pin_and_a_fixed_foot(ops, overpass):
    def strength(keys):
        model = build_pier(overpass(keys)[0], 1)
        return push(model, model.masses, [0.12], 0.005).load[-1]

    pinned, hinged, fixed = map(
        strength, ({f"{COLUMN}.foot": "pinned"}, {f"{COLUMN}.hinge": HINGE}, {})
    )
    bridge, _ = overpass({f"{COLUMN}.hinge": HINGE})
    assert fixed == approx(2 * pinned, rel=0.12)
    assert hinged / pinned == approx(piers_of(bridge)[0].spans[0], rel=0.15)
    assert 1.15 * pinned < hinged < 0.85 * fixed


@pytest.mark.parametrize("spacing", [0.1, 0.6])
def test_a_tested_column_in_double_curvature_is_two_of_its_cantilevers(ops, overpass, spacing):
    light = {"sections.round.density": 0.1, "sections.round.hoops.spacing": spacing}
    keys = DETAILED | SINGLE | light | {"dimensions": 2, "deck.spans": [27, 27]}
    whole, _ = overpass(keys)
    half, _ = overpass(keys, ON_BEARINGS, {f"{COLUMN}.height": HEIGHT / 2, "deck.depth": None})
    reach = 0.8 * piers_of(half)[0].details[0].ultimate_displacement
    places = reach * np.array([0.05, 0.2, 0.5, 1.0])
    curves = []
    for bridge, factor in ((whole, 2), (half, 1)):
        model = build_pier(bridge, 1)
        found = push(model, model.masses, [factor * reach], reach / 30)
        curves.append(np.interp(factor * places, found.displacement, found.load))
    assert curves[0] == approx(curves[1], rel=0.02)
    double, single = (piers_of(each)[0].states(False) for each in (whole, half))
    assert [x.displacement for x in double.values()] == approx(
        [2 * x.displacement for x in single.values()], rel=0.01
    )


FIVE_BENTS = {"deck.spans": [30] * 6, "deck.lateral_inertia": 600, "deck.elements": 2}
FIVE_BENTS["bents"] = [
    {"column": {"height": HEIGHT, "section": "round"}, "joint": {"kind": "monolithic"}}
] * 5


def pushed_across(overpass, torsion, keys=None):
    """The middle one of some single columns, its greatest shear, and its drift at first yield."""
    loose = {"connections.pads.area": 1e-3, "deck.torsion_constant": torsion}
    bridge, model = overpass(DETAILED | SINGLE | loose, keys or {})
    pier = piers_of(bridge)[len(bridge.bents) // 2]
    reach, top = pier.states(True)["strength-loss"].displacement, model.pier_tops[pier.number - 1]
    found = push(model, model.masses, [0.8 * reach], reach / 25, ALONG.across, top)
    shear = np.abs(found.loops[f"{pier.name} transverse"][1]).max()
    return pier, shear, found.event(pier.name, "yields").displacement


@pytest.mark.parametrize(
    ("torsion", "keys", "fixity"),
    [
        (0.003, {}, 0.0),
        (0.1, {}, 0.5),
        (6, {}, 1.0),
        (0.1, ON_BEARINGS, 0.5),
        (1, FIVE_BENTS, 0.5),
        (0.1, ON_BEARINGS | {"bents[0].cap": {"width": 1.5, "depth": 2}}, 0.2),
    ],
)
def test_a_single_column_is_as_strong_across_as_the_decks_torsion_makes_it(
    ops, overpass, torsion, keys, fixity
):
    pier, shear, _ = pushed_across(overpass, torsion, keys)
    assert pier.fixity[1] == fixity
    assert 0.9 < pier.details[1].strength / shear < 1.15  # the range that the manual states


def test_a_single_column_yields_sooner_across_the_stiffer_its_deck_is(ops, overpass):
    found = [pushed_across(overpass, torsion) for torsion in (0.003, 0.1, 1, 20)]
    pushed = np.array([drift for _, _, drift in found])
    stated = np.array([pier.states(True)["yield"].displacement for pier, _, _ in found])
    assert pushed[-1] < 0.8 * pushed[0]
    assert stated / stated[0] == approx(pushed / pushed[0], rel=0.15)


def test_a_box_girder_can_make_a_single_column_fail_in_shear_across(overpass):
    def mode(torsion):
        keys = {"sections.round.hoops.spacing": 0.4, "deck.torsion_constant": torsion}
        return piers_of(overpass(DETAILED | SINGLE | keys)[0])[0].details[1].failure_mode

    assert (mode(0.003), mode(6)) == ("flexure", "flexure-shear")


def test_a_single_tested_column_alone_is_held_across_as_in_its_bridge(ops, overpass):
    pier, shear, _ = pushed_across(overpass, 0.1)
    model = build_pier(overpass(DETAILED | SINGLE | {"deck.torsion_constant": 0.1})[0], 1)
    reach = 0.8 * pier.states(True)["strength-loss"].displacement
    alone = push(model, model.masses, [reach], reach / 25, ALONG.across)
    assert np.abs(alone.loops["pier 1 transverse"][1]).max() == approx(shear, rel=0.1)


def test_a_drop_cap_lengthens_the_lever_and_leaves_no_moment_under_gravity(
    ops, overpass, reactions
):
    cap = {"bents[0].cap": {"width": 1.5, "depth": 1.2, "length": 10}}
    _, bare = overpass(ON_BEARINGS)
    _, model = overpass(ON_BEARINGS, cap)
    assert model.weight - bare.weight == approx(2.4 * 9.80665 * 1.5 * 1.2 * 10)
    right, left = reactions(model, *((30, -0.8 - 1.2 - HEIGHT, z) for z in (-3, 3)))
    assert right[1] == approx(left[1]) and abs(left[3]) < 0.005 * left[1] * SPACING


def test_the_same_file_in_a_plane_gives_the_response_along_the_bridge(overpass, shaken):
    spatial, plane = (overpass({"dimensions": x, f"{COLUMN}.hinge": HINGE})[1] for x in (3, 2))
    assert main_mode(plane).period == approx(main_mode(spatial).period, rel=0.01)
    first, second = shaken(spatial, across=0.0), shaken(plane)
    for name in ("deck_displacement_bent_1", "pier_drift_max", "column_drift_max"):
        assert second[name] == approx(first[name], rel=0.03)
    assert second["pier_shear_1"] == approx(2 * first["pier_shear_1a"], rel=0.03)


def test_a_plane_names_what_it_leaves_out(overpass):
    bridge, _ = overpass({"dimensions": 2, "skew": 20, "deck.radius": 200})
    assert {"skew", "deck.radius", f"{COLUMN}.spacing"} <= {x.key for x in idle_keys(bridge)}


def test_a_columns_drift_is_a_resultant_at_each_end(overpass, shaken):
    edps = shaken(overpass(DETAILED)[1], 2.0)
    parts = np.array([edps["pier_drift_1a"], edps["transverse_drift_1a"]]) / HEIGHT
    assert parts.max() <= edps["column_drift_1a_foot"] <= math.hypot(*parts)
    assert 0.5 < edps["column_drift_1a_top"] / edps["column_drift_1a_foot"] < 0.99


def test_damage_counts_a_drift_that_is_on_the_diagonal(overpass):
    import pandas as pd

    bridge, model = overpass(DETAILED)
    drifts = [each for pier in piers_of(bridge) for each in drifts_of(pier, model)]
    (group,) = alike_columns(drifts)
    lost = drifts[0].states["strength-loss"].displacement
    row = {x.edp: lost / HEIGHT if x.metres > 1 else lost / math.sqrt(2) for x in drifts}
    assert group.added_to(pd.DataFrame([row]))["column_damage_max"][0] == approx(1.0, rel=0.01)


def test_a_pier_wall_is_a_column_one_way_and_a_shear_wall_the_other(ops, overpass):
    hoops = {
        "bar_area": 1.3e-4,
        "spacing": 0.3,
        "yield_strength": 4e5,
        "legs": 20,
        "legs_across": 2,
    }
    wall = {"kind": "rectangular", "depth": 0.8, "width": 8, "cover": 0.06, "bar_area": 5e-4}
    wall |= {"bars_along_width": 40, "bars_along_depth": 2, "hoops": hoops}
    wall |= {"cover_concrete": {"strength": 3e4}, "steel": {"yield_strength": 4e5}}
    bridge, _ = overpass(
        SINGLE, ON_BEARINGS, {"sections.round": wall, "deck.torsion_constant": 0.1}
    )
    along, across = piers_of(bridge)[0].details
    assert (along.failure_mode, along.hoops.legs, across.hoops.legs) == ("flexure", 20, 2)
    assert across.failure_mode != "flexure"
    model = build_pier(bridge, 1)
    for details, heading in ((along, None), (across, ALONG.across)):
        found = push(model, model.masses, [details.ultimate_displacement], 0.002, heading)
        assert found.load.max() == approx(details.strength * HEIGHT / (HEIGHT + 0.8), rel=0.2)


def test_dead_load_follows_a_monolithic_bents_restraint(ops, overpass):
    bridge, model = overpass(SINGLE, {"deck.spans": [40, 15], "deck.elements": 10})
    gravity.stand(model)
    ops.reactions()
    foot = min(ops.getFixedNodes(), key=lambda node: model.nodes[node][1])
    pier = piers_of(bridge)[0]
    assert ops.nodeReaction(foot, 2) == approx(pier.axial_load - 9.80665 * pier.mass / 2, rel=0.03)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({f"{COLUMN}.spacing": None}, r"column.spacing.*is missing"),
        ({f"{COLUMN}.spacing": 1.0}, r"column.spacing.*inside each other"),
        ({f"{COLUMN}.heights": [6, 7]}, r"column.height.*keep one"),
        ({f"{COLUMN}.height": None, f"{COLUMN}.heights": [6, 7, 8]}, r"heights.*needs 2"),
        (SINGLE | {f"{COLUMN}.places": [3, -3]}, r"places.*must rise"),
        (ON_BEARINGS | {f"{COLUMN}.foot": "pinned"}, r"column.foot.*monolithic"),
        ({f"{COLUMN}.hinge": HINGE | {"radius": 0.4}}, r"hinge.radius.*outside"),
        ({f"{COLUMN}.hinge": HINGE | {"diameter": 2}}, r"hinge.diameter.*column's size"),
        ({"deck.depth": None}, r"deck.depth.*monolithic"),
        ({"deck.centroid": 2}, r"deck.centroid.*under the depth"),
        ({"bents[0].separate_foundations": True}, r"separate_foundations.*name one"),
    ],
)
def test_a_bent_that_cannot_be_built_is_refused_by_its_key(overpass, changes, complaint):
    with pytest.raises(qs.InputError, match=complaint):
        overpass(changes)
