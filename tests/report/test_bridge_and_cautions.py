import json
import pickle
from dataclasses import replace

import pytest

import quakespan as qs
from quakespan.analysis.workers.sandbox import Sandbox, WorkerLost
from quakespan.cautions import NO_ANSWER, Caution, ranked
from quakespan.examples import example_study
from quakespan.postproc.assessment.cautions import without_levels
from quakespan.records.suite import Suite
from quakespan.study.assessing.behaviour import behaviour


def refuse(*_, **__):
    raise WorkerLost("the solver's process exited with code 1", "")


def test_a_bridge_in_space_is_pushed_both_ways_once(monkeypatch):
    study = qs.load_study(example_study("osb-a"))
    found = behaviour(study.model, study.bridge)
    along, across = found.pushovers.values()
    assert along.events and across.load.max() != pytest.approx(along.load.max(), rel=0.1)
    assert {(x.way.partition(",")[0], x.failure_mode) for x in found.columns} == {
        (way, qs.section_analysis(study, 1, way).failure_mode) for way in ("along", "across")
    }
    monkeypatch.setattr(Sandbox, "call", refuse)
    again = behaviour(study.model, study.bridge)
    assert again.modes == found.modes and len(again.pushovers) == 2 and not again.missing


def test_an_analysis_that_fails_is_told_of(study_file, monkeypatch):
    study = qs.load_study(study_file, {"bridge.deck.area": 4.321})
    monkeypatch.setattr(Sandbox, "call", refuse)
    found = behaviour(study.model, study.bridge)
    assert found.columns and [x.count("exited with code 1") for x in found.missing] == [1, 1, 1]


def test_a_slow_pushover_is_cut_short(study_file, monkeypatch):
    study, call = qs.load_study(study_file, {"bridge.bents[0].column.height": 14}), Sandbox.call

    def slow_when_far(sandbox, target, *arguments, **limits):
        if "push" in target and abs(arguments[2][0]) > 0.5:
            raise WorkerLost("still going", "", timed_out=True)
        return call(sandbox, target, *arguments, **limits)

    monkeypatch.setattr(Sandbox, "call", slow_when_far)
    push, pull = behaviour(study.model, study.bridge).pushovers.values()
    assert (push.displacement[-1], pull.displacement[-1]) == pytest.approx((0.4, -0.4))
    assert push.ending.startswith("cut short")


def test_cautions_come_by_their_effect_and_notes_apart():
    slight, large = Caution("Slight.", 0.05), without_levels(Caution("Large; add levels.", 0.8))
    pending = Caution("Runs are missing.", NO_ANSWER)
    cautions, notes = ranked([Caution("None.", 0.001), slight, "Of unknown size.", large, pending])
    assert (cautions, notes) == ([pending, large, "Of unknown size.", slight], ["None."])


def test_records_in_the_wrong_units_come_before_synthetic_ones(shaking):
    synthetic = replace(shaking(0), synthetic=True)
    violent = replace(shaking(1), acceleration=100 * shaking(1).acceleration)
    doubts = pickle.loads(pickle.dumps(Suite([synthetic, violent]).cautions()))
    first, *_, last = ranked([*doubts, "Of unknown size."])[0]
    assert "check the units" in first and last.startswith("Synthetic")


def test_assumed_values_are_a_note(named_study):
    summary = json.loads((named_study.results_folder / "summary.json").read_text(encoding="utf-8"))
    assert [any("as assumed" in x for x in summary[y]) for y in ("notes", "cautions")] == [1, 0]
