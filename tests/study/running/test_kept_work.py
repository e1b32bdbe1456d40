"""What an earlier command found is used again, and only while all that decides it stands."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import quakespan as qs
from quakespan import keeping
from quakespan.postproc.demand.completion import Curves
from quakespan.study import preparing
from quakespan.study import study as study_module
from quakespan.study.running.simulation import Stored, status

AUTOMATIC = {"analysis.levels": "auto", "analysis.max_runs": 20}


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("QUAKESPAN_CACHE", str(folder := tmp_path_factory.mktemp("kept")))
    return folder


def age(folder):
    """Files that are brand new are not relied on. All get one time, as some copies give them."""
    for file in folder.rglob("*"):
        os.utime(file, (1e9, 1e9))


def refuse(*_, **__):
    raise AssertionError("this was to be kept")


def motions(file, overrides=None):
    return [record.fingerprint for record in qs.load_study(file, overrides).records]


def test_status_reads_no_record_a_second_time(study_file, monkeypatch):
    age(study_file.parent)
    first = status(qs.load_study(study_file))
    monkeypatch.setattr(preparing.Preparation, "_read", refuse)
    assert status(qs.load_study(study_file)) == first
    assert first["pending"] == 12


@pytest.mark.parametrize(
    "records", [{"files": ["motions/*.AT2"]}, {"files": ["motions"]}, {"table": "suite.csv"}]
)
def test_a_changed_record_is_noticed_though_its_size_and_time_stay(
    study_file, records, shaking, write_at2
):
    folder, keys = study_file.parent, {"records": records}
    (folder / "suite.csv").write_text("file\nmotions/motion-0.AT2\nmotions/motion-1.AT2\n")
    age(folder)
    before = motions(study_file, keys)
    time.sleep(0.05)  # a tick of the file system's clock
    write_at2(folder / "motions" / "motion-1.AT2", shaking(9))
    age(folder / "motions")
    assert [x == y for x, y in zip(before, motions(study_file, keys), strict=True)][:2] == [1, 0]


def test_other_files_and_keys_are_noticed(study_file, shaking, write_at2):
    age(study_file.parent)
    before = motions(study_file)
    assert motions(study_file, {"records.exclude": ["motion-0*"]}) == before[1:]
    os.utime(write_at2(study_file.parent / "motions" / "motion-7.AT2", shaking(7)), (1e9, 1e9))
    assert len(motions(study_file)) == 5
    (study_file.parent / "motions" / "motion-7.AT2").unlink()
    assert motions(study_file) == before


def test_a_changed_target_file_is_noticed(study_file):
    target = study_file.with_name("target.csv")
    keys = {"records.target": {"kind": "table", "file": target.name}}
    age(study_file.parent)
    found = []
    for sa in (0.5, 0.7):
        target.write_text(f"Period (s),Sa (g)\n0.01,{sa}\n5,{sa}\n")
        found.append(qs.load_study(study_file, keys).suite.aims[0].target.sa[0])
    assert found == [0.5, 0.7]


def test_a_period_is_kept_for_its_own_model_alone(study_file, monkeypatch):
    first = qs.load_study(study_file).first_period
    assert qs.load_study(study_file, {"bridge.deck.area": 8.0}).first_period > 1.1 * first
    monkeypatch.setattr(study_module, "call_once", refuse)
    assert qs.load_study(study_file).first_period == first


def test_a_finished_automatic_study_is_not_fitted_again(study_file, own_cache, monkeypatch):
    def standing(more=None):
        study = qs.load_study(study_file, AUTOMATIC | (more or {}))
        _, pending, rounds = Stored.read(study.results_file).results(study)
        return pending, rounds.placement("")

    qs.simulate(qs.load_study(study_file, AUTOMATIC), jobs=1)
    found, other = standing(), {"damage[0].states[0].capacity": "20 mm"}
    with monkeypatch.context() as patch:
        patch.setattr(Curves, "completed", refuse)
        assert standing() == found
        with pytest.raises(AssertionError, match="to be kept"):
            standing(other)
    shutil.rmtree(own_cache)
    assert standing() == found


def test_any_damage_to_what_is_kept_only_costs_time(own_cache):
    assert keeping.kept("numbers", 1, lambda: 0.25) == 0.25
    (file,) = (own_cache / "numbers").iterdir()
    whole = file.read_bytes()
    for place in range(len(whole)):
        for spoilt in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :],
        ):
            file.write_bytes(spoilt)
            assert keeping.kept("numbers", 1, lambda: 0.25) == 0.25


def test_other_code_keeps_its_own(monkeypatch):
    assert keeping.kept("numbers", {"a", "b"}, lambda: 1) == 1
    assert keeping.kept("numbers", {"b", "a"}, refuse) == 1
    monkeypatch.setattr(keeping, "_code", lambda: "another release")
    assert keeping.kept("numbers", {"a", "b"}, lambda: 2) == 2


def test_status_needs_neither_the_plotting_nor_the_units_library(study_file, tmp_path_factory):
    # A copy, since a change to the checkout meanwhile would rightly void what is kept.
    root = tmp_path_factory.mktemp("code")
    shutil.copytree(Path(qs.__file__).parent, root / "quakespan")
    code = (
        "import sys, quakespan as qs; from quakespan.study.running.simulation import status;"
        f"status(qs.load_study({str(study_file)!r}));"
        "print(sorted({'matplotlib', 'pint'} & set(sys.modules)))"
    )
    for loaded in ("['pint']", "[]"):
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=root, capture_output=True, text=True
        )
        assert done.stdout.strip() == loaded, done.stderr
