"""Figures of one run."""

import numpy as np
from matplotlib.figure import Figure

from quakespan.analysis.history import History
from quakespan.arrays import Floats
from quakespan.models.core.model import Model
from quakespan.models.core.responses import Edp, PastClearance, Residual
from quakespan.report.figures.canvas import BLACK, panels
from quakespan.report.shown_units import SI, Units

_MOST_LOOPS = 40


def histories_figure(model: Model, history: History, ground: Floats, units: Units = SI) -> Figure:
    """The ground motion, and the component that moves the most in each group."""
    groups: dict[str, list[Edp]] = {}
    for edp in model.edps:
        if not isinstance(edp.reduction, Residual):
            groups.setdefault(edp.group, []).append(edp)
    figure, (top, *plots) = panels(1 + len(groups), across=1, height=1.4)
    top.plot(history.time, ground, color=BLACK, linewidth=0.6)
    top.set(ylabel="Ground [g]")
    for axes, edps in zip(plots, groups.values(), strict=True):
        edp = max(edps, key=lambda each: np.abs(history.of(each.signal)).max())
        factor, unit = units.plotted(edp.unit)
        what = " (movement across it)" if isinstance(edp.reduction, PastClearance) else ""
        axes.plot(history.time, factor * history.of(edp.signal), linewidth=0.8)
        axes.set_title(edp.name.replace("_", " ") + what, loc="left")
        axes.set_ylabel(f"[{unit}]")
        axes.sharex(top)
    figure.supxlabel("Time [s]", fontsize=9)
    return figure


def loops_figure(model: Model, history: History, units: Units = SI) -> Figure:
    length, force = units.plotted("m"), units.of("kN")
    loops = model.loops[:_MOST_LOOPS]
    figure, plots = panels(len(loops), across=4, height=2.1 if len(loops) > 3 else 3.4)
    for axes, loop in zip(plots, loops, strict=True):
        moved, carried = history.of(loop.deformation), history.of(loop.force)
        axes.plot(length.factor * moved, force.factor * carried, linewidth=0.6)
        axes.set_title(loop.component)
    figure.supxlabel(f"Deformation [{length.name}]", fontsize=9)
    figure.supylabel(f"Force [{force.name}]", fontsize=9)
    return figure
