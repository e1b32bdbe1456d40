"""Figures of the ground: its layers and mesh, its transfer functions, and its state after a run."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from quakespan.analysis.history import History
from quakespan.analysis.static.results import Mode
from quakespan.models.core.model import Model
from quakespan.models.core.responses import Change, Loss, Motion, X, Y
from quakespan.models.ground.site.profile import Site
from quakespan.report.figures.canvas import BLACK, BLUE, GREY, ORANGE, panels
from quakespan.report.figures.model import draw_members, measured
from quakespan.report.shown_units import SI, Units

Places = Mapping[int, tuple[float, float]]
# Paul Tol's light palette, which colour-blind readers can tell apart.
_SOILS = (
    "#EEDD88",
    "#77AADD",
    "#EE8866",
    "#44BB99",
    "#FFAABB",
    "#99DDFF",
    "#BBCC33",
    "#AAAA00",
    "#DDDDDD",
)
_MOST_PROBES = 10


def site_drawing(model: Model, site: Site, units: Units = SI) -> Figure:
    """The whole of the ground, then its top; coloured by cell where it is meshed."""
    figure, plots = panels(2, across=1, height=3.0)
    names = [layer.soil for layer in site.ground.layers]
    fill = [site.ground.embankments.soil] if site.ground.embankments else []
    colours = {x: _SOILS[i % len(_SOILS)] for i, x in enumerate(dict.fromkeys(fill + names))}
    meshed = model.subsoil is not None and model.subsoil.is_continuum
    for axes in plots:
        if not meshed:
            _layers(axes, site, colours)
        if model.subsoil:
            faces = [colours[cell.soil] for cell in model.subsoil.cells]
            _cells(axes, model, model.places, facecolors=faces)
        draw_members(axes, model, model.nodes, thin=True)
        axes.axhline(site.water_table, color=BLUE, linestyle=":", linewidth=1)
        measured(axes, units, "", "Height")
        axes.grid(False)
    plots[0].set_ylim(bottom=site.bedrock)
    plots[0].set_title(f"{len(model.subsoil.cells):,} elements of soil" if model.subsoil else "")
    _close_up(plots[1], model, units)
    handles = [Patch(color=colour, label=name) for name, colour in colours.items()]
    water = plots[0].lines[-1]
    water.set_label("water table")
    figure.legend(handles=[*handles, water], loc="outside upper center", ncols=5)
    return figure


def _layers(axes: Axes, site: Site, colours: Mapping[str, str]) -> None:
    stations = np.linspace(-0.2 * site.length, 1.2 * site.length, 561)
    levels = np.transpose([site.interfaces(x) for x in stations])
    for layer, top, bottom in zip(site.ground.layers, levels, levels[1:], strict=False):
        axes.fill_between(stations, top, bottom, color=colours[layer.soil], linewidth=0)
    if site.ground.embankments:
        crest = levels[0] + [site.fill(x) for x in stations]
        colour = colours[site.ground.embankments.soil]
        axes.fill_between(stations, crest, levels[0], color=colour, linewidth=0)


def _cells(axes: Axes, model: Model, places: Places, **style: object) -> PolyCollection:
    assert model.subsoil
    corners = [[places[node] for node in cell.nodes] for cell in model.subsoil.cells]
    cells = PolyCollection(corners, edgecolors="#555555", linewidths=0.15)
    cells.update(style)
    axes.add_collection(cells)
    axes.autoscale_view()
    return cells


def _close_up(axes: Axes, model: Model, units: Units) -> None:
    (left, low), (right, high) = (x(list(model.nodes.values()), axis=0) for x in (np.min, np.max))
    margin = max(0.2 * (right - left), 15.0)
    axes.set(xlim=(left - margin, right + margin), ylim=(low - 10, high + 3))
    measured(axes, units, "Along the bridge", "Height")


def transfer_functions(modes: Sequence[Mode]) -> Figure:
    figure, (axes,) = panels(1, height=3.4)
    transfer = modes[0].transfer
    assert transfer
    axes.plot(transfer.frequency, transfer.deck, label="motion of the deck")
    axes.plot(transfer.frequency, transfer.drift, "--", label="drift of the piers")
    for mode in modes:
        peak = (mode.frequency, mode.amplification)
        axes.annotate(f"{mode.frequency:.2f}", peak, xytext=(-9, 4), textcoords="offset points")
    axes.set(xlabel="Frequency [Hz]", ylabel="Over the motion of a rock outcrop [-]")
    axes.legend()
    return figure


def deformed_ground(model: Model, history: History, units: Units = SI) -> Figure:
    """At the end of a run, relative to the bedrock."""
    assert model.subsoil

    def moved(node: int) -> np.ndarray:
        return np.array(
            [Change(((Motion(node, x), 1.0),)).history(history.ends)[-1] for x in (X, Y)]
        )

    rock = np.mean([moved(node) for node in model.subsoil.inputs], axis=0)
    shifts = {node: moved(node) - rock for node in model.places}
    largest = max(float(np.abs(shift).max()) for shift in shifts.values())
    height = np.ptp([y for _, y in model.nodes.values()]) or 10.0
    factor = max(float(f"{0.15 * height / max(largest, 1e-6):.1g}"), 1.0)
    places = {n: tuple(np.add(at, factor * shifts[n])) for n, at in model.places.items()}
    ratios = [
        Loss(cell.pressure.terms).history(history.ends)[-1] if cell.pressure else np.nan
        for cell in model.subsoil.cells
    ]
    figure, plots = panels(2, across=1, height=3.0)
    palette = colormaps["YlOrBr"].with_extremes(bad="#e4e4e4")
    for axes in plots:
        cells = _cells(axes, model, places, array=np.ma.masked_invalid(ratios), cmap=palette)
        cells.set_clim(0, 1)
        draw_members(axes, model, places, thin=True)
        measured(axes, units, "", "Height")
        axes.grid(False)
    _close_up(plots[1], model, units)
    plots[0].set_title(f"At {history.time[-1]:.1f} s, with displacements times {factor:g}")
    figure.colorbar(cells, ax=plots, label="Pore-pressure ratio in sand under water [-]")
    return figure


def soil_histories(model: Model, history: History, units: Units = SI) -> Figure:
    """Shear stress against strain, and the pore pressure, in a cell beside each support."""
    assert model.subsoil
    probes = model.subsoil.probes
    probes = probes[:: 1 + (len(probes) - 1) // _MOST_PROBES]
    figure, plots = panels(2 * len(probes), across=4, height=1.9)
    factor, unit = units.of("kPa")
    for probe, loop, pressure in zip(probes, plots[::2], plots[1::2], strict=True):
        stress = factor * history.of(probe.stress)
        loop.plot(100 * history.of(probe.strain), stress, color=BLUE, lw=0.5)
        loop.set(xlabel="Shear strain [%]", ylabel=f"Shear stress [{unit}]")
        loop.set_title(probe.name, loc="left")
        if probe.pore_pressure_ratio is None:
            pressure.set_axis_off()
            pressure.text(0.1, 0.5, "No sand under water", color=GREY)
            continue
        pressure.plot(history.time, history.of(probe.pore_pressure_ratio), color=ORANGE, lw=0.6)
        pressure.axhline(1, color=BLACK, linewidth=0.5)
        pressure.set(xlabel="Time [s]", ylabel="Pore-pressure ratio", ylim=(-0.5, 1.1))
    return figure
