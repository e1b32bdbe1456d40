"""Builds a model in OpenSees and brings it to rest under its own weight."""

from collections.abc import Iterable

from quakespan.analysis.engine import ops
from quakespan.errors import AnalysisError
from quakespan.models.model import Command, Model

_STEPS = 10


def execute(commands: Iterable[Command]) -> None:
    for name, arguments in commands:
        getattr(ops, name)(*arguments)


def prepare_solver(system: str, tolerance: float, iterations: int) -> None:
    """A fresh analysis that accepts a step once the unbalanced force is under `tolerance` kN."""
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system(system)
    ops.test("NormUnbalance", tolerance, iterations)
    ops.algorithm("Newton")


def stand(model: Model) -> None:
    """Leaves OpenSees at time zero, with gravity held constant."""
    ops.wipe()
    execute(model.commands())
    prepare_solver("BandGeneral", 1e-8 * model.weight, 50)
    ops.integrator("LoadControl", 1 / _STEPS)
    ops.analysis("Static")
    if ops.analyze(_STEPS) != 0:
        raise AnalysisError(
            f"{model.name} cannot carry its own weight (it fails past {ops.getTime():.0%} of it); "
            "check the units of the sections, strengths and densities"
        )
    ops.loadConst("-time", 0.0)
