"""One column through a history of displacement, as in a laboratory."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from quakespan.analysis.static.results import Event, Pushover
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.arrays import Floats
from quakespan.models.columns.detailed.details import FailureMode
from quakespan.models.columns.detailed.states import damage_states
from quakespan.models.columns.piers import Pier
from quakespan.models.columns.specimen import Specimen, standing_alone
from quakespan.models.idle import idle_in_a_column
from quakespan.schema import assign, blaming, read_toml, validate
from quakespan.study.cautions import idle_cautions, pier_cautions
from quakespan.study.running.measured_curve import read_curve
from quakespan.textfile import beside, user_path


@dataclass(frozen=True)
class ColumnTest:
    """In m and kN. The load is the foot's moment over the height."""

    displacement: Floats
    load: Floats
    converged: bool
    """A column that fails has still converged."""
    ending: str
    events: list[Event]
    failure_mode: FailureMode | None
    """From the details alone, like the capacities; None without hoops."""
    capacities: dict[str, float]
    """The median displacement of each damage state."""
    measured: tuple[Floats, Floats] | None
    cautions: list[str]

    @property
    def ultimate_displacement(self) -> float | None:
        """The median at which a fifth of the strength is lost."""
        return self.capacities.get("strength-loss")


def column(path: str | Path, overrides: Mapping[str, Any] | None = None) -> ColumnTest:
    """Tests the cantilever that a column file describes. `overrides` sets its keys."""
    data = read_toml(path := user_path(path))
    for key, value in (overrides or {}).items():
        assign(data, key, value)
    specimen = validate(Specimen, data, path)
    measured = read_curve(beside(path.parent, specimen.measured)) if specimen.measured else None
    with blaming(path, data), Sandbox() as sandbox:
        pier = specimen.pier()
        found = cycled(sandbox, specimen, pier)
    details = pier.details[0] if pier.details else None
    states = damage_states(details) if details else {}
    return ColumnTest(
        *(found.displacement, found.load, found.converged, found.ending, found.events),
        failure_mode=details.failure_mode if details else None,
        capacities={name: state.displacement for name, state in states.items()},
        measured=measured,
        cautions=[*idle_cautions(idle_in_a_column(specimen)), *pier_cautions("It", pier, 1)],
    )


def cycled(sandbox: Sandbox, specimen: Specimen, pier: Pier) -> Pushover:
    strength = float(pier.bending().moment.max()) / specimen.height
    loading = specimen.loading(pier)
    return sandbox.call("static.cantilever.cycle", standing_alone(pier), *loading, strength)
