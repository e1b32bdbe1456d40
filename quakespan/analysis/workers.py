"""Runs jobs on this machine's cores.

joblib's own processes abort a whole batch when one of them exits, as OpenSees does on bad input.
So joblib runs threads, and each thread waits on a sandbox of its own.
"""

import queue
import warnings
from collections.abc import Generator, Sequence
from contextlib import ExitStack

import joblib

from quakespan.analysis.jobs import Job
from quakespan.analysis.sandbox import Sandbox
from quakespan.store.runs import Run


def cores() -> int:
    return joblib.cpu_count()


def run_jobs(jobs: Sequence[Job], workers: int) -> Generator[Run, None, None]:
    """Each run as it ends. Closing the generator ends the workers at once."""
    idle: queue.SimpleQueue[Sandbox] = queue.SimpleQueue()

    def run(job: Job) -> Run:
        sandbox = idle.get()
        try:
            return job.run_in(sandbox)
        finally:
            idle.put(sandbox)

    count = max(1, min(workers, len(jobs)))
    with ExitStack() as stack:
        for _ in range(count):
            idle.put(stack.enter_context(Sandbox()))
        parallel = joblib.Parallel(count, backend="threading", return_as="generator_unordered")
        longest_first = sorted(jobs, key=lambda job: -job.effort)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*tasks.*", UserWarning)  # on being closed early
            yield from parallel(joblib.delayed(run)(job) for job in longest_first)
