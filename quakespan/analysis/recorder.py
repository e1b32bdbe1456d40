"""Reads channels out of OpenSees, at one instant or at every step."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from quakespan.analysis.engine import ops
from quakespan.analysis.history import Filming
from quakespan.arrays import Floats
from quakespan.errors import QuakespanError
from quakespan.models.core.responses import (
    Acceleration,
    Channel,
    ElementValue,
    Limit,
    Motion,
    Shaking,
    Signal,
    Velocity,
)


def channels_of(signals: Iterable[Signal]) -> list[Channel]:
    """Those that OpenSees has."""
    every = dict.fromkeys(channel for signal in signals for channel, _ in signal.terms)
    return [channel for channel in every if not isinstance(channel, Shaking)]


def read_now(channel: Channel) -> float:
    if isinstance(channel, Motion):
        return ops.nodeDisp(channel.node, channel.dof)
    if isinstance(channel, Velocity):
        return ops.nodeVel(channel.node, channel.dof)
    if isinstance(channel, Acceleration):
        return ops.nodeAccel(channel.node, channel.dof)
    assert isinstance(channel, ElementValue)
    return ops.eleResponse(channel.element, *channel.query)[channel.index]


def _rows(path: Path, width: int) -> Floats:
    """Of a recorder's file, which is then deleted."""
    layout = np.dtype([("values", "f8", (width,)), ("newline", "u1")])
    rows = np.fromfile(path, layout)["values"] if path.exists() else np.empty((0, width))
    path.unlink(missing_ok=True)
    return rows


class Camera:
    """Films motions beside a `Recorder`. A node that is removed stays where it last was."""

    def __init__(self, filming: Filming, folder: Path) -> None:
        self._interval, self._folder = filming.interval, folder
        self._takes = {x: [np.array([[0.0, read_now(x)]])] for x in filming.channels}
        self._files: dict[Path, list[Motion]] = {}

    def start(self) -> None:
        nodes, self._files = set(ops.getNodeTags() if self._takes else ()), {}
        for channel in (each for each in self._takes if each.node in nodes):
            self._files.setdefault(self._folder / f"film-{channel.dof}.bin", []).append(channel)
        for path, chosen in self._files.items():
            where = ("-node", *(each.node for each in chosen), "-dof", chosen[0].dof)
            ops.recorder(
                "Node", "-binary", str(path), "-time", "-dT", self._interval, *where, "disp"
            )

    def collect(self) -> None:
        """Once OpenSees has closed the files."""
        for path, chosen in self._files.items():
            rows = _rows(path, len(chosen) + 1)
            for column, channel in enumerate(chosen, 1):
                last = np.array([[ops.getTime(), read_now(channel)]])
                self._takes[channel] += [rows[:, [0, column]], last]

    @property
    def film(self) -> dict[Motion, tuple[Floats, Floats]]:
        joined = {channel: np.concatenate(takes) for channel, takes in self._takes.items()}
        return {channel: (rows[:, 0], rows[:, 1]) for channel, rows in joined.items()}


class Recorder:
    """Every committed step, substeps too, at full precision and without a Python call a step.

    OpenSees writes binary files in `folder`: a row is its doubles, then one newline byte.
    """

    def __init__(
        self, channels: list[Channel], folder: Path, filming: Filming | None = None
    ) -> None:
        self.camera = Camera(filming or Filming(), folder)
        self._folder, self._gone = folder, set[Channel]()
        self._times = [np.zeros(1)]
        self._values = {channel: [np.array([read_now(channel)])] for channel in channels}
        self._start()

    def reached(self, limits: Iterable[Limit]) -> bool:
        """Whether any of them is, now."""
        return any(
            sum(
                x * read_now(channel)
                for channel, x in each.signal.terms
                if channel not in self._gone
            )
            >= each.value
            for each in limits
        )

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For a change to the model. What that removes is zero from then on."""
        self._collect()
        nodes, elements = set(ops.getNodeTags()), set(ops.getEleTags())
        yield
        nodes, elements = nodes - set(ops.getNodeTags()), elements - set(ops.getEleTags())
        self._gone |= {
            x
            for x in self._values
            if getattr(x, "node", None) in nodes or getattr(x, "element", None) in elements
        }
        self._start()

    def _start(self) -> None:
        folder, channels = self._folder, [each for each in self._values if each not in self._gone]
        self._files: list[tuple[Path, int, dict[Channel, int]]] = []
        for kind, quantity in ((Motion, "disp"), (Velocity, "vel"), (Acceleration, "accel")):
            nodal = [
                x for x in channels if not isinstance(x, ElementValue | Shaking) and type(x) is kind
            ]
            for dof in sorted({each.dof for each in nodal}):
                chosen = [each for each in nodal if each.dof == dof]
                path = self._add(folder, len(chosen), {x: i for i, x in enumerate(chosen)})
                where = ("-node", *(each.node for each in chosen), "-dof", dof)
                ops.recorder("Node", "-binary", path, "-time", *where, quantity)
        values = [channel for channel in channels if isinstance(channel, ElementValue)]
        for query in dict.fromkeys(value.query for value in values):
            asked = [value for value in values if value.query == query]
            first, width = {}, 0
            for element in dict.fromkeys(value.element for value in asked):
                first[element] = width
                width += len(ops.eleResponse(element, *query))
            path = self._add(folder, width, {v: first[v.element] + v.index for v in asked})
            ops.recorder("Element", "-binary", path, "-time", "-ele", *first, *query)
        self.camera.start()

    def _add(self, folder: Path, width: int, columns: dict[Channel, int]) -> str:
        path = folder / f"history-{len(self._files)}.bin"
        self._files.append((path, width + 1, columns))
        return str(path)

    def finish(self) -> tuple[Floats, dict[Channel, Floats]]:
        """The times, from zero, and each channel's values at them."""
        self._collect()
        return np.concatenate(self._times), {x: np.concatenate(y) for x, y in self._values.items()}

    def _collect(self) -> None:
        end, time = ops.getTime(), np.empty(0)
        ops.remove("recorders")
        self.camera.collect()
        for path, width, columns in self._files:
            rows = _rows(path, width)
            time = rows[:, 0]
            if abs(np.append(self._times[-1], time)[-1] - end) > 1e-9:
                raise QuakespanError(  # OpenSees ignores a failed write
                    f"{path.parent.resolve()}: a history was cut short; free the disk, run again"
                )
            for channel, column in columns.items():
                self._values[channel].append(rows[:, column + 1])
        if time.size:
            self._times.append(time)
            for channel in self._gone:
                self._values[channel].append(0.0 * time)
