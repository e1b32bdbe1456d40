"""Which runs a study makes."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from quakespan.analysis.jobs import Job, run_name
from quakespan.analysis.settings import Solver
from quakespan.models.model import Model
from quakespan.records.measures import Measure
from quakespan.records.record import Record
from quakespan.records.suite import Suite
from quakespan.store.runs import Label


class Scaler:
    """Makes the jobs of one model. `measures` are stored with each; the first sets the scale."""

    def __init__(
        self, model: Model, suite: Suite, solver: Solver, measures: Sequence[Measure], opensees: str
    ) -> None:
        self._model, self._solver, self._measures = model, solver, measures
        self._opensees = opensees
        self._suite = suite

    @cached_property
    def _setting(self) -> tuple[str, str, str]:
        return self._model.fingerprint(), self._solver.fingerprint(), self._opensees

    def job(self, record: Record, im: float) -> Job | None:
        if (exact := self._suite.scale_to(record, self._measures[0], im)) is None:
            return None
        scale = float(f"{exact:.7g}")  # so that the run has the same name on every machine
        label = Label(
            run=run_name(*self._setting, record.fingerprint, scale),
            record=record.name,
            recording=record.recording,
            im=im,
            scale=scale,
            measures={x.name: self._suite.intensity(record, x, scale) for x in self._measures},
            site=record.site,
            magnitude=record.magnitude,
            distance=record.distance,
            synthetic=record.synthetic,
        )
        return Job(label, self._model, record, self._solver)


def stripes(scaler: Scaler, records: Iterable[Record], levels: Sequence[float]) -> list[Job]:
    """Every record at every level."""
    return [job for record in records for level in levels if (job := scaler.job(record, level))]
