"""Reinforced concrete sections: rectangular or circular, solid or hollow."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.arrays import Floats
from quakespan.models import fibers
from quakespan.models.fibers import Layers
from quakespan.models.materials import Concrete, Steel
from quakespan.models.model import Model
from quakespan.schema import KeyFault, Table, Whole
from quakespan.units import Area, Density, Length

MOST_FIBERS = 64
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
        moduli = (self.core_concrete.modulus, self.cover_concrete.modulus, self.steel.modulus)
        parts = list(zip(self.regions(self.fibers), moduli, strict=True))
        axial, bending = (
            round(sum(float(x.areas @ x.offsets**power) * modulus for x, modulus in parts))
            for power in (0, 2)
        )
        return model.define("section", "Elastic", float(copies), float(axial), float(bending))

    def build(self, model: Model, bars: int, count: int, copies: int, gauge: float = 1.0) -> int:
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

    def outline(self, inset: float) -> Layers:
        return fibers.circle(self.diameter - 2 * inset)

    def bar_offsets(self) -> Floats:
        angles = 2 * np.pi * np.arange(self.bars) / self.bars
        return (self.diameter / 2 - self.cover) * np.cos(angles)


Section = Annotated[RectangularSection | CircularSection, Field(discriminator="kind")]
