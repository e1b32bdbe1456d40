"""Stands the supports of a bridge on the kind of ground that its file asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from quakespan.models.commands import Argument, Command
from quakespan.models.ground import gauges, impedances, mesh, pile_springs
from quakespan.models.ground.body import Block, SoilBody
from quakespan.models.ground.caissons import CaissonSoil
from quakespan.models.ground.foundations import (
    Caisson,
    Footing,
    Foundation,
    GivenSprings,
    PileGroup,
)
from quakespan.models.ground.impedances import Impedance
from quakespan.models.ground.pile_springs import PileSoil
from quakespan.models.ground.piles import Piles
from quakespan.models.ground.profile import Site
from quakespan.models.ground.soils import Sand
from quakespan.models.ground.supports import Support
from quakespan.models.member_sections import Section
from quakespan.models.model import Model
from quakespan.models.responses import PITCH, ROLL, ROTATION, YAW, X, Y, Z
from quakespan.schema import under
from quakespan.units import GRAVITY

_RIGID = 1e9  # kN/m, and kN m per radian times a hundred
# Symmetric. OpenSees reads an option only if another word follows its value.
SPARSE = ("Mumps", "-matrixType", 2, "-")
_LIQUEFIES_FROM = 0.06  # of a sand's contraction; a denser sand's springs keep their strength


@dataclass
class Lumped:
    """Springs and dashpots to a ground that moves as one. The other kinds refine this one."""

    model: Model
    site: Site
    sections: Mapping[str, Section]
    watches_piles: bool = False
    bases: list[int] = field(default_factory=list)

    def prepare(self, supports: Sequence[Support]) -> None:
        """Build the soil, before any of the bridge."""

    def base(self, support: Support) -> int | None:
        """The node that a support stands on; None where it is fixed."""
        base = self._base(support)
        self.bases += [base] if base else []
        return base

    def back(self, support: Support, base: int, backfill: int) -> None:
        """The fill behind an abutment, as a spring."""
        self.tie(support, support.y, base, {X: backfill})

    def _base(self, support: Support) -> int | None:
        foundation = support.foundation
        with under(f"foundations.{support.name}"):
            if isinstance(foundation, PileGroup):
                return self._on_piles(support, self._piles(support, foundation))
            if isinstance(foundation, Footing):
                return self._on_footing(support, foundation)
            if isinstance(foundation, Caisson):
                return self._on_caisson(support, foundation)
        if foundation is None:
            if self.model.subsoil is None:
                return None
            foundation = GivenSprings(kind="springs")
        springs = Impedance(foundation.horizontal, foundation.vertical, foundation.rocking)
        sway, rocking = foundation.transverse, foundation.transverse_rocking
        across = Impedance(sway or springs.horizontal, None, rocking or springs.rocking)
        return self._on_springs(support, [springs, across], foundation.mass)

    def tie(self, support: Support, y: float, node: int, materials: Mapping[int, int]) -> None:
        """Springs, by their directions, from a node to the ground at the level `y`."""
        self._spring(self.model.anchor(*self.model.nodes[node]), node, materials)

    def _piles(self, support: Support, group: PileGroup) -> Piles:
        cap = self.sections[group.cap.section] if group.cap else None
        return Piles(
            group, self.sections[group.section], cap, support.component * self.watches_piles
        )

    def _on_piles(self, support: Support, piles: Piles) -> int:
        soil = PileSoil(support.profile(self.site), piles.section)
        groups = (piles.group, piles.group.turned())[: self.model.dimensions - 1]
        springs = [impedances.of_piles(each, soil, support.y) for each in groups]
        return self._on_springs(support, springs, piles.cap_mass)

    def _on_footing(self, support: Support, footing: Footing) -> int:
        where = (support.profile(self.site), support.y, support.weight)
        springs = [impedances.of_footing(each, *where) for each in (footing, footing.turned())]
        return self._on_springs(support, springs, footing.mass)

    def _on_caisson(self, support: Support, caisson: Caisson) -> int:
        model, shaft = self.model, self._piles(support, caisson.as_pile())
        soil = CaissonSoil(caisson, shaft.section, support.profile(self.site), support.y)
        base, sides = model.node(support.x, support.y), soil.sides()
        *nodes, foot = shaft.line(model, base, [*(y for y, _ in sides), soil.bottom])
        for node, (y, spring) in zip(nodes, sides, strict=True):
            self.tie(support, y, node, {X: spring.material(model)})
        own = GRAVITY * shaft.section.density * shaft.section.area * caisson.length
        self.tie(
            support, soil.bottom, foot, {X: soil.friction(support.weight + own).material(model)}
        )
        for offset, strip in soil.base():
            node = model.node(support.x + offset, soil.bottom)
            model.stiff_link("foundation", foot, node)
            self.tie(support, soil.bottom, node, {Y: strip.material(model, -1)})
        return base

    def _on_springs(self, support: Support, springs: Sequence[Impedance], mass: float) -> int:
        """`springs` are those along the bridge, and then those across it."""
        model, along = self.model, springs[0]
        base = held = model.node(support.x, support.y)
        model.add_mass(base, mass, buried=True)
        if along.depth:
            held = model.node(support.x, support.y - along.depth)
            model.stiff_link("foundation", base, held)
        laws = {X: along.horizontal, Y: along.vertical, ROTATION: along.rocking}
        if model.is_spatial:
            across = springs[1]
            laws |= {Z: across.horizontal, ROLL: across.rocking, YAW: None, PITCH: along.rocking}
        materials = {x: law.material(model) if law else self._rigid(x) for x, law in laws.items()}
        self.tie(support, support.y - along.depth, held, materials)
        return base

    def _rigid(self, direction: int) -> int:
        turns = direction in self.model.rotations
        return self.model.material("Elastic", _RIGID * (100 if turns else 1))

    def _spring(self, start: int, end: int, materials: Mapping[int, int]) -> None:
        laws: tuple[Argument, ...] = ("-mat", *materials.values(), "-dir", *materials)
        element = self.model.tag("element")
        self.model.add("element", "zeroLength", element, start, end, *laws)

    def _tie_to_soil(self, soil: int, node: int, materials: Mapping[int, int]) -> None:
        """Soil has settled before the bridge is built, and its nodes cannot turn.

        A constraint would hand that settlement on to the bridge. A spring starts from where its
        nodes are, but joins only nodes of one kind: so it ends on a plain copy of the bridge's.
        """
        model = self.model
        assert model.subsoil
        copy = model.node_tag(model.nodes[node][0])
        model.add("node", copy, *model.subsoil.nodes[soil], "-ndf", 2)
        model.add("equalDOF", node, copy, X, Y)
        self._spring(soil, copy, {x: law for x, law in materials.items() if x != ROTATION})
        if ROTATION in materials:
            self._spring(model.anchor(*model.nodes[node]), node, {ROTATION: materials[ROTATION]})


class Springs(Lumped):
    """Piles on p-y, t-z and q-z springs."""

    def _on_piles(self, support: Support, piles: Piles) -> int:
        model, profile = self.model, support.profile(self.site)
        soil, levels = (
            PileSoil(profile, piles.section),
            piles.levels_in_soil(support.y, profile.top),
        )
        edges = [levels[0], *(sum(pair) / 2 for pair in pairwise(levels)), levels[-1]]
        shading, springs = piles.group.shading(piles.section), []
        for y, (top, bottom) in zip(levels, pairwise(edges), strict=True):
            middle, length = (top + bottom) / 2, (top - bottom) * piles.copies
            law = soil.lateral(middle) * shading
            lateral = pile_springs.lateral_material(
                model,
                law * length,
                soil.radiation(middle, law) * length,
                self._sand(support, middle),
            )
            tip = soil.tip(y) * piles.copies if y == levels[-1] else None
            axial = pile_springs.axial_material(model, soil.shaft(middle) * length, tip)
            springs.append({X: lateral, Y: axial})
        base, heads = piles.cap(model, support.x, support.y)
        for head in heads:
            for y, node, laws in zip(levels, piles.line(model, head, levels), springs, strict=True):
                self.tie(support, y, node, laws)
        return base

    def _sand(self, support: Support, y: float) -> int | None:
        """The element of liquefiable sand that a spring follows, if any."""
        return None


class FreeField(Springs):
    """The springs end on a column of nonlinear soil under each support."""

    def prepare(self, supports: Sequence[Support]) -> None:
        body, frequency = SoilBody(self.model, self.site), self.site.ground.highest_frequency
        self._columns: dict[str, Block] = {}
        for support in supports:
            profile, wanted = support.profile(self.site), []
            if isinstance(support.foundation, PileGroup):
                wanted = self._piles(support, support.foundation).levels_in_soil(
                    support.y, profile.top
                )
            levels = mesh.levels_of(profile, frequency, wanted)
            self._columns[support.component] = body.free_field(profile, levels, support.x)
        body.finish()
        for support in supports:
            column, profile = self._columns[support.component], support.profile(self.site)
            gauges.watch_soil(self.model, column, 0, profile, support.component)

    def tie(self, support: Support, y: float, node: int, materials: Mapping[int, int]) -> None:
        column, subsoil = self._columns[support.component], self.model.subsoil
        self._tie_to_soil(column.nodes[0][column.nearest_row(0, y)], node, materials)
        assert subsoil
        if X in materials and self.model.kind_of(materials[X]) == "PyLiq1":
            stage = Command("updateMaterialStage", ("-material", materials[X], "-stage", 1))
            subsoil.undrained += [] if stage in subsoil.undrained else [stage]

    def _sand(self, support: Support, y: float) -> int | None:
        cell = self._columns[support.component].cell_at(0, y)
        soil = self.site.soils[cell.soil]
        loose = isinstance(soil, Sand) and soil.contracts >= _LIQUEFIES_FROM
        return cell.element if loose and cell.pressure else None


class Continuum(Lumped):
    """Piles and footings are tied to the nodes of a plane-strain mesh, with no slip and no gap."""

    def prepare(self, supports: Sequence[Support]) -> None:
        reaches = [[x.x + offset for offset in _offsets(x.foundation)] for x in supports]
        with under("ground"):
            wanted = [x for reach in reaches for x in reach]
            plane = mesh.plane(self.site, wanted, (reaches[0][-1], reaches[-1][0]))
        body, self.model.system = SoilBody(self.model, self.site), SPARSE
        self._block = block = body.continuum(plane)
        body.finish()
        # The gauges are on the side of each support that faces the middle of the bridge.
        inward = [x.x < self.site.length / 2 for x in supports]
        lines = [plane.nearest_line(x[-right]) for x, right in zip(reaches, inward, strict=True)]
        for support, line, right in zip(supports, lines, inward, strict=True):
            profile = support.profile(self.site)
            gauges.watch_soil(self.model, block, line - (not right), profile, support.component)
            gauges.watch_surface(self.model, block.nodes[line], support.component)
        gauges.watch_banks(self.model, block.nodes[lines[0]][-1], block.nodes[lines[-1]][-1])

    def tie(self, support: Support, y: float, node: int, materials: Mapping[int, int]) -> None:
        line = self._block.mesh.nearest_line(self.model.nodes[node][0])
        self._tie_to_soil(
            self._block.nodes[line][self._block.nearest_row(line, y)], node, materials
        )

    def back(self, support: Support, base: int, backfill: int) -> None:
        """The mesh has the fill itself."""

    def _on_caisson(self, support: Support, caisson: Caisson) -> int:
        return self._on_piles(support, self._piles(support, caisson.as_pile()))

    def _bond(self, support: Support, y: float, node: int) -> None:
        self.tie(support, y, node, {X: self._rigid(X), Y: self._rigid(Y)})

    def _on_piles(self, support: Support, piles: Piles) -> int:
        base, heads = piles.cap(self.model, support.x, support.y)
        for head in heads:
            line = self._block.mesh.nearest_line(self.model.nodes[head][0])
            rows = [y for _, y in self._block.mesh.lines[line]]
            first = self._block.nearest_row(line, support.y)
            last = min(self._block.nearest_row(line, support.y - piles.group.length), first - 1)
            levels = rows[max(last, 0) : first + 1][::-1]
            if levels[0] > support.y - piles.section.breadth / 2 or first < len(rows) - 1:
                levels[0] = support.y  # the cap itself is in the ground
            for y, node in zip(levels, piles.line(self.model, head, levels), strict=True):
                self._bond(support, y, node)
        return base

    def _on_footing(self, support: Support, footing: Footing) -> int:
        model, level = self.model, support.y - footing.thickness
        base = model.node(support.x, support.y)
        model.add_mass(base, footing.mass, buried=True)
        stations = np.array([line[0][0] for line in self._block.mesh.lines])
        for x in stations[np.abs(stations - support.x) <= footing.length / 2 + 1e-3].tolist():
            node = model.node(x, level)
            model.stiff_link("foundation", base, node)
            self._bond(support, level, node)
        return base


def _offsets(foundation: Foundation | None) -> tuple[float, ...]:
    """Where a foundation needs lines of the mesh."""
    if isinstance(foundation, Footing):
        return -foundation.length / 2, foundation.length / 2
    return foundation.lines if isinstance(foundation, PileGroup) else (0.0,)


def terrain(model: Model, site: Site, sections: Mapping[str, Section]) -> Lumped:
    ground = site.ground
    model.in_order = ground.kind in ("springs", "continuum")
    if ground.kind == "springs":
        return (FreeField if ground.carries_waves else Springs)(model, site, sections)
    return (Continuum if ground.kind == "continuum" else Lumped)(model, site, sections)
