import errno
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import h5py
import numpy as np
import psutil
import pytest
from pandas.testing import assert_frame_equal

import quakespan as qs

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
MANY = {"analysis.levels": [round(0.1 + 0.002 * n, 3) for n in range(150)]}


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def start(study_file, tmp_path):
    """Starts `quakespan run`, and returns once it has taken its lock."""
    (tmp_path / "scratch").mkdir()
    started = []

    def launch(keys=MANY):
        lock = tmp_path / "results/.lock"
        lock.unlink(missing_ok=True)
        settings = [f"--set={key}={value}" for key, value in keys.items()]
        started.append(
            subprocess.Popen(
                [sys.executable, "-P", "-m", "quakespan", "run", study_file, "-j2", *settings],
                env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
                # A shell's background job ignores Ctrl-C, and its children would inherit that.
                preexec_fn=None if sys.platform == "win32" else heed_ctrl_c,
            )
        )
        wait_for(lambda: lock.exists() or started[-1].poll() is not None)
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()
        process.stderr.close()


def workers(folder):
    return [
        x
        for x in psutil.process_iter(["cwd"])
        if (x.info["cwd"] or "").startswith(str(folder / "scratch"))
    ]


def stored(study):
    """A repeated run would show another time."""
    runs = qs.load_results(study.results_file).runs if study.results_file.exists() else {}
    return {name: run.outcome.seconds for name, run in runs.items()}


@pytest.mark.slow
def test_twenty_kills_lose_nothing_repeat_nothing_and_leave_no_worker(
    start, study_file, tmp_path, write_study
):
    study, random, known = qs.load_study(study_file, MANY), np.random.default_rng(0), {}
    for kill in range(20):
        process = start()
        if kill % 2:  # half are sure to fall among the runs; the rest, wherever the clock says
            wait_for(lambda before=known: len(stored(study)) > len(before))
        time.sleep(random.uniform(0, 0.3 if kill % 2 else 1.5))
        assert process.poll() is None
        known |= stored(study)
        process.kill()
        process.wait()
        wait_for(lambda: not workers(tmp_path), seconds=20)
        assert known.items() <= stored(study).items()
        known = stored(study)
        if known:
            h5py.File(study.results_file).close()
    begun = {"records.include": sorted(set(qs.load_results(study.results_file).table()["record"]))}
    table = qs.simulate(study.changed(begun)).table()
    assert len(table) == 150 * len(begun["records.include"])
    assert known.items() <= stored(study).items()
    assert set(table["status"]) <= {"completed", "collapsed"}
    sample = begun | {"analysis.levels": MANY["analysis.levels"][::15]}
    fresh = qs.simulate(qs.load_study(write_study(tmp_path / "fresh"), sample)).table()
    times = ["seconds", "opensees_seconds"]
    resumed = table[table["run"].isin(fresh["run"])].reset_index(drop=True)
    assert_frame_equal(resumed.drop(columns=times), fresh.drop(columns=times), check_exact=True)


@posix
def test_a_second_run_is_refused_status_works_and_ctrl_c_is_clean(
    start, command, study_file, tmp_path
):
    study, process = qs.load_study(study_file, MANY), start()
    wait_for(lambda: stored(study))
    status, _, err = command("run", study_file)
    assert status == 1 and "another quakespan" in err
    assert 0 < qs.status(study)["completed"] < 600
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate()[1] and process.returncode == 130
    assert not workers(tmp_path) and not list((tmp_path / "scratch").iterdir())
    with h5py.File(study.results_file) as file:
        assert list(file["runs/status"].asstr()) == ["completed"] * len(stored(study))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, solver.timeout ends such a worker")
def test_a_worker_that_hangs_in_c_ends_with_its_parent(study_file, tmp_path):
    (tmp_path / "scratch").mkdir()
    hang = "import pathlib; pathlib.Path('hung').touch()\n"  # in the scratch copy of its folder
    study_file.with_name("hang.py").write_text(hang + "while True: sum(range(10**12))")
    script = "import sys, quakespan as qs; qs.load_study(sys.argv[1], {'model.file': 'hang.py'})"
    environment = os.environ | {"TMPDIR": str(tmp_path / "scratch")}
    parent = subprocess.Popen([sys.executable, "-P", "-c", script, study_file], env=environment)
    wait_for(lambda: any("hung" in files for _, _, files in os.walk(tmp_path / "scratch")))
    children = psutil.Process(parent.pid).children()
    parent.kill()
    parent.wait()
    assert children
    wait_for(lambda: not any(x.is_running() and x.status() != "zombie" for x in children), 20)


@posix
def test_a_segfault_in_mid_run_costs_one_run_which_can_be_retried(study_file):
    study = qs.load_study(study_file, {"solver.step": 2e-4, "analysis.levels": [0.2]})

    def strike():
        def struck():
            # A worker is frozen while it is looked at, so that its run cannot end meanwhile.
            for child in psutil.Process().children():
                with suppress(psutil.NoSuchProcess):
                    child.suspend()
                    wait_for(lambda child=child: child.status() in ("stopped", "zombie"))
                    if busy := "history" in str(child.open_files()):
                        child.send_signal(signal.SIGSEGV)
                    child.resume()
                    if busy:
                        return True
            return False

        wait_for(struck)

    def once_started(progress):
        if progress.done == 0:
            threading.Thread(target=strike).start()

    counts = qs.simulate(study, jobs=1, progress=once_started).counts()
    assert (counts["crashed"], counts["completed"]) == (1, 3)
    before = stored(study)
    assert qs.simulate(study, retry=True).counts()["completed"] == 4
    assert len(before.items() & stored(study).items()) == 3


def test_a_full_disk_stops_the_study_and_loses_nothing(study_file, monkeypatch):
    study = qs.load_study(study_file)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def fill(progress):
        if progress.done == 5:
            monkeypatch.setattr(os, "fsync", full)

    with pytest.raises(qs.QuakespanError, match="No space left"):
        qs.simulate(study, progress=fill)
    monkeypatch.undo()
    before = stored(study)
    assert len(before) >= 5 and len(qs.simulate(study).runs) == 12
    assert before.items() <= stored(study).items()
