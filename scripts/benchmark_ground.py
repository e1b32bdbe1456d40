"""The continuum's speed beside quad elements, UmfPack and Newton's method on the same mesh.

Both go through the weak opening of a record and then its strongest seconds, at the same time, so
that a busy machine slows them alike. The conventional model keeps to the study's step; quakespan
doubles it in weak shaking. The two stretches are then weighted as in the whole record.

Usage: python scripts/benchmark_ground.py [HIGHEST_FREQUENCY]
"""

import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

import quakespan as qs
from quakespan.analysis import procedure
from quakespan.analysis.excitation import excitation
from quakespan.analysis.schedule import schedule
from quakespan.examples import example_study
from quakespan.models.commands import Command

LEVEL, STRONG_FROM = 0.978, 7.0
WEAK, CROSSING, STRONG = 0.6, 0.6, 0.5  # s; the wave reaches the bridge in the second


def as_quad(command: Command) -> Command:
    if command.name != "element" or command.arguments[0] != "SSPquad":
        return command
    _, *tags, material, plane, thickness, along, up = command.arguments
    return Command("element", ("quad", *tags, thickness, plane, material, 0.0, 0.0, along, up))


def timed(frequency: float, conventional: bool) -> tuple[float, float, float, float]:
    from quakespan.analysis import gravity
    from quakespan.analysis.engine import ops
    from quakespan.analysis.recovery import Recovery
    from quakespan.analysis.transient import stepping_period

    ops.logFile(os.devnull, "-noEcho")
    changes = {"bridge.ground.highest_frequency": frequency}
    study = qs.load_study(example_study("humboldt-bay-ground"), changes)
    model, record = study.model, study.records[0]
    if conventional:
        model.subsoil.elastic = [as_quad(each) for each in model.subsoil.elastic]
        model.system, model.in_order = ("UmfPack",), False
    scale = LEVEL / qs.intensity(record, "Sa(0.71)")
    weak, strong = np.split(record.acceleration, [round(STRONG_FROM / record.dt)])
    strong = strong * np.minimum(np.arange(strong.size) * record.dt / 0.1, 1)
    joined = np.append(weak[: round(WEAK / record.dt)], strong)
    motion, solver = (
        excitation(model, replace(record, acceleration=joined), scale),
        study.keys.solver,
    )
    gravity.stand(model)
    gravity.execute([*motion.commands(), *procedure.shaking(model, solver)])

    def cost(seconds: float, step: float) -> float:
        started = time.process_time()
        for _ in range(round(seconds / step)):
            if ops.analyze(1, step) != 0 and not Recovery().cross(step):
                sys.exit("a step did not converge")
        return (time.process_time() - started) / seconds

    in_weak = cost(WEAK, solver.step * (1 if conventional else 2))
    cost(CROSSING, 2 * solver.step)
    in_strong = cost(STRONG, solver.step)
    whole = sum(
        count * step * (in_strong if step == solver.step else in_weak)
        for count, step in schedule(record, solver, stepping_period(model), model.lag)
    )
    return in_weak, in_strong, whole, 1000 * ops.nodeDisp(model.pier_tops[3], 1)


if __name__ == "__main__":
    frequency = float(sys.argv[1]) if sys.argv[1:] else 15.0
    with ProcessPoolExecutor(2) as pool:
        ours, usual = pool.map(timed, [frequency] * 2, [False, True])
    titles = ("A weak second [s]", "A strong second [s]", "The record, from those [s]", "Deck [mm]")
    print(f"{'':28}{'quakespan':>12}{'conventional':>14}{'ratio':>8}")
    for title, one, other in zip(titles, ours, usual, strict=True):
        print(f"{title:28}{one:12.1f}{other:14.1f}{other / one:8.2f}")
