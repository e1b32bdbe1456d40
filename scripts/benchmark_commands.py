"""Times the commands that should be quick, on a copy of a study whose runs are made.

    quakespan init humboldt-bay example && quakespan run example
    python scripts/benchmark_commands.py example

Each figure is the least of some repeats, which take turns. Processor time includes the children's.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

LIBRARIES = "numpy, scipy.signal, scipy.stats, pandas, h5py, pydantic, matplotlib.figure, typer"
Seconds = tuple[float, float]
"""Of the processor, and of the clock."""


def timed(work: Callable[[], object]) -> Seconds:
    used, start = sum(os.times()[:4]), time.perf_counter()
    work()
    return sum(os.times()[:4]) - used, time.perf_counter() - start


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def after_the_last_run(folder: Path) -> dict[str, Seconds]:
    """As in `run`: libraries, records and pushovers are at hand, and nothing of these runs."""
    import scipy.stats  # noqa: F401  (the first rounds import it)

    from quakespan.study.assessing import one_case, stored_runs
    from quakespan.study.assessing.behaviour import finding_behaviour
    from quakespan.study.study import load_study

    study, write, writing = load_study(folder), one_case.write_outputs, []
    _ = study.records
    with finding_behaviour(study.cases):
        shutil.rmtree(Path(os.environ["QUAKESPAN_CACHE"]) / "rounds", ignore_errors=True)

    def timed_write(*arguments: object) -> None:
        writing.append(timed(partial(write, *arguments)))

    with patch.object(one_case, "write_outputs", timed_write):
        whole = timed(lambda: stored_runs.assess_all(study))
    used, waited = map(sum, zip(*writing, strict=True))
    return {"last run to report": whole, "  of which the outputs": (used, waited)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of a study.toml whose runs are made")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.inside:
        print(json.dumps(after_the_last_run(options.folder)))
        return
    with tempfile.TemporaryDirectory() as scratch:
        study = shutil.copytree(options.folder, Path(scratch) / "study")
        os.environ |= {"OPENBLAS_NUM_THREADS": "1", "QUAKESPAN_CACHE": str(Path(scratch) / "cache")}
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
        commands = {"libraries": partial(python, "-c", f"import {LIBRARIES}")}
        commands |= {x: partial(python, "-m", "quakespan", x, study) for x in ("status", "modal")}
        found = {"status, nothing kept": [timed(commands["status"])]}
        commands["modal"]()
        for _ in range(options.repeats):
            turn = {name: timed(command) for name, command in commands.items()}
            for name, seconds in (turn | json.loads(python(__file__, study, "--inside"))).items():
                found.setdefault(name, []).append(seconds)
    least = {name: [*map(min, zip(*each, strict=True))] for name, each in found.items()}
    print(f"{'':24}{'Processor [s]':>14}{'Clock [s]':>11}{'Over the libraries':>20}")
    for name, (used, waited) in least.items():
        print(f"{name:24}{used:14.2f}{waited:11.2f}{used / least['libraries'][0]:20.2f}")


if __name__ == "__main__":
    main()
