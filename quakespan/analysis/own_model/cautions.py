"""What is odd about a user's model as it stands, or differs from what its script would do."""

from collections.abc import Iterator

from quakespan.analysis.own_model import unit_checks
from quakespan.analysis.own_model.keys import ModelKeys
from quakespan.analysis.own_model.reading.stage import Stage
from quakespan.arrays import Floats
from quakespan.cautions import LARGE, Caution
from quakespan.models.core.recorded import RecordedModel

_LATERAL = 0.05  # of the weight
_AT_REST = 0.005  # m/s


def about_units(model: RecordedModel, stage: Stage, keys: ModelKeys, whole: bool) -> Iterator[str]:
    units, is_stated = model.units, keys.units is not None
    yield from unit_checks.weight_cautions(model.load / model.mass / units.length, units, is_stated)
    own = [(series.factor, series.peak) for _, series in stage.ground if series]
    yield from unit_checks.shaking_cautions(own, units, is_stated)
    if whole and not is_stated:
        yield "The script is taken to be in kN and m, since model.units is not given."


def about_loads(model: RecordedModel, stage: Stage, load: Floats, whole: bool) -> Iterator[str]:
    lateral = max((abs(x) for dof, x in enumerate(load, 1) if dof != model.up), default=0.0)
    speed = stage.speed * model.units.length
    if stage.push and not stage.is_cut:
        yield Caution(
            f"The model has been pushed ({stage.push[1]}), and every run starts from that state.",
            LARGE,
        )
    elif lateral * model.units.force > _LATERAL * model.weight:
        yield Caution(
            f"The model carries a lateral load of {lateral:.4g} {model.units.force_name}, which "
            "stays on through every run.",
            LARGE,
        )
    if model.applies_own_gravity:
        for place in stage.unapplied.values():
            yield f"No analysis applies the load pattern at {place}, so it has no effect."
        for tag, (series, place) in stage.patterns.items() if stage.end else ():
            if tag not in stage.unapplied and stage.series[series].kind.startswith("Linear"):
                yield (
                    f"The load pattern at {place} is held constant. In the script it grows through "
                    "the earthquake, for want of loadConst."
                )
    if speed > _AT_REST:
        yield f"The model still moves, at up to {speed:.2g} m/s, when each run begins."
    if stage.supports:
        yield (
            "The script imposes motion on its supports. Here they are fixed and move as one, and "
            "displacements are relative to them."
        )
    if whole and not stage.end:
        yield "The script never shakes its model, which is taken as it ends. Check its damping."
