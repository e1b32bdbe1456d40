"""A bridge's deck in its model: the elements, their inertia, and the weight that they hand down."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from quakespan.models.abutments import Abutment
from quakespan.models.alignment import Alignment
from quakespan.models.bents import Bent
from quakespan.models.bridge import Bridge
from quakespan.models.connections.joints import Hinge, Resting
from quakespan.models.connections.seats import Line, Seat
from quakespan.models.core.model import Model
from quakespan.models.core.responses import Edp, ElementValue, Heading, Peak, Signal
from quakespan.models.dead_load import Piece, end_masses
from quakespan.units import GRAVITY

_ELEMENTS = 10  # a span
_ARM_STIFFNESS, _ARM_MODULUS = 1e8, 3e7  # kN/m, kPa; a stiffer arm drowns the solver in round-off


class Superstructure:
    def __init__(self, bridge: Bridge) -> None:
        deck, self._is_spatial = bridge.deck, bridge.dimensions == 3
        self._bridge, self._deck, self.stations = bridge, deck, deck.stations
        self._radii = [each * self._is_spatial for each in deck.radii]
        self.alignment = Alignment(self.stations, self._radii, deck.grade)
        self._supports = list(bridge.supports.values())
        self._spans = [self._pieces(index) for index in range(len(deck.spans))]
        self._gives = [self._give(support) for support in self._supports]

    @cached_property
    def end_masses(self) -> list[tuple[float, float]]:
        """What each span puts on its left and on its right support."""
        return end_masses(self._spans, self._gives, self._bridge.spreads_dead_load)

    def mass_on(self, support: int) -> float:
        before = [right for _, right in self.end_masses[:support][-1:]]
        return sum(before + [left for left, _ in self.end_masses[support:][:1]])

    def twist(self, support: int) -> float:
        """How far it rolls there, under a unit torque at every bent that has a single column.

        Abutments and frames keep it from rolling, and every seat passes the torque on.
        """
        if not self._is_spatial:
            return math.inf
        holds = [not isinstance(x, Bent) or x.column.is_frame for x in self._supports]
        if holds[support]:
            return 0.0
        first = max(x for x in range(support) if holds[x])
        last = holds.index(True, support)
        gives = [
            sum((x.right - x.left) / self._deck.torsion(x.middle) for x in pieces)
            for pieces in self._spans[first:last]
        ]
        *places, whole = np.cumsum(gives).tolist()
        here = places[support - first - 1]
        return sum(min(x, here) * (1 - max(x, here) / whole) for x in places)

    def line(self, support: int) -> Line:
        """Where a support meets the deck; the left abutment is 0."""
        part, station = self._supports[support], self.stations[support]
        seat, deck = getattr(part, "joint", part), self._deck
        if isinstance(seat, Resting):
            return self._line(part, seat, station, deck.soffit)
        soffit = deck.soffit or (deck.girder.centroid(station) if deck.girder else 0.0)
        return self._line(part, Resting(), station, soffit)

    def _line(self, part: Abutment | Bent | Hinge, seat: Resting, at: float, drop: float) -> Line:
        deck, axis = self._deck, self.alignment.heading(at)
        drop = drop if seat.bearing_drop is None else seat.bearing_drop
        sizes = (deck.width or 0.0, deck.depth or 0.0, drop, seat.bearings_at * self._is_spatial)
        return Line(axis, self._bridge.skew_of(part), *sizes, self._is_spatial)

    def build_span(
        self, model: Model, index: int, start: int, end: int
    ) -> list[tuple[Hinge, Seat]]:
        """Returns the hinges in it, whose two sides are still to be connected."""
        pieces, hinged = self._spans[index], [x is None for x in self._gives[index : index + 2]]
        # The reactions of a single span do not depend on how it bends.
        bends = self._bridge.spreads_dead_load and len(self._spans) > 1 and not all(hinged)
        rights = [*(model.node_at(self.alignment.place(x.left)) for x in pieces[1:]), end]
        lefts, hinges = [start, *rights[:-1]], []
        for place, piece in enumerate(pieces):
            if piece.hinged:
                lefts[place] = model.twin(rights[place - 1])
                model.gaps.append(lefts[place])
                hinges.append(self._hinge(index, place, rights[place - 1], lefts[place]))
            ends, heading = (lefts[place], rights[place]), self.alignment.heading(piece.middle)
            element = self._element(model, *ends, piece.middle, heading)
            for node, sign in zip(ends, (-1, 1), strict=True):
                model.add_mass(node, piece.half)
                model.add_moment(node, bends * sign * piece.end_moment, heading)
                if model.is_spatial and self._deck.rotary_inertia:
                    self._widen(model, node, piece, heading, self._radii[index])
            if self._deck.girder and place == len(pieces) // 2:
                curvature = ElementValue(element, ("section", "1", "deformation"), 1)
                bending = Signal(((curvature, 1.0),))
                model.edps.append(Edp("girder_curvature", str(index + 1), "1/m", bending, Peak()))
        for node, side, free in zip((start, end), (-1, 1), hinged, strict=True):
            if free and model.is_spatial and self._deck.rotary_inertia:
                self._overhang(model, node, index + (side > 0), side)
        model.deck_nodes += [node for node in (start, end) if node not in model.deck_nodes]
        if model.is_spatial and self._deck.width:
            cuts = [(hinge.at, seat.line) for hinge, seat in hinges]
            first, last = ((self.stations[x], self.line(x)) for x in (index, index + 1))
            model.outlines += [self._outline(*each) for each in pairwise([first, *cuts, last])]
        return hinges

    def _outline(
        self, start: tuple[float, Line], end: tuple[float, Line]
    ) -> list[tuple[float, float]]:
        edges = []
        for side in (-start[1].width / 2, start[1].width / 2):
            ends = (at + side * math.tan(math.radians(line.skew)) for at, line in (start, end))
            edges.append(
                [
                    self.alignment.place(x).plus(
                        self.alignment.heading(x).across.vector.times(side)
                    )
                    for x in np.linspace(next(ends), next(ends), 9).tolist()
                ]
            )
        return [(x, z) for x, _, z in (*edges[0], *edges[1][::-1])]

    def _hinge(self, span: int, place: int, left: int, right: int) -> tuple[Hinge, Seat]:
        pieces = self._spans[span]
        at, places = pieces[place].left, [each.at for each in self._deck.hinges]
        number, hinge = places.index(at) + 1, self._deck.hinges[places.index(at)]
        on_the_left = self.end_masses[span][0] - sum(2 * each.half for each in pieces[:place])
        carries_left = at - pieces[0].left > pieces[-1].right - at
        weight = GRAVITY * on_the_left * (-1 if carries_left else 1)
        names, line = ("hinge", str(number), f"hinge {number}"), self._line(hinge, hinge, at, 0.0)
        return hinge, Seat(*names, left, right, weight, line, carries_left, line.normal)

    def _pieces(self, index: int) -> list[Piece]:
        deck = self._deck
        start, span = sum(deck.spans[:index]), deck.spans[index]
        count = deck.elements or (_ELEMENTS if self._is_spatial or self._bridge.is_framed else 1)
        count = max(round(span / deck.element_length), 1) if deck.element_length else count
        hinges, found = [x.at for x in deck.hinges if start < x.at < start + span], []
        for first, last in pairwise([start, *hinges, start + span]):
            length = last - first if hinges else span
            parts = max(round(count * length / span), 1)
            for left, right in pairwise(np.linspace(first, last, parts + 1).tolist()):
                middle = (left + right) / 2
                half = deck.mass_per_length(middle) * (length / parts) / 2
                found.append(Piece(left, right, half, *deck.bending(middle), left in hinges))
        return found

    def _element(self, model: Model, start: int, end: int, x: float, heading: Heading) -> int:
        deck = self._deck
        if deck.girder:
            return model.fiber_beam("deck", start, end, deck.girder.section(model, x), heading)
        area, modulus, inertia = (each or 0.0 for each in (deck.area, deck.modulus, deck.inertia))
        others = (deck.torsion_constant or 0.0, deck.lateral_inertia or 0.0)
        frame = model.frame(sideways=heading.across)
        return model.elastic_beam("deck", start, end, (area, modulus, inertia), others, frame)

    def _widen(
        self, model: Model, node: int, piece: Piece, heading: Heading, radius: float
    ) -> None:
        """Gives a node half an element's inertia in roll and in yaw.

        Mass at its two ends already has more inertia in yaw than mass along it. On a curve the
        outer edge is the longer, so the weight lies outside the axis.
        """
        across, up = self._deck.gyration(piece.middle)
        excess = (piece.right - piece.left) ** 2 / 6
        roll, yaw = piece.half * (across + up), piece.half * max(across - excess, 0.0)
        model.add_turning(node, roll, yaw, heading)
        if radius:
            model.add_moment(node, GRAVITY * piece.half * across / radius, heading.across)

    def _overhang(self, model: Model, node: int, support: int, side: int) -> None:
        """A skewed end reaches past its support's centre, which adds inertia in yaw and in pitch.

        The end's mass moves out on an arm, by as much as gives that. Its weight stays where it was.
        """
        line, at = self.line(support), self.stations[support]
        ends = [x for x, give in zip(self.stations, self._gives, strict=True) if give is None]
        ends += [each.at for each in self._deck.hinges] + [0.0, self.stations[-1]]
        far = min((x for x in ends if side * (at - x) > 0), key=lambda x: abs(at - x))
        pieces = (piece for span in self._spans for piece in span)
        frame = [each for each in pieces if min(at, far) < each.middle < max(at, far)]
        tangent = math.tan(math.radians(line.skew))
        gained = tangent**2 * sum(x.half * self._deck.gyration(x.middle)[0] for x in frame)
        reach, mass = abs(at - far) / 2, frame[min(-side, 0)].half
        if arm := round(side * (math.sqrt(reach**2 + gained / mass) - reach), 2):
            tip = model.node_at(model.place(node).plus(line.axis.vector.times(arm)))
            area = _ARM_STIFFNESS * abs(arm) / _ARM_MODULUS
            inertia = area * arm**2 / 3
            section = (area, _ARM_MODULUS, inertia), (inertia, inertia)
            model.elastic_beam(
                "diaphragm", node, tip, *section, model.frame("Linear", line.axis.across)
            )
            model.add_mass(node, -mass)
            model.add_mass(tip, mass)
            model.add_moment(tip, GRAVITY * mass * arm, line.axis)

    def _give(self, support: Abutment | Bent) -> float | None:
        if isinstance(support, Abutment):
            return support.wall.flexibility if support.wall else None
        if not support.is_monolithic:
            return math.inf if support.joint.kind == "continuous" else None
        column = support.column
        rigidity = self._bridge.section_of(column).cracked_rigidity
        return 1 / sum((3 + column.is_fixed) * rigidity / each for each in column.all_heights)
