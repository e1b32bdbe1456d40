import json
import pickle
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import quakespan as qs
from quakespan.store.archive import Archive, locked
from quakespan.store.runs import EdpColumn, Header, Label, Outcome, Run, Status

HEADER = Header(
    study={"name": "Brücke"},
    im="Sa(0.71)",
    measures={"Sa(0.71)": "g", "PGV": "m/s"},
    edps={"key_max": EdpColumn("m", "key", True, 0.1), "key_1": EdpColumn("m", "key", False, 0.1)},
    quakespan_version="0.1.0",
    opensees_version="3.8.0",
)


def run(number, status=Status.COMPLETED):
    label = Label(
        f"run{number}",
        f"Düzce {number}",
        "RSN1",
        number,
        2.5,
        {"Sa(0.71)": 1.0, "PGV": 0.4},
        magnitude=7.0,
        distance=12.0,
    )
    return Run(label, Outcome(status, {"key_max": 0.01 * number, "key_1": 0.01}, steps=7))


@pytest.fixture
def path(tmp_path):
    archive = Archive(tmp_path / "results.h5", HEADER)
    archive.add(run(2, Status.COLLAPSED))
    archive.add(run(1))
    archive.save()
    return tmp_path / "results.h5"


def test_everything_comes_back(path):
    results = qs.load_results(path)
    assert results.header == HEADER
    assert list(results.runs.values()) == [run(1), run(2, Status.COLLAPSED)]
    assert results.table().attrs["units"]["key_max"] == "m"


def test_bare_h5py_reads_the_documented_layout(path):
    with h5py.File(path) as file:
        assert (file.attrs["format_version"], file.attrs["opensees_version"]) == (1, "3.8.0")
        assert json.loads(file["study"][()]) == {"name": "Brücke"}
        assert list(file["runs/status"].asstr()) == ["completed", "collapsed"]
        assert list(file["runs/edps/key_max"]) == [0.01, 0.02]
        assert file["runs/measures/PGV"].attrs["unit"] == "m/s"


def test_a_crashed_run_has_no_demands(path):
    archive = Archive(path, HEADER)
    archive.add(Run(run(3).label, Outcome(Status.CRASHED)))
    archive.save()
    assert np.isnan(qs.load_results(path).table()["key_max"]).all()


def test_runs_survive_a_writer_that_is_cut_off_in_mid_line(path):
    for number in (3, 4):
        archive = Archive(path, HEADER)
        for known in range(1, number):
            assert archive.recall(run(known).label)
        archive.add(run(number))
        with path.with_name("results.h5.journal").open("ab") as journal:
            journal.write(b'\n{"label": {"run": "ru')
    assert list(qs.load_results(path).runs) == ["run1", "run2", "run3", "run4"]


def test_runs_no_longer_asked_for_are_kept_apart_and_can_come_back(path):
    archive = Archive(path, HEADER)
    archive.recall(run(1).label)
    archive.save()
    results = qs.load_results(path)
    assert (list(results.runs), [list(x.runs) for x in results.earlier]) == (["run1"], [["run2"]])
    assert Archive(path, HEADER).recall(run(2).label).status == "collapsed"


def test_a_damaged_or_newer_file_is_refused_and_left_alone(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(qs.InputError, match="upgrade"):
        Archive(path, HEADER)
    path.write_bytes(b"not HDF5")
    with pytest.raises(qs.InputError, match="cannot be read"):
        Archive(path, HEADER)
    assert path.read_bytes() == b"not HDF5"


def test_a_second_writer_is_refused(tmp_path):
    with (
        locked(tmp_path),
        pytest.raises(qs.QuakespanError, match="another quakespan"),
        locked(tmp_path),
    ):
        pass


def test_a_version_1_file_still_opens_whole():
    results = qs.load_results(Path(__file__).with_name("version-1.h5"))
    assert results.header == replace(HEADER, properties={"concrete": "kPa"})
    assert list(results.runs) == ["run1"] and list(results.earlier[0].runs) == ["run2"]
    (current,) = results.runs.values()
    assert current.label == replace(run(1).label, sample=3, properties={"concrete": 3e4})
    assert current.outcome == run(1).outcome
    assert results.earlier[0].runs["run2"] == run(2, Status.COLLAPSED)


def _linked(file):
    file["runs/edps/other"] = h5py.ExternalLink("elsewhere.h5", "/")


def _stored_outside(file):
    file.create_dataset("runs/edps/other", (2,), "f8", external=[("elsewhere.bin", 0, 16)])


def _filtered(file):
    file.create_dataset("runs/edps/other", (2,), "f8", compression=32015, allow_unknown_filter=True)


def _vast(file):
    file.create_dataset("runs/edps/other", (10**12,), "f8", chunks=(10,))


def _looped(file):
    file["runs/edps/other"] = file["runs"]


def _pickled(file):
    del file["study"]
    file["study"] = np.void(pickle.dumps({"name": "Brücke"}))


@pytest.mark.parametrize("spoil", [_linked, _stored_outside, _filtered, _vast, _looped, _pickled])
def test_a_file_is_read_as_plain_data_or_not_at_all(path, spoil):
    with h5py.File(path, "r+") as file:
        spoil(file)
    with pytest.raises(qs.InputError, match="cannot be read as results"):
        qs.load_results(path)


def test_a_file_that_was_repacked_opens(path):
    with h5py.File(path, "r+") as file:
        values = file["runs/scale"][()]
        del file["runs/scale"]
        file.create_dataset("runs/scale", data=values, compression="gzip", shuffle=True)
    assert list(qs.load_results(path).table()["scale"]) == [2.5, 2.5]


def test_a_journal_of_something_else_is_refused_by_line(path):
    path.with_name("results.h5.journal").write_text('\n{"label": 3}')
    with pytest.raises(qs.InputError, match="journal: line 2"):
        qs.load_results(path)


def test_text_that_hdf5_cannot_hold_does_not_stop_the_saving(path):
    archive = Archive(path, HEADER)
    archive.add(Run(replace(run(3).label, case="D\udcfczce\0"), run(3).outcome))
    archive.save()
    assert list(qs.load_results(path).table()["case"]) == ["D\ufffdzce\ufffd"]
