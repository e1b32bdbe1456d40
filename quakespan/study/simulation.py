"""Makes the runs that a study lacks, and tells how far it has come."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from quakespan.analysis.jobs import opensees_version
from quakespan.analysis.sandbox import call_once
from quakespan.analysis.workers import cores, run_jobs
from quakespan.errors import InputError
from quakespan.store.archive import Archive, load_results, locked
from quakespan.store.results import Results
from quakespan.store.runs import UNFINISHED, Run
from quakespan.study.study import Study


@dataclass(frozen=True)
class Progress:
    """How many of the missing runs are done, and their share of the work."""

    done: int
    total: int
    share: float


def simulate(
    study: Study,
    *,
    jobs: int | None = None,
    retry: bool = False,
    progress: Callable[[Progress], None] = lambda _: None,
) -> Results:
    """Make the missing runs on `jobs` cores (by default, all); with `retry`, the unfinished too."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs = {jobs}: must be 1 or more")
    opensees = opensees_version()
    planned = study.jobs(opensees)
    with locked(study.results_folder):
        archive = Archive(study.results_file, study.header(opensees))
        missing = [
            job
            for job in planned
            if not (stored := archive.recall(job.label)) or (retry and stored.status in UNFINISHED)
        ]
        if missing:
            call_once("gravity.stand", study.model)  # a fault here would spoil every run alike
            efforts = {job.label.run: job.effort for job in missing}
            total, spent = sum(efforts.values()), 0.0
            progress(Progress(0, len(missing), 0.0))
            with closing(run_jobs(missing, jobs or cores())) as runs:
                for done, run in enumerate(runs, 1):
                    archive.add(run)
                    spent += efforts[run.label.run]
                    progress(Progress(done, len(missing), spent / total))
        archive.save()
    return archive.results


def stored_runs(study: Study) -> tuple[Results, int]:
    """The stored runs that belong to the study as it now reads, and how many more it asks for."""
    tables = []
    if study.results_file.exists():
        stored = load_results(study.results_file)
        tables = [*stored.earlier, stored]
    opensees = tables[-1].header.opensees_version if tables else opensees_version()
    known = {name: run.outcome for table in tables for name, run in table.runs.items()}
    labels = sorted((job.label for job in study.jobs(opensees)), key=lambda label: label.order)
    runs = {label.run: Run(label, known[label.run]) for label in labels if label.run in known}
    return Results(study.header(opensees), runs), len(labels) - len(runs)


def status(study: Study) -> dict[str, int]:
    """The study's runs by state, and those still `pending`. It works while a run is going."""
    results, pending = stored_runs(study)
    return results.counts() | {"pending": pending}
