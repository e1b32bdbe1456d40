import base64
import json
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.cli.own_model import print_proof
from quakespan.errors import InputError
from quakespan.study.running.verify import compare

STRONGER = {"analysis.levels": [0.3003]}


def test_replay_gives_the_histories_behind_the_stored_demands(command, study_file):
    study = qs.load_study(study_file)
    run = list(qs.simulate(study).runs.values())[5]
    before = study.results_file.read_bytes()
    status, found, _ = command("replay", study_file, run.label.run[:8], "--json")
    assert (status, found["matches_stored"]) == (0, True)
    histories = pd.read_csv(f"{found['folder']}/histories.csv")
    assert histories["pier 1 force [kN]"].abs().max() == approx(run.outcome.edps["pier_shear_1"])
    assert histories["ground [g]"].abs().max() == approx(run.label.im, rel=0.01)
    assert len(list(study.results_folder.glob("replay/*/*.png"))) == 2
    assert study.results_file.read_bytes() == before
    assert command("replay", study_file, "zz")[0] == 2


def test_check_counts_and_draws_without_storing_a_run(command, study_file):
    status, found, _ = command("check", study_file, "--json", "--set=analysis.method=ida")
    assert (status, found["runs"], found["pending"]) == (0, 48, 48) and found["seconds"] > 0
    assert [
        path.name for path in study_file.parent.glob("results/**/*.*") if path.stem != "bridge"
    ] == ["model.html"]
    assert (study_file.parent / "results/figures/bridge.png").exists()


def test_check_takes_a_bridge_by_itself_and_reads_no_record(command, study_file, monkeypatch):
    monkeypatch.setattr("quakespan.study.study.Study.suites", None)
    monkeypatch.setattr("quakespan.study.running.check.save_figure", lambda draw, path: None)
    status, out, _ = command("check", study_file.with_name("bridge.toml"))
    page = study_file.parent / "results-bridge" / "model.html"
    assert status == 0 and "the bridge is valid" in out and "runs" not in out and str(page) in out
    assert "Mode 1: " in page.read_text("utf-8")


def test_check_says_how_many_peaks_it_leaves_out(capsys):
    proof = SimpleNamespace(
        **{"units": "kN-m", "mass": 1.0, "weight": 9.8, "shaking": [1], "modes": []},
        **{"record": "a", "scale": 1.0, "plain_way": "", "endings": ("", ""), "seconds": (1, 1)},
        peaks=[(f"drift_{n}", "m", 1.0, 1.0) for n in range(23)],
    )
    print_proof(proof)
    assert "There are 3 more peaks" in capsys.readouterr().out


def test_the_animation_moves_and_is_damaged_as_the_histories_say(study_file, monkeypatch):
    monkeypatch.setattr("quakespan.study.running.single_runs.save_figure", lambda draw, path: None)
    study = qs.load_study(study_file, {"output.units": "US", "damage[0].states[0].bias": 1.27})
    found = qs.replay(study, "motion-1", level=0.7)
    assert (found.label.im, found.stored, found.other_levels) == (0.7, None, (0.2, 0.8, 2.0))
    page = found.animation.read_text("utf-8")
    data = json.loads(re.search('class="scene">(.*?)</script>', page)[1])
    time, drift = (found.histories[x] for x in ("time [s]", "pier_drift_1 [m]"))
    interval, (row,) = data["run"]["interval"], data["run"]["damage"]
    passes = time[(drift.abs() >= 0.0508).idxmax()]
    assert row["states"][0]["median"] == "2 in" and row["components"][0]["part"] == "pier 1"
    assert 0 <= row["components"][0]["from"][0] * interval - passes + 1e-9 < interval < passes
    poses = np.frombuffer(base64.b64decode(data["poses"]), "<i2").reshape(
        -1, len(data["origins"]), 6
    )
    top = next(x for x in data["parts"] if x["name"] == "cap 1")["corners"][0]
    sway = poses[:, data["owners"][top], 0] * data["sizes"][0]
    expected = np.interp(np.arange(len(sway)) * interval, time, drift)
    assert sway == approx(expected, abs=0.01 * drift.abs().max())
    written = pd.read_csv(found.folder / "histories.csv")
    assert written["pier_drift_1 [in]"].to_numpy() == approx(drift.to_numpy() / 0.0254, abs=1e-6)


def test_a_run_is_named_by_its_record_and_level(command, study_file, monkeypatch):
    monkeypatch.setattr("quakespan.study.running.single_runs.call_once", lambda *_: 0.5)
    study = qs.load_study(study_file)
    (script, _) = qs.export(study, "openseespy", run="N-2", level=0.8)
    assert qs.export(study, "openseespy", run=script.stem[4:12])[0] == script
    assert qs.export(study, "openseespy", run="motion-2", level=2)[0] != script
    words = ("export", study_file, "openseespy", "--run=motion-2", "--level=0.8001", "--json")
    assert command(*words)[1]["files"][0] == str(script)
    for run, keys, message in (
        ("motion-2", {}, "is run at PGA = 0.2, 0.8, 2; choose a level"),
        ("motion", {"level": 0.8}, "several records' names; choose from motion-0, "),
        ("motoin-2", {"level": 0.8}, 'did you mean "motion-2"'),
        ("motion-2", {"level": -1}, "must be a positive PGA"),
        ("motion-2", {"level": 0.8, "case": "a"}, "there is no sweep"),
        ("motion-2", {"level": 0.8, "sample": 2}, "not run with sample 2"),
    ):
        with pytest.raises(InputError, match=message):
            qs.replay(study, run, **keys)
    with pytest.raises(InputError, match=r"past records\.max_scale"):
        qs.replay(study.changed({"records.max_scale": 8}), "motion-2", level=5)


def test_a_record_with_several_runs_at_a_level_asks_which(study_file, monkeypatch):
    monkeypatch.setattr("quakespan.study.running.single_runs.call_once", lambda *_: 0.5)
    sweep = [{"keys": ["bridge.deck.area"], "values": [4.0, 5.0]}]
    study = qs.load_study(study_file, {"sweep": sweep})
    for level in (0.8, 0.5):
        with pytest.raises(InputError, match="choose one with --case, from"):
            qs.replay(study, "motion-2", level=level)
    scripts = {
        qs.export(study, "openseespy", run="motion-2", level=0.8, case=each.case)[0]
        for each in study.cases
    }
    assert len(scripts) == 2


@pytest.mark.slow
def test_verify_reports_what_a_finer_study_really_gives(tmp_path, write_study):
    keys = {"solver.step": 0.02, "analysis.levels": [0.1, 0.3]}
    study = qs.load_study(write_study(tmp_path / "coarse"), keys)
    coarse = qs.simulate(study).table()
    changes = qs.verify(study).set_index(["level", "edp"]).loc[0.3, "pier_drift_max"]
    finer = keys | {"solver.step": 0.005, "bridge.sections.round.fibers": 20}
    fine = qs.simulate(qs.load_study(write_study(tmp_path / "fine"), finer)).table()
    before, after = (x["pier_drift_max"][x["im"] == 0.3] for x in (coarse, fine))
    assert changes["runs"] == 4
    assert changes["median_change"] == approx(after.median() / before.median() - 1)
    assert abs(changes["median_change"]) > 1e-4
    assert changes["fine_dispersion"] == approx(np.log(after).std())
    assert len(qs.load_results(study.results_file).runs) == 8
    nudged = qs.simulate(qs.load_study(write_study(tmp_path / "more"), keys | STRONGER)).table()
    change = np.abs(nudged["pier_drift_max"].to_numpy() - before).sum() / before.sum()
    assert changes["nudge_change"] == approx(change, rel=0.01) and changes["step_exceeds_nudge"]


def test_verify_tells_a_jump_that_a_nudge_gives_too_from_the_steps_own_error():
    def runs(drifts, shears):
        columns = {"drift": drifts, "shear": shears, "record": ["a", "b"], "status": "completed"}
        return pd.DataFrame(columns | {"case": "", "sample": 0, "im": 1.0})

    def stored(*demands):
        edps = dict.fromkeys(("drift", "shear"), SimpleNamespace(unit=""))
        return SimpleNamespace(table=lambda: runs(*demands), header=SimpleNamespace(edps=edps))

    fine, nudged = stored([32, 60], [90, 180]), stored([179, 50], [100, 200.2])
    found = compare(runs([32, 50], [100, 200]), fine, nudged, True).set_index("edp")
    assert found["step_exceeds_nudge"].to_dict() == {"drift": False, "shear": True}
    assert found.loc["shear", "step_change"] == approx(30 / 285)


@pytest.mark.parametrize("method", ["cloud", "ida"])
@pytest.mark.slow
def test_verify_repeats_the_same_scales_under_other_methods(study_file, method):
    study = qs.load_study(study_file, {"analysis.method": method, "analysis.ida.runs": 3})
    qs.simulate(study)
    assert set(qs.verify(study, records=2)["runs"]) == {2 if method == "cloud" else 6}


def test_export_writes_each_format_from_the_stored_runs(command, study_file):
    assert command("export", study_file, "pelicun")[0] == 2
    qs.simulate(qs.load_study(study_file))
    for name, ending in (("pelicun", ".csv"), ("openquake", ".xml")):
        status, written, _ = command("export", study_file, name, "--json")
        assert status == 0 and written["files"][0].endswith(ending)
