import json
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.analysis import gravity
from quakespan.analysis.dynamic.time_history import outcome
from quakespan.analysis.settings import Solver
from quakespan.examples import example_study
from quakespan.models.assembly import build_pier

SPATIAL = {
    "bridge.dimensions": 3,
    "bridge.deck.lateral_inertia": 30,
    "bridge.deck.torsion_constant": 3,
    "bridge.deck.width": 10,
}
SPLICED = {
    "bridge.splices.lap": {"stresses": [240e3, 261e3, 20e3], "strains": [0.00175, 0.0076, 0.014]},
    "bridge.bents[0].column.splice": "lap",
}
SPRUNG = {
    "bridge.bents[0].foundation": "soil",
    "bridge.abutments.left.foundation": "soil",
    "bridge.foundations.soil": {
        "kind": "springs",
        "horizontal": {"stiffness": 1e5},
        "rocking": {"stiffness": 4e6},
    },
}
PADS = {"kind": "elastomeric", "shear_modulus": 1000, "area": 0.2, "thickness": 0.1}
ON_PADS = {"bridge.connections.seat": PADS} | {
    f"bridge.abutments.{side}.transverse": "seat" for side in ("left", "right")
}
SOLVER = Solver(step=0.005, adaptive=False, free_vibration=1.0)


@pytest.mark.parametrize("more", [{}, SPLICED, SPRUNG])
def test_a_straight_bridge_shaken_along_its_axis_gives_the_plane_answer(
    ops, study_file, shaking, more
):
    plane, spatial = (
        outcome(qs.load_study(study_file, more | keys).model, shaking(1), 0.7, SOLVER).edps
        for keys in ({"bridge.deck.element_length": "10 ft"}, SPATIAL)
    )
    assert {name: spatial[name] for name in plane} == approx(plane, rel=0.005, abs=2e-5)
    assert spatial["transverse_drift_1"] < 1e-6


def test_a_pier_pushed_across_is_the_same_pier_turned(study_file):
    def pier(depth, width, bars, **keys):
        section = {
            "kind": "rectangular",
            "depth": depth,
            "width": width,
            "cover": 0.06,
            "bar_area": 8e-4,
        }
        section |= {"bars_along_depth": bars[0], "bars_along_width": bars[1], "fibers": 16}
        section |= {"cover_concrete": {"strength": 3e4}, "steel": {"yield_strength": 4e5}}
        section |= {"hoops": {"bar_area": 2e-4, "spacing": 0.1, "yield_strength": 4e5, "legs": 4}}
        free = {"bridge.sections.round": section, "bridge.deck.torsion_constant": 0.003}
        study = qs.load_study(study_file, SPATIAL | free)
        push = qs.pushover(study, pier=1, target=0.1, step=0.004, **keys)
        return np.interp([0.002, 0.01, 0.03, 0.1], push.displacement, push.load)

    assert pier(1.0, 1.8, (5, 9), direction="across") == approx(pier(1.8, 1.0, (9, 5)), rel=0.02)


def test_skew_leaves_a_bridge_on_round_parts_as_it_is_until_a_corner_strikes(
    ops, study_file, shaking
):
    def edps(skew, **changes):
        keys = (
            SPATIAL | ON_PADS | {"bridge.skew": skew, "bridge.connections.pin": {"kind": "pinned"}}
        )
        return outcome(
            qs.load_study(study_file, keys | changes).model, shaking(1), 0.3, SOLVER
        ).edps

    straight, skewed = edps(0), edps(30)
    along, across = skewed["pier_drift_1"], skewed["transverse_drift_1"]
    assert (along, across) == approx(straight["pier_drift_1"] * np.array([0.866, 0.5]), rel=0.05)
    assert skewed["abutment_unseating_left_a"] == approx(
        skewed["abutment_unseating_left_b"], rel=0.05
    )
    wall = {"kind": "pounding", "gap": 0.002, "stiffnesses": [1e5] * 3, "penetrations": [0.1, 0.2]}
    struck = edps(
        30,
        **{"bridge.connections.wall": wall, "bridge.abutments.left.connection": ["seat", "wall"]},
    )

    def twist(found):
        left, right = (found[f"abutment_transverse_bearing_{x}"] for x in ("left", "right"))
        return abs(left / right - 1)

    assert twist(skewed) < 0.01 and twist(struck) > 0.2


def test_each_channel_shakes_its_own_direction(ops, study_file, shaking):
    model = build_pier(qs.load_study(study_file, SPATIAL).bridge, 1)
    motion, still = shaking(1), qs.Record("still", 0.01, np.zeros(400))
    along = outcome(model, motion, 0.5, SOLVER)
    across = outcome(model, qs.Record("x", 0.01, still.acceleration, across=motion), 0.5, SOLVER)
    assert across.edps["pier_drift_1"] < 1e-6 and not across.flag
    assert across.edps["transverse_drift_1"] == approx(along.edps["pier_drift_1"], rel=0.03)


def test_a_recording_brings_all_three_channels_into_a_run_and_its_script(
    study_file, write_at2, shaking
):
    for name, seed in (("N", 1), ("E", 2), ("UP", 3)):
        write_at2(study_file.parent / "triple" / f"RSN1_QUAKE_STA-{name}.AT2", shaking(seed))
    for file, name in zip(
        sorted((study_file.parent / "triple").iterdir()), ("90", "360", "UP"), strict=True
    ):
        file.write_text(file.read_text().replace("Station, 90", f"Station, {name}"))
    keys = {
        "records.files": ["triple/*.AT2"],
        "analysis.levels": [0.3],
        "bridge.deck.element_length": 8,
    }
    study = qs.load_study(study_file, SPATIAL | keys | {"bridge.extra_edps": ["hysteretic_energy"]})
    assert [(x.across.name[-1], x.up.name[-2:]) for x in study.records] == [
        ("N", "UP"),
        ("E", "UP"),
    ]
    run = next(iter(qs.simulate(study).runs.values()))
    script, *motions = qs.export(study, "openseespy", run=run.label.run)
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    edps = json.loads(printed.stdout)["edps"]
    assert len(motions) == 3 and edps == approx(
        {name: run.outcome.edps[name] for name in edps}, rel=1e-6
    )


def test_a_prestressed_girder_is_as_stiff_as_its_box_and_carries_its_tendons_force(ops):
    station = {"x": 0, "depth": 3, "top_tendons": 0.01, "bottom_tendons": 0.01}
    keys = {"bridge.deck.spans": [20, 20, 20], "bridge.deck.girder.stations": [station]}
    study = qs.load_study(
        example_study("taleh-zang"), keys | {"bridge.deck.girder.steel_ratio": 1e-6}
    )
    gravity.stand(study.model)
    element = (
        next(x for x in study.model.edps if x.group == "girder_curvature")
        .signal.terms[0][0]
        .element
    )
    shortening = -ops.eleResponse(element, "section", "1", "deformation")[0]
    stiffness = np.reshape(ops.sectionStiffness(element, 1), (4, 4))
    area, modulus = 6.6 * 0.35 + 4.2 * 0.45 + 0.8 * 2.2, 2 * 40e3 / 0.0024
    assert shortening == approx(0.02 * 1150e3 / (modulus * area + 0.02 * 195e6), rel=0.06)
    lateral = (0.35 * 6.6**3 + 0.45 * 4.2**3) / 12 + 0.8 * 2.2 * 1.9**2
    assert stiffness[2, 2] == approx(modulus * lateral, rel=0.05)
