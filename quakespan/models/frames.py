"""A bent in its model: the columns on their foundations, and the cap that makes them a frame."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from string import ascii_lowercase

from quakespan.models.bents import Bent
from quakespan.models.bridge import Bridge
from quakespan.models.columns.piers import Pier
from quakespan.models.connections.seats import Line
from quakespan.models.core import bodies
from quakespan.models.core.model import Model
from quakespan.models.core.responses import UP, Vector
from quakespan.models.ground.foundations.supports import Support
from quakespan.models.ground.lumped import Lumped
from quakespan.units import GRAVITY

_SPREAD = 100.0  # on a cap's stiffness in plan and in twist, where the deck loads all its length


@dataclass(frozen=True)
class Frame:
    bridge: Bridge
    number: int
    line: Line
    deck_mass: float
    """What the deck puts on it."""
    twist: float
    """How far the deck lets it roll, under a unit torque."""

    @property
    def bent(self) -> Bent:
        return self.bridge.bents[self.number - 1]

    @property
    def cap_mass(self) -> float:
        """Of the beam alone."""
        if (cap := self.bent.cap) is None:
            return 0.0
        offsets = self.bent.column.offsets
        between = (offsets[-1] - offsets[0]) / math.cos(math.radians(self.line.skew))
        length = cap.length or between or self.line.length
        return round(self.bridge.deck.density * cap.width * cap.depth * length, 6)

    @property
    def mass(self) -> float:
        """On its foundations."""
        return self.deck_mass + (
            self.bent.cap_mass + self.cap_mass + sum(x.mass for x in self.piers)
        )

    @property
    def headroom(self) -> float:
        """From the columns' tops to the deck's centroid."""
        cap = None if self.bent.is_monolithic else self.bent.cap
        return self.line.drop + (cap.depth if cap else 0.0)

    @property
    def depth(self) -> float:
        """Of its lowest foot, under the deck's centroid."""
        return self.headroom + max(self.bent.column.all_heights)

    @cached_property
    def piers(self) -> list[Pier]:
        """One for each column; but in a plane, equal columns on one foundation bend as one."""
        bridge, bent, column = self.bridge, self.bent, self.bent.column
        heights, section = column.all_heights, bridge.section_of(column)
        alike = len(set(heights)) == 1 and not (self.line.is_spatial or bent.separate_foundations)
        heights = heights[:1] if alike else heights
        # A round column under a deck that holds it one way only has that way as its own axis.
        follows_deck = bent.is_monolithic and section.is_round and not column.is_frame
        return [
            Pier(
                number=self.number,
                column=column,
                height=height,
                drawn=section,
                splice=None if column.splice is None else bridge.splices[column.splice],
                p_delta=bridge.p_delta,
                collapse_drift=bridge.collapse.drift_ratio,
                carried=(bent.cap_mass + self.cap_mass + self.deck_mass) / len(heights),
                heading=self.line.axis if follows_deck else self.line.normal,
                extra_edps=bridge.extra_edps,
                jacket=None if column.jacket is None else bridge.jackets[column.jacket],
                copies=column.number // len(heights),
                letter=letter * (len(heights) > 1),
                held=(bent.is_monolithic, column.is_frame),
                twist=self.twist,
                headroom=self.headroom,
            )
            for letter, height in zip(ascii_lowercase, heights, strict=False)
        ]

    @property
    def _offsets(self) -> list[Vector]:
        """Of its piers, from the axis."""
        return [self.line.at(each) for each in self.bent.column.offsets[: len(self.piers)]]

    def feet(self, support: Support) -> list[Support]:
        """Under each pier, with its share of the weight."""
        tallest, weight = max(x.height for x in self.piers), support.weight / len(self.piers)
        return [
            support.moved(offset.plus(UP.times(tallest - pier.height)))._replace(weight=weight)
            for pier, offset in zip(self.piers, self._offsets, strict=True)
        ]

    def build(self, ground: Lumped, support: Support, at: Vector) -> int:
        """Returns its node `at` the deck's centroid."""
        model, tops = ground.model, [0]
        shared = None if self.bent.separate_foundations else ground.base(support)
        for pier, foot in zip(self.piers, self.feet(support), strict=True):
            base = ground.base(foot) if self.bent.separate_foundations else shared
            if shared:
                offset = foot.place.plus(support.place.times(-1))
                base = bodies.arm(model, "foundation", shared, offset)
            top = None if model.is_spatial else tops[-1]
            tops.append(pier.build(model, base or model.anchor(*foot.place), not base, top))
        return self._cap(model, list(dict.fromkeys(tops[1:])), at)

    def _cap(self, model: Model, tops: list[int], at: Vector) -> int:
        bent, kind = self.bent, "PDelta" if self.bridge.p_delta else "Linear"
        rise = bent.cap.depth / 2 if bent.cap else 0.0
        rise = self.headroom if bent.is_monolithic else rise
        heads = [bodies.arm(model, "cap", top, UP.times(rise), kind) for top in tops]
        nodes = dict(zip(self._offsets, heads, strict=False))
        if Vector() not in nodes:
            nodes[Vector()] = model.node(at.x, model.nodes[heads[0]][1], z=at.z)
        middle, along = nodes[Vector()], self.line.normal.across.vector
        row = sorted(nodes, key=along.dot)
        model.add_mass(middle, bent.cap_mass + self.cap_mass * (len(row) == 1))
        for first, second in pairwise(row):
            self._beam(model, nodes[first], nodes[second])
            share = (along.dot(second) - along.dot(first)) / (
                along.dot(row[-1]) - along.dot(row[0])
            )
            for each in (first, second):
                model.add_mass(nodes[each], self.cap_mass * share / 2)
        if len(heads) > 1 and bent.cap:
            # The deck loads the cap all along, though its one line meets the cap's middle.
            for head in heads:
                model.shift_weight(middle, head, GRAVITY * self.deck_mass / len(heads))
        return bodies.arm(model, "cap", middle, UP.times(round(self.headroom - rise, 9)), kind)

    def _beam(self, model: Model, start: int, end: int) -> None:
        cap, deck = self.bent.cap, self.bridge.deck
        if cap is None or cap.rigid:
            bodies.join(model, "cap", start, end)
            return
        modulus = (
            cap.modulus or deck.modulus or (deck.girder.concrete.modulus if deck.girder else 0)
        )
        area, (short, long) = cap.width * cap.depth, sorted((cap.width, cap.depth))
        twist = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
        others = (_SPREAD * twist, _SPREAD * area * cap.width**2 / 12)
        frame = model.frame(sideways=self.line.normal.across.across)
        model.elastic_beam(
            "cap", start, end, (area, modulus, area * cap.depth**2 / 12), others, frame
        )
