"""Repeats some of a study's runs, finer and with a nudge, to tell the solver's error from chaos."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from quakespan.analysis.plans.traces import Trace, survey
from quakespan.analysis.workers.jobs import opensees_version
from quakespan.errors import InputError
from quakespan.models.columns.sections import MOST_FIBERS, ConcreteSection
from quakespan.report.writing import write_csv
from quakespan.store.archive import FILE_NAME, Archive, locked
from quakespan.store.results import Results
from quakespan.store.runs import Status
from quakespan.study.plan import plan
from quakespan.study.running.simulation import Execution, Progress, Stored
from quakespan.study.study import Study

NUDGE = 1.001
_REPEATS = ("fine", "nudged")
_SAME_RUN = ["case", "sample", "record", "im"]
_COLUMNS = ["case", "level", "edp", "unit", "runs", "changed_state"]
_COLUMNS += ["median", "fine_median", "median_change", "dispersion", "fine_dispersion"]
_COLUMNS += ["nudge_changed_state", "step_change", "nudge_change", "step_exceeds_nudge"]


def verify(
    study: Study,
    *,
    records: int = 8,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Repeats the runs of some `records` at a quarter of the step and with twice the fibers.

    Gives each EDP's median and dispersion, by stripe, over the runs that completed both times. It
    also repeats them as they were but 0.1 % stronger, and says which changes each EDP more.
    """
    if records < 1:
        raise InputError(f"{records} records: verify needs 1 or more")
    stored, opensees = Stored.read(study.results_file), opensees_version()
    coarse = pd.concat([stored.results(case)[0].table() for case in study.cases])
    if coarse.empty:
        raise InputError(f"{study.results_file}: has no runs to verify; make them first")
    execution, repeats = Execution(jobs, scheduler, progress=progress), []
    for name, cases, nudge in (
        ("verify", [_refined(case) for case in study.cases], 1.0),
        ("verify/nudged", study.cases, NUDGE),
    ):
        traces = [
            each
            for case in cases
            for each in _sample(plan(case, opensees), coarse[coarse["case"] == case.case], records)
        ]
        folder = study.results_folder / name
        with locked(folder):
            header = replace(study.header(opensees), study=cases[0].header(opensees).study)
            archive = Archive(folder / FILE_NAME, header)
            nudged = [replace(each, nudge=nudge) for each in traces]
            execution.complete(partial(survey, nudged), archive, lambda: None)
        repeats.append(archive.results)
    table = compare(coarse, repeats[0], repeats[1], study.keys.method == "stripes")
    write_csv(table, study.results_folder / "verify.csv")
    return table


def _refined(case: Study) -> Study:
    sections = case.bridge.sections if case.bridge else {}
    fibers = {
        f"bridge.sections.{name}.fibers": min(2 * section.fibers, MOST_FIBERS)
        for name, section in sections.items()
        if isinstance(section, ConcreteSection)
    }
    return case.changed({"solver.step": case.keys.solver.step / 4, "sweep": [], **fibers})


def _sample(traces: list[Trace], coarse: pd.DataFrame, count: int) -> Iterator[Trace]:
    """Traces spread evenly through each set of records, at the scales that they were run at."""
    made = coarse.groupby(["sample", "record"])
    ims = {key: rows["im"].tolist() for key, rows in made}
    scales = {key: rows["scale"].tolist() for key, rows in made}
    sets: dict[object, list[Trace]] = {}
    for trace in traces:
        if levels := ims.get(key := (trace.variant.sample, trace.record.name)):
            fixed = replace(trace, ida=None, levels=levels) if trace.ida else trace
            if trace.placed:
                own = zip(scales[key], levels, strict=True)
                fixed = replace(
                    trace, scales=[x for x, im in own if trace.record.level in (None, im)]
                )
                if not fixed.scales:
                    continue
            sets.setdefault((*trace.levels, trace.record.level), []).append(fixed)
    for each in sets.values():
        places = np.unique((np.arange(count) + 0.5) * len(each) // count)
        yield from (each[int(place)] for place in places)


def compare(coarse: pd.DataFrame, fine: Results, nudged: Results, by_level: bool) -> pd.DataFrame:
    runs = coarse.merge(fine.table(), on=_SAME_RUN, suffixes=("", " fine"))
    runs = runs.merge(nudged.table(), on=_SAME_RUN, suffixes=("", " nudged"))
    runs["level"] = runs["im"] if by_level else np.nan
    rows = []
    for (case, level), stripe in runs.groupby(["case", "level"], dropna=False):
        changed, tipped = (int((stripe["status"] != stripe[f"status {x}"]).sum()) for x in _REPEATS)
        both = stripe[(stripe[["status", "status fine"]] == Status.COMPLETED).all(axis="columns")]
        every = both[both["status nudged"] == Status.COMPLETED]
        for name, column in fine.header.edps.items():
            before, after = both[name], both[f"{name} fine"]
            medians = [each.median() if each.notna().any() else np.nan for each in (before, after)]
            change = medians[1] / medians[0] - 1 if medians[0] else np.nan
            dispersions = [np.log(each[each > 0]).std() for each in (before, after)]
            step, nudge = (_moved(every[name], every[f"{name} {x}"]) for x in _REPEATS)
            rows.append(
                (
                    *(case, level, name, column.unit, len(both), changed, *medians, change),
                    *(*dispersions, tipped, step, nudge, step > nudge),
                )
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def _moved(before: pd.Series, after: pd.Series) -> float:
    """The mean change, run by run and either way, over the mean size."""
    size = (before.abs().sum() + after.abs().sum()) / 2
    return float((after - before).abs().sum() / size) if size else 0.0 if len(before) else np.nan
