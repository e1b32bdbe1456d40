import json
import socket
import subprocess
import sys
import time

import pytest
from pandas.testing import assert_frame_equal

import quakespan as qs

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
KEYS = {"analysis.levels": [n / 10 for n in range(1, 16)]}


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own in a folder with no study in it."""
    home, processes = tmp_path / "cluster", []
    home.mkdir()

    def launch(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *arguments]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    try:
        launch("scheduler", "--port", "0", "--scheduler-file", "address.json")
        for _ in range(2):
            launch("worker", "--scheduler-file", "address.json", "--nthreads", "1", "--no-nanny")
        from distributed import Client

        with Client(scheduler_file=home / "address.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads((home / "address.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, tmp_path, write_study):
    address, workers = cluster

    def kill_one(progress):
        if progress.done == 15:
            workers[0].kill()
            time.sleep(0.1)

    study = qs.load_study(write_study(tmp_path / "far"), KEYS)
    far = qs.simulate(study, scheduler=address, progress=kill_one).table()
    near = qs.simulate(qs.load_study(write_study(tmp_path / "near"), KEYS)).table()
    times = ["seconds", "opensees_seconds"]
    assert workers[0].poll() is not None and len(far) == 60
    assert_frame_equal(far.drop(columns=times), near.drop(columns=times), check_exact=True)


def test_an_address_with_no_scheduler_is_refused(command, study_file, monkeypatch):
    monkeypatch.setattr("quakespan.analysis.workers.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        status, _, err = command("run", study_file, "--scheduler", address)
    assert status == 2 and "no scheduler answers" in err
