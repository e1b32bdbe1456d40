"""Units at the boundary. Inside, everything is in kN, m, s and tonne."""

import math
import re
from functools import cache, partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from quakespan.keeping import kept

GRAVITY = 9.80665
MPA = 1000.0  # kPa
"""One g, in m/s2."""

# What each kind of quantity is held in, and how a user might write one.
_KINDS = {
    "length": ("m", "12 m"),
    "area": ("m**2", "3.45 m^2"),
    "second moment of area": ("m**4", "1.68 m^4"),
    "force": ("kN", "3700 kN"),
    "force per length": ("kN/m", "1e6 kN/m"),
    "stress": ("kPa", "5 ksi"),
    "density": ("tonne/m**3", "2400 kg/m^3"),
    "mass": ("tonne", "40 t"),
    "time": ("s", "0.005 s"),
    "ratio": ("dimensionless", "5 %"),
    "acceleration": ("standard_gravity", "0.5 g"),
    "velocity": ("m/s", "30 cm/s"),
    "frequency": ("Hz", "25 Hz"),
    "angle": ("degree", "35 deg"),
    "moment": ("kN*m", "900 kip*ft"),
    "moment per radian": ("kN*m/radian", "2e6 kN*m/rad"),
    "dashpot": ("kN*s/m", "4000 kN*s/m"),
    "rotary dashpot": ("kN*m*s/radian", "2e4 kN*m*s/rad"),
}
NUMBER_WITH_UNIT = r"^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)"
_QUANTITY = re.compile(NUMBER_WITH_UNIT, re.DOTALL)
_FACTOR = r"[A-Za-zµ_%°]+(?:(?:\^|\*\*)?-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:\s*[*/]\s*{_FACTOR}){{0,4}}")


@cache
def _registry() -> Any:
    import pint  # a second or more, which only a unit that is new to the cache need pay

    registry: Any = pint.UnitRegistry()
    registry.define("psf = force_pound / foot**2")
    registry.define("ksf = kip / foot**2")
    registry.define("pcf = pound / foot**3")
    return registry


@cache
def unit_factor(unit: str, kind: str) -> float:
    """What one `unit` is in the internal unit of `kind`."""
    return kept("units", (unit, kind), lambda: _converted(unit, kind))


def _converted(unit: str, kind: str) -> float:
    inside, example = _KINDS[kind]
    mend = f'write a {kind} such as "{example}"'
    spelt = unit.replace("²", "2").replace("³", "3").replace("⁴", "4")
    if not _UNIT.fullmatch(spelt):
        raise ValueError(f'"{unit}" is not a unit; {mend}')
    if re.search(r"\btons?\b", spelt):
        raise ValueError('"ton" may be short, long or metric; write "t", "kN" or "kip"')
    if re.search(r"\bmPa\b", spelt):
        raise ValueError('"mPa" is a thousandth of a pascal; did you mean "MPa"?')
    spelt = re.sub(r"(?<=[A-Za-z])(\d)", r"**\1", spelt)
    if kind == "acceleration":
        spelt = re.sub(r"^(?:g|G)$", "standard_gravity", spelt).replace("gal", "Gal")
    elif kind == "angle":
        spelt = spelt.replace("°", "deg")
    elif inside.startswith(("kN", "kPa")):
        spelt = re.sub(r"\blbs?\b", "lbf", spelt)
    from pint import DimensionalityError, PintError

    try:
        one = _registry().Quantity(1.0, spelt)
        if kind in ("mass", "density") and not one.is_compatible_with(inside):
            one /= _registry().standard_gravity  # drawings give weights
        return float(one.to(inside).magnitude)
    except DimensionalityError:
        raise ValueError(f'"{unit}" is not a unit of {kind}; {mend}') from None
    except (PintError, ValueError, KeyError):
        raise ValueError(f'"{unit}" is not a known unit (case matters); {mend}') from None


def to_internal(value: object, kind: str) -> float:
    """A bare number as it is; a text such as "25.4 mm" converted to the internal unit."""
    example = _KINDS[kind][1]
    if isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value)
    elif isinstance(value, str) and (match := _QUANTITY.fullmatch(value.strip())):
        if match[2].startswith(","):
            raise ValueError("a comma is ambiguous; use a decimal point and no thousands mark")
        number = float(match[1]) * (unit_factor(match[2], kind) if match[2] else 1.0)
        number = float(f"{number:.13g}")  # so that "1220 mm" and 1.22 name the same run
    else:
        raise ValueError(f'must be a number, or a {kind} with its unit such as "{example}"')
    if not math.isfinite(number):
        raise ValueError("must be a finite number")
    return number


def _reads(kind: str) -> BeforeValidator:
    return BeforeValidator(partial(to_internal, kind=kind))


def kind_read_by(annotation: object) -> str | None:
    """The kind of quantity that is read, given one of the validators below or its function."""
    reader = annotation.func if isinstance(annotation, BeforeValidator) else annotation
    return reader.keywords["kind"] if isinstance(reader, partial) else None


def internal_unit(kind: str) -> str:
    short = {"dimensionless": "", "standard_gravity": "g", "tonne": "t", "**": ""}
    return re.sub("|".join(map(re.escape, short)), lambda found: short[found[0]], _KINDS[kind][0])


Length = Annotated[float, Field(gt=0), _reads("length")]
Clearance = Annotated[float, Field(ge=0), _reads("length")]
Displacement = Annotated[float, _reads("length")]
Area = Annotated[float, Field(gt=0), _reads("area")]
SecondMoment = Annotated[float, Field(gt=0), _reads("second moment of area")]
Force = Annotated[float, Field(gt=0), _reads("force")]
SignedForce = Annotated[float, _reads("force")]
Stiffness = Annotated[float, Field(gt=0), _reads("force per length")]
LineLoad = Annotated[float, Field(ge=0), _reads("force per length")]
Stress = Annotated[float, Field(gt=0), _reads("stress")]
StressOrZero = Annotated[float, Field(ge=0), _reads("stress")]
Density = Annotated[float, Field(gt=0), _reads("density")]
Mass = Annotated[float, Field(ge=0), _reads("mass")]
Angle = Annotated[float, Field(ge=0, lt=90), _reads("angle")]
SignedAngle = Annotated[float, _reads("angle")]
Moment = Annotated[float, Field(gt=0), _reads("moment")]
RotaryStiffness = Annotated[float, Field(gt=0), _reads("moment per radian")]
Dashpot = Annotated[float, Field(ge=0), _reads("dashpot")]
RotaryDashpot = Annotated[float, Field(ge=0), _reads("rotary dashpot")]
Duration = Annotated[float, Field(gt=0), _reads("time")]
Frequency = Annotated[float, Field(gt=0), _reads("frequency")]
Speed = Annotated[float, Field(gt=0), _reads("velocity")]
Acceleration = Annotated[float, Field(gt=0), _reads("acceleration")]
Ratio = Annotated[float, Field(ge=0), _reads("ratio")]
Fraction = Annotated[float, Field(ge=0, lt=1), _reads("ratio")]
PositiveFraction = Annotated[float, Field(gt=0, lt=1), _reads("ratio")]
Positive = Annotated[float, Field(gt=0), _reads("ratio")]
Number = Annotated[float, _reads("ratio")]

_KIND_OF_UNIT = {
    "m": "length",
    "s": "time",
    "kN": "force",
    "kN*m": "moment",
    "kPa": "stress",
    "g": "acceleration",
    "m/s": "velocity",
    "": "ratio",
}


def in_unit(value: object, unit: str) -> float:
    """`value` in the unit of a stored quantity. Units that quakespan does not use take no text."""
    if unit not in _KIND_OF_UNIT and isinstance(value, str):
        raise ValueError(f"must be a bare number, in {unit}")
    return to_internal(value, _KIND_OF_UNIT.get(unit, "ratio"))
