import json
import re

import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.report.phrases import rounded


def test_the_page_stands_alone_and_users_text_stays_text(named_study):
    study = named_study
    page = study.report_file.read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "=SUM(1)&amp;amp" in page
    sources = re.findall(r'(?:src|href)="([^",]*)', page)
    pictures = list(study.results_folder.glob("figures/*.png"))
    assert sources == ["data:image/png;base64"] * len(pictures)
    assert len(sources) >= 7
    assert all(x.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for x in pictures)


def test_the_tables_have_the_fixed_columns_and_agree_with_the_summary(named_study):
    study = named_study
    folder = study.results_folder
    edps = pd.read_csv(folder / "edps.csv")
    assert list(edps)[:5] == ["run", "record", "im", "scale", "status"]
    assert "'=SUM(1)&amp" in set(edps["record"])
    stored = qs.load_results(folder).table()
    assert list(edps["pier_drift_max [m]"]) == approx(list(stored["pier_drift_max"]))
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    rates = pd.read_csv(folder / "damage_rates.csv")
    assert rates["annual_rate"][0] == approx(summary["damage_states"][0]["annual_rate"])
    assert rates["annual_rate"][0] * rates["return_period_years"][0] == approx(1)
    assert pd.read_csv(folder / "loss.csv")["annual_probability"].is_monotonic_decreasing
    curves = pd.read_csv(folder / "demand_hazard.csv").groupby("edp")["annual_rate"]
    assert curves.is_monotonic_decreasing.all()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (71_649.0, "71,600"),
        (0.0078649, "0.00786"),
        (9.996, "10.0"),
        (0.0, "0"),
        (float("inf"), "-"),
    ],
)
def test_rounding(value, text):
    assert rounded(value) == text
