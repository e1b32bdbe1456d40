"""Measures automatic levels beside even grids of stripes.

    python scripts/benchmark_levels.py synthetic [STUDIES]
    python scripts/benchmark_levels.py example FOLDER

Each is judged by its worst error against many stripes of the same records. The second keeps its
runs in FOLDER; they take half an hour, and want an idle machine.
"""

import shutil
import sys
import time
from dataclasses import replace
from pathlib import Path

import conventional
import numpy as np
from benchmark_speed import with_script
from synthetic_bridges import ROUGH_EDPS, on_levels, placed, rough_bridge, rough_question

import quakespan as qs
from quakespan.postproc.assessment.assess import assess_table

RECORDS, TIMED = 44, 24
MANY = np.geomspace(0.03, 2.2, 17).round(4)


def results(found) -> np.ndarray:
    return np.array([*(state.rate.value for state in found.states), found.expected_annual_loss])


def synthetic(studies: str = "30") -> None:
    errors = {}
    for seed in range(int(studies)):
        bridge, ask = rough_bridge(RECORDS, seed), rough_question(seed)

        def even(count: int, low: float = 0.06, high: float = 2.5, bridge=bridge, ask=ask):
            table = on_levels(bridge, RECORDS, np.geomspace(low, high, count))
            return results(assess_table(table, ROUGH_EDPS, ask))

        exact = even(120, 0.02, 6.0)
        for each in (3, 5):
            table = placed(bridge, RECORDS, ROUGH_EDPS, ask, each * RECORDS)
            found = results(assess_table(table, ROUGH_EDPS, replace(ask, method="auto")))
            errors.setdefault(f"automatic, {each * RECORDS} runs", []).append(found / exact - 1)
        for each in (3, 5, 8, 12, 17):
            errors.setdefault(f"even, {each * RECORDS} runs", []).append(even(each) / exact - 1)
    print("The worst error of six rates and the loss (median, 90th percentile); each one's bias")
    for name, each in errors.items():
        median, high = np.quantile(np.abs(each).max(axis=1), [0.5, 0.9])
        print(f"{name:22}{median:7.1%}{high:7.1%}  ", *(f"{x:+7.1%}" for x in np.mean(each, 0)))


def example(folder: str) -> None:
    study = qs.load_study(
        qs.init("humboldt-bay", Path(folder) / "many"), {"analysis.levels": MANY.tolist()}
    )
    table, ask = qs.simulate(study).table(), replace(study.question, resamples=0, years=0)
    exact = results(assess_table(table, study.edps, ask))
    sample = table.iloc[np.random.default_rng(0).choice(len(table), TIMED, replace=False)]
    a_run = with_script(sample, study.records, conventional.stepwise, 2)[0] / TIMED
    grids = {}
    for step in (8, 4, 2, 1):  # each spans what the many do
        found = assess_table(table[table["im"].isin(MANY[::step])], study.edps, ask)
        grids[RECORDS * MANY[::step].size] = np.abs(results(found) / exact - 1).max()
    print(f"The conventional script takes {a_run:.1f} s a run, on two cores.")
    print("Even grids:", ", ".join(f"{runs} runs, {error:.1%}" for runs, error in grids.items()))
    for most in (220, 132):
        shutil.rmtree(home := Path(folder) / str(most), ignore_errors=True)
        path, started = qs.init("humboldt-bay", home), time.perf_counter()
        study = qs.load_study(path, {"analysis.max_runs": most})
        runs, found = len(qs.simulate(study).runs), qs.assess(study)
        seconds, errors = time.perf_counter() - started, results(found) / exact - 1
        equal = min(count for count, error in grids.items() if error <= np.abs(errors).max())
        outside = max(x.rate.below_levels + x.rate.above_levels for x in found.states)
        print(
            f"{runs} automatic runs: {seconds:.0f} s; worst rate {np.abs(errors[:-1]).max():.1%}, "
            f"loss {errors[-1]:+.1%}, at most {outside:.1%} outside; {equal * a_run / seconds:.0f} "
            f"times as fast as the script's {equal} runs"
        )


if __name__ == "__main__":
    tasks = {"synthetic": synthetic, "example": example}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](*sys.argv[2:])
