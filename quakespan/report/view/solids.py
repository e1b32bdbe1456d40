"""A bridge file's model as solids: its deck, and what stands under it.

The file gives no sizes for bearings, keys, seats and backwalls, so those are tokens.
"""

import math
from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from quakespan.arrays import Floats
from quakespan.models.abutments import Abutment
from quakespan.models.assembly import piers_of
from quakespan.models.bents import Bent
from quakespan.models.bridge import Bridge
from quakespan.models.columns.piers import Pier
from quakespan.models.connections.joints import ContinuousJoint, ExpansionJoint, Resting
from quakespan.models.connections.seats import Line
from quakespan.models.connections.shear_keys import ExteriorKey
from quakespan.models.core.model import Member, Model
from quakespan.models.core.responses import Heading
from quakespan.report.view.deck import DeckSolids
from quakespan.report.view.scene import Carrier, Scene
from quakespan.report.view.wireframe import on_its_nodes

_SIDES, _SLICES = 20, 6  # of a round column; along any column
_PAD, _PAD_HEIGHT, _KEY, _BACKWALL, _SEAT, _CAP = 0.6, 0.2, 0.7, 0.4, 1.2, 0.7  # m
_UP = np.array([0.0, 1.0, 0.0])


def solids(model: Model, bridge: Bridge) -> Scene:
    return _Solids(model, bridge).draw()


def _rectangle(heading: Heading, along: float, across: float) -> Floats:
    """Level, and centred."""
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (along / 2, across / 2)
    return corners @ np.array([heading.vector, heading.across.vector])


def _strip(line: Line, along: tuple[float, float], across: tuple[float, float]) -> Floats:
    """Level, beside a support's line: between two offsets from it, and two from the axis."""
    (near, far), (right, left), axis = along, across, np.array(line.axis.vector)
    corners = ((near, right), (far, right), (far, left), (near, left))
    return np.array([x * axis + line.at(z) for x, z in corners])


class _Solids:
    def __init__(self, model: Model, bridge: Bridge) -> None:
        self.model, self.bridge, self.scene = model, bridge, on_its_nodes(model)
        self.deck = DeckSolids(self.scene, model, bridge)

    def draw(self) -> Scene:
        self.deck.draw()
        nodes, members = self.scene.nodes, self.model.members
        long = [x for x in members if math.dist(nodes[x.start], nodes[x.end]) > 1e-6]
        shafts = [*zip(piers_of(self.bridge), (x for x in long if x.role == "pier"), strict=True)]
        for number, bent in enumerate(self.bridge.bents, 1):
            self._bent(number, bent, [each for each in shafts if each[0].number == number])
        walls = [each for each in long if each.role == "wall"]
        count = len(walls) // (sum(bool(x.wall) for _, x in self.bridge.abutments) or 1)
        self._abutment("left", 0, walls[:count])
        self._abutment("right", len(self.deck.spans), walls[-count:])
        levels = {round(nodes[x.start][1], 3) for x in long if x.role == "pile"}
        for role, start, end in long:
            on_piles = role == "cap" and round(nodes[start][1], 3) in levels
            if role in ("pile", "foundation") or on_piles:
                self.scene.line(start, end)
        return self.scene

    def _block(
        self, name: str, kind: str, node: int, plan: Floats, bottom: float, top: float
    ) -> None:
        self.scene.loft(name, kind, [(Carrier.at(node), plan + y * _UP) for y in (bottom, top)])

    def _offsets(self, bent: Bent) -> Sequence[float]:
        """Of its columns. Where a plane model only counts them, they are spread under the deck."""
        column = bent.column
        if column.is_frame or column.number == 1:
            return column.offsets
        return (((np.arange(column.number) + 0.5) / column.number - 0.5) * self.deck.width).tolist()

    def _bent(self, number: int, bent: Bent, shafts: list[tuple[Pier, Member]]) -> None:
        line, offsets = self.deck.line(number), self._offsets(bent)
        before, after = self.deck.spans[number - 1][-1].end, self.deck.spans[number][0].start
        centre, tops = self.scene.nodes[before], []
        for index, offset in enumerate(offsets):
            pier, shaft = shafts[index % len(shafts)]
            aside = np.array(line.at(offset)) * (not self.model.is_spatial)
            # With no cap, the bearings take their height from the column's top.
            self._column(pier, shaft, aside, 0.0 if bent.cap or bent.is_monolithic else _PAD_HEIGHT)
            hinges = (x.end for x in self.model.members if x[:2] == ("pier", shaft.end))
            tops.append(next(hinges, shaft.end))
        self._cap(number, bent, line, list(zip(offsets, tops, strict=True)), centre)
        support = tops[len(tops) // 2]
        if isinstance(joint := bent.joint, ContinuousJoint):
            self._seat(f"continuous {number}", joint, line, support, before, 0.0, -line.drop)
        elif isinstance(joint, ExpansionJoint):
            for side, span, way in (("left", before, -1), ("right", after, 1)):
                name = f"expansion {number} {side}"
                self._seat(name, joint, line, support, span, way * 0.6 * _PAD, -line.drop)

    def _column(self, pier: Pier, shaft: Member, aside: Floats, short: float) -> None:
        section = pier.drawn
        outline = _rectangle(pier.heading, section.extent, section.breadth)
        if section.is_round:
            angles = np.arange(_SIDES) * math.tau / _SIDES
            outline = (
                section.extent / 2 * np.transpose([np.cos(angles), 0 * angles, np.sin(angles)])
            )
        shares = np.linspace(0, 1 - short / pier.height, _SLICES + 1).tolist()
        rings = [(Carrier(shaft.start, shaft.end, x), outline + aside) for x in shares]
        self.scene.loft(pier.name, "concrete", rings, edged=not section.is_round)

    def _cap(
        self, number: int, bent: Bent, line: Line, tops: list[tuple[float, int]], centre: Floats
    ) -> None:
        cap, section = bent.cap, self.bridge.section_of(bent.column)
        if cap is None and bent.is_monolithic:
            return
        cosine = math.cos(math.radians(line.skew))
        if cap and cap.length:
            middle = (tops[0][0] + tops[-1][0]) / 2
            ends = [middle + way * cap.length * cosine / 2 for way in (-1, 1)]
        else:
            ends = [-line.width / 2, line.width / 2]
        width = cap.width if cap else max(1.1 * section.extent, 2.4 * _PAD)
        depth = cap.depth if cap else _CAP
        bottom, top = -line.drop - depth, -line.drop - min(_PAD_HEIGHT, depth / 2)
        if bent.is_monolithic:
            bottom, top = -line.drop, depth - line.drop
        outline = np.array(
            [
                x * width / 2 * np.array(line.normal.vector) + y * _UP
                for x, y in ((-1, bottom), (1, bottom), (1, top), (-1, top))
            ]
        )
        inner = [each for each in tops if ends[0] < each[0] < ends[1]]
        rings = [
            (Carrier.at(node), outline + centre + line.at(offset) - self.scene.nodes[node])
            for offset, node in ((ends[0], tops[0][1]), *inner, (ends[1], tops[-1][1]))
        ]
        self.scene.loft(f"cap {number}", "concrete" if cap else "token", rings)

    def _seat(
        self,
        name: str,
        keys: Resting,
        line: Line,
        support: int,
        span: int,
        shift: float,
        top: float,
    ) -> None:
        """The bearings, which shear between the two nodes, and any keys beside the deck."""
        half, away = _PAD / 2, self.scene.nodes[span] - self.scene.nodes[support]
        wide = 0.8 * (girder.bottom_width if (girder := self.bridge.deck.girder) else line.width)
        for across in [(x - half, x + half) for x in keys.bearings_at] or [(-wide / 2, wide / 2)]:
            plan = _strip(line, (shift - half, shift + half), across) + top * _UP
            rings = [
                (Carrier.at(support), plan + away - _PAD_HEIGHT * _UP),
                (Carrier.at(span), plan),
            ]
            self.scene.loft(f"{name} bearings", "bearing", rings)
        parts = (self.bridge.connections[each] for each in keys.transverse)
        if self.model.is_spatial and any(isinstance(each, ExteriorKey) for each in parts):
            for letter, way in zip(ascii_lowercase, (-1, 1), strict=False):
                edge = way * (line.width / 2 + 0.05)
                plan = _strip(line, (shift - half, shift + half), (edge, edge + way * _KEY)) + away
                levels = (top - _PAD_HEIGHT, top + 1.3 * _KEY)
                self._block(f"{name} key {letter}", "token", support, plan, *levels)

    def _abutment(self, side: str, place: int, walls: list[Member]) -> None:
        abutment: Abutment = getattr(self.bridge.abutments, side)
        line, end = self.deck.line(place), self.model.named_nodes[f"abutment-{side}"]
        name, out = f"abutment {side}", 1 if place else -1
        if wall := abutment.wall:
            outline = _rectangle(line.normal, wall.thickness, wall.width)
            nodes = [walls[0].start, *(each.end for each in walls)]
            self.scene.loft(f"{name} wall", "concrete", [(Carrier.at(x), outline) for x in nodes])
            return
        soffit, road = self.deck.levels(self.bridge.deck.stations[place])
        if abutment.diaphragm:
            plan = _strip(line, (0.0, out * 2 * _BACKWALL), (-line.width / 2, line.width / 2))
            self._block(f"{name} wall", "token", end, plan, soffit - _SEAT, road)
            return
        order = list(self.model.nodes)
        seat, top = order[order.index(end) - 1], min(soffit, -line.drop)  # it is made just before
        across, level = (
            (-line.width / 2 - _KEY - 0.05, line.width / 2 + _KEY + 0.05),
            top - _PAD_HEIGHT,
        )
        ledge = max(abutment.seat_width or 0.0, 1.2 * _PAD)
        plan = _strip(line, (-out * ledge, out * 0.1), across)
        self._block(f"{name} seat", "token", seat, plan, level - _SEAT, level)
        plan = _strip(line, (out * 0.1, out * (0.1 + _BACKWALL)), across)
        self._block(f"{name} wall", "token", seat, plan, level - _SEAT, road)
        self._seat(name, abutment, line, seat, end, -out * 0.6 * _PAD, top)
