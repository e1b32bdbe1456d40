"""One time history."""

import math
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from quakespan.analysis import gravity, procedure
from quakespan.analysis.dynamic.energy import energy_flag, velocities
from quakespan.analysis.dynamic.excitation import excitation
from quakespan.analysis.dynamic.steps import Stretch, schedule
from quakespan.analysis.engine import ops
from quakespan.analysis.history import Filming, History, field_channels
from quakespan.analysis.recorder import Recorder, channels_of, read_now
from quakespan.analysis.recovery import Recovery
from quakespan.analysis.settings import Solver
from quakespan.analysis.static.modes import standing_main_mode
from quakespan.errors import AnalysisError
from quakespan.models.core.commands import Command
from quakespan.models.core.model import Model
from quakespan.models.core.recorded import RecordedModel
from quakespan.records.record import Record
from quakespan.store.runs import Outcome, Status

_STEPS_PER_CALL, _STEPS_PER_CALL_ON_SOIL = 200, 10  # between looks for a collapse
_PERIOD_IF_LOOSE = 0.5  # s, for a model that has no fixed support, or open gaps


def outcome(
    model: Model, record: Record, scale: float, solver: Solver, plain: Sequence[Command] = ()
) -> Outcome:
    return simulate(model, record, scale, solver, False, plain)[0]


def simulate(
    model: Model,
    record: Record,
    scale: float,
    solver: Solver,
    loops: bool = True,
    plain: Sequence[Command] = (),
    filming: Filming | None = None,
) -> tuple[Outcome, History]:
    """With `loops`, the history also holds every component's force and deformation.

    `plain` is an analysis to use in place of quakespan's. Its first failed step ends the run.
    """
    started = time.perf_counter()
    motion = excitation(model, record, scale)
    record, standing = motion.record, -time.perf_counter()
    gravity.stand(model)
    standing += time.perf_counter()
    period = _period(model) if solver.adaptive else _PERIOD_IF_LOOSE  # even steps need none
    stretches = schedule(record, solver, period, model.lag)
    signals = model.outcome_signals + (model.loop_signals if loops else [])
    channels, recovery = channels_of(signals) + velocities(model), Recovery(model)

    at_rest = {channel: read_now(channel) for channel in field_channels(model) if loops}
    gravity.execute([*motion.commands(), *procedure.shaking(model, solver), *plain])
    recorder = Recorder(channels, Path(), filming)
    converged, shaking = _march(model, stretches, None if plain else recovery, recorder)

    ends = {channel: np.array([value, read_now(channel)]) for channel, value in at_rest.items()}
    history = History(*recorder.finish(), ends, recorder.camera.film)
    history.channels.update(motion.accelerations(model, history))
    status, cause = Status.COMPLETED, ""
    # The whole history decides, so the outcome does not depend on when the march looked.
    if ending := history.first_reached(model.endings):
        step, limit = ending
        status, cause = Status.COLLAPSED, limit.label
        if limit in model.imbalances:
            status, step = Status.UNCONVERGED, max(step - 1, 0)
        history = history.through(step)
    elif not converged:
        status, cause = Status.UNCONVERGED, f"no equilibrium after {history.time[-1]:.3f} s"
    if history.is_finite():
        flag = energy_flag(model, record, motion.scale, history)
    else:
        status = Status.UNCONVERGED
        flag = cause = "the response is not a number"
    shaking_ends = record.duration if status is Status.COMPLETED else math.inf
    return Outcome(
        status=status,
        cause=cause,
        edps=history.demands(model.edps, shaking_ends),
        end_time=float(history.time[-1]),
        steps=history.time.size - 1,
        recoveries=recovery.count,
        recovery=recovery.describe(),
        flag=flag,
        cutoff=motion.cutoff,
        seconds=time.perf_counter() - started,
        opensees_seconds=standing + shaking,
    ), history


def stepping_period(model: Model) -> float:
    """The period that a model's time steps are planned by."""
    if not (model.subsoil or isinstance(model, RecordedModel)):
        gravity.stand(model)
    return _period(model)


def _period(model: Model) -> float:
    """Rounded, so that every machine takes the same steps."""
    if model.subsoil:
        return _PERIOD_IF_LOOSE
    if isinstance(model, RecordedModel):  # solving for modes now would change its modal damping
        return float(f"{model.period or _PERIOD_IF_LOOSE:.2g}")
    try:
        return float(f"{standing_main_mode(model).period:.2g}")
    except (AnalysisError, ops.OpenSeesError):
        return _PERIOD_IF_LOOSE


def _march(
    model: Model, stretches: list[Stretch], recovery: Recovery | None, recorder: Recorder
) -> tuple[bool, float]:
    """Advance to the end or to collapse: whether every step was crossed, and the solver's time."""
    end = solving = 0.0
    most = _STEPS_PER_CALL_ON_SOIL if model.subsoil else _STEPS_PER_CALL
    waiting, first = list(model.actions), procedure.algorithm(model)
    for count, step in stretches:
        end += count * step
        if recovery and first != procedure.NEWTON:
            ops.algorithm(*first)  # it may keep factors that hold for one size of step
        while (left := round((end - ops.getTime()) / step)) > 0:
            started = time.perf_counter()
            crossed = ops.analyze(1 if waiting else min(left, most), step) == 0
            crossed = crossed or (recovery is not None and recovery.cross(step))
            solving += time.perf_counter() - started
            if not crossed or recorder.reached(model.collapse):
                return crossed, solving
            for action in [each for each in waiting if recorder.reached(each.limits)]:
                waiting.remove(action)
                with recorder.paused():
                    gravity.execute(action.commands)
    return True, solving
