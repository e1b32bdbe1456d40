"""Where a bent or an abutment meets the ground, and whether its foundation fits there."""

from collections.abc import Mapping
from typing import NamedTuple

from quakespan.models.ground.foundations import Footing, Foundation, PileGroup
from quakespan.models.ground.profile import Site
from quakespan.models.sections import Section
from quakespan.schema import KeyFault

_ABOVE_GROUND = 0.5  # m that a base may be out by, as surveys are


class Support(NamedTuple):
    component: str
    x: float
    y: float
    """The foot of the pier, or the top of the ground at an abutment."""
    weight: float
    name: str | None
    foundation: Foundation | None


def check_support(support: Support, key: str, site: Site, sections: Mapping[str, Section]) -> None:
    ground, foundation, own = site.ground, support.foundation, f"foundations.{support.name}"
    if not (isinstance(foundation, Footing | PileGroup) or ground.carries_waves):
        return
    if not ground.layers:
        raise KeyFault(f"{own}.kind", "needs the soil; add [[ground.layers]], or give springs")
    surface, datum = site.profile(support.x).top, ground.deck_elevation
    where = f"at {key}, where the surface has the elevation {surface + datum:.4g} m"
    if surface > _ABOVE_GROUND:
        raise KeyFault("ground.surface", f"is above the deck {where}; check deck_elevation")
    if isinstance(foundation, PileGroup):
        size, tip = sections[foundation.section].breadth, support.y - foundation.length
        if min(surface, support.y) - tip < 2 * size:
            raise KeyFault(f"{own}.length", f"hardly reaches the soil {where}; lengthen the piles")
        if tip <= site.bedrock:
            raise KeyFault(f"{own}.length", f"reaches the bedrock at {key}; add a layer of rock")
        if len(foundation.rows) > 1 and (foundation.spacing or 0.0) < size:
            raise KeyFault(f"{own}.spacing", "is less than a pile's breadth; check the units")
        return
    base = support.y - (foundation.thickness if isinstance(foundation, Footing) else 0.0)
    if not site.bedrock < base <= surface + _ABOVE_GROUND:
        raise KeyFault(
            f"{key}.foundation",
            f"has its base at {base + datum:.4g} m, out of the soil {where}; use piles, or mend "
            "the column's height or ground.surface",
        )
