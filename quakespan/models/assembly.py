"""Puts the parts of a bridge together into a model. The deck lies on y = 0."""

from itertools import accumulate

from quakespan.errors import InputError
from quakespan.models.bridge import Abutment, Bridge, ContinuousJoint
from quakespan.models.model import Model
from quakespan.models.piers import Pier
from quakespan.models.responses import Edp, Limit, PositivePeak, Signal, Y
from quakespan.models.shear_keys import Seat
from quakespan.units import GRAVITY

_FIXED = (1, 1, 1)


def build_bridge(bridge: Bridge) -> Model:
    """The whole bridge."""
    model = Model(bridge.name, damping=bridge.damping.commands())
    stations = [0.0, *accumulate(bridge.deck.spans)]
    halves = _half_span_masses(bridge)
    start = _abutment(model, bridge, "left", stations[0], halves[0])
    for index in range(len(bridge.bents)):
        end, next_start = _bent(model, bridge, index, stations[index + 1], halves)
        _span(model, bridge, start, end, halves[index])
        start = next_start
    end = _abutment(model, bridge, "right", stations[-1], halves[-1])
    _span(model, bridge, start, end, halves[-1])
    return model


def build_pier(bridge: Bridge, number: int) -> Model:
    """Pier `number` alone (the leftmost is 1), under its share of the deck."""
    if not 1 <= number <= len(bridge.bents):
        raise InputError(f"there is no pier {number}; the bridge has {len(bridge.bents)}, from 1")
    model = Model(f"{bridge.name}, pier {number}", damping=bridge.damping.commands())
    top = _pier(model, bridge, number - 1, 0.0)
    model.add_mass(top, sum(_half_span_masses(bridge)[number - 1 : number + 1]))
    return model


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


def _pier(model: Model, bridge: Bridge, index: int, x: float) -> int:
    bent = bridge.bents[index]
    column = bent.column
    pier = Pier(
        number=index + 1,
        column=column,
        section=bridge.sections[column.section],
        splice=None if column.splice is None else bridge.splices[column.splice],
        p_delta=bridge.p_delta,
        collapse_drift=bridge.collapse.drift_ratio,
    )
    top = pier.build(model, model.node(x, -column.height, _FIXED))
    model.add_mass(top, bent.cap_mass)
    return top


def _abutment(model: Model, bridge: Bridge, side: str, x: float, mass: float) -> int:
    abutment: Abutment = getattr(bridge.abutments, side)
    ground, deck = model.node(x, 0.0, _FIXED), model.node(x, 0.0, (0, 1, 0))
    nodes = (ground, deck) if side == "left" else (deck, ground)
    seat = Seat("abutment", side, f"{side} abutment", *nodes, mass * GRAVITY)
    bridge.connections[abutment.connection].build(model, seat)
    _watch_seat(model, seat, abutment.seat_width)
    return deck


def _bent(
    model: Model, bridge: Bridge, index: int, x: float, halves: list[float]
) -> tuple[int, int]:
    """Returns the nodes where the span on the left ends and the one on the right starts."""
    joint, number = bridge.bents[index].joint, index + 1
    top = _pier(model, bridge, index, x)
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
