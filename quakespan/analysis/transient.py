"""One time history."""

import math
import time
from pathlib import Path

from quakespan.analysis import gravity
from quakespan.analysis.engine import ops
from quakespan.analysis.history import History
from quakespan.analysis.modal import standing_main_mode
from quakespan.analysis.recorder import Recorder, channels_of, reached_now
from quakespan.analysis.recovery import Recovery
from quakespan.analysis.schedule import Stretch, schedule
from quakespan.analysis.settings import Solver
from quakespan.errors import AnalysisError
from quakespan.models.model import Model
from quakespan.models.responses import X
from quakespan.records.record import Record
from quakespan.store.runs import Outcome, Status
from quakespan.units import GRAVITY

_STEPS_PER_CALL = 100
_PERIOD_IF_LOOSE = 0.5  # s, for a model that has no stiffness until its gaps close
_ITERATIONS = 12
# Second order, and it damps the frequencies that the step cannot follow. GeneralizedAlpha is no
# substitute: OpenSees's leaves alpha_m out of the residual, which makes it first order.
INTEGRATOR = ("HHT", 0.8)


def outcome(model: Model, record: Record, scale: float, solver: Solver) -> Outcome:
    return simulate(model, record, scale, solver)[0]


def simulate(model: Model, record: Record, scale: float, solver: Solver) -> tuple[Outcome, History]:
    started = time.perf_counter()
    gravity.stand(model)
    stretches = schedule(record, solver, _period(model))
    _prepare(model, record, scale, solver)
    signals = [edp.signal for edp in model.edps] + [limit.signal for limit in model.collapse]
    recorder = Recorder(channels_of(signals), Path())
    recovery = Recovery()
    converged = _march(model, stretches, recovery)
    history = History(*recorder.finish())

    status, cause = Status.COMPLETED, ""
    # The whole history decides, so the outcome does not depend on when the march looked.
    if collapse := history.first_reached(model.collapse):
        history = history.through(collapse[0])
        status, cause = Status.COLLAPSED, collapse[1].label
    elif not converged:
        status, cause = Status.UNCONVERGED, f"no equilibrium after {history.time[-1]:.3f} s"
    if not history.is_finite():
        status, cause = Status.UNCONVERGED, "the response is not a number"
    shaking_ends = record.duration if status is Status.COMPLETED else math.inf
    return Outcome(
        status=status,
        cause=cause,
        edps=history.demands(model.edps, shaking_ends),
        end_time=float(history.time[-1]),
        steps=history.time.size - 1,
        recoveries=recovery.count,
        recovery=recovery.describe(),
        seconds=time.perf_counter() - started,
    ), history


def _period(model: Model) -> float:
    """Rounded, so that every machine takes the same steps."""
    try:
        return float(f"{standing_main_mode(model).period:.2g}")
    except AnalysisError:
        return _PERIOD_IF_LOOSE


def _prepare(model: Model, record: Record, scale: float, solver: Solver) -> None:
    gravity.execute(model.damping)
    # A Path series is zero at its last sample, so that sample is an added zero.
    values = [*record.acceleration.tolist(), 0.0]
    ops.timeSeries("Path", 2, "-dt", record.dt, "-values", *values, "-factor", scale * GRAVITY)
    ops.pattern("UniformExcitation", 2, X, "-accel", 2)
    gravity.prepare_solver("ProfileSPD", solver.tolerance * model.weight, _ITERATIONS)
    ops.integrator(*INTEGRATOR)
    ops.analysis("Transient")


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
