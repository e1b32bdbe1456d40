"""The deck of a bridge file as solids, one for each length between supports and hinges."""

import math
from itertools import pairwise

import numpy as np

from quakespan.arrays import Floats
from quakespan.models.abutments import Abutment
from quakespan.models.bents import Bent
from quakespan.models.bridge import Bridge
from quakespan.models.connections.joints import Hinge
from quakespan.models.connections.seats import Line
from quakespan.models.core.model import Member, Model
from quakespan.models.superstructure import Superstructure
from quakespan.report.view.scene import Carrier, Ring, Scene

_SLICES = 10  # a span, at least
_Box = tuple[float, float, float]
"""Its width, and the levels of its bottom and its top over the deck's nodes."""


class DeckSolids:
    """A plane model is extruded straight and square, as it is analysed."""

    def __init__(self, scene: Scene, model: Model, bridge: Bridge) -> None:
        self._scene, self._bridge, self._deck = scene, bridge, bridge.deck
        self._structure, self._is_spatial = Superstructure(bridge), model.is_spatial
        self.spans: list[list[Member]] = [[]]
        for member in (each for each in model.members if each.role == "deck"):
            self.spans[-1].append(member)
            self.spans += [[]] * (member.end in model.deck_nodes)
        self.spans.pop()
        girder = self._deck.girder
        self.width = self._deck.width or (girder.top_width if girder else self._guess_width())
        self._depth = 0.0 if girder else self._deck.depth or self._guess_depth()
        scene.deck_top = max(self.levels(x)[1] for x in self._deck.stations)

    def _guess_width(self) -> float:
        deck, columns = self._deck, [bent.column for bent in self._bridge.bents]
        width = math.sqrt(12 * deck.gyration(0)[0]) if deck.lateral_inertia else math.inf
        rows = [
            2 * max(map(abs, x.offsets)) + 1.5 * x.number * self._bridge.section_of(x).breadth
            for x in columns
        ]
        seats = [2.2 * abs(x) for seat in self._bridge.seats.values() for x in seat.bearings_at]
        width = max(min(width, max(deck.spans) / 4, 12.0), *rows, *seats, 1.0)
        return self._scene.guessed.setdefault("width", width)

    def _guess_depth(self) -> float:
        deck = self._deck
        solid = math.sqrt(12 * (deck.inertia or 0.0) / (deck.area or 1.0))
        depth = 2 * deck.soffit or min(solid, max(deck.spans) / 20)
        return self._scene.guessed.setdefault("depth", depth)

    def line(self, support: int) -> Line:
        line = self._structure.line(support)
        return line._replace(width=self.width, skew=line.skew * self._is_spatial, is_spatial=True)

    def _boxes(self, station: float) -> list[_Box]:
        if (girder := self._deck.girder) is None:
            return [(self.width, -self._deck.soffit, self._depth - self._deck.soffit)]
        places, depths = zip(*((x.x, x.depth) for x in girder.stations), strict=True)
        bottom = -girder.centroid(station)
        top = bottom + float(np.interp(station, places, depths))
        under = top - girder.top_thickness
        return [(girder.bottom_width, bottom, under), (girder.top_width, under, top)]

    def levels(self, station: float) -> tuple[float, float]:
        """Of the soffit and of the road, over the deck's nodes."""
        boxes = self._boxes(station)
        return boxes[0][1], boxes[-1][2]

    def draw(self) -> None:
        bridge, stations = self._bridge, self._deck.stations
        parts: tuple[Abutment | Bent | Hinge, ...] = (*bridge.supports.values(), *self._deck.hinges)
        places = (*stations, *(hinge.at for hinge in self._deck.hinges))
        skews = sorted(
            zip(places, (bridge.skew_of(x) * self._is_spatial for x in parts), strict=True)
        )
        for number, ends in enumerate(pairwise(stations), 1):
            for piece in self._pieces(self.spans[number - 1], *ends):
                rings = [self._rings(carrier, at, skews) for carrier, at in piece]
                for solid in zip(*rings, strict=True):
                    self._scene.loft(f"span {number}", "deck", solid)

    def _pieces(
        self, members: list[Member], first: float, last: float
    ) -> list[list[tuple[Carrier, float]]]:
        """The slices between hinges, with their stations."""
        nodes, count = self._scene.nodes, math.ceil(_SLICES / len(members))
        reach = np.cumsum([0, *(math.dist(nodes[x.start], nodes[x.end]) for x in members)])
        stations = (first + (last - first) * reach / reach[-1]).tolist()
        pieces: list[list[tuple[Carrier, float]]] = []
        before = None
        for (_, start, end), (left, right) in zip(members, pairwise(stations), strict=True):
            if start != before:
                pieces.append([(Carrier.at(start), left)])
            shares = [step / count for step in range(1, count)]
            pieces[-1] += [(Carrier(start, end, x), left + x * (right - left)) for x in shares]
            pieces[-1].append((Carrier.at(end), right))
            before = end
        return pieces

    def _rings(self, carrier: Carrier, at: float, skews: list[tuple[float, float]]) -> list[Ring]:
        alignment = self._structure.alignment
        places, angles = np.transpose(skews)
        slant = math.tan(math.radians(np.interp(at, places, angles)))
        # On a curve, a slice between two nodes is carried by the chord, but lies on the arc.
        on_chord = carrier.share and any(self._deck.radii)
        origin = self._scene.place(carrier) if on_chord else np.array(alignment.place(at))

        def corner(side: float, level: float) -> Floats:
            station = at + side * slant
            edge = alignment.place(station).plus(
                alignment.heading(station).across.vector.times(side)
            )
            return np.array([edge.x - origin[0], level, edge.z - origin[2]])

        return [
            (
                carrier,
                [corner(-w / 2, y), corner(w / 2, y), corner(w / 2, top), corner(-w / 2, top)],
            )
            for w, y, top in self._boxes(at)
        ]
