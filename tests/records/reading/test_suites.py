"""Folders, archives and suite tables, and the keys and the command that reach them."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.records.formats.peer import as_text
from quakespan.records.measures import parse_measure
from quakespan.records.preparation.matching import fit
from quakespan.records.reading.paths import read_suite_table
from quakespan.records.spectra import rotd50
from quakespan.records.suite import Suite
from quakespan.report.figures import records as record_figures
from quakespan.schema import KeyFault, validate
from quakespan.study.aims import Aims
from quakespan.study.keys.intensity import levels_in_unit
from quakespan.study.keys.records.suite import RecordKeys
from quakespan.study.preparing import Preparation

SEARCH = """
 -- Summary of Metadata of Selected Records --
Result ID, Record Sequence Number, Scale Factor, Station Name, Magnitude, Rjb (km), Rrup (km), \
Vs30 (m/sec), Horizontal-1 Acc. Filename, Horizontal-2 Acc. Filename, Vertical Acc. Filename
1, 1, 1.5, "A, B", 6.5, 10.0, 12.0, 800, RSN1_A000.AT2, RSN1_A090.AT2 , RSN1_A-UP.AT2
2, 2, 2.0, "C", 7.0, 20.0, 22.0, 300, RSN2_C000.AT2, RSN2_C090.AT2 ,  -----

 These records are a test
Period (sec),pSa (g)
0.01,0.5
"""
DESIGN = {"kind": "aashto", "pga": 0.4, "sds": 1.0, "sd1": 0.6}
SA = parse_measure("Sa(0.5)")


@pytest.fixture
def folder(tmp_path, shaking):
    """A download from PEER, unpacked."""
    (place := tmp_path / "peer").mkdir()
    for seed, name in enumerate(("1_A000", "1_A090", "1_A-UP", "2_C000", "2_C090")):
        way = {"vertical": True} if "UP" in name else {"azimuth": int(name[-3:])}
        text = as_text(replace(shaking(seed, 8.0), **way))
        (place / f"RSN{name}.AT2").write_text(text)
        (place / f"RSN{name}.VT2").write_text(text.replace("ACCELERATION", "VELOCITY"))
    (place / "_SearchResults.csv").write_text(SEARCH)
    (place / "_readme.txt").write_text("Thank you.")
    return place


@pytest.fixture
def load(folder):
    def loading(**keys):
        keys = {"files": ["peer"]} | keys
        return Preparation(
            Aims(validate(RecordKeys, keys, "study.toml"), folder.parent, lambda: 0.5)
        ).suite()

    return loading


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return data.getvalue()


def test_peers_zip_reads_as_its_folder_and_its_table(folder, tmp_path):
    files = {f"in/{x.name}": x.read_bytes() for x in folder.iterdir()} | {"__MACOSX/._a": "\0"}
    (tmp_path / "peer.zip").write_bytes(zipped({"inner.zip": zipped(files)}))
    ways = (
        qs.read_records([folder]),
        qs.read_records([tmp_path / "peer.zip"]),
        read_suite_table(folder / "_SearchResults.csv"),
        read_suite_table(folder / "_SearchResults.csv", [tmp_path / "peer.zip"]),
    )
    for records in ways:
        facts = [(x.recording, x.site, x.magnitude, x.distance, x.scale) for x in records]
        expected = [("RSN1", "rock", 6.5, 12, 1.5)] * 2 + [("RSN2", "soil", 7, 22, 2)] * 2
        assert facts[-4:] == expected
    assert [len(records) for records in ways] == [5, 5, 4, 4]


def test_a_bad_file_in_a_folder_or_archive_is_never_passed_over(folder, tmp_path):
    cases = {
        "damaged zip": zipped({"a.AT2": "x" * 999})[:-30],
        "a.AT2: is larger than": zipped({"a.AT2": "0" * 50_000_001}),
        "a.AT2: is in no known": zipped({"a.AT2": "Please log in"}),
        "holds no record": zipped({"notes.txt": "None here"}),
    }
    for words, data in cases.items():
        (tmp_path / "bad.zip").write_bytes(data)
        with pytest.raises(qs.InputError, match=words):
            qs.read_records([tmp_path / "bad.zip"])


def test_the_real_search_results_are_a_suite_table(real_motions):
    table, place = real_motions / "spectra/peer_p695/_SearchResults.csv", real_motions / "suite"
    records = read_suite_table(table, [place])
    assert len(read_suite_table(table, [place], exclude=["rsn953*"])) == 40
    assert (len(records), records[0].magnitude, records[0].distance) == (42, 6.61, 22.77)


def test_a_suite_table(folder, load):
    np.savetxt(folder / "bare.txt", np.sin(np.arange(500) / 3) * 98.0665)
    (folder / "suite.csv").write_text(
        "My suite\nFile;Pair;Hazard level;Rock or soil;Mw;Distance (m);Scale;Units;dt;Remark\n"
        "rsn1_a000.at2;a;2% in 50;Rock;6,5;1500;1,5\n"
        "bare.txt;a;2 % in 50;Rock;6,5;1500;1,5;gal;0,02;old\n"
        "rsn1_a000.at2;;10% in 50\n"
    )
    levels = {"2% in 50": 1.7, "10% in 50": 1.0}
    suite = load(files=[], table="peer/suite.csv", hazard_levels=levels)
    _, bare, again = suite.records
    assert (bare.recording, bare.level, bare.site, bare.distance) == ("a", 1.7, "rock", 1.5)
    assert (bare.dt, bare.pga, again.level, again.scale) == (0.02, approx(0.1, 1e-3), 1.0, 1.0)
    assert "columns Remark are not read" in suite.cautions()[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,scale\nx,1", 'no column headed "file"'),
        ("file,scale\nRSN2_C0000.AT2,1", 'line 2: .*did you mean "RSN2_C000.AT2"'),
        ("file,scale\nRSN1_A000.AT2,-1", "line 2: scale .*not within"),
        ("file,scale\nRSN1_A000.AT2,1,5", "line 2: has more cells"),
        ("file,level\nRSN1_A000.AT2,MCE", "hazard_levels"),
        ("file,scale\nRSN1_A000.VT2,1", "line 2: .*holds velocity"),
        ("file,scale\nRSN1_A000.AT2,1\nRSN1_A000.AT2,2", "count twice"),
    ],
)
def test_a_faulty_table_is_refused_by_line(folder, load, text, words):
    (folder / "suite.csv").write_text(text)
    with pytest.raises(KeyFault, match=words):
        load(files=[], table="peer/suite.csv")


def test_verticals_are_left_out_or_warned_of(load):
    assert "left out: RSN1_A-UP" in load().cautions()[0] and len(load().records) == 4
    for suite in (load(keep_vertical=True), load(files=["peer/*UP.AT2"])):
        assert "used as horizontal shaking: RSN1_A-UP" in suite.cautions()[-1]


def test_one_factor_serves_a_recording(load):
    suite = load(scale_by="recording")
    one, other = suite.records[:2]
    scale = suite.scale_to(one, SA, 0.8)
    assert scale == suite.scale_to(other, SA, 0.8) != load().scale_to(one, SA, 0.8)
    assert scale * np.sqrt(SA.of(one) * SA.of(other)) == approx(0.8)
    assert suite.intensity(one, parse_measure("RotD50(0.5)")) == rotd50(one, other, 0.5)[0]


def test_a_run_past_the_scale_limit_is_left_out_and_told_of(load):
    suite = load(max_scale=3)
    record, pga = suite.records[0], parse_measure("PGA")
    assert suite.scale_to(record, pga, 0.9) == approx(3) and len(suite.cautions()) == 1
    assert suite.scale_to(record, pga, 1.0) is None
    assert (
        "over 3 are left out" in suite.cautions()[-1] and "1 at PGA = 1 g" in suite.cautions()[-1]
    )


def test_a_peak_that_is_drift_is_told_of(shaking):
    suite = Suite([qs.Record("tilted", 0.01, shaking(1).acceleration + 0.1)])
    assert suite.cautions() == []
    suite.intensity(suite.records[0], parse_measure("PGD"))
    assert "PGD may be drift" in suite.cautions()[0]


def test_measures_that_are_not_proportional_to_scale(load):
    suite, arias = load(), parse_measure("Arias")
    record = suite.records[0]
    assert suite.scale_to(record, arias, 4 * arias.of(record)) == approx(2)
    with pytest.raises(qs.InputError, match="scaling does not change D5-95"):
        suite.scale_to(record, parse_measure("D5-95"), 10)
    assert levels_in_unit({"im": "Sd(1)", "levels": ["50 mm"]})["levels"] == [0.05]
    assert levels_in_unit({"im": "CAV", "levels": [30]})["levels"] == [30]


def test_rotation_runs_the_longitudinal_component(load):
    east = load().records[1]
    suite = load(process={"azimuth": 90})
    assert [x.name for x in suite.records] == ["RSN1_longitudinal", "RSN2_longitudinal"]
    assert suite.records[0].acceleration == approx(east.acceleration, abs=1e-8)
    rotd = parse_measure("RotD50(0.5)")
    assert suite.intensity(suite.records[0], rotd) == approx(rotd.of(*load().records[:2]), 1e-6)


def test_each_level_gets_records_matched_to_its_own_target(load):
    targets = [DESIGN | {"level": 0.4}, DESIGN | {"level": 0.8, "pga": 0.8, "sds": 2, "sd1": 1.2}]
    keys = {"suite": "p695-far-field", "files": [], "exclude": ["RSN1[0-9][0-9][0-9]_*"]}
    suite = load(**keys, targets=targets, select={"count": 1}, match={})
    assert [x.level for x in suite.records] == [0.4, 0.8]
    for record, aim in zip(suite.records, suite.aims, strict=True):
        assert aim.periods == (0.1, 0.75) and fit(record, aim.target, aim.periods).accepted
    figure = record_figures.spectra(suite, SA, 0.8)
    assert [sum(x.get_label() == "target" for x in axes.lines) for axes in figure.axes] == [1] * 3


def test_synthetic_records_join_the_others_and_stay_labelled(load, tmp_path):
    keys = {"count": 2, "seed": 5, "magnitude": [6, 7], "distance": 30}
    suite, longer = load(synthetic=keys), load(synthetic=keys | {"count": 3})
    assert [x.synthetic for x in suite.records] == [False] * 4 + [True] * 2
    assert [x.fingerprint for x in suite.records] == [x.fingerprint for x in longer.records[:6]]
    assert 6 < suite.records[-1].magnitude < 7 and "Synthetic" in suite.cautions()[-1]
    (tmp_path / "saved.AT2").write_text(as_text(replace(suite.records[-1], recording="x")))
    assert qs.read_records([tmp_path / "saved.AT2"])[0].synthetic


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"units": "m/s"}, "not a unit of acceleration"),
        ({"match": {}}, "need a target"),
        ({"targets": [DESIGN, DESIGN]}, "different level"),
        ({"target": DESIGN, "select": {"count": 9}}, "pool of 4"),
        ({"target": DESIGN, "match": {"periods": [1]}}, "two ends"),
        ({"target": DESIGN | {"sds": 9}, "match": {}, "max_scale": 2}, "past max_scale"),
        ({"target": {"kind": "table"}}, "either file"),
        ({"exclude": ["RSN9*"]}, "matches no record"),
        ({"max_scale": 1.7}, "under the table's scale"),
        ({"process": {"highpass": 9, "lowpass": "2 Hz"}}, "below lowpass"),
        ({"process": {"azimuth": 0}, "exclude": ["*A090"]}, "two horizontal"),
        ({"synthetic": {"count": 1, "seed": 1, "magnitude": 11, "distance": 9}}, "4 to 8.5"),
    ],
)
def test_faulty_keys_are_refused(load, keys, words):
    with pytest.raises((KeyFault, qs.InputError), match=words):
        load(**keys)


def test_the_command_describes_plots_and_saves(command, folder, tmp_path):
    out = tmp_path / "out"
    status, found, err = command(
        "records", folder, "--json", "--measure", "PGV", "--plot", out, "--save", out
    )
    assert status == 0 and len(found) == 5 and "vertical" in err and found[0]["measures"]["PGV"] > 0
    assert (out / "spectra.png").exists() and (out / "traces-1.png").exists()
    assert [x.pga for x in qs.read_records([out])] == approx([x["pga_g"] for x in found])
    assert "rock" in command("records", folder / "_SearchResults.csv")[1]


def test_the_command_shows_a_studys_records_as_prepared(command, study_file):
    _, found, _ = command("records", study_file, "--json", "--set", "records.process.resample=0.02")
    assert {x["dt"] for x in found} == {0.02}
    motions = study_file.parent / "motions"
    status, _, err = command("records", study_file, "--save", motions)
    assert status == 2 and "would replace" in err
