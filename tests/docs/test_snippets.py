"""Executes every fenced block of the manual, page by page and in order, as a reader would."""

import json
import re
import runpy
import shlex
import shutil
import sys
import tomllib
import zipfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan import examples

CHECKOUT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:(Save|Add) (?:this|it) (?:as|to) `([^`]+)`:\n\n)?```(\w*)\n(.*?)```", re.S)
PAGES = {
    page.stem: BLOCK.findall(page.read_text(encoding="utf-8"))
    for page in (CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md")))
}


class Reader:
    def __init__(self, command):
        self.command, self.printed = command, []

    def follow(self, blocks):
        for verb, name, language, text in sorted(blocks, key=lambda block: not self.is_file(block)):
            if verb:
                with Path(name).open("w" if verb == "Save" else "a", encoding="utf-8") as file:
                    file.write(f"{text}\n")
            else:
                getattr(self, language)(text)

    @staticmethod
    def is_file(block):
        """The blocks that a page shows after the one that uses them."""
        return not block[0] and (block[2] == "csv" or "def build(" in block[3])

    def sh(self, text):
        for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
            if program == "python3":
                script = runpy.run_path(CHECKOUT / words[0])["main"]
                script.__globals__["install"] = lambda _: sys.executable  # .ci/run does install
                script(*words[1:], *["--version"] * (words[1] == "test"))
            else:
                status, out, err = self.command(*words)
                assert (program, status) == ("quakespan", 0), err
                self.printed.append(out)

    def python(self, text):
        if "def build(" in text:
            Path("model.py").write_text(text)
        else:
            exec(text, {})

    def toml(self, text):
        """Some tables of a study."""
        keys = tomllib.loads(text)
        keys |= {f"analysis.{name}": value for name, value in keys.pop("analysis", {}).items()}
        if "im" in keys.get("hazard", ()):
            keys["analysis.im"] = keys["hazard"]["im"]
        if "model" in keys:
            keys["damage"] = []
        status = qs.status(study := qs.load_study("study.toml", keys))
        assert status["pending"] > 0
        if "model" in keys:
            assert qs.simulate(study).counts()["completed"] > 0

    def csv(self, text):
        name = "suite.csv" if text.startswith("file,") else "runs.csv"
        Path(name).write_text(text)
        if name == "suite.csv":
            assert len(qs.read_suite_table(name)) == text.count("\n") - 1


@pytest.fixture
def reader(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Reader(command)


@pytest.fixture
def short_example(tmp_path, monkeypatch):
    """The first example, with a few of its records."""
    copy = shutil.copytree(
        examples.example_study("humboldt-bay").parent, tmp_path / "all/humboldt-bay"
    )
    study = (copy / "study.toml").read_text()
    (copy / "study.toml").write_text(
        study.replace("[records]", '[records]\ninclude = ["*LOS*", "*MUL*"]').replace(
            "[analysis]", "[analysis]\nmax_runs = 12"
        )
    )
    monkeypatch.setattr(examples, "_HERE", copy.parent)


@contextmanager
def cluster_on_this_machine(**_):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **options) as cluster:
        yield SimpleNamespace(scale=lambda jobs: None, scheduler_address=cluster.scheduler_address)


@pytest.mark.parametrize("page", [x for x, blocks in PAGES.items() if blocks and x != "tutorial"])
def test_a_page_can_be_followed(
    page, reader, request, monkeypatch, write_study, shaking, write_at2
):
    if page in ("README", "commands", "ensembles"):
        request.getfixturevalue("short_example")
        qs.init("humboldt-bay", "humboldt-bay" if page == "README" else ".")
    else:
        write_study(Path())
    if page == "columns":
        hoops = 'hoops = { bar_area = "0.2 in^2", spacing = "6 in", yield_strength = "60 ksi" }'
        bridge = Path("bridge.toml")
        bridge.write_text(re.sub("core_concrete = .*", hoops, bridge.read_text()))
    if page == "results":
        qs.simulate(qs.load_study("study.toml"))
    if page == "records":
        for seed, name in enumerate(("kobe_000", "kobe_090", "geonet/a", "zipped"), 10):
            write_at2(Path(f"{name}.AT2"), shaking(seed))
        with zipfile.ZipFile("PEERNGARecords_Unscaled.zip", "w") as archive:
            archive.write("zipped.AT2")
        np.savetxt("kobe.txt", 981 * shaking(20).acceleration)
    stand_in = SimpleNamespace(SLURMCluster=cluster_on_this_machine)
    monkeypatch.setitem(sys.modules, "dask_jobqueue", stand_in)
    reader.follow(PAGES[page])


def test_the_tutorial_gives_what_it_says(reader):
    reader.follow(PAGES["tutorial"])
    text = (CHECKOUT / "docs/tutorial.md").read_text(encoding="utf-8")
    found = json.loads(Path("results/summary.json").read_text(encoding="utf-8"))
    assert found["ranking"]["rows"][-1]["case"] == "as built"
    for case in found["cases"]:
        assert case["runs"]["completed"] + case["runs"]["collapsed"] == 72
        cells = re.search(rf"\| {case['case']} \|(.*)\|", text)[1].replace(",", "").split("|")
        years, loss = (float(re.search(r"\d+", cell)[0]) for cell in (cells[1], cells[-1]))
        assert case["governing"]["mechanism"] == cells[0].strip()
        # Strong runs are chaotic, so another machine's arithmetic moves the figures a little.
        assert case["governing"]["return_period_years"] == approx(years, rel=0.05)
        assert case["expected_annual_loss"] == approx(loss, rel=0.1)
