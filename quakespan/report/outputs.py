"""Writes a study's outputs: tables, figures, the summary and the page."""

import base64
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from quakespan.cautions import ranked
from quakespan.forks import Task, meanwhile
from quakespan.report import provenance
from quakespan.report.answer import answer
from quakespan.report.content import Content, Extra
from quakespan.report.figures import canvas, fonts
from quakespan.report.figures import decisions as decision_figures
from quakespan.report.figures import details as detail_figures
from quakespan.report.figures import ground as ground_figures
from quakespan.report.figures import model as model_figures
from quakespan.report.figures import records as record_figures
from quakespan.report.figures import risk as risk_figures
from quakespan.report.figures import runs as run_figures
from quakespan.report.figures.canvas import Files, remove_figure, write_figure
from quakespan.report.pages import render
from quakespan.report.shown_units import Units
from quakespan.report.tables import decisions as decision_tables
from quakespan.report.tables import details as detail_tables
from quakespan.report.tables import results as tables
from quakespan.report.view import model_view
from quakespan.report.writing import to_json, write_csv, writing
from quakespan.store.runs import UNFINISHED, Status

_MOST_LISTED_RUNS, _MOST_LISTED_RECORDS = 200, 1000


Drawings = Mapping[str, Task[Files] | None]
"""By the names of their files. None stands for a figure that this study does not have."""


def drawings(figures: Mapping[str, Callable[[], Figure] | None]) -> Drawings:
    return {x: draw and Task(partial(canvas.rendered, draw)) for x, draw in figures.items()}


def write_outputs(content: Content, folder: Path, of_inputs: Drawings | None = None) -> None:
    """`of_inputs` are the `drawings_of_inputs`, if they have been begun."""
    names = [content.name, *content.question.row_names, *content.largest, content.currency]
    found = content.assessment
    found.cautions, notes = ranked([*found.cautions, *fonts.cautions(names)])
    content.notes[:0] = notes
    extras = [in_units(each, content.units) for each in content.extras]
    figures = {**drawings(_of_findings(content)), **(of_inputs or drawings_of_inputs(content))}
    with writing_figures(figures, extras, folder) as pictures:
        details, view = _write_tables(content, folder), _view(content)
    with writing(folder / "report.html") as path:
        path.write_text(_page(content, pictures, details, extras, view), encoding="utf-8")


def _write_tables(content: Content, folder: Path) -> dict[str, pd.DataFrame]:
    """Returns the details, which the page shows too."""
    for table in (
        tables.edps,
        tables.fragility,
        tables.damage_rates,
        tables.demand_hazard,
        tables.loss,
    ):
        write_csv(table(content), folder / f"{table.__name__}.csv")
    details = {
        table.__name__: table(content) for table in (*detail_tables.ALL, *decision_tables.ALL)
    }
    for name, detail in details.items():
        with writing(folder / f"{name}.csv") as path:
            if len(detail):
                write_csv(detail, path)
            else:
                path.unlink(missing_ok=True)
    with writing(folder / "summary.json") as path:
        path.write_text(to_json(tables.summary(content)), encoding="utf-8")
    return details


def drawings_of_inputs(content: Content) -> Drawings:
    """Those that need neither the assessment nor the bridge's behaviour."""
    model, site, units, im = content.model, content.site, content.units, content.table["im"]
    level = float(im.quantile(0.5, interpolation="lower"))
    spectra = partial(
        record_figures.spectra_of_sets, content.suites, content.measure, level, set(im)
    )
    return drawings(
        {
            "spectra": spectra if content.suites else None,
            "bridge": partial(model_figures.drawing, model, units) if model else None,
            "ground": partial(ground_figures.site_drawing, model, site, units)
            if model and site
            else None,
            "hazard": partial(risk_figures.site_hazard, content)
            if content.question.hazard
            else None,
        }
    )


def _of_findings(content: Content) -> dict[str, Callable[[], Figure] | None]:
    """The slowest come first, so that no core is left with one at the end."""
    found, modelled = content.assessment, content.assessment.im is not None
    pushes = content.behaviour.pushovers if content.behaviour else {}
    on_paper = content.question.fragility == "probability-paper"
    figures = {
        "demands": (run_figures.demands, content.largest),
        "demand_hazard": (risk_figures.demand_hazard, found.demand_hazard),
        "fragility": (risk_figures.fragilities, found.states),
        "own_risk": (decision_figures.own_risk, modelled and found.causes and found.states[:-1]),
        "loss": (risk_figures.loss, found.loss),
        "probability_paper": (detail_figures.probability_paper, on_paper and found.states),
        "correlation": (
            detail_figures.correlation,
            found.dependence and len(content.question.components) > 1,
        ),
        "deaggregation": (detail_figures.deaggregation, found.deaggregations),
        "pushovers": (lambda _: model_figures.pushover_curves(pushes, content.units), pushes),
        "sources": (detail_figures.sources, content.sources),
        "hazus": (decision_figures.hazus, modelled and content.question.graded),
        "closure": (decision_figures.closure, found.closure and found.closure.rates.any()),
        "reliability": (detail_figures.reliability, modelled),
    }
    return {name: partial(draw, content) if has else None for name, (draw, has) in figures.items()}


def runs_by_level(content: Content) -> pd.DataFrame:
    """The runs in each state: at each stripe, or in ranges of intensity."""
    table, edges = content.table, content.levels
    if content.has_few_levels or edges.size < 2:
        place = np.searchsorted(np.unique(table["im"]), table["im"])
        names = [f"{level:g}" for level in np.unique(table["im"])]
    else:
        place = np.searchsorted(edges[1:-1], table["im"], side="right")
        ends = [
            f"{table['im'].min():.3g}",
            *(f"{x:g}" for x in edges[1:-1]),
            f"{table['im'].max():.3g}",
        ]
        names = [" to ".join(pair) for pair in pairwise(ends)]
    states = {
        x.value: np.bincount(place[table["status"] == x], minlength=len(names)) for x in Status
    }
    return pd.DataFrame(states, index=names)


def _view(content: Content) -> str:
    if not content.model:
        return ""
    modes = content.behaviour.modes if content.behaviour else []
    try:
        return model_view(content.model, modes, content.bridge, content.units.name)
    except Exception as error:  # no picture is worth the report
        return f"The view that can be turned is left out: {error!r}."


def _page(
    content: Content,
    pictures: dict[str, str],
    details: dict[str, pd.DataFrame],
    extras: Sequence[Extra],
    view: str,
) -> str:
    table = content.table
    return render(
        "report.html.j2",
        content=content,
        answer=answer(content),
        found=content.assessment,
        ask=content.question,
        header=content.results.header,
        pictures=pictures,
        extras=extras,
        details=details,
        view=view,
        main_events=model_figures.main_events,
        provenance=provenance,
        by_level=runs_by_level(content),
        hazus_ratio=decision_tables.hazus_ratio(content),
        unfinished=table[table["status"].isin(UNFINISHED)].head(_MOST_LISTED_RUNS),
        scales=table.groupby("record")["scale"].agg(["min", "max"]).head(_MOST_LISTED_RECORDS),
        study=json.dumps(content.results.header.study, indent=1, ensure_ascii=False),
    )


def in_units(extra: Extra, units: Units) -> Extra:
    more = {name: extra.convert(units, table) for name, table in extra.more_tables.items()}
    return replace(extra, table=extra.convert(units, extra.table), more_tables=more)


@contextmanager
def writing_figures(
    figures: Drawings, extras: Sequence[Extra], folder: Path
) -> Iterator[dict[str, str]]:
    """Writes the extras' tables, and all the figures, which are drawn while the block runs.

    After it, what this gives holds them as the page embeds them.
    """
    figures = {**figures, **drawings({extra.name: extra.draw for extra in extras if extra.draw})}
    pictures: dict[str, str] = {}
    with meanwhile(filter(None, figures.values())):
        for extra in extras:
            for name, table in {extra.name: extra.table, **extra.more_tables}.items():
                write_csv(table, folder / f"{name}.csv")
        yield pictures
    for name, task in figures.items():
        path = folder / "figures" / f"{name}.png"
        if task:
            write_figure(files := task.result(), path)
            pictures[name] = base64.b64encode(files.png).decode()
        else:
            remove_figure(path)  # it would tell of an earlier study
