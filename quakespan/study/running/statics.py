"""Modal and pushover analyses of a study's bridge."""

import math
import pickle
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from quakespan.analysis.static.results import Mode, Pushover
from quakespan.analysis.workers.sandbox import call_once
from quakespan.errors import InputError, suggest
from quakespan.keeping import kept
from quakespan.models.assembly import build_pier
from quakespan.models.core.model import Model
from quakespan.models.core.responses import ALONG, Heading
from quakespan.study.study import Study
from quakespan.units import to_internal

_PATTERNS = ("uniform", "modal")
_DIRECTIONS = ("along", "across")
_MOST_STEPS = 100_000


def modal(study: Study, count: int = 3) -> list[Mode]:
    """The first modes of the bridge under its own weight."""
    if count < 1:
        raise InputError(f"{count} modes: ask for 1 or more")
    inputs = pickle.dumps(study.model), count
    return kept("modes", inputs, lambda: call_once("static.modes.modes", study.model, count))


def pushover(
    study: Study,
    *,
    pattern: str | Sequence[float] = "uniform",
    pier: int | None = None,
    target: float | str = 1.0,
    cycles: Sequence[float | str] = (),
    step: float | str = 0.002,
    direction: str | float = "along",
    node: str | None = None,
) -> Pushover:
    """Push the bridge, or one `pier` alone, to `target` or to collapse.

    `pattern` is "uniform" (by mass), "modal", or a relative force for each end of a span, from
    left to right, with two at an expansion joint. `cycles` are amplitudes, each gone to in both
    directions in place of `target`. A negative target pushes the other way.

    `direction` is "along", "across", or degrees from the one toward the other. With a `node`, such
    as "bent-1", displacements are those of the deck there.
    """
    model = study.model
    if pier is not None:
        if study.bridge is None:
            raise InputError("only a bridge file has piers to push alone; leave the pier out")
        model = build_pier(study.bridge, pier)
    angle, watched = angle_of(direction), _node(model, node)
    if angle and not model.is_spatial:
        raise InputError("only a bridge with dimensions = 3 can be pushed across")
    heading = ALONG.turned(angle) if angle else None
    size, amplitudes = _length("step", step), [_length("cycles", each) for each in cycles]
    targets = [side * each for each in amplitudes for side in (1, -1)] + [0.0] * bool(amplitudes)
    targets = targets or [_length("target", target)]
    if size < 0 or np.abs(np.diff([0.0, *targets])).sum() > _MOST_STEPS * size:
        raise InputError(
            f"step = {size:g} m: must be positive, and reach the target within {_MOST_STEPS:,} "
            "steps; a bare number is in m"
        )
    forces = _forces(model, pattern, heading)
    return call_once("static.pushover.push", model, forces, targets, size, heading, watched)


def angle_of(direction: str | float) -> float:
    """In degrees."""
    if isinstance(direction, str) and direction[:1].isalpha():
        return 90.0 * is_across(direction)
    try:
        return to_internal(direction, "angle")
    except ValueError as error:
        raise InputError(f"direction = {direction}: {error}") from None


def _node(model: Model, name: str | None) -> int | None:
    if name is None:
        return None
    if not model.named_nodes:
        raise InputError(f'node = "{name}": only a whole bridge has named nodes; leave it out')
    if (spelt := name.strip().lower().replace("_", "-").replace(" ", "-")) not in model.named_nodes:
        raise InputError(f'"{name}" is not a node; {suggest(name, model.named_nodes)}')
    return model.named_nodes[spelt]


def is_across(direction: str) -> bool:
    if direction not in _DIRECTIONS:
        raise InputError(f'"{direction}" is not a direction; {suggest(direction, _DIRECTIONS)}')
    return direction == "across"


def _length(name: str, value: float | str) -> float:
    try:
        length = to_internal(value, "length")
    except ValueError as error:
        raise InputError(f"{name} = {value}: {error}") from None
    if length == 0:
        raise InputError(f"{name} = {value}: must not be zero")
    return length


def _forces(
    model: Model, pattern: str | Sequence[float], heading: Heading | None
) -> dict[int, float]:
    if isinstance(pattern, str):
        if pattern not in _PATTERNS:
            raise InputError(f'"{pattern}" is not a load pattern; {suggest(pattern, _PATTERNS)}')
        if pattern == "uniform":
            return model.masses
        if heading is None:
            sway = call_once("static.modes.main_mode", model).sway
        else:
            dof, part = max(heading.parts, key=lambda each: abs(each[1]))
            motion = call_once("static.modes.main_mode", replace(model, along=dof)).motion
            toward = heading.vector.times(math.copysign(1, part))
            sway = {node: float(np.dot(each, toward)) for node, each in motion.items()}
        return {node: mass * sway[node] for node, mass in model.masses.items()}
    nodes = model.deck_nodes or sorted(model.masses)
    if len(pattern) != len(nodes) or not np.isfinite(pattern).all() or not any(pattern):
        spans = "end of a span, from left to right, with two at an expansion joint"
        each = spans if model.deck_nodes else "node with mass, in the order of their tags"
        raise InputError(
            f"the load pattern needs {len(nodes)} numbers, not all zero: one for each {each}"
        )
    return {node: float(x) for node, x in zip(nodes, pattern, strict=True) if x}
