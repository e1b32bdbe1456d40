"""A run to be made: a pure function of a model, a record, a scale and the solver's settings."""

import hashlib
import time
from dataclasses import dataclass, replace
from importlib.metadata import version

from quakespan.analysis.sandbox import Sandbox, WorkerLost
from quakespan.analysis.settings import Solver
from quakespan.models.model import Model
from quakespan.records.record import Record
from quakespan.store.runs import Label, Outcome, Run, Status


def opensees_version() -> str:
    return version("openseespy")


def run_name(*deciders: object) -> str:
    return hashlib.sha256(repr(deciders).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Job:
    label: Label
    model: Model
    record: Record
    solver: Solver

    @property
    def effort(self) -> float:
        """The seconds of motion to be simulated."""
        return self.record.duration + self.solver.free_vibration

    def run_in(self, sandbox: Sandbox) -> Run:
        """Whatever happens to the solver's process, the run gets a state."""
        started = time.perf_counter()
        arguments = (self.model, self.record, self.label.scale, self.solver)
        try:
            outcome = sandbox.call("transient.outcome", *arguments, timeout=self.solver.timeout)
        except WorkerLost as lost:
            outcome = Outcome(
                status=Status.TIMED_OUT if lost.timed_out else Status.CRASHED,
                cause=lost.cause,
                messages=lost.messages,
                seconds=time.perf_counter() - started,
            )
        if outcome.status is Status.UNCONVERGED:
            outcome = replace(outcome, messages=sandbox.messages())
        return Run(self.label, outcome)
