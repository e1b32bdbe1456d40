"""Every reader of tables and TOML, on files that are saved in other ways or damaged at random."""

import random
import re

import numpy as np
import pytest

import quakespan as qs
from quakespan.postproc.reliability.scour_measurements import read_measurements
from quakespan.records.measures import parse_measure
from quakespan.records.preparation.target_tables import read_target
from quakespan.study.assessing.demand_tables import read_demands


def demands(table):
    return [(x.label.im, round(max(x.outcome.edps.values()), 9)) for x in table.runs.values()]


MOTION = np.round(0.2 * np.sin(np.arange(60) / 2.0) + 0.01, 4)
TABLES = {
    "record": (
        ["time (s),acc (g)", *(f"{0.01 * n:.2f},{x:.4f}" for n, x in enumerate(MOTION))],
        lambda path: [(x.dt, x.acceleration.round(9).tolist()) for x in qs.read_records(path)],
        [(0.01, MOTION.tolist())],
    ),
    "suite": (
        ["file,magnitude,distance,scale", "a_AT2,6.9,7.15,1.4", "b_AT2,7.25,12.5,0.75"],
        lambda path: [(x.magnitude, x.distance, x.scale) for x in qs.read_suite_table(path)],
        [(6.9, 7.15, 1.4), (7.25, 12.5, 0.75)],
    ),
    "hazard": (
        ["PGA [g],rate", "0.1,0.02", "0.4,0.0025", "1.25,0.0001"],
        lambda path: qs.read_hazard(path, "PGA").rate([0.1, 0.4, 1.25]).round(9).tolist(),
        [0.02, 0.0025, 0.0001],
    ),
    "demands": (
        ["record,PGA [g],status,drift_1 [mm]", "a,0.5,completed,41.25", "b,1.5,completed,120.5"],
        lambda path: demands(read_demands(path, parse_measure("PGA"), ["drift"])),
        [(0.5, 0.04125), (1.5, 0.1205)],
    ),
    "target": (
        ["Period (s),Sa (g)", "0.1,0.85", "0.5,1.25", "2.0,0.3"],
        lambda path: np.round(read_target(path).sa, 9).tolist(),
        [0.85, 1.25, 0.3],
    ),
    "scour": (
        [
            "flow_depth [m],velocity [m/s],pier_width [m],cap_width [m],cap_depth [m],"
            "grain_size [mm],scour [cm]",
            "3.5,1.25,1.5,3.25,-0.5,2.5,150.5",
        ],
        lambda path: read_measurements(path)[1].round(9).tolist(),
        [1.505],
    ),
}
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "cp1252")
JUNK = [*"\0\t\n\r ,;.-\"'#=[]{}()e%é\ufeff", "nan", "1e999", "-1", "0", "", "9" * 30, "\n\n", "\\"]


@pytest.fixture
def folder(tmp_path, write_at2, shaking):
    for seed, name in enumerate(("a_AT2", "b_AT2")):
        write_at2(tmp_path / name, shaking(seed, seconds=1))
    return tmp_path


def resaved(lines, chance):
    separator, decimal = chance.choice(
        [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]
    )
    quote, tail = chance.choice(["", '"']), chance.choice(["", separator])
    rows = [[re.sub(r"(?<=\d)\.", decimal, cell) for cell in line.split(",")] for line in lines]
    rows[0] = [chance.choice([str, str.upper, str.lower])(x[:3]) + x[3:] for x in rows[0]]
    text = [separator.join(quote + cell + quote for cell in row) + tail for row in rows]
    text = chance.choice([[], ["Bridge 12, east"], ["Results", ""]]) + text
    text += chance.choice([[], [""], [separator * (len(rows[0]) - 1), ""]])
    return chance.choice(["\n", "\r\n", "\r"]).join(text).encode(chance.choice(ENCODINGS))


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text))
        text = text[:start] + chance.choice(JUNK) + text[start + chance.choice([0, 1, 3, 40]) :]
        text = text or " "
    return text.encode(chance.choice(ENCODINGS), errors="replace")


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_gives_the_same_values_however_it_was_saved(kind, folder):
    (lines, read, expected), path = TABLES[kind], folder / "table.csv"
    for seed in range(80):
        path.write_bytes(resaved(lines, random.Random(seed)))
        assert read(path) == expected, seed


def refusals(path, text, read, count):
    for seed in range(count):
        path.write_bytes(damaged(text, random.Random(seed)))
        try:
            read(path)
        except qs.InputError as error:
            yield str(error)


@pytest.mark.parametrize("kind", TABLES)
def test_a_damaged_table_is_read_or_refused_by_name(kind, folder):
    lines, read, _ = TABLES[kind]
    found = list(refusals(folder / "table.csv", "\n".join(lines), read, 300))
    assert len(found) > 50 and [error for error in found if "table.csv" not in error] == []


def test_a_damaged_peer_record_is_read_or_refused_by_name(folder):
    text = (folder / "a_AT2").read_text()
    found = list(refusals(folder / "motion.AT2", text, qs.read_records, 300))
    assert len(found) > 50 and all("motion" in error for error in found)


@pytest.mark.parametrize("name", ["study.toml", "bridge.toml"])
def test_damaged_toml_is_read_or_refused_by_name(name, study_file):
    path = study_file.with_name(name)
    found = list(refusals(path, path.read_text(), lambda _: qs.load_study(study_file), 300))
    assert len(found) > 50 and all(str(path.parent) in error for error in found)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_toml_from_windows_builds_the_same_model(encoding, study_file):
    before = qs.load_study(study_file).model.fingerprint()
    for path in study_file.parent.glob("*.toml"):
        path.write_bytes(f"# Brücke\n{path.read_text()}".replace("\n", "\r\n").encode(encoding))
    assert qs.load_study(study_file).model.fingerprint() == before


def test_a_tilde_is_the_home_in_every_path(study_file, monkeypatch, command):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home := study_file.parent))
    (home / "suite.csv").write_text("file\n~/motions/motion-0.AT2")
    (home / "curve.csv").write_text("\n".join(TABLES["hazard"][0]))
    assert len(qs.read_records("~/motions")) == 4 and len(qs.read_suite_table("~/suite.csv")) == 1
    assert qs.read_hazard("~/curve.csv", "PGA").rate(0.1) == pytest.approx(0.02)
    assert qs.load_study("~", {"model.file": "~/bridge.toml"}).model.name == "Two spans"
    assert qs.init("custom-model", "~/own").parent == home / "own"
    assert command("records", "~/suite.csv", "--save=~/saved")[0] == 0
    assert command("schema", "~/schemas")[0] == 0
    assert [*(home / "saved").iterdir()] and [*(home / "schemas").iterdir()]
