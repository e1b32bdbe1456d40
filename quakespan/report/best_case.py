"""Which case of a sweep is best: by its systems' median intensity, and by its loss."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from quakespan.arrays import Floats
from quakespan.report import phrases
from quakespan.report.content import Content, Extra
from quakespan.report.figures.canvas import panels

Places = Mapping[str, tuple[str, str]]
"""For each case, its value in the first sweep, and those in the others."""


def median_intensity(im: Floats, chance: Floats) -> float:
    """Where a chance first reaches a half; NaN if it never does."""
    rising = np.maximum.accumulate(chance)
    if not rising[0] < 0.5 <= rising[-1]:
        return math.nan
    return float(np.exp(np.interp(0.5, rising, np.log(im))))


def choices(cases: Mapping[str, Content], places: Places) -> Iterator[Extra]:
    if priced := {n: x for n, x in cases.items() if x.assessment.expected_annual_loss}:
        yield _by_loss(priced)
    rows = [
        (system.name, *places[case], *(median_intensity(found.im, x) for x in system.bounds[::-1]))
        for case, content in cases.items()
        if (found := content.assessment).im is not None
        for system in found.systems
        if system.bounds is not None and found.im is not None
    ]
    table = pd.DataFrame(rows, columns=["system", "value", "others", "median_low", "median_high"])
    if table["median_low"].notna().any():
        yield _by_median(table, cases)


def _by_loss(cases: Mapping[str, Content]) -> Extra:
    losses = {name: each.assessment.expected_annual_loss or 0.0 for name, each in cases.items()}
    first, ranked = next(iter(losses)), sorted(losses, key=lambda name: losses[name])
    rows = [(name, losses[name], 100 * (losses[name] / losses[first] - 1)) for name in ranked]
    best = cases[ranked[0]]
    finding = (
        f'The lowest expected annual loss is that of "{ranked[0]}": {phrases.expected_loss(best)}'
    )
    finding += "." if ranked[0] == first else f', {-rows[0][2]:.0f} % under that of "{first}".'
    sentences = [finding, "This ranking does not count what a retrofit costs to build."]
    share = _share_lowest([cases[name] for name in ranked])
    intervals = [
        x.interval for name in ranked[:2] if (x := cases[name].assessment.loss) and x.interval
    ]
    if share is not None:
        sentences[0] += f" It is the lowest in {share:.0%} of the resamples of the records."
    elif len(intervals) == 2 and intervals[0][1] >= intervals[1][0]:
        sentences[0] += f' Its interval overlaps that of the next, "{ranked[1]}".'
    table = pd.DataFrame(rows, columns=["case", "expected_annual_loss", "change [%]"])
    summary = {"best": ranked[0], "share_of_resamples": share}
    return Extra("ranking", "The lowest loss", sentences, table, summary=summary)


def _share_lowest(cases: list[Content]) -> float | None:
    """Of the first case. Cases on the same recordings draw the same resamples, and so compare more
    sharply than their intervals suggest."""
    plans, losses = set(), []
    for case in cases:
        ask, loss = case.question, case.assessment.loss
        if not loss or loss.resampled is None or loss.resampled.size < ask.resamples or ask.sets:
            return None
        recordings = frozenset(case.table["recording"])
        if case.assessment.recordings < len(recordings):  # one has no finished run
            return None
        plans.add((recordings, ask.seed, ask.resamples))
        losses.append(loss.resampled)
    if len(cases) < 2 or len(plans) > 1:
        return None
    return float(np.mean(np.argmin(losses, axis=0) == 0))


def _by_median(table: pd.DataFrame, cases: Mapping[str, Content]) -> Extra:
    content = next(iter(cases.values()))
    measure, strongest = content.measure, max(x.table["im"].max() for x in cases.values())
    known = table.dropna(subset="median_low")
    best = known.loc[known.groupby(["system", "others"], sort=False)["median_low"].idxmax()]
    first = best[best["system"] == best["system"].iloc[0]]

    def equals(row: Any) -> str:
        """Cases give the same runs where what is swept never acts, as a gap that never closes."""
        same = known[known["system"].eq(row.system) & known["others"].eq(row.others)]
        return " or ".join(same["value"][np.isclose(same["median_low"], row.median_low)])

    listed = "; ".join(
        f"{equals(x)}{x.others and f' ({x.others})'}, "
        f"at {x.median_low:.3g} to {x.median_high:.3g} {measure.unit}"
        for x in first.itertuples()
    )
    sentences = [
        f'The median {measure.name} of "{first["system"].iloc[0]}" is highest for {listed}.',
        "The low bound takes the components as independent, and the high one as failing together.",
        f"Medians over {strongest:.2g} {measure.unit}, the strongest run, are extrapolated.",
    ]

    def draw() -> Figure:
        systems = table.groupby("system", sort=False)
        figure, plots = panels(len(systems), across=2, height=3.0)
        for axes, (system, rows) in zip(plots, systems, strict=True):
            for others, line in rows.groupby("others", sort=False):
                (drawn,) = axes.plot(
                    line["value"], line["median_low"], "o-", markersize=4, label=others
                )
                band = (line["value"], line["median_low"], line["median_high"])
                axes.fill_between(*band, color=drawn.get_color(), alpha=0.2, linewidth=0)
            tops = best[best["system"] == system]
            axes.plot(tops["value"], tops["median_low"], "k*", markersize=11, label="best")
            axes.set(title=system, ylabel=f"Median {content.im_label}", ylim=(0, None))
            axes.tick_params("x", labelrotation=20)
        plots[0].legend()
        return figure

    summary = {"best": best.assign(unit=measure.unit).to_dict("records")}
    table["unit"] = measure.unit
    return Extra("system_medians", "The strongest case", sentences, table, draw, summary)
