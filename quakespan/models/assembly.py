"""Puts the parts of a bridge together into a model. The deck lies on y = 0."""

from itertools import accumulate

from quakespan.errors import InputError
from quakespan.models.bridge import Abutment, Bridge, ContinuousJoint
from quakespan.models.damping import damp
from quakespan.models.ground.supports import Support, check_support
from quakespan.models.ground.terrain import Lumped, terrain
from quakespan.models.model import Member, Model
from quakespan.models.piers import Pier
from quakespan.models.responses import Edp, Limit, PositivePeak, Signal, X, Y
from quakespan.models.shear_keys import Seat
from quakespan.units import GRAVITY


def build_bridge(bridge: Bridge) -> Model:
    """The whole bridge. What does not fit its ground raises a KeyFault."""
    model, halves = Model(bridge.name), _half_span_masses(bridge)
    ground = terrain(model, bridge.site, bridge.sections)
    left, *middle, right = supports = _supports(bridge, halves)
    ground.prepare(supports)
    start = _abutment(ground, bridge, left)
    for index, support in enumerate(middle):
        end, next_start = _bent(ground, bridge, index, support, halves)
        _span(model, bridge, start, end, halves[index])
        start = next_start
    _span(model, bridge, start, _abutment(ground, bridge, right), halves[-1])
    damp(model, bridge.damping, ground.bases)
    return model


def build_pier(bridge: Bridge, number: int) -> Model:
    """Pier `number` alone (the leftmost is 1), on a fixed base under its share of the deck."""
    if not 1 <= number <= len(bridge.bents):
        raise InputError(f"there is no pier {number}; the bridge has {len(bridge.bents)}, from 1")
    model = Model(f"{bridge.name}, pier {number}")
    top = _stand_pier(model, bridge, number - 1, 0.0, None)
    model.add_mass(top, sum(_half_span_masses(bridge)[number - 1 : number + 1]))
    damp(model, bridge.damping)
    return model


def _supports(bridge: Bridge, halves: list[float]) -> list[Support]:
    stations, site, supports = [0.0, *accumulate(bridge.deck.spans)], bridge.site, []
    for place, (key, part) in enumerate(bridge.supports.items()):
        x, mass = stations[place], sum(halves[max(place - 1, 0) : place + 1])
        name = None if bridge.ground.kind == "fixed" else part.foundation
        if isinstance(part, Abutment):
            component = "right" if place else "left"
            y = min(site.profile(x).top, 0.0) if bridge.has_layers else 0.0
        else:
            component, y = str(place), -part.column.height
            mass += part.cap_mass + _pier(bridge, place - 1).mass
        foundation = None if name is None else bridge.foundations[name]
        supports.append(Support(component, x, y, GRAVITY * mass, name, foundation))
        check_support(supports[-1], key, site, bridge.sections)
    return supports


def _half_span_masses(bridge: Bridge) -> list[float]:
    per_length = bridge.deck.density * bridge.deck.area + bridge.deck.added_weight / GRAVITY
    return [per_length * span / 2 for span in bridge.deck.spans]


def _span(model: Model, bridge: Bridge, start: int, end: int, half_mass: float) -> None:
    deck = bridge.deck
    properties = (deck.area, deck.modulus, deck.inertia, model.define("geomTransf", "Linear"))
    model.element("deck", "elasticBeamColumn", start, end, *properties)
    for node in (start, end):
        model.add_mass(node, half_mass)
        if node not in model.deck_nodes:
            model.deck_nodes.append(node)


def _pier(bridge: Bridge, index: int) -> Pier:
    column = bridge.bents[index].column
    return Pier(
        number=index + 1,
        column=column,
        section=bridge.section_of(column),
        splice=None if column.splice is None else bridge.splices[column.splice],
        p_delta=bridge.p_delta,
        collapse_drift=bridge.collapse.drift_ratio,
    )


def _stand_pier(model: Model, bridge: Bridge, index: int, x: float, base: int | None) -> int:
    bent = bridge.bents[index]
    foot = base or model.anchor(x, -bent.column.height)
    top = _pier(bridge, index).build(model, foot, fixed=base is None)
    model.add_mass(top, bent.cap_mass)
    return top


def _abutment(ground: Lumped, bridge: Bridge, support: Support) -> int:
    model, side, x = ground.model, support.component, support.x
    abutment: Abutment = getattr(bridge.abutments, side)
    if (base := ground.base(support)) is None:
        wall, deck = model.anchor(x, 0.0), model.node(x, 0.0, (0, 1, 0))
    else:
        # The seat follows the foundation, with no lever arm: the fill holds the wall upright.
        wall, deck = model.node(x, 0.0, (0, 0, 1)), model.node(x, 0.0)
        model.add("equalDOF", base, wall, X, Y)
        model.add("equalDOF", base, deck, Y)
        model.members.append(Member("abutment", base, wall))
        model.add_mass(base, abutment.mass, buried=True)
        if abutment.backfill:
            ground.back(
                support, base, abutment.backfill.material(model, -1 if side == "left" else 1)
            )
    nodes = (wall, deck) if side == "left" else (deck, wall)
    seat = Seat("abutment", side, f"{side} abutment", *nodes, support.weight)
    bridge.connections[abutment.connection].build(model, seat)
    _watch_seat(model, seat, abutment.seat_width)
    return deck


def _bent(
    ground: Lumped, bridge: Bridge, index: int, support: Support, halves: list[float]
) -> tuple[int, int]:
    """Returns the nodes where the span on the left ends and the one on the right starts."""
    joint, number = bridge.bents[index].joint, index + 1
    model, x = ground.model, support.x
    top = _stand_pier(model, bridge, index, x, ground.base(support))
    left_weight, right_weight = (GRAVITY * mass for mass in halves[index : index + 2])

    def resting_node() -> int:
        node = model.node(x, 0.0)
        model.add("equalDOF", top, node, Y)
        return node

    if isinstance(joint, ContinuousJoint):
        deck, weight = resting_node(), left_weight + right_weight
        seat = Seat("continuous", str(number), f"pier {number}", top, deck, weight)
        bridge.connections[joint.connection].build(model, seat)
        return deck, deck
    left, right = resting_node(), resting_node()
    for side, connection, nodes, weight in (
        ("left", joint.left, (left, top), left_weight),
        ("right", joint.right, (top, right), right_weight),
    ):
        seat = Seat("expansion", f"{number}_{side}", f"pier {number} {side}", *nodes, weight)
        bridge.connections[connection].build(model, seat)
        _watch_seat(model, seat, joint.seat_width)
    return left, right


def _watch_seat(model: Model, seat: Seat, width: float) -> None:
    opening = Signal.between(seat.left, seat.right)
    model.edps.append(Edp(f"{seat.joint}_unseating", seat.component, "m", opening, PositivePeak()))
    model.collapse.append(Limit(f"{seat.name} seat", "loses its span", opening, width))
