"""What moves a scene: a mode, or the film of a run."""

from collections.abc import Iterable, Mapping

import numpy as np

from quakespan.analysis.static.results import Mode
from quakespan.arrays import Floats
from quakespan.models.core.model import Model
from quakespan.models.core.recorded import RecordedModel
from quakespan.models.core.responses import Motion, X
from quakespan.report.view.scene import Scene


def _slots(model: Model) -> dict[int, int]:
    """For each freedom that is drawn, its place among three movements and three rotations."""
    if isinstance(model, RecordedModel):
        return {dof + 1: dof for dof in range(model.axes)}
    return dict(zip(model.freedoms, range(6) if model.is_spatial else (0, 1, 5), strict=True))


def mode_pose(scene: Scene, model: Model, mode: Mode) -> Floats:
    """The point that goes farthest moves by 1."""
    slots, motion = _slots(model), {node: np.zeros((1, 6)) for node in scene.followed}
    for node, row in motion.items():
        if mode.freedoms:
            values = mode.freedoms[node]
        else:
            values = mode.motion[node] if mode.motion else mode.shape[node]
        for slot, value in zip(slots.values(), values, strict=False):
            row[0, slot] = value
    turns = bool(mode.freedoms) and not isinstance(model, RecordedModel)
    pose = scene.poses(motion, turns)[0]
    return pose / (np.linalg.norm(scene.moved(pose), axis=1).max() or 1.0)


def _bedrock(model: Model) -> list[Motion]:
    return [Motion(node, X) for node in (model.subsoil.inputs if model.subsoil else ())][:1]


def filmed(model: Model, nodes: Iterable[int]) -> list[Motion]:
    """What a run must record of those nodes."""
    own = model.inertias if isinstance(model, RecordedModel) else {}
    every = (Motion(node, dof) for node in nodes for dof in _slots(model))
    return [x for x in every if x.node not in own or x.dof <= len(own[x.node])] + _bedrock(model)


def run_poses(scene: Scene, model: Model, film: Mapping[Motion, Floats]) -> Floats:
    """From the state under gravity, and relative to the ground or to the bedrock."""
    frames, slots = len(next(iter(film.values()))), _slots(model)
    motion = {node: np.zeros((frames, 6)) for node in scene.followed}
    for channel, values in film.items():
        if channel.node in motion:
            motion[channel.node][:, slots[channel.dof]] = values - values[0]
    for each in motion.values():
        for rock in _bedrock(model):
            each[:, 0] -= film[rock] - film[rock][0]
        each[:, :3] *= model.units.length
    poses = scene.poses(motion, not isinstance(model, RecordedModel))
    return np.nan_to_num(poses, posinf=0.0, neginf=0.0)
