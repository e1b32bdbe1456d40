"""Sections: reinforced concrete, rectangular or circular and solid or hollow; or elastic."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.arrays import Floats
from quakespan.models import fibers
from quakespan.models.fibers import Layers
from quakespan.models.materials import Concrete, Modulus, Steel
from quakespan.models.model import Model
from quakespan.schema import KeyFault, Table, Whole
from quakespan.units import Area, Density, Length, Moment, SecondMoment

MOST_FIBERS = 64
_CRACKED = 0.5  # of the uncracked stiffness in bending
BarCount = Annotated[Whole, Field(le=1000)]


def check_density(density: float) -> float:
    if not 0.1 <= density <= 25:
        raise KeyFault("density", 'is implausible: a bare number is in t/m3; write "2400 kg/m^3"')
    return density


class ConcreteSection(Table):
    """A confined core inside a cover. `cover` runs from the face to the centre of the bars."""

    cover: Length
    wall: Length | None = None
    bar_area: Area
    core_concrete: Concrete
    cover_concrete: Concrete
    steel: Steel
    density: Density = 2.4
    fibers: Annotated[Whole, Field(ge=6, le=MOST_FIBERS)] = 10

    @abstractmethod
    def outline(self, inset: float) -> Layers:
        """The solid shape, drawn `inset` inside the outer face."""

    @abstractmethod
    def bar_offsets(self) -> Floats: ...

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

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        check_density(self.density)
        if self.wall is not None and 2 * self.wall >= self.least_size:
            raise KeyFault("wall", "leaves no hollow; make it thinner, or remove it if solid")
        if 2 * self.cover >= (self.wall or self.least_size):
            raise KeyFault("cover", 'leaves no core; a bare number is in m, so write "50 mm"')
        share = self.bar_area * self.bar_offsets().size / self.area
        if share > 0.15:
            raise KeyFault("bar_area", f"makes {share:.0%} of the section steel; give one bar's")
        return self

    def _gross(self) -> Layers:
        return self.outline(0).without(self.outline(self.wall or self.least_size))

    @property
    def area(self) -> float:
        return round(float(self._gross().areas.sum()), 10)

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
        inside = self.wall - self.cover if self.wall else self.least_size
        core = self.outline(self.cover).without(self.outline(inside))
        bars = fibers.merged(self.bar_offsets(), self.bar_area)
        return (
            fibers.condensed(core, count),
            fibers.condensed(self._gross().without(core), max(3, count * 3 // 5)),
            fibers.condensed(bars, max(3, count * 4 // 5)),
        )

    def uncracked(self, model: Model, copies: int) -> int:
        """An elastic section, for where there is no moment."""
        axial, bending = self._rigidity(0), self._rigidity(2)
        return model.define("section", "Elastic", float(copies), axial, bending)

    def _rigidity(self, power: int) -> float:
        moduli = (self.core_concrete.modulus, self.cover_concrete.modulus, self.steel.modulus)
        parts = zip(self.regions(self.fibers), moduli, strict=True)
        return float(round(sum(float(x.areas @ x.offsets**power) * each for x, each in parts)))

    def member(self, model: Model, copies: float) -> int:
        """The section of a pile or a cap, whose damage is spread out and needs fewer fibers."""
        return self.build(model, self.steel.material(model), self.fibers * 3 // 5, copies)

    def build(self, model: Model, bars: int, count: int, copies: float, gauge: float = 1.0) -> int:
        """A fiber section for `copies` columns side by side, with bars of the material `bars`."""
        materials = (
            self.core_concrete.material(model, gauge),
            self.cover_concrete.material(model, gauge),
            bars,
        )
        return model.fiber_section(
            tuple(
                (float(offset), float(area) * copies, material)
                for region, material in zip(self.regions(count), materials, strict=True)
                for offset, area in zip(*region, strict=True)
            )
        )


class RectangularSection(ConcreteSection):
    """`depth` lies along the bridge and `width` across it. Bars ring the outer face."""

    kind: Literal["rectangular"]
    depth: Length
    width: Length
    bars_along_width: Annotated[BarCount, Field(ge=2)]
    bars_along_depth: Annotated[BarCount, Field(ge=2)]

    @property
    def least_size(self) -> float:
        return min(self.depth, self.width)

    @property
    def breadth(self) -> float:
        return self.width

    @property
    def perimeter(self) -> float:
        return 2 * (self.depth + self.width)

    def outline(self, inset: float) -> Layers:
        return fibers.rectangle(self.depth - 2 * inset, self.width - 2 * inset)

    def bar_offsets(self) -> Floats:
        reach = self.depth / 2 - self.cover
        rows = np.linspace(-reach, reach, self.bars_along_depth)
        counts = [self.bars_along_width, *[2] * (rows.size - 2), self.bars_along_width]
        return np.repeat(rows, counts)


class CircularSection(ConcreteSection):
    """One ring of evenly spaced bars."""

    kind: Literal["circular"]
    diameter: Length
    bars: Annotated[BarCount, Field(ge=4)]

    @property
    def least_size(self) -> float:
        return self.diameter

    @property
    def breadth(self) -> float:
        return self.diameter

    @property
    def perimeter(self) -> float:
        return math.pi * self.diameter

    def outline(self, inset: float) -> Layers:
        return fibers.circle(self.diameter - 2 * inset)

    def bar_offsets(self) -> Floats:
        angles = 2 * np.pi * np.arange(self.bars) / self.bars
        return (self.diameter / 2 - self.cover) * np.cos(angles)


class ElasticSection(Table):
    """For a pile or a cap that is not to yield. The soil meets it as a circle of `breadth`."""

    kind: Literal["elastic"]
    breadth: Length
    area: Area
    inertia: SecondMoment
    modulus: Modulus
    density: Density = 2.4
    moment_capacity: Moment | None = None

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        check_density(self.density)
        return self

    @property
    def perimeter(self) -> float:
        return math.pi * self.breadth

    @property
    def footprint(self) -> float:
        return math.pi * self.breadth**2 / 4

    @property
    def axial_rigidity(self) -> float:
        return self.modulus * self.area

    @property
    def cracked_rigidity(self) -> float:
        return self.modulus * self.inertia

    @property
    def plastic_moment(self) -> float:
        return self.moment_capacity or math.inf

    def member(self, model: Model, copies: float) -> int:
        return model.define("section", "Elastic", self.modulus * copies, self.area, self.inertia)


Section = Annotated[
    RectangularSection | CircularSection | ElasticSection, Field(discriminator="kind")
]
