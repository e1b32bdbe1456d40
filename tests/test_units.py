import pytest
from pytest import approx

from quakespan.units import to_internal


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("25.4 mm", "length", 0.0254),
        ("12 ft", "length", 3.6576),
        ("12in", "length", 0.3048),
        ("5 ksi", "stress", 34473.79),
        ("4000 psi", "stress", 27579.03),
        ("28 GPa", "stress", 28e6),
        ("1 kip/in", "force per length", 175.1268),
        ("1000 lb", "force", 4.448222),
        ("1.56 in2", "area", 1.00645e-3),
        ("3.45 m²", "area", 3.45),
        ("150 pcf", "density", 2.402770),
        ("250 kip", "mass", 113.39809),
        ("23.536 kN/m^3", "density", 2.400004),
        ("2400 kg/m^3", "density", 2.4),
        ("5 %", "ratio", 0.05),
        ("0.5 g", "acceleration", 0.5),
        ("980.665 cm/s2", "acceleration", 1.0),
        (3, "length", 3.0),
    ],
)
def test_conversions_match_the_definitions(text, kind, expected):
    assert to_internal(text, kind) == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("value", "kind", "words"),
    [
        ("12 kN", "length", "not a unit of length"),
        ("12 metrs", "length", "not a known unit"),
        ("1,5 m", "length", "decimal point"),
        ("30 mPa", "stress", "MPa"),
        ("400 ton", "mass", "short, long or metric"),
        ("2 m**9**9**9", "length", "not a unit"),
        ("1e999 m", "length", "finite"),
        (True, "length", "must be a number"),
        (float("nan"), "length", "finite"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(value, kind, words):
    with pytest.raises(ValueError, match=words):
        to_internal(value, kind)


def test_one_length_in_two_units_is_the_same_number():
    assert to_internal("1220 mm", "length") == to_internal("122 cm", "length") == 1.22
