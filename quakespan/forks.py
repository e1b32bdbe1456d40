"""Shares work among the cores, in forks of this process.

A fork needs no imports and no copy of the work's inputs, which would cost a pool more than it
saves. Only Linux forks safely; elsewhere each task is done when its result is asked for.
"""

import gc
import os
import pickle
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, Generic, TypeVar

T = TypeVar("T")
_MOST_FORKS, _MOST_SECONDS, _MOST_QUEUED = 7, 120, 256


class Task(Generic[T]):
    """Work that changes nothing but its result, so that it can be done anywhere, or twice."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._results: list[T] = []

    def result(self) -> T:
        """What no fork has done, or has failed at, is done now, and so raises its own error."""
        if not self._results:
            self._results = [self._work()]
        return self._results[0]


def spare_cores() -> int:
    return len(os.sched_getaffinity(0)) - 1 if sys.platform == "linux" else 0


@contextmanager
def meanwhile(tasks: Iterable[Task[Any]]) -> Iterator[None]:
    """Forks take the tasks in turn while the block runs. After it, this process joins them."""
    waiting = [task for task in tasks if not task._results][:_MOST_QUEUED]
    if (count := min(spare_cores(), len(waiting), _MOST_FORKS)) < 1:
        yield
        return
    queue, filling = os.pipe()
    os.write(filling, bytes(range(len(waiting))))
    os.close(filling)
    forks: dict[int, IO[bytes]] = {}
    with ExitStack() as stack:
        stack.callback(os.close, queue)
        stack.callback(_end, forks)
        with suppress(OSError):
            for _ in range(count):
                empty = stack.enter_context(tempfile.TemporaryFile())
                forks[_fork(waiting, queue, empty)] = empty
        yield
        for _ in _work_through(waiting, queue):
            pass
        for fork, file in list(forks.items()):
            with suppress(ChildProcessError):
                os.waitpid(fork, 0)
            del forks[fork]
            file.seek(0)
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    number, result = pickle.load(file)
                    waiting[number]._results = [result]


def _work_through(tasks: Sequence[Task[Any]], queue: int) -> Iterator[tuple[int, Any]]:
    while number := os.read(queue, 1):
        with suppress(Exception):
            yield number[0], tasks[number[0]].result()


def _fork(tasks: Sequence[Task[Any]], queue: int, file: IO[bytes]) -> int:
    assert sys.platform == "linux"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        if fork := os.fork():
            return fork
    try:
        gc.disable()  # it would copy all of the parent's memory, to free little
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_MOST_SECONDS)  # another thread may have held a lock
        for each in _work_through(tasks, queue):
            file.write(pickle.dumps(each))
            file.flush()
            signal.alarm(_MOST_SECONDS)
    finally:
        os._exit(0)


def _end(forks: Iterable[int]) -> None:
    assert sys.platform == "linux"
    for fork in forks:
        with suppress(OSError):
            os.kill(fork, signal.SIGKILL)
            os.waitpid(fork, 0)


def in_parallel(works: Iterable[Callable[[], T]]) -> list[T]:
    with meanwhile(tasks := [Task(each) for each in works]):
        pass
    return [task.result() for task in tasks]
