"""The tables of a study file that decide which runs are made."""

import json
from itertools import product
from math import prod
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from quakespan.analysis.plans.hunt_and_fill import HuntAndFill
from quakespan.postproc.demand.runs import Plan
from quakespan.schema import KeyFault, Table, Whole, under
from quakespan.study.keys.intensity import Level, MeasureName, levels_in_unit
from quakespan.study.keys.records.suite import RecordKeys
from quakespan.units import Positive, Ratio

MOST_CASES, MOST_RUNS, _MOST_LEVELS = 200, 200_000, 1000
Levels = Annotated[tuple[Level, ...], Field(max_length=_MOST_LEVELS)]


class StripeKeys(Table):
    """Levels that have records of their own."""

    levels: Annotated[Levels, Field(min_length=1)]
    """Intensities."""
    records: RecordKeys
    """Their own."""


class AnalysisKeys(Table):
    """Each method reads its own keys, so that one `--set` changes the method."""

    method: Literal["stripes", "cloud", "ida"] = "stripes"
    """Every record at every level; each as it is; or each up to collapse."""
    im: MeasureName
    """The intensity measure, such as `"PGA"`, `"Sa(0.71)"` or `"Sa(T1)"`."""
    measures: tuple[MeasureName, ...] = ()
    """More measures to store with each run, beside PGA and PGV."""
    levels: Levels | Literal["auto"] = "auto"
    """Of the stripes, in g (m/s for PGV) or with a unit; or `"auto"`, to have them found."""
    max_runs: Annotated[Whole, Field(ge=1, le=MOST_RUNS)] | None = None
    """Of each case with automatic levels; by default 5 a record or sample, and at least 60."""
    stripes: tuple[StripeKeys, ...] = ()
    """Levels that have records of their own."""
    scales: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=1000)] = (1.0,)
    """Of a cloud: each record is run times each."""
    ida: HuntAndFill = HuntAndFill()
    """Of an incremental dynamic analysis."""

    @model_validator(mode="before")
    @classmethod
    def _read_levels(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        unused = data.get("stripes") or data.get("method", "stripes") != "stripes"
        levels = data.get("levels", () if unused else "auto")
        if isinstance(levels, str) and levels.strip().lower() == "auto":
            levels = "auto"
        elif not isinstance(levels, list | tuple):
            raise KeyFault("levels", 'must be a list, in [ ], or "auto"')
        elif len(levels) > _MOST_LEVELS:
            raise KeyFault("levels", f"takes at most {_MOST_LEVELS} entries")
        data = data | {"levels": levels}
        if isinstance(data.get("stripes"), list):
            data = data | {"stripes": list(data["stripes"])}
            for index, stripe in enumerate(data["stripes"]):
                if isinstance(stripe, dict) and "levels" in stripe:
                    with under(f"stripes[{index}]"):
                        read = levels_in_unit({"im": data.get("im"), "levels": stripe["levels"]})
                    data["stripes"][index] = stripe | {"levels": read["levels"]}
        return levels_in_unit(data)

    @model_validator(mode="after")
    def _levels_differ(self) -> Self:
        levels = [*self.stated, *(level for each in self.stripes for level in each.levels)]
        if self.plan == "auto" and self.stripes:
            raise KeyFault(
                "levels", "does not go with analysis.stripes; remove one, or list levels"
            )
        if self.plan == "stripes" and not levels:
            raise KeyFault("levels", 'needs at least 1 entry, such as [0.5, 1.0]; or write "auto"')
        for key, values in (("levels", levels), ("scales", self.scales)):
            if len({f"{value:.5g}" for value in values}) < len(values):
                raise KeyFault(key, f"has the same {key[:-1]} twice; keep one")
        return self

    @property
    def plan(self) -> Plan:
        return "auto" if self.method == "stripes" and self.levels == "auto" else self.method

    @property
    def stated(self) -> tuple[float, ...]:
        return () if self.levels == "auto" else self.levels

    def most_runs(self, traces: int) -> int:
        """With automatic levels, for so many pairs of a model and a record."""
        return self.max_runs or max(5 * traces, 60)


class SweepKeys(Table):
    """Each of the `values` in turn is given to all the `keys`; or each case has its `changes`."""

    keys: tuple[str, ...] = ()
    """Any of the study's, or of the bridge's after `bridge.`."""
    values: tuple[Any, ...] = ()
    """One for each case. A value may be a whole table."""
    changes: tuple[dict[str, Any], ...] = ()
    """In place of those two, a table for each case: `{ "bridge.p_delta" = true }`."""
    names: tuple[str, ...] = ()
    """Of the cases. Needed with `changes`."""
    costs: tuple[Ratio, ...] = ()
    """Of building each case, for `[retrofit]`. Those of several sweeps are added."""

    @model_validator(mode="after")
    def _names_each_value(self) -> Self:
        for key in ("keys", "values"):
            if bool(getattr(self, key)) == bool(self.changes):
                raise KeyFault(key, "needs at least 1 entry; or give changes and names instead")
        count = len(self.settings)
        if (self.names or self.changes) and len(self.names) != count:
            raise KeyFault("names", f"needs one name for each of the {count} values")
        if self.costs and len(self.costs) != count:
            raise KeyFault("costs", f"needs one cost for each of the {count} cases; 0 for as built")
        if len(set(self.labels)) < count:
            raise KeyFault("names" if self.names else "values", "has an entry twice; keep one")
        for index, key in enumerate(self.keys):
            if key.startswith("sweep"):
                raise KeyFault(f"keys[{index}]", "is the sweep's own key; name another")
        for index, changes in enumerate(self.changes):
            if any("." not in key or key.startswith("sweep") for key in changes):
                raise KeyFault(
                    f"changes[{index}]", 'needs whole keys in quotes, as in "bridge.p_delta" = true'
                )
        return self

    @property
    def settings(self) -> list[dict[str, Any]]:
        return list(self.changes) or [dict.fromkeys(self.keys, value) for value in self.values]

    @property
    def labels(self) -> tuple[str, ...]:
        if self.names:
            return self.names
        stem = self.keys[0].rpartition(".")[2]
        texts = (x if isinstance(x, str) else json.dumps(x, default=str) for x in self.values)
        return tuple(f"{stem} = {text}" for text in texts)


class RetrofitKeys(Table):
    """Weighs each case of a sweep against the first, by the sweep's `costs`."""

    discount_rate: Annotated[Ratio, Field(le=0.3)]
    """A year, net of inflation: `0.03` or `"3 %"`."""
    life: Annotated[Positive, Field(le=1000)]
    """The years that the bridge has left."""


def case_costs(sweeps: tuple[SweepKeys, ...]) -> list[float]:
    """In the order of `cases`."""
    return [sum(each) for each in product(*(x.costs or [0.0] * len(x.labels) for x in sweeps))]


def cases(sweeps: tuple[SweepKeys, ...]) -> dict[str, dict[str, Any]]:
    """Every combination of the sweeps' values: its name, and the keys that it sets."""
    if (count := prod(len(sweep.labels) for sweep in sweeps)) > MOST_CASES:
        raise KeyFault("sweep", f"makes {count:,} cases; the limit is {MOST_CASES}")
    return {
        ", ".join(sweep.labels[index] for sweep, index in chosen): {
            key: value for sweep, index in chosen for key, value in sweep.settings[index].items()
        }
        for chosen in product(*([(x, i) for i in range(len(x.labels))] for x in sweeps))
    }
