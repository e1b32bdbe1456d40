"""Figures of a model: its drawing, its modes and its pushover."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from quakespan.analysis.static.results import Event, Mode, Pushover
from quakespan.arrays import Floats
from quakespan.models.core.model import Member, Model
from quakespan.report.figures.canvas import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, panels
from quakespan.report.shown_units import SI, Units

_LINES = {"deck": (BLUE, 3.5), "pier": (GREY, 3.5), "wall": (SKY, 3.5)}
_SYMBOLS = {
    "key": (ORANGE, "s", "shear key"),
    "splice": (RED, "o", "lap splice"),
    "bearing": (GREEN, "^", "bearing"),
    "pin": (BLACK, ".", "pin"),
    "pounding": (PINK, "x", "pounding"),
    "restrainer": (SKY, "+", "restrainer"),
    "damper": (RED, "d", "damper"),
    "fill": (PINK, "D", "fill"),
    "backwall": (BLACK, "|", "backwall"),
}
_MOST_LABELS = 14


def draw_members(
    axes: Axes, model: Model, places: Mapping[int, tuple[float, float]], thin: bool = False
) -> None:
    for role in dict.fromkeys(member.role for member in model.members):
        members = [member for member in model.members if member.role == role]
        x, y = _strokes(members, places)
        if role in _SYMBOLS:
            colour, marker, label = _SYMBOLS[role]
            look: dict[str, Any] = {
                "color": colour,
                "markersize": 5 - 2 * thin,
                "label": label,
                "zorder": 3,
            }
            axes.plot(x[::3], y[::3], marker, **look)
        else:
            colour, width = _LINES.get(role, (BLACK, 1.5))
            axes.plot(x, y, color=colour, linewidth=width * (1 - 0.4 * thin), label=role)


def _strokes(members: Sequence[Member], places: Mapping[int, tuple[float, float]]) -> Floats:
    """The x and y of one line that lifts off between members."""
    points = [(places[each.start], places[each.end], (np.nan, np.nan)) for each in members]
    return np.reshape(points, (-1, 2)).T


def _in_plan(model: Model) -> dict[int, tuple[float, float]]:
    return {node: (x, model.offsets.get(node, 0.0)) for node, (x, _) in model.nodes.items()}


def measured(axes: Axes, units: Units, across: str, up: str) -> None:
    """Labels a drawing, whose places are in m, and marks it off in the unit that is shown."""
    factor, name = units.large.of("m")
    axes.set(xlabel=across and f"{across} [{name}]", ylabel=f"{up} [{name}]")
    for axis in (axes.xaxis, axes.yaxis) if factor != 1 else ():
        axis.set_major_locator(_RoundWhenShown(factor))
        axis.set_major_formatter(lambda x, _: f"{round(factor * x, 6) + 0.0:g}")


class _RoundWhenShown(AutoLocator):
    def __init__(self, factor: float) -> None:
        super().__init__()
        self._factor = factor

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        ticks = super().tick_values(self._factor * vmin, self._factor * vmax)
        return [tick / self._factor for tick in ticks]


def drawing(model: Model, units: Units = SI) -> Figure:
    figure, (axes, *plan) = panels(1 + model.is_spatial, across=1, height=2.6)
    draw_members(axes, model, model.nodes)
    if not model.deck_nodes:
        masses = np.transpose([model.nodes[node] for node in model.masses])
        axes.plot(*masses, "o", color=BLUE, label="mass")
    for joint in {model.nodes[node] for node in model.gaps}:
        axes.plot(*joint, "|", color=BLACK, markersize=16, label="expansion joint", zorder=4)
    for number, top in enumerate(model.pier_tops, 1):
        axes.annotate(str(number), model.nodes[top], xytext=(5, -16), textcoords="offset points")
    handles, labels = axes.get_legend_handles_labels()
    unique = dict(zip(labels, handles, strict=True))
    unique.pop("abutment", None)  # it has no length
    figure.legend(unique.values(), unique.keys(), loc="outside upper center", ncols=8)
    measured(axes, units, "Along the bridge", "Height")
    axes.margins(y=0.15)
    for each in plan:
        _plan(each, model, units)
    return figure


def _plan(axes: Axes, model: Model, units: Units) -> None:
    for outline in model.outlines:
        axes.fill(*np.transpose(outline), facecolor="#e8f1f8", edgecolor=GREY, linewidth=0.8)
    places = _in_plan(model)
    draw_members(axes, model, places, thin=True)
    columns = {places[each.start] for each in model.members if each.role == "pier"}
    axes.plot(*np.reshape(list(columns), (-1, 2)).T, "o", color=GREY, markersize=7, zorder=4)
    measured(axes, units, "Along the bridge, in plan", "To the left")
    axes.set_aspect("equal", adjustable="datalim")


def mode_shapes(model: Model, modes: Sequence[Mode]) -> Figure:
    """In three dimensions, each in elevation and in plan, to one scale."""
    views = [model.nodes, _in_plan(model)][: 1 + model.is_spatial]
    figure, plots = panels(len(modes) * len(views), across=len(views), height=1.7)
    spans = np.ptp(list(model.nodes.values()), axis=0)
    reach = np.maximum(spans * (0.03, 0.25), 1e-3)
    for axes, (mode, view) in zip(plots, product(modes, views), strict=True):
        axes.plot(*_strokes(model.members, view), color="#dddddd", linewidth=1)
        shape, in_plan = mode.shape, view is not model.nodes
        if mode.motion:
            shape = {node: (x, z if in_plan else y) for node, (x, y, z) in mode.motion.items()}
            reach = np.full(2, 0.05 * spans[0])
            axes.set_aspect("equal", adjustable="datalim")
        moved = {node: tuple(np.add(at, reach * shape[node])) for node, at in view.items()}
        draw_members(axes, model, moved, thin=model.is_spatial)
        size = f"{mode.label}, {mode.mass_share:.0%} of the mass along"
        size = f"amplified {mode.amplification:.1f} times" if mode.transfer else size
        title = f"Mode {modes.index(mode) + 1}: {mode.period:.3f} s, {size}"
        others = f"In plan; {mode.mass_share_across:.0%} across, {mode.mass_share_up:.0%} up"
        axes.set_title(others if in_plan else title)
        axes.set_axis_off()
    return figure


def pushover_curve(result: Pushover, units: Units = SI) -> Figure:
    figure, (axes,) = panels(1, height=4.6)
    _push(axes, result, units, named=True)
    figure.legend(loc="outside right upper")
    return figure


def pushover_curves(results: Mapping[str, Pushover], units: Units = SI) -> Figure:
    """Side by side, with their `main_events` numbered for a table."""
    figure, plots = panels(len(results), height=3.6)
    for axes, (name, result) in zip(plots, results.items(), strict=True):
        _push(axes, result, units, named=False)
        axes.set_title(name)
    entries = {str(x.get_label()): x for axes in plots for x in axes.get_legend_handles_labels()[0]}
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=2)
    return figure


def main_events(result: Pushover) -> list[Event]:
    """Of many, the first of each kind come before the rest; all stay in their order."""
    firsts: dict[tuple[str, str], Event] = {}
    for each in result.events:
        firsts.setdefault((re.sub(r"\d+[a-z]?|left|right", "", each.component), each.event), each)
    wanted = [*result.events[-1:], *firsts.values(), *result.events]
    chosen = list(dict.fromkeys(wanted))[:_MOST_LABELS]
    return [each for each in result.events if each in chosen]


def _push(axes: Axes, result: Pushover, units: Units, named: bool) -> None:
    (x, length), (y, force) = units.plotted("m"), units.of("kN")
    axes.plot(x * result.displacement, y * result.load, label="applied load")
    if len(result.loops) > 1 and result.pier_load.any():
        axes.plot(x * result.displacement, y * result.pier_load, "--", label="carried by the piers")
    near: list[tuple[tuple[float, float], list[int]]] = []
    size = np.ptp(x * result.displacement), np.ptp(y * result.load)
    for number, event in enumerate(main_events(result), 1):
        place = (x * event.displacement, y * event.load)
        label = f"{number}  {event.component} {event.event}" if named else None
        axes.plot(*place, "o", color=BLACK, markersize=3, label=label)
        if not near or np.any(np.abs(np.subtract(place, near[-1][0])) > 0.04 * np.array(size)):
            near.append((place, []))
        near[-1][1].append(number)
    for turn, (place, numbers) in enumerate(near):  # events that lie together share a label
        text = "-".join(map(str, dict.fromkeys((numbers[0], numbers[-1]))))
        offset, side = ((-4, 3), "right") if turn % 2 else ((5, -9), "left")
        axes.annotate(text, place, xytext=offset, textcoords="offset points", fontsize=8, ha=side)
    axes.set(xlabel=f"Displacement [{length}]", ylabel=f"Load [{force}]")
