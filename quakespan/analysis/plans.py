"""Which runs a study makes."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from quakespan.analysis.jobs import Job, run_name
from quakespan.analysis.settings import Solver
from quakespan.errors import InputError
from quakespan.models.model import Model
from quakespan.records.measures import Measure
from quakespan.records.record import Record
from quakespan.store.runs import Label


class Scaler:
    """Makes the jobs of one model. `measures` are stored with each; the first sets the scale."""

    def __init__(
        self, model: Model, solver: Solver, measures: Sequence[Measure], opensees: str
    ) -> None:
        self._model, self._solver, self._measures = model, solver, measures
        self._opensees = opensees
        self._unscaled: dict[Record, dict[str, float]] = {}

    @cached_property
    def _setting(self) -> tuple[str, str, str]:
        return self._model.fingerprint(), self._solver.fingerprint(), self._opensees

    def job(self, record: Record, im: float) -> Job:
        if record not in self._unscaled:
            self._unscaled[record] = {each.name: each.of(record) for each in self._measures}
        unscaled, name = self._unscaled[record], self._measures[0].name
        if unscaled[name] <= 0:
            raise InputError(f"{record.name} has no {name} to scale; remove it")
        # Rounded, so that the run has the same name on every machine.
        scale = float(f"{im / unscaled[name]:.7g}")
        label = Label(
            run=run_name(*self._setting, record.fingerprint, scale),
            record=record.name,
            recording=record.recording,
            im=im,
            scale=scale,
            measures={key: value * scale for key, value in unscaled.items()},
        )
        return Job(label, self._model, record, self._solver)


def stripes(scaler: Scaler, records: Iterable[Record], levels: Sequence[float]) -> list[Job]:
    """Every record at every level."""
    return [scaler.job(record, level) for record in records for level in levels]
