"""The continuum's speed beside quad elements, UmfPack and Newton's method on the same mesh.

Both take the same steps through the strongest seconds of a record, at the same time, so that a
busy machine slows them alike. Usage: python scripts/benchmark_ground.py [HIGHEST_FREQUENCY]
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
from quakespan.examples import example_study
from quakespan.models.commands import Command

LEVEL, START, STEPS = 0.978, 7.0, [0.02] * 30 + [0.01] * 50


def as_quad(command: Command) -> Command:
    if command.name != "element" or command.arguments[0] != "SSPquad":
        return command
    _, *tags, material, plane, thickness, along, up = command.arguments
    return Command("element", ("quad", *tags, thickness, plane, material, 0.0, 0.0, along, up))


def timed(frequency: float, conventional: bool) -> tuple[int, float, float, float]:
    """The elements, the seconds for gravity and for the steps, and the deck's displacement."""
    from quakespan.analysis import gravity
    from quakespan.analysis.engine import ops
    from quakespan.analysis.recovery import Recovery

    ops.logFile(os.devnull, "-noEcho")
    changes = {"bridge.ground.highest_frequency": frequency}
    study = qs.load_study(example_study("humboldt-bay-ground"), changes)
    model, record = study.model, study.records[0]
    if conventional:
        model.subsoil.elastic = [as_quad(each) for each in model.subsoil.elastic]
        model.system, model.in_order = ("UmfPack",), False
    scale = LEVEL / qs.intensity(record, "Sa(0.71)")
    strong = record.acceleration[round(START / record.dt) :]
    strong = strong * np.minimum(np.arange(strong.size) * record.dt / 0.1, 1)
    motion = excitation(model, replace(record, acceleration=strong), scale)
    started = time.process_time()
    gravity.stand(model)
    standing = time.process_time()
    gravity.execute([motion.series(), *procedure.shaking(model, study.keys.solver)])
    for step in STEPS:
        if ops.analyze(1, step) != 0 and not Recovery().cross(step):
            sys.exit("a step did not converge")
    shaking = time.process_time() - standing
    return (
        len(model.subsoil.cells),
        standing - started,
        shaking,
        ops.nodeDisp(model.pier_tops[3], 1),
    )


if __name__ == "__main__":
    frequency = float(sys.argv[1]) if sys.argv[1:] else 15.0
    with ProcessPoolExecutor(2) as pool:
        ours, usual = pool.map(timed, [frequency] * 2, [False, True])
    for name, (cells, standing, shaking, moved) in {
        "quakespan": ours,
        "conventional": usual,
    }.items():
        print(
            f"{name}: {cells} elements, gravity {standing:.0f} s, "
            f"{shaking / len(STEPS):.3f} s a step, deck at {1000 * moved:.1f} mm"
        )
    print(f"Ratio: {usual[2] / ours[2]:.2f} in shaking, {usual[1] / ours[1]:.2f} under gravity")
