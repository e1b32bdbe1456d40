"""Figures of fragility, hazard and loss."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from quakespan.postproc.assessment.results import LossFinding, StateFinding
from quakespan.report.content import Content
from quakespan.report.figures.canvas import BLACK, BLUE, COLOURS, GREY, MARKERS, panels
from quakespan.report.figures.grids import MOST_PANELS, grid, legend_under, log_axes, titled

_RATE = "Annual rate of exceedance"


def by_mechanism(content: Content) -> dict[str, list[StateFinding]]:
    groups: dict[str, list[StateFinding]] = {}
    for state in (*content.assessment.states, *content.assessment.systems):
        groups.setdefault(state.mechanism, []).append(state)
    return groups


def fragilities(content: Content) -> Figure:
    found, groups = content.assessment, by_mechanism(content)
    labels = {name: [state.state for state in states] for name, states in groups.items()}
    figure, plots = grid(len(groups), list(labels.values()))
    top = content.reach
    im = np.linspace(0, top, 200)
    for axes, (name, states) in zip(plots, groups.items(), strict=True):
        points, looks = [], zip(cycle(COLOURS), cycle(MARKERS))
        for index, (state, (colour, marker)) in enumerate(zip(states, looks, strict=False)):
            counts = state.observed
            size = max(7 - 1.2 * index, 4)  # so that equal points show through each other
            size *= 1 if counts.im.size < 10 else 0.6
            points += axes.plot(counts.im, counts.fractions, marker, color=colour, ms=size)
            if state.fragility:
                axes.plot(im, state.fragility.cdf(im), color=colour)
            if found.im is not None and state.modelled is not None:
                axes.plot(found.im, state.modelled, "--", color=colour, linewidth=1)
                _band(axes, found.im, state.band, colour)
                if state.bounds is not None:
                    axes.plot(found.im, state.bounds.T, ":", color=BLACK, linewidth=1)
        titled(axes, name)
        axes.set(xlabel=content.im_label, ylabel="Probability")
        axes.set(xlim=(0, top), ylim=(-0.03, 1.03))
        legend_under(axes, points, labels[name])
    seen = "from each record's runs" if content.question.method == "auto" else "observed"
    styles = {seen: {"marker": "o", "linestyle": ""}, "fitted lognormal": {}}
    if found.im is not None:
        styles["demand model, which gives the rates"] = {"linestyle": "--"}
        styles |= {"first-order bounds": {"linestyle": ":"}} if found.systems else {}
    handles = [Line2D([], [], color=BLACK) for _ in styles]
    for handle, style in zip(handles, styles.values(), strict=True):
        handle.update(style)
    figure.legend(handles, list(styles), loc="upper center", ncols=4)
    return figure


def _band(axes: Axes, x: np.ndarray, band: np.ndarray | None, colour: str = BLUE) -> None:
    if band is not None:
        axes.fill_between(x, band[0], band[1], color=colour, alpha=0.15, linewidth=0)


def site_hazard(content: Content) -> Figure:
    figure, (axes,) = panels(1, height=3.2)
    ask, low, high = content.question, content.table["im"].min(), content.table["im"].max()
    axes.axvspan(low, high, color="#eeeeee", label="simulated", zorder=0)
    curves = {each.site: each.hazard or ask.hazard for each in ask.sets} or {
        "curve in use": ask.hazard
    }
    for (name, hazard), colour in zip(curves.items(), cycle(COLOURS)):
        assert hazard
        im = np.geomspace(max(hazard.lowest, low / 10), max(1.5 * high, 2 * hazard.lowest), 200)
        rates = hazard.rate(im)
        axes.plot(im, np.where(rates > 1e-12, rates, np.nan), color=colour, label=name)
        if hazard.stated:
            axes.plot(*hazard.stated, "o", color=colour, markersize=4, label="stated points")
    axes.set(xlabel=content.im_label, ylabel=_RATE)
    log_axes(axes, "xy")
    axes.legend()
    return figure


def demand_hazard(content: Content) -> Figure:
    found = content.assessment
    figure, plots = grid(min(len(found.demand_hazard), MOST_PANELS))
    collapse = found.states[-1].rate
    for axes, (name, (demands, rates)) in zip(plots, found.demand_hazard.items(), strict=False):
        column = content.edps[name]
        factor, unit = content.units.plotted(column.unit)
        axes.plot(factor * demands[rates > 0], rates[rates > 0])
        if collapse and collapse.value:
            axes.axhline(collapse.value, color=BLACK, linestyle=":", label="collapse")
            axes.legend(loc="upper right")
        titled(axes, column.group.replace("_", " "))
        axes.set(xlabel=f"Largest [{unit}]", ylabel=_RATE)
        if rates.any():
            log_axes(axes, "xy")
            _band(axes, factor * demands, found.demand_bands[name])
    return figure


def loss(content: Content) -> Figure:
    found, im = content.assessment.loss, content.assessment.im
    assert found and im is not None
    figure, (curve, shares, given, parts) = panels(4, across=2, height=3.3)
    _loss_curve(curve, found, content.currency)
    names, values = list(found.by_mechanism), np.array(list(found.by_mechanism.values()))
    colours = [x for _, x in zip(names[:-1], cycle((*COLOURS[:6], GREY)))] + [BLACK]  # collapse
    shares.barh(names, values, color=colours)
    for name, ends in found.mechanism_intervals.items():
        if ends:
            shares.plot(ends, [name, name], "|-", color="#555555", linewidth=1)
    shares.invert_yaxis()
    shares.set(xlabel=f"Expected annual loss [{content.currency}]")
    seen = im < content.reach
    means = np.array(list(found.given_intensity.values()))[:, seen]
    total = means.sum(axis=0)
    given.plot(im[seen], total)
    _band(given, im[seen], None if found.given_band is None else found.given_band[:, seen])
    given.set(xlabel=content.im_label, ylabel=f"Mean loss in an earthquake [{content.currency}]")
    for axis in (curve.xaxis, shares.xaxis, given.yaxis):
        axis.set_major_formatter(EngFormatter(sep=""))
    parts.stackplot(
        im[seen], means / np.where(total > 1e-5 * total.max(), total, np.inf), colors=colours
    )
    parts.set(xlabel=content.im_label, ylabel="Share of that loss, coloured as above", ylim=(0, 1))
    return figure


def _loss_curve(axes: Axes, found: LossFinding, currency: str) -> None:
    axes.set(xlabel=f"Loss in a year [{currency}]", ylabel="Probability of exceedance")
    if found.thresholds is None or found.exceedance is None or not found.exceedance.any():
        return
    curves = {"in full": found.exceedance} | {x.name: x.exceedance for x in found.sensitivities}
    for index, (name, chances) in enumerate(curves.items()):
        seen = chances > 0
        axes.plot(
            found.thresholds[seen],
            chances[seen],
            "--" if index else "-",
            lw=1 if index else 2,
            label=name,
        )
    log_axes(axes, "xy")
    _band(axes, found.thresholds, found.band)
    if found.sensitivities:
        axes.legend(loc="lower left")
