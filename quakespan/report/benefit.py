"""Whether each retrofit of a sweep pays: the loss that it avoids, beside what it costs."""

from collections.abc import Mapping, Sequence
from functools import partial
from textwrap import shorten

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from quakespan.arrays import Floats
from quakespan.postproc.assessment.intervals import spread_of
from quakespan.postproc.loss.present_value import present_value_factor
from quakespan.report import phrases
from quakespan.report.content import Content, Extra
from quakespan.report.figures.canvas import BLACK, panels


def benefit(
    cases: Mapping[str, Content], costs: Sequence[float], discount_rate: float, life: float
) -> Extra | None:
    """Against the first case. None unless it and another have a loss."""
    (base_name, base), *others = cases.items()
    factor, rows = present_value_factor(discount_rate, life), []
    for (name, case), cost in zip(others, np.subtract(costs[1:], costs[0]), strict=True):
        if base.assessment.loss and case.assessment.loss:
            (before, drawn_before), (after, drawn_after) = _loss(base), _loss(case)
            value, ends, pays = factor * (before - after), [np.nan] * 2, np.nan
            if count := min(drawn_before.size, drawn_after.size):
                drawn, ask = factor * (drawn_before[:count] - drawn_after[:count]), base.question
                recordings = min(x.assessment.recordings for x in (base, case))
                spread = spread_of(np.array(value), list(drawn), recordings, ask.confidence, count)
                ends, pays = spread.ends.tolist(), float(np.mean(drawn > cost))
            ratios = [each / cost if cost > 0 else np.nan for each in (value, *ends)]
            rows.append((name, cost, before - after, value, *ends, value - cost, *ratios, pays))
    if not rows:
        return None
    columns = (
        "case cost annual_loss_avoided present_value present_value_low present_value_high "
        "net_benefit benefit_cost_ratio benefit_cost_ratio_low benefit_cost_ratio_high "
        "share_of_resamples_paying"
    )
    table = pd.DataFrame(rows, columns=columns.split())
    sentences = [
        _finding(table, base),
        f'The loss avoided is that against "{base_name}", over {life:g} years at a discount rate '
        f"of {100 * discount_rate:g} %: {factor:.3g} times that of one year.",
        "It includes the cost of closure." if _cost_a_day(base) else "Closure is not priced.",
    ]
    summary = {"against": base_name, "present_value_factor": factor}
    draw = partial(_draw, table, base.currency)
    return Extra("benefit", "Benefit and cost", sentences, table, draw, summary)


def _cost_a_day(case: Content) -> float:
    return case.question.closure.cost_per_day if case.question.closure else 0.0


def _loss(case: Content) -> tuple[float, Floats]:
    """Direct and indirect, and its resamples. Cases on the same recordings draw the same ones."""
    loss, closure = case.assessment.loss, case.assessment.closure
    assert loss
    drawn = np.empty(0) if loss.resampled is None else loss.resampled
    if closure and closure.resampled is not None:
        drawn = drawn + _cost_a_day(case) * closure.resampled
    return loss.expected_annual + (closure.indirect_loss if closure else 0), drawn


def _finding(table: pd.DataFrame, base: Content) -> str:
    best = table.loc[table["net_benefit"].idxmax()]
    pays = best["net_benefit"] > 0
    if not pays and table["benefit_cost_ratio"].notna().any():
        best = table.loc[table["benefit_cost_ratio"].idxmax()]
    start = (
        f'"{best["case"]}" pays best:'
        if pays
        else f'No retrofit pays. "{best["case"]}" is nearest:'
    )
    text = (
        f"{start} it avoids {phrases.rounded(best['present_value'])} {base.currency} for a cost of "
        f"{phrases.rounded(best['cost'])}"
    )
    if np.isfinite(ratio := best["benefit_cost_ratio"]):
        text += f", a ratio of {phrases.rounded(ratio, 2)}"
    if np.isfinite(low := best["benefit_cost_ratio_low"]):
        ends = phrases.span((low, best["benefit_cost_ratio_high"]))
        text += f" ({phrases.interval_name(base)}: {ends})"
    return f"{text}."


def _draw(table: pd.DataFrame, currency: str) -> Figure:
    figure, (axes,) = panels(1, height=min(1.2 + 0.4 * len(table), 20))
    places = np.arange(len(table))
    axes.barh(places, table["present_value"], 0.55, label="loss avoided, at present value")
    axes.hlines(places, table["present_value_low"], table["present_value_high"], color="#555555")
    axes.plot(table["cost"], places, "D", color=BLACK, label="cost")
    axes.set_yticks(places, [shorten(name, 36, placeholder="...") for name in table["case"]])
    axes.invert_yaxis()
    axes.set(xlabel=f"[{currency}]")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
