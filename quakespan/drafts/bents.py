"""A bent's columns and cap, from the columns' size and the era."""

import math
from itertools import pairwise
from typing import NamedTuple

from quakespan.drafts.decks import CONCRETE, MODULUS, Deck
from quakespan.drafts.eras import Era
from quakespan.drafts.facts import Facts, refuse

STRENGTH = 5.0  # ksi, as expected of concrete that was specified at 3.25 to 4
STEEL_RATIO = 0.02
_CLEAR_COVER = 2.0  # in
_HOOPS = (0.2, 0.31, 0.44, 0.6, 0.79)  # in2: No. 4 to No. 8
_CLOSEST, _WIDEST = 3.5, 6.0  # in, of hoops that confine
_MOST_AXIAL = 0.35  # of the concrete's capacity; a tenth is usual
_CRACKED = 0.35  # of the gross rigidity


class Bars(NamedTuple):
    """In inches."""

    area: float
    counts: tuple[int, ...]
    """In a ring; or on a face that lies along the bridge, and on one that lies across."""
    cover: float
    lap: float | None
    hoop_area: float
    hoop_spacing: float
    legs: tuple[int, ...]
    """Of a rectangle's ties: those that run along the bridge, and across."""


class Cap(NamedTuple):
    """In feet."""

    width: float
    depth: float
    length: float


class Neck(NamedTuple):
    """A reduced hinge, in inches."""

    diameter: float
    bars: int
    bar_area: float


class Bent(NamedTuple):
    columns: int
    spacing: float
    """In feet."""
    cap: Cap | None
    bars: Bars
    neck: Neck | None


def bent_of(facts: Facts, deck: Deck, era: Era) -> Bent:
    width, sides = facts.width.feet, [side.feet for side in facts.column]
    columns = facts.columns or max(round(width / (25 if facts.is_box else 16)), 1)
    spacing, cap = width / columns, None
    if spacing < 1.25 * sides[-1]:
        fault = f"{columns} of {facts.column[-1]} do not fit under a deck of {facts.width}"
        refuse("columns", f"{fault}; give the number in one bent, and check --column")
    if columns == 1 and not facts.has_fixed_feet:
        refuse("feet", "a single column needs a fixed foot; leave it out, or give --columns")
    length = facts.along_support
    if not facts.is_box:
        seats = 0 if facts.is_continuous else (2 * era.seat + era.gap) / 12
        depth = min(max(sides[0] + 0.5, length / columns / 5), 12)
        cap = Cap(max(sides[0] + 0.5, seats), depth, length)
    elif columns > 1:
        cap = Cap(sides[0] + 2, deck.depth, length * (columns - 1) / columns)
    _check_load(facts, deck, columns, cap)
    inches = [12 * side for side in sides]
    bars = _bars(inches, era if facts.has_fixed_feet else era._replace(lap=None))
    neck = Neck(0.6 * min(inches), 8, bars.area) if facts.feet == "hinged" else None
    return Bent(columns, spacing, cap, bars, neck)


def _area(sides: list[float]) -> float:
    return math.prod(sides) if sides[1:] else math.pi * sides[0] ** 2 / 4


def _check_load(facts: Facts, deck: Deck, columns: int, cap: Cap | None) -> None:
    sides, mend = [side.feet for side in facts.column], "check --column and --columns"
    area = _area(sides)
    inertia = area * min(sides) ** 2 / (12 if sides[1:] else 16)
    sway = 1 if facts.is_box and columns > 1 and facts.has_fixed_feet else 2
    for (left, right), height in zip(pairwise(facts.spans), facts.heights, strict=True):
        load = deck.weight * (left.feet + right.feet) / 2 + CONCRETE * math.prod(cap or (0,))
        load /= columns
        if (share := load / (144 * area * STRENGTH)) > _MOST_AXIAL:
            fault = f"the deck would load each to {share:.0%} of its strength, and 10% is usual"
            refuse("column", f"{fault}; {mend}")
        if height.feet < 1.5 * max(sides):
            refuse("height", f"{height} is under 1.5 times the column's size; check both")
        buckling = math.pi**2 * _CRACKED * 144 * MODULUS * inertia / (sway * height.feet) ** 2
        if load > buckling / 2 or height.feet > 20 * min(sides):
            refuse("height", f"columns of {height} would be too slender for this deck; {mend}")


def _bars(sides: list[float], era: Era) -> Bars:
    area = 0.6 if min(sides) < 30 else 1.0 if min(sides) < 47 else 1.56 if min(sides) < 78 else 2.25
    diameter, count = _diameter(area), STEEL_RATIO * _area(sides) / area
    cores = [side - 2 * _CLEAR_COVER for side in sides]
    counts, legs = [round(count)], []
    hoop_length = 4 / cores[0]  # in a unit of the core's area
    if sides[1:]:
        counts = [max(round(count / 2 * x / sum(cores)) + 1, 2) for x in cores]
        legs = [max(round(x / 14) + 1, 2) if era.hoop_ratio else 2 for x in reversed(cores)]
        hoop_length = legs[0] / cores[1] + legs[1] / cores[0]
    hoop, spacing = _HOOPS[0], 12.0
    if era.hoop_ratio:
        reach = hoop_length / era.hoop_ratio
        hoop = next((x for x in _HOOPS if x * reach >= _CLOSEST), _HOOPS[-1])
        spacing = min(max(round(4 * hoop * reach) / 4, _CLOSEST), _WIDEST)
    cover = _CLEAR_COVER + _diameter(hoop) + diameter / 2
    lap = era.lap * diameter if era.lap else None
    return Bars(area, tuple(counts), cover, lap, hoop, spacing, tuple(legs))


def _diameter(area: float) -> float:
    return math.sqrt(4 * area / math.pi)
