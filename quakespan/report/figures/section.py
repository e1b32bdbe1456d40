"""The figures of one column: its moment and curvature, and its loops."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakespan.arrays import Floats
from quakespan.report.figures.canvas import BLACK, RED, panels
from quakespan.report.shown_units import SI, Units

Curve = tuple[Floats, Floats]


def moment_curvature(
    curvature: Floats,
    moment: Floats,
    at_yield: tuple[float, float],
    shear_limit: Floats | None,
    units: Units = SI,
) -> Figure:
    figure, (axes,) = panels(1, height=4.0)
    (x, bend), (y, turn) = units.of("1/m"), units.of("kN m")
    axes.plot(x * curvature, y * moment, label="flexure")
    if shear_limit is not None:
        axes.plot(x * curvature, y * shear_limit, "--", label="what the shear strength allows")
    axes.plot(x * at_yield[0], y * at_yield[1], "o", color=BLACK, label="first yield")
    axes.set(xlabel=f"Curvature [{bend}]", ylabel=f"Moment [{turn}]", ylim=(0, None))
    axes.legend()
    return figure


def column_loops(
    loops: Curve, measured: Curve | None, ultimate: float | None, units: Units = SI
) -> Figure:
    figure, (axes,) = panels(1, height=5.0)
    draw_loops(axes, loops, measured, ultimate, units)
    axes.legend()
    return figure


def draw_loops(
    axes: Axes, loops: Curve, measured: Curve | None, ultimate: float | None, units: Units = SI
) -> None:
    (x, length), (y, force) = units.plotted("m"), units.of("kN")
    axes.plot(x * loops[0], y * loops[1], linewidth=0.9, label="computed")
    if measured:
        axes.plot(x * measured[0], y * measured[1], color=BLACK, linewidth=0.5, label="measured")
    if ultimate:
        axes.axvline(x * ultimate, color=RED, linestyle=":", label="ultimate displacement")
    axes.set(xlabel=f"Displacement [{length}]", ylabel=f"Load [{force}]")
