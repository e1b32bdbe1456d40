"""Runs jobs on this machine's cores.

A pool of processes would lose a whole batch when one of them exits, as OpenSees does on bad input.
So the pool is of threads, and each thread waits on a sandbox of its own.
"""

import queue
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.pool import ThreadPool
from typing import NamedTuple

import joblib

from quakespan.analysis.workers.jobs import Job
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.store.runs import Run

_PATIENCE = 0.5  # s; on Windows, Ctrl-C does not end a wait that has no limit


class Workers(NamedTuple):
    submit: Callable[[Iterable[Job]], None]
    """Queues some jobs behind those that are waiting."""
    take: Callable[[], Run]
    """The next run to end."""


def cores() -> int:
    return joblib.cpu_count()


def longest_first(jobs: Iterable[Job]) -> list[Job]:
    """So that no worker is left with a long run at the end."""
    return sorted(jobs, key=lambda job: -job.effort)


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    """Leaving the context ends the workers at once."""
    idle: queue.LifoQueue[Sandbox] = queue.LifoQueue()
    ended: queue.Queue[Run | BaseException] = queue.Queue()

    def run(job: Job) -> Run:
        sandbox = idle.get()
        try:
            return job.run_in(sandbox)
        finally:
            idle.put(sandbox)

    def submit(jobs: Iterable[Job]) -> None:
        for job in longest_first(jobs):
            pool.apply_async(run, [job], callback=ended.put, error_callback=ended.put)

    def take() -> Run:
        while True:
            with suppress(queue.Empty):
                if isinstance(found := ended.get(timeout=_PATIENCE), BaseException):
                    raise found
                return found

    with ExitStack() as stack:
        for _ in range(count):
            idle.put(stack.enter_context(Sandbox()))
        pool = stack.enter_context(ThreadPool(count))
        yield Workers(submit, take)
