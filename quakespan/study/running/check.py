"""Checks a study without running it, and estimates how long it will take."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from quakespan.analysis.dynamic.steps import schedule
from quakespan.analysis.workers.jobs import Job, opensees_version
from quakespan.analysis.workers.local import cores
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.errors import AnalysisError
from quakespan.models.core.model import Model
from quakespan.models.core.recorded import RecordedModel
from quakespan.report.figures.canvas import save_figure
from quakespan.report.figures.ground import site_drawing
from quakespan.report.figures.model import drawing
from quakespan.report.view import model_page
from quakespan.report.writing import writing
from quakespan.study.running.proof import Proof, prove
from quakespan.study.running.simulation import Execution, Stored, require_standing
from quakespan.study.running.statics import modal
from quakespan.study.study import Study

_PILOT_SECONDS, _PILOT_SECONDS_ON_SOIL = 4.0, 1.2
_MOST_SCHEDULES, _MODES = 200, 6


@dataclass(frozen=True)
class Check:
    runs: int
    pending: int
    workers: int
    seconds: float
    """For the pending runs, if none ends early in collapse."""
    drawing: Path
    view: Path
    """A page with the model, which can be turned, and its modes."""
    own_model: Proof | None = None


def check(study: Study, *, jobs: int | None = None) -> Check:
    """Reads every input, stands the model, draws it, and times a few seconds of one run.

    A user's own model is also taken through one whole record, in two ways. A bridge by itself is
    only stood and drawn.
    """
    workers = Execution(jobs).jobs or cores()
    if study.is_bridge_alone:
        require_standing(study)
        return Check(0, 0, workers, 0.0, _draw(study), _view(study))
    found = replace(Stored.read(study.results_file), opensees=opensees_version()).survey(study)
    require_standing(study)
    figure, view = _draw(study), _view(study)
    ready = [job for job in found.ready.values() if isinstance(job.model, Model)]
    seconds = 0.0
    if ready:
        sample = ready[:: 1 + (len(ready) - 1) // _MOST_SCHEDULES]
        seconds = _seconds_a_run(sample) * found.pending / min(workers, len(ready))
    done = len({job.label.run for job, _ in found.done})
    every = [*found.ready.values(), *(job for job, _ in found.done)]
    own = [job for job in every if isinstance(job.model, RecordedModel)]
    proof = prove(_middling(own)) if own else None
    return Check(done + found.pending, found.pending, workers, seconds, figure, view, proof)


def _draw(study: Study) -> Path:
    figure, units = study.results_folder / "figures" / "bridge.png", study.keys.output.shown
    save_figure(lambda: drawing(study.model, units), figure)
    if site := study.site:
        figure = figure.with_name("ground.png")
        save_figure(lambda: site_drawing(study.model, site, units), figure)
    return figure


def _view(study: Study) -> Path:
    """A model is shown at rest if its modes cannot be found, or take long, as they do on soil."""
    model, modes = study.model, []
    if not model.subsoil:
        with suppress(AnalysisError):
            modes = modal(study, _MODES)
    page = model_page(model, modes, study.bridge, study.keys.output.shown.name)
    with writing(study.results_folder / "model.html") as file:
        file.write_text(page, encoding="utf-8")
    return file


def _middling(jobs: list[Job]) -> Job:
    return sorted(jobs, key=lambda job: job.label.im)[len(jobs) // 2]


def _seconds_a_run(jobs: list[Job]) -> float:
    """The cost of a step, in the strongest part of a middling run, times the steps planned."""
    pilot = _middling(jobs)
    record, solver = pilot.record, pilot.solver
    model = pilot.model
    assert isinstance(model, Model)
    seconds = _PILOT_SECONDS_ON_SOIL if model.subsoil else _PILOT_SECONDS
    half = round(seconds / 2 / record.dt)
    start = max(int(np.abs(record.acceleration).argmax()) - half, 0)
    strongest = replace(record, acceleration=record.acceleration[start : start + 2 * half])
    brief = solver.model_copy(update={"free_vibration": solver.step})
    with Sandbox() as sandbox:
        period = sandbox.call("dynamic.time_history.stepping_period", model)
        started = time.perf_counter()
        sandbox.call("gravity.stand", model)
        standing = time.perf_counter() - started
        outcome = replace(pilot, record=strongest, solver=brief).run_in(sandbox).outcome
    shaking = max(outcome.seconds - standing, outcome.seconds / 4)
    steps = [sum(n for n, _ in schedule(x.record, x.solver, period, model.lag)) for x in jobs]
    return standing + float(np.mean(steps)) * shaking / max(outcome.steps, 1)
