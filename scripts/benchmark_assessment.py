"""Measures the assessment on synthetic runs: its speed, and how often its intervals hold the truth.

    python scripts/benchmark_assessment.py speed [ROWS ...]
    python scripts/benchmark_assessment.py coverage [STUDIES [METHOD ...]]
    python scripts/benchmark_assessment.py few-levels [STUDIES]

Times are processor seconds, so that other work on the machine hardly changes them.
"""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import pandas as pd
from scipy.special import ndtr
from synthetic_bridges import (
    COLLAPSE,
    ROUGH_EDPS,
    SCATTER,
    on_levels,
    placed,
    rough_bridge,
    rough_question,
    smooth_bridge,
    table_of,
)

import quakespan as qs
from quakespan.examples import example_study
from quakespan.postproc.assessment.assess import assess_table
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.capacity.damage_states import Cost, DamageState, Mechanism
from quakespan.store.runs import EdpColumn
from quakespan.study.assessing.outside_demands import assess_demands

LEVELS = np.geomspace(0.2, 3.0, 8)


def runs(method: str, records: int, random: np.random.Generator) -> pd.DataFrame:
    record = np.repeat(np.arange(records), LEVELS.size)
    im = np.tile(LEVELS, records)
    if method == "cloud":
        im = np.exp(random.uniform(np.log(LEVELS[0]), np.log(LEVELS[-1]), im.size))
    elif method == "ida":
        im = im * np.exp(random.uniform(-0.2, 0.2, records))[record]
    return table_of(smooth_bridge(records, random), zip(record, im, strict=True))


def bridge_runs(study, method: str, rows: int) -> pd.DataFrame:
    """With all the EDPs of the example bridge."""
    random = np.random.default_rng(0)
    table = runs(method, rows // LEVELS.size, random)
    drift = table.pop("drift")
    for name, column in study.edps.items():
        size = 3000 if column.unit == "kN" else 0.4 if "key" in name else 1
        noise = np.exp(0.2 * random.standard_normal(len(table)))
        table[name] = np.minimum(size * drift * noise, column.ceiling)
    return table


def seconds(work, *arguments) -> float:
    start = process_time()
    work(*arguments)
    return process_time() - start


def speed(*sizes: str) -> None:
    study = qs.load_study(example_study("humboldt-bay"))
    ask = replace(study.question, years=0)
    for method in ("stripes", "cloud", "ida"):
        first = None
        for rows in map(int, sizes or (2000, 10_000, 100_000)):
            table = bridge_runs(study, method, rows)
            took = seconds(assess_table, table, study.edps, replace(ask, method=method))
            first = first or (rows, took)
            growth = f"{took / first[1]:.1f} times the time for {rows / first[0]:g} times the runs"
            print(f"{method:8}{rows:8,} runs: {took:5.1f} s, {growth}", flush=True)
    table, quick = bridge_runs(study, "stripes", 2000), replace(ask, resamples=0)
    without = seconds(assess_table, table, study.edps, quick)
    years = seconds(assess_table, table, study.edps, replace(quick, years=1_000_000))
    print(f"2,000 runs, no intervals: {without:.1f} s; a million years add {years - without:.1f} s")
    with TemporaryDirectory() as folder:
        path = qs.init("humboldt-bay", Path(folder) / "study")
        units = {name: f"{name} [{column.unit}]" for name, column in study.edps.items()}
        table.rename(columns=units).to_csv(path.parent / "runs.csv", index=False)
        took = seconds(assess_demands, path, path.parent / "runs.csv")
    print(f"2,000 runs from a CSV to the report, with the million years: {took:.1f} s")


def coverage(studies: str = "200", *methods: str) -> None:
    """Each study has 22 recordings of two records, as the example has."""
    capacity, hazard = qs.Lognormal(0.12, 0.25), qs.PowerLawHazard(1e-3, 2.0)
    piers = Mechanism("piers", "drift", ("drift",), (DamageState("heavy", capacity, Cost(1e5)),))
    ask = Question((piers,), hazard, Cost(1e6), years=0)
    edps, (im, rate) = {"drift": EdpColumn("m", "drift")}, hazard.bins()
    fallen = COLLAPSE.cdf(im)
    damaged = (1 - fallen) * ndtr(np.log(0.1 * im**1.2 / 0.12) / np.hypot(SCATTER, 0.25))
    truths = {
        "damage rate": (fallen + damaged) @ rate,
        "collapse rate": fallen @ rate,
        "collapse median": COLLAPSE.median,
        "collapse dispersion": COLLAPSE.dispersion,
        "loss": (1e6 * fallen + 1e5 * damaged) @ rate,
    }
    for method in methods or ("stripes", "cloud", "ida", "auto"):
        held = np.zeros(len(truths))
        for seed in range(int(studies)):
            random, asked = np.random.default_rng(seed), replace(ask, method=method, seed=seed)
            if method == "auto":
                table = placed(smooth_bridge(44, random), 44, edps, asked, 132)
            else:
                table = runs(method, 44, random)
            found = assess_table(table, edps, asked)
            damage, collapse = found.states
            intervals = (
                *(damage.rate.interval, collapse.rate.interval),
                *(collapse.median_interval, collapse.dispersion_interval, found.loss.interval),
            )
            pairs = zip(intervals, truths.values(), strict=True)
            held += [bool(ends) and ends[0] <= truth <= ends[1] for ends, truth in pairs]
        shares = (
            f"{name} {count / int(studies):.0%}" for name, count in zip(truths, held, strict=True)
        )
        print(f"{method}: {', '.join(shares)}", flush=True)


def few_levels(studies: str = "200") -> None:
    """Coverage on a bridge with a gap and a brittle key, where the levels' own error counts."""
    plans = {"3 levels from 0.45": [0.45, 1.0, 1.75], "3 levels from 0.1": [0.1, 0.45, 2.0]}
    held: dict[str, list[list[bool]]] = {}
    many = [
        on_levels(rough_bridge(3000, 10**6 + x), 3000, np.geomspace(0.03, 6, 50)) for x in (0, 1)
    ]
    truths = [assess_table(many[kind % 2], ROUGH_EDPS, rough_question(kind)) for kind in range(6)]
    for seed in range(int(studies)):
        bridge, ask = rough_bridge(44, seed), replace(rough_question(seed), resamples=200)
        tables = {name: (on_levels(bridge, 44, levels), ask) for name, levels in plans.items()}
        tables["auto"] = placed(bridge, 44, ROUGH_EDPS, ask, 132), replace(ask, method="auto")
        for name, (table, asked) in tables.items():
            found, truth = assess_table(table, ROUGH_EDPS, asked), truths[seed % 6]
            pairs = [
                (x.rate.interval, y.rate.value)
                for x, y in zip(found.states, truth.states, strict=True)
            ]
            pairs.append((found.loss.interval, truth.expected_annual_loss))
            held.setdefault(name, []).append([bool(x) and x[0] <= y <= x[1] for x, y in pairs])
    print("Five damage rates, the collapse rate, and the loss")
    for name, each in held.items():
        print(f"{name:20}", *(f"{share:5.0%}" for share in np.mean(each, axis=0)))


if __name__ == "__main__":
    tasks = {"speed": speed, "coverage": coverage, "few-levels": few_levels}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](*sys.argv[2:])
