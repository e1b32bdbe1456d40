"""One run of a study by itself: replayed with its histories, or exported as a script."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakespan.analysis.dynamic.excitation import excitation
from quakespan.analysis.plans.traces import Trace
from quakespan.analysis.script import script
from quakespan.analysis.workers.jobs import Job
from quakespan.analysis.workers.sandbox import Sandbox, call_once
from quakespan.errors import AnalysisError, InputError, suggest
from quakespan.models.core.model import Model
from quakespan.report.figures.canvas import save_figure
from quakespan.report.figures.ground import deformed_ground, soil_histories
from quakespan.report.figures.history import histories_figure, loops_figure
from quakespan.report.tables.results import with_unit
from quakespan.report.view.runs import Animation, Damage
from quakespan.report.writing import write_csv, writing
from quakespan.store.runs import Label, Outcome
from quakespan.study.plan import plan
from quakespan.study.running.simulation import Stored
from quakespan.study.study import Study

_SAME_LEVEL, _MOST_LISTED = 1e-3, 12


@dataclass(frozen=True)
class Replay:
    label: Label
    outcome: Outcome
    stored: Outcome | None
    histories: pd.DataFrame
    """A row a step; each column has its unit in brackets."""
    folder: Path
    animation: Path
    """A page that needs no other file."""
    other_levels: tuple[float, ...] = ()
    """Where the study has no run of the record at this level, those that it has."""

    @property
    def matches_stored(self) -> bool | None:
        """Whether the state and the EDPs came out as they are stored; None if they are not."""
        if self.stored is None:
            return None
        edps = self.outcome.edps
        before = [self.stored.edps.get(name, np.nan) for name in edps]
        same = np.allclose(list(edps.values()), before, rtol=1e-6, atol=1e-12, equal_nan=True)
        return bool(same) and self.outcome.status == self.stored.status


class Wanted(NamedTuple):
    """A run by the start of its name, or by its record; with neither, the study's first."""

    run: str | None
    level: float | None = None
    case: str | None = None
    sample: int | None = None


class _Found(NamedTuple):
    job: Job
    model: Model
    stored: Outcome | None
    other_levels: tuple[float, ...]


def _find(study: Study, wanted: Wanted) -> _Found:
    stored = Stored.read(study.results_file)
    found = stored.survey(study)
    known = [*(job for job, _ in found.done), *found.ready.values()]
    known.sort(key=lambda job: job.label.order)
    run, by_record = wanted.run, any(each is not None for each in wanted[1:])
    named = {x.label.run: x for x in known if x.label.run.startswith((run or "").lower())}
    others: tuple[float, ...] = ()
    if run is None and by_record:
        raise InputError("a level, a case or a sample needs a record; name one with --run")
    if run is None or (len(named) == 1 and not by_record):
        job = next(iter(named.values()))
    else:
        traces = plan(study, stored.opensees)
        records = list(dict.fromkeys(each.record.name for each in traces))
        if not (by_record or run in records or re.search("[^0-9a-f]", run.lower())):
            fault = (
                "begins several runs' names" if named else "is not a run of this study as it reads"
            )
            mend = suggest(run, list(named) or [job.label.run for job in known[:3]])
            raise InputError(
                f'"{run}" {fault}; give a record with --level, see the column "run" of edps.csv, '
                f"or {mend}"
            )
        record = _record(run, records)
        job, others = _at_level(wanted, [x for x in traces if x.record.name == record], known)
    if isinstance(job.model, Outcome):
        raise AnalysisError(f"the model of run {job.label.run} cannot be built: {job.model.cause}")
    return _Found(job, job.model, stored.outcomes.get(job.label.run), others)


def _record(text: str, records: Sequence[str]) -> str:
    """By its name, or by a part that no other has."""
    same = [x for x in records if x == text] or [x for x in records if x.lower() == text.lower()]
    like = same or [x for x in records if text.lower() in x.lower()]
    if len(like) > 1:
        raise InputError(f'"{text}" is in several records\' names; choose from {_listed(like)}')
    if not like:
        mend = suggest(text, records)
        raise InputError(f'"{text}" is neither a run nor a record of this study; {mend}')
    return like[0]


def _at_level(
    wanted: Wanted, traces: Sequence[Trace], known: Sequence[Job]
) -> tuple[Job, tuple[float, ...]]:
    """A record's run; and if the study has none at that level, the levels that it has."""
    record, measure, level = traces[0].record.name, traces[0].setting.measures[0], wanted.level
    cases = list(dict.fromkeys(each.setting.case for each in traces))
    if wanted.case is not None and wanted.case not in cases:
        mend = suggest(wanted.case, cases) if any(cases) else "there is no sweep, so leave it out"
        raise InputError(f'"{wanted.case}" is not a case with {record}; {mend}')
    traces = [each for each in traces if wanted.case in (None, each.setting.case)]
    samples = sorted({each.variant.sample for each in traces})
    if wanted.sample is not None and wanted.sample not in samples:
        mend = (
            f"choose from {_listed(samples)}" if any(samples) else "leave it out, as none is drawn"
        )
        raise InputError(f"{record} is not run with sample {wanted.sample}; {mend}")
    traces = [each for each in traces if wanted.sample in (None, each.variant.sample)]
    labels = {job.label.run: job.label for job in known if job.label.record == record}
    jobs = [
        trace.at_scale(label.scale, label.im)
        for trace in traces
        for label in labels.values()
        if trace.name_at(label.scale) == label.run
    ]
    levels = tuple(sorted({job.label.im for job in jobs}))
    if level is None and len(levels) != 1:
        has = f"is run at {measure.name} = {levels_text(levels)}" if levels else "has no run yet"
        raise InputError(f"{record} {has}; choose a level with --level")
    if level is not None and not 0 < level < math.inf:
        raise InputError(f"level = {level:g}: must be a positive {measure.name}, in {measure.unit}")
    level = level or levels[0]
    nearest = min(levels, key=lambda each: abs(each - level), default=math.nan)
    if math.isclose(nearest, level, rel_tol=_SAME_LEVEL):
        return _only([job for job in jobs if job.label.im == nearest]), ()
    scales = [(each, each.suite.factor(each.record, measure, level)) for each in traces]
    if not (new := [x.at_scale(scale, level) for x, scale in scales if x.suite.allows(scale)]):
        raise InputError(
            f"{measure.name} = {level:g} {measure.unit} takes {record} to {scales[0][1]:.3g} "
            "times, past records.max_scale; lower the one or raise the other"
        )
    return _only(new), levels


def _only(jobs: Sequence[Job]) -> Job:
    labels = [job.label for job in jobs]
    cases, samples = dict.fromkeys(x.case for x in labels), sorted({x.sample for x in labels})
    choices = [f"--case, from {_listed([repr(x) for x in cases])}"] * (len(cases) > 1)
    choices += [f"--sample, from {_listed(samples)}"] * (len(samples) > 1)
    if choices:
        raise InputError(
            f"{labels[0].record} has several runs at {labels[0].im:.4g}; choose one with "
            + "; and ".join(choices)
        )
    return jobs[0]


def _listed(names: Sequence[object]) -> str:
    return ", ".join(map(str, names[:_MOST_LISTED])) + ", ..." * (len(names) > _MOST_LISTED)


def levels_text(levels: Sequence[float]) -> str:
    """To as many digits as it takes to name each."""
    return ", ".join(dict.fromkeys(f"{each:.4g}" for each in levels))


def replay(
    study: Study,
    run: str,
    *,
    level: float | None = None,
    case: str | None = None,
    sample: int | None = None,
) -> Replay:
    """Make one run again, and write its histories, loops and animation. Nothing stored changes.

    `run` is the start of a run's name; or a record's, with its `level` and, where those are not
    enough, the sweep's `case` and the `sample`. A level that the study lacks is run as new.
    """
    job, model, stored, others = _find(study, Wanted(run, level, case, sample))
    record, scale, solver = job.record, job.label.scale, job.solver
    own = next(each for each in study.cases if each.case == job.label.case)
    units = own.keys.output.shown
    animation = Animation(model, own.bridge, units)
    with Sandbox() as sandbox:
        outcome, history = sandbox.call(
            "dynamic.time_history.simulate",
            *(model, record, scale, solver, True, (), animation.filming(job.effort)),
            timeout=solver.timeout,
            memory_gb=solver.memory_gb,
        )
    motion = excitation(model, record, scale)
    ground = motion.scale * history.ground(motion.record)
    columns = {"time [s]": history.time, "ground [g]": ground}
    columns |= {with_unit(edp.name, edp.unit): history.of(edp.signal) for edp in model.edps}
    for loop in model.loops:
        columns[f"{loop.component} deformation [m]"] = history.of(loop.deformation)
        columns[f"{loop.component} force [kN]"] = history.of(loop.force)
    for probe in model.subsoil.probes if model.subsoil else ():
        columns[f"{probe.name} shear strain"] = history.of(probe.strain)
        columns[f"{probe.name} shear stress [kPa]"] = history.of(probe.stress)
    table, folder = pd.DataFrame(columns), study.results_folder / "replay" / job.label.run
    write_csv(units.table(table), folder / "histories.csv")
    save_figure(lambda: histories_figure(model, history, ground, units), folder / "histories.png")
    if model.loops:
        save_figure(lambda: loops_figure(model, history, units), folder / "loops.png")
    if model.subsoil:
        save_figure(lambda: deformed_ground(model, history, units), folder / "ground.png")
        save_figure(lambda: soil_histories(model, history, units), folder / "soil.png")
    ways = {0: "along"} | {dof: name for name, dof in model.shaken_too.items()}
    shaking = {
        f"{'Rock outcrop' if model.subsoil else 'Ground'}, {ways[dof]}": motion.scale
        * history.ground(each)
        for dof, each in motion.channels.items()
    }
    remarks = [describe(own, job.label, outcome), *filter(None, (outcome.cause, outcome.flag))]
    page = animation.page(remarks, history, outcome.edps, shaking, _damage(own))
    with writing(folder / "animation.html") as file:
        file.write_text(page, encoding="utf-8")
    return Replay(job.label, outcome, stored, table, folder, file, others)


def describe(study: Study, label: Label, outcome: Outcome) -> str:
    measure = study.measures[0]
    where = [f"{measure.name} = {label.im:.4g} {measure.unit}".strip()]
    where += [f'case "{label.case}"'] * bool(label.case) + [f"sample {label.sample}"] * bool(
        label.sample
    )
    return (
        f"{label.record} times {label.scale:.4g}: {outcome.status} at {outcome.end_time:.2f} s "
        f"({', '.join(where)}; run {label.run})"
    )


def _damage(study: Study) -> Damage:
    return Damage(study.question.mechanisms, study.edps, study.with_derived)


def export_openseespy(study: Study, wanted: Wanted, folder: Path) -> list[Path]:
    """A script that makes one run without quakespan, and the record that it reads."""
    job, model, *_ = _find(study, wanted)
    period = call_once("dynamic.time_history.stepping_period", model)
    shaking, code = (
        excitation(model, job.record, job.label.scale),
        folder / f"run_{job.label.run}.py",
    )
    ways = {0: "motion"} | {dof: name for name, dof in model.shaken_too.items()}
    files = {dof: code.with_name(f"{code.stem}_{ways[dof]}.txt") for dof in shaking.channels}
    names = {dof: file.name for dof, file in files.items()}
    with writing(code):
        code.write_text(script(job, model, shaking, period, names), encoding="utf-8")
    for dof, record in shaking.channels.items():
        with writing(files[dof]) as file:
            file.write_text("".join(f"{x!r}\n" for x in record.acceleration.tolist()))
    return [code, *files.values()]
