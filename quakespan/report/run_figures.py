"""Figures of the runs."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from quakespan.report.canvas import BLACK, BLUE, ORANGE, RED, logarithmic, panels, shown
from quakespan.report.content import Content
from quakespan.store.runs import UNFINISHED, Status


def _scatter(count: int) -> Sequence[float]:
    """Factors that spread a stripe's points sideways."""
    return list(1 + 0.04 * np.sin(np.arange(count) * 2.4))


def demands(content: Content) -> Figure:
    largest = {name: x for name, x in content.results.header.edps.items() if x.largest}
    figure, plots = panels(len(largest))
    table = content.table
    kinds = (
        ([Status.COMPLETED], "completed", BLUE, "."),
        ([Status.COLLAPSED], "at collapse", RED, "x"),
        (UNFINISHED, "unfinished, so far", ORANGE, "^"),
    )
    for axes, (name, column) in zip(plots, largest.items(), strict=True):
        factor, unit = shown(column.unit)
        for states, label, colour, marker in kinds:
            rows = table[table["status"].isin(states) & (table[name] > 0)]
            if len(rows):
                x = rows["im"] * _scatter(len(rows))
                axes.plot(x, factor * rows[name], marker, color=colour, markersize=4, label=label)
        zeros = int((table[name] == 0).sum())
        title = column.group.replace("_", " ") + (f" ({zeros} at zero)" if zeros else "")
        axes.set(title=title, xlabel=content.im_label, ylabel=f"Largest [{unit}]")
        if axes.lines:
            standing = table[table["status"] == Status.COMPLETED]
            medians = standing.groupby("im")[name].median()
            medians = factor * medians[medians > 0]
            axes.plot(medians.index, medians, color=BLACK, linewidth=1, label="median of completed")
            logarithmic(axes, "xy")
    entries = {str(line.get_label()): line for axes in plots for line in axes.lines}
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=4)
    return figure
