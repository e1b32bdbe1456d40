"""The hazard that the records imply at other periods, beside the site's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from quakespan.cautions import Caution
from quakespan.report.content import Extra
from quakespan.report.figures.canvas import BLACK, COLOURS, logarithmic, panels

_FACTOR = 1.5
_JUDGED = (4e-4, 1e-2)  # annual rates


@dataclass(frozen=True)
class Consistency:
    table: pd.DataFrame
    direct: bool
    """Whether the site's hazard at those periods is summed over its own earthquakes."""
    selected: bool

    @cached_property
    def _judged(self) -> pd.DataFrame:
        table = self.table.assign(ratio=self.table["records_rate"] / self.table["hazard_rate"])
        inside = table[table["hazard_rate"].between(0.97 * _JUDGED[0], 1.03 * _JUDGED[1])]
        return inside if len(inside) else table

    def cautions(self) -> Iterator[str]:
        ratios = self._judged["ratio"]
        if ratios.max() > _FACTOR or ratios.min() < 1 / _FACTOR:
            worst = self._judged.loc[np.abs(np.log(ratios + 1e-9)).idxmax()]
            mend = (
                "Take more records, a larger pool or wider limits"
                if self.selected
                else 'records.target = { kind = "conditional" } selects records that suit the site'
            )
            yield Caution(
                f"The records do not give back the site's hazard: at {worst['period']:g} s they "
                f"exceed {worst['sa']:.2g} g {worst['ratio']:.2g} times as often as the site does, "
                f"so damage that follows that period comes out too "
                f"{'often' if worst['ratio'] > 1 else 'seldom'}. {mend}.",
                min(abs(math.log(worst["ratio"] + 1e-9)) / 2, 1.0),
            )

    def extra(self) -> Extra:
        rows, ratios = self._judged, self._judged["ratio"]
        sentences = [
            f"From {rows['period'].min():g} to {rows['period'].max():g} s, at annual rates of "
            f"{rows['hazard_rate'].max():.1g} to {rows['hazard_rate'].min():.1g}, the records "
            f"imply {ratios.min():.2f} to {ratios.max():.2f} times the site's hazard.",
            f"Within a factor of {_FACTOR:g} is agreement.",
        ]
        if not self.direct:
            sentences.append(
                "The site's hazard at those periods is what its curve and the target spectra "
                "imply. So this checks the selection, not the earthquakes or the model."
            )
        summary = {"least_ratio": ratios.min(), "greatest_ratio": ratios.max()}
        heading = "Do the records suit the site?"
        return Extra("hazard_consistency", heading, sentences, self.table, self._draw, summary)

    def _draw(self) -> Figure:
        figure, (curves, ratios) = panels(2, height=3.6)
        for (period, rows), colour in zip(self.table.groupby("period"), cycle(COLOURS)):
            implied = rows["records_rate"].where(rows["records_rate"] > 0)
            curves.plot(rows["sa"], rows["hazard_rate"], color=colour, label=f"{period:g} s")
            curves.plot(rows["sa"], implied, "--", color=colour)
            ratios.plot(
                rows["hazard_rate"], implied / rows["hazard_rate"], "o-", color=colour, ms=3
            )
        curves.plot([], [], "--", color=BLACK, label="from the records")
        curves.set(xlabel="Sa [g]", ylabel="Annual rate of exceedance")
        curves.legend(loc="lower left")
        ratios.fill_between(
            _JUDGED, 1 / _FACTOR, _FACTOR, color="#eeeeee", zorder=0, label="agreement"
        )
        ratios.set(xlabel="The site's annual rate", ylabel="The records' rate over the site's")
        ratios.legend(loc="best")
        for axes in (curves, ratios):
            logarithmic(axes, "xy")
        return figure
