"""Figures of the records and of the runs that they gave."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from quakespan.records.spectra import spectral_acceleration
from quakespan.report.canvas import BLACK, BLUE, GREY, ORANGE, RED, logarithmic, panels, shown
from quakespan.report.content import Content
from quakespan.store.runs import UNFINISHED, Status

_MOST_SPECTRA = 200


def spectra(content: Content) -> Figure:
    figure, plots = panels(2, height=3.4)
    records = content.records[:: 1 + (len(content.records) - 1) // _MOST_SPECTRA]
    periods = np.union1d(np.geomspace(0.03, 5, 60), content.measure.periods)
    recorded = np.array([spectral_acceleration(record, periods) for record in records])
    level = float(np.quantile(content.table["im"], 0.5, method="lower"))
    scales = np.array([[level / content.measure.of(record)] for record in records])
    titles = (
        "As recorded",
        f"Scaled to {content.measure.name} = {level:.3g} {content.measure.unit}",
    )
    for axes, values, title in zip(plots, (recorded, recorded * scales), titles, strict=True):
        lines = axes.plot(periods, values.T, color=GREY, linewidth=0.5, alpha=0.7)
        lines[0].set_label(f"{len(records)} records")
        axes.plot(periods, np.exp(np.log(values).mean(axis=0)), color=BLUE, label="geometric mean")
        axes.set(title=title, xlabel="Period [s]", ylabel="Sa, 5 % damped [g]")
        logarithmic(axes, "xy")
        axes.legend(loc="lower left")
    return figure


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
