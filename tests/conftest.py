import atexit
import json
import os
from pathlib import Path

# On a busy machine, threads that wait for each other make small matrices a hundred times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The tests have taken the cores, so a study starts one solver unless its test asks for more.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")

import numpy as np
import pytest

import quakespan as qs
from quakespan import forks
from quakespan.cli.main import main
from quakespan.examples import example_study
from quakespan.report.figures import canvas

CHECKOUT = Path(__file__).resolve().parents[1]

BRIDGE = """
name = "Two spans"
[deck]
spans = ["100 ft", "100 ft"]
area = 4.0
inertia = 2.0
modulus = "4000 ksi"
[damping]
kind = "mass"
ratio = "5 %"
period = 0.5
[collapse]
drift_ratio = 0.05
[abutments]
left = { connection = "seat", seat_width = "24 in" }
right = { connection = "seat", seat_width = "24 in" }
[[bents]]
column = { height = "7 m", section = "round" }
joint = { kind = "continuous", connection = "pin" }
[sections.round]
kind = "circular"
diameter = "4 ft"
cover = "3 in"
bars = 20
bar_area = "1.27 in^2"
core_concrete = { strength = "5 ksi", crushing_strength = "4 ksi", crushing_strain = 0.02 }
cover_concrete = { strength = "4 ksi" }
steel = { yield_strength = "60 ksi" }
[connections.seat]
kind = "shear-key"
gap = { stiffness = 1e5, strength = 600, clearance = "1 in" }
hook = { stiffness = 1e5, strength = 600, clearance = "1 in" }
friction = { coefficient = 0.1, slip = "5 mm" }
fracture_deformation = "4 in"
[connections.pin]
kind = "shear-key"
gap = { stiffness = 1e6 }
hook = { stiffness = 1e6 }
fracture_deformation = 1.0
"""

STUDY = """
[model]
file = "bridge.toml"
[records]
files = ["motions/*.AT2"]
[analysis]
im = "PGA"
levels = [0.2, 0.8, 2.0]
[solver]
free_vibration = 2
[hazard]
kind = "table"
im = "PGA"
levels = [0.05, 0.5, 2.0]
return_periods = [20, 500, 20000]
[loss]
replacement_cost = 1e6
years = 20000
[[damage]]
name = "column"
edp = "pier_drift"
states = [{ name = "yield", capacity = "40 mm", dispersion = 0.3, cost = 5e4 }]
"""


def pytest_collection_modifyitems(items):
    """The longest files first, so that no worker is left with one at the end."""
    longest = ("test_snippets", "test_every_key", "test_interruptions", "test_catalogue")
    longest += ("test_plans", "test_extras", "test_rounds", "test_in_a_browser", "test_decisions")
    items.sort(key=lambda item: item.path.stem not in longest)


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory):
    """One for all the workers."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    os.environ["QUAKESPAN_CACHE"] = str(shared / "cache")


@pytest.fixture(autouse=True)
def unrendered(request, monkeypatch):
    """Figures are built, but only the report's own tests turn them into pixels, which is slow."""
    if request.path.parent.name == "report":
        return

    def built(draw):
        with canvas.styled():
            draw()
        return canvas.Files(b"a figure", b"a figure")

    monkeypatch.setattr(canvas, "rendered", built)
    monkeypatch.setattr(forks, "spare_cores", lambda: 0)  # the tests have taken them


@pytest.fixture(scope="session")
def shaking():
    def make(seed, seconds=4.0, dt=0.01):
        count = round(seconds / dt)
        noise = np.random.default_rng(seed).standard_normal(count)
        smooth = np.convolve(noise, np.hanning(round(0.25 / dt)), "same") * np.hanning(count)
        return qs.Record(f"motion-{seed}", dt, 0.3 * smooth / np.abs(smooth).max())

    return make


@pytest.fixture(scope="session")
def write_at2():
    def write(path, record):
        path.parent.mkdir(parents=True, exist_ok=True)
        values = [f"{value:15.7E}" for value in record.acceleration]
        lines = [
            "A TEST RECORD",
            "Nowhere, 1/1/2000, Station, 90",
            "ACCELERATION TIME SERIES IN UNITS OF G",
            f"NPTS= {record.npts}, DT= {record.dt:.4f} SEC",
            *("".join(values[start : start + 5]) for start in range(0, len(values), 5)),
        ]
        path.write_text("\n".join(lines) + "\n")
        return path

    return write


@pytest.fixture(scope="session")
def write_study(shaking, write_at2):
    def write(folder):
        for seed in range(4):
            write_at2(folder / "motions" / f"motion-{seed}.AT2", shaking(seed))
        (folder / "bridge.toml").write_text(BRIDGE)
        (folder / "study.toml").write_text(STUDY)
        return folder / "study.toml"

    return write


@pytest.fixture
def study_file(tmp_path, write_study):
    """A small study of twelve short runs."""
    return write_study(tmp_path)


@pytest.fixture(scope="session")
def humboldt():
    return lambda overrides=None: qs.load_study(example_study("humboldt-bay"), overrides)


@pytest.fixture(scope="session")
def engine():
    from quakespan.analysis.engine import ops

    ops.logFile(os.devnull, "-noEcho")
    # OpenSees prints a farewell as the process ends.
    atexit.register(lambda: os.dup2(os.open(os.devnull, os.O_WRONLY), 2))
    return ops


@pytest.fixture
def ops(engine, tmp_path, monkeypatch):
    """OpenSees in this process, with a scratch folder for its files."""
    monkeypatch.chdir(tmp_path)
    engine.wipe()
    return engine


@pytest.fixture
def strained(ops):
    """The stresses of a material that `define(model)` makes, along a path of strains."""
    from quakespan.analysis.gravity import execute
    from quakespan.models.core.model import Model

    def follow(define, strains):
        model = Model()
        tag = define(model)
        ops.wipe()
        execute(model.structure)
        ops.testUniaxialMaterial(tag)
        stresses = []
        for strain in strains:
            ops.setStrain(float(strain))
            stresses.append(ops.getStress())
        return np.array(stresses)

    return follow


@pytest.fixture
def command(capfd):
    """Runs the command line, and gives its exit status, output and errors."""

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        out, err = capfd.readouterr()
        return stop.value.code, json.loads(out) if "--json" in words and out else out, err

    return run


@pytest.fixture(scope="session")
def real_motions():
    folder = CHECKOUT.parent / "shared" / "ground-motions"
    if not folder.is_dir():
        pytest.skip("real records may not be redistributed, and none lie beside the checkout")
    return folder
