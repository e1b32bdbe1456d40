"""One time history."""

import math
import time
from pathlib import Path

from quakespan.analysis import gravity, procedure
from quakespan.analysis.energy import energy_flag, velocities
from quakespan.analysis.engine import ops
from quakespan.analysis.history import History
from quakespan.analysis.modal import standing_main_mode
from quakespan.analysis.recorder import Recorder, channels_of, reached_now
from quakespan.analysis.recovery import Recovery
from quakespan.analysis.schedule import Stretch, schedule
from quakespan.analysis.settings import Solver
from quakespan.errors import AnalysisError
from quakespan.models.model import Model
from quakespan.records.record import Record
from quakespan.store.runs import Outcome, Status
from quakespan.units import GRAVITY

_STEPS_PER_CALL = 200
_PERIOD_IF_LOOSE = 0.5  # s, for a model that has no stiffness until its gaps close


def outcome(model: Model, record: Record, scale: float, solver: Solver) -> Outcome:
    return simulate(model, record, scale, solver, loops=False)[0]


def simulate(
    model: Model, record: Record, scale: float, solver: Solver, loops: bool = True
) -> tuple[Outcome, History]:
    """With `loops`, the history also holds every component's force and deformation."""
    started = time.perf_counter()
    period = stepping_period(model)
    standing = time.perf_counter() - started
    stretches = schedule(record, solver, period)
    signals = [edp.signal for edp in model.edps] + [limit.signal for limit in model.collapse]
    signals += [each for loop in model.loops if loops for each in (loop.deformation, loop.force)]
    channels, recovery = channels_of(signals) + velocities(model), Recovery()

    shaking = time.perf_counter()
    # A Path series is zero at its last sample, so that sample is an added zero.
    samples = ("-dt", record.dt, "-values", *record.acceleration.tolist(), 0.0)
    ops.timeSeries("Path", procedure.SHAKING_TAG, *samples, "-factor", scale * GRAVITY)
    gravity.execute(procedure.shaking(model, solver))
    recorder = Recorder(channels, Path())
    converged = _march(model, stretches, recovery)
    shaking = time.perf_counter() - shaking

    history = History(*recorder.finish())
    status, cause = Status.COMPLETED, ""
    # The whole history decides, so the outcome does not depend on when the march looked.
    if collapse := history.first_reached(model.collapse):
        history = history.through(collapse[0])
        status, cause = Status.COLLAPSED, collapse[1].label
    elif not converged:
        status, cause = Status.UNCONVERGED, f"no equilibrium after {history.time[-1]:.3f} s"
    if history.is_finite():
        flag = energy_flag(model, record, scale, history)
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
        seconds=time.perf_counter() - started,
        opensees_seconds=standing + shaking,
    ), history


def stepping_period(model: Model) -> float:
    """Stands the model, and gives its period, rounded so that every machine takes equal steps."""
    gravity.stand(model)
    try:
        return float(f"{standing_main_mode(model).period:.2g}")
    except (AnalysisError, ops.OpenSeesError):
        return _PERIOD_IF_LOOSE


def _march(model: Model, stretches: list[Stretch], recovery: Recovery) -> bool:
    """Advance to the end or to collapse. False if a step could not be crossed."""
    end = 0.0
    for count, step in stretches:
        end += count * step
        while (left := round((end - ops.getTime()) / step)) > 0:
            if ops.analyze(min(left, _STEPS_PER_CALL), step) != 0 and not recovery.cross(step):
                return False
            if reached_now(model.collapse):
                return True
    return True
