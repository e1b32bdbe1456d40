"""The ground under the Humboldt Bay bridge (Y. Zhang, doctoral thesis, UC San Diego)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from quakespan.analysis.history import History
from quakespan.analysis.settings import Solver
from quakespan.analysis.workers.sandbox import call_once
from quakespan.arrays import Floats
from quakespan.examples import example_study
from quakespan.models.core.model import Model
from quakespan.models.core.responses import Edp, Peak, Signal, Velocity, X
from quakespan.models.ground.continuum import SPARSE
from quakespan.models.ground.site.keys import Ground
from quakespan.models.ground.site.profile import Site
from quakespan.models.ground.site.soils import ElasticSoil
from quakespan.models.ground.waves import mesh
from quakespan.models.ground.waves.body import SoilBody
from quakespan.records.record import Record
from quakespan.study.assessing.stored_runs import assess
from quakespan.study.running.statics import modal
from quakespan.study.study import load_study
from quakespan.units import GRAVITY
from quakespan.validation.rows import Benchmarks, Row, compared, within
from quakespan.validation.workspace import Workspace

_RICKER_FREQUENCY, _DEPTH, _VELOCITY = 3.9, 220.0, 500.0
_DENSITY = 1.2e6 / 2.4 / _VELOCITY**2  # from Young's modulus of 1.2e9 Pa, and Poisson's 0.2
_RATES = (
    0.034,
    0.021,
    0.080,
    0.069,
    0.010,
    0.046,
    0.039,
    8e-5,
    0.064,
    0.058,
    0.0058,
    0.0011,
    0.0012,
)


def ricker_block(**ground: Any) -> tuple[float, float]:
    """The surface's peak over the incident wave's, and the share of it that the base sends back.

    The block of 5.2.3.2, with the velocities of the middle of its surface.
    """
    keys = {
        "kind": "continuum",
        "records_at": "outcrop",
        "highest_frequency": 4 * _RICKER_FREQUENCY,
        "length": 1100.0,
        "thickness": 1.0,
        "surface": 0.0,
        "water_table": -1000.0,
        "layers": [{"soil": "block"}],
        "bedrock": {"elevation": -_DEPTH, "shear_wave_velocity": _VELOCITY, "density": _DENSITY},
    }
    soil = ElasticSoil(kind="elastic", density=_DENSITY, shear_wave_velocity=_VELOCITY, poisson=0.2)
    site = Site(Ground.model_validate(keys | ground), {"block": soil}, 20.0)
    model = Model("Ricker block", in_order=True, system=SPARSE)
    body, plane = SoilBody(model, site), mesh.plane(site, [0.0, 10.0, 20.0], (0.0, 20.0))
    middle = body.continuum(plane).nodes[plane.nearest_line(10.0)][-1]
    body.finish()
    model.edps.append(Edp("surface", "1", "m/s", Signal(((Velocity(middle, X), 1.0),)), Peak()))
    step, crossing = 0.002, _DEPTH / _VELOCITY
    time = np.arange(0, 0.6, step)
    incident = _ricker(time - 0.3)
    outcrop = Record("Ricker", step, 2 * incident / GRAVITY)
    solver = Solver(step=step, adaptive=False, alpha=1.0, free_vibration=3 * crossing)
    history: History = call_once(
        "dynamic.time_history.simulate", model, outcrop, 1.0, solver, False
    )[1]
    surface = np.abs(np.gradient(history.of(model.edps[0].signal), history.time))
    direct = history.time < 0.3 + 2 * crossing
    return surface[direct].max() / np.abs(incident).max(), surface[~direct].max() / surface.max()


def _ricker(time: Floats) -> Floats:
    phase = (math.pi * _RICKER_FREQUENCY * time) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def _wavelet(_: Workspace) -> Iterator[Row]:
    gain, echo = ricker_block()
    yield within("H13", "Surface over incident amplitude", 2.0, gain, "", 0.03, "predicted")
    quantity = "Wave that the base reflects"
    yield Row("H13", quantity, 0, 100 * echo, "%", "under 3 %", "predicted", bool(echo < 0.03))


def _frequencies(_: Workspace) -> Iterator[Row]:
    """The thesis's first two peaks are the soil's alone; from its third, the bridge bends too."""
    modes = modal(load_study(example_study("humboldt-bay-ground")), 20)
    curves = modes[0].transfer
    assert curves
    peaks = np.array([mode.frequency for mode in modes])
    bends = np.interp(peaks, curves.frequency, curves.drift) > 1
    soil, bridge = ([*each, math.nan, math.nan] for each in (peaks[~bends], peaks[bends]))
    second = soil[1] if soil[1] < bridge[0] else math.nan
    yield within("H14", "First peak of the soil", 0.6, soil[0], "Hz", 0.1, "predicted")
    yield compared("H14", "Second peak of the soil", 1.05, second, "Hz")
    yield within("H14", "First peak that bends the piers", 1.4, bridge[0], "Hz", 0.1, "predicted")
    yield compared("H14", "Second peak that bends the piers", 1.7, bridge[1], "Hz")


def _rates(workspace: Workspace) -> Iterator[Row]:
    """Table 7.6, from other records than the thesis's, and all of them on rock."""
    levels = {"analysis.levels": [0.461, 0.978, 1.747]}
    states = assess(workspace.simulated("humboldt-bay-ground", levels)).states
    for state, published in zip(states, _RATES, strict=False):
        rate = state.rate.value if state.rate else math.nan
        yield compared("H17", f"Rate of {state.name}", published, rate, "1/yr")


BENCHMARKS: Benchmarks = {"H13": _wavelet, "H14": _frequencies, "H17": _rates}
SLOW = ("H13", "H14", "H17")
