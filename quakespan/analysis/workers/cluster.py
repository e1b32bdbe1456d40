"""Runs jobs on the workers of a dask.distributed scheduler.

A job carries its model and its record, and only the client writes results, so no file system is
shared. Each worker thread has a sandbox, so a crash of OpenSees does not cost the worker.
"""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from quakespan.analysis.workers.jobs import Job, opensees_version
from quakespan.analysis.workers.local import Workers, longest_first
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.errors import InputError, QuakespanError
from quakespan.store.runs import Outcome, Run, Status

_CONNECT_SECONDS = 10
_FEWEST_IN_FLIGHT = 256
_thread = threading.local()


def _versions() -> str:
    return f"quakespan {version('quakespan')} and OpenSeesPy {opensees_version()}"


def run_on_worker(job: Job, client_versions: str) -> Run:
    if _versions() != client_versions:
        raise QuakespanError(
            f"a worker has {_versions()}, but the client has {client_versions}; install the same"
        )
    if not hasattr(_thread, "sandbox"):
        _thread.sandbox = Sandbox()
    return job.run_in(_thread.sandbox)


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs dask.distributed; install it with pip install ".[cluster]"'
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no scheduler answers at {address} ({error}); give an address such as tcp://host:8786"
        ) from None

    waiting: deque[Job] = deque()
    flying: dict[Any, Job] = {}
    finishing, versions = dask.as_completed(loop=client.loop), _versions()
    most = max(_FEWEST_IN_FLIGHT, 4 * sum(client.nthreads().values()))

    def submit(jobs: Iterable[Job]) -> None:
        waiting.extend(longest_first(jobs))
        while waiting and len(flying) < most:
            future = client.submit(run_on_worker, waiting[0], versions, pure=False)
            flying[future] = waiting.popleft()
            finishing.add(future)

    def take() -> Run:
        future = next(finishing)
        run = _result(future, flying.pop(future), dask)
        future.release()
        submit([])
        return run

    with client:
        yield Workers(submit, take)


def _result(future: Any, job: Job, dask: Any) -> Run:
    try:
        return future.result()
    except dask.KilledWorker:
        cause = "every worker that took this run was lost"
        return Run(job.label, Outcome(Status.CRASHED, cause=cause))
    except QuakespanError:
        raise
    except Exception as error:  # whatever became of the cluster, it says nothing of this run
        raise QuakespanError(
            f"the cluster failed ({type(error).__name__}: {error}); the runs so far are stored, so "
            "mend it and run again"
        ) from None
