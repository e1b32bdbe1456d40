"""Throughput of quakespan beside a conventional script, on the same cores, records and bridge.

Run it on an idle machine. The row for opstool needs the `benchmark` extra.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import conventional
import joblib
import numpy as np
import pandas as pd

import quakespan as qs

LEVELS = [0.461, 0.978, 1.747]


def write_records(folder: Path, count: int) -> None:
    records = qs.load_suite("p695-far-field")
    for index in np.linspace(0, len(records) - 1, count).round().astype(int):
        record = records[index]
        header = f"UNITS OF G\nNPTS= {record.npts}, DT= {record.dt} SEC"
        np.savetxt(folder / f"{record.name}.AT2", record.acceleration, header=header, comments="")


def with_quakespan(
    folder: Path, name: str, jobs: int
) -> tuple[float, pd.DataFrame, list[qs.Record]]:
    path = qs.init("humboldt-bay", folder / name)
    started = time.perf_counter()
    study = qs.load_study(path, {"records.files": ["../*.AT2"], "analysis.levels": LEVELS})
    table = qs.simulate(study, jobs=jobs).table()
    return time.perf_counter() - started, table, study.records


def with_script(
    table: pd.DataFrame, records: list[qs.Record], stepper: object, jobs: int
) -> tuple[float, pd.DataFrame]:
    by_name = {record.name: record for record in records}
    longest_first = table.sort_values("record", key=lambda x: -x.map(lambda n: by_name[n].duration))
    started = time.perf_counter()
    outcomes = joblib.Parallel(jobs)(
        joblib.delayed(conventional.run)(
            by_name[run.record].acceleration.tolist(), by_name[run.record].dt, run.scale, stepper
        )
        for run in longest_first.itertuples()
    )
    found = pd.DataFrame(outcomes, columns=["status", "pier_drift_max"], index=longest_first["im"])
    return time.perf_counter() - started, found.reset_index()


def show(name: str, seconds: float, table: pd.DataFrame, baseline: float) -> None:
    drift = 1000 * table["pier_drift_max"][table["im"] == table["im"].min()].median()
    states = dict(Counter(table["status"]))
    print(
        f"{name:26}{seconds:8.1f} s{baseline / seconds:7.1f} x{drift:8.1f} mm  {states}", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=16)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_records(folder, options.records)
        qs.load_study(qs.init("humboldt-bay", folder / "imports"))  # no side is timed importing
        ours, table, records = with_quakespan(folder, "many", options.jobs)
        baseline, theirs = with_script(table, records, conventional.stepwise, options.jobs)
        print(f"{len(table)} runs: time, throughput, median drift of the lowest stripe, states")
        show("conventional script", baseline, theirs, baseline)
        show("quakespan", ours, table, baseline)
        if find_spec("opstool"):
            smart = with_script(table, records, conventional.by_opstool, options.jobs)
            show("with SmartAnalyze", *smart, baseline)
        write_records(folder, 44)
        times = {}
        for jobs in (1, options.jobs):
            times[jobs], table, _ = with_quakespan(folder, f"whole-{jobs}", jobs)
            outside = 1 - table["opensees_seconds"].sum() / (jobs * times[jobs])
            print(
                f"{len(table)} runs on {jobs}: {times[jobs]:.1f} s, {outside:.1%} outside OpenSees"
            )
    print(f"{options.jobs} workers give {times[1] / times[options.jobs]:.2f} times one")
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "quakespan", "--help"], capture_output=True, check=True)
    print(f"--help: {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
