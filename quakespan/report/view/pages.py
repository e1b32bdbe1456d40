"""The view as HTML that needs no other file. Users' text stays text."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from quakespan.analysis.static.results import Mode
from quakespan.arrays import Floats
from quakespan.models.bridge import Bridge
from quakespan.models.core.model import Model
from quakespan.report.shown_units import SI, US, Units
from quakespan.report.view.library import packed_library
from quakespan.report.view.motions import mode_pose
from quakespan.report.view.scene import Scene
from quakespan.report.view.solids import solids
from quakespan.report.view.wireframe import wireframe

_UNITS = {each.name: each for each in (SI, US)}


def scene_of(model: Model, bridge: Bridge | None) -> Scene:
    return solids(model, bridge) if bridge else wireframe(model)


def model_view(
    model: Model, modes: Sequence[Mode], bridge: Bridge | None = None, units: str = "SI"
) -> Markup:
    """A fragment of a page: the model, which can be turned, and its modes. Print leaves it out.

    Without the `bridge` that it was built from, the model is drawn as lines.
    """
    scene = scene_of(model, bridge)
    poses = np.reshape([mode_pose(scene, model, x) for x in modes], (-1, len(scene.carriers), 6))
    names = [f"Mode {n}: {x.period:.3g} s, {x.label}" for n, x in enumerate(modes, 1)]
    return fragment(scene, model, poses, _UNITS[units], {}, modes=names, run=None)


def model_page(
    model: Model, modes: Sequence[Mode], bridge: Bridge | None = None, units: str = "SI"
) -> str:
    return alone(model.name, [], model_view(model, modes, bridge, units))


def alone(title: str, remarks: Sequence[str], view: Markup) -> str:
    return _render("alone.html.j2", title=title, remarks=remarks, view=view)


def fragment(
    scene: Scene, model: Model, poses: Floats, units: Units, more: dict[str, Any], **values: object
) -> Markup:
    factor, unit = units.large.of("m")
    sizes = np.abs(poses).max(axis=(0, 1), initial=1e-30) / np.iinfo(np.int16).max
    data = {
        "points": np.round(scene.points, 3).tolist(),
        "owners": scene.owners,
        "origins": np.round([scene.place(each) for each in scene.carriers], 3).tolist(),
        "parts": [{"name": name, **vars(part)} for name, part in scene.parts.items()],
        "lines": scene.lines,
        "edges": scene.edges,
        "axes": scene.axes,
        "titles": [f"{each} [{unit}]" for each in scene.titles],
        "mirrored": scene.mirrored,
        "unit": factor,
        "reach": scene.reach,
        "poses": base64.b64encode(np.round(poses / sizes).astype("<i2").tobytes()).decode(),
        "sizes": sizes.tolist(),
    }
    notice, library = packed_library()
    guessed = [f"{name} ({factor * size:.3g} {unit})" for name, size in scene.guessed.items()]
    values |= {"guessed": guessed, "solid": "span 1" in scene.parts, "model": model}
    return Markup(
        _render("view.html.j2", data=data | more, notice=notice, library=Markup(library), **values)
    )


def _render(template: str, **values: object) -> str:
    loaders = [PackageLoader(each) for each in ("quakespan.report.view", "quakespan.report")]
    templates = Environment(
        loader=ChoiceLoader(loaders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.get_template(template).render(**values)
