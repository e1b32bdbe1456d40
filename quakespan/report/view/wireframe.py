"""A model that has no bridge file, as the lines between its nodes."""

import numpy as np

from quakespan.models.core.model import Model
from quakespan.models.core.recorded import RecordedModel
from quakespan.report.view.scene import Carrier, Scene


def wireframe(model: Model) -> Scene:
    scene = _own_axes(model) if isinstance(model, RecordedModel) else on_its_nodes(model)
    for ends in dict.fromkeys(tuple(sorted(member[1:])) for member in model.members):
        scene.line(*ends)
    for node in model.masses:
        scene.mark(f"mass at node {node}", "dot", Carrier.at(node))
    return scene


def on_its_nodes(model: Model) -> Scene:
    """With nothing in it yet."""
    return Scene({node: np.array(model.place(node), float) for node in model.nodes})


def _own_axes(model: RecordedModel) -> Scene:
    """The model keeps its nodes in elevation; their third coordinate is in its commands."""
    along, up = model.long - 1, model.up - 1
    across = 3 - along - up
    stated = {x.arguments[0]: x.arguments[1:] for x in model.structure if x.name == "node"}
    nodes = {}
    for node, in_elevation in model.nodes.items():
        nodes[node] = place = np.zeros(3)
        place[[along, up]] = in_elevation
        if across < model.axes and node in stated:
            place[across] = model.units.length * float(stated[node][across])
    titles = ("XYZ"[along], "XYZ"[across], "XYZ"[up])
    return Scene(nodes, (along, across, up), titles, mirrored=(across - along) % 3 != 1)
