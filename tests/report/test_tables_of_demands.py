"""Another program's demands in the layouts, units and names that people have them in."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import quakespan as qs
from quakespan.report.figures import fonts
from quakespan.report.figures.canvas import rendered

STUDY = """
[analysis]
im = "Sa(1.0)"
[hazard]
kind = "power-law"
im = "Sa(1.0)"
levels = [0.1, 1.0]
rates = [0.06324555, 0.0002]
[assessment]
resamples = 0
[[damage]]
name = "pier"
edp = "drift"
states = [{ name = "slight", capacity = 0.01, dispersion = 0.25 }]
"""
CAPACITY = "damage[0].states[0].capacity"
pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def runs():
    """Other records at each level, as a selection gives."""
    im = np.repeat([0.1, 0.2, 0.4, 0.8], 16)
    drift = 0.03 * im * np.exp(0.35 * np.random.default_rng(0).standard_normal(im.size))
    return pd.DataFrame({"record": [f"r{n}" for n in range(im.size)], "im": im, "drift": drift})


@pytest.fixture
def assess(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)

    def of(table, keys=None):
        text = table if isinstance(table, str) else table.to_csv(index=False)
        (tmp_path / "runs.csv").write_text(text, encoding="utf-8")
        return qs.assess_demands(tmp_path, tmp_path / "runs.csv", keys)

    return of


def rate(found):
    return found.states[0].rate.value


def test_pelicuns_layout_is_read_with_its_row_of_units(assess, runs):
    rows = [f"{x.Index},0,{x.drift},{x.drift / 2},{x.im * 386.0886}" for x in runs.itertuples()]
    head = ", -ERROR--,1-PID-1-1,1-PID-1-2,1-SA_1.00-0-1"
    text = "\n".join([head, "Units,,rad,rad,inps2", *rows, "64,1,9,9,38.60886"])
    for edp in ("1-PID-1-1", "PID"):
        found = assess(text, {"damage[0].edp": edp})
        assert rate(found) == approx(rate(assess(runs)), rel=1e-4)
        assert "1 of the runs did not finish" in " ".join(found.cautions)
    with pytest.raises(qs.InputError, match="add a row of Units"):
        assess("\n".join([head, *rows]), {"damage[0].edp": "PID"})


@pytest.mark.parametrize("order", [["record", "im", "drift"], ["im", "drift"], ["drift", "im"]])
def test_a_column_a_run_is_read_as_a_row_a_run(assess, runs, order):
    text = "Runs of June\n" + runs[order].T.to_csv(header=False)
    assert rate(assess(text)) == approx(rate(assess(runs)))
    with pytest.raises(qs.InputError, match=f"line {2 + order.index('drift')}, column 2"):
        assess(text.replace("drift,", "drift,x"))


def test_a_row_a_level_and_a_column_a_record(assess, runs):
    runs = runs.assign(record=np.tile(np.arange(16), 4), collapsed=runs.index > 60)
    cells = (100 * runs["drift"]).astype(object).mask(runs["collapsed"], "collapse")
    text = runs.assign(x=cells).pivot(index="im", columns="record", values="x").add_prefix("GM")
    keys = {"demands.cells": "drift (%)"}
    assert [x.rate.value for x in assess(text.to_csv(), keys).states] == approx(
        [x.rate.value for x in assess(runs).states]
    )
    with pytest.raises(qs.InputError, match='line 5, column 15: "" is not a demand'):
        assess(text.to_csv().replace("collapse", "", 1), keys)
    with pytest.raises(qs.InputError, match=r"demands\.cells"):
        assess(text.to_csv())


@pytest.mark.parametrize("heading", ["drift (%)", "drift %", "drift_percent", "drift [in]"])
def test_a_bare_capacity_that_suits_only_the_columns_unit_is_refused(assess, runs, heading):
    table, unit = runs.drop(columns="drift"), "in" if "[in]" in heading else "%"
    table[heading] = 100 * runs["drift"]
    with pytest.raises(qs.InputError, match=f'capacity.*implausible.*write "1 {unit}"'):
        assess(table, {CAPACITY: 1.0})
    assert rate(assess(table, {CAPACITY: f"1 {unit}"})) == approx(rate(assess(runs)))


def test_a_bare_capacity_that_suits_both_units_earns_a_caution(assess, runs):
    found = assess(runs.rename(columns={"drift": "drift [ft]"}), {CAPACITY: 0.003})
    assert "is read in m, though its column is in ft" in " ".join(found.cautions)


def test_a_name_that_ends_in_its_unit_keeps_its_numbers_for_a_study_that_uses_it(assess, runs):
    table = runs.assign(drift_mm=1000 * runs.pop("drift"))
    whole = assess(table, {"damage[0].edp": "drift_mm", CAPACITY: 10})
    assert rate(whole) == approx(rate(assess(table, {CAPACITY: "10 mm"})))


@pytest.mark.parametrize("seed", range(5))
def test_intensities_that_differ_by_rounding_are_one_stripe(assess, runs, seed):
    rounding = np.random.default_rng(seed).permuted(np.tile([-1, 0, 0, 1], (4, 4)), axis=1).ravel()
    found = assess(runs.assign(im=runs["im"] + 0.001 * rounding))
    assert rate(found) == approx(rate(assess(runs)))
    assert "0.099 to 0.101 as 0.1," in " ".join(found.cautions)


def test_near_levels_of_the_same_records_stay_apart(assess, runs):
    runs = runs.assign(record=np.tile(np.arange(16), 4), im=runs["im"].replace(0.8, 0.41))
    assert assess(runs).states[0].observed.im == approx([0.1, 0.2, 0.4, 0.41])


def test_the_demands_are_exported_with_their_names(assess, runs, tmp_path, command, monkeypatch):
    assess(runs.assign(recording=runs.index // 2))
    assert pd.read_csv(tmp_path / "results/edps.csv")["recording"][3] == 1
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    words = "--demands=~/runs.csv", '--set=damage[0].name="橋脚"', "--json"
    files = command("export", "~/study.toml", "pelicun", *words)[1]["files"]
    assert pd.read_csv(files[0])["ID"].tolist() == ["collapse", "橋脚"]
    top = pd.read_csv(tmp_path / "results/export/pelicun/demands_4.csv", skiprows=[1])
    assert top["ONE_橋脚-1-1"].tolist() == approx(runs["drift"][48:].tolist())
    model = ElementTree.parse(command("export", "~", "openquake", *words)[1]["files"][0])
    assert model.find("{*}fragilityModel").get("id") == "QiaoJiao"
    assert "橋脚" in model.findtext(".//{*}description")


def test_a_letter_that_no_font_has_earns_a_caution(assess, runs, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    found = assess(runs, {"damage[0].name": "桥墩 é"})
    assert "No installed font has 墩桥," in " ".join(found.cautions)


def test_another_installed_font_draws_what_the_usual_one_lacks(monkeypatch):
    """Matplotlib's STIX fonts have Hiragana's "no", and stand for a Japanese font here."""
    from matplotlib.font_manager import findfont

    def picture(text):
        def draw():
            (figure := Figure((1, 1))).text(0.3, 0.3, text, size=30)
            return figure

        return rendered(draw)

    monkeypatch.setattr(fonts, "_installed", lambda: [str(findfont("STIXGeneral"))])
    assert b"STIXGeneral" in picture("の").pdf and b"STIXGeneral" not in picture("no").pdf
