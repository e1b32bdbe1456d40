import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.report.best_case import median_intensity

INDICES = {
    "bridge.extra_edps": ["hysteretic_energy", "curvature_ductility", "displacement_ductility"],
    "indices": [
        {"name": "ratio", "kind": "ductility-ratio"},
        {"name": "park", "kind": "park-ang", "beta": 0.1},
    ],
    "damage[0].edp": "park",
    "damage[0].states[0].capacity": 0.4,
    "assessment.resamples": 0,
}


def test_indices_follow_their_equations_from_the_pushover_and_the_loops(study_file):
    study = qs.load_study(study_file, INDICES)
    run = next(x for x in qs.simulate(study).runs.values() if x.label.im == 0.8)
    qs.assess(study)
    row = pd.read_csv(study.results_folder / "edps.csv").set_index("run").loc[run.label.run]
    _, at_yield, ultimate, strength, _ = pd.read_csv(
        study.results_folder / "pier_capacities.csv"
    ).iloc[0]
    loop = qs.replay(study, run.label.run).histories
    drift, force = loop["pier 1 deformation [m]"].to_numpy(), loop["pier 1 force [kN]"].to_numpy()
    energy, peak = np.diff(drift) @ (force[1:] + force[:-1]) / 2, np.abs(drift).max()
    assert run.outcome.edps["hysteretic_energy_1"] == approx(energy, rel=0.02) and peak > at_yield
    assert row["park_1"] == approx((peak + 0.1 * energy / strength) / ultimate, rel=0.01)
    assert row["ratio_max"] == approx((peak - at_yield) / (ultimate - at_yield), rel=1e-4)
    assert strength == approx(qs.pushover(study, pier=1, step=0.01).load.max(), rel=0.01)
    assert (
        run.outcome.edps["curvature_ductility_1"] > run.outcome.edps["displacement_ductility_1"] > 1
    )


def test_a_study_that_extends_another_ranks_retrofits_in_a_folder_of_its_own(study_file, command):
    other = study_file.with_name("retrofits.toml")
    other.write_text(
        'extends = "study.toml"\nassessment.resamples = 0\n'
        '[[sweep]]\nnames = ["as built", "<damped>"]\n'
        'changes = [{}, { "bridge.damping.ratio" = 0.4 }]\n'
    )
    status, found, _ = command("run", other, "--json")
    assert status == 0 and found["ranking"]["best"] == "<damped>"
    page = study_file.with_name("results-retrofits") / "report.html"
    assert "&lt;damped&gt;" in page.read_text() and not study_file.with_name("results").exists()


def test_the_median_intensity_is_where_the_chance_is_a_half():
    im = np.geomspace(0.01, 10, 300)
    assert median_intensity(im, qs.Lognormal(0.37, 0.6).cdf(im)) == approx(0.37, rel=1e-3)
    assert np.isnan(median_intensity(im, 0.4 * np.ones(300)))


@pytest.mark.slow
def test_a_gap_sweep_names_its_best_gap(tmp_path):
    keys = {
        "records.include": ["*LOS*", "*POE*", "*PEL*", "*MUL*", "*NIS*"],
        "sampling.samples": 2,
        "assessment.resamples": 0,
        "loss.years": 1000,
    }
    keys |= {"sweep": [{"keys": ["bridge.connections.pounding.gap"], "values": ["5 mm", "300 mm"]}]}
    study = qs.load_study(qs.init("steel-msc", tmp_path), keys | {"solver.step": 0.01})
    assert qs.simulate(study).counts()["unconverged"] == 0
    qs.assess_cases(study)
    found = json.loads((study.results_folder / "summary.json").read_text())["system_medians"]
    slight = [row for row in found["rows"] if row["system"] == "slight damage"]
    assert all(row["median_low"] <= row["median_high"] for row in slight)
    assert found["best"][0] == max(slight, key=lambda row: row["median_low"])


def test_the_index_rises_with_the_capacity_and_is_reported(tmp_path, command):
    file = qs.init("integral-abutment", tmp_path)
    few = (
        "--set",
        'records.include=["*LOS270"]',
        "--set",
        "analysis.levels=[0.3]",
        "--set",
        "reliability.samples=20000",
    )
    status, found, _ = command("run", file, "--json", *few)
    rows = pd.DataFrame(found["pile_reliability"]["rows"])
    assert (
        status == 0
        and rows.groupby(["site", "limit_state"])["probability"].is_monotonic_decreasing.all()
    )
    designed = rows[(rows["site"] == "San Francisco") & (rows["ratio"] == 1)]
    assert designed["required"].tolist() == approx([8840, 1706], rel=0.015)
