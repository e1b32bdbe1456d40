"""Builds a model in OpenSees and brings it to rest under its own weight."""

from collections.abc import Iterable

from quakespan.analysis import procedure
from quakespan.analysis.engine import ops
from quakespan.errors import AnalysisError
from quakespan.models.model import Command, Model


def execute(commands: Iterable[Command]) -> None:
    for name, arguments in commands:
        if getattr(ops, name)(*arguments) and name == "analyze":
            raise AnalysisError("the model's own analysis of gravity does not converge")


def stand(model: Model) -> None:
    """Leaves OpenSees at time zero, with gravity held constant."""
    ops.wipe()
    execute(model.commands())
    if not model.applies_own_gravity:
        execute(procedure.gravity(model))
        if ops.analyze(procedure.GRAVITY_STEPS) != 0:
            raise AnalysisError(
                f"{model.name} cannot carry its own weight (it fails past {ops.getTime():.0%} of "
                "it); check its supports, and the units of its sections, strengths and densities"
            )
    ops.loadConst("-time", 0.0)
