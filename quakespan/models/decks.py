"""The superstructure: an elastic beam, or a prestressed box girder of fibers."""

import math
from itertools import accumulate, pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.models.columns import fibers
from quakespan.models.columns.materials import Concrete, Modulus, Steel, Strength, check_density
from quakespan.models.connections.joints import Hinge
from quakespan.models.core.model import Model
from quakespan.schema import KeyFault, Switch, Table, Whole, one_or_more
from quakespan.units import (
    GRAVITY,
    Area,
    Clearance,
    Density,
    Displacement,
    Length,
    LineLoad,
    Number,
    PositiveFraction,
    SecondMoment,
)

MOST_SPANS, MOST_ELEMENTS = 200, 2000
_POISSON = 0.2
_Placed = tuple[float, float, float, Literal["concrete", "steel", "tendon"]]
"""A fiber's level above the soffit, its offset across, its area and its material."""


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

    def bending(self, x: float) -> tuple[float, float]:
        """Its uncracked rigidity, and the sagging curvature that its prestress gives it."""
        levels, _, areas, parts = map(np.array, zip(*self._fibers(x), strict=True))
        rigidities = areas * [getattr(self, part).modulus for part in parts]
        levels = levels - np.average(levels, weights=rigidities)
        rigidity = float(rigidities @ levels**2)
        return rigidity, self.prestress * float(
            (areas * levels)[parts == "tendon"].sum()
        ) / rigidity

    def centroid(self, x: float) -> float:
        """Above its soffit."""
        levels, _, areas, _ = zip(*self._fibers(x), strict=True)
        return round(float(np.average(levels, weights=areas)), 4)

    def gyration(self, x: float) -> tuple[float, float]:
        """The squares of its radii of gyration: across, and up and down."""
        levels, offsets, areas, _ = zip(*self._fibers(x), strict=True)
        across, up = np.cov([offsets, levels], aweights=areas, bias=True).diagonal().tolist()
        return across, up

    def section(self, model: Model, x: float) -> int:
        """OpenSees finds the centroid."""
        laws = {"concrete": self.concrete.material(model), "steel": self.steel.material(model)}
        stretch = self.prestress / self.tendon.modulus
        laws["tendon"] = model.material("InitStrainMaterial", self.tendon.material(model), stretch)
        return model.fiber_section(
            [(y, z, area, laws[part]) for y, z, area, part in self._fibers(x)], self.torsion(x)
        )

    def torsion(self, x: float) -> float:
        """Its uncracked rigidity."""
        high = self._at(x, "depth") - (self.top_thickness + self.bottom_thickness) / 2
        wide = self.bottom_width - self.web_thickness
        walls = 2 * high / self.web_thickness
        walls += wide * (1 / self.top_thickness + 1 / self.bottom_thickness)
        torsion = 4 * (wide * high) ** 2 / walls  # Bredt
        return round(torsion * self.concrete.modulus / (2 + 2 * _POISSON))

    def _fibers(self, x: float) -> list[_Placed]:
        depth, apart = self._at(x, "depth"), (self.bottom_width - self.web_thickness) / 2
        top, bottom = depth - self.top_thickness / 2, self.bottom_thickness / 2
        placed: list[_Placed] = []
        for level, width, thickness, tendons in (
            (top, self.top_width, self.top_thickness, self._at(x, "top_tendons")),
            (bottom, self.bottom_width, self.bottom_thickness, self._at(x, "bottom_tendons")),
        ):
            slab = fibers.condensed(fibers.rectangle(width, thickness), 3)
            placed += [(level, z, area, "concrete") for z, area in zip(*slab, strict=True)]
            for z in (-apart, apart):
                mild = self.steel_ratio * width * thickness / 2
                placed += [(level, z, tendons / 2, "tendon"), (level, z, mild, "steel")]
        clear = depth - self.top_thickness - self.bottom_thickness
        web = fibers.condensed(fibers.rectangle(clear, self.web_thickness), 3)
        for offset, area in zip(*web, strict=True):
            level = self.bottom_thickness + clear / 2 + offset
            placed += [(level, z, area, "concrete") for z in (-apart, apart)]
        return [(round(float(y), 6), float(z), round(float(a), 8), m) for y, z, a, m in placed]


class Deck(Table):
    """Its mass is lumped at the ends of its elements."""

    spans: Annotated[tuple[Length, ...], Field(min_length=1, max_length=MOST_SPANS)]
    """Lengths from left to right, along the axis and on the level."""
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
    """Square to the axis. It spreads the mass, and gives the corners that strike."""
    depth: Annotated[Length, Field(le=30)] | None = None
    """Overall. With it, bearings and columns meet the deck at its soffit."""
    centroid: Length | None = None
    """Its height above the soffit; by default, half of the `depth`."""
    radius: Annotated[tuple[Displacement, ...], one_or_more(Displacement)] = ()
    """In plan: one, or one a span. Positive turns left, negative right, and 0 is straight."""
    grade: Annotated[Number, Field(ge=-0.15, le=0.15)] = 0.0
    """Its rise over its run, from left to right."""
    hinges: Annotated[tuple[Hinge, ...], Field(max_length=MOST_SPANS)] = ()
    """In-span hinges, from left to right."""
    girder: BoxGirder | None = None
    """A prestressed box in fibers, in place of an elastic deck."""
    element_length: Length | None = None
    """By default a span is ten elements; or one, in a plane model on bearings alone."""
    elements: Annotated[Whole, Field(ge=1, le=100)] | None = None
    """In each span, in place of that."""
    rotary_inertia: Switch = True
    """Whether its width gives it inertia in roll and in plan. Without, it is a line of masses."""
    dead_load: Literal["spread", "lumped"] | None = None
    """`"lumped"` puts its weight at the nodes, so one element gives half to each support."""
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
        if self.elements and self.element_length:
            raise KeyFault("elements", "and element_length are both given; keep one")
        if len(self.spans) * (self.elements or 1) > MOST_ELEMENTS:
            raise KeyFault("elements", f"makes over {MOST_ELEMENTS:,} elements; lower it")
        if self.girder and not (self.element_length or self.elements):
            raise KeyFault("element_length", "is missing; a girder of fibers needs it")
        if sum(self.spans) > MOST_ELEMENTS * (self.element_length or math.inf):
            raise KeyFault("element_length", f"makes over {MOST_ELEMENTS:,} elements; raise it")
        return self

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if self.centroid and self.centroid >= (self.depth or 30.0):
            raise KeyFault("centroid", "must be under the depth; check both units")
        if len(self.radius) not in (0, 1, len(self.spans)):
            raise KeyFault("radius", f"needs one value, or {len(self.spans)}: one for each span")
        if any(0 < abs(each) < max(self.width or 0.0, 10.0) for each in self.radius):
            raise KeyFault("radius", "is under the deck's width, or 10 m; a bare number is in m")
        turns = np.cumsum(
            [0, *(x / r if r else 0 for x, r in zip(self.spans, self.radii, strict=True))]
        )
        if np.ptp(turns) > 1.5 * math.pi:
            raise KeyFault("radius", "turns the bridge through over 270 degrees; check its unit")
        supports = self.stations
        for index, hinge in enumerate(self.hinges):
            if hinge.at >= supports[-1] or min(abs(hinge.at - x) for x in supports) < 0.5:
                raise KeyFault(
                    f"hinges[{index}].at",
                    'must lie in a span, 0.5 m or more from its ends; at a bent, use "expansion"',
                )
            if index and hinge.at < self.hinges[index - 1].at + 1:
                raise KeyFault(f"hinges[{index}].at", "must be 1 m or more past the one before")
        return self

    @property
    def stations(self) -> list[float]:
        """Of the supports."""
        return [0.0, *accumulate(self.spans)]

    @property
    def radii(self) -> tuple[float, ...]:
        return self.radius if len(self.radius) > 1 else (self.radius or (0.0,)) * len(self.spans)

    @property
    def soffit(self) -> float:
        """Under the centroid; 0 where the file gives the deck no depth."""
        return self.centroid or (self.depth or 0.0) / 2

    def mass_per_length(self, x: float) -> float:
        area = self.girder.area(x) if self.girder else self.area or 0.0
        return self.density * area + self.added_weight / GRAVITY

    def bending(self, x: float) -> tuple[float, float]:
        """Its rigidity, and the sagging curvature that its prestress gives it."""
        if self.girder:
            return self.girder.bending(x)
        return (self.modulus or 0.0) * (self.inertia or 0.0), 0.0

    def torsion(self, x: float) -> float:
        """Its rigidity."""
        if self.girder:
            return self.girder.torsion(x)
        return (self.modulus or 0.0) / (2 + 2 * _POISSON) * (self.torsion_constant or 0.0)

    def gyration(self, x: float) -> tuple[float, float]:
        """The squares of its mass's radii of gyration: across, and up and down.

        An elastic deck is a thin slab. With no `width`, it is the slab that has its area and its
        `lateral_inertia`; but no wider than a span is long, as that may stand for a rigid deck.
        """
        if self.girder:
            return self.girder.gyration(x)
        if self.width:
            return self.width**2 / 12, 0.0
        assert self.lateral_inertia and self.area
        return min(self.lateral_inertia / self.area, max(self.spans) ** 2 / 12), 0.0
