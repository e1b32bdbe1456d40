"""Writes a study's outputs: tables, figures, the summary and the page."""

import base64
import json
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from quakespan.report import (
    model_figures,
    phrases,
    record_figures,
    risk_figures,
    run_figures,
    tables,
)
from quakespan.report.canvas import save_figure
from quakespan.report.content import Content
from quakespan.report.writing import to_json, write_csv, writing
from quakespan.store.runs import UNFINISHED, Status

_MOST_LISTED_RUNS = 200


def write_outputs(content: Content, folder: Path) -> None:
    for table in (
        tables.edps,
        tables.fragility,
        tables.damage_rates,
        tables.demand_hazard,
        tables.loss,
    ):
        write_csv(table(content), folder / f"{table.__name__}.csv")
    with writing(folder / "summary.json") as path:
        path.write_text(to_json(tables.summary(content)), encoding="utf-8")
    pictures = {}
    for name, draw in _figures(content).items():
        with writing(folder / "figures" / f"{name}.png") as path:
            if draw:
                pictures[name] = base64.b64encode(save_figure(draw, path)).decode()
            else:
                path.unlink(missing_ok=True)  # it would tell of an earlier study
    with writing(folder / "report.html") as path:
        path.write_text(_page(content, pictures), encoding="utf-8")


def _figures(content: Content) -> dict[str, Callable[[], Figure] | None]:
    found = content.assessment
    hazard, loss = content.question.hazard, found.loss
    level = float(content.table["im"].quantile(0.5, interpolation="lower"))
    return {
        "bridge": lambda: model_figures.drawing(content.model),
        "spectra": lambda: record_figures.spectra(content.suite, content.measure, level),
        "demands": lambda: run_figures.demands(content),
        "fragility": (lambda: risk_figures.fragilities(content)) if found.states else None,
        "hazard": (lambda: risk_figures.site_hazard(content, hazard)) if hazard else None,
        "demand_hazard": (
            (lambda: risk_figures.demand_hazard(content)) if found.demand_hazard else None
        ),
        "loss": (lambda: risk_figures.loss(content, loss)) if loss else None,
    }


def _page(content: Content, pictures: dict[str, str]) -> str:
    templates = Environment(
        loader=PackageLoader("quakespan.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["rounded"] = phrases.rounded
    table, states = content.table, [status.value for status in Status]
    by_level = pd.crosstab(table["im"], table["status"]).reindex(columns=states, fill_value=0)
    collapsed = table[table["status"] == Status.COLLAPSED]
    return templates.get_template("report.html.j2").render(
        content=content,
        found=content.assessment,
        header=content.results.header,
        phrases=phrases,
        pictures=pictures,
        by_level=by_level,
        causes=collapsed["cause"].value_counts(),
        unfinished=table[table["status"].isin(UNFINISHED)].head(_MOST_LISTED_RUNS),
        scales=table.groupby("record")["scale"].agg(["min", "max"]),
        study=json.dumps(content.results.header.study, indent=1, ensure_ascii=False),
    )
