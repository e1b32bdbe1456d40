"""What a user should know about a model before any run is made."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from quakespan.analysis.dynamic.steps import FEWEST_STEPS_PER_CYCLE
from quakespan.cautions import WRONG_UNITS, Caution
from quakespan.models.assembly import piers_of
from quakespan.models.bridge import Bridge
from quakespan.models.columns.detailed.tested_range import outside_the_tests
from quakespan.models.columns.piers import Pier
from quakespan.models.core.recorded import RecordedModel
from quakespan.models.idle import Idle, idle_keys
from quakespan.schema.messages import with_pier_numbers
from quakespan.unit_systems import KN_M


def bridge_cautions(cases: Sequence[Bridge]) -> Iterator[str]:
    """Of a bridge, or of the cases of a sweep: there a key is named if no case uses it."""
    if not cases:
        return
    first, *others = map(idle_keys, cases)
    yield from idle_cautions(
        x for x in first if all(any(each.key == x.key for each in other) for other in others)
    )
    alike: dict[str, dict[str, None]] = {}
    for bridge in cases:
        for pier in piers_of(bridge):
            for caution in pier_cautions("", pier, bridge.dimensions - 1):
                alike.setdefault(caution, {})[pier.component] = None
    for caution, names in alike.items():
        yield f"{'Each of piers' if len(names) > 1 else 'Pier'} {', '.join(names)}{caution}"
    if any(map(_lumps_unasked, cases)):
        yield (
            "The keys' friction takes half of each span, as in Zhang's model, though the deck is "
            'continuous. deck.dead_load = "spread" gives the real reactions; "lumped" keeps these.'
        )


def own_model_cautions(
    model: RecordedModel, step: float, study: Mapping[str, Any]
) -> Iterator[str]:
    """`study` is its file, as it was written."""
    yield from model.cautions
    if model.left_out:
        yield f"Left out of the script: {'; '.join(model.left_out)}."
    if model.period and model.period < FEWEST_STEPS_PER_CYCLE * step:
        yield f"A step of {step:g} s is long for a period of {model.period:.2g} s; set solver.step."
    units = {name: edp.unit for edp in model.edps for name in (edp.name, edp.group)}
    for damage in study.get("damage", ()) if model.units != KN_M else ():
        unit = units.get(str(damage.get("edp")).removesuffix("_max"), "")
        states = damage.get("states", ())
        bare = any(
            isinstance(x.get("capacity"), int | float) for x in states if isinstance(x, dict)
        )
        if bare and unit not in ("", "g", "rad"):
            yield Caution(
                f'The bare capacities of "{damage.get("name")}" are read in {unit}, though the '
                f"model is in {model.units}. Write each with its unit.",
                WRONG_UNITS,
            )


def idle_cautions(idle: Iterable[Idle]) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for key, reason in idle:
        by_reason.setdefault(reason, []).append(key)
    for reason, keys in by_reason.items():
        yield f"No effect ({reason}): {with_pier_numbers(', '.join(keys))}."


def pier_cautions(name: str, pier: Pier, directions: int) -> Iterator[str]:
    if pier.is_detailed:
        outside = (x for each in pier.details[:directions] for x in outside_the_tests(each))
        if reasons := "; ".join(dict.fromkeys(outside)):
            yield f"{name} lies outside the tests that the column was fitted to: {reasons}."
    elif pier.drawn.is_detailed:
        yield (
            f"{name} is flexural, and never breaks, since its splice is given by stresses and "
            "strains. A lap_length in their place gives the detailed column."
        )


def _lumps_unasked(bridge: Bridge) -> bool:
    continuous = any(bent.joint.kind == "continuous" for bent in bridge.bents)
    return continuous and not (bridge.deck.dead_load or bridge.spreads_dead_load)
