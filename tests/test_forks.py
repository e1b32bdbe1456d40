"""Work that is shared among forks gives what it would give in turn."""

import os
import signal
import sys
import time
from functools import partial

import numpy as np
import pytest

from quakespan import forks
from quakespan.forks import Task, in_parallel, meanwhile
from quakespan.postproc.assessment.intervals import bootstrap

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def cores(unrendered, monkeypatch):
    monkeypatch.setattr(forks, "spare_cores", lambda: 2)


def wait_for(file):
    deadline = time.monotonic() + 60
    while not file.exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_results_come_in_order_even_past_what_is_queued():
    assert in_parallel(partial(pow, x, 2) for x in range(700)) == [x * x for x in range(700)]


def test_a_fork_works_while_the_block_runs(tmp_path):
    task = Task(lambda: (tmp_path / "begun").touch() or os.getpid())
    with meanwhile([task]):
        wait_for(tmp_path / "begun")
    assert task.result() != os.getpid()


@pytest.mark.parametrize("fate", ["is killed", "raises", "gives what cannot be sent"])
def test_what_a_fork_fails_at_is_done_again(tmp_path, fate):
    parent = os.getpid()

    def work():
        if os.getpid() == parent:
            return "done"
        (tmp_path / "begun").touch()
        if fate == "is killed":
            os.kill(os.getpid(), signal.SIGKILL)
        return 1 / 0 if fate == "raises" else lambda: None

    with meanwhile([task := Task(work)]):
        wait_for(tmp_path / "begun")
    assert task.result() == "done"


def test_an_error_in_the_block_leaves_no_fork_behind(tmp_path):
    def work():
        (tmp_path / "draft").write_text(str(os.getpid()))
        (tmp_path / "draft").rename(tmp_path / "fork")
        time.sleep(100)

    with pytest.raises(KeyError), meanwhile([Task(work)]):
        wait_for(tmp_path / "fork")
        raise KeyError
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "fork").read_text()), 0)


def test_intervals_do_not_depend_on_the_number_of_cores(monkeypatch):
    values = np.random.default_rng(0).lognormal(size=(12, 3))

    def statistics(resample):
        return {"mean": np.average(values, axis=0, weights=resample and resample[0])}

    shared = bootstrap(statistics, [np.arange(12)], 203, 0.9, 1)["mean"]
    monkeypatch.setattr(forks, "spare_cores", lambda: 0)
    alone = bootstrap(statistics, [np.arange(12)], 203, 0.9, 1)["mean"]
    assert alone.draws.shape == (203, 3) and np.array_equal(shared.draws, alone.draws)
