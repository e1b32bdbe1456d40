"""Figures of many like panels. Their margins are fixed, as solving for them doubles the time."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakespan.report.canvas import logarithmic

MOST_PANELS = 24
_WIDTH, _ACROSS, _ROW, _LEGEND = 9.5, 3, 2.7, 0.3  # inches


def grid(count: int) -> tuple[Figure, list[Axes]]:
    """With room above for a legend of one line."""
    across, down = min(_ACROSS, count), math.ceil(count / _ACROSS)
    height = _ROW * down + _LEGEND
    figure = Figure(figsize=(_WIDTH, height))
    top, bottom = 1 - (_LEGEND + 0.3) / height, 0.5 / height
    figure.subplots_adjust(0.085, bottom, 0.985, top, wspace=0.115 * across, hspace=0.42)
    plots = [figure.add_subplot(down, across, place + 1) for place in range(count)]
    for axes in plots:
        axes.xaxis.set_label_coords(0.5, -0.15)
        axes.yaxis.set_label_coords(-0.075 * across, 0.5)
    return figure, plots


def titled(axes: Axes, title: str) -> None:
    axes.set_title(title, y=1.0)


def log_axes(axes: Axes, which: str) -> None:
    """Logarithmic axes that what is drawn later will not stretch."""
    logarithmic(axes, which)
    axes.minorticks_off()
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
