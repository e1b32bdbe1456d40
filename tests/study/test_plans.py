import pandas as pd
import pytest
from pytest import approx

import quakespan as qs


def test_a_cloud_runs_the_records_at_their_scales(study_file):
    keys = {"analysis.method": "cloud", "analysis.scales": [1, 2], "analysis.im": "Sa(0.5)"}
    study = qs.load_study(study_file, keys | {"hazard.kind": "none"})
    table = qs.simulate(study).table()
    spectra = {x.name: qs.spectral_acceleration(x, 0.5)[0] for x in study.records}
    assert sorted(table["scale"]) == [1] * 4 + [2] * 4
    assert list(table["im"]) == approx(list(table["record"].map(spectra) * table["scale"]))


def test_a_stripe_may_have_records_of_its_own(study_file):
    own = [{"levels": ["0.9 g"], "records": {"files": ["motions/motion-[01].AT2"]}}]
    study = qs.load_study(study_file, {"analysis.levels": [0.2], "analysis.stripes": own})
    assert qs.simulate(study).table().groupby("im").size().to_dict() == {0.2: 4, 0.9: 2}


@pytest.mark.slow
def test_ida_brackets_each_collapse_and_resumes_to_the_same_runs(tmp_path, write_study):
    keys = {"analysis.method": "ida", "analysis.ida": {"first": 0.3, "step": 0.5, "growth": 0.5}}
    whole = qs.simulate(qs.load_study(write_study(tmp_path / "whole"), keys)).table()
    for _, runs in whole.groupby("record"):
        collapse = runs["im"][runs["status"] == "collapsed"].min()
        assert len(runs) == 12
        assert collapse <= 1.1 * runs["im"][runs["im"] < collapse].max()

    def interrupt(progress):
        if progress.done == 18:
            raise KeyboardInterrupt

    study = qs.load_study(write_study(tmp_path / "cut"), keys)
    with pytest.raises(KeyboardInterrupt):
        qs.simulate(study, progress=interrupt)
    assert qs.status(study)["pending"] == 30
    assert list(qs.simulate(study, jobs=1).runs) == list(whole["run"])


@pytest.mark.slow
def test_a_sweep_gives_each_case_what_a_study_of_its_own_would(command, tmp_path, write_study):
    path = write_study(tmp_path / "sweep")
    path.write_text(
        path.read_text()
        + """
        [[sweep]]
        keys = ["bridge.connections.seat.gap.clearance", "bridge.connections.seat.hook.clearance"]
        values = ["5 mm", "3 in"]
        names = ["<tight>", "=loose"]
        [[sweep]]
        keys = ["loss.replacement_cost"]
        values = [1e6, 2e6]
        """
    )
    status, summary, _ = command("run", path, "--json")
    assert (status, len(summary["cases"])) == (0, 4)
    assert len(qs.load_results(path.parent / "results").runs) == 24  # a cost repeats no run

    wide = {f"bridge.connections.seat.{side}.clearance": "3 in" for side in ("gap", "hook")}
    alone = qs.load_study(write_study(tmp_path / "alone"), wide)
    qs.simulate(alone)
    losses = [case["expected_annual_loss"] for case in summary["cases"]]
    assert losses[2] == approx(qs.assess(alone).expected_annual_loss) and losses[2] != losses[0]

    edps = pd.read_csv(path.parent / "results/edps.csv")
    assert list(edps)[:5] == ["run", "record", "im", "scale", "status"]
    assert edps.groupby("case").size().tolist() == [12] * 4
    assert edps["case"].iloc[-1].startswith("'=loose")
    page = (path.parent / "results/report.html").read_text(encoding="utf-8")
    assert "&lt;tight&gt;" in page and "<tight>" not in page
    assert len(list(path.parent.glob("results/cases/*/report.html"))) == 4


def test_a_fault_in_a_sweep_names_the_case(study_file):
    sweep = [{"keys": ["bridge.deck.area"], "values": [4, -4]}]
    with pytest.raises(qs.InputError, match=r'(?s)must be positive.*"area = -4"'):
        qs.load_study(study_file, {"sweep": sweep})


def test_the_limit_on_scale_holds_in_stripes_and_in_a_cloud(study_file):
    study = qs.load_study(study_file, {"records.max_scale": 3})
    assert qs.status(study)["pending"] == 8
    assert "4 at PGA = 2 g" in study.suite.cautions()[-1]
    cloud = {"records.max_scale": 3, "analysis.method": "cloud", "analysis.scales": [4]}
    with pytest.raises(qs.InputError, match="max_scale"):
        qs.status(qs.load_study(study_file, cloud))
