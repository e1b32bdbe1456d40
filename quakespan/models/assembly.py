"""Puts the parts of a bridge together into a model. The deck's centroid starts at the origin."""

from collections.abc import Sequence
from dataclasses import replace

from quakespan.errors import InputError
from quakespan.models import seating
from quakespan.models.abutments import Abutment, watch_movement
from quakespan.models.bridge import Bridge
from quakespan.models.columns.piers import Pier
from quakespan.models.connections.joints import ContinuousJoint, MonolithicJoint, Resting
from quakespan.models.connections.seats import Line, Seat
from quakespan.models.core import bodies
from quakespan.models.core.model import Model
from quakespan.models.core.responses import (
    ALONG,
    ROLL,
    Edp,
    Peak,
    Vector,
)
from quakespan.models.damping import damp
from quakespan.models.deck_gauges import watch_deck
from quakespan.models.frames import Frame
from quakespan.models.ground.foundations.supports import Support, check_support
from quakespan.models.ground.lumped import Lumped
from quakespan.models.ground.terrain import terrain
from quakespan.models.superstructure import Superstructure
from quakespan.schema import at_key
from quakespan.units import GRAVITY


def build_bridge(bridge: Bridge) -> Model:
    """The whole bridge. What does not fit together raises a KeyFault."""
    return _Assembly(bridge).build()


def build_pier(bridge: Bridge, number: int) -> Model:
    """Bent `number` alone (the leftmost is 1), on a fixed base under its share of the deck.

    A monolithic deck is taken as rigid, so it keeps the top from turning along the bridge. Across,
    the deck's torsion is a spring on a single detailed column, whose hinges are made for that.
    """
    model, frame = Model(f"{bridge.name}, pier {number}", bridge.dimensions), _frame(bridge, number)
    frame = replace(frame, line=frame.line._replace(axis=ALONG, skew=0.0))
    support = Support(str(number), 0.0, -frame.depth, 0.0, None, None)
    top = frame.build(Lumped(model, bridge.site, bridge.sections), support, Vector())
    model.add_mass(top, max(frame.deck_mass, -frame.bent.cap_mass))
    pier = frame.piers[0]
    _hold(model, top, pier.held[0], not (pier.held[1] or pier.column.is_fixed))
    if pier.is_detailed and pier.leans_on_the_deck:
        law = bodies.spring_law({ROLL: model.material("Elastic", 1 / pier.twist)})
        ends = (model.twin(top, fixed=model.freedoms), top)
        model.add("element", "zeroLength", model.tag("element"), *ends, *law)
    damp(model, bridge.damping)
    return model


def build_column(bridge: Bridge, pier: Pier) -> Model:
    """One pier of a bent, whose top is held as the deck and the cap would hold it."""
    model = Model(f"{bridge.name}, {pier.name}", bridge.dimensions)
    top = replace(pier, heading=ALONG).build(model, model.anchor(0.0, -pier.height))
    model.add_mass(top, max(pier.carried, 0.0))
    _hold(model, top, pier.held[0], pier.held[1] or not pier.column.is_fixed)
    return model


def _hold(model: Model, top: int, along: bool, across: bool) -> None:
    held = [model.rotations[-1]] * along + [ROLL] * (across and model.is_spatial)
    if held:
        model.add("fix", top, *(int(each in held) for each in model.freedoms))


def _frame(bridge: Bridge, number: int, deck: Superstructure | None = None) -> Frame:
    if not 1 <= number <= len(bridge.bents):
        raise InputError(f"there is no pier {number}; the bridge has {len(bridge.bents)}, from 1")
    deck = deck or Superstructure(bridge)
    return Frame(bridge, number, deck.line(number), deck.mass_on(number), deck.twist(number))


def pier_of(bridge: Bridge, number: int) -> Pier:
    """Of a bent's piers, the shortest."""
    return min(_frame(bridge, number).piers, key=lambda each: each.height)


def piers_of(bridge: Bridge) -> list[Pier]:
    deck, numbers = Superstructure(bridge), range(1, len(bridge.bents) + 1)
    return [pier for number in numbers for pier in _frame(bridge, number, deck).piers]


class _Assembly:
    def __init__(self, bridge: Bridge) -> None:
        self.bridge, self.deck = bridge, Superstructure(bridge)
        self.model = Model(bridge.name, bridge.dimensions)
        self.ground = terrain(self.model, bridge.site, bridge.sections)
        self.ground.watches_piles = "pile_forces" in bridge.extra_edps
        self.frames = {n: _frame(bridge, n, self.deck) for n in range(1, len(bridge.bents) + 1)}

    def build(self) -> Model:
        supports = [self._support(place, key) for place, key in enumerate(self.bridge.supports)]
        self.ground.prepare(supports)
        start = self._abutment(0, supports[0])
        for number, support in enumerate(supports[1:-1], 1):
            with at_key(f"bents[{number - 1}].column.section"):
                end, next_start = self._bent(number, support)
            watch_deck(
                self.model, support, list(dict.fromkeys((end, next_start))), self.bridge.extra_edps
            )
            self._span(number - 1, start, end)
            start = next_start
        last = len(supports) - 1
        self._span(last - 1, start, self._abutment(last, supports[-1]))
        damp(self.model, self.bridge.damping, self.ground.bases)
        return self.model

    def _at(self, place: int) -> Vector:
        return self.deck.alignment.place(self.deck.stations[place])

    def _support(self, place: int, key: str) -> Support:
        bridge, site, part = self.bridge, self.bridge.site, self.bridge.supports[key]
        station, at, line = self.deck.stations[place], self._at(place), self.deck.line(place)
        component, mass = "right" if place else "left", self.deck.mass_on(place)
        if not isinstance(part, Abutment):
            component, y, mass = (
                str(place),
                at.y - self.frames[place].depth,
                self.frames[place].mass,
            )
        elif part.wall:
            y, mass = at.y - part.wall.height, mass + part.wall.mass
        else:
            y = min(site.profile(station).top, at.y) if bridge.has_layers else at.y
            mass += part.mass
        name = None if bridge.ground.kind == "fixed" else part.foundation
        below = None if name is None else bridge.foundations[name]
        where = (at.z, station, line.axis, line.normal)
        support = Support(component, at.x, y, GRAVITY * mass, name, below, *where)
        separate = not isinstance(part, Abutment) and part.separate_foundations
        for each in self.frames[place].feet(support) if separate else [support]:
            check_support(each, key, site, bridge.sections, at.y)
        return support

    def _parts(self, names: Sequence[str]) -> seating.Parts:
        return seating.named(self.bridge.connections, names)

    def _seat(self, seat: Seat, keys: Resting, names: Sequence[str], tied: bool) -> None:
        model, parts = self.model, self._parts(names)
        if not tied:
            seating.rest(model, seat, parts)
        seating.connect(model, seat, parts, getattr(keys, "seat_width", None))
        seating.connect_across(model, seat, keys, self._parts(keys.transverse), parts)

    def _span(self, index: int, start: int, end: int) -> None:
        for hinge, seat in self.deck.build_span(self.model, index, start, end):
            self._seat(seat, hinge, hinge.connection, tied=False)
        if "deck_displacement" in self.bridge.extra_edps:
            moved = bodies.movement(self.model, start, Vector(), self.deck.line(index).axis.vector)
            self.model.edps.append(Edp("deck_displacement", str(index + 1), "m", moved, Peak()))

    def _abutment(self, place: int, support: Support) -> int:
        """Returns the node where the deck ends."""
        side, line = support.component, self.deck.line(place)
        abutment: Abutment = getattr(self.bridge.abutments, side)
        if abutment.wall:
            assert self.bridge.collapse.drift_ratio
            drift = self.bridge.collapse.drift_ratio
            deck = abutment.build_wall(self.ground, support, line.skew, drift)
        else:
            deck = self._seat_or_diaphragm(abutment, place, support, line)
        watch_deck(self.model, support, [deck], self.bridge.extra_edps)
        return deck

    def _seat_or_diaphragm(
        self, abutment: Abutment, place: int, support: Support, line: Line
    ) -> int:
        model, side, parts = self.model, support.component, self._parts(abutment.connection)
        if abutment.diaphragm and line.is_spatial and line.width:
            line = line._replace(places=(-line.width / 2, line.width / 2))
        tied, weight = seating.is_tied(line, parts), GRAVITY * self.deck.mass_on(place)
        wall, deck = abutment.build_seat(self.ground, support, self._at(place), tied)
        left, right = (deck, wall) if place else (wall, deck)
        where = (line, bool(place), line.normal)
        seat = Seat("abutment", side, f"{side} abutment", left, right, weight, *where)
        if abutment.diaphragm:
            if not tied:
                seating.rest(model, seat, parts)
            # At one point, so that only the fill keeps the deck from turning in plan.
            pivot = seat._replace(line=line._replace(places=(), width=0.0, drop=0.0))
            seating.connect(model, pivot, seating.PIN)
            seating.connect_across(model, pivot, abutment, {}, {})
            seating.connect(model, seat, parts)
        else:
            self._seat(seat, abutment, abutment.connection, tied)
        if "abutment_movement" in self.bridge.extra_edps:
            watch_movement(model, wall, support)
        return deck

    def _bent(self, number: int, support: Support) -> tuple[int, int]:
        """Returns the nodes where the span on the left ends and the one on the right starts."""
        model, frame, at = self.model, self.frames[number], self._at(number)
        joint, line, top = frame.bent.joint, frame.line, frame.build(self.ground, support, at)
        if isinstance(joint, MonolithicJoint):
            return top, top
        (_, before), (after, _) = self.deck.end_masses[number - 1 : number + 1]
        left_weight, right_weight = GRAVITY * before, GRAVITY * after

        def resting(names: Sequence[str]) -> tuple[int, bool]:
            node, tied = model.node_at(at), seating.is_tied(line, self._parts(names))
            if tied:
                model.add("equalDOF", top, node, *model.resting)
            return node, tied

        def seat(kind: str, side: str, nodes: tuple[int, int], weight: float) -> Seat:
            component = f"{number}_{side}".rstrip("_")
            name = f"{'joint' if kind == 'joint' else 'pier'} {number} {side}".rstrip()
            return Seat(kind, component, name, *nodes, weight, line, nodes[1] == top, line.normal)

        if isinstance(joint, ContinuousJoint):
            (over, tied), weight = resting(joint.connection), left_weight + right_weight
            self._seat(seat("continuous", "", (top, over), weight), joint, joint.connection, tied)
            return over, over
        (left, left_tied), (right, right_tied) = resting(joint.left), resting(joint.right)
        for side, parts, nodes, weight, tied in (
            ("left", joint.left, (left, top), left_weight, left_tied),
            ("right", joint.right, (top, right), right_weight, right_tied),
        ):
            self._seat(seat("expansion", side, nodes, weight), joint, parts, tied)
        model.gaps.append(left)
        if joint.between:
            gap = seat("joint", "", (left, right), left_weight)
            seating.connect(model, gap, self._parts(joint.between))
        return left, right
