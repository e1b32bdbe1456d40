"""Periods and mode shapes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from quakespan.analysis import gravity, procedure
from quakespan.analysis.engine import ops
from quakespan.analysis.static.results import Mode
from quakespan.arrays import Floats
from quakespan.errors import AnalysisError
from quakespan.models.core.model import Model
from quakespan.models.core.recorded import RecordedModel
from quakespan.models.core.responses import YAW, X, Z

_SEARCHED, _MOST_SEARCHED = 12, 200
_PART_OF_A_MODE = 0.25  # of its energy
_SMALL_MODEL, _LARGE_MODEL = 150, 500  # equations; the dense solver takes minutes on a large one
_LONGEST_PERIOD = 100.0  # s; beyond it, a mode is a mechanism
_SHORTEST_PERIOD = 1e-6  # s; below it, a mode is one of the massless freedoms


def modes(model: Model, count: int) -> list[Mode]:
    """The first `count` modes, or as many as the model has."""
    if model.subsoil:
        return _on_soil(model)[:count]
    gravity.stand(model)
    return list(standing_modes(model, count)[0])


def main_mode(model: Model) -> Mode:
    """Among the first modes, the one that moves the most mass along the bridge.

    On soil every mode moves all of it, so there it is the one in which the deck moves the most.
    """
    if model.subsoil:
        return max(_on_soil(model), key=lambda mode: mode.amplification)
    gravity.stand(model)
    return standing_main_mode(model)


def _on_soil(model: Model) -> list[Mode]:
    from quakespan.analysis.static.transfer import transfer_modes

    return transfer_modes(model)


def standing_main_mode(model: Model) -> Mode:
    count, most = _SEARCHED, min(_sparse_modes(model), _MOST_SEARCHED)
    main, certain = _main_among(model, count)
    # In space, each span's vertical and torsional modes can all come first.
    while model.axes == 3 and not certain and count < most:
        count = min(3 * count, most)
        main, certain = _main_among(model, count)
    return main


def _sparse_modes(model: Model) -> int:
    """ARPACK fails when asked for nearly all the modes, and the dense solver is slow."""
    if isinstance(model, RecordedModel):
        return model.massive_freedoms // 2
    return len(model.all_masses) * (3 if model.is_spatial else 1) // 2


def _main_among(model: Model, count: int) -> tuple[Mode, bool]:
    """With it, whether no later mode can move more."""
    main = None
    left = 1.0
    for mode in standing_modes(model, count)[0]:
        left -= mode.mass_share
        main = mode if main is None or mode.mass_share > main.mass_share else main
        if main.mass_share >= left:
            break
    if main is None:
        raise AnalysisError(f"{model.name} has no mode of vibration; give it mass")
    return main, main.mass_share >= left


def standing_modes(model: Model, count: int) -> tuple[Iterator[Mode], bool]:
    """With them, whether the dense solver found them."""
    own = isinstance(model, RecordedModel)
    if isinstance(model, RecordedModel):
        if not model.modal_constraints:
            raise AnalysisError(f"the modes that OpenSees finds do not hold {model.name}'s mass")
        model = replace(model, constraints=model.modal_constraints)
        count = min(count, model.massive_freedoms)
    gravity.execute(procedure.gravity(model))
    ops.initialize()
    size = ops.systemSize()
    count, dense = min(count, size), size <= _SMALL_MODEL or count > _sparse_modes(model)
    # The dense solver takes penalties for masses too, and can scale a shape by infinity.
    if dense and not (own and (size > _LARGE_MODEL or model.constraints[0] == "Penalty")):
        values = ops.eigen("-fullGenLapack", count)
        shapes = [ops.nodeEigenvector(x, n + 1) for x in model.masses for n in range(count * own)]
        dense = all(np.isfinite(shape).all() for shape in shapes)
    else:
        dense = False
    if not dense:
        values = ops.eigen("-genBandArpack", min(count, max(_sparse_modes(model), 1)))
    if min(values) < (math.tau / _LONGEST_PERIOD) ** 2:
        raise AnalysisError(
            f"{model.name} has no stiffness at rest in one of its modes; support it, or give its "
            "connections friction or a contact with no clearance"
        )
    periods = [math.tau / math.sqrt(value) for value in values]
    found = (_mode(model, n, each) for n, each in enumerate(periods, 1) if each > _SHORTEST_PERIOD)
    return found, dense


def _mode(model: Model, number: int, period: float) -> Mode:
    vectors = {node: np.array(ops.nodeEigenvector(node, number)) for node in model.nodes}
    for vector in vectors.values():
        vector[: model.axes] *= model.units.length
    along = {node: vector[model.along - 1] for node, vector in vectors.items()}
    modal_mass = sum(vector**2 @ model.inertia(node) for node, vector in vectors.items())
    shares, energies, momenta = {}, {}, {}
    for name, dof in model.directions.items():
        free = model.masses_along(dof)
        masses = np.array(list(free.values()))
        moved = np.array([vectors[node][dof - 1] for node in free])
        momenta[name], energies[name] = masses @ moved, float(masses @ moved**2 / modal_mass)
        shares[name] = float(momenta[name] ** 2 / modal_mass / (masses.sum() or 1.0))
    motion = np.array([model.drawn(vector.tolist()) for vector in vectors.values()])
    size = math.copysign(np.abs(motion).max() or 1.0, momenta["along"])
    shape = {node: (x, y) for node, (x, y) in zip(vectors, (motion / size).tolist(), strict=True)}
    spatial = None
    if model.is_spatial:
        spatial = {node: tuple((x[:3] / size).tolist()) for node, x in vectors.items()}
        energies = _with_turning(model, vectors, energies, modal_mass)
    else:
        energies["rocking"] = 1 - sum(energies.values())
    first, *others = sorted(energies, key=lambda name: -energies[name])
    return Mode(
        period,
        shares["along"],
        {node: x / size for node, x in along.items()},
        shape,
        mass_share_across=shares.get("across", 0.0),
        mass_share_up=shares.get("vertical", 0.0),
        label=" and ".join([first, *(x for x in others if energies[x] > _PART_OF_A_MODE)]),
        motion=spatial,
        freedoms={node: tuple((x / size).tolist()) for node, x in vectors.items()},
    )


def _with_turning(
    model: Model, vectors: Mapping[int, Floats], energies: dict[str, float], modal_mass: float
) -> dict[str, float]:
    """Adds twisting; or turning in plan, where the bridge does that mostly as a whole."""
    nodes = list(model.all_masses)
    inertia, motion = (np.array([each(x) for x in nodes]) for each in (model.inertia, vectors.get))
    places, turn = np.array([model.place(node) for node in nodes]), np.zeros_like(motion)
    x, _, z = (places - np.average(places, axis=0, weights=inertia[:, 0])).T
    turn[:, X - 1], turn[:, Z - 1], turn[:, YAW - 1] = z, -x, 1.0
    whole = np.sum(inertia * turn * motion) ** 2 / (np.sum(inertia * turn**2) or 1.0) / modal_mass
    if whole > 0.5:
        return {"turning in plan": 1.0}
    spin = np.sum(inertia * motion**2, axis=0) / modal_mass
    across = energies["across"] + spin[YAW - 1]
    return energies | {"across": across, "twisting": 1 - sum(energies.values()) - spin[YAW - 1]}
