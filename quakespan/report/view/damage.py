"""The damage of a run as it grows: when each component reaches each state, and where it is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from quakespan.analysis.history import History
from quakespan.arrays import Floats
from quakespan.models.core.model import Model
from quakespan.models.core.responses import (
    Edp,
    ElementValue,
    PastClearance,
    Peak,
    PositivePeak,
    Work,
)
from quakespan.postproc.capacity.damage_states import DamageState, Mechanism
from quakespan.postproc.distributions import Normal
from quakespan.report.shown_units import Units
from quakespan.report.view.scene import Carrier, Scene
from quakespan.store.runs import EdpColumn

_RAMP = np.array([(255, 240, 140), (254, 196, 60), (244, 109, 35), (170, 10, 38)])
_OF_A_SEAT = re.compile(r"(abutment|continuous|expansion|hinge|joint)(_transverse)?_(\w+)")
_OF_A_PIER = re.compile(r"(pier|transverse|residual|column|hysteretic)_\w+|\w+_(ductility|strain)")


def demands_so_far(
    edps: Sequence[Edp], history: History, final: Mapping[str, float], times: Floats
) -> pd.DataFrame:
    """A row for each of the times. The last is the run's own `final` demands."""
    steps = np.searchsorted(history.time, times + 1e-9) - 1
    return pd.DataFrame({x.name: _so_far(x, history, final[x.name])[steps] for x in edps})


def _so_far(edp: Edp, history: History, final: float) -> Floats:
    values, rule = np.nan_to_num(history.of(edp.signal)), edp.reduction
    if isinstance(rule, Peak):
        values = np.abs(values)
    elif isinstance(rule, PastClearance):
        travel = np.maximum(values - rule.opening, -values - rule.closing)
        values = np.where(np.abs(values) >= rule.fracture, rule.fracture, travel)
    elif isinstance(edp.signal, Work):  # what is stored for the moment is no damage
        values = np.minimum.accumulate(np.fmin(values, final)[::-1])[::-1]
    elif not isinstance(rule, PositivePeak):  # what is left is only known at the end
        values = np.zeros_like(values)
    values = np.maximum.accumulate(np.maximum(values, 0.0))
    values[-1] = np.nan_to_num(final, nan=values[-1])
    return values


def damage_rows(
    scene: Scene,
    model: Model,
    mechanisms: Sequence[Mechanism],
    columns: Mapping[str, EdpColumn],
    demands: pd.DataFrame,
    units: Units,
) -> list[dict[str, Any]]:
    """For each mechanism, its states, and the frame from which each component is in each.

    A component that no solid stands for is added to the scene, as a dot.
    """
    rows, stored = [], {edp.name: edp for edp in model.edps}
    for mechanism in mechanisms:
        column, components = columns[mechanism.edp], []
        names = [x for x, y in columns.items() if y.group == column.group and not y.largest]
        for name in names if column.largest else mechanism.components:
            component = name.removeprefix(f"{column.group}_")
            reached = mechanism.reached(demands[name].fillna(0).to_numpy(float)) >= 0.5
            part = _solid(scene, column.group, component, name not in stored)
            components.append(
                {
                    "name": component.replace("_", " "),
                    "part": part or _dot(scene, model, stored[name]),
                    "from": [int(each.argmax()) for each in reached if each.any()],
                }
            )
        states = _states(mechanism, column.unit, units)
        rows.append({"name": mechanism.name, "states": states, "components": components})
    return rows


def _states(mechanism: Mechanism, unit: str, units: Units) -> list[dict[str, Any]]:
    """The heaviest of every mechanism has the darkest colour."""
    factor, name = units.plotted(unit) if unit else (1.0, "")
    found = []
    for number, state in enumerate(mechanism.states, 1):
        share, median = number / len(mechanism.states), _median(state)
        colour = (round(np.interp(share, np.linspace(0, 1, len(_RAMP)), x)) for x in _RAMP.T)
        found.append(
            {
                "name": state.name,
                "median": f"{float(f'{factor * median:.3g}'):,g} {name}".strip(),
                "share": share,
                "colour": f"#{bytes(colour).hex()}",
            }
        )
    return found


def _median(state: DamageState) -> float:
    """Of its capacity, with any bias. A normal one is cut off at zero."""
    if isinstance(capacity := state.capacity, Normal) and capacity.deviation:
        lost = ndtr(-capacity.mean / capacity.deviation)
        return capacity.mean + capacity.deviation * float(ndtri((1 + lost) / 2))
    return replace(state, predicted=None).nominal


def _solid(scene: Scene, group: str, component: str, is_derived: bool) -> str | None:
    """The part that an EDP belongs to. All that are derived from others are those of piers."""
    first, names = component.partition("_")[0], []
    if is_derived or _OF_A_PIER.fullmatch(group):
        names = [f"pier {first}"]
    elif found := _OF_A_SEAT.fullmatch(group):
        place, _, corner = re.sub(r"_([ab])$", r":\1", component).partition(":")
        seat, what = f"{found[1]} {place.replace('_', ' ')}", found[3]
        names = {
            "key": [f"{seat} key {corner}"] * bool(found[2]) + [f"{seat} bearings"],
            "bearing": [f"{seat} bearings"],
            "unseating": [f"{seat} seat", f"cap {first}" * (found[1] == "expansion")],
            **{each: [f"{seat} wall"] for each in ("fill", "closing", "active", "passive")},
        }.get(what, [])
    elif group == "wall_sway":
        names = [f"abutment {component} wall"]
    elif group in ("girder_curvature", "deck_displacement"):
        names = [f"span {component}"]
    return next((name for name in names if name in scene.parts), None)


def measured_on(model: Model, edp: Edp) -> list[int]:
    """The first and the last of the nodes that it is measured on, if it has any."""
    nodes: list[object] = []
    for channel in dict.fromkeys(channel for channel, _ in edp.signal.terms):
        if isinstance(channel, ElementValue):
            tagged = (x.arguments for x in model.structure if x.name == "element")
            nodes += next((x[2:4] for x in tagged if x[1] == channel.element), ())
        else:
            nodes.append(getattr(channel, "node", None))
    known = [x for x in nodes if isinstance(x, int) and x in model.nodes]
    return known[:1] + known[-1:]


def _dot(scene: Scene, model: Model, edp: Edp) -> str:
    """Between its nodes; over the road, if that would hide it. Those at one place share a dot."""
    if not (ends := measured_on(model, edp)):
        return ""
    carrier, name = Carrier(ends[0], ends[1], 0.5), edp.name.replace("_", " ")
    levels = [scene.nodes[node][1] for node in model.deck_nodes]
    hidden = bool(levels) and scene.place(carrier)[1] >= min(levels) - scene.deck_top
    offset = (0.0, hidden * (scene.deck_top + 0.5), 0.0)
    for other in (x for x, part in scene.parts.items() if part.kind == "gauge"):
        if np.allclose(scene.corners(other), scene.place(carrier) + offset):
            return other
    scene.mark(name, "gauge", carrier, offset)
    return name
