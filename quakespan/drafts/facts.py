"""What a user knows of a bridge, checked."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from quakespan.drafts import KINDS
from quakespan.errors import InputError, suggest
from quakespan.unit_systems import LENGTHS
from quakespan.units import NUMBER_WITH_UNIT, to_internal, unit_factor

FOOT = LENGTHS["ft"]
MOST_SPANS, MOST_COLUMNS = 30, 12
Lengths = str | Sequence[str]
"""Each with its unit: a list, or text with commas between."""


class Typed(NamedTuple):
    number: str
    unit: str
    feet: float

    def __str__(self) -> str:
        return f"{self.number} {self.unit}"


@dataclass(frozen=True)
class Facts:
    """None stands for what the user did not say."""

    kind: str
    spans: tuple[Typed, ...]
    width: Typed
    column: tuple[Typed, ...]
    """A diameter; or the sides along the bridge and across it."""
    heights: tuple[Typed, ...]
    """One for each bent."""
    columns: int | None
    skew: float | None
    depth: Typed | None
    designed: int | None
    material: str | None
    abutments: str | None
    feet: str | None

    @property
    def is_us(self) -> bool:
        return any(
            math.isclose(unit_factor(self.spans[0].unit, "length") * x, FOOT) for x in (1, 12)
        )

    @property
    def is_box(self) -> bool:
        return self.kind == "box-girder"

    @property
    def is_continuous(self) -> bool:
        return self.kind != "simple-spans" and len(self.spans) > 1

    @property
    def has_fixed_feet(self) -> bool:
        return self.feet in (None, "fixed")

    @property
    def along_support(self) -> float:
        """The length of the deck's end, in feet."""
        return self.width.feet / math.cos(math.radians(self.skew or 0))


def refuse(flag: str, fault: str) -> NoReturn:
    raise InputError(f"--{flag}: {fault}")


def checked(
    kind: str,
    *,
    spans: Lengths | None,
    width: str | None,
    column: Lengths | None,
    height: Lengths | None,
    columns: int | None,
    skew: float | str | None,
    depth: str | None,
    designed: int | None,
    material: str | None,
    abutments: str | None,
    feet: str | None,
) -> Facts:
    if kind not in KINDS:
        raise InputError(f'"{kind}" is not a kind of bridge; {suggest(kind, KINDS)}')
    lengths = _lengths("spans", spans, "110ft,110ft", 15, 330 if kind == "box-girder" else 260)
    if len(lengths) > MOST_SPANS:
        refuse("spans", f"has {len(lengths)}; a draft has up to {MOST_SPANS}")
    sides: tuple[Typed, ...] = ()
    heights: tuple[Typed, ...] = ()
    if bents := len(lengths) - 1:
        sides = _lengths("column", column, "4ft", 1.5, 13)
        heights = _lengths("height", height, "22ft", 6, 160)
        if len(sides) > 2:
            refuse("column", "give a diameter, or the sides along the bridge and across: 3ft,5ft")
        if len(heights) not in (1, bents):
            refuse("height", f"has {len(heights)} values; give one, or one a bent ({bents})")
    else:
        of_bents = {"column": column, "height": height, "columns": columns, "feet": feet}
        for flag in (flag for flag, value in of_bents.items() if value is not None):
            refuse(flag, "a single span has no columns; leave it out, or give all the --spans")
    if material is not None and kind == "box-girder":
        refuse("material", "a box girder is of concrete; leave it out")
    if feet in ("hinged", "pinned") and kind != "box-girder":
        refuse("feet", f"a bent under bearings would fall over on {feet} feet; leave it out")
    return Facts(
        kind=kind,
        spans=lengths,
        width=_length("width", width, "40ft", 10, 160),
        column=sides,
        heights=heights * bents if len(heights) == 1 else heights,
        columns=_whole("columns", columns, "the number in one bent", 1, MOST_COLUMNS),
        skew=_skew(skew),
        depth=None if depth is None else _length("depth", depth, "5ft", 2, 16),
        designed=_whole("designed", designed, "a year", 1900, 2100),
        material=_choice("material", material, ("concrete", "steel")),
        abutments=_choice("abutments", abutments, ("seat", "diaphragm")),
        feet=_choice("feet", feet, ("fixed", "hinged", "pinned")),
    )


def _lengths(
    flag: str, given: Lengths | None, example: str, least: float, most: float
) -> tuple[Typed, ...]:
    if not given:
        refuse(flag, f"is needed, as in --{flag} {example}")
    words = given if isinstance(given, list | tuple) else str(given).split(",")
    return tuple(_length(flag, word, example, least, most) for word in words)


def _length(flag: str, given: object, example: str, least: float, most: float) -> Typed:
    """A bare number is refused, since many bridges in feet are possible in metres too."""
    if given is None:
        refuse(flag, f"is needed, as in --{flag} {example}")
    text = str(given).strip()
    if not (found := re.fullmatch(NUMBER_WITH_UNIT, text)) or not found[2]:
        refuse(flag, f'"{text}" is not a length with its unit; write --{flag} {example}')
    try:
        typed = Typed(found[1], found[2], to_internal(text, "length") / FOOT)
    except ValueError as error:
        refuse(flag, str(error))
    if not least <= round(typed.feet, 6) <= most:
        refuse(
            flag,
            f"{typed} is outside what a draft covers, {least:g} to {most:g} ft "
            f"({least * FOOT:.3g} to {most * FOOT:.3g} m); check its unit",
        )
    return typed


def _skew(given: float | str | None) -> float | None:
    try:
        angle = None if given is None else to_internal(given, "angle")
    except ValueError as error:
        refuse("skew", str(error))
    if abs(angle or 0) > 60:
        refuse("skew", f"{given} is over 60 degrees; it is 0 where the supports are square")
    return angle


def _whole(flag: str, given: int | None, what: str, least: int, most: int) -> int | None:
    if given is not None and (type(given) is not int or not least <= given <= most):
        refuse(flag, f"is {given}; give {what}, from {least} to {most}")
    return given


def _choice(flag: str, given: str | None, choices: Collection[str]) -> str | None:
    if given is not None and given not in choices:
        refuse(flag, f'"{given}" is not known; {suggest(str(given), choices)}')
    return given
