import json

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import quakespan as qs
from quakespan.analysis.plans.traces import survey
from quakespan.study.plan import plan
from quakespan.study.running.rounds import Rounds
from quakespan.study.running.simulation import Stored

AUTO = {"analysis.levels": "auto", "analysis.max_runs": 14, "assessment.resamples": 0}
TIMES = ["seconds", "opensees_seconds"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory, write_study):
    study = qs.load_study(write_study(tmp_path_factory.mktemp("whole")), AUTO)
    return study, qs.simulate(study, jobs=2).table().drop(columns=TIMES)


class Cut(Exception):
    pass


@pytest.mark.slow
def test_one_worker_and_a_cut_after_every_third_run_give_the_same_runs(whole, study_file):
    study, made = qs.load_study(study_file, AUTO), []

    def cut(progress):
        made.extend([1] * bool(progress.done))
        if progress.done == 3:
            raise Cut

    for _ in range(4):
        with pytest.raises(Cut):
            qs.simulate(study, jobs=1, progress=cut)
        assert qs.status(study)["pending"] == 14 - len(made)
    table = qs.simulate(study, jobs=1, progress=cut).table().drop(columns=TIMES)
    assert_frame_equal(table, whole[1], check_exact=True)
    assert len(made) == len(table) == 14 and table["im"].nunique() > 5
    assert sorted(x.name for x in study.results_folder.iterdir()) == [".lock", "results.h5"]


def test_a_round_is_always_queued_behind_the_one_that_is_awaited(whole):
    study, stored = whole[0], Stored.read(whole[0].results_file)
    rounds, known = Rounds(study, plan(study, stored.opensees), []), {}

    def lookup(label):
        return known.get(label.run)

    while (left := rounds.survey(lookup)).ready:
        assert left.in_reserve or len(known) + len(left.ready) == 14
        known.update({x: stored.outcomes[x] for x in left.ready.keys() - left.in_reserve})
    assert known.keys() == set(whole[1]["run"])


@pytest.mark.slow
def test_the_report_says_why_it_stopped_and_other_questions_rerun_nothing(whole, command):
    study, table = whole
    settings = [f"--set={key}={value}" for key, value in AUTO.items()]
    status, out, _ = command("run", study.path, *settings)
    assert status == 0 and "stopped after 14 runs, at analysis.max_runs = 14" in out
    summary = json.loads((study.results_folder / "summary.json").read_text())
    assert summary["automatic_levels"]["stopped"] == "max_runs"
    other = study.changed({"damage[0].states[0].capacity": "20 mm"})
    assert qs.status(other)["pending"] == 0
    assert qs.status(other.changed({"analysis.max_runs": 20}))["pending"] == 6
    assert qs.replay(study, table["run"].iloc[-1]).matches_stored
    assert len(qs.verify(study, records=1)) > 0
    own = qs.assess_demands(study.path, study.results_folder / "edps.csv", AUTO)
    assert own.expected_annual_loss == pytest.approx(summary["expected_annual_loss"], rel=0.1)
    levels = pd.read_csv(next(x for x in qs.export(study, "pelicun") if x.name == "levels.csv"))
    assert levels["im"].iloc[[0, -1]].tolist() == [table["im"].min(), table["im"].max()]


def test_runs_at_stated_levels_are_used_and_are_kept_for_them(study_file):
    stated = qs.load_study(study_file)
    before = qs.simulate(stated).runs
    after = qs.simulate(stated.changed(AUTO)).runs
    assert len(after) == 14 and all(
        after[x].outcome.seconds == y.outcome.seconds for x, y in before.items()
    )
    assert qs.status(stated)["pending"] == 0 and len(qs.simulate(stated).runs) == 12


@pytest.mark.slow
def test_each_case_of_a_sweep_and_each_sample_is_placed_within_the_limit_on_scale(study_file):
    height = {"keys": ["bridge.bents[0].column.height"], "distribution": "normal", "cov": 0.05}
    keys = {
        "sampling": {"samples": 6, "variables": [height | {"name": "height"}]},
        "sweep": [{"keys": ["bridge.p_delta"], "values": [False, True]}],
        "records.max_scale": 3,
    }
    study = qs.load_study(study_file, AUTO | keys | {"analysis.max_runs": 10})
    table = qs.simulate(study).table()
    assert table.groupby("case")["sample"].agg(["size", "nunique"]).values.tolist() == [[10, 6]] * 2
    assert table["scale"].max() <= 3 and qs.status(study)["pending"] == 0
    assert all(each.expected_annual_loss > 0 for each in qs.assess_cases(study).values())


def test_levels_are_automatic_unless_they_are_given(study_file):
    study_file.write_text(study_file.read_text().replace("levels = [0.2, 0.8, 2.0]", ""))
    assert qs.status(qs.load_study(study_file))["pending"] == 60
    stripes = {"analysis.stripes": [{"levels": [1], "records": {"files": ["motions/*.AT2"]}}]}
    only = qs.load_study(study_file, stripes | {"analysis.max_runs": 2})
    assert survey(plan(only, ""), lambda _: None).pending == 4
    assert "analysis.max_runs" in only.cautions[-1]
    for keys, words in (
        (stripes | {"analysis.levels": "auto"}, "does not go with analysis.stripes"),
        ({"analysis.levels": "automatic"}, 'must be a list, in \\[ \\], or "auto"'),
        ({"analysis.max_runs": 0}, "analysis.max_runs"),
    ):
        with pytest.raises(qs.InputError, match=words):
            qs.load_study(study_file, keys)
