import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.study.assessing.outside_demands import assess_demands, assess_file

SOURCES = {
    "kind": "sources",
    "im": "PGA",
    "vs30": 400,
    "sources": [{"rate": 0.1, "magnitudes": [5, 7.5], "distance_km": 10}],
}


@pytest.mark.parametrize(
    ("method", "settings", "figure"),
    [
        ("cloud", {"hazard": SOURCES, "assessment.fragility": "probability-paper"}, "sources"),
        ("ida", {"loss.sensitivity": True, "assessment.fragility": "common-dispersion"}, "loss"),
    ],
)
@pytest.mark.slow
def test_a_cloud_and_an_ida_get_a_whole_report(outside, method, settings, figure):
    content, folder = assess_file(*outside(method), settings)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<&>" not in page and "nan" not in page.split("<h2>Demands")[1].split("<figure>")[0]
    assert (folder / "figures" / f"{figure}.png").exists()
    counts = page.split("<h2>Demands</h2>")[1].split("</table>")[0]
    assert counts.count("<tr>") <= 9
    matrix = (
        pd.read_csv(folder / "damage_matrix.csv").drop(columns="state").groupby("mechanism").sum()
    )
    assert matrix.to_numpy() == approx(1)
    assert content.assessment.states[1].basis == settings["assessment.fragility"].replace("-", " ")


def test_the_command_gives_intervals_and_tells_how_much_unfinished_runs_matter(
    outside, command, no_figures
):
    study, runs = outside()
    table = pd.read_csv(runs)
    table.loc[[1, 5, 9], "status"] = "Timed out"
    table.to_csv(runs, index=False)
    status, summary, _ = command("assess", study, "--demands", runs, "--json")
    assert status == 0 and summary["runs"]["timed_out"] == 3
    for row in (*summary["damage_states"], *summary["systems"], summary["collapse"]):
        assert row["annual_rate_low"] < row["annual_rate"] < row["annual_rate_high"]
    moved = pd.read_csv(study.parent / "results/unfinished.csv").set_index(["result", "quantity"])
    counted = assess_demands(study, runs, {"assessment.unfinished": "collapse"})
    assert list(moved.loc["expected annual loss", "USD"][:2]) == approx(
        [summary["expected_annual_loss"], counted.expected_annual_loss]
    )
    assert moved.loc["collapse", "annual rate"]["change"] > 0.1


def test_a_table_saved_another_way_gives_the_same_answer(outside, no_figures):
    study, runs = outside()
    quick = {"assessment.resamples": 0}
    clean = assess_demands(study, runs, quick)
    (study.parent / "again.csv").write_bytes((study.parent / "results/edps.csv").read_bytes())
    table = pd.read_csv(runs).assign(notes="fine")
    table["Collapsed"] = table.pop("status").eq("collapsed")
    table["drift_1 (IN)"] = table.pop("drift_1 [mm]") / 25.4
    text = "Runs of June\n\n" + table.to_csv(sep=";", decimal=",", index=False)
    runs.write_text(text, encoding="utf-16")
    for file in (runs, study.parent / "again.csv"):
        assert assess_demands(study, file, quick).expected_annual_loss == approx(
            clean.expected_annual_loss
        )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("PGA [g]", "Sa(1.0)", 'no column "im" or "PGA"'),
        ("PGA [g]", "PGA [m]", "no unit of PGA"),
        ("r0,0.3,", "r0,294,", "line 2.*at most 20 g"),
        ("r1,0.3,completed", "r1,0.3,done", "line 6.*is not known"),
        ("drift_2 [mm]", "drift_1 [m]", "two columns"),
        ("shear [kN]", "force [kN]", "is not an EDP"),
        ("\nr1,0.3,", "\nr0,0.3,completed,1,-5,1,1,1\nr1,0.3,", 'line 6, column 5: drift_1 = "-5"'),
        ("\nr1,0.3,", "\nr0,0.3,completed,1,,1,1,1\nr1,0.3,", "line 6, column 5: drift_1"),
    ],
)
def test_a_faulty_table_is_refused(outside, old, new, words):
    study, runs = outside()
    runs.write_text(runs.read_text().replace(old, new, 1))
    with pytest.raises(qs.InputError, match=words):
        assess_demands(study, runs)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"analysis.method": "stripes"}, 'no stripes.*"ida"'),
        ({"assessment.dispersion": "peaked"}, "assessment.dispersion"),
        ({"assessment.resamples": 5}, "40 or more"),
        ({"system[0].states": ["keys broken", "keys brokn"]}, 'did you mean "keys broken"'),
        ({"hazard.file": "none.csv"}, "hazard.file.*no such file"),
        ({"hazard.im": "PGV"}, "hazard.im"),
        (
            {"hazard": SOURCES | {"sources": [{"rate": 1, "magnitudes": [7, 5], "radius_km": 9}]}},
            "lesser",
        ),
        ({"damage[1].states[1].cov": 0.1}, "ratios"),
        ({"sets": [{"site": "a", "weight": 1}, {"site": "b"}]}, r"sets\[1\].weight"),
    ],
)
def test_a_faulty_study_is_refused(outside, settings, words):
    with pytest.raises(qs.InputError, match=words):
        assess_demands(*outside("cloud"), settings)


def test_the_table_is_never_replaced_by_an_output(outside):
    study, runs = outside()
    (study.parent / "results").mkdir()
    with pytest.raises(qs.InputError, match="move it"):
        assess_demands(study, runs.rename(study.parent / "results/edps.csv"))


def test_a_capacity_at_the_ceiling_is_reached_by_the_broken_parts(outside, no_figures):
    study, runs = outside(records=200)
    settings = {"damage[1].states[1]": {"name": "broken", "capacity": "100 mm"}}
    found = assess_demands(study, runs, settings | {"assessment.resamples": 0})
    broken = found.states[3]
    modelled = np.interp(broken.observed.im, found.im, broken.modelled)
    assert modelled == approx(broken.observed.fractions, abs=0.03)


def test_a_study_takes_its_hazard_from_spectra_or_from_a_file(humboldt, tmp_path):
    spectra = {
        "periods": [0.355, 1.42],
        "spectra": [[0.8, 0.2], [1.8, 0.45]],
        "rates": [0.01, 1e-3],
    }
    typed = humboldt({"hazard": {"kind": "table", "im": "Sa(0.71)"} | spectra}).question.hazard
    (tmp_path / "site.csv").write_text("Sa(0.71) [g],return period\n0.4,100\n0.9,1000\n")
    fitted = humboldt({"hazard.file": str(tmp_path / "site.csv")}).question.hazard
    assert [*typed.rate([0.4, 0.9]), *fitted.rate([0.4, 0.9])] == approx([0.01, 1e-3] * 2)
