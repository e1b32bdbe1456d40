"""Reinforced concrete sections: rectangular or circular, solid or hollow."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.arrays import Floats
from quakespan.models.columns import fibers
from quakespan.models.columns.bars import Bars, in_a_ring, in_rows
from quakespan.models.columns.confinement import Hoops, Jacket, confined
from quakespan.models.columns.fibers import Layers
from quakespan.models.columns.materials import Concrete, Steel, check_density
from quakespan.models.core.model import Model
from quakespan.schema import KeyFault, Table, Whole
from quakespan.units import Area, Density, Length

MOST_FIBERS = 64
_GRID = 240  # small areas along each side, from which fibers are placed across the bridge
_CRACKED = 0.5  # of the uncracked stiffness in bending
BarCount = Annotated[Whole, Field(le=1000)]


class ConcreteSection(Table):
    """A confined core inside a cover. `cover` runs from the face to the centre of the bars."""

    cover: Length
    """From the face to the centre of the bars."""
    wall: Length | None = None
    """The thickness of a hollow section, with cover on both faces and bars on the outer."""
    bar_area: Area
    """Of one bar; with mixed sizes, of one of those that no other key is for."""
    core_concrete: Concrete | None = None
    """By default, the cover's concrete as the `hoops` confine it (Mander)."""
    hoops: Hoops | None = None
    """They also give the shear strength."""
    formulation: Literal["detailed", "flexural"] | None = None
    """Of a pier: by default detailed, unless `core_concrete` is given."""
    cover_concrete: Concrete
    """Unconfined."""
    steel: Steel
    """Of the bars."""
    density: Density = 2.4
    """Of the reinforced concrete."""
    fibers: Annotated[Whole, Field(ge=6, le=MOST_FIBERS)] = 10
    """Through the core's depth; those of the cover and the bars follow it."""

    @abstractmethod
    def outline(self, inset: float) -> Layers:
        """The solid shape, drawn `inset` inside the outer face."""

    @abstractmethod
    def inside(self, y: Floats, z: Floats) -> Floats:
        """How far each point lies inside the outer face."""

    @property
    @abstractmethod
    def layout(self) -> Bars: ...

    @property
    @abstractmethod
    def bar_areas(self) -> Floats:
        """Of each bar of the layout."""

    @abstractmethod
    def turned(self) -> Self:
        """As it bends across the bridge."""

    @property
    @abstractmethod
    def extent(self) -> float:
        """Along the bridge."""

    @property
    @abstractmethod
    def least_size(self) -> float: ...

    @property
    @abstractmethod
    def breadth(self) -> float:
        """Across the bridge."""

    @property
    @abstractmethod
    def perimeter(self) -> float: ...

    @property
    @abstractmethod
    def bars_on_a_face(self) -> float:
        """That the hoops' legs hold, where it bends along the bridge."""

    @property
    @abstractmethod
    def bar_spacing(self) -> float:
        """Of those bars."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        check_density(self.density)
        if self.wall is not None and 2 * self.wall >= self.least_size:
            raise KeyFault("wall", "leaves no hollow; make it thinner, or remove it if solid")
        if 2 * self.cover >= (self.wall or self.least_size):
            raise KeyFault("cover", 'leaves no core; a bare number is in m, so write "50 mm"')
        if self.core_concrete is None and self.hoops is None:
            raise KeyFault(
                "core_concrete", "is missing; give it, or the hoops that confine the core"
            )
        if self.formulation == "detailed" and (self.core_concrete or not self.hoops):
            raise KeyFault("formulation", "works the core out from hoops; remove core_concrete")
        if (share := self.steel_ratio) > 0.15:
            raise KeyFault("bar_area", f"makes {share:.0%} of the section steel; give one bar's")
        return self

    @property
    def is_round(self) -> bool:
        return isinstance(self, CircularSection)

    @property
    def steel_ratio(self) -> float:
        return self.steel_area / self.area

    @property
    def steel_area(self) -> float:
        return self.bar_area * float(np.sum(self.bar_areas / self.bar_area))

    @property
    def is_detailed(self) -> bool:
        return self.core_concrete is None and self.formulation != "flexural"

    @property
    def core(self) -> Concrete:
        """As given, or else the cover's concrete as the hoops confine it."""
        if self.core_concrete:
            return self.core_concrete
        assert self.hoops
        across = max(self.extent, self.breadth) - 2 * self.cover
        pressure = self.hoops.pressure(self.confined_width if self.wall else across)
        if self.hoops.legs_across and not (self.wall or self.is_round):
            sides = (self, self.turned())
            pressure = min(x.hoops.pressure(x.confined_width) for x in sides if x.hoops)
        steel = self.steel_area / self.core_area
        share = self.hoops.effectiveness(across if self.is_round else None, float(steel))
        return confined(self.cover_concrete, pressure, share, self.hoops.ultimate_strain)

    @property
    def confined_width(self) -> float:
        """Of the core, across the bridge; a hollow one's is that of its two walls."""
        return 2 * (self.wall - 2 * self.cover) if self.wall else self.breadth - 2 * self.cover

    def jacket_pressure(self, jacket: Jacket) -> float:
        return jacket.pressure(max(self.extent, self.breadth), self.is_round)

    def jacketed(self, jacket: Jacket) -> Self:
        """The cover is confined too. The core keeps its own law if that is the tougher."""
        held = confined(
            self.cover_concrete, self.jacket_pressure(jacket), 1.0, jacket.ultimate_strain
        )
        core = max(held, self.core, key=lambda each: each.crushing_strain)
        return self.model_copy(update={"core_concrete": core, "cover_concrete": held})

    def _core(self) -> Layers:
        inside = self.wall - self.cover if self.wall else self.least_size
        return self.outline(self.cover).without(self.outline(inside))

    def _gross(self) -> Layers:
        return self.outline(0).without(self.outline(self.wall or self.least_size))

    @property
    def area(self) -> float:
        return round(float(self._gross().areas.sum()), 10)

    @property
    def core_area(self) -> float:
        return float(self._core().areas.sum())

    @property
    def second_moment(self) -> float:
        offsets, areas = self._gross()
        return float(areas @ offsets**2)

    @property
    def shear_area(self) -> float:
        """Of a hollow section, only the two walls that lie along the load count."""
        return 0.8 * min(self.area, 2 * self.wall * self.extent if self.wall else math.inf)

    @property
    def footprint(self) -> float:
        return float(self.outline(0).areas.sum())

    @property
    def axial_rigidity(self) -> float:
        return self._rigidity(0)

    @property
    def cracked_rigidity(self) -> float:
        return _CRACKED * self._rigidity(2)

    @property
    def plastic_moment(self) -> float:
        """With no axial load: every bar yields, against a block of 0.85 of the strength."""
        core, cover, bars = self.regions(MOST_FIBERS)
        offsets = np.concatenate([core.offsets, cover.offsets, bars.offsets])
        pulls = np.append(np.zeros(offsets.size - bars.areas.size), bars.areas)
        pulls *= self.steel.yield_strength
        crushing = 0.85 * self.cover_concrete.strength * np.append(core.areas, cover.areas)
        order = np.argsort(-offsets)
        # What each fiber adds as the neutral axis passes it, until the forces balance.
        gains = np.append(crushing, 2 * pulls[crushing.size :])[order]
        passed = np.clip(pulls.sum() - (np.cumsum(gains) - gains), 0, gains)
        return float(passed @ offsets[order] - pulls @ offsets)

    def regions(self, count: int) -> tuple[Layers, Layers, Layers]:
        """The fibers of the core, the cover and the bars, with `count` in the core."""
        return _regions(self, count)

    def uncracked(self, model: Model, copies: int) -> int:
        """An elastic section, for where there is no moment."""
        axial, bending = self._rigidity(0), self._rigidity(2)
        return model.define("section", "Elastic", float(copies), axial, bending)

    def _rigidity(self, power: int) -> float:
        moduli = (self.core.modulus, self.cover_concrete.modulus, self.steel.modulus)
        parts = zip(self.regions(self.fibers), moduli, strict=True)
        return float(round(sum(float(x.areas @ x.offsets**power) * each for x, each in parts)))

    def member(self, model: Model, copies: float) -> int:
        """The section of a pile or a cap, whose damage is spread out and needs fewer fibers."""
        return self.build(model, self.steel.material(model), self.fibers * 3 // 5, copies)

    def build(self, model: Model, bars: int, count: int, copies: float, gauge: float = 1.0) -> int:
        """A fiber section for `copies` columns side by side, with bars of the material `bars`."""
        materials = (
            self.core.material(model, gauge),
            self.cover_concrete.material(model, gauge),
            bars,
        )
        return self.of_materials(model, materials, count, copies)

    def of_materials(
        self,
        model: Model,
        materials: tuple[int, int, int],
        count: int,
        copies: float,
        levers: Sequence[float] = (1.0,),
    ) -> int:
        """Of its core, cover and bars. `levers` multiply its moments, along and across."""
        regions = self.regions(count)
        if model.is_spatial:
            rows = _rows(self, count)
        else:
            rows = [[Layers(np.zeros(1), np.array([a])) for a in each.areas] for each in regions]
        placed = [
            (float(y) * levers[0], float(z) * levers[-1], float(area) * copies, material)
            for region, layers, material in zip(regions, rows, materials, strict=True)
            for y, layer in zip(region.offsets, layers, strict=True)
            for z, area in zip(*layer, strict=True)
        ]
        polar = sum(area * (y**2 + z**2) for y, z, area, _ in placed)
        return model.fiber_section(placed, round(self._torsion(polar) * self.core.modulus / 2.4))

    @property
    def torsion_constant(self) -> float:
        return self._torsion(self.second_moment + self.turned().second_moment)

    def _torsion(self, polar: float) -> float:
        """Saint-Venant's estimate for a compact shape, and a fifth of it once cracked."""
        compact = self.is_round or self.wall
        return 0.2 * (polar if compact else min(self.area**4 / (40 * polar), polar))

    def rim(self, inset: float, spatial: bool) -> list[tuple[float, ...]]:
        """The points, so far inside the face, where bending can strain it most."""
        along, across = (round(size / 2 - inset, 9) for size in (self.extent, self.breadth))
        if not spatial:
            return [(along,), (-along,)]
        if self.is_round:
            return [
                (round(y, 9), round(z, 9))
                for y, z in np.transpose(in_a_ring(2 * along, 0, 16)).tolist()
            ]
        return [(y, z) for y in (along, -along) for z in (across, -across)]

    def _spread(self, regions: tuple[Layers, Layers, Layers], count: int) -> list[list[Layers]]:
        middles = (np.arange(_GRID) + 0.5) / _GRID - 0.5
        y, z = (each.ravel() for each in np.meshgrid(middles * self.extent, middles * self.breadth))
        depth, wall = self.inside(y, z), self.wall or math.inf
        core = (self.cover <= depth) & (depth <= wall - self.cover)
        cover = (depth >= 0) & (depth <= wall) & ~core
        clouds = [
            (y[core], z[core], np.ones(core.sum())),
            (y[cover], z[cover], np.ones(cover.sum())),
            (*self.layout, self.bar_areas / self.bar_area),
        ]
        return [
            fibers.spread(region, *cloud, count)
            for region, cloud in zip(regions, clouds, strict=True)
        ]


@lru_cache(256)
def _regions(section: ConcreteSection, count: int) -> tuple[Layers, Layers, Layers]:
    core, bars = section._core(), fibers.merged(section.layout.along, section.bar_areas)
    return (
        fibers.condensed(core, count),
        fibers.condensed(section._gross().without(core), max(3, count * 3 // 5)),
        fibers.condensed(bars, max(3, count * 4 // 5)),
    )


@lru_cache(256)
def _rows(section: ConcreteSection, count: int) -> list[list[Layers]]:
    """They are slow to place, and the same at every hinge of like columns."""
    return section._spread(section.regions(count), max(count * 3 // 5, 3))


class RectangularSection(ConcreteSection):
    """`depth` lies along the bridge and `width` across it. Bars ring the outer face."""

    kind: Literal["rectangular"]
    depth: Length
    """Along the bridge."""
    width: Length
    """Across the bridge."""
    bars_along_width: Annotated[BarCount, Field(ge=2)]
    """On each face, with the corners."""
    bars_along_depth: Annotated[BarCount, Field(ge=2)]
    """On each face, with the corners."""
    corner_bar_area: Area | None = None
    """Of one corner bar, if they differ."""
    side_bar_area: Area | None = None
    """Of one bar between the corners of a face that lies along the bridge, if they differ."""

    @property
    def bar_areas(self) -> Floats:
        face = np.full(self.bars_along_width, self.bar_area)
        face[[0, -1]] = self.corner_bar_area or self.bar_area
        sides = np.full(2 * (self.bars_along_depth - 2), self.side_bar_area or self.bar_area)
        return np.concatenate([face, sides, face])

    @property
    def least_size(self) -> float:
        return min(self.depth, self.width)

    @property
    def breadth(self) -> float:
        return self.width

    @property
    def perimeter(self) -> float:
        return 2 * (self.depth + self.width)

    @property
    def bars_on_a_face(self) -> float:
        return self.bars_along_width

    @property
    def bar_spacing(self) -> float:
        return (self.width - 2 * self.cover) / (self.bars_along_width - 1)

    def outline(self, inset: float) -> Layers:
        return fibers.rectangle(self.depth - 2 * inset, self.width - 2 * inset)

    @property
    def layout(self) -> Bars:
        rows = (self.bars_along_depth, self.bars_along_width)
        return in_rows(self.depth, self.width, self.cover, *rows)

    def inside(self, y: Floats, z: Floats) -> Floats:
        return np.minimum(self.depth / 2 - np.abs(y), self.width / 2 - np.abs(z))

    def turned(self) -> Self:
        bars = {
            "bars_along_width": self.bars_along_depth,
            "bars_along_depth": self.bars_along_width,
            "bar_area": self.side_bar_area or self.bar_area,
            "side_bar_area": self.bar_area,
            "corner_bar_area": self.corner_bar_area or self.bar_area,
        }
        sizes = {"depth": self.width, "width": self.depth}
        return self.model_copy(update=sizes | bars | {"hoops": self.hoops and self.hoops.turned()})

    @property
    def extent(self) -> float:
        return self.depth


class Ring(Table):
    """More bars, evenly spaced: between those of the first ring, or inside it."""

    bars: Annotated[BarCount, Field(ge=4)]
    """In this ring."""
    bar_area: Area
    """Of one."""
    cover: Length | None = None
    """From the face to their centres; by default, the section's."""


class CircularSection(ConcreteSection):
    """A ring of evenly spaced bars."""

    kind: Literal["circular"]
    diameter: Length
    """Overall."""
    bars: Annotated[BarCount, Field(ge=4)]
    """In the ring."""
    second_ring: Ring | None = None
    """Bars of another size, or an inner cage."""

    @model_validator(mode="after")
    def _holds_its_rings(self) -> Self:
        if self.hoops and self.hoops.legs_across:
            raise KeyFault("hoops.legs_across", "is for a rectangular section; remove it")
        cover = self.second_ring and self.second_ring.cover
        if cover and not self.cover <= cover < (self.wall or self.diameter / 2):
            raise KeyFault("second_ring.cover", "must be at least cover, and inside the concrete")
        return self

    @property
    def bar_areas(self) -> Floats:
        rings = [x for x in (self, self.second_ring) if x]
        return np.repeat([x.bar_area for x in rings], [x.bars for x in rings])

    @property
    def least_size(self) -> float:
        return self.diameter

    @property
    def breadth(self) -> float:
        return self.diameter

    @property
    def perimeter(self) -> float:
        return math.pi * self.diameter

    @property
    def bars_on_a_face(self) -> float:
        """A ring in tension presses on each bar as two straight legs do on this many."""
        return self.bars / math.pi

    @property
    def bar_spacing(self) -> float:
        return math.pi * (self.diameter - 2 * self.cover) / self.bars

    def outline(self, inset: float) -> Layers:
        return fibers.circle(self.diameter - 2 * inset)

    @property
    def layout(self) -> Bars:
        first, more = in_a_ring(self.diameter, self.cover, self.bars), self.second_ring
        if more is None:
            return first
        second = in_a_ring(self.diameter, more.cover or self.cover, more.bars, staggered=True)
        return Bars(*np.hstack([first, second]))

    def inside(self, y: Floats, z: Floats) -> Floats:
        return self.diameter / 2 - np.hypot(y, z)

    def turned(self) -> Self:
        return self

    @property
    def extent(self) -> float:
        return self.diameter
