"""The findings on scour and earthquake together."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr

from quakespan.postproc.reliability.scour_risk import ScourRisk
from quakespan.report.content import Content, Extra
from quakespan.report.figures.canvas import BLACK, panels
from quakespan.report.shown_units import Units


class Design(NamedTuple):
    state: str
    level: float
    target: float
    years: float


def scour_extra(
    risks: Mapping[str, ScourRisk], design: Design, errors: Mapping[str, float], content: Content
) -> Extra:
    """`errors` are the formulas' mean errors on a user's measurements."""
    risk, unit = risks[design.state], content.measure.unit
    low, middle, high = np.quantile(risk.scour, (0.05, 0.5, 0.95)).tolist()
    depth, level = (
        risk.design_depth(design.level, design.years, design.target),
        np.array([design.level]),
    )
    outside = 1 - float(risk.exceeded(risk.depths[0]) - risk.exceeded(risk.depths[-1] + 1e-9))
    depths = np.linspace(0, max(1.2 * risk.scour[-1], risk.depths[-1]), 61)
    im = np.geomspace(design.level / 3, 3 * design.level, 41)
    surface = risk.product(depths, im, design.years)
    rows = [
        (
            name,
            x.total_rate,
            -np.expm1(-design.years * x.total_rate),
            x.product(depths, level, design.years).max(),
            x.design_depth(design.level, design.years, design.target),
        )
        for name, x in risks.items()
        if x.total_rate  # no run reached it, so it is not known
    ]
    columns = [
        "state",
        "total_annual_rate",
        f"probability in {design.years:g} years",
        "largest_product",
        "design_depth [m]",
    ]
    factor, length = content.units.large.of("m")
    deep, label = factor * depths, f"Scour [{length}]"
    sentences = [
        f"Scour is likely to be {factor * low:.1f} to {factor * high:.1f} {length} (90 %). "
        f"The design depth is {factor * depth:.1f} {length}, "
        f'for an index of {design.target:g} against "{design.state}" at {design.level:g} {unit}; '
        f"over both hazards, that state has a rate of {risk.total_rate:.3g} a year. "
        f"{outside:.0%} of the scour lies outside the depths analysed, and takes the nearest "
        "one's fragility.",
        "The design depth rests on the product of three probabilities, as published. "
        "That counts one intensity and one depth, so it is far under the total, which sums them "
        "all and takes the scour as always there.",
        *(
            f"On the measurements, the mean error of {name} is {error:.0%}."
            for name, error in errors.items()
        ),
    ]

    def draw() -> Figure:
        figure, (curve, fragility, joint, cut) = panels(4, across=2, height=3.0)
        curve.plot(deep, risk.exceeded(depths))
        curve.set(title="scour risk", xlabel=label, ylabel="Probability of exceedance")
        for each, chances in zip(risk.depths, risk.chances, strict=True):
            fragility.plot(risk.im, chances, label=f"{factor * each:.4g} {length} of scour")
        fragility.set(title=design.state, xlabel=content.im_label, ylabel="Probability")
        fragility.set(xlim=(0, content.table["im"].max()), ylim=(0, 1))
        fragility.legend()
        filled = joint.contourf(im, deep, surface, cmap="cividis")
        figure.colorbar(filled, ax=joint, label=f"Product, in {design.years:g} years")
        joint.set(title="joint probability", xlabel=content.im_label, ylabel=label)
        cut.plot(deep, risk.product(depths, level, design.years), label="product")
        cut.axhline(
            ndtr(-design.target), color=BLACK, linestyle="--", label=f"index {design.target:g}"
        )
        cut.set(title=f"at {design.level:g} {unit}", xlabel=label, ylabel="Probability")
        cut.legend()
        return figure

    grid = pd.MultiIndex.from_product([depths, im], names=["scour [m]", content.im_label])
    more = {
        "scour_curve": pd.DataFrame({"scour [m]": depths, "exceedance": risk.exceeded(depths)}),
        "scour_joint": pd.DataFrame({"product": surface.ravel()}, grid).reset_index(),
    }
    summary = {"scour_m": [low, middle, high], "design_depth_m": depth, "errors": dict(errors)}
    table = pd.DataFrame(rows, columns=columns)
    heading = "Scour and earthquake"
    return Extra("scour", heading, sentences, table, draw, summary, more, convert=_in_feet)


def _in_feet(units: Units, table: pd.DataFrame) -> pd.DataFrame:
    return units.large.only(["m"]).table(table)
