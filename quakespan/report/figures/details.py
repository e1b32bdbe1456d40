"""Figures that look behind the answer."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from quakespan.postproc.fragility.chances import reliability_index
from quakespan.report.content import Content
from quakespan.report.figures.canvas import BLUE, COLOURS, panels
from quakespan.report.figures.grids import grid, log_axes, titled
from quakespan.report.figures.risk import by_mechanism

_STYLES = ("-", "--", ":", "-.")
_PAPER = np.array([0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99])


def _looks(content: Content) -> dict[str, dict[str, str]]:
    """A colour for each mechanism, and a kind of line for each of its states."""
    return {
        state.name: {"color": colour, "linestyle": style}
        for states, colour in zip(by_mechanism(content).values(), cycle(COLOURS))
        for state, style in zip(states, cycle(_STYLES))
    }


def correlation(content: Content) -> Figure:
    site, found = next(iter(content.assessment.dependence.items()))
    middle = found.levels.size // 2
    figure, (axes,) = panels(1, height=min(2.5 + 0.1 * len(found.edps), 8))
    picture = axes.imshow(found.matrices[middle], cmap="RdBu_r", vmin=-1, vmax=1)
    places = range(0, len(found.edps), 1 + len(found.edps) // 60)
    axes.set_yticks(places, [f"{found.edps[x]}  {x + 1}" for x in places], fontsize=7)
    few = places[4::5] if len(places) > 12 else places
    axes.set_xticks(few, [str(x + 1) for x in few])
    axes.set(title=f"{site} at {found.levels[middle]:.3g} {content.measure.unit}".strip())
    axes.grid(False)
    figure.colorbar(picture, label="Correlation [-]")
    return figure


def probability_paper(content: Content) -> Figure:
    groups = by_mechanism(content)
    figure, plots = grid(len(groups))
    im = np.array([content.table["im"].min() / 1.2, content.table["im"].max() * 1.2])
    for axes, (name, states) in zip(plots, groups.items(), strict=True):
        for state, colour in zip(states, cycle(COLOURS)):
            counts, curve = state.observed, state.fragility
            mixed = (counts.fractions > 0) & (counts.fractions < 1)
            axes.plot(
                counts.im[mixed],
                ndtri(counts.fractions[mixed]),
                "o",
                color=colour,
                label=state.state,
            )
            if curve:
                axes.plot(im, np.log(im / curve.median) / curve.dispersion, color=colour)
        titled(axes, name)
        axes.set(xlabel=content.im_label, ylabel="Probability", xlim=im, ylim=(-2.6, 2.6))
        axes.set_yticks(ndtri(_PAPER), [f"{chance:g}" for chance in _PAPER])
        log_axes(axes, "x")
        if states[0].state:
            axes.legend()
    return figure


def reliability(content: Content) -> Figure:
    found, looks = content.assessment, _looks(content)
    figure, (axes,) = panels(1, height=max(3.4, 0.2 * len(looks)))
    for state in (*found.states, *found.systems):
        assert found.im is not None and state.modelled is not None
        index = np.clip(reliability_index(state.modelled), -9, 9)
        axes.plot(found.im, index, linewidth=1.2, label=state.name)[0].update(looks[state.name])
    top = content.reach
    axes.set(xlabel=content.im_label, ylabel="Reliability index [-]", xlim=(0, top), ylim=(-3, 4))
    figure.legend(loc="outside right upper")
    return figure


def deaggregation(content: Content) -> Figure:
    found, looks = content.assessment, _looks(content)
    figure, (by_intensity, by_demand) = panels(2, height=3.2 + 0.05 * len(looks))
    ask = content.question
    capacities = {
        f"{x.name} {state.name}".strip(): state.nominal
        for x in ask.mechanisms
        for state in x.states
    }
    for result, by, edges, shares in found.deaggregations:
        running = np.append(0, np.cumsum(shares[:-1]))
        if result in looks and by == "im":
            by_intensity.plot(edges[:-1], running, linewidth=1.2, label=result)[0].update(
                looks[result]
            )
        elif result in looks:
            by_demand.plot(edges[1:-1] / capacities[result], running[1:], linewidth=1.2)[0].update(
                looks[result]
            )
    by_intensity.set(xlabel=content.im_label, ylabel="Share of the rate", ylim=(0, 1.02))
    by_demand.set(xlabel="Demand over the predicted capacity", ylim=(0, 1.02))
    if by_demand.lines:
        by_demand.set(xlim=(0.3, max(3, by_demand.get_xlim()[1])))
        log_axes(by_demand, "x")
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def sources(content: Content) -> Figure:
    figure, plots = panels(len(content.sources), height=3.0)
    for axes, (period, (level, cells)) in zip(plots, content.sources.items(), strict=True):
        seen = cells[cells["share"] > 1e-3]
        axes.scatter(seen["distance"], seen["magnitude"], 1500 * seen["share"], BLUE, alpha=0.5)
        size, distance = (cells[name] @ cells["share"] for name in ("magnitude", "distance"))
        title = f"{period} years: {level:.3g} {content.measure.unit}\n"
        title += f"mean M {size:.1f} at {distance:.0f} km"
        titled(axes, title)
        axes.set(xlabel="Distance [km]", ylabel="Magnitude")
        axes.margins(0.2)
        axes.set_xlim(left=0)
    return figure
