"""A deck's section, from its spans and width. Sizes are in feet, and weights in kips."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from quakespan.drafts.facts import Facts, refuse

CONCRETE = 0.150  # kip/ft3
MODULUS = 4000.0  # ksi
_STEEL, _STEEL_MODULUS = 0.490, 29_000.0
_SLAB, _SOFFIT, _WEB = 8 / 12, 6.5 / 12, 1.0
_BARRIERS, _SURFACING = 0.9, 0.035  # kip/ft, and kip/ft2
_YOUNG_OVER_SHEAR = 2.4


class Deck(NamedTuple):
    """As concrete: `area` has the weight of steel girders, and the inertias their stiffness."""

    depth: float
    girders: tuple[float, ...]
    """The offsets of the girders or webs."""
    area: float
    centroid: float
    inertia: float
    lateral_inertia: float
    torsion_constant: float
    added_weight: float

    @property
    def weight(self) -> float:
        """Of one foot."""
        return CONCRETE * self.area + self.added_weight


class _Piece(NamedTuple):
    area: float
    height: float
    """Of its centroid, over the soffit."""
    gyration: float
    """The square of its own radius, for bending up and down."""
    spread: float
    """The mean square of its offsets from the axis."""


def deck_of(facts: Facts) -> Deck:
    width, longest = facts.width.feet, max(span.feet for span in facts.spans)
    is_steel = facts.material == "steel"
    share = (0.04 if facts.is_box or is_steel else 0.05) + 0.005 * (not facts.is_continuous)
    depth = facts.depth.feet if facts.depth else max(share * longest, 3.0)
    if not 5 <= longest / depth <= 40:
        refuse(
            "depth", f"is 1/{longest / depth:.0f} of the longest span, and 1/25 is usual; check it"
        )
    count = max(math.ceil(width / (10 if facts.is_box else 8.5)), 2)
    girders = tuple(width * ((n + 0.5) / count - 0.5) for n in range(count))
    spread = sum(x**2 for x in girders) / count
    slab = _Piece(width * _SLAB, depth - _SLAB / 2, _SLAB**2 / 12, width**2 / 12)
    added = _BARRIERS + _SURFACING * width
    if facts.is_box:
        clear, wide = depth - _SLAB - _SOFFIT, 2 * girders[-1] + _WEB
        webs = _Piece(count * _WEB * clear, _SOFFIT + clear / 2, clear**2 / 12, spread)
        soffit = _Piece(wide * _SOFFIT, _SOFFIT / 2, _SOFFIT**2 / 12, wide**2 / 12)
        # Bredt's formula, on the outer cell.
        across, high = wide - _WEB, depth - (_SLAB + _SOFFIT) / 2
        torsion = 4 * (across * high) ** 2 / (across / _SLAB + across / _SOFFIT + 2 * high / _WEB)
        area = slab.area + webs.area + soffit.area
        return Deck(depth, girders, area, *_bending([slab, webs, soffit]), torsion, added)
    high = depth - _SLAB
    if is_steel:
        steel = (0.010 + 0.0002 * longest) * width / _STEEL  # 30 psf in a span of 100 ft
        heavy, stiff = steel * _STEEL / CONCRETE, steel * _STEEL_MODULUS / MODULUS
    else:
        heavy = stiff = count * min(1.15 * high, 5.5)  # about AASHTO's precast shapes
    beams = _Piece(stiff, high / 2, (0.16 if is_steel else 0.12) * high**2, spread)
    centroid, inertia, lateral = _bending([slab, beams])
    # An open deck resists twist mainly as its girders bend, here in half a sine wave.
    warping = _YOUNG_OVER_SHEAR * inertia * spread * (math.pi / longest) ** 2
    torsion = width * _SLAB**3 / 3 + warping
    return Deck(depth, girders, slab.area + heavy, centroid, inertia, lateral, torsion, added)


def _bending(pieces: Sequence[_Piece]) -> tuple[float, float, float]:
    """The centroid's height, and the inertias up and down and in plan."""
    centroid = sum(x.area * x.height for x in pieces) / sum(x.area for x in pieces)
    inertia = sum(x.area * (x.gyration + (x.height - centroid) ** 2) for x in pieces)
    return centroid, inertia, sum(x.area * x.spread for x in pieces)
