"""Damage indices of piers, from stored demands (Nateghi and Shahsavar, 1 and 2)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakespan.analysis.history import largest_name
from quakespan.analysis.static.results import Pushover
from quakespan.errors import AnalysisError
from quakespan.models.columns.piers import Pier
from quakespan.schema import KeyFault
from quakespan.store.runs import EdpColumn
from quakespan.study.keys.indices import IndexKeys

_STRENGTH_LEFT = 0.8
_DRIFTS = {"pier_drift": "", "transverse_drift": "_transverse"}


class PierCapacity(NamedTuple):
    yield_drift: float
    ultimate_drift: float
    strength: float
    ending: str

    @classmethod
    def from_details(cls, pier: Pier, across: bool) -> "PierCapacity":
        details = pier.details[across]
        drifts = (pier.yield_drift(across), pier.spans[across] * details.ultimate_displacement)
        return cls(*drifts, pier.copies * details.strength, details.failure_mode)

    @classmethod
    def of(cls, push: Pushover) -> "PierCapacity":
        """Elastic-plastic, on the secant through first yield. The load is the pier's own shear."""
        events = {x.event: x for x in reversed(push.events)}
        drift, load = push.displacement, push.load
        weak = np.flatnonzero(load < _STRENGTH_LEFT * np.maximum.accumulate(load) - 1e-3)
        ends = {"a fifth of the strength is lost": float(drift[weak[0]])} if weak.size else {}
        ends |= {"the core crushes": events["crushes"].displacement} if "crushes" in events else {}
        if "yields" not in events or not (ends or push.converged):
            raise AnalysisError(f"a pier's pushover gives no capacity: {push.ending}")
        ending = min(ends, key=lambda name: ends[name], default="the drift limit")
        ultimate = ends.get(ending, float(drift[-1]))
        strength, first = float(load[drift <= ultimate].max()), events["yields"]
        at_yield = first.displacement * strength / first.load
        if at_yield >= ultimate:
            raise AnalysisError("a pier fails before it yields, so it has no index of ductility")
        return cls(at_yield, ultimate, strength, ending)


class Indices:
    """`capacity` gives a pier's by its name in the EDPs, along the bridge or else across."""

    def __init__(
        self,
        keys: Sequence[IndexKeys],
        stored: Mapping[str, EdpColumn],
        capacity: Callable[[str, bool], PierCapacity],
    ) -> None:
        self._keys, self._capacity = keys, capacity
        self._drifts = {
            name.rpartition("_")[2] + _DRIFTS[column.group]: name
            for name, column in stored.items()
            if column.group in _DRIFTS and not column.largest
        }
        groups = {column.group for column in stored.values()}
        for index, each in enumerate(keys):
            if each.name in groups:
                raise KeyFault(f"indices[{index}].name", "is already in use; choose another")
            if not self._drifts or (each.beta is not None and "hysteretic_energy" not in groups):
                raise KeyFault(
                    f"indices[{index}].kind",
                    'needs piers, and for "park-ang", "hysteretic_energy" in extra_edps',
                )
            groups.add(each.name)
        self._capacities: dict[str, PierCapacity] = {}

    @property
    def columns(self) -> dict[str, EdpColumn]:
        return dict(self._columns())

    def _columns(self) -> Iterator[tuple[str, EdpColumn]]:
        for each in self._keys:
            yield largest_name(each.name), EdpColumn("", each.name, largest=True)
            yield from ((f"{each.name}_{x}", EdpColumn("", each.name)) for x in self._drifts)

    @property
    def capacities(self) -> dict[str, PierCapacity]:
        for component in self._drifts if self._keys and not self._capacities else ():
            number, _, across = component.partition("_")
            self._capacities[component] = self._capacity(number, bool(across))
        return self._capacities

    def added_to(self, table: pd.DataFrame) -> pd.DataFrame:
        for each in self._keys:
            values = {}
            for component, capacity in self.capacities.items():
                drift, (at_yield, ultimate, strength, _) = table[self._drifts[component]], capacity
                if each.beta is None:
                    index = ((drift - at_yield) / (ultimate - at_yield)).clip(lower=0)
                else:
                    energy = table[f"hysteretic_energy_{component}"]
                    index = (drift + each.beta * energy / strength) / ultimate
                values[f"{each.name}_{component}"] = index
            largest = pd.DataFrame(values).max(axis="columns")
            table = table.assign(**values, **{largest_name(each.name): largest})
        return table
