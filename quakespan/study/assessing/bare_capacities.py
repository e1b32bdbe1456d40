"""A bare capacity is in quakespan's unit, but its author may have thought in the column's."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from quakespan.cautions import WRONG_UNITS, Caution
from quakespan.schema import KeyFault
from quakespan.store.runs import EdpColumn, Status
from quakespan.study.assessing.demand_tables import Written
from quakespan.study.keys.assessment import QuestionKeys

_FAR = 3.0  # times the demands that were seen


def check_capacities(
    keys: QuestionKeys,
    ceilings: Mapping[str, Any],
    table: pd.DataFrame,
    edps: Mapping[str, EdpColumn],
    written: Mapping[str, Written],
) -> Iterator[str]:
    """Refuses one that suits only the column's unit, and cautions of one that suits both."""
    stated = [
        (f"damage[{n}].states[{m}].capacity", damage.edp, state.capacity)
        for n, damage in enumerate(keys.damage)
        for m, state in enumerate(damage.states)
    ]
    stated += [(f"demands.ceilings.{group}", group, value) for group, value in ceilings.items()]
    if leaning := keys.loss and keys.loss.demolition:
        stated.append(("loss.demolition.capacity", leaning.edp, leaning.capacity))
    for key, edp, value in stated:
        if (number := _bare(value)) is None:
            continue
        names = [
            name for name in written if edp in (name, edps[name].group, f"{edps[name].group}_max")
        ]
        demands = table.loc[table["status"] == Status.COMPLETED, names].to_numpy().ravel()
        if not (demands := demands[demands > 0]).size:
            continue
        (unit, factor), inside = written[names[0]], edps[names[0]].unit or "a plain ratio"
        ends = np.log([np.quantile(demands, 0.05), demands.max()])
        ours, theirs = (abs(x - np.clip(x, *ends)) for x in np.log([number, number * factor]))
        if ours > np.log(_FAR) and theirs < ours:
            raise KeyFault(
                key,
                f"is implausible: a bare number is in {inside}, though the column is in {unit}; "
                f'write "{number:g} {unit}"',
            )
        if theirs < np.log(_FAR):
            yield Caution(
                f"{key} = {number:g} is read in {inside}, though its column is in {unit}.",
                WRONG_UNITS,
            )


def _bare(value: Any) -> float | None:
    try:
        return number if (number := float(value)) > 0 else None
    except (TypeError, ValueError):
        return None
