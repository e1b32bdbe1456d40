"""The solids of the view against the bridge files' own dimensions, and how they move."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.analysis.history import History
from quakespan.examples import example_study
from quakespan.models.assembly import build_bridge
from quakespan.models.bridge import Bridge
from quakespan.models.core.commands import Command
from quakespan.models.core.model import Member
from quakespan.models.core.recorded import RecordedModel
from quakespan.models.core.responses import Edp, Motion, PastClearance, Peak, Residual, Signal
from quakespan.report.view import model_view
from quakespan.report.view.damage import demands_so_far
from quakespan.report.view.pages import scene_of
from quakespan.report.view.scene import Carrier, Scene
from quakespan.unit_systems import UnitSystem

FOOT, INCH = 0.3048, 0.0254


def drawn(example, **deck):
    data = tomllib.loads(example_study(example).with_name("bridge.toml").read_text("utf-8"))
    bridge = Bridge.model_validate(data | {"deck": data["deck"] | deck})
    return scene_of(build_bridge(bridge), bridge), bridge


def volume(scene, name):
    a, b, c = np.array(scene.points)[scene.parts[name].faces].transpose(1, 0, 2)
    return abs(np.sum(a * np.cross(b, c))) / 6


def test_a_skewed_deck_and_its_round_column_have_the_sizes_of_the_file():
    scene, _ = drawn("osb-a")
    x, y, z = scene.corners("span 1").T
    assert np.ptp(z) == approx(27.13 * FOOT)
    assert (y.min(), y.max()) == approx((-2.48 * FOOT, (4.64 - 2.48) * FOOT))
    assert x[z > 0].min() == approx(27.13 * FOOT / 2 * math.tan(math.radians(-33)))
    assert volume(scene, "span 1") == approx(108.58 * 27.13 * 4.64 * FOOT**3)
    x, y, z = scene.corners("pier 1").T
    assert np.hypot(x - 108.58 * FOOT, z) == approx(5.51 * FOOT / 2)
    assert (y.max(), np.ptp(y)) == approx((-2.48 * FOOT, 335 * INCH))
    pads = scene.corners("abutment left bearings").reshape(5, 8, 3).mean(axis=1)
    assert pads[:, 2] == approx(np.arange(-2, 3) * 5.426 * FOOT)
    # The key that is named in the EDPs as b is on the left.
    assert scene.corners("abutment right key b")[:, 2].min() > 27.13 * FOOT / 2
    assert not scene.guessed


def test_the_columns_of_a_frame_stand_on_the_skew():
    scene, _ = drawn("painter-street")
    right, left = (scene.corners(f"pier 1{x}").mean(axis=0) for x in "ab")
    assert left - right == approx(29.57 * FOOT * np.array([math.tan(math.radians(38.9)), 0, 1]))
    assert list(scene.guessed) == ["depth"]


def test_a_curved_deck_keeps_its_radius_and_its_width():
    scene, bridge = drawn("osb-a", radius=150.0)
    turn = sum(bridge.deck.spans) / 150 / 2
    x, _, z = np.vstack([scene.corners("span 1"), scene.corners("span 2")]).T
    radii = np.hypot(x - 150 * math.sin(turn), z - 150 * math.cos(turn))
    assert np.abs(radii - 150) == approx(27.13 * FOOT / 2, abs=1e-5)


def test_a_plane_model_is_extruded_and_its_guessed_sizes_are_told(humboldt):
    study = humboldt()
    scene = scene_of(study.model, study.bridge)
    along, height, across = np.ptp(scene.corners("pier 4"), axis=0)
    assert (along, across) == approx((1.22, 2.3)) and height == approx(14, abs=0.21)
    assert np.ptp(scene.corners("span 9"), axis=0)[[0, 2]] == approx(
        [36.67, scene.guessed["width"]]
    )
    text = model_view(study.model, [], study.bridge, "US")
    assert f"width ({scene.guessed['width'] / FOOT:.3g} ft)" in text and "Along [ft]" in text


@pytest.mark.parametrize(
    "example",
    ["osb-c", "nanyun", "steel-msss", "taleh-zang", "integral-abutment"],
)
def test_every_kind_of_bridge_has_all_its_spans_and_columns(example):
    scene, bridge = drawn(example)
    for number, length in enumerate(bridge.deck.spans, 1):
        if bridge.deck.depth and bridge.deck.width and not bridge.deck.girder:
            solid = length * bridge.deck.width * bridge.deck.depth
            assert volume(scene, f"span {number}") == approx(solid, rel=0.02)
    columns = sum(volume(scene, name) for name in scene.parts if name.startswith("pier"))
    each = [bridge.section_of(x.column).footprint * sum(x.column.all_heights) for x in bridge.bents]
    assert columns == approx(sum(each), rel=0.06)
    assert np.isfinite(scene.points).all()


def test_a_users_model_is_drawn_on_its_own_axes_in_metres():
    places = {1: (0.0, 0.0, 0.0), 2: (100.0, 40.0, 20.0)}
    model = RecordedModel(
        structure=[Command("node", (node, *at)) for node, at in places.items()],
        nodes={node: (x * INCH, z * INCH) for node, (x, _, z) in places.items()},
        members=[Member("element", 1, 2)],
        units=UnitSystem.read("kip-in"),
        recorded_axes=3,
        up=3,
    )
    scene = scene_of(model, None)
    assert scene.points[scene.lines[0][1]] == approx(np.array(places[2]) * INCH)
    assert (scene.titles, scene.mirrored) == (("X", "Y", "Z"), False)


def test_a_cantilever_bends_between_its_nodes_as_beam_theory_has_it():
    scene = Scene({1: np.zeros(3), 2: np.array([0.0, 10.0, 0.0])})
    scene.point(Carrier(1, 2, 0.5), (1.0, 0.0, 0.0))
    tip = np.array([[1.0, 0, 0, 0, 0, -1.5 / 10]])  # under a load there
    pose = scene.poses({1: np.zeros((1, 6)), 2: tip}, turns=True)[0]
    assert scene.moved(pose)[0] == approx([5 / 16, -9 / 8 / 10, 0])


def test_a_mode_carries_the_rotations_that_twist_a_deck():
    study = qs.load_study(example_study("painter-street"))
    mode = next(each for each in qs.modal(study, 6) if each.label.startswith("twisting"))
    edge = max(abs(x[3]) for x in mode.freedoms.values()) * 51.8 * FOOT / 2
    assert edge > max(abs(x[1]) for x in mode.freedoms.values())
    assert all(mode.freedoms[node][:3] == x for node, x in mode.motion.items())


def test_demands_so_far_keep_peaks_between_frames_and_leave_residuals_to_the_end():
    signal, values = Signal(((Motion(1, 1), 1.0),)), np.array([0, -3.0, 1, 2, 6, 0, 1])
    history = History(np.arange(7.0), {Motion(1, 1): values})
    rules = {"peak": Peak(), "key": PastClearance(1, 0.5, 5), "left": Residual()}
    edps = [Edp(name, "", "m", signal, rule) for name, rule in rules.items()]
    found = demands_so_far(edps, history, history.demands(edps, 5), np.array([0.0, 2, 5, 6]))
    assert found.to_dict("list") == {
        "peak": [0, 3, 6, 6],
        "key": [0, 2, 5, 5],
        "left": [0, 0, 0, approx(0.5)],
    }
