"""Solids and lines that follow the nodes of a model. Places are in m, on the model's own axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats


class Carrier(NamedTuple):
    """A rigid slice of the beam between two nodes, at a `share` of its length."""

    start: int
    end: int
    share: float = 0.0

    @classmethod
    def at(cls, node: int) -> "Carrier":
        return cls(node, node)


Ring = tuple[Carrier, ArrayLike]
"""A convex outline, by the offsets of its corners from its carrier."""


@dataclass
class Part:
    """`kind` decides its colour while it is undamaged."""

    kind: str
    faces: list[tuple[int, int, int]] = field(default_factory=list)
    corners: list[int] = field(default_factory=list)


@dataclass
class Scene:
    nodes: Mapping[int, Floats]
    axes: tuple[int, int, int] = (0, 2, 1)
    """Those of the model that are drawn along, across and up."""
    titles: tuple[str, str, str] = ("Along", "To the left", "Height")
    mirrored: bool = False
    """Whether the axis across must run backward, so that left is not drawn as right."""
    parts: dict[str, Part] = field(default_factory=dict)
    lines: list[list[int]] = field(default_factory=list)
    edges: list[list[int]] = field(default_factory=list)
    """Thin lines, on the solids."""
    points: list[Floats] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)
    """The carrier of each point."""
    carriers: dict[Carrier, int] = field(default_factory=dict)
    guessed: dict[str, float] = field(default_factory=dict)
    """Sizes that the drawing needs, and the bridge file does not give."""
    deck_top: float = 0.0
    """Over the deck's nodes."""

    def place(self, carrier: Carrier) -> Floats:
        start, end, share = carrier
        return (1 - share) * self.nodes[start] + share * self.nodes[end]

    def point(self, carrier: Carrier, offset: ArrayLike = 0.0) -> int:
        self.points.append(self.place(carrier) + np.asarray(offset))
        self.owners.append(self.carriers.setdefault(carrier, len(self.carriers)))
        return len(self.points) - 1

    def line(self, start: int, end: int) -> None:
        self.lines.append([self.point(Carrier.at(node)) for node in (start, end)])

    def loft(self, name: str, kind: str, rings: Sequence[Ring], edged: bool = True) -> None:
        """Adds a closed solid through the rings to the part of that name."""
        part = self.parts.setdefault(name, Part(kind))
        rows = [[self.point(carrier, x) for x in np.asarray(ring)] for carrier, ring in rings]
        part.corners += [point for row in rows for point in row]
        for near, far in pairwise(rows):
            for (a, b), (c, d) in zip(_sides(near), _sides(far), strict=True):
                part.faces += [(a, b, d), (a, d, c)]
        for first, *others in (rows[0][::-1], rows[-1]):
            part.faces += [(first, a, b) for a, b in pairwise(others)]
            self.edges.append([first, *others, first])
        if edged:
            self.edges += [list(each) for each in zip(*rows, strict=True)]

    def mark(self, name: str, kind: str, carrier: Carrier, offset: ArrayLike = 0.0) -> None:
        """A part with no size, which is drawn as a dot."""
        self.parts[name] = Part(kind, corners=[self.point(carrier, offset)])

    def corners(self, name: str) -> Floats:
        return np.array([self.points[each] for each in self.parts[name].corners])

    @property
    def reach(self) -> float:
        """A movement that is plain to see, and leaves the bridge looking like itself."""
        sizes = np.ptp(self.points, axis=0)
        length = float(np.linalg.norm(sizes)) or 1.0
        return float(np.clip(0.15 * sizes[self.axes[2]], 0.007 * length, 0.06 * length))

    @property
    def followed(self) -> list[int]:
        """The nodes that move it."""
        return sorted({node for start, end, _ in self.carriers for node in (start, end)})

    def poses(self, motion: Mapping[int, Floats], turns: bool) -> Floats:
        """By frame and carrier, three movements and three rotations, from the same of the nodes.

        Where the nodes' `turns` are known, a beam bends between them as Hermite's cubic.
        """
        return np.stack([self._pose(each, motion, turns) for each in self.carriers], axis=1)

    def _pose(self, carrier: Carrier, motion: Mapping[int, Floats], turns: bool) -> Floats:
        start, end, t = carrier
        near, far, reach = motion[start], motion[end], self.nodes[end] - self.nodes[start]
        pose = (1 - t) * near + t * far
        if turns and 0 < t < 1 and (square := float(reach @ reach)):
            chord = np.cross(reach, far[:, :3] - near[:, :3]) / square
            a, b = (x[:, 3:] - np.outer(x[:, 3:] @ reach, reach) / square for x in (near, far))
            a, b = a - chord, b - chord
            pose[:, :3] += np.cross(t * (1 - t) * ((1 - t) * a - t * b), reach)
            pose[:, 3:] -= 3 * t * (1 - t) * (a + b)
        return pose

    def moved(self, pose: Floats) -> Floats:
        """How far each point goes in one frame."""
        origins = np.array([self.place(each) for each in self.carriers])[self.owners]
        own = pose[self.owners]
        return own[:, :3] + np.cross(own[:, 3:], np.array(self.points) - origins)


def _sides(ring: list[int]) -> list[tuple[int, int]]:
    return list(pairwise([*ring, ring[0]]))
