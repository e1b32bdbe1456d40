"""The Taleh-Zang railway bridge (Nateghi and Shahsavar)."""

import math
from collections.abc import Iterator

import numpy as np

from quakespan.examples import example_study
from quakespan.study.assessing.stored_runs import assess
from quakespan.study.running.statics import pushover
from quakespan.study.study import load_study
from quakespan.validation.rows import Benchmarks, Row, compared, within
from quakespan.validation.workspace import Workspace

_LEVELS = {  # those in PGV are assumed, as they were only in a figure
    "PGA": [tenths / 10 for tenths in range(1, 13)],
    "PGV": [0.3, 0.45, 0.6, 0.8, 1.0, 1.25, 1.5],
}


def _falling(_: Workspace) -> Iterator[Row]:
    push = pushover(load_study(example_study("taleh-zang")), target=1.5, step=0.02)
    falls = [x.displacement for x in push.events if x.event == "drops its span"] or [math.nan]
    yield within(
        "T1", "Displacement at which the girder falls", 0.97, falls[0], "m", 0.05, "calibrated"
    )


def _dispersions(workspace: Workspace) -> Iterator[Row]:
    for measure, file, published in (("PGA", "study.toml", 0.646), ("PGV", "pgv.toml", 0.37)):
        study = workspace.simulated("taleh-zang", {"analysis.levels": _LEVELS[measure]}, file)
        states = assess(study).states[:-1]
        found = [x.fragility.dispersion for x in states if x.fragility and not x.no_fragility]
        quantity = f"Mean dispersion in {measure}, of {len(found)} fitted curves"
        yield compared("T2", quantity, published, float(np.mean(found)) if found else math.nan, "")


BENCHMARKS: Benchmarks = {"T1": _falling, "T2": _dispersions}
SLOW = ("T2",)
