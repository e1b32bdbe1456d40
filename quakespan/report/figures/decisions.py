"""Figures that a retrofit is decided on: each part's own risk, closure, and Hazus's grades."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from quakespan.report.content import Content
from quakespan.report.figures.canvas import BLACK, BLUE, COLOURS, logarithmic, panels
from quakespan.report.figures.grids import MOST_PANELS, grid, legend_under, titled
from quakespan.report.tables.decisions import hazus_class, hazus_grades


def own_risk(content: Content) -> Figure:
    found, ask = content.assessment, content.question
    assert found.im is not None
    groups = {
        x.name: [found.states[row] for row in ask.rows(x)] for x in ask.mechanisms[:MOST_PANELS]
    }
    labels = {
        name: [x.state + " (never reached)" * bool(x.own and x.own.never_reached) for x in states]
        for name, states in groups.items()
    }
    figure, plots = grid(len(groups), list(labels.values()))
    for axes, (name, states) in zip(plots, groups.items(), strict=True):
        lines = [
            axes.plot(found.im, state.own.modelled, color=colour)[0]
            for state, colour in zip(states, cycle(COLOURS))
            if state.own and state.own.modelled is not None
        ]
        axes.plot(found.im, np.asarray(found.states[-1].modelled), ":", color=BLACK, linewidth=1)
        titled(axes, name)
        axes.set(xlabel=content.im_label, ylabel="Probability")
        axes.set(xlim=(0, content.reach), ylim=(-0.03, 1.03))
        legend_under(axes, lines, labels[name])
    handles = [Line2D([], [], color=BLACK, linestyle=style) for style in ("-", ":")]
    figure.legend(handles, ["by its own demand", "collapse"], loc="upper center", ncols=2)
    return figure


def closure(content: Content) -> Figure:
    found = content.assessment.closure
    assert found
    figure, (axes,) = panels(1, height=3.0)
    edges = np.append(found.lengths[0] / 3, found.lengths)
    rates = np.where(found.rates > 0, found.rates, np.nan)
    axes.stairs(rates, edges, baseline=None, color=BLUE, linewidth=2)
    for start, end, low, high in zip(edges[:-1], edges[1:], *found.band, strict=True):
        axes.fill_between([start, end], low, high, color=BLUE, alpha=0.15, linewidth=0)
    axes.set(xlabel="Days closed, or more", ylabel="Annual rate")
    logarithmic(axes, "xy")
    return figure


def hazus(content: Content) -> Figure:
    figure, (axes,) = panels(1, height=3.6)
    im, curves = content.assessment.im, hazus_class(content)
    assert im is not None
    for place, (grade, state) in enumerate(hazus_grades(content).items()):
        axes.plot(im, np.asarray(state.modelled), color=COLOURS[place], label=grade)
        if state.band is not None:
            axes.fill_between(im, *state.band[:2], color=COLOURS[place], alpha=0.12, linewidth=0)
        if curves:
            axes.plot(im, curves[place].cdf(im), "--", color=COLOURS[place], linewidth=1.2)
    if curves:
        axes.plot([], [], "--", color=BLACK, label=f"Hazus, class {content.question.hazus_class}")
    axes.set(xlabel=content.im_label, ylabel="Probability of the grade, or worse")
    axes.set(xlim=(0, content.reach), ylim=(-0.03, 1.03))
    axes.legend(loc="lower right")
    return figure
