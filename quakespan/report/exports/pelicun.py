"""An assessment as input for pelicun."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakespan.errors import FitError, QuakespanError
from quakespan.postproc.assessment.record_sets import Evidence
from quakespan.postproc.capacity.damage_states import Cost
from quakespan.postproc.demand.runs import Sample
from quakespan.postproc.distributions import Distribution, Lognormal, Normal
from quakespan.postproc.loss.annual import COLLAPSE
from quakespan.report.content import Content
from quakespan.report.exports.identifiers import identifiers
from quakespan.report.writing import write_csv, writing

_WAYS = 5


def write_pelicun(content: Content, folder: Path) -> list[Path]:
    """Demands at each level, and the components with their fragilities and repair costs.

    Each mechanism is a component with a demand type of its own, at one location for each part.
    """
    ask = content.question
    names = identifiers((each.name for each in ask.mechanisms), ".", [COLLAPSE], any_script=True)
    parts = [_component(COLLAPSE, 1)]
    fragilities = [fragility_row(COLLAPSE, "One|collapse", "unitless", [Lognormal(0.5, 0)])]
    costs = [_consequence(COLLAPSE, [ask.replacement])] if ask.replacement else []
    sources = {}
    for each in ask.mechanisms:
        name, length = names[each.name], content.edps[each.edp].unit == "m"
        kind, short, unit = (
            ("Peak Floor Displacement", "PFD", "m") if length else ("One", "ONE", "unitless")
        )
        parts.append(_component(name, len(each.components)))
        fragilities.append(
            fragility_row(name, f"{kind}|{name}", unit, [x.capacity for x in each.states])
        )
        costs.append(_consequence(name, [state.cost for state in each.states]))
        for place, component in enumerate(each.components, 1):
            sources[f"{short}_{name}-{place}-1"] = component, unit
    tables = {"components": parts, "fragility": fragilities, "repair_costs": costs}
    files = {f"{name}.csv": pd.DataFrame(rows) for name, rows in tables.items() if rows}
    levels = []
    for number, (level, runs, fallen) in enumerate(_samples(content), 1):
        columns: dict[str, list[Any]] = {"": ["Units", *range(runs.im.size)]}
        columns["ONE_collapse-1-1"] = ["unitless", *runs.collapsed.astype(float)]
        for heading, (component, unit) in sources.items():
            columns[heading] = [unit, *np.where(runs.collapsed, 0.0, runs.demands[component])]
        files[f"demands_{number}.csv"] = pd.DataFrame(columns)
        levels.append((f"demands_{number}.csv", level, content.measure.unit, runs.im.size, fallen))
    files["levels.csv"] = pd.DataFrame(levels, columns=["file", "im", "unit", "runs", "p_collapse"])
    for stale in folder.glob("demands_*.csv"):
        with writing(stale):
            stale.unlink()
    for name, table in files.items():
        write_csv(table, folder / name)
    return [folder / name for name in files]


def _samples(content: Content) -> list[tuple[float, Sample, float]]:
    """Each level's runs and chance of collapse. Runs that share no levels are made stripes."""
    ask = content.question
    runs = Sample.of(content.table, {x: content.edps[x] for x in ask.needed}, ask.unfinished)
    if not runs.im.size:
        raise QuakespanError("no run has finished, so there are no demands to export")
    if ask.method == "stripes":
        stripes = [runs.take(np.flatnonzero(runs.im == x)) for x in np.unique(runs.im)]
        return [(x.im[0], x, float(x.collapsed.mean())) for x in stripes]
    whole, found = Evidence(runs, ask, None), []
    try:
        cut = whole.stripes
    except FitError as error:
        raise QuakespanError(f"the runs cannot be cut into stripes to export: {error}") from None
    collapse = whole.response([]).collapse
    for level in np.unique(cut.im):
        rows, fallen = np.flatnonzero(cut.im == level), float(collapse(np.array([level]))[0])
        stripe = cut.take(rows)
        if ask.method == "auto":  # enough of the ways that each record may have gone
            stripe = stripe.take(np.flatnonzero(stripe.way < _WAYS))
        if ask.method == "ida":  # its stripes hold only the curves that stand
            count = round(rows.size * fallen / max(1 - fallen, 1e-3))
            stripe = cut.take(np.append(rows, np.full(count, rows[0])))
            stripe.collapsed[rows.size :] = True
        found.append((level, stripe, float(stripe.collapsed.mean())))
    return found


def _component(name: str, count: int) -> dict[str, Any]:
    places = f"1--{count}" if count > 1 else "1"
    return {
        "ID": name,
        "Units": "ea",
        "Location": places,
        "Direction": 1,
        "Theta_0": 1,
        "Blocks": 1,
    }


def fragility_row(
    name: str, kind: str, unit: str, states: Sequence[Distribution]
) -> dict[str, Any]:
    row = {"ID": name, "Incomplete": 0, "Demand-Type": kind, "Demand-Unit": unit}
    row |= {"Demand-Offset": 0, "Demand-Directional": 1}
    for number, capacity in enumerate(states, 1):
        if isinstance(capacity, Normal) and capacity.deviation:
            values = ["normal", capacity.mean, capacity.deviation / capacity.mean, 0.0]
        elif isinstance(capacity, Normal):
            values = [None, capacity.mean, None, None]
        else:
            median, scatter = _as_lognormal(capacity)
            values = ["lognormal" if scatter else None, median, scatter or None, None]
        keys = ("Family", "Theta_0", "Theta_1", "TruncateLower")
        row |= {f"LS{number}-{key}": value for key, value in zip(keys, values, strict=True)}
    return row


def _as_lognormal(capacity: Distribution) -> tuple[float, float]:
    """Random materials give a mixture, for which a lognormal of the same middle 68 % stands."""
    if isinstance(capacity, Lognormal):
        return capacity.median, capacity.dispersion
    assert not isinstance(capacity, Normal)
    low, median, high = np.interp([0.1587, 0.5, 0.8413], capacity.chances, capacity.demands)
    return float(median), float(np.log(high / low) / 2)


def _consequence(name: str, costs: Sequence[Cost]) -> dict[str, Any]:
    row = {"ID": f"{name}-Cost", "Incomplete": 0, "Quantity-Unit": "1 EA", "DV-Unit": "unitless"}
    for number, cost in enumerate(costs, 1):
        varies = bool(cost.mean and cost.cov)
        values = ["normal" if varies else None, cost.mean, cost.cov if varies else None]
        keys = ("Family", "Theta_0", "Theta_1")
        row |= {f"DS{number}-{key}": value for key, value in zip(keys, values, strict=True)}
    return row
