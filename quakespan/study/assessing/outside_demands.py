"""Assesses demands that another program made, with a study file that needs no model or records."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from quakespan.cautions import NO_COLLAPSE, Caution
from quakespan.errors import InputError, suggest
from quakespan.postproc.assessment.assess import assess_table
from quakespan.postproc.assessment.results import Assessment
from quakespan.postproc.demand.empirical import FEWEST_RUNS
from quakespan.postproc.demand.rounded_levels import has_split_stripes, with_whole_stripes
from quakespan.postproc.demand.runs import Method, Plan
from quakespan.records.measures import Measure, needs_period, parse_measure
from quakespan.report.content import Content
from quakespan.report.outputs import write_outputs
from quakespan.schema import KeyFault, Table, assign, blaming, validate
from quakespan.store.archive import FILE_NAME
from quakespan.store.results import Results
from quakespan.store.runs import EdpColumn, Header
from quakespan.study.assessing import assumptions
from quakespan.study.assessing.bare_capacities import check_capacities
from quakespan.study.assessing.demand_tables import CONVERTED, DemandTable, read_demands
from quakespan.study.assessing.one_case import input_cautions
from quakespan.study.keys.assessment import QuestionKeys
from quakespan.study.keys.demands import DemandKeys
from quakespan.study.keys.intensity import MeasureName
from quakespan.study.keys.output import OutputKeys
from quakespan.study.keys.plan import AnalysisKeys
from quakespan.study.keys.study_file import StudyKeys
from quakespan.study.study import read_study, study_file
from quakespan.textfile import user_path
from quakespan.units import in_unit


class _PlanKeys(Table):
    im: MeasureName
    method: Method = "stripes"

    @property
    def plan(self) -> Method:
        return self.method


class _Keys(QuestionKeys):
    analysis: _PlanKeys
    demands: DemandKeys = DemandKeys()
    output: OutputKeys = OutputKeys()


def assess_demands(
    study: str | Path, demands: str | Path, overrides: Mapping[str, Any] | None = None
) -> Assessment:
    """Assesses a table of demands as a study file asks, and writes the outputs."""
    return assess_file(study, demands, overrides or {})[0].assessment


def assess_file(
    path: str | Path, demands: str | Path, overrides: Mapping[str, Any]
) -> tuple[Content, Path]:
    """Also returns the folder of the outputs."""
    data, demands = read_study(path := study_file(path)), user_path(demands)
    for key, value in overrides.items():
        assign(data, key, value)
    folder = path.parent / "results"
    if "model" in data or (folder / FILE_NAME).exists():
        folder /= "demands"  # the study's own outputs stay
    if demands.resolve().parent == folder.resolve():
        raise InputError(f"{demands}: lies among the outputs, which would replace it; move it")
    keys = validate(_Keys, _without_simulation(data), path)
    with blaming(path, data):
        im = _measure(keys.analysis.im)
        needed = [each.edp for each in keys.damage if each.edp]
        needed += [keys.loss.demolition.edp] if keys.loss and keys.loss.demolition else []
        read = read_demands(demands, im, needed, keys.demands.cells, own="model" in data)
        edps = _with_ceilings(read.edps, keys.demands.ceilings)
        ask = keys.question(edps, im, _measure, path.parent)
    header = Header(
        keys.model_dump(mode="json"), im.name, read.measures, edps, version("quakespan"), ""
    )
    results = Results(header, read.runs)
    table = results.table()
    for name, column in edps.items():  # a file may have rounded a broken part's demand down
        table[name] = table[name].mask(table[name] >= column.ceiling * (1 - 1e-6), column.ceiling)
    with blaming(path, data):
        doubts = [*check_capacities(keys, keys.demands.ceilings, table, edps, read.written)]
    plan = data["analysis"]
    table, joined = with_whole_stripes(table) if ask.method == "stripes" else (table, [])
    if ask.method == "stripes" and plan.get("levels", "auto" * ("model" in data)) == "auto":
        shared = table.groupby("im")["record"].size().min() >= FEWEST_RUNS
        ask = ask if shared or not read.tells_records else replace(ask, method="auto")
    _check_plan(table, ask.method, demands, path)
    found = assess_table(table, edps, ask)
    found.cautions[:0] = [*doubts, *joined]
    found.cautions += [*_cautions(read), *input_cautions(ask, results, found)]
    marked = list(assumptions.marked(path))
    content = Content(
        name=keys.demands.name or demands.stem,
        measure=im,
        results=results,
        table=table,
        edps=edps,
        question=ask,
        assessment=found,
        # What was kept in its own unit stays in it, or edps.csv would not read back the same.
        units=keys.output.shown if "model" in data else keys.output.shown.only(CONVERTED),
        files=[path, demands],
        notes=[*assumptions.note(marked, {})],
        assumptions=marked,
        currency=keys.loss.currency if keys.loss else "",
    )
    write_outputs(content, folder)
    return content, folder


def _without_simulation(data: dict[str, Any]) -> dict[str, Any]:
    """A whole study will do: the keys that only make runs are passed over."""

    def kept(table: dict[str, Any], whole: type[Table], part: type[Table]) -> dict[str, Any]:
        idle = set(whole.model_fields) - set(part.model_fields)
        return {key: value for key, value in table.items() if key not in idle}

    data = kept(data, StudyKeys, _Keys)
    if isinstance(plan := data.setdefault("analysis", {}), dict):
        data["analysis"] = kept(plan, AnalysisKeys, _PlanKeys)
    return data


def _measure(name: str) -> Measure:
    if needs_period(name):
        raise KeyFault("im", 'has no model to give T1; state the period, as in "Sa(0.71)"')
    return parse_measure(name)


def _with_ceilings(edps: dict[str, EdpColumn], stated: Mapping[str, Any]) -> dict[str, EdpColumn]:
    units, ceilings = {column.group: column.unit for column in edps.values()}, {}
    for group, value in stated.items():
        try:
            if group not in units:
                raise ValueError(f"is not a group of EDPs in the table; {suggest(group, units)}")
            ceilings[group] = in_unit(value, units[group])
            if ceilings[group] <= 0:
                raise ValueError("must be positive")
        except ValueError as error:
            raise KeyFault(f"demands.ceilings.{group}", str(error)) from None
    return {name: replace(x, ceiling=ceilings.get(x.group, x.ceiling)) for name, x in edps.items()}


def _check_plan(table: pd.DataFrame, method: Plan, demands: Path, study: Path) -> None:
    if table["case"].nunique() > 1:
        raise InputError(f"{demands}: holds several cases; assess each from a table of its own")
    is_ida = len(table) >= 2 * table.groupby(["record", "sample"]).ngroups
    if method == "stripes" and (
        2 * table["im"].nunique() > len(table) > 3 or has_split_stripes(table)
    ):
        raise InputError(
            f"{demands}: few runs share an intensity, so they are no stripes; give each stripe's "
            f"runs one intensity, or in {study}, set "
            f'analysis.method = "{"ida" if is_ida else "cloud"}"'
        )
    if method == "ida" and not is_ida:
        raise InputError(f"{demands}: an IDA needs a column record, with several rows for each")


def _cautions(read: DemandTable) -> Iterator[str]:
    if read.unused:
        names = ", ".join(read.unused)
        yield f"These columns are not sizes in every completed run, and are left out: {names}."
    if not read.tells_collapse:
        yield Caution(
            "The table has no column status or collapsed, so no run counts as a collapse.",
            NO_COLLAPSE,
        )
    if not read.tells_records:
        yield (
            "The table has no column record, so the intervals take each run as independent. They "
            "are too narrow if a record was run more than once."
        )
