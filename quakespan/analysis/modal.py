"""Periods and mode shapes."""

import math

import numpy as np

from quakespan.analysis import gravity
from quakespan.analysis.engine import ops
from quakespan.analysis.static_results import Mode
from quakespan.errors import AnalysisError
from quakespan.models.model import Model
from quakespan.models.responses import X

_SEARCHED = 12
_SMALL_MODEL = 150  # equations
_LONGEST_PERIOD = 100.0  # s; beyond it, a mode is a mechanism
_SHORTEST_PERIOD = 1e-6  # s; below it, a mode is one of the massless freedoms


def modes(model: Model, count: int) -> list[Mode]:
    """The first `count` modes, or as many as the model has."""
    gravity.stand(model)
    return _standing_modes(model, count)


def main_mode(model: Model) -> Mode:
    """Among the first modes, the one that moves the most mass along the bridge."""
    gravity.stand(model)
    return standing_main_mode(model)


def standing_main_mode(model: Model) -> Mode:
    return max(_standing_modes(model, _SEARCHED), key=lambda mode: mode.mass_share)


def _standing_modes(model: Model, count: int) -> list[Mode]:
    size = ops.systemSize()
    # ARPACK fails when asked for nearly all the modes; the dense solver is slow on large models.
    dense = size <= _SMALL_MODEL or count > len(model.masses) / 2
    values = ops.eigen("-fullGenLapack" if dense else "-genBandArpack", min(count, size))
    if min(values) < (math.tau / _LONGEST_PERIOD) ** 2:
        raise AnalysisError(
            f"{model.name} has no stiffness at rest in one of its modes; give the connections "
            "friction or a contact with no clearance"
        )
    periods = [math.tau / math.sqrt(value) for value in values]
    return [_mode(model, n, each) for n, each in enumerate(periods, 1) if each > _SHORTEST_PERIOD]


def _mode(model: Model, number: int, period: float) -> Mode:
    vectors = np.array([ops.nodeEigenvector(node, number) for node in model.nodes])
    masses = np.array([ops.nodeMass(node) for node in model.nodes])
    along = masses[:, X - 1]
    participation = along @ vectors[:, X - 1]
    share = participation**2 / np.sum(masses * vectors**2) / along.sum()
    motion = vectors[:, :2] / math.copysign(np.abs(vectors[:, :2]).max(), participation)
    shape = {node: (float(x), float(y)) for node, (x, y) in zip(model.nodes, motion, strict=True)}
    return Mode(period, float(share), shape)
