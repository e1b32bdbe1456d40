import numpy as np
import pytest
from pytest import approx

from quakespan.models.materials import Concrete, LapSplice, Steel
from quakespan.models.responses import PastClearance, Residual
from quakespan.models.shear_keys import ShearKey

STEEL = Steel(yield_strength="276 MPa", hardening=0.008)
TABLE_5_3 = {"stresses": [240e3, 261e3, 20e3], "strains": [0.00175, 0.0076, 0.014]}
KEY = {
    "kind": "shear-key",
    "gap": {"stiffness": 2e6, "clearance": 0.025},
    "hook": {"stiffness": 1e6, "strength": 3000, "clearance": 0.01},
    "friction": {"coefficient": 0.3, "slip": 0.001},
    "fracture_deformation": 0.1,
}


def test_concrete_follows_kent_and_park_and_takes_no_tension(strained):
    concrete = Concrete(strength=30e3, crushing_strength=6e3, crushing_strain=0.006)
    stresses = strained(concrete.material, [0.001, -0.001, -0.002, -0.004, -0.01])
    assert stresses == approx([0, -22.5e3, -30e3, -18e3, -6e3])


@pytest.mark.parametrize("formulation", ["hinge", "published"])
def test_the_splice_passes_through_its_three_points(strained, formulation):
    splice = LapSplice(**TABLE_5_3, formulation=formulation)
    elongations = 0.6 * np.array([*TABLE_5_3["strains"], 0.2])
    stresses = strained(lambda model: splice.material(model, STEEL, 0.6), elongations)
    assert stresses == approx([*TABLE_5_3["stresses"], 20e3])


@pytest.mark.parametrize(("formulation", "jumps"), [("hinge", False), ("published", True)])
def test_only_the_published_splice_jumps_on_reloading(strained, formulation, jumps):
    splice = LapSplice(**TABLE_5_3, formulation=formulation)
    below, above = (
        strained(lambda model: splice.material(model, STEEL), [-0.0005, -0.00049, strain])[-1]
        for strain in (0.00175 - 1e-9, 0.00175 + 1e-9)
    )
    assert (above - below > 1000) == jumps


def test_a_key_slides_bears_yields_and_keeps_its_widened_gap(strained):
    key = ShearKey(**KEY)
    path = [0.005, 0.012, 0.05, 0.04, 0.045, -0.026]
    forces = strained(lambda model: key.material(model, weight=1000), path)
    assert forces == approx([300, 2300, 3300, -300, 300, -2300])


@pytest.mark.parametrize(("survives", "backwall"), [(False, 0), (True, -2000)])
def test_a_broken_key_is_gone_for_good(strained, survives, backwall):
    key = ShearKey(**KEY, gap_survives=survives)
    forces = strained(lambda model: key.material(model, weight=1000), [0.099, 0.101, 0.05, -0.026])
    assert forces == approx([3300, 0, 0, backwall])


@pytest.mark.parametrize(
    ("history", "expected"),
    [([0.009, -0.02], 0), ([0.015, -0.02], 0.005), ([0.015, -0.045], 0.02), ([-0.3], 0.1)],
)
def test_key_deformation_starts_at_contact_and_stops_at_fracture(history, expected):
    travel = PastClearance(closing=0.025, opening=0.01, fracture=0.1)
    assert travel.of(np.arange(len(history)), np.array(history), 0) == approx(expected)


@pytest.mark.parametrize("period", [0.3, 1.1, 2.3])
def test_residual_is_the_offset_under_an_undamped_swing(period):
    time = np.arange(0, 18, 0.01)
    values = -0.03 + 0.05 * np.sin(2 * np.pi * time / period)
    assert Residual().of(time, values, shaking_ends=10) == approx(0.03, abs=0.0005)
