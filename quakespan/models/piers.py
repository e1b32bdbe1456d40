"""A fiber pier: a cantilever with a lap splice, or with continuous bars, at its foot."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from quakespan.models.materials import LapSplice
from quakespan.models.model import Model
from quakespan.models.responses import (
    ROTATION,
    Edp,
    ElementValue,
    Limit,
    Loop,
    Motion,
    Peak,
    Residual,
    Signal,
    X,
)
from quakespan.models.sections import ConcreteSection
from quakespan.schema import Table, Whole
from quakespan.units import Length

LOBATTO_POINTS = (0.0, (1 - (3 / 7) ** 0.5) / 2, 0.5, (1 + (3 / 7) ** 0.5) / 2, 1.0)
LOBATTO_END_WEIGHT = 1 / 20
LONGEST_SPLICE = 0.15
"""As a share of the height. Past 0.17, the next integration point's weight turns negative."""


class Column(Table):
    """`count` equal columns side by side, which bend together along the bridge."""

    height: Length
    section: str
    splice: str | None = None
    count: Annotated[Whole, Field(ge=1, le=50)] = 1


def integration_weights(foot: float) -> list[float]:
    """Weights of the five points, exact for cubics, when the lowest stands for `foot`."""
    powers = np.vander(LOBATTO_POINTS[1:], increasing=True).T
    upper = np.linalg.solve(powers, [1 - foot, 1 / 2, 1 / 3, 1 / 4])
    return [foot, *(round(float(weight), 12) for weight in upper)]


@dataclass(frozen=True)
class Pier:
    """One force-based element with five integration points (Zhang, section 5.2.2.3).

    A splice softens so sharply that the pier snaps back, and inside a massless element no nearby
    equilibrium then exists. The `hinge` formulation moves the lowest point, with its weight, into
    an element of its own, under a node that has rotary inertia. At rest the two are one model.
    """

    number: int
    column: Column
    section: ConcreteSection
    splice: LapSplice | None
    p_delta: bool
    collapse_drift: float

    @property
    def name(self) -> str:
        return f"pier {self.number}"

    @property
    def mass(self) -> float:
        return self.section.density * self.section.area * self.column.height * self.column.count

    def build(self, model: Model, base: int, fixed: bool = True) -> int:
        """Stand the pier on the node `base`, and return the node at its top."""
        x, y = model.nodes[base]
        height, copies = self.column.height, self.column.count
        top = model.node(x, y + height)
        model.add_mass(top, self.mass / 2)
        if not fixed:
            model.add_mass(base, self.mass / 2, buried=True)
        model.pier_tops.append(top)
        section, splice = self.section, self.splice
        length = splice.length if splice and splice.length else LOBATTO_END_WEIGHT * height
        weights = integration_weights(length / height)
        hinged = splice is not None and splice.formulation == "hinge"
        gauge = length if hinged else 1.0
        steel = section.steel.material(model)
        bars = splice.material(model, section.steel, gauge) if splice else steel
        # Damage gathers at the foot. Above a splice the shaft only cracks, and needs few fibers.
        shaft = section.build(model, steel, section.fibers // (2 if splice else 1), copies)
        lowest = section.build(model, bars, section.fibers, copies, gauge)
        sections = [lowest, shaft, shaft, shaft, section.uncracked(model, copies)]
        foot, hinge = self._hinge(model, base, fixed, sections.pop(0)) if hinged else (base, None)
        count = len(sections)
        rule = (count, *sections, *LOBATTO_POINTS[-count:], *weights[-count:])
        element = model.element(
            "pier",
            "forceBeamColumn",
            foot,
            top,
            model.define("geomTransf", "PDelta" if self.p_delta else "Linear"),
            model.define("beamIntegration", "UserDefined", *rule),
            *("-iter", 20, 1e-6),
        )
        self._measure(model, base, top, element)
        if hinge:
            self._watch_bars(model, hinge, ("deformation",), gauge)
        else:
            self._watch_bars(model, element, ("section", "1", "deformation"), gauge)
        return top

    def _hinge(self, model: Model, base: int, fixed: bool, section: int) -> tuple[int, int]:
        foot = model.node(*model.nodes[base], fixed=(1, 0, 0) if fixed else None)
        if not fixed:
            model.add("equalDOF", base, foot, X)
        # The rotation's own term in a beam's consistent mass matrix.
        model.rotary_inertias[foot] = self.mass * self.column.height**2 / 105
        upright = ("-orient", 0.0, 1.0, 0.0)
        undamped = ("-doRayleigh", 0)
        return foot, model.element(
            "splice", "zeroLengthSection", base, foot, section, *undamped, *upright
        )

    def _measure(self, model: Model, base: int, top: int, element: int) -> None:
        height, component = self.column.height, str(self.number)
        # Tangential drift: what a rigid rotation of the base does to the top is left out.
        drift = Signal.between(base, top) + Signal(((Motion(base, ROTATION), height),))
        shear = Signal(((ElementValue(element, ("force",), 3), 1.0),))
        model.edps += [
            Edp("pier_drift", component, "m", drift, Peak()),
            Edp("residual_drift", component, "m", drift, Residual()),
            Edp("pier_shear", component, "kN", shear, Peak()),
        ]
        model.loops.append(Loop("pier", self.name, drift, shear))
        limit = Limit(self.name, "passes its drift limit", drift, self.collapse_drift * height)
        model.collapse += limit.either_way()

    def _watch_bars(self, model: Model, element: int, query: tuple[str, ...], gauge: float) -> None:
        events = {"yields": self.section.steel.yield_strain}
        if self.splice:
            events = {"yields": self.splice.strains[0], "hinges": self.splice.strains[1]}
        offsets = self.section.bar_offsets()
        stretch, curvature = (ElementValue(element, query, index) for index in (0, 1))
        for offset in (float(offsets.min()), float(offsets.max())):
            strain = Signal(((stretch, 1 / gauge), (curvature, -offset / gauge)))
            model.events += [Limit(self.name, event, strain, at) for event, at in events.items()]
