"""Runs that have finished since results.h5 was last written, a line of JSON each.

An HDF5 file does not survive being cut off in mid-write; a file that only grows does.
"""

import json
import os
from dataclasses import asdict
from pathlib import Path

from quakespan.errors import InputError
from quakespan.store.runs import Label, Outcome, Run, Status


def beside(results: Path) -> Path:
    return results.with_name(results.name + ".journal")


def append(path: Path, run: Run) -> None:
    """Returns once the run is on the disk."""
    with path.open("ab") as file:
        # The newline comes first, to part this entry from one that was cut off.
        file.write(b"\n" + json.dumps(asdict(run)).encode())
        file.flush()
        os.fsync(file.fileno())


def read(path: Path) -> list[Run]:
    try:
        lines = path.read_bytes().split(b"\n")
    except FileNotFoundError:
        return []
    runs = []
    for number, line in enumerate(lines, 1):
        try:
            entry = json.loads(line)
        except ValueError:
            continue  # cut off before it was acknowledged: that run is simply still to do
        try:
            outcome = entry["outcome"] | {"status": Status(entry["outcome"]["status"])}
            runs.append(Run(Label(**entry["label"]), Outcome(**outcome)))
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"{path}: line {number}: is not a run that this quakespan wrote; upgrade it, or "
                "delete the line"
            ) from None
    return runs
