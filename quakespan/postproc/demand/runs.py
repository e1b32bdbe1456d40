"""The runs that an assessment rests on, and the stripes that a cloud or an IDA is cut into."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from quakespan.arrays import Flags, Floats
from quakespan.errors import FitError
from quakespan.postproc.demand.empirical import FEWEST_RUNS
from quakespan.postproc.demand.joints import between
from quakespan.store.runs import UNFINISHED, EdpColumn, Status

Policy = Literal["exclude", "collapse"]
Method = Literal["stripes", "cloud", "ida"]
Plan = Method | Literal["auto"]
Integers = NDArray[np.intp]

NOT_FINISHED, NOT_STATED = "the run did not finish", "not stated"
"""Causes of collapse."""
_IDA_LEVELS = 20
_CLOUD_LEVELS, _CLOUD_RUNS_A_LEVEL = 12, 20


class Resample(NamedTuple):
    times: Integers
    """That each recording is drawn."""
    number: int


@dataclass(frozen=True)
class Sample:
    """Runs in order of intensity. `recording` and `curve` number what they have in common.

    Stripes that are drawn from other runs hold each record several `ways`, which `way` numbers.
    """

    im: Floats
    collapsed: Flags
    recording: Integers
    curve: Integers
    site: NDArray[np.str_]
    demands: dict[str, Floats]
    ceilings: dict[str, float]
    cause: NDArray[np.object_]
    way: Integers
    ways: int = 1

    @classmethod
    def of(cls, table: pd.DataFrame, edps: Mapping[str, EdpColumn], policy: Policy) -> Self:
        """`policy` says whether the runs that did not finish are left out or count as collapses."""
        if policy == "exclude":
            table = table[~table["status"].isin(UNFINISHED)]
        table = table.sort_values("im", kind="stable")
        cause = table["cause"].replace("", NOT_STATED) if "cause" in table else NOT_STATED
        return cls(
            im=table["im"].to_numpy(dtype=float),
            collapsed=(table["status"] != Status.COMPLETED).to_numpy(),
            recording=numbered(table, ["recording"], ["record"]),
            curve=numbered(table, ["record", "sample"], ["record"], ["recording"]),
            site=np.array(table["site"] if "site" in table else [""] * len(table), dtype=str),
            demands={name: table[name].to_numpy(dtype=float) for name in edps},
            ceilings={name: column.ceiling for name, column in edps.items()},
            cause=np.where(table["status"].isin(UNFINISHED), NOT_FINISHED, cause).astype(object),
            way=np.zeros(len(table), dtype=np.intp),
        )

    def take(self, rows: Integers) -> Self:
        return replace(
            self,
            im=self.im[rows],
            collapsed=self.collapsed[rows],
            recording=self.recording[rows],
            curve=self.curve[rows],
            site=self.site[rows],
            demands={name: values[rows] for name, values in self.demands.items()},
            cause=self.cause[rows],
            way=self.way[rows],
        )

    @cached_property
    def _rows_of_ways(self) -> list[Integers]:
        return [np.flatnonzero(self.way == way) for way in range(self.ways)]

    def drawn(self, resample: Resample | None) -> tuple[Integers, Integers]:
        """The rows that count, and how often each does.

        A resample takes one of the ways, and so shows how far they differ.
        """
        if resample is None:
            return np.arange(self.im.size), np.ones(self.im.size, dtype=np.intp)
        rows = self._rows_of_ways[resample.number % self.ways]
        return rows, resample.times[self.recording[rows]]

    def standing(self, resample: Resample | None = None) -> Self:
        """The runs that did not collapse, as they are or as a resample draws them."""
        rows, copies = self.drawn(resample)
        return self.take(np.repeat(rows, ~self.collapsed[rows] * copies))

    def require_stripes(self) -> None:
        runs = np.unique(self.im, return_counts=True)[1]
        if runs.size < 2:
            raise FitError("the finished runs cover fewer than two intensity levels; add levels")
        if np.sum(runs >= FEWEST_RUNS) < 2:
            raise FitError(f"fewer than two levels have {FEWEST_RUNS} finished runs; add records")
        if self.collapsed.all():
            raise FitError(f"every run collapsed; add levels below {self.im.min():.3g}")


def numbered(table: pd.DataFrame, *choices: list[str]) -> Integers:
    """A number for each distinct value of the first of some sets of columns that the table has."""
    for names in choices:
        if all(name in table for name in names):
            return table.groupby(names, dropna=False).ngroup().to_numpy(dtype=np.intp)
    return np.arange(len(table))


def cloud_stripes(runs: Sample) -> Sample:
    """Equal groups of runs, each demand moved to its group's intensity along the group's trend."""
    groups = int(np.clip(runs.im.size // _CLOUD_RUNS_A_LEVEL, 2, _CLOUD_LEVELS))
    logs = np.log(runs.im)
    place = np.searchsorted(runs.im, runs.im) * groups // logs.size  # equal ones stay together
    centres = (np.bincount(place, logs) / np.maximum(np.bincount(place), 1))[place]
    demands = {}
    for name, values in runs.demands.items():
        ceiling = runs.ceilings[name]
        sized = ~runs.collapsed & (values > 0) & (values < ceiling)
        slope = 1.0
        if sized.sum() >= FEWEST_RUNS and np.ptp(logs[sized]) > 1e-3:
            slope = max(np.polyfit(logs[sized], np.log(values[sized]), 1)[0], 0.0)
        moved = np.minimum(values * np.exp(slope * (centres - logs)), ceiling * (1 - 1e-9))
        demands[name] = np.where(sized, moved, values)
    return replace(runs, im=np.exp(centres), demands=demands)


def along_curves(runs: Sample) -> tuple[Sample, Flags]:
    """IDA runs, curve by curve up to each one's first collapse, and which of them start a curve."""
    runs = runs.take(np.lexsort((runs.im, runs.curve)))
    fallen = pd.Series(runs.collapsed.astype(int)).groupby(runs.curve).cumsum().to_numpy()
    runs = runs.take(np.flatnonzero(fallen - runs.collapsed == 0))
    return runs, np.diff(runs.curve, prepend=-1) != 0


def ida_levels(runs: Sample, first: Flags) -> Floats:
    """From where most curves have started, to the highest at which a few still stand."""
    tops = np.sort(runs.im[np.append(first[1:], True)])
    low, top = np.quantile(runs.im[first], 0.9), tops[-min(FEWEST_RUNS, tops.size)]
    return np.unique(np.geomspace(low, top, _IDA_LEVELS)) if top > 1.001 * low else np.array([low])


def ida_stripes(runs: Sample, first: Flags) -> Sample:
    """The curves that stand at each of some common levels, with their demands interpolated.

    A collapse or a fracture is placed midway between the runs on either side of it.
    """
    levels = ida_levels(runs, first)
    previous = np.where(first, 0.0, np.roll(runs.im, 1))
    reach = np.where(runs.collapsed, np.sqrt(previous * runs.im), runs.im)
    start, stop = (
        np.searchsorted(levels, x * (1 + 1e-12), side="right") for x in (previous, reach)
    )
    rows = np.repeat(np.arange(runs.im.size), stop - start)
    im = levels[np.arange(rows.size) - np.repeat(np.cumsum(stop - start) - stop, stop - start)]
    order = np.argsort(im, kind="stable")
    rows, im = rows[order], im[order]
    opening, high_im = first[rows], runs.im[rows]
    low_im = np.where(opening, high_im / 2, previous[rows])
    share = np.log(im / low_im) / np.log(high_im / low_im)
    demands = {}
    for name, values in runs.demands.items():
        ceiling = runs.ceilings[name]
        low = np.where(
            opening, values[rows] / 2, values[rows - 1]
        )  # in proportion, under the first
        high = np.where(runs.collapsed[rows], low, values[rows])
        intact = between(low, high, share)
        demands[name] = np.where(np.where(share < 0.5, low, high) >= ceiling, ceiling, intact)
    return replace(runs.take(rows), im=im, collapsed=np.zeros(im.size, bool), demands=demands)
