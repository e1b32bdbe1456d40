"""Figures of fragility, hazard and loss."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from quakespan.postproc.findings import LossFinding
from quakespan.postproc.hazard import Hazard
from quakespan.report.canvas import BLACK, BLUE, COLOURS, logarithmic, panels, shown
from quakespan.report.content import Content

_RATE = "Annual rate of exceedance"


def fragilities(content: Content) -> Figure:
    found = content.assessment
    names = list(dict.fromkeys(state.mechanism for state in found.states))
    figure, plots = panels(len(names))
    top = 1.3 * content.table["im"].max()
    im = np.linspace(0, top, 200)
    for axes, name in zip(plots, names, strict=True):
        for index, state in enumerate(x for x in found.states if x.mechanism == name):
            colour, counts = COLOURS[index % len(COLOURS)], state.observed
            size = max(7 - 1.5 * index, 3)  # so that equal points show through each other
            axes.plot(counts.im, counts.fractions, "o", color=colour, ms=size, label=state.state)
            if state.fragility:
                axes.plot(im, state.fragility.cdf(im), color=colour)
            if found.im is not None and state.modelled is not None:
                axes.plot(found.im, state.modelled, "--", color=colour, linewidth=1)
        axes.set(title=name, xlabel=content.im_label, ylabel="Probability")
        axes.set(xlim=(0, top), ylim=(-0.03, 1.03))
        if axes.get_legend_handles_labels()[1]:
            axes.legend(loc="best")
    styles = {"observed": {"marker": "o", "linestyle": ""}, "fitted lognormal": {}}
    if found.im is not None:
        styles["demand model, which gives the rates"] = {"linestyle": "--"}
    handles = [Line2D([], [], color=BLACK) for _ in styles]
    for handle, style in zip(handles, styles.values(), strict=True):
        handle.update(style)
    figure.legend(handles, list(styles), loc="outside upper center", ncols=3)
    return figure


def site_hazard(content: Content, hazard: Hazard) -> Figure:
    figure, (axes,) = panels(1, height=3.2)
    low, high = content.table["im"].min(), content.table["im"].max()
    im = np.geomspace(max(hazard.lowest, low / 10), max(1.5 * high, 2 * hazard.lowest), 200)
    axes.axvspan(low, high, color="#eeeeee", label="simulated", zorder=0)
    axes.plot(im, hazard.rate(im), label="curve in use")
    if content.hazard_points:
        axes.plot(*content.hazard_points, "o", color=BLACK, markersize=4, label="stated points")
    axes.set(xlabel=content.im_label, ylabel=_RATE)
    logarithmic(axes, "xy")
    axes.legend()
    return figure


def demand_hazard(content: Content) -> Figure:
    found = content.assessment
    figure, plots = panels(len(found.demand_hazard))
    collapse = found.states[-1].rate
    for axes, (name, (demands, rates)) in zip(plots, found.demand_hazard.items(), strict=True):
        column = content.results.header.edps[name]
        factor, unit = shown(column.unit)
        axes.plot(factor * demands[rates > 0], rates[rates > 0])
        if collapse and collapse.value:
            axes.axhline(collapse.value, color=BLACK, linestyle=":", label="collapse")
            axes.legend(loc="upper right")
        axes.set(title=column.group.replace("_", " "), xlabel=f"Largest [{unit}]", ylabel=_RATE)
        logarithmic(axes, "xy")
    return figure


def loss(content: Content, found: LossFinding) -> Figure:
    figure, (curve, shares) = panels(2, height=3.4)
    seen = found.exceedance > 0
    curve.plot(found.thresholds[seen], found.exceedance[seen])
    curve.set(xlabel=f"Loss in a year [{content.currency}]", ylabel="Probability of exceedance")
    if seen.any():
        logarithmic(curve, "xy")
    shares.barh(list(found.by_mechanism), list(found.by_mechanism.values()), color=BLUE)
    shares.invert_yaxis()
    shares.set(xlabel=f"Expected annual loss [{content.currency}]")
    return figure
