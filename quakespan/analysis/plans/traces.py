"""Which runs a study makes: stripes, a cloud, or incremental dynamic analysis.

A plan is a list of traces, each one model under one record. It holds no state: what is left to do
follows from the outcomes so far, so a study resumes to the same runs whatever cut it off.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from quakespan.analysis.dynamic.excitation import is_deconvolved
from quakespan.analysis.plans.hunt_and_fill import HuntAndFill
from quakespan.analysis.settings import Solver
from quakespan.analysis.workers.jobs import Job, Variant, run_name
from quakespan.models.core.model import Model
from quakespan.records.measures import Measure
from quakespan.records.record import Record
from quakespan.records.suite import Suite
from quakespan.store.runs import Label, Outcome, Run, Status

Lookup = Callable[[Label], Outcome | None]


@dataclass(frozen=True)
class Setting:
    """What all the runs of a case share. The first of the `measures` is its intensity."""

    case: str
    solver: Solver
    measures: Sequence[Measure]
    opensees: str

    @cached_property
    def fingerprint(self) -> tuple[str, str]:
        return self.solver.fingerprint(), self.opensees


@dataclass(frozen=True)
class Trace:
    """One model under one record: at some `levels`, at some `scales`, or as `ida` decides."""

    setting: Setting
    variant: Variant
    suite: Suite
    record: Record
    levels: Sequence[float] = ()
    scales: Sequence[float] = ()
    ida: HuntAndFill | None = None
    nudge: float = 1.0
    """A factor on every scale, which the runs' intensities do not show."""
    placed: bool = False
    """Whether its `scales` are found round by round. Their intensities are then rounded."""

    @property
    def motion(self) -> tuple[object, ...]:
        """With a scale, all that decides a run."""
        return self.variant.fingerprint, *self.setting.fingerprint, self.record.fingerprint

    def name_at(self, scale: float) -> str:
        model = self.variant.model
        deconvolved = isinstance(model, Model) and is_deconvolved(model, self.record)
        return run_name(*self.motion, scale, *["deconvolved"] * deconvolved)

    def follow(self, lookup: Lookup) -> Iterator[tuple[Job, Outcome | None, int]]:
        """The jobs that can be named by now, their outcomes, and how many more each may lead to."""
        fixed = [*map(self._at_level, self.levels), *map(self.at_scale, self.scales)]
        for job in filter(None, fixed):
            yield job, lookup(job.label), 0
        tried: dict[float, Status | None] = {}
        while self.ida and (level := self.ida.next_level(tried)):
            tried[level] = None
            if step := self._at_level(level):
                outcome = lookup(step.label)
                yield step, outcome, max(self.ida.runs - len(tried), 0)
                if outcome is None:
                    return
                tried[level] = outcome.status

    def _at_level(self, im: float) -> Job | None:
        scale = self.suite.scale_to(self.record, self.setting.measures[0], im)
        return None if scale is None else self.at_scale(scale, im)

    def at_scale(self, scale: float, im: float | None = None) -> Job:
        setting, variant, record = self.setting, self.variant, self.record
        scale = float(f"{scale:.7g}")  # so that the run has the same name on every machine
        measures = {x.name: self.suite.intensity(record, x, scale) for x in setting.measures}
        scale *= self.nudge
        if self.placed:
            im = float(f"{measures[setting.measures[0].name]:.5g}")
        label = Label(
            run=self.name_at(scale),
            record=record.name,
            recording=record.recording,
            im=im or measures[setting.measures[0].name],
            scale=scale,
            measures=measures,
            case=setting.case,
            sample=variant.sample,
            properties=variant.properties,
            site=record.site,
            magnitude=record.magnitude,
            distance=record.distance,
            synthetic=record.synthetic,
        )
        return Job(label, variant.model, record, setting.solver)


@dataclass
class Survey:
    """Where a plan stands. Jobs that are the same run, in two cases or samples, are made once."""

    done: list[tuple[Job, Outcome]] = field(default_factory=list)
    ready: dict[str, Job] = field(default_factory=dict)
    pending: int = 0
    """The runs that are ready, and those that they may lead to."""
    effort: float = 0.0
    in_reserve: set[str] = field(default_factory=set)
    """The ready runs that more can be named without. They keep the workers busy meanwhile."""

    @property
    def runs(self) -> list[Run]:
        return [Run(job.label, outcome) for job, outcome in self.done]


def survey(plan: Iterable[Trace], lookup: Lookup) -> Survey:
    found = Survey()
    for trace in plan:
        for job, outcome, later in trace.follow(lookup):
            if outcome:
                found.done.append((job, outcome))
            elif job.label.run not in found.ready:
                found.ready[job.label.run] = job
                found.pending += 1 + later
                found.effort += (1 + later) * job.effort
    return found
