"""A two-span overpass on one column, in three dimensions, written in plain OpenSeesPy.

All its values are assumed, as typical of a Californian single-column bent. Use kN, m, s and tonne.
The function builds the model with its mass, damping and gravity loads. quakespan applies those
loads, then the ground motion.
"""

import math

import openseespy.opensees as ops

G = 9.80665
BASE, TOP, LEFT, RIGHT, LEFT_GROUND, RIGHT_GROUND = range(1, 7)
COLUMN = 1


def build(model, height, span, diameter, strength, yield_strength, bearing_stiffness):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(BASE, 0.0, 0.0, 0.0)
    ops.node(TOP, 0.0, 0.0, height)
    for deck, ground, x in ((LEFT, LEFT_GROUND, -span), (RIGHT, RIGHT_GROUND, span)):
        ops.node(deck, x, 0.0, height)
        ops.node(ground, x, 0.0, height)
        ops.fix(deck, 0, 0, 1, 1, 0, 0)
        ops.fix(ground, 1, 1, 1, 1, 1, 1)
    ops.fix(BASE, 1, 1, 1, 1, 1, 1)

    # The column: a confined core, a cover, and 2 % of steel.
    core, radius = diameter / 2 - 0.06, diameter / 2
    ops.uniaxialMaterial("Concrete01", 1, -1.3 * strength, -0.004, -strength, -0.02)
    ops.uniaxialMaterial("Concrete01", 2, -strength, -0.002, 0.0, -0.006)
    ops.uniaxialMaterial("Steel01", 3, yield_strength, 200e6, 0.01)
    ops.section("Fiber", 1, "-GJ", 1e6)
    ops.patch("circ", 1, 12, 4, 0.0, 0.0, 0.0, core, 0.0, 360.0)
    ops.patch("circ", 2, 12, 1, 0.0, 0.0, core, radius, 0.0, 360.0)
    ops.layer("circ", 3, 12, 0.02 * math.pi * radius**2 / 12, 0.0, 0.0, core, 0.0, 330.0)
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    ops.element("forceBeamColumn", COLUMN, BASE, TOP, 1, 1)

    # The deck, elastic, on rubber bearings at the abutments.
    mass = 15.0  # a metre
    girder = (6.0, 28e6, 11.7e6, 8.0, 3.0, 50.0)  # A, E, G, J, Iy, Iz
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    ops.element("elasticBeamColumn", 2, LEFT, TOP, *girder, 2, "-mass", mass)
    ops.element("elasticBeamColumn", 3, TOP, RIGHT, *girder, 2, "-mass", mass)
    ops.uniaxialMaterial("Steel01", 4, 500.0, bearing_stiffness, 0.05)
    ops.element("zeroLength", 4, LEFT_GROUND, LEFT, "-mat", 4, 4, "-dir", 1, 2)
    ops.element("zeroLength", 5, RIGHT_GROUND, RIGHT, "-mat", 4, 4, "-dir", 1, 2)

    ops.rayleigh(2 * 0.05 * 2 * math.pi / 0.6, 0.0, 0.0, 0.0)  # 5 % at 0.6 s
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", 2, 3, "-type", "-beamUniform", 0.0, -mass * G)

    # What quakespan needs to know.
    model.name("Two-span overpass, shaken across its axis")
    model.axes(shaking=2, up=3)
    sway, shear = model.displacement(TOP, 2), model.element(COLUMN, "force", index=7)
    model.edp("drift_ratio", "column", sway / height, unit="")
    model.edp("residual_drift_ratio", "column", sway / height, unit="", take="residual")
    model.edp("shear", "column", shear, unit="kN")
    model.loop("column", sway, shear)
    model.collapse("the column passes 8 % drift", sway / height, limit=0.08)
    for side, node, bearing in (("left", LEFT, 4), ("right", RIGHT, 5)):
        slip = model.displacement(node, 2)
        model.edp("bearing", side, slip, unit="m")
        model.loop(f"{side} bearing", slip, model.element(bearing, "force", index=7))
        model.collapse(f"the deck leaves the {side} abutment", slip, limit=0.75)
