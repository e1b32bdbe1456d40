import json
import shutil

import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.records.measures import parse_measure
from quakespan.report.figures.model import drawing
from quakespan.report.shown_units import SI, US
from quakespan.study.assessing.demand_tables import read_demands

INCH, KIP = 0.0254, 4.448222
IN_US = {"output.units": "US"}


@pytest.mark.parametrize(
    ("held", "value", "name"),
    [
        ("m", 0.0254, "in"),
        ("kN", 4.448222, "kip"),
        ("kN*m", 1.355818, "kip-ft"),
        ("kJ", 0.1129848, "kip-in"),
        ("kPa", 6894.757, "ksi"),
        ("1/m", 39.37008, "1/in"),
        ("kN/m", 175.1268, "kip/in"),
        ("m/s", 0.0254, "in/s"),
        ("t/m3", 0.01601846, "pcf"),
        ("rad", 1, "rad"),
    ],
)
def test_one_us_unit_is_what_nist_tabulates_and_reads_back(held, value, name, tmp_path):
    table = pd.DataFrame({"im": [0.1, 0.2], f"demand [{held}]": value})
    assert SI.table(table).equals(table)
    shown = US.table(table)
    assert shown[f"demand [{name}]"][0] == approx(1, rel=1e-6)
    shown.to_csv(tmp_path / "edps.csv", index=False)
    read = read_demands(tmp_path / "edps.csv", parse_measure("PGA"), ["demand"], own=True)
    assert (read.runs["0"].outcome.edps["demand"], read.edps["demand"].unit) == (
        approx(value),
        held,
    )


def test_where_a_pushover_stopped_is_told_in_inches():
    text = "no equilibrium was found past -254.0 mm"
    assert (SI.ending(text), US.ending(text)) == (text, "no equilibrium was found past -10.00 in")


def test_a_drawing_is_marked_off_in_round_feet(named_study):
    axes = drawing(named_study.model, US).axes[0]
    marks = dict(
        zip((x.get_text() for x in axes.get_xticklabels()), axes.get_xticks(), strict=True)
    )
    assert axes.get_xlabel().endswith("[ft]") and marks["100"] == approx(30.48)


def test_only_what_is_shown_changes_and_the_table_reads_back(named_study, tmp_path, no_figures):
    shutil.copytree(named_study.path.parent, tmp_path, dirs_exist_ok=True)
    keys = IN_US | {"bridge.name": named_study.model.name, "damage[0].name": named_study.model.name}
    found = qs.assess(qs.load_study(tmp_path, keys))
    folders = (named_study.results_folder, tmp_path / "results")
    si, us = (json.loads((x / "summary.json").read_text(encoding="utf-8")) for x in folders)
    assert us == si
    si, us = (pd.read_csv(x / "edps.csv") for x in folders)
    assert list(us["pier_drift_max [in]"] * INCH) == approx(list(si["pier_drift_max [m]"]))
    assert list(us["pier_shear_max [kip]"] * KIP) == approx(list(si["pier_shear_max [kN]"]))
    for name, column in {
        "capacities": "predicted",
        "demand_fits": "median",
        "demand_hazard": "demand",
        "deaggregation": "to",
    }.items():
        si, us = (pd.read_csv(x / f"{name}.csv") for x in folders)
        sizes = us["unit"].map({"in": INCH, "kip": KIP}).fillna(1)
        assert not {"m", "kN"} & set(us["unit"])
        assert list(us[column] * sizes) == approx(list(si[column]), nan_ok=True)
    assert "pier_drift_max >= 1.575 in" in set(us["result"])
    page = (folders[1] / "report.html").read_text(encoding="utf-8")
    assert f"{named_study.model.weight / KIP:,.0f} kip" in page and "Displacement [in]" in page
    again = qs.assess_demands(
        tmp_path / "study.toml", folders[1] / "edps.csv", {"damage[0].name": "a"}
    )
    assert [x.rate.value for x in again.states] == approx([x.rate.value for x in found.states])


def test_another_programs_moment_stays_in_its_own_unit(outside, no_figures):
    study, runs = outside()
    table = pd.read_csv(runs)
    table.assign(**{"moment [kN*m]": table["shear [kN]"]}).to_csv(runs, index=False)
    qs.assess_demands(study, runs, IN_US | {"assessment.resamples": 0})
    assert {"moment [kN*m]", "shear [kip]"} <= {*pd.read_csv(study.parent / "results/edps.csv")}


def test_the_static_commands_print_us_units_and_give_json_in_si(study_file, command):
    us = ("--set", "output.units=US")
    words = ("pushover", study_file, "--target", "1 in", "--step", "0.5 in", *us)
    out, held = command(*words)[1], command(*words, "--json")[1]
    assert f"Peak load: {held['peak_load'] / KIP:,.0f} kip" in out
    curve = pd.read_csv(study_file.parent / "results" / "pushover.csv")
    assert (curve["displacement [in]"].max(), held["displacement"][-1]) == approx((1, INCH))
    out, held = (
        command("section", study_file, *us)[1],
        qs.section_analysis(qs.load_study(study_file)),
    )
    assert "Moment [kip-ft]" in out and f"{held.yield_moment / 1.355818:,.0f}" in out
