import sys

import numpy as np
import pandas as pd
import pytest

import quakespan as qs
from quakespan import forks
from quakespan.report.figures import canvas

STUDY = """
[analysis]
im = "PGA"
[demands]
ceilings = { key = "100 mm" }
[hazard]
kind = "power-law"
im = "PGA"
levels = [0.1, 3.0]
rates = [0.1, 0.0001111111]
[assessment]
resamples = 40
[loss]
replacement_cost = 1e6
replacement_cov = 0.1
years = 20000
[[damage]]
name = "piers <&>"
edp = "drift"
states = [
  { name = "light", capacity = "40 mm", dispersion = 0.25, cost = 1e4, cost_cov = 0.1 },
  { name = "heavy", capacity = "120 mm", dispersion = 0.25, cost = 1e5, cost_cov = 0.1 },
]
[[damage]]
name = "keys"
edp = "key"
states = [
  { name = "cracked", capacity = "20 mm", cov = 0.2 },
  { name = "broken", capacity = "80 mm", ratios = [0.9, 1.0, 1.1], cost = 5e4 },
]
[[damage]]
name = "shear"
edp = "shear"
states = [{ name = "failed", capacity = "900 kN", cost = 2e4 }]
[[system]]
name = "closed"
states = ["piers <&> heavy", "keys broken"]
"""


@pytest.fixture
def outside(tmp_path):
    """A study file, and a table of demands as another program might have written it."""

    def write(method="stripes", records=24):
        random, steps = np.random.default_rng(0), 4
        record = np.repeat(np.arange(records), steps)
        im = np.tile([0.3, 0.8, 1.5, 2.5], records)
        if method != "stripes":
            im *= np.exp(random.uniform(-0.2, 0.2, im.size))
        table = pd.DataFrame({"record": [f"r{x}" for x in record], "PGA [g]": im})
        fallen = im > 2 * np.exp(0.4 * random.standard_normal(records))[record]
        table["status"] = np.where(fallen, "collapsed", "completed")
        table["PGV [cm/s]"] = 90 * im * np.exp(0.3 * random.standard_normal(records))[record]
        for name, size in {
            "drift_1 [mm]": 100,
            "drift_2 [mm]": 70,
            "key [mm]": 60,
            "shear [kN]": 500,
        }.items():
            table[name] = np.where(
                fallen, np.nan, size * im * np.exp(0.35 * random.standard_normal(im.size))
            )
        table["key [mm]"] = table["key [mm]"].clip(upper=100).mask(table["key [mm]"] < 12, 0)
        (tmp_path / "study.toml").write_text(
            STUDY.replace("[demands]", f'method = "{method}"\n[demands]')
        )
        table.to_csv(tmp_path / "runs.csv", index=False)
        return tmp_path / "study.toml", tmp_path / "runs.csv"

    return write


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(canvas, "rendered", lambda _: canvas.Files(b"", b""))
    monkeypatch.setattr(forks, "spare_cores", lambda: 0)


@pytest.fixture(scope="session")
def named_study(tmp_path_factory, write_study):
    """Assessed, with markup and formulas in every name that a user can give."""
    path = write_study(tmp_path_factory.mktemp("study"))
    motions, name = path.parent / "motions", r"<script>alert(1)</script> $\frac$ 橋"
    (motions / "motion-0.AT2").rename(motions / "=SUM(1)&amp.AT2")
    if sys.platform != "win32":
        (motions / "motion-1.AT2").rename(motions / "<img src=x onerror=document.write(6+7)>.AT2")
    path.write_text(path.read_text() + "# assumed: <b>bold</b>\n")
    study = qs.load_study(path, {"bridge.name": name, "damage[0].name": name})
    qs.simulate(study)
    qs.assess(study)
    return study
