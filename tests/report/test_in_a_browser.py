import io
import os
import shutil
import subprocess
import unicodedata
from contextlib import contextmanager
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

import quakespan as qs
from quakespan.report.view import model_page

QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
SOFTWARE_GL = "--use-angle=swiftshader --enable-unsafe-swiftshader --disable-gpu-compositing"
MARKUP = "</script><b>x</b><img src=x onerror=alert(1)> <!--"
SECTIONS = (
    "Reasons for caution, The bridge, Where the risk comes from, Records, Demands, Fragility, "
    "Hazard, Loss, Inputs, versions and methods"
)


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("QUAKESPAN_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium or Chrome is on the path, or in QUAKESPAN_BROWSER")
    return found


@pytest.fixture
def browse(browser, tmp_path):
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def run(page, *options):
        alone = shutil.copy(page, tmp_path / "alone.html")  # away from its figures
        profile = f"--user-data-dir={tmp_path / 'profile'}"
        words = [browser, *QUIET.split(), *as_root, profile, *options, alone.as_uri()]
        return subprocess.run(words, capture_output=True, check=True, timeout=180).stdout.decode()

    return run


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], {}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if text.strip():
            self.texts.setdefault(self.tags[-1][0], []).append(text.strip())


def test_the_browser_builds_no_element_from_users_text(named_study, browse):
    page = Page(browse(named_study.report_file, "--dump-dom"))
    assert not {"link", "iframe"} & {tag for tag, _ in page.tags}
    assert "bold" not in page.texts.get("b", ())
    scripts = [attributes.get("class") for tag, attributes in page.tags if tag == "script"]
    assert scripts == ["scene", "library", None]  # those of the model's view
    images = [attributes for tag, attributes in page.tags if tag == "img"]
    assert images and all(x["src"].startswith("data:") and "onerror" not in x for x in images)
    assert page.texts["h1"] == [named_study.model.name]
    assert {x.name for x in named_study.records} | {"assumed: <b>bold</b>"} < set(page.texts["td"])
    assert page.texts["dt"] == ["Retrofit first", "Collapse", "Expected annual loss", "Governs"]
    assert ", ".join(page.texts["h2"]) == SECTIONS
    assert "'=SUM(1)&amp" in set(pd.read_csv(named_study.results_folder / "edps.csv")["record"])


def test_it_prints_with_the_answer_first_and_every_figure(named_study, browse, tmp_path):
    browse(named_study.report_file, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    pages = PdfReader(tmp_path / "report.pdf").pages
    first = unicodedata.normalize("NFKC", pages[0].extract_text())  # "fi" prints as one glyph
    assert "<script>alert(1)</script>" in first
    assert (
        first.index("Retrofit first") < first.index("Expected annual loss") < first.index("Reasons")
    )
    figures = list(named_study.results_folder.glob("figures/*.png"))
    assert sum(len(page.images) for page in pages) == len(figures)


@pytest.fixture(scope="module")
def visit(browser):
    """Opens a file with no network. Anything that it asks for, and any error, fails the test."""
    driver = pytest.importorskip("playwright.sync_api")
    flags = f"{QUIET.replace('--headless --disable-gpu', '')} {SOFTWARE_GL}".split()
    with driver.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser, args=flags)

        @contextmanager
        def run(file, first=""):
            page = chromium.new_page(viewport={"width": 560, "height": 340}, offline=True)
            page.set_default_timeout(180_000)
            asked, faults = [], []
            page.on("request", lambda request: asked.append(request.url))
            page.on("pageerror", lambda error: faults.append(error))
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.add_init_script(first)
            page.goto(file.as_uri())
            yield page
            page.close()
            assert [x for x in asked if not x.startswith(("data:", "blob:"))] == [file.as_uri()]
            assert not faults

        yield run
        chromium.close()


@pytest.fixture(scope="module")
def marked_study(tmp_path_factory, write_study):
    keys = dict.fromkeys(("bridge.name", "damage[0].name", "damage[0].states[0].name"), MARKUP)
    return qs.load_study(write_study(tmp_path_factory.mktemp("view")), keys)


@pytest.fixture(scope="module")
def modes_page(marked_study):
    file, modes = marked_study.path.with_name("model.html"), qs.modal(marked_study, 1)
    file.write_text(model_page(marked_study.model, modes, marked_study.bridge), encoding="utf-8")
    return file


def pixels(page):
    return np.array(Image.open(io.BytesIO(page.locator(".stage").screenshot())).convert("RGB"), int)


def test_the_view_draws_turns_and_animates_a_mode(visit, modes_page):
    stage = "document.querySelector('.stage')"
    with visit(modes_page) as page:
        page.wait_for_selector("[data-drawn]")
        before, eye = pixels(page), f"{stage}.layout.scene.camera.eye"
        assert np.mean(before[..., 2] > before[..., 0] + 25) > 0.01  # the deck is blue
        first, rest = page.evaluate(f"[{eye}, {stage}.data[1].x[0]]")
        box = page.locator(".stage").bounding_box()
        page.mouse.move(x := box["x"] + 200, y := box["y"] + 20)
        page.mouse.down()
        page.mouse.move(x + 80, y + 10, steps=2)
        page.mouse.up()
        page.wait_for_function(f"Math.abs({eye}.x - ({first['x']})) > 0.1")
        assert np.mean(np.abs(pixels(page) - before).max(axis=2) > 25) > 0.01
        page.select_option(".mode", "0")
        page.wait_for_function(f"{stage}.data[1].x[0] > {rest} + 0.1")
        page.wait_for_function(f"{stage}.data[1].x[0] < {rest} - 0.1")
        page.evaluate("document.querySelector('.play').click()")
        assert abs(page.evaluate(eye)["x"] - first["x"]) > 0.1  # it stays turned
        assert page.inner_text("h1") == MARKUP and not page.locator("b, img").count()
        page.emulate_media(media="print")
        assert page.locator(".model-view").is_hidden()


def test_without_webgl_the_view_says_so(visit, modes_page):
    with visit(modes_page, "HTMLCanvasElement.prototype.getContext = () => null") as page:
        page.get_by_text("This browser has no WebGL").wait_for()
        assert page.locator(".stage").is_hidden()


def test_the_slider_of_a_replay_colours_the_damaged_column(visit, marked_study, monkeypatch):
    monkeypatch.setattr("quakespan.study.running.single_runs.save_figure", lambda draw, path: None)
    found = qs.replay(marked_study, "motion-1", level=0.8)

    def red(image):
        return np.sum(image[..., 0] > image[..., 1] + 80)

    with visit(found.animation) as page:
        page.wait_for_selector("[data-drawn]")
        assert page.inner_text(".reached") == "none" and not red(pixels(page))
        assert page.inner_text(".magnified [selected]").startswith("magnified")
        page.locator(".time").press("End")
        page.wait_for_function("document.querySelector('.reached').textContent != 'none'")
        assert page.inner_text(".clock") == f"{found.outcome.end_time:.2f} s"
        assert page.inner_text(".reached") == f"{MARKUP} (1)" and red(pixels(page)) > 20
        assert page.inner_text(".legend td") == MARKUP and not page.locator("b, img").count()
