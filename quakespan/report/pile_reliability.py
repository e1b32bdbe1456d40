"""The findings on the reliability of an abutment's piles."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from quakespan.report.content import Extra
from quakespan.report.figures.canvas import panels
from quakespan.report.shown_units import SI, Units


def reliability_extra(
    table: pd.DataFrame, years: float, sliding: list[str], units: Units = SI
) -> Extra:
    """`sliding` names the sites whose design shaking has no Mononobe-Okabe solution."""
    ratio = table["ratio"].iloc[(table["ratio"] - 1).abs().argmin()]
    means = table[table["ratio"] == ratio].groupby("limit_state")["index"].mean()
    sentences = [
        f"At {ratio:g} times the capacity that Extreme Event I requires, the piles' mean "
        f"{years:g}-year index is {means['bending']:.2f} in bending "
        f"and {means['shear']:.2f} in shear.",
        f"Required moments are in {units.of('kN m').name} and shears in {units.of('kN').name}.",
        "Whiskers are 90 % intervals of the sampling alone.",
    ]
    if sliding:
        sentences.append(
            f"The design shaking slides the fill itself at {', '.join(sliding)}. "
            "The thrust is held at its last solution there, which may understate it."
        )

    def draw() -> Figure:
        figure, plots = panels(2, height=3.4)
        for axes, (state, rows) in zip(plots, table.groupby("limit_state"), strict=True):
            for site, line in rows[np.isfinite(rows["index"])].groupby("site", sort=False):
                ends = (line["index"] - line["index_low"], line["index_high"] - line["index"])
                axes.errorbar(
                    line["ratio"], line["index"], ends, marker="o", markersize=3, label=site
                )
            axes.set(
                title=state,
                xlabel="Capacity over that required [-]",
                ylabel="Reliability index [-]",
            )
        plots[0].legend()
        return figure

    summary = {"mean_index": means.to_dict(), "ratio": float(ratio)}
    heading = "Reliability of the piles"
    return Extra("pile_reliability", heading, sentences, table, draw, summary, convert=_converted)


def _converted(units: Units, table: pd.DataFrame) -> pd.DataFrame:
    if not units.conversions:
        return table
    held = table["limit_state"].map({"bending": "kN m", "shear": "kN"})
    return units.table(table.assign(unit=held), ["required"])
