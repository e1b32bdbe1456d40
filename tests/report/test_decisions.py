import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import lognorm

import quakespan as qs
from quakespan.postproc.fragility.hazus import GRADES, class_curves
from quakespan.report.priorities import kind_of

CLOSED = {"closure": {"collapse_days": 300, "cost_per_day": 1e4}}
CLOSED |= {"damage[0].states[0].closure_days": 5}


@pytest.fixture(scope="module")
def stored(tmp_path_factory, write_study, shaking, write_at2):
    path = write_study(tmp_path_factory.mktemp("decisions"))
    for seed in (4, 5):
        write_at2(path.parent / f"motions/motion-{seed}.AT2", shaking(seed))
    path.write_text(path.read_text().replace("[0.2, 0.8, 2.0]", "[0.2, 0.45, 0.8, 1.3, 2.0]"))
    qs.simulate(qs.load_study(path))
    return path


@pytest.mark.slow
def test_a_retrofit_is_worth_the_discounted_loss_that_it_avoids(stored, no_figures):
    """The second case costs a tenth as much to mend and to close, so every resample agrees."""
    cheaper = {"loss.replacement_cost": 1e5, "damage[0].states[0].cost": 5e3}
    changes = [{}, cheaper | {"closure.cost_per_day": 1e3}]
    sweep = {"names": ["as built", "cheap"], "changes": changes, "costs": [1e3, 2.1e4]}
    keys = CLOSED | {"sweep": [sweep], "retrofit": {"discount_rate": "4 %", "life": 50}}
    built = qs.assess_cases(study := qs.load_study(stored, keys))["as built"]
    (row,) = pd.read_csv(study.results_folder / "benefit.csv").itertuples()
    value = (
        0.9 * (built.expected_annual_loss + built.closure.indirect_loss) * (1 - np.exp(-2)) / 0.04
    )
    assert (row.present_value, row.benefit_cost_ratio) == approx((value, value / 2e4), rel=1e-6)
    assert 0 < row.present_value_low < value < row.present_value_high
    assert "pays" in study.report_file.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_collapse_is_laid_to_the_part_that_causes_it(stored, command, no_figures):
    seats = {"name": "seats", "edp": "abutment_unseating"}
    seats["states"] = [{"name": "off", "capacity": "24 in"}]
    damage = [qs.load_study(stored).keys.damage[0].model_dump(exclude_unset=True), seats]
    study = qs.load_study(stored, {"damage": damage})
    _, off, collapse = qs.assess(study).states
    summary = json.loads((study.results_folder / "summary.json").read_text())
    assert [x["cause"] for x in summary["collapse_causes"]] == ["pier 1 passes its drift limit"]
    first = summary["priorities"][0]
    assert (first["part"], first["share_of_loss"]) == ("column", approx(1))
    assert off.rate.value >= collapse.rate.value and off.own.never_reached
    assert off.own.least_rate < 0.01 * collapse.rate.value and off.own.rate < collapse.rate.value
    assert "Retrofit first: column" in command("assess", stored)[1]


@pytest.mark.slow
def test_hazus_grades_are_nested_exported_and_set_beside_a_class(stored):
    states = [
        {"name": x, "capacity": y, "dispersion": 0.3}
        for x, y in zip(GRADES, (0.07, 0.11, 0.17), strict=False)
    ]
    keys = {"damage[0].states": states, "hazus": {"bridge_class": "hwb 17"}}
    study = qs.load_study(stored, keys)
    found = qs.assess(study)
    assert [x.rate.value for x in found.systems] == approx([x.rate.value for x in found.states])
    table, runs = pd.read_csv(study.results_folder / "hazus.csv"), qs.simulate(study).table()
    ratio = (runs["PGA"] / runs["Sa(1)"]).median()
    assert table["class_median"].tolist() == approx(ratio * np.array([0.25, 0.35, 0.45, 0.7]))
    sheet, nrml = qs.export(study, "hazus")
    row = pd.read_csv(sheet).iloc[0]
    assert (row["Demand-Type"], row["LS4-Family"]) == ("Peak Ground Acceleration", "lognormal")
    params = ElementTree.parse(nrml).findall(".//{*}params")
    for number, (state, moments) in enumerate(zip(found.states, params, strict=True), 1):
        curve = lognorm(row[f"LS{number}-Theta_1"], scale=row[f"LS{number}-Theta_0"])
        assert curve.cdf(0.9) == approx(state.fragility.cdf(0.9), abs=1e-6)
        stated = [float(moments.get(name)) for name in ("mean", "stddev")]
        assert stated == approx([curve.mean(), curve.std()], rel=1e-4)


def test_the_classes_are_those_of_the_simcenters_library(real_motions):
    table = pd.read_csv(real_motions.parent / "site-hazard/hazus_fragility.csv", index_col="ID")
    for number in range(1, 29):
        row = table.loc[f"HWB.GS.{number}"]
        theirs = [(row[f"LS{n}-Theta_0"], row[f"LS{n}-Theta_1"]) for n in range(1, 5)]
        assert [(x.median, x.dispersion) for x in class_curves(number)] == theirs


def test_causes_of_one_kind_differ_only_by_their_place():
    assert kind_of("pier 3 right seat loses its span") == "pier seat loses its span"
    assert kind_of("the column passes 8 % drift") == "the column passes 8 % drift"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"damage[0].states[0].closure_days": 5}, "closure: is missing"),
        (CLOSED | {"closure.collapse_days": 2}, "closure.collapse_days = 2: must be 5 or more"),
        ({"loss.replace_above": 1.2}, "loss.replace_above"),
        (
            {"loss.demolition": {"edp": "lean", "capacity": 0.1}},
            "loss.demolition.edp .* not an EDP",
        ),
        ({"loss.demolition": {"capacity": "3 kN"}}, "loss.demolition.capacity"),
        ({"hazus": {"bridge_class": "HWB29"}}, "HWB28"),
        ({"hazus": {}}, "hazus.slight: is missing"),
        ({"hazus": {"slight": ["column yields"]}}, r"hazus.slight\[0\].*column yield"),
        ({"sweep": [{"keys": ["solver.step"], "values": [0.01], "costs": [0]}]}, "retrofit: is"),
        ({"sweep": [{"keys": ["solver.step"], "values": [0.01], "costs": [0, 1]}]}, "one cost"),
    ],
)
def test_a_fault_is_named(study_file, keys, words):
    with pytest.raises(qs.InputError, match=words):
        qs.load_study(study_file, keys)
