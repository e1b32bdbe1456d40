"""The outputs of a sweep: its cases side by side."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakespan.arrays import Floats
from quakespan.postproc.assessment.results import StateFinding
from quakespan.report import phrases
from quakespan.report.answer import how_often
from quakespan.report.content import Content, Extra
from quakespan.report.figures.canvas import MARKERS, logarithmic, panels
from quakespan.report.outputs import drawings, in_units, writing_figures
from quakespan.report.pages import render
from quakespan.report.tables import results as tables
from quakespan.report.tables.results import summaries
from quakespan.report.writing import to_json, write_csv, writing
from quakespan.store.runs import Status

Cases = Mapping[str, Content]
_TABLES = ("edps", "fragility", "damage_rates", "demand_hazard", "loss")
_MOST_NAMED = 5  # along an axis


def summary(cases: Cases, extras: Sequence[Extra]) -> dict[str, Any]:
    each_case = [{"case": name} | tables.summary(each) for name, each in cases.items()]
    return {"cases": each_case, **summaries(extras)}


def overview(cases: Cases) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The headings and rows of the table that the terminal and the page both show."""
    rows: list[tuple[str, ...]] = []
    for name, content in cases.items():
        found, counts = content.assessment, content.results.counts()
        finished = counts[Status.COMPLETED] + counts[Status.COLLAPSED]
        first = found.governing.state if found.governing else None
        loss = found.loss
        rows.append(
            (
                name,
                f"{finished} of {sum(counts.values()) + content.pending}"
                + (f" ({content.placement.stopped})" if content.placement else ""),
                first.name if first else "-",
                _reached(first, content),
                _reached(found.states[-1] if found.states else None, content),
                phrases.expected_loss(content)
                + (f" ({phrases.span(loss.interval)})" if loss and loss.interval else "")
                or "-",
            )
        )
    return ("Case", "Runs finished", "Governs", "Reached", "Collapse", "Expected annual loss"), rows


def _reached(state: StateFinding | None, content: Content) -> str:
    value, ends = how_often(state, content) if state else ("-", "")
    return value + (ends and f" ({ends})")


def cautions(cases: Cases) -> tuple[list[str], dict[str, list[str]]]:
    """Those of every case, and the rest by case."""
    found = {name: each.assessment.cautions for name, each in cases.items()}
    shared = [x for x in next(iter(found.values())) if all(x in each for each in found.values())]
    own = {name: [x for x in each if x not in shared] for name, each in found.items()}
    return shared, {name: each for name, each in own.items() if each}


def write_sweep(
    cases: Cases, extras: Sequence[Extra], folders: Mapping[str, Path], folder: Path
) -> None:
    """`folders` hold each case's own outputs, which are already written."""
    for name in _TABLES:
        parts = [
            pd.read_csv(folders[case] / f"{name}.csv", dtype=str, keep_default_na=False)
            .assign(case=case)
            .map(_as_read)
            for case in cases
        ]
        write_csv(pd.concat(parts), folder / f"{name}.csv")
    with writing(folder / "summary.json") as path:
        path.write_text(to_json(summary(cases, extras)), encoding="utf-8")
    extras = [in_units(each, next(iter(cases.values())).units) for each in extras]
    figures = {
        "cases_risk": partial(_risk, cases) if _has_rates(cases) else None,
        "cases_demands": partial(_demands, cases),
    }
    with writing_figures(drawings(figures), extras, folder) as pictures:
        links = {case: each.relative_to(folder).as_posix() for case, each in folders.items()}
    page = render(
        "sweep.html.j2",
        cases=cases,
        overview=overview(cases),
        cautions=cautions(cases),
        links=links,
        pictures=pictures,
        extras=extras,
    )
    with writing(folder / "report.html") as path:
        path.write_text(page, encoding="utf-8")


def _has_rates(cases: Cases) -> bool:
    return any(x.rate and x.rate.value for each in cases.values() for x in each.assessment.states)


def _as_read(cell: str) -> str | float:
    """A negative number must not be taken for text that looks like a formula."""
    try:
        return float(cell) if cell.startswith("-") else cell
    except ValueError:
        return cell


def _by_case(axes: Axes, cases: Cases, lines: Mapping[str, Mapping[str, float]]) -> None:
    for index, (label, values) in enumerate(lines.items()):
        points = [values.get(case, np.nan) or np.nan for case in cases]
        axes.plot(points, MARKERS[index % len(MARKERS)], markersize=5, label=label)
    names = [shorten(name, 26, placeholder="...") for name in cases]
    if len(names) > _MOST_NAMED:
        axes.set_xlabel("Case, by its place in the table")
        every = 1 + len(names) // (2 * _MOST_NAMED + 1)
        axes.set_xticks(range(0, len(names), every), map(str, range(1, len(names) + 1, every)))
    else:
        axes.set_xticks(range(len(names)), names, rotation=25, ha="right")
    axes.set_xlim(-0.4, len(names) - 0.6)


def _risk(cases: Cases) -> Figure:
    rates: dict[str, dict[str, dict[str, float]]] = {}
    for case, content in cases.items():
        for state in content.assessment.states:
            if state.rate and state.rate.value:
                rates.setdefault(state.mechanism, {}).setdefault(state.state, {})[case] = (
                    state.rate.value
                )
    losses = {case: x.assessment.expected_annual_loss or 0.0 for case, x in cases.items()}
    priced = any(losses.values())
    figure, plots = panels(priced + len(rates), height=3.0)
    if priced:
        axes, currency = plots.pop(0), next(iter(cases.values())).currency
        _by_case(axes, cases, {"": losses})
        axes.set(
            title="expected annual loss",
            ylabel=f"[{currency}]",
            ylim=(0, 1.1 * max(losses.values())),
        )
    for axes, (mechanism, states) in zip(plots, rates.items(), strict=True):
        _by_case(axes, cases, states)
        highest = max(rate for each in states.values() for rate in each.values())
        room = 0.14 * ((len(states) + 1) // 2) * any(states)  # for the legend
        axes.set(title=mechanism, ylabel="Annual rate", ylim=(0, (1.12 + room) * highest))
        if any(states):
            axes.legend(loc="upper center", ncols=2)
    return figure


def _modelled(content: Content, edp: str, levels: Floats) -> dict[float, float]:
    """The demand model's medians, since cases with automatic levels share none."""
    found = content.assessment
    medians = [x[1] for (_, name), x in found.demand_quantiles.items() if name == edp]
    if found.im is None or not medians:
        return {}
    return dict(zip(levels, np.interp(levels, found.im, np.mean(medians, axis=0)), strict=True))


def _demands(cases: Cases) -> Figure:
    """Medians of the completed runs: by stripe, or over all where there are no stripes."""
    contents = cases.values()
    first = next(iter(contents))
    largest = {n: x for c in contents for n, x in c.results.header.edps.items() if x.largest}
    figure, plots = panels(len(largest), height=3.0)
    for axes, (name, column) in zip(plots, largest.items(), strict=True):
        factor, unit = first.units.plotted(column.unit)
        lines: dict[str, dict[str, float]] = {}
        for case, content in cases.items():
            table, header = content.table, content.results.header
            table = table[table["status"] == Status.COMPLETED]
            stripes = content.question.method == "stripes"
            labels = [f"{im:g} {header.im_unit}" if stripes else "all runs" for im in table["im"]]
            if content.question.method == "auto":
                for level, median in _modelled(content, name, first.levels[1::2]).items():
                    lines.setdefault(f"{level:g} {header.im_unit}", {})[case] = factor * median
            elif name in table:
                for label, median in table[name].groupby(labels, sort=False).median().items():
                    lines.setdefault(label, {})[case] = factor * median
        _by_case(axes, cases, lines)
        axes.set(title=column.group.replace("_", " "), ylabel=f"Median [{unit}]")
        if any(value > 0 for each in lines.values() for value in each.values()):
            logarithmic(axes, "y")
    entries = {str(line.get_label()): line for axes in plots for line in axes.lines}
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=8)
    return figure
