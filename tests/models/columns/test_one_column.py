"""The detailed column, driven through `quakespan column`."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs

SPARSE = {"hoops.spacing": "300 mm", "hoops.bar_area": "32 mm^2"}
SQUARE = {
    **{"kind": "rectangular", "depth": 0.5, "width": 0.5, "cover": 0.05, "bar_area": 3e-4},
    **{"bars_along_width": 4, "bars_along_depth": 2, "cover_concrete": {"strength": 4e4}},
    "steel": {"yield_strength": 4e5, "hardening": 0.0},
    "hoops": {"bar_area": 1e-4, "spacing": 0.08, "legs": 4, "yield_strength": 4e5},
}


def growing(last, levels=8, repeats=2):
    return [way * last * n / levels for n in range(1, levels + 1) for way in (1, -1) * repeats]


def at_turns(found):
    turns = np.flatnonzero(np.diff(np.sign(np.diff(found.displacement)))) + 1
    return np.abs(found.displacement[turns]), np.abs(found.load[turns])


def lost_at(found):
    """The farthest that it went before it had lost a fifth."""
    reach, load = at_turns(found)
    return reach[: np.argmax(load < 0.8 * np.maximum.accumulate(load))].max()


def test_the_command_follows_the_history_and_draws_it(command, column_file):
    status, found, err = command("column", column_file, "--json")
    assert (status, err, found["converged"], found["failure_mode"]) == (0, "", True, "flexure")
    moved = found["displacement"]
    assert (moved[0], max(moved), moved[-1]) == (0, 0.01, -0.01)
    assert found["load"][-1] == approx(-max(found["load"]), rel=0.02)
    assert found["ultimate_displacement"] == found["capacities"]["strength-loss"]
    results = column_file.with_name("results")
    assert pd.read_csv(results / "column_loops.csv")["load [kN]"].max() == approx(
        max(found["load"])
    )
    assert (results / "figures/column_loops.png").exists()


def test_it_is_the_very_column_that_a_bridge_gets(tested, column_file, study_file):
    from quakespan.schema import read_toml

    keys = {"bridge.sections.round": read_toml(column_file)["section"], "bridge.collapse": {}}
    keys |= {"bridge.bents[0].column.height": 3, "bridge.deck.area": 1.0}
    study = qs.load_study(study_file, keys)
    push = qs.pushover(study, pier=1, target=0.15)
    alone = tested(axial_load=qs.section_analysis(study).axial_load, displacements=[0.15])
    along = np.interp(alone.displacement, push.displacement, push.load)
    assert alone.load == approx(along, abs=0.01 * push.load.max())


def test_its_stiffness_is_near_elwood_and_eberhards(tested):
    """Their equation: (0.45 + 2.5 P / Ag fc) / (1 + 110 db / a) of the gross rigidity."""
    share = (0.45 + 2.5 * 700 / (math.pi * 0.09 * 32e3)) / (1 + 110 * 0.019 / 3)
    theirs = 3 * share * 4700e3 * 32**0.5 * math.pi / 64 * 0.6**4 / 3**3
    first = next(x for x in tested(displacements=[0.05]).events if x.event == "yields")
    assert first.load / first.displacement == approx(theirs, rel=0.15)


@pytest.mark.parametrize("corner", [3e-4, 8e-4])
def test_mixed_bars_give_the_strength_of_a_stress_block(column_file, corner):
    """With no axial load the other row lies near the neutral axis, and so counts for little."""
    keys = {"section": SQUARE | {"corner_bar_area": corner}, "axial_load": 0, "height": 10}
    found = qs.column(column_file, keys | {"displacements": [0.4]})
    pull = 2 * (corner + 3e-4) * 4e5
    assert 10 * found.load.max() == approx(pull * (0.45 - pull / (1.7 * 4e4 * 0.5)), rel=0.07)


def test_a_second_ring_counts_as_its_bars_do(tested):
    ring = {"bars": 10, "second_ring": {"bars": 10, "bar_area": "284 mm^2"}}
    one, two = (tested(keys, displacements=[0.06]).load for keys in ({}, ring))
    assert two == approx(one, rel=1e-3)


def test_the_bars_yield_early_on_the_way_back(tested):
    """With no axial load, the loop is that of the steel: Bauschinger's effect rounds it."""
    found = tested(axial_load=0, displacements=[0.12, -0.12])
    back = slice(int(found.displacement.argmax()), None)
    load = np.interp(0.0, -found.displacement[back], -found.load[back])
    assert 0.5 < load / found.load.max() < 0.88


@pytest.mark.parametrize("keys", [{}, {"axial_load": 3500}, {"section": SPARSE, "height": 1.5}])
def test_it_loses_a_fifth_near_its_ultimate_displacement_with_any_fibers(tested, keys):
    ultimate = tested(**keys).ultimate_displacement
    keys = keys | {"displacements": growing(1.6 * ultimate)}
    coarse, fine = (
        tested(**keys | {"section": keys.get("section", {}) | {"fibers": count}})
        for count in (10, 40)
    )
    assert all(0.79 < lost_at(each) / ultimate < 1.41 for each in (coarse, fine))
    work = [np.diff(x.displacement) @ x.load[1:] for x in (coarse, fine)]
    assert work[0] == approx(work[1], rel=0.1)


def test_bars_break_in_many_cycles_that_one_would_not_harm(tested):
    reach = 0.6 * tested().ultimate_displacement
    _, load = at_turns(tested(displacements=[reach, -reach] * 60))
    assert load[5] > 0.93 * load[0] and load[-1] < 0.7 * load[0]


def test_a_column_that_has_collapsed_has_converged_and_carries_nothing(tested):
    found = tested(SPARSE, height=0.9, displacements=growing(0.08))
    assert found.converged and found.failure_mode == "shear"
    assert found.ending == "collapse: it loses its axial capacity"
    assert found.displacement[-1] == -0.08 and not found.load[-50:].any()
    order = [x.event for x in found.events]
    assert order.index("fails in shear") < order.index("loses its axial capacity")


def test_few_hoops_cap_the_strength_and_cut_the_capacity(tested):
    tied, sparse = (tested(x, height=1.2, displacements=[0.02]) for x in ({}, SPARSE))
    assert sparse.load.max() < 0.85 * tied.load.max()
    assert sparse.ultimate_displacement < 0.5 * tied.ultimate_displacement


def test_a_load_that_falls_to_tension_takes_the_strength_with_it(tested):
    varied = tested(displacements=[0.001, 0.06], axial_loads=[-1000, -1000]).load[-1]
    pulled, pressed = (tested(axial_load=x, displacements=[0.06]).load[-1] for x in (-1000, 700))
    assert varied == approx(pulled, rel=0.05) and pulled < 0.6 * pressed


def test_a_short_lap_slips_and_a_long_one_holds(tested):
    whole, long, short = (
        tested(displacements=growing(0.12), **keys)
        for keys in ({}, {"splice.lap_length": 1.5}, {"splice.lap_length": 0.2})
    )
    assert long.load == approx(whole.load) and "its lap is 78.9 bar diameters" in long.cautions[0]
    assert short.load.max() < 0.85 * whole.load.max() and lost_at(short) < 0.07
    assert "slips at its splice" in [x.event for x in short.events]
    jacket = {"thickness": "5 mm", "strength": "250 MPa"}
    held = tested(displacements=growing(0.12), jacket=jacket, **{"splice.lap_length": 0.2})
    assert at_turns(held)[1][-1] > 0.9 * whole.load.max()


def test_the_flexural_column_is_stiffer_and_never_breaks(tested):
    reach = 1.5 * tested().ultimate_displacement
    old, new = (
        tested({"formulation": each}, displacements=growing(reach, 4, 4))
        for each in ("flexural", "detailed")
    )
    assert at_turns(old)[1][-1] > 0.85 * old.load.max()
    assert at_turns(new)[1][-1] < 0.7 * new.load.max()
    assert old.events[0].displacement < 0.9 * new.events[0].displacement


@pytest.mark.parametrize("seed", range(10))
def test_any_column_gets_through_its_history_and_makes_no_energy(column_file, seed):
    pick = np.random.default_rng(seed).uniform
    size, strength = pick(0.3, 2.5), pick(2e4, 8e4)
    height = size * pick(1, 12)
    section = SQUARE | {"depth": size, "width": size * pick(0.7, 3), "cover": 0.06 * size}
    section |= {
        "bars_along_width": 6,
        "bars_along_depth": 4,
        "bar_area": pick(5, 30) * size**2 / 1e4,
    }
    section |= {
        "cover_concrete": {"strength": strength},
        "steel": {"yield_strength": pick(3e5, 6e5)},
    }
    section |= {"wall": 0.2 * size} if seed % 4 == 0 else {}
    keys = {"section": section, "section.hoops.spacing": pick(0.05, 0.4), "height": height}
    keys |= {"axial_load": pick(-0.02, 0.35) * strength * size**2}
    found = qs.column(column_file, keys | {"displacements": list(height * pick(-0.06, 0.06, 12))})
    work = np.cumsum(np.diff(found.displacement) * (found.load[1:] + found.load[:-1]))
    assert found.converged and work.min() >= 0
    assert list(found.capacities.values()) == sorted(found.capacities.values())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"height": 9}, "height over depth is 15 "),
        ({"axial_load": -100}, "axial load"),
        ({"section.cover_concrete.strength": "140 MPa"}, "concrete strength in MPa is 140"),
        ({"section.hoops.spacing": 0.5}, "share of hoops"),
        ({"section.wall": 0.15}, "hollow"),
        ({"section.density": 2.5}, "No effect (the axial load is stated): section.density"),
    ],
)
def test_a_column_outside_the_tests_gets_a_caution(column_file, keys, words):
    assert words in " ".join(qs.column(column_file, keys).cautions)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("axial_load=40000", "axial_load = 40000: a section cannot carry"),
        ("axial_load=-4000", "axial_load = -4000: a section cannot carry"),
        ("axial_loads=[0]", "axial_loads"),
        ("axial_loads=[0, -9000]", "axial_loads[1]"),
        ("displacements=[25]", 'write "25 mm"'),
        ("displacements=[0]", "all zero"),
        ("height=0.1", "height"),
        ("splice.lap_length=4", "splice.lap_length"),
        ("splice={}", "or else lap_length"),
        ("section.second_ring={bars=8, bar_area=2e-4, cover=0.4}", "second_ring.cover"),
        ("section.hoops.spacing=0.005", "hoops.spacing"),
        ('measured="none.csv"', "none.csv"),
    ],
)
def test_a_column_that_cannot_be_built_is_refused_by_key(command, column_file, setting, words):
    status, _, err = command("column", column_file, "--set", setting)
    assert status == 2 and words in err


@pytest.mark.parametrize(
    "text",
    [
        "displacement_mm,load_kN\n0,0\n25.4,44.48222\n",
        "Test 3\n\nForce (kips);Displacement [in]\n0;0\n10,0;1,0\n",
    ],
)
def test_a_measured_curve_is_read_in_its_units(tested, column_file, text):
    column_file.with_name("test.csv").write_text(text)
    moved, load = tested(measured="test.csv").measured
    assert (moved[-1], load[-1]) == approx((0.0254, 44.48222))


@pytest.mark.parametrize(
    "text", ["0,0\n1,2\n", "displacement,load\n0,0\n", "drift [%],load [kN]\n0,0\n"]
)
def test_a_measured_curve_with_no_clear_units_is_refused(tested, column_file, text):
    column_file.with_name("test.csv").write_text(text)
    with pytest.raises(qs.InputError, match=r"test.csv.*displacement \[mm\]"):
        tested(measured="test.csv")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("displacement [mm],load [kN]\nn/a,0\n1,2\n", 'line 2, column 1: "n/a" is not a number'),
        ("displacement [mm],load [kN],note\n0,0,start\n", 'line 1: "note" is not understood'),
    ],
)
def test_a_fault_in_a_measured_curve_is_named_where_it_is(tested, column_file, text, words):
    column_file.with_name("test.csv").write_text(text)
    with pytest.raises(qs.InputError, match=words):
        tested(measured="test.csv")
