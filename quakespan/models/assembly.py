"""Puts the parts of a bridge together into a model. The deck lies on y = 0."""

from collections.abc import Sequence
from itertools import accumulate

from quakespan.errors import InputError
from quakespan.models.abutments import Abutment, watch_movement
from quakespan.models.bearings import Pinned
from quakespan.models.bridge import Bridge, ContinuousJoint
from quakespan.models.confinement import CLAMPS_A_SPLICE
from quakespan.models.damping import damp
from quakespan.models.ground.lumped import Lumped
from quakespan.models.ground.supports import Support, check_support
from quakespan.models.ground.terrain import terrain
from quakespan.models.model import Model
from quakespan.models.piers import Pier
from quakespan.models.responses import Edp, Limit, Motion, Peak, PositivePeak, Signal, X
from quakespan.models.seats import Seat, normal_to
from quakespan.schema import at_key
from quakespan.units import GRAVITY


def build_bridge(bridge: Bridge) -> Model:
    """The whole bridge. What does not fit together raises a KeyFault."""
    model = Model(bridge.name, bridge.dimensions)
    ground = terrain(model, bridge.site, bridge.sections)
    ground.watches_piles = "pile_forces" in bridge.extra_edps
    left, *middle, right = supports = _supports(bridge)
    ground.prepare(supports)
    start = _abutment(ground, bridge, left)
    for index, support in enumerate(middle):
        with at_key(f"bents[{index}].column.section"):
            end, next_start = _bent(ground, bridge, index, support)
        _span(model, bridge, index, start, end)
        start = next_start
    _span(model, bridge, len(middle), start, _abutment(ground, bridge, right))
    damp(model, bridge.damping, ground.bases)
    return model


def build_pier(bridge: Bridge, number: int) -> Model:
    """Pier `number` alone (the leftmost is 1), on a fixed base under its share of the deck."""
    model = Model(f"{bridge.name}, pier {number}", bridge.dimensions)
    pier = pier_of(bridge.model_copy(update={"skew": 0.0}), number)
    model.add_mass(pier.build(model, model.anchor(0.0, -pier.column.height)), pier.carried)
    damp(model, bridge.damping)
    return model


def pier_of(bridge: Bridge, number: int) -> Pier:
    if not 1 <= number <= len(bridge.bents):
        raise InputError(f"there is no pier {number}; the bridge has {len(bridge.bents)}, from 1")
    bent = bridge.bents[number - 1]
    column, section = bent.column, bridge.section_of(bent.column)
    splice = None if column.splice is None else bridge.splices[column.splice]
    if column.jacket is not None:
        jacket = bridge.jackets[column.jacket]
        splice = None if section.jacket_pressure(jacket) >= CLAMPS_A_SPLICE else splice
        section = section.jacketed(jacket)
    return Pier(
        number=number,
        column=column,
        section=section,
        splice=splice,
        p_delta=bridge.p_delta,
        collapse_drift=bridge.collapse.drift_ratio,
        carried=bent.cap_mass + _deck_mass_on(bridge, number),
        heading=normal_to(bridge.skew),
        extra_edps=bridge.extra_edps,
    )


def _deck_mass_on(bridge: Bridge, support: int) -> float:
    spans = range(len(bridge.deck.spans))[max(support - 1, 0) : support + 1]
    return sum(map(bridge.deck.half_mass, spans))


def _supports(bridge: Bridge) -> list[Support]:
    stations, site, supports = [0.0, *accumulate(bridge.deck.spans)], bridge.site, []
    for place, (key, part) in enumerate(bridge.supports.items()):
        x, mass = stations[place], _deck_mass_on(bridge, place)
        name = None if bridge.ground.kind == "fixed" else part.foundation
        if not isinstance(part, Abutment):
            component, y = str(place), -part.column.height
            mass += part.cap_mass + pier_of(bridge, place).mass
        elif part.wall:
            component, y = "right" if place else "left", -part.wall.height
            mass += part.wall.mass
        else:
            component = "right" if place else "left"
            y = min(site.profile(x).top, 0.0) if bridge.has_layers else 0.0
        foundation = None if name is None else bridge.foundations[name]
        supports.append(Support(component, x, y, GRAVITY * mass, name, foundation))
        check_support(supports[-1], key, site, bridge.sections)
    return supports


def _span(model: Model, bridge: Bridge, index: int, start: int, end: int) -> None:
    bridge.deck.build_span(model, index, start, end)
    if "deck_displacement" in bridge.extra_edps:
        moved = Signal(((Motion(start, X), 1.0),))
        model.edps.append(Edp("deck_displacement", str(index + 1), "m", moved, Peak()))


def _abutment(ground: Lumped, bridge: Bridge, support: Support) -> int:
    """Returns the node where the deck ends."""
    model, side = ground.model, support.component
    abutment: Abutment = getattr(bridge.abutments, side)
    if abutment.wall:
        return abutment.build_wall(ground, support, bridge.collapse.drift_ratio)
    wall, deck = abutment.build_seat(ground, support)
    nodes = (wall, deck) if side == "left" else (deck, wall)
    seat = Seat("abutment", side, f"{side} abutment", *nodes, support.weight)
    _connect(model, bridge, seat, abutment.connection, abutment.transverse, abutment.seat_width)
    if "abutment_movement" in bridge.extra_edps:
        watch_movement(model, wall, support)
    return deck


def _bent(ground: Lumped, bridge: Bridge, index: int, support: Support) -> tuple[int, int]:
    """Returns the nodes where the span on the left ends and the one on the right starts."""
    model, bent, number = ground.model, bridge.bents[index], index + 1
    joint, base = bent.joint, ground.base(support)
    top = pier_of(bridge, number).build(model, base or model.anchor(support.x, support.y), not base)
    model.add_mass(top, bent.cap_mass)
    left_weight, right_weight = (GRAVITY * bridge.deck.half_mass(x) for x in (index, number))

    def resting_node() -> int:
        node = model.node(support.x, 0.0)
        model.add("equalDOF", top, node, *model.resting)
        return node

    if isinstance(joint, ContinuousJoint):
        deck, weight = resting_node(), left_weight + right_weight
        seat = Seat("continuous", str(number), f"pier {number}", top, deck, weight)
        _connect(model, bridge, seat, joint.connection, joint.transverse)
        return deck, deck
    left, right = resting_node(), resting_node()
    for side, names, nodes, weight in (
        ("left", joint.left, (left, top), left_weight),
        ("right", joint.right, (top, right), right_weight),
    ):
        seat = Seat("expansion", f"{number}_{side}", f"pier {number} {side}", *nodes, weight)
        _connect(model, bridge, seat, names, joint.transverse, joint.seat_width)
    if joint.between:
        seat = Seat("joint", str(number), f"joint {number}", left, right, left_weight)
        _connect(model, bridge, seat, joint.between, None)
    return left, right


def _connect(
    model: Model,
    bridge: Bridge,
    seat: Seat,
    names: Sequence[str],
    transverse: Sequence[str] | None,
    width: float | None = None,
) -> None:
    """With no `transverse` connection named, the deck is pinned across; with None, it is free."""
    seat = seat._replace(heading=normal_to(bridge.skew))
    for corner in seat.corners(model, bridge.deck.width or 0.0):
        for name in names:
            bridge.connections[name].build(model, corner)
        if width:
            group, opening = f"{corner.joint}_unseating", corner.opening
            model.edps.append(Edp(group, corner.component, "m", opening, PositivePeak()))
            model.collapse.append(Limit(f"{corner.name} seat", "loses its span", opening, width))
    if model.is_spatial and transverse is not None:
        for part in [bridge.connections[name] for name in transverse] or [Pinned(kind="pinned")]:
            part.build(model, seat.across())
