import os
import shutil
import subprocess
import unicodedata
from html.parser import HTMLParser

import pandas as pd
import pytest
from pypdf import PdfReader

QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
SECTIONS = (
    "Reasons for caution, Where the risk comes from, Model, Records, Demands, Fragility, Hazard, "
    "Loss, Provenance"
)


@pytest.fixture
def browse(tmp_path):
    names = (os.environ.get("QUAKESPAN_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    if not (browser := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium or Chrome is on the path, or in QUAKESPAN_BROWSER")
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
    assert not {"script", "b", "link", "iframe"} & {tag for tag, _ in page.tags}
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
