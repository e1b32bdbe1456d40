import subprocess
import sys

import pytest

import quakespan as qs
from quakespan.analysis.settings import Solver
from quakespan.analysis.workers.jobs import Job
from quakespan.analysis.workers.local import local_workers
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.store.runs import Label


def job(name, model, record, **solver):
    return Job(Label(name, record.name, "", 1.0, 1.0), model, record, Solver(**solver))


def test_a_run_that_exits_or_hangs_costs_that_run_alone(oscillator, shaking):
    exits = oscillator(1.0)
    backward = (1.0, 0.02, 1.0, 0.01, 1.0, 0.03, -1.0, -0.01, -1.0, -0.02, -1.0, -0.03)
    exits.material("Hysteretic", *backward, 1.0, 1.0, 0.0, 0.0)
    jobs = [
        job("exits", exits, shaking(0)),
        job(
            "hangs",
            oscillator(1.0),
            shaking(0),
            step=1e-5,
            free_vibration=600,
            adaptive=False,
            timeout=0.5,
        ),
        *(job(f"fine {seed}", oscillator(1.0), shaking(seed)) for seed in range(3)),
    ]
    with local_workers(2) as workers:
        workers.submit(jobs)
        outcomes = {run.label.run: run.outcome for run in (workers.take() for _ in jobs)}
    assert [outcomes[each.label.run].status for each in jobs] == [
        "crashed",
        "timed_out",
        *["completed"] * 3,
    ]
    assert "backbone" in outcomes["exits"].messages


def test_an_unconverged_run_keeps_the_solvers_last_words(humboldt, shaking):
    with Sandbox() as sandbox:
        outcome = job("x", humboldt().model, shaking(0), tolerance=1e-30).run_in(sandbox).outcome
    assert outcome.status == "unconverged"
    assert "failed to converge" in outcome.messages


def test_a_bridge_too_heavy_to_stand_is_refused_before_any_run(study_file):
    study = qs.load_study(
        study_file, {"bridge.deck.added_weight": 1e6, "bridge.sections.round.steel.hardening": 0}
    )
    with pytest.raises(qs.AnalysisError, match="own weight"):
        qs.simulate(study)
    assert not study.results_file.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_users_forked_process_can_run_opensees_too(study_file):
    script = (
        "import multiprocessing, sys, quakespan as qs\n"
        "def period(_): return qs.modal(qs.load_study(sys.argv[1]), 1)[0].period\n"
        "here = period(0)\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "    assert pool.map_async(period, [0]).get(90) == [here]\n"
    )
    subprocess.run([sys.executable, "-P", "-c", script, study_file], check=True)
