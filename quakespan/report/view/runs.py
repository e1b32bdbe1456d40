"""The page that animates one run."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from quakespan.analysis.history import Filming, History
from quakespan.arrays import Floats
from quakespan.models.bridge import Bridge
from quakespan.models.core.model import Model
from quakespan.postproc.capacity.damage_states import Mechanism
from quakespan.report.shown_units import Units
from quakespan.report.view.damage import damage_rows, demands_so_far, measured_on
from quakespan.report.view.motions import filmed, run_poses
from quakespan.report.view.pages import alone, fragment, scene_of
from quakespan.report.view.scene import Scene
from quakespan.store.runs import EdpColumn

_SHORTEST_FRAME, _SAMPLES_A_FRAME = 0.02, 4  # s
_FEWEST_FRAMES, _MOST_FRAMES, _MOST_POSES = 60, 2000, 150_000  # a pose takes 16 bytes of the page
_FACTORS = [x * 10**power for power in range(5) for x in (1, 2, 5)]
_BINS = 500


@dataclass(frozen=True)
class Damage:
    """What a study says of it."""

    mechanisms: Sequence[Mechanism]
    columns: Mapping[str, EdpColumn]
    derive: Callable[[pd.DataFrame], pd.DataFrame]
    """Adds the EDPs that are worked out from the stored ones."""


@dataclass(frozen=True)
class Animation:
    model: Model
    bridge: Bridge | None
    units: Units

    @cached_property
    def _scene(self) -> Scene:
        return scene_of(self.model, self.bridge)

    def _interval(self, seconds: float) -> float:
        frames = np.clip(_MOST_POSES // len(self._scene.carriers), _FEWEST_FRAMES, _MOST_FRAMES)
        return max(seconds / float(frames), _SHORTEST_FRAME)

    def filming(self, seconds: float) -> Filming:
        """What a run of about that length must record."""
        gauged = {node for edp in self.model.edps for node in measured_on(self.model, edp)}
        nodes = sorted({*self._scene.followed, *gauged})
        return Filming(filmed(self.model, nodes), self._interval(seconds) / _SAMPLES_A_FRAME)

    def page(
        self,
        remarks: Sequence[str],
        history: History,
        final: Mapping[str, float],
        ground: Mapping[str, Floats],
        damage: Damage,
    ) -> str:
        """`final` are the run's demands; `ground`, its accelerations in g, by their titles."""
        model, scene, end = self.model, self._scene, float(history.time[-1])
        times = np.linspace(0, end, max(math.ceil(end / self._interval(end) - 1e-6), 1) + 1)
        demands = demands_so_far(model.edps, history, final, times)
        if any(
            each.edp not in demands and each.components[0] not in demands
            for each in damage.mechanisms
        ):
            demands = damage.derive(demands)
        rows = damage_rows(scene, model, damage.mechanisms, damage.columns, demands, self.units)
        film = {channel: np.interp(times, *each) for channel, each in history.film.items()}
        poses = run_poses(scene, model, film)
        largest = float(np.linalg.norm(poses[..., :3], axis=-1).max())
        place = max(sum(x * largest <= scene.reach for x in _FACTORS) - 1, 0)
        size, unit = self.units.plotted("m")
        run = {
            "frames": times.size,
            "factor": _FACTORS[place],
            "factors": sorted({1, *_FACTORS[max(place - 2, 0) : place + 3]}),
            "largest": f"{float(f'{size * largest:.3g}'):,g} {unit}",
            "traces": [_trace(name, history.time, each) for name, each in ground.items()],
            "legend": rows,
        }
        timing = {"frames": times.size, "interval": times[1] or _SHORTEST_FRAME, "damage": rows}
        view = fragment(scene, model, poses, self.units, {"run": timing}, modes=[], run=run)
        return alone(model.name, remarks, view)


def _trace(name: str, time: Floats, values: Floats) -> dict[str, str]:
    """The least and the most of each short stretch, so that no peak is lost."""
    peak = float(np.abs(values).max())
    x, y = 1000 * time / (time[-1] or 1.0), -95 * values / (peak or 1.0)
    stretches = np.array_split(np.arange(time.size), min(_BINS, time.size))
    kept = sorted({each[pick(y[each])] for each in stretches for pick in (np.argmin, np.argmax)})
    points = " ".join(f"{x[n]:.1f},{y[n]:.0f}" for n in kept)
    return {"title": f"{name}: up to {peak:.3g} g in this run", "points": points}
