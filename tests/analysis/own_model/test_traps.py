"""Faults of OpenSees that gave wrong numbers in silence, and models that it accepts."""

import math

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.unit_systems import FORCES, LENGTHS, UnitSystem, read_unit


@pytest.fixture
def function(script):
    def load(body, keys=None, **model):
        lines = ("from openseespy.opensees import *", "def build(model):", *body.splitlines())
        return script("\n".join(lines), "model.py", keys, edps=[], **model)

    return load


def masses(ties, freedoms=1):
    """Three of 100 t at one place, and a spring of 12,000 kN/m from the last."""
    rest = ", 0.0" * (freedoms - 1)
    return f"""
        model("basic", "-ndm", {freedoms}, "-ndf", {freedoms})
        node(1, 0.0{rest}); fix(1, *[1] * {freedoms})
        for tag in (2, 3, 4):
            node(tag, 0.0{rest}, "-mass", *[100.0] * {freedoms})
        uniaxialMaterial("Elastic", 1, 12000.0)
        element("zeroLength", 1, 1, 4, "-mat", *[1] * {freedoms}, "-dir", *range(1, {freedoms} + 1))
        {ties}
        rayleigh(0.1 * 40**0.5, 0.0, 0.0, 0.0)
        model.edp("u", "top", model.displacement(2, 1), unit="m")
    """


@pytest.mark.parametrize(
    ("ties", "freedoms", "said"),
    [
        ("equalDOF(4, 3, 1); equalDOF(3, 2, 1)", 1, "head of its chain"),
        ("equalDOF(4, 3, 2); equalDOF(4, 3, 1); equalDOF(4, 2, 1, 2)", 2, "head of its chain"),
        ("equalDOF(4, 3, 1); equalDOF(3, 2, 1, 2); fix(3, 0, 1)", 2, "penalties are used"),
    ],
)
def test_chained_and_doubled_ties_keep_their_mass(
    function, only_run, oscillator, ties, freedoms, said
):
    study, period = function(masses(ties, freedoms)), math.tau * math.sqrt(300 / 12000)
    assert study.first_period == approx(period, rel=1e-3)
    assert only_run(study)["u_top"] == approx(oscillator(period, 0.05), rel=0.01)
    assert said in study.cautions[0]


def test_a_tied_column_of_soil_has_its_own_period_and_a_wrong_eigen_is_pointed_out(function):
    study = function("""
        model("basic", "-ndm", 2, "-ndf", 2)
        nDMaterial("ElasticIsotropic", 1, 2 * 1.3 * 1.9 * 200.0**2, 0.3, 1.9)
        for row in range(101):
            left, right = 10 * row + 1, 10 * row + 2
            node(left, 0.0, 0.3 * row); node(right, 1.0, 0.3 * row)
            if row:
                element("quad", row, left - 10, right - 10, right, left, 1.0, "PlaneStrain", 1)
                equalDOF(left, right, 1, 2)
        fix(1, 1, 1); fix(2, 1, 1)
        eigen(1)
        model.edp("u", "top", model.displacement(1001, 1), unit="m")
    """)
    assert qs.modal(study)[0].period == approx(4 * 30 / 200, rel=1e-3)
    assert "eigen (model.py: line 13) gets this model's mass wrong" in study.cautions[0]


PIER = """
        model("basic", "-ndm", 2, "-ndf", 3)
        node(1, 0.0, 0.0); node(2, 0.0, 8.0); node(3, 0.0, 9.0, "-mass", 400.0, 400.0, 0.0)
        fix(1, 1, 1, 1)
        uniaxialMaterial("Concrete01", 1, -35e3, -0.003, -25e3, -0.02)
        uniaxialMaterial("Steel01", 2, 450e3, 200e6, 0.01)
        section("Fiber", 1); patch("rect", 1, 12, 1, -0.7, -0.7, 0.7, 0.7)
        fiber(-0.62, 0.0, 0.012, 2); fiber(0.62, 0.0, 0.012, 2)
        geomTransf("PDelta", 1); beamIntegration("Lobatto", 1, 1, 4)
        element("forceBeamColumn", 1, 1, 2, 1, 1)
        timeSeries("Linear", 1); pattern("Plain", 1, 1); load(3, 0.0, -3924.0, 0.0)
        rayleigh(0.6, 0.0, 0.0, 0.0)
        model.edp("u", "top", model.displacement(3, 1), unit="m")
        geomTransf("Linear", 2)
        """
LINK = 'rigidLink("beam", 2, 3); '
BEAM = 'element("elasticBeamColumn", 2, 2, 3, 1e3, 3e7, 1e3, 2)'
SECOND_TRY = """integrator("LoadControl", 1.0); test("NormDispIncr", 1e-10, 1); analysis("Static")
        assert analyze(1) != 0
        test("NormDispIncr", 1e-10, 50); analyze(1)"""


@pytest.mark.slow
def test_any_way_of_making_a_rigid_link_gives_what_a_stiff_beam_does(function, only_run):
    beam = function(PIER + BEAM)
    peak, period = only_run(beam)["u_top"], beam.first_period
    for way in (
        LINK + 'constraints("Lagrange")',
        LINK + 'constraints("Penalty", 1e16, 1e16)',
        LINK + 'constraints("Plain")',
        LINK + SECOND_TRY,
        BEAM.replace("3e7", "3e12"),
    ):
        study = function(PIER + way)
        assert study.first_period == approx(period, rel=2e-3), way
        assert only_run(study)["u_top"] == approx(peak, rel=5e-3), way


def test_failed_steps_leave_tied_nodes_as_they_were(function, only_run, run_alone):
    keys = {"solver.step": 0.02, "solver.iterations": 3, "solver.test": "NormDispIncr"}
    keys |= {"solver.tolerance": 1e-3, "analysis.scales": [2]}
    beam, tied = (only_run(study := function(PIER + way, keys)) for way in (BEAM, LINK))
    assert tied["recoveries"] > 20
    assert tied["u_top"] == approx(beam["u_top"], rel=0.01)
    assert run_alone(qs.export(study, "openseespy")[0])["edps"]["u_top"] == approx(tied["u_top"])


CLAY = """
        model("basic", "-ndm", 2, "-ndf", 2)
        nDMaterial("PressureIndependMultiYield", 1, 2, 1.8, 5e4, 2e5, 30.0, 0.1, {})
        for tag, x, y in ((1, 0.0, 0.0), (2, 5.0, 0.0), (3, 5.0, 5.0), (4, 0.0, 5.0)):
            node(tag, x, y)
        fix(1, 1, 1); fix(2, 1, 1); equalDOF(3, 4, 1, 2)
        element("quad", 1, 1, 2, 3, 4, 1.0, "PlaneStrain", 1)
        model.edp("u", "top", model.displacement(3, 1), unit="m")
"""


def test_a_clay_takes_its_documented_arguments_and_never_misreads_its_friction(function, ops):
    ways = ("", "0.0, 100.0, 0.0", "0, 100, 0, 20")
    assert len({function(CLAY.format(each)).model.fingerprint() for each in ways}) == 1
    with_friction = CLAY.format("20, 100.0, 0.0")
    if ops.version().startswith("3.7"):
        with pytest.raises(qs.InputError, match="line 5: this OpenSeesPy cannot give"):
            function(with_friction)
    else:
        assert function(with_friction).model.structure[1].arguments[8:] == (20.0, 100.0, 0.0, 20)


INCHES = """
        model("basic", "-ndm", 1, "-ndf", 1)
        node(1, 0.0); node(2, 0.0, "-mass", 2.0); fix(1, 1)
        uniaxialMaterial("Elastic", 1, 200.0)
        element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
        rayleigh(1.0, 0.0, 0.0, 0.0)
        sway = model.displacement(2, 1)
        """


def test_a_functions_edp_is_converted_kept_or_refused_by_its_unit(function, only_run, oscillator):
    peak = oscillator(math.tau / 10, 0.05)
    for edp, units, expected in (
        ('sway, unit="in"', "kip, in", peak),
        ('sway, unit="m"', "kip, in", peak),
        ('0.0254 * sway, unit="m"', "kip, in", peak),
        ('1000 * sway, unit="mm"', None, 1000 * peak),
    ):
        study = function(INCHES + f'model.edp("u", "top", {edp})', units=units)
        assert only_run(study)["u_top"] == approx(expected, rel=0.01)
    with pytest.raises(qs.InputError, match='write units = "kip, in"'):
        function(INCHES + 'model.edp("u", "top", sway, unit="in")')
    with pytest.raises(qs.InputError, match="state the unit that the model itself gives"):
        function(INCHES + 'model.edp("u", "top", sway / 2, unit="m")', units="kip, in")


def test_an_element_removed_in_a_run_is_as_one_that_breaks(function, only_run, run_alone):
    spring = """uniaxialMaterial("Elastic", 2, 300.0); uniaxialMaterial("MinMax", 3, 2, "-min", -0.3, "-max", 0.3)
        element("zeroLength", 2, 1, 2, "-mat", {}, "-dir", 1)
        model.edp("u", "top", sway, unit="in")
        model.edp("f", "tie", model.element(2, "force"), unit="kip")
        """  # noqa: E501
    keys = {"solver.step": 0.0005, "solver.adaptive": False}
    breaking = only_run(function(INCHES + spring.format(3), keys, units="kip, in"))
    acts = 'model.when("it snaps", sway, limit=0.3, do=lambda: remove("element", 2))'
    removed = only_run(study := function(INCHES + spring.format(2) + acts, keys, units="kip, in"))
    assert removed["u_top"] == approx(breaking["u_top"], rel=0.01)
    assert removed["u_top"] > 3 * 0.3 * 0.0254
    assert removed["f_tie"] == approx(90 * 4.44822, rel=0.01)
    alone = run_alone(qs.export(study, "openseespy")[0])["edps"]
    assert alone == approx({name: removed[name] for name in alone})
    assert qs.pushover(study, target=0.1).ending.startswith("it snaps")


def test_every_unit_of_a_system_is_read_as_that_system_gives_it():
    random = np.random.default_rng(0)
    for _ in range(200):
        force, length = (str(random.choice(list(each))) for each in (FORCES, LENGTHS))
        join = random.choice([", ", "-", " ", "/"])
        words = random.permutation([force.upper(), length, "sec"][: random.integers(2, 4)])
        system = UnitSystem.read(join.join(words))
        assert system == (force, length)
        for text in (f"{force}{random.choice(list('*- '))}{length}", f"{force}/{length}^2"):
            unit = read_unit(text)
            assert unit.size == approx(system.size_of(unit))
    assert [read_unit(x).size for x in ("ksi", "kNm", "MPa")] == approx([6894.757, 1, 1000])
    assert read_unit("%") is read_unit("g") is None
