"""The Humboldt Bay bridge as a careful engineer would script it by hand: the benchmark's baseline.

It is the example's bridge, with the same hinge under each pier, the HHT integrator, the same free
vibration and the same stop at collapse. What is conventional is the rest: a grid of fibers, a fixed
step of 0.005 s taken one call at a time, text recorders, and a tight tolerance. It shares no model
code with quakespan, so it also checks the builder.
"""

import os
import tempfile
from contextlib import chdir

import numpy as np

G = 9.80665
SPAN, HEIGHTS, EXPANSION = 36.67, (11, 12, 13, 14, 14, 13, 12, 11), (3, 6)
HALF_SPAN_MASS = 2.4 * 3.45 * SPAN / 2
STEP, FREE_VIBRATION, DRIFT_LIMIT = 0.005, 8.0, 0.06
# stiffness, strength and clearance of the gap, then of the hook
KEYS = {
    "abutment": (5e7, 1e12, 0.0254, 1.08e6, 3700.0, 0.0127),
    "left": (8.5e5, 2200.0, 0.0127, 6.07e5, 2100.0, 0.0127),
    "right": (1.72e6, 2100.0, 0.0, 1.82e6, 2100.0, 0.0),
    "dowels": (1.62e5, 1350.0, 0.0, 1.62e5, 1350.0, 0.0),
}


def section(ops, tag, core, cover, steel):
    y, z = 0.535, 1.075
    ops.section("Fiber", tag)
    ops.patch("rect", core, 16, 10, -y, -z, y, z)
    for side in (-1, 1):
        ops.patch(
            "rect",
            cover,
            2,
            10,
            min(side * y, side * 0.61),
            -1.15,
            max(side * y, side * 0.61),
            1.15,
        )
        ops.patch(
            "rect", cover, 16, 1, -y, min(side * z, side * 1.15), y, max(side * z, side * 1.15)
        )
        ops.layer("straight", steel, 10, 1006e-6, side * y, -z, side * y, z)
        ops.layer("straight", steel, 6, 1006e-6, -y * 5 / 7, side * z, y * 5 / 7, side * z)


def concretes(ops, tag, length):
    ops.uniaxialMaterial("Concrete01", tag, -34485.0, -0.002 * length, -6897.0, -0.006 * length)
    ops.uniaxialMaterial("Concrete01", tag + 1, -27588.0, -0.002 * length, 0.0, -0.005 * length)


def pier(ops, number, x, height):
    """Nodes 100 + n, 200 + n and 300 + n are its base, its hinge and its top."""
    base, foot, top, length = 100 + number, 200 + number, 300 + number, height / 20
    ops.node(base, x, -height)
    ops.node(foot, x, -height)
    ops.node(top, x, 0.0)
    ops.fix(base, 1, 1, 1)
    ops.fix(foot, 1, 0, 0)
    tag, yields = 10 * number, 276e3 / (240e3 / 0.00175)
    concretes(ops, tag, length)
    points = [(240e3, 0.00175), (261e3, 0.0076), (20e3, 0.014)]
    points += [(-276e3 - 1.6e6 * (n - 1) * yields, -n * yields) for n in (1, 10, 100)]
    backbone = [value for stress, strain in points for value in (stress, strain * length)]
    ops.uniaxialMaterial("Hysteretic", tag + 2, *backbone, 1.0, 1.0, 0.0, 0.0, 0.0)
    section(ops, tag, tag, tag + 1, tag + 2)
    ops.element("zeroLengthSection", base, base, foot, tag, "-orient", 0.0, 1.0, 0.0)
    ops.element("forceBeamColumn", top, foot, top, 1, 1)
    mass = 2.4 * 1.22 * 2.3 * height
    ops.mass(foot, 0.0, 0.0, mass * height**2 / 105)
    return top, mass / 2


def key(ops, kind, left, right, mass):
    tag = 1000 + 10 * len(ops.getEleTags())
    gap_k, gap_f, gap, hook_k, hook_f, hook = KEYS[kind]
    ops.uniaxialMaterial("ElasticPPGap", tag, gap_k, -gap_f, -gap, 0.0, "damage")
    ops.uniaxialMaterial("ElasticPPGap", tag + 1, hook_k, hook_f, hook, 0.0, "damage")
    ops.uniaxialMaterial("ElasticPP", tag + 2, 0.3 * mass * G / 0.0005, 0.0005)
    ops.uniaxialMaterial("Parallel", tag + 3, tag, tag + 1, tag + 2)
    ops.uniaxialMaterial("MinMax", tag + 4, tag + 3, "-min", -0.102, "-max", 0.102)
    ops.element("zeroLength", tag, left, right, "-mat", tag + 4, "-dir", 1)


def build(ops):
    """Returns the seats: two nodes that part as a span leaves, and the width."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    concretes(ops, 1, 1.0)
    ops.uniaxialMaterial("Steel01", 3, 276e3, 200e6, 0.008)
    section(ops, 1, 1, 2, 3)
    ops.geomTransf("Linear", 1)
    places = ((1 - (3 / 7) ** 0.5) / 2, 0.5, (1 + (3 / 7) ** 0.5) / 2, 1.0)
    ops.beamIntegration("UserDefined", 1, 4, 1, 1, 1, 1, *places, 49 / 180, 16 / 45, 49 / 180, 0.05)
    masses, ends, seats = {}, [], [(1, 400, 0.735), (409, 2, 0.735)]
    for ground, deck, x in ((1, 400, 0.0), (2, 409, 9 * SPAN)):
        ops.node(ground, x, 0.0)
        ops.node(deck, x, 0.0)
        ops.fix(ground, 1, 1, 1)
        ops.fix(deck, 0, 1, 0)
    for left, right, _ in seats:
        key(ops, "abutment", left, right, HALF_SPAN_MASS)
    for number, height in enumerate(HEIGHTS, 1):
        top, masses[300 + number] = pier(ops, number, number * SPAN, float(height))
        left, right = 400 + number, (500 if number in EXPANSION else 400) + number
        for node in {left, right}:
            ops.node(node, number * SPAN, 0.0)
            ops.equalDOF(top, node, 2)
        if number in EXPANSION:
            key(ops, "left", left, top, HALF_SPAN_MASS)
            key(ops, "right", top, right, HALF_SPAN_MASS)
            seats += [(left, top, 0.61), (top, right, 0.61)]
        else:
            key(ops, "dowels", top, left, 2 * HALF_SPAN_MASS)
        ends += [left, right]
    ends = [400, *ends, 409]
    for tag, nodes in enumerate(zip(ends[::2], ends[1::2], strict=True), 1):
        ops.element("elasticBeamColumn", tag, *nodes, 3.45, 28e6, 1.68, 1)
        for node in nodes:
            masses[node] = masses.get(node, 0.0) + HALF_SPAN_MASS
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, mass in masses.items():
        ops.mass(node, mass, mass, 0.0)
        ops.load(node, 0.0, -G * mass, 0.0)
    return seats


def analysis(ops, kind, *integrator):
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 20)
    ops.algorithm("Newton")
    ops.integrator(*integrator)
    ops.analysis(kind)


def stepwise(ops):
    def advance(step, halvings=0):
        if ops.analyze(1, step) == 0:
            return True
        return halvings < 8 and all(advance(step / 2, halvings + 1) for _ in range(2))

    return advance


def by_opstool(ops):
    from opstool.anlys import SmartAnalyze

    smart = SmartAnalyze(
        "Transient",
        testType="NormDispIncr",
        testTol=1e-8,
        testIterTimes=20,
        tryAlterAlgoTypes=True,
        algoTypes=[10, 40, 20],
    )
    return lambda step: smart.TransientAnalyze(step) == 0


def run(acceleration, dt, scale, stepper=stepwise):
    """The run's state, and the largest pier drift in m."""
    from quakespan.analysis.engine import ops  # only for loading the library

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        ops.logFile(os.devnull, "-noEcho")
        seats = build(ops)
        analysis(ops, "Static", "LoadControl", 0.1)
        ops.analyze(10)
        ops.loadConst("-time", 0.0)
        tops, elements = range(301, 309), ops.getEleTags()
        ops.recorder("Node", "-file", "tops.txt", "-time", "-node", *tops, "-dof", 1, "disp")
        decks = [node for node in ops.getNodeTags() if node >= 400]
        ops.recorder("Node", "-file", "deck.txt", "-time", "-node", *decks, "-dof", 1, "disp")
        ops.recorder("Element", "-file", "piers.txt", "-time", "-ele", *tops, "force")
        keys = [tag for tag in elements if tag >= 1000]
        ops.recorder("Element", "-file", "keys.txt", "-time", "-ele", *keys, "deformation")
        ops.timeSeries("Path", 2, "-dt", dt, "-values", *acceleration, 0.0, "-factor", scale * G)
        ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
        analysis(ops, "Transient", "HHT", 0.8)
        advance, status, steps = stepper(ops), "completed", 0
        while status == "completed" and ops.getTime() < len(acceleration) * dt + FREE_VIBRATION:
            steps += 1
            if not advance(STEP):
                status = "unconverged"
            elif steps % 20 == 0 and has_fallen(ops, seats):
                status = "collapsed"
        ops.wipe()
        return status, float(np.abs(np.loadtxt("tops.txt", ndmin=2)[:, 1:]).max())


def has_fallen(ops, seats):
    drifts = (abs(ops.nodeDisp(301 + n, 1)) / height for n, height in enumerate(HEIGHTS))
    openings = ((ops.nodeDisp(b, 1) - ops.nodeDisp(a, 1)) / width for a, b, width in seats)
    return max(drifts) >= DRIFT_LIMIT or max(openings) >= 1
