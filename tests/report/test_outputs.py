import hashlib
import json
import re

import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image
from pytest import approx

import quakespan as qs
from quakespan.records.measures import parse_measure
from quakespan.records.suite import Suite
from quakespan.report.figures.canvas import save_figure
from quakespan.report.figures.records import spectra_of_sets
from quakespan.report.outputs import drawings, writing_figures
from quakespan.report.phrases import rounded


def test_the_page_stands_alone_and_users_text_stays_text(named_study):
    study = named_study
    page = study.report_file.read_text(encoding="utf-8")
    assert "<script>alert" not in page and "&lt;script&gt;" in page and "=SUM(1)&amp;amp" in page
    page = re.sub(r"(?s)<script.*?</script>", "", page)
    sources = re.findall(r'(?:src|href)="([^",]*)', page)
    pictures = list(study.results_folder.glob("figures/*.png"))
    assert sources == ["data:image/png;base64"] * len(pictures)
    assert len(sources) >= 7


def test_the_pdf_figures_embed_real_fonts(named_study):
    for name in ("bridge", "pushovers", "hazard", "demands"):
        pdf = (named_study.results_folder / "figures" / f"{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/ToUnicode" in pdf
        assert b"/Type3" not in pdf


def test_the_bridge_comes_before_its_risk_and_the_methods_last(named_study):
    page = named_study.report_file.read_text(encoding="utf-8")
    headings = re.findall("<h2>(.*)</h2>", page)
    assert headings.index("The bridge") < headings.index("Where the risk comes from")
    assert headings[-1] == "Inputs, versions and methods"
    assert f"{named_study.model.weight:,.0f} kN" in page
    assert f"period is {rounded(qs.modal(named_study, 1)[0].period)} s" in page
    assert "Pushed to the right" in page and "Pulled to the left" in page and "1 yields" in page
    assert "states no hoops" in page and "can be turned is left out" not in page
    assert hashlib.sha256(named_study.path.read_bytes()).hexdigest()[:16] in page
    assert "Earthquake Spectra 31(1)" in page and "Vamvatsikos" not in page


def test_a_figure_that_fails_among_many_is_not_passed_over(tmp_path):
    figures = drawings({"a": lambda: Figure((1, 1)), "b": lambda: 1 / 0})
    with pytest.raises(ZeroDivisionError), writing_figures(figures, [], tmp_path):
        pass


def test_a_figures_picture_has_its_size_and_its_colours(tmp_path):
    def draw():
        figure = Figure((2, 1))
        figure.add_artist(Rectangle((0, 0), 0.5, 0.5, color="#ff8000"))
        return figure

    save_figure(draw, tmp_path / "a.png")
    picture = Image.open(tmp_path / "a.png").convert("RGB")
    assert picture.size == (300, 150)
    assert [picture.getpixel((50, y)) for y in (120, 30)] == [(255, 128, 0), (255, 255, 255)]


def test_the_spectra_show_every_suite_at_a_level_of_its_own(shaking):
    sets = [(Suite([shaking(0)]), (0.2, 0.4)), (Suite([shaking(1), shaking(2)]), (1.5,))]
    plots = spectra_of_sets(sets, parse_measure("PGA"), 0.4).axes
    assert [len(x.lines) for x in plots] == [1, 1, 2, 2]
    assert plots[3].get_title() == "Set 2: Scaled to PGA = 1.5 g"
    assert plots[3].lines[0].get_ydata()[0] == approx(1.5, rel=0.05)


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
