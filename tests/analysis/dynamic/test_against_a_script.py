import runpy
from pathlib import Path

import pytest
from pytest import approx

from quakespan.analysis.settings import Solver


@pytest.mark.slow
def test_the_builder_agrees_with_an_independent_script(ops, humboldt, shaking):
    from quakespan.analysis.dynamic.time_history import outcome

    script = runpy.run_path(Path(__file__).parents[3] / "scripts/conventional.py")
    record = shaking(2, seconds=3)
    status, drift = script["run"](record.acceleration.tolist(), record.dt, 1.0)
    ours = outcome(humboldt().model, record, 1.0, Solver())
    assert drift > 0.03
    assert (ours.status, ours.edps["pier_drift_max"]) == (status, approx(drift, rel=0.03))
