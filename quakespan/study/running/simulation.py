"""Makes the runs that a study lacks, and tells how far it has come."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from quakespan.analysis.plans.traces import Lookup, Survey
from quakespan.analysis.workers.cluster import cluster_workers
from quakespan.analysis.workers.jobs import opensees_version
from quakespan.analysis.workers.local import cores, local_workers
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.errors import InputError
from quakespan.store.archive import Archive, load_results, locked
from quakespan.store.results import Results
from quakespan.store.runs import UNFINISHED, Label, Outcome
from quakespan.study.cross_checks import check_extras
from quakespan.study.plan import plan
from quakespan.study.running.rounds import Rounds
from quakespan.study.study import Study

MOST_WORKERS = 1024


@dataclass(frozen=True)
class Progress:
    """How many of the missing runs are done, and their share of the work."""

    done: int
    total: int
    share: float


@dataclass(frozen=True)
class Execution:
    """How runs are made. None of it can change an outcome."""

    jobs: int | None = None
    scheduler: str | None = None
    retry: bool = False
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= MOST_WORKERS:
            raise InputError(f"jobs = {self.jobs}: must be 1 or more, and at most {MOST_WORKERS}")

    def complete(
        self, plan: Callable[[Lookup], Survey], archive: Archive, first: Callable[[], None]
    ) -> None:
        """Make what the archive lacks, round by round; `first` is called if that is anything."""
        made: set[str] = set()

        def lookup(label: Label) -> Outcome | None:
            stored = archive.recall(label)
            again = self.retry and stored and stored.status in UNFINISHED and label.run not in made
            return None if again else stored

        left, spent, under_way = plan(lookup), 0.0, set[str]()
        tell = self.progress or (lambda _: None)
        if left.ready:
            first()
            archive.save()
            tell(Progress(0, left.pending, 0.0))
            count = min(self.jobs or cores(), left.pending)
            pool = cluster_workers(self.scheduler) if self.scheduler else local_workers(count)
            try:
                with pool as workers:
                    while left.ready:
                        total, effort = len(made) + left.pending, spent + left.effort
                        workers.submit(job for x, job in left.ready.items() if x not in under_way)
                        under_way |= left.ready.keys()
                        awaited = left.ready.keys() - left.in_reserve
                        while awaited:
                            archive.add(run := workers.take())
                            made.add(run.label.run)
                            awaited.discard(run.label.run)
                            spent += left.ready[run.label.run].effort
                            tell(Progress(len(made), total, min(spent / effort, 1.0)))
                        left = plan(lookup)
            except BaseException:
                archive.save_if_possible()
                raise
            if len(made) < total:  # the plan needed fewer than it was allowed
                tell(Progress(len(made), len(made), 1.0))
        archive.save()


def simulate(
    study: Study,
    *,
    jobs: int | None = None,
    retry: bool = False,
    progress: Callable[[Progress], None] | None = None,
    scheduler: str | None = None,
) -> Results:
    """Make the missing runs on `jobs` cores (by default, all) or on a Dask `scheduler`.

    With `retry`, the runs that did not finish are made again.
    """
    execution, opensees = Execution(jobs, scheduler, retry, progress), opensees_version()
    traces = plan(study, opensees)
    with locked(study.results_folder):
        archive = Archive(study.results_file, study.header(opensees))
        rounds = Rounds(study, traces, _labels(archive.results), writes=True)
        execution.complete(rounds.survey, archive, lambda: require_standing(study))
    return archive.results


def _labels(results: Results) -> list[Label]:
    return [run.label for table in (*results.earlier, results) for run in table.runs.values()]


def require_standing(study: Study) -> None:
    """A model that cannot carry its weight would spoil every run alike."""
    check_extras(study)
    with Sandbox() as sandbox:
        for case in study.cases:
            sandbox.call("gravity.stand", case.model)


class Standing(NamedTuple):
    results: Results
    pending: int
    """With automatic levels, the most that may still be made."""
    rounds: Rounds


@dataclass(frozen=True)
class Stored:
    """Every outcome in a study's results file, whichever edit of the study it was made for."""

    outcomes: dict[str, Outcome]
    opensees: str
    labels: Sequence[Label] = ()

    @classmethod
    def read(cls, file: Path) -> "Stored":
        if not file.exists():
            return cls({}, opensees_version())
        stored = load_results(file)
        tables = (*stored.earlier, stored)
        outcomes = {name: run.outcome for table in tables for name, run in table.runs.items()}
        return cls(outcomes, stored.header.opensees_version, _labels(stored))

    def _surveyed(self, study: Study) -> tuple[Survey, Rounds]:
        rounds = Rounds(study, plan(study, self.opensees), self.labels)
        return rounds.survey(lambda label: self.outcomes.get(label.run)), rounds

    def survey(self, study: Study) -> Survey:
        return self._surveyed(study)[0]

    def results(self, study: Study) -> Standing:
        """The runs that belong to the study as it now reads."""
        found, rounds = self._surveyed(study)
        runs = {run.label.run: run for run in sorted(found.runs, key=lambda x: x.label.order)}
        return Standing(Results(study.header(self.opensees), runs), found.pending, rounds)


def status(study: Study) -> dict[str, int]:
    """The study's runs by state, and those still `pending`. It works while a run is going."""
    results, pending, _ = Stored.read(study.results_file).results(study)
    return results.counts() | {"pending": pending}
