"""Units as headings and headers spell them: in any letter case, and often without their signs."""

import math
import re
import unicodedata
from typing import NamedTuple

from quakespan.unit_systems import FORCES, LENGTHS
from quakespan.units import GRAVITY


class Unit(NamedTuple):
    name: str
    kind: str
    factor: float
    """What one is in the internal unit of its kind."""


_METRES = LENGTHS | {"km": 1000.0, "mi": 1609.344}
_FACTORS: dict[str, dict[str, float]] = {
    "length": _METRES,
    "acceleration": {"g": 1, "g/10": 0.1, "%g": 0.01, "mg": 0.001, "gal": 0.01 / GRAVITY},
    "force": {name: FORCES[name] for name in ("N", "kN", "MN", "kip", "lbf")},
    "time": {"s": 1, "ms": 0.001, "min": 60},
    "frequency": {"Hz": 1},
    "ratio": {"-": 1, "%": 0.01},
    "angle": {"deg": 1, "rad": math.degrees(1)},
}
_SIMPLE = {
    name.lower(): Unit(name, kind, float(factor))
    for kind, factors in _FACTORS.items()
    for name, factor in factors.items()
}
_LONG_NAMES = {
    r"millimet(?:er|re)s?": "mm",
    r"centimet(?:er|re)s?": "cm",
    r"kilomet(?:er|re)s?": "km",
    r"met(?:er|re)s?": "m",
    r"inch(?:es)?": "in",
    r"f(?:ee|oo)t": "ft",
    r"miles?": "mi",
    r"millisec(?:ond)?s?": "ms",
    r"minutes?": "min",
    r"se[cg](?:ond)?s?": "s",
    r"^gals$": "gal",
    r"^g'?s$": "g",
    r"^kips$": "kip",
    r"^lbs?$": "lbf",
    r"per ?cent|^pct": "%",
    r" per ": "/",
    r"squared": "2",
    r"degrees?|°": "deg",
    r"radians?": "rad",
    r"unitless|dimensionless": "-",
}
_LENGTH = f"({'|'.join(_METRES)})"
# A superscript two that was saved in an old code page has become the mark of an unreadable letter.
_ACCELERATION = re.compile(
    rf"{_LENGTH}(?:[/_p]s(?:[/_p]?s|(?:\^|\*\*)?2|\ufffd)|[.*·_]?s(?:\^|\*\*)?-2|s2)"
)
_VELOCITY = re.compile(rf"{_LENGTH}(?:[/_p]s|[.*·_]?s(?:\^|\*\*)?-1)")


def plain(text: str) -> str:
    """With the usual forms of superscripts, full-width letters, dashes and spaces."""
    return " ".join(
        re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).split()
    )


def read_unit(text: str) -> Unit | None:
    """None unless the whole text is a unit."""
    spelt = plain(text[:60]).lower()
    for long, short in _LONG_NAMES.items():
        spelt = re.sub(long, short, spelt)
    if len(spelt) > 1:
        spelt = re.sub(r"[ (){}]|\.$", "", spelt)
    if spelt in _SIMPLE and (" " not in text.strip() or not spelt.isalpha()):  # "m s" is no "ms"
        return _SIMPLE[spelt]
    if found := _ACCELERATION.fullmatch(spelt):
        return Unit(f"{found[1]}/s2", "acceleration", _METRES[found[1]] / GRAVITY)
    if found := _VELOCITY.fullmatch(spelt):
        return Unit(f"{found[1]}/s", "velocity", _METRES[found[1]])
    return None
