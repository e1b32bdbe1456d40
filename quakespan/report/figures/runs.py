"""Figures of the runs."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from quakespan.report.content import Content
from quakespan.report.figures.canvas import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED
from quakespan.report.figures.grids import MOST_PANELS, grid, log_axes, titled
from quakespan.store.runs import UNFINISHED, Status

_MOST_POINTS, _MOST_CURVES = 3000, 100


def _scatter(count: int) -> Sequence[float]:
    """Factors that spread a stripe's points sideways."""
    return list(1 + 0.04 * np.sin(np.arange(count) * 2.4))


def demands(content: Content) -> Figure:
    largest = dict(list(content.largest.items())[:MOST_PANELS])
    figure, plots = grid(len(largest))
    table, method = content.table, content.question.method
    if len(table) > _MOST_POINTS:
        table = table.sample(_MOST_POINTS, random_state=0)
    kinds = (
        ([Status.COMPLETED], "completed", BLUE, "."),
        ([Status.COLLAPSED], "at collapse", RED, "x"),
        (UNFINISHED, "unfinished, so far", ORANGE, "^"),
    )
    for axes, (name, column) in zip(plots, largest.items(), strict=True):
        factor, unit = content.units.plotted(column.unit)
        for states, label, colour, marker in kinds:
            rows = table[table["status"].isin(states) & (table[name] > 0)]
            if len(rows):
                x = rows["im"] * (_scatter(len(rows)) if method == "stripes" else 1)
                axes.plot(x, factor * rows[name], marker, color=colour, markersize=4, label=label)
        zeros = int((content.table[name] == 0).sum())
        title = column.group.replace("_", " ") + (f" ({zeros} at zero)" if zeros else "")
        titled(axes, title)
        axes.set(xlabel=content.im_label, ylabel=f"Largest [{unit}]")
        if axes.lines:
            if method in ("ida", "auto"):
                _curves(axes, content.table, name, factor)
            log_axes(axes, "xy")
            _model(axes, content, name, factor)
    entries = {str(line.get_label()): line for axes in plots for line in axes.lines}
    entries = {label: line for label, line in entries.items() if not label.startswith("_")}
    figure.legend(entries.values(), entries.keys(), loc="upper center", ncols=4)
    return figure


def _curves(axes: Axes, table: pd.DataFrame, name: str, factor: float) -> None:
    runs = table[(table["status"] == Status.COMPLETED) & (table[name] > 0)].sort_values("im")
    curves = islice(runs.groupby(["record", "sample"])[["im", name]], _MOST_CURVES)
    lines = [curve.to_numpy() * [1, factor] for _, curve in curves]
    axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.4, zorder=1))


def _model(axes: Axes, content: Content, name: str, factor: float) -> None:
    """The demand model across the runs, which leaves the axes as the runs set them."""
    im, runs = content.assessment.im, content.table["im"]
    sets = {
        site: x for (site, edp), x in content.assessment.demand_quantiles.items() if edp == name
    }
    for (site, quantiles), colour in zip(sets.items(), cycle((BLACK, GREEN, PINK))):
        assert im is not None
        seen = (im > runs.min() / 1.05) & (im < runs.max() * 1.05)
        low, median, high = factor * np.where(quantiles > 0, quantiles, np.nan)[:, seen]
        label = f"model{site and f' ({site})'}: median, 16 and 84 %"
        axes.plot(im[seen], median, color=colour, linewidth=1, label=label)
        axes.plot(im[seen], np.transpose([low, high]), "--", color=colour, linewidth=0.7)
