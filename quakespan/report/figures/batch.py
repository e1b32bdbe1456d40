"""Saves many figures at once, on several cores where a process can be forked."""

import base64
import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from matplotlib.figure import Figure

from quakespan.report.figures.canvas import save_figure

Drawings = Mapping[Path, Callable[[], Figure]]
_MOST_PROCESSES, _MOST_SECONDS, _MOST_QUEUED = 4, 120, 256


def save_figures(drawings: Drawings) -> dict[str, str]:
    """As `save_figure` does each. Returns the page's data by the files' stems."""
    done = _in_parallel(drawings) if sys.platform == "linux" else set()
    return {
        path.stem: base64.b64encode(path.read_bytes()).decode()
        if path in done
        else save_figure(draw, path)
        for path, draw in drawings.items()
    }


def _in_parallel(drawings: Drawings) -> set[Path]:
    """Those that were saved. The caller draws the rest itself, and so meets any error of theirs.

    A fork needs no imports and no copy of the results, which would cost more than it saves.
    """
    assert sys.platform == "linux"
    paths, children = list(drawings)[:_MOST_QUEUED], []
    count = min(len(os.sched_getaffinity(0)), len(paths), _MOST_PROCESSES)
    if count < 2:
        return set()
    (queue, filling), (finished, telling) = os.pipe(), os.pipe()
    os.write(filling, bytes(range(len(paths))))
    os.close(filling)
    try:
        with suppress(OSError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
            for _ in range(count):
                if child := os.fork():
                    children.append(child)
                    continue
                try:
                    gc.disable()  # it would copy all of the parent's memory, to free little
                    signal.signal(signal.SIGALRM, signal.SIG_DFL)
                    while number := os.read(queue, 1):
                        signal.alarm(_MOST_SECONDS)  # another thread may have held a lock
                        save_figure(drawings[paths[number[0]]], paths[number[0]])
                        os.write(telling, number)
                finally:
                    os._exit(0)
        os.close(telling)
        return {paths[x[0]] for x in iter(lambda: os.read(finished, 1), b"")}
    finally:
        for child in children:
            with suppress(OSError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        os.close(queue)
        os.close(finished)
