from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from quakespan.report.exports.hazus import write_hazus
from quakespan.report.exports.openquake import write_openquake
from quakespan.report.exports.pelicun import write_pelicun
from quakespan.report.tables.decisions import hazus_grades
from quakespan.study.assessing.outside_demands import assess_file

QUICK = {"assessment.resamples": 0}


def test_pelicun_loads_the_files_and_finds_the_same_mean_loss(outside, no_figures, tmp_path):
    pelicun = pytest.importorskip(
        "pelicun.assessment", reason="it pins older libraries; .ci/run installs it last"
    )
    content, _ = assess_file(*outside(records=400), QUICK)
    write_pelicun(content, tmp_path)
    assessment = pelicun.Assessment({"PrintLog": False, "Seed": 1})
    assessment.stories = 2
    assessment.demand.load_sample(str(tmp_path / "demands_2.csv"))
    sample = assessment.demand.sample
    assessment.demand.sample = pd.concat([sample] * 25, ignore_index=True)
    assessment.asset.load_cmp_model(
        {"marginals": pd.read_csv(tmp_path / "components.csv", index_col=0)}
    )
    assessment.asset.generate_cmp_sample(10_000)
    parts = set(assessment.asset.list_unique_component_ids())
    assessment.damage.load_model_parameters([str(tmp_path / "fragility.csv")], parts)
    assessment.damage.calculate(dmg_process={"1_collapse": {"DS1": "ALL_NA"}})
    assessment.loss.decision_variables = ("Cost",)
    assessment.loss.add_loss_map(loss_map_policy="fill")
    assessment.loss.load_model_parameters([str(tmp_path / "repair_costs.csv")])
    assessment.loss.calculate()
    theirs = assessment.loss.ds_model.sample["Cost"].fillna(0).mean().groupby(level="loss").sum()
    ours = {x: content.at_levels(y)[1] for x, y in content.assessment.loss.given_intensity.items()}
    for name, their_name in (("piers <&>", "piers"), ("keys", "keys"), ("shear", "shear")):
        assert theirs[their_name] == approx(ours[name], rel=0.03, abs=100)
    assert theirs["collapse"] == approx(1e6 * sample["ONE_collapse"].to_numpy().mean(), rel=0.03)


def test_pelicun_gives_back_the_hazus_grades(outside, no_figures, tmp_path):
    pelicun = pytest.importorskip("pelicun.assessment", reason="as above")
    grades = {"slight": ["piers <&> light"], "moderate": ["keys broken"]}
    grades |= {"extensive": ["piers <&> heavy"]}
    content, _ = assess_file(*outside(records=100), QUICK | {"hazus": grades})
    sheet, _ = write_hazus(content, tmp_path)
    name, count = pd.read_csv(sheet)["ID"][0], 20_000
    shaking = pd.DataFrame({"1-PGA-1-1": ["g", *[1.0] * count]}, index=["Units", *range(count)])
    shaking.to_csv(tmp_path / "shaking.csv")
    assessment = pelicun.Assessment({"PrintLog": False, "Seed": 1})
    assessment.options.nondir_multi_dict = {"ALL": 1.0}
    assessment.demand.load_sample(str(tmp_path / "shaking.csv"))
    part = {"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": 1, "Blocks": 1}
    assessment.asset.load_cmp_model({"marginals": pd.DataFrame(part, index=[name])})
    assessment.asset.generate_cmp_sample(count)
    assessment.damage.load_model_parameters([str(sheet)], {name})
    assessment.damage.calculate()
    shares = assessment.damage.ds_model.sample.mean().groupby(level="ds").sum()
    theirs = [shares[shares.index.astype(int) >= grade].sum() for grade in range(1, 5)]
    ours = [x.fragility.cdf(1.0) for x in hazus_grades(content).values()]
    assert theirs == approx(ours, abs=0.01)


@pytest.mark.parametrize("method", ["cloud", "ida"])
def test_other_plans_are_exported_as_stripes_with_their_collapses(
    outside, no_figures, tmp_path, method
):
    content, _ = assess_file(*outside(method, 200), QUICK)
    write_pelicun(content, tmp_path)
    levels = pd.read_csv(tmp_path / "levels.csv")
    fitted = content.assessment.states[-1].fragility.cdf(levels["im"])
    assert list(levels["p_collapse"]) == approx(fitted, abs=0.15)
    top = pd.read_csv(tmp_path / levels["file"].iloc[-1], skiprows=[1])
    assert top["ONE_collapse-1-1"].mean() == approx(levels["p_collapse"].iloc[-1])


def test_nrml_curves_give_back_the_rates_and_the_loss(outside, no_figures, tmp_path):
    content, _ = assess_file(*outside(), QUICK)
    files = {x.name: ElementTree.parse(x) for x in write_openquake(content, tmp_path)}
    im, rate = content.question.hazard.bins()

    def annual(name, tag):
        levels, values = (
            np.array(files[name].findtext(f".//{{*}}{x}").split(), float) for x in ("imls", tag)
        )
        return np.interp(im, levels, values, left=0) @ rate

    found, piers = content.assessment, files["fragility_piers.xml"]
    assert piers.getroot().tag == "{http://openquake.org/xmlns/nrml/0.5}nrml"
    assert piers.findtext(".//{*}limitStates") == "light heavy"
    assert piers.findtext(".//{*}description").endswith("piers <&>")
    assert annual("fragility_piers.xml", "poes[@ls='heavy']") == approx(
        found.states[1].rate.value, rel=0.02
    )
    assert 1e6 * annual("vulnerability.xml", "meanLRs") == approx(
        found.expected_annual_loss, rel=0.02
    )
