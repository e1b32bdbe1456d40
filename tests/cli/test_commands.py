import subprocess
import sys

import pytest
from pytest import approx


@pytest.mark.slow
def test_run_prints_the_answer_and_nothing_of_the_solvers(study_file):
    done = subprocess.run(
        [sys.executable, "-P", "-m", "quakespan", "run", study_file], capture_output=True, text=True
    )
    assert done.returncode == 0
    for words in ("column yield", "Return period", "Expected annual loss", "report.html"):
        assert words in done.stdout
    assert all("runs" in x or x.startswith("Caution: ") for x in done.stderr.splitlines())
    assert "12/12 runs, 0:00:00 left" in done.stderr


def test_assess_follows_a_new_cost_without_new_runs(command, study_file):
    _, first, _ = command("run", study_file, "--json", "--jobs", 2)
    stored = (study_file.parent / "results/results.h5").read_bytes()
    status, second, _ = command(
        "assess", study_file, "--json", "--set", "damage[0].states[0].cost=1e5"
    )
    repairs = [each["loss"]["by_mechanism"]["column"] for each in (first, second)]
    assert status == 0 and repairs[1] == approx(2 * repairs[0])
    assert (study_file.parent / "results/results.h5").read_bytes() == stored
    counts = command("status", study_file, "--json")[1]
    assert counts["completed"] + counts["collapsed"] == 12 and counts["pending"] == 0


def test_a_study_without_a_hazard_still_gives_demands(command, study_file):
    settings = ["hazard.kind=none", "analysis.im=Sa(T1)", "analysis.levels=[0.5]"]
    status, summary, _ = command("run", study_file, "--json", *(f"--set={x}" for x in settings))
    period = command("modal", study_file, "--json")[1][0]["period_s"]
    assert (status, summary["expected_annual_loss"]) == (0, None)
    assert summary["im"] == f"Sa({period:.4g})"


@pytest.mark.slow
def test_runs_that_time_out_fail_the_command_and_can_be_retried(command, study_file):
    slow = ["--set=analysis.levels=[0.2]", "--set=solver.step=1e-4", "--json"]
    status, summary, err = command("run", study_file, *slow, "--set=solver.timeout=0.001")
    assert (status, summary["runs"]["timed_out"]) == (1, 4) and "--retry" in err
    status, summary, _ = command("run", study_file, *slow, "--retry")
    assert (status, summary["runs"]["completed"]) == (0, 4)


def test_init_never_overwrites_an_edited_file(command, tmp_path):
    assert "humboldt-bay" in command("init", "--list")[1]
    assert command("init", "humboldt-bay", tmp_path)[0] == 0
    (tmp_path / "bridge.toml").write_text("mine")
    assert command("init", "humboldt-bay", tmp_path)[0] == 2
    assert (tmp_path / "bridge.toml").read_text() == "mine"


def test_pushover_lists_events_and_writes_its_curve(command, study_file):
    status, push, _ = command("pushover", study_file, "--pattern", "1,2,1", "--json")
    assert status == 0 and push["events"][0]["event"] in ("makes contact", "yields")
    assert (study_file.parent / "results/pushover.csv").exists()
    assert "pier 1 yields" in command("pushover", study_file, "--pier=1", "--cycles=2in,4in")[1]


def test_records_gives_the_fixed_keys(command, study_file):
    status, rows, _ = command(
        "records", study_file.parent / "motions/*.AT2", "--periods=0.01,1", "--json"
    )
    assert (status, len(rows)) == (0, 4)
    assert {"name": "motion-0", "npts": 400, "dt": 0.01, "pga_g": 0.3}.items() <= rows[0].items()
    assert rows[0]["sa_g"][0] == approx(0.3, rel=0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["init", "humbolt-bay"], 'did you mean "humboldt-bay"'),
        (["run", "absent.toml"], "no such file"),
        (["run", "study.toml", "--set", "levels"], "key=value"),
        (["run", "study.toml", "--jobs", "0"], "1 or more"),
        (["assess", "study.toml"], "quakespan run"),
        (["records", "bridge.toml"], "bridge.toml"),
        (["records", "motions/motion-0.AT2", "--periods", "0"], "periods"),
        (["validate", "H99"], "not a benchmark"),
    ],
)
def test_bad_input_exits_with_2(command, study_file, monkeypatch, words, message):
    monkeypatch.chdir(study_file.parent)
    status, out, err = command(*words)
    assert (status, out) == (2, "") and message in err


def test_help_imports_nothing_slow():
    script = "import sys, quakespan.cli.main; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-P", "-c", script], text=True).strip() == "set()"
    )
