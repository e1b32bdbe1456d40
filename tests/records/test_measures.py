import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.records.inelastic import Oscillator, strength_ratio
from quakespan.records.measures import intensity, parse_measure
from quakespan.records.spectra import rotd50

G = 9.80665
SINE = qs.Record("sine", 0.001, 0.2 * np.sin(2 * np.pi * np.arange(10_001) * 0.001))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PGD", 0.2 * G * 10 / (2 * np.pi)),
        ("Arias", np.pi / (2 * G) * (0.2 * G) ** 2 * 5),
        ("CAV", 0.2 * G * 10 * 2 / np.pi),
        ("D5-95", 9.0),
        ("D5-75", 7.0),
    ],
)
def test_ten_cycles_of_a_sine(name, value):
    assert intensity(SINE, name) == approx(value, rel=2e-3)


def test_an_impulse_gives_the_closed_form_spectra():
    impulse, speed = qs.Record("impulse", 0.001, [0, 1, 0]), 0.001 * G
    assert intensity(impulse, "Sv(2,0%)") == approx(speed, rel=1e-4)
    assert intensity(impulse, "Sd(2,0%)") == approx(speed / np.pi, rel=1e-4)
    # Its Sa falls as 1 / T, so Cordova's measure is Sa(T) / c ** alpha.
    assert intensity(impulse, "SaC(1)") == approx(intensity(impulse, "Sa(1)") / 2**0.5, rel=1e-4)
    assert intensity(impulse, "SaC(1,3,0.25)") == approx(
        intensity(impulse, "Sa(1)") / 3**0.25, 1e-4
    )


def test_rotd50_is_the_median_over_rotated_records(shaking):
    one, other = shaking(1), shaking(2)
    turned = [
        qs.Record("turned", 0.01, np.cos(x) * one.acceleration + np.sin(x) * other.acceleration)
        for x in np.radians(range(180))
    ]
    slow = np.median([qs.spectral_acceleration(x, [0.05, 0.4, 3]) for x in turned], axis=0)
    assert rotd50(one, other, [0.05, 0.4, 3]) == approx(slow, rel=1e-9)
    with pytest.raises(qs.InputError, match="two horizontal"):
        intensity(one, "RotD50(1)")


def test_the_fine_peak_lies_between_samples():
    swing = qs.Record("sine", 0.01, np.sin(2 * np.pi * np.arange(3000) / 10) * np.hanning(3000))
    # Straight lines between ten samples a cycle keep sinc squared of a sine.
    assert qs.spectral_acceleration(swing, 0.1, fine=True) == approx(10 * np.sinc(0.1) ** 2, 4e-3)
    assert qs.spectral_acceleration(swing, 0.1) <= qs.spectral_acceleration(swing, 0.1, fine=True)


@pytest.mark.parametrize(
    ("response", "limit", "ductility"), [("ductility", 4, 4), ("energy", 7, 8)]
)
def test_an_impulse_needs_the_strength_of_equal_energy(response, limit, ductility):
    impulse = qs.Record("impulse", 0.001, [0, 1, *[0] * 2000])
    ratio = strength_ratio(impulse, 1.0, response, limit, damping=0.0)
    assert ratio == approx((2 * ductility - 1) ** -0.5, rel=3e-3)


def test_an_impulse_dissipates_fastest_as_it_yields():
    """Its speed there is omega times the root of 1 / F ** 2 - 1, in yield displacements."""
    impulse = qs.Record("impulse", 0.001, [0, 1, *[0] * 2000])
    ratio = strength_ratio(impulse, 1.0, "power", 25, damping=0.0)
    assert ratio == approx((1 + (25 / (2 * np.pi)) ** 2) ** -0.5, rel=3e-3)


def test_slow_strong_cycles_reverse_the_yielding_twice_each():
    assert Oscillator(SINE, 0.1, 0.5).respond(0.15).reversals == 19


def test_the_inelastic_oscillator_is_that_of_opensees(ops, shaking):
    record, rate, strength = shaking(3), 2 * np.pi / 0.5, 0.15
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("ElasticPP", 1, rate**2, strength / rate**2)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(0.1 * rate, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.test("NormDispIncr", 1e-12, 20)
    ops.analysis("Transient", "-noWarnings")
    peak = max(ops.analyze(1, 0.001) or abs(ops.nodeDisp(2, 1)) for _ in range(4500))
    ductility = Oscillator(record, 0.5).respond(strength).ductility
    assert ductility > 2 and ductility == approx(peak * rate**2 / strength, rel=5e-3)


@pytest.mark.parametrize(
    "name",
    [
        "PGD",
        "Sv(0.5)",
        "Sd(0.5,2%)",
        "SaC(0.5,3,0.4)",
        "Arias",
        "CAV",
        "D5-95",
        "Fmu(0.5,4)",
        "FN(0.5,3)",
        "FE(0.5,5)",
        "FP(0.5,10)",
    ],
)
def test_a_measure_grows_as_its_power_of_the_scale(shaking, name):
    record, measure = shaking(4), parse_measure(name.lower())
    tripled = qs.Record("tripled", record.dt, 3 * record.acceleration)
    assert measure.name == name
    assert measure.of(tripled) == approx(measure.of(record) * 3**measure.power)


def test_multiples_of_the_first_period():
    assert parse_measure("AvgSa(0.2 T1, 1.5*T1)", 0.5).name == "AvgSa(0.1,0.75)"


@pytest.mark.parametrize("text", ["Sa(1,0)", "Sa(1,100%)", "Fmu(1)", "Fmu(1,0.5)", "PGA(2%)"])
def test_unclear_arguments_are_refused(text):
    with pytest.raises(qs.InputError):
        parse_measure(text)
