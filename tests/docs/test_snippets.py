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
BLOCK = re.compile(
    r"(?:(Save|Add|Put) (?:this|it) (?:as|to|in place of `[^`]+` in) `([^`]+)`:\n\n)?"
    r"```(\w*)\n(.*?)```",
    re.S,
)
PAGES = {
    page.stem: BLOCK.findall(page.read_text(encoding="utf-8"))
    for page in (CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md")))
}


class Reader:
    def __init__(self, command):
        self.command, self.printed, self.settings = command, [], []

    def follow(self, blocks):
        for verb, name, language, text in sorted(blocks, key=lambda block: not self.is_file(block)):
            if verb == "Put":
                self.replace_table(Path(name), text)
            elif verb:
                with Path(name).open("w" if verb == "Save" else "a", encoding="utf-8") as file:
                    file.write(f"{text}\n")
            else:
                getattr(self, language)(text)

    @staticmethod
    def is_file(block):
        """The blocks that a page shows after the one that uses them."""
        return not block[0] and (block[2] == "csv" or "def build(" in block[3])

    @staticmethod
    def replace_table(file, text):
        old, heading = file.read_text(encoding="utf-8"), text.partition("\n")[0]
        (table,) = re.findall(rf"^{re.escape(heading)}.*?\n(?=\n)", old, re.S | re.M)
        file.write_text(old.replace(table, text), encoding="utf-8")

    def sh(self, text):
        lines = text.replace("\\\n", "").splitlines()
        for program, *words in (shlex.split(line, comments=True) for line in lines):
            if program == "python3":
                script = runpy.run_path(CHECKOUT / words[0])["main"]
                script.__globals__["install"] = lambda _: sys.executable  # .ci/run does install
                script(*words[1:], *["--version"] * (words[1] == "test"))
            else:
                if "study.toml" in words:
                    words += [f"--set={each}" for each in self.settings]
                    words += ["--jobs=1"] * bool(self.settings and words[0] == "run")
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
    """The first example, with a few of its records and a long step."""
    copy = shutil.copytree(
        examples.example_study("humboldt-bay").parent, tmp_path / "all/humboldt-bay"
    )
    study = (copy / "study.toml").read_text()
    study = study.replace("[records]", '[records]\ninclude = ["*LOS*", "*MUL*"]')
    study = study.replace("[analysis]", "[analysis]\nmax_runs = 12")
    study = study.replace("years = 1_000_000", "years = 10_000")
    (copy / "study.toml").write_text(f"{study}\n[solver]\nstep = 0.01\nfree_vibration = 1\n")
    monkeypatch.setattr(examples, "_HERE", copy.parent)


@contextmanager
def cluster_on_this_machine(**_):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **options) as cluster:
        yield SimpleNamespace(scale=lambda jobs: None, scheduler_address=cluster.scheduler_address)


@pytest.mark.parametrize("page", [x for x in PAGES if PAGES[x] and "tutorial" not in x])
@pytest.mark.slow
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
    if page == "starting":
        Path("hazard.csv").write_text("Sa(1.0),rate\n0.1,0.01\n1,1e-4\n")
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


@pytest.fixture
def brief(reader, shaking, write_at2):
    """A reader whose study has a few runs of one short record."""
    write_at2(Path("short/MUL009.AT2"), shaking(0, seconds=1.0))
    reader.settings = [
        'records={ files = ["short"] }',
        "analysis.max_runs=2",
        "solver.step=0.02",
        "solver.free_vibration=0.2",
        "assessment.resamples=0",
        "loss.years=1000",
    ]
    return reader


def summary():
    return json.loads(Path("results/summary.json").read_text(encoding="utf-8"))


def test_the_tutorial_can_be_followed_and_its_bridge_is_as_it_says(brief):
    brief.follow(PAGES["tutorial"])
    drafted, _, modes, section, pushover, *_ = brief.printed
    assert all(each in drafted for each in ("4,419 kip", "0.39 s", "Sa(0.3)"))
    periods = [float(each) for each in re.findall(r"^ *[12] +(\S+)", modes, re.M)]
    assert periods == approx([0.43, 0.38], abs=0.005)
    assert "flexure-shear" in section
    events = dict(re.findall(r"pier 1a (\w+) +(\S+)", pushover))
    assert [float(events[x]) for x in ("yields", "spalls")] == approx([1.5, 6.9], abs=0.1)
    assert Path("results-bridge/model.html").exists() and Path("results/report.html").exists()
    assert summary()["runs"]["completed"] > 0
    study = qs.load_study("study.toml")
    assert (len(study.records), study.cautions) == (14, [])


def test_the_tutorial_for_a_script_can_be_followed(brief):
    brief.follow(PAGES["script-tutorial"])
    assert all(each in brief.printed[0] for each in ("900 kip", "0.863", "5.0%"))
    assert summary()["runs"]["completed"] > 0
