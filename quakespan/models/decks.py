"""The superstructure: an elastic beam, or a prestressed box girder of fibers."""

import math
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.models import fibers
from quakespan.models.materials import Concrete, Modulus, Steel, Strength, check_density
from quakespan.models.model import Model
from quakespan.models.responses import Edp, ElementValue, Peak, Signal
from quakespan.schema import KeyFault, Table
from quakespan.units import (
    GRAVITY,
    Area,
    Clearance,
    Density,
    Length,
    LineLoad,
    PositiveFraction,
    SecondMoment,
)

MOST_SPANS, MOST_ELEMENTS = 200, 2000
_POISSON = 0.2


class Station(Table):
    """The girder at `x` from the left abutment. It varies linearly from one to the next."""

    x: Clearance
    """From the left abutment."""
    depth: Length
    """Overall."""
    top_tendons: Area
    """Their area in the top slab."""
    bottom_tendons: Area
    """Their area in the bottom slab."""


class BoxGirder(Table):
    """One cell. `prestress` is the tendons' stress before the concrete shortens under it."""

    stations: Annotated[tuple[Station, ...], Field(min_length=1, max_length=500)]
    """From left to right."""
    top_width: Length
    """Of the top slab."""
    top_thickness: Length
    """Of the top slab."""
    bottom_width: Length
    """Of the bottom slab."""
    bottom_thickness: Length
    """Of the bottom slab."""
    web_thickness: Length
    """Of each of the two webs."""
    concrete: Concrete
    """Of the girder."""
    steel: Steel
    """Its bars."""
    steel_ratio: Annotated[PositiveFraction, Field(le=0.1)] = 0.005
    """Of the bars, in the slabs."""
    tendon: Steel
    """The tendons' steel."""
    prestress: Strength
    """The tendons' stress before the concrete shortens under it."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if any(after.x <= before.x for before, after in pairwise(self.stations)):
            raise KeyFault("stations", "must run from left to right")
        if min(x.depth for x in self.stations) <= self.top_thickness + self.bottom_thickness:
            raise KeyFault("top_thickness", "and the bottom slab leave no web; check the units")
        if 2 * self.web_thickness >= self.bottom_width:
            raise KeyFault("web_thickness", "leaves no hollow; give one web's, and check the units")
        if self.prestress >= self.tendon.yield_strength:
            raise KeyFault("prestress", "must be less than the tendon's yield_strength")
        return self

    def _at(self, x: float, key: str) -> float:
        places, values = zip(*((each.x, getattr(each, key)) for each in self.stations), strict=True)
        return round(float(np.interp(x, places, values)), 6)

    def area(self, x: float) -> float:
        web = self._at(x, "depth") - self.top_thickness - self.bottom_thickness
        slabs = self.top_width * self.top_thickness + self.bottom_width * self.bottom_thickness
        return slabs + 2 * self.web_thickness * web

    def section(self, model: Model, x: float) -> int:
        """Levels are from the soffit; OpenSees finds the centroid."""
        depth, apart = self._at(x, "depth"), (self.bottom_width - self.web_thickness) / 2
        top, bottom = depth - self.top_thickness / 2, self.bottom_thickness / 2
        concrete, bars = self.concrete.material(model), self.steel.material(model)
        stretch = self.prestress / self.tendon.modulus
        tendon = model.material("InitStrainMaterial", self.tendon.material(model), stretch)
        placed = []
        for level, width, thickness, tendons in (
            (top, self.top_width, self.top_thickness, self._at(x, "top_tendons")),
            (bottom, self.bottom_width, self.bottom_thickness, self._at(x, "bottom_tendons")),
        ):
            slab = fibers.condensed(fibers.rectangle(width, thickness), 3)
            placed += [(level, z, area, concrete) for z, area in zip(*slab, strict=True)]
            for z in (-apart, apart):
                mild = self.steel_ratio * width * thickness / 2
                placed += [(level, z, tendons / 2, tendon), (level, z, mild, bars)]
        clear = depth - self.top_thickness - self.bottom_thickness
        web = fibers.condensed(fibers.rectangle(clear, self.web_thickness), 3)
        for offset, area in zip(*web, strict=True):
            level = self.bottom_thickness + clear / 2 + offset
            placed += [(level, z, area, concrete) for z in (-apart, apart)]
        walls = 2 * (top - bottom) / self.web_thickness
        walls += 2 * apart * (1 / self.top_thickness + 1 / self.bottom_thickness)
        torsion = 4 * (2 * apart * (top - bottom)) ** 2 / walls  # Bredt
        rounded = [(round(float(y), 6), float(z), round(float(a), 8), m) for y, z, a, m in placed]
        return model.fiber_section(
            rounded, round(torsion * self.concrete.modulus / (2 + 2 * _POISSON))
        )


class Deck(Table):
    """Its mass is lumped at the ends of its elements: by default, one a span."""

    spans: Annotated[tuple[Length, ...], Field(min_length=1, max_length=MOST_SPANS)]
    """Lengths from left to right."""
    area: Area | None = None
    """Of an elastic deck. Needed without a `girder`, as are `inertia` and `modulus`."""
    inertia: SecondMoment | None = None
    """For bending up and down."""
    modulus: Modulus | None = None
    """Young's modulus."""
    lateral_inertia: SecondMoment | None = None
    """For bending in plan. Needed by an elastic deck in three dimensions."""
    torsion_constant: SecondMoment | None = None
    """Needed by an elastic deck in three dimensions."""
    width: Length | None = None
    """Between the corners that a skewed deck rests on."""
    girder: BoxGirder | None = None
    """A prestressed box in fibers, in place of an elastic deck."""
    element_length: Length | None = None
    """The longest element."""
    density: Density = 2.4
    """Of its material."""
    added_weight: LineLoad = 0.0
    """Surfacing, barriers and the like."""

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        check_density(self.density)
        for key in ("area", "inertia", "modulus"):
            if (getattr(self, key) is None) != (self.girder is not None):
                fault = (
                    "is not used beside deck.girder; remove it"
                    if self.girder
                    else "is missing; add it"
                )
                raise KeyFault(key, fault)
        if self.girder and self.element_length is None:
            raise KeyFault("element_length", "is missing; a girder of fibers needs it")
        if sum(self.spans) > MOST_ELEMENTS * (self.element_length or math.inf):
            raise KeyFault("element_length", f"makes over {MOST_ELEMENTS:,} elements; raise it")
        return self

    def pieces(self, index: int) -> list[tuple[float, float, float]]:
        """Each element of a span: where it starts and ends, and half of its mass."""
        start, span = sum(self.spans[:index]), self.spans[index]
        count = max(round(span / (self.element_length or span)), 1)
        found = []
        for left, right in pairwise(np.linspace(start, start + span, count + 1).tolist()):
            area = self.girder.area((left + right) / 2) if self.girder else self.area or 0.0
            per_length = self.density * area + self.added_weight / GRAVITY
            found.append((left, right, per_length * (span / count) / 2))
        return found

    def half_mass(self, index: int) -> float:
        return sum(half for *_, half in self.pieces(index))

    def build_span(self, model: Model, index: int, start: int, end: int) -> None:
        pieces = self.pieces(index)
        nodes = [start, *(model.node(left, 0.0) for left, *_ in pieces[1:]), end]
        for place, (ends, (left, right, half)) in enumerate(
            zip(pairwise(nodes), pieces, strict=True)
        ):
            element = self._element(model, *ends, (left + right) / 2)
            for node in ends:
                model.add_mass(node, half)
            if self.girder and place == len(pieces) // 2:
                bending = Signal(
                    ((ElementValue(element, ("section", "1", "deformation"), 1), 1.0),)
                )
                model.edps.append(Edp("girder_curvature", str(index + 1), "1/m", bending, Peak()))
        model.deck_nodes += [node for node in (start, end) if node not in model.deck_nodes]

    def _element(self, model: Model, start: int, end: int, x: float) -> int:
        if self.girder:
            return model.fiber_beam("deck", start, end, self.girder.section(model, x))
        area, modulus, inertia = (each or 0.0 for each in (self.area, self.modulus, self.inertia))
        others = (self.torsion_constant or 0.0, self.lateral_inertia or 0.0)
        return model.elastic_beam("deck", start, end, (area, modulus, inertia), others)
