"""How a model is solved, as data: the workers and the exported scripts both follow it."""

from quakespan.analysis.settings import Solver
from quakespan.models.model import Argument, Command, Model

GRAVITY_STEPS = 10
SHAKING_TAG = 10_000_000  # of the ground motion's series and pattern; clear of users' own tags

ALGORITHMS = (("NewtonLineSearch", "-type", "Bisection"), ("KrylovNewton",))
HALVINGS_BEFORE_OTHER_ALGORITHMS = 3
MOST_HALVINGS = 10


def solver(
    model: Model, system: tuple[Argument, ...], tolerance: float, iterations: int
) -> list[Command]:
    """A fresh analysis, which accepts an unbalanced force of `tolerance` times the weight."""
    return [
        Command("wipeAnalysis", ()),
        Command("constraints", model.constraints),
        Command("numberer", ("RCM",)),
        Command("system", system),
        Command("test", ("NormUnbalance", tolerance * model.weight, iterations)),
        Command("algorithm", ("Newton",)),
    ]


def gravity(model: Model) -> list[Command]:
    return [
        *solver(model, ("BandGeneral",), 1e-8, 50),
        Command("integrator", ("LoadControl", 1 / GRAVITY_STEPS)),
        Command("analysis", ("Static",)),
    ]


def shaking(model: Model, settings: Solver) -> list[Command]:
    """What follows the definition of the ground motion's series."""
    return [
        *model.damping,
        Command("pattern", ("UniformExcitation", SHAKING_TAG, model.along, "-accel", SHAKING_TAG)),
        *solver(model, model.system, settings.tolerance, 12),
        # Second order, and it damps the frequencies that the step cannot follow. GeneralizedAlpha
        # is no substitute: OpenSees's leaves alpha_m out of the residual, and so is first order.
        Command("integrator", ("HHT", settings.alpha)),
        Command("analysis", ("Transient",)),
    ]
