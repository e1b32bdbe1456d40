"""A pier: one column, or equal ones that bend as one, and what is measured on it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from quakespan.models.columns import standing
from quakespan.models.columns.confinement import CLAMPS_A_SPLICE, Jacket
from quakespan.models.columns.detailed.coefficients import FITTED, Coefficients
from quakespan.models.columns.detailed.details import Details
from quakespan.models.columns.detailed.hinges import rounded
from quakespan.models.columns.detailed.states import State, damage_states
from quakespan.models.columns.keys import Column
from quakespan.models.columns.materials import LapSplice
from quakespan.models.columns.moment_curvature import MomentCurvature, moment_curvature
from quakespan.models.columns.sections import ConcreteSection
from quakespan.models.columns.standing import Place, Strains
from quakespan.models.core.model import Model
from quakespan.models.core.responses import (
    ALONG,
    ROLL,
    Edp,
    ElementValue,
    Heading,
    Largest,
    Limit,
    Loop,
    Motion,
    Peak,
    Permanent,
    PositivePeak,
    Residual,
    Resultant,
    Signal,
    Work,
    X,
    Z,
    around,
)
from quakespan.units import GRAVITY

AXIAL_LOSS = "loses its axial capacity"
LAP_NEEDS_DETAILS = (
    'needs a section with hoops, and with no core_concrete or "flexural" formulation'
)
TALLEST = 300.0  # m
_DUCTILITY = 4.0  # of a cantilever, at which the moment at its top is taken
STRAINS = ("bar_strain", "concrete_strain")


def is_detailed(section: ConcreteSection, splice: LapSplice | None) -> bool:
    """A splice's typed stresses and strains are a law for the flexural pier."""
    return section.is_detailed and not (splice and splice.stresses)


@dataclass(frozen=True)
class Pier:
    number: int
    """Of its bent."""
    column: Column
    height: float
    drawn: ConcreteSection
    splice: LapSplice | None
    p_delta: bool
    collapse_drift: float | None
    carried: float
    """The mass on its top, beside its own."""
    heading: Heading = ALONG
    extra_edps: Collection[str] = ()
    jacket: Jacket | None = None
    fitted: Coefficients = FITTED
    copies: int = 1
    letter: str = ""
    """Tells it from the other columns of its bent."""
    held: tuple[bool, bool] = (False, False)
    """Whether its top is kept from turning as it sways along the bridge, and across it."""
    twist: float = math.inf
    """Where only the deck's torsion holds it across, how far its top turns under a unit moment."""
    headroom: float = 0.0
    """From its top up to the deck's centroid, where the deck pushes it."""

    def __post_init__(self) -> None:
        if self.jacket and self.drawn.jacket_pressure(self.jacket) >= CLAMPS_A_SPLICE:
            object.__setattr__(self, "splice", None)

    @property
    def component(self) -> str:
        return f"{self.number}{self.letter}"

    @property
    def name(self) -> str:
        return f"pier {self.component}"

    @property
    def mass(self) -> float:
        return self.drawn.density * self.drawn.area * self.height * self.copies

    @property
    def axial_load(self) -> float:
        """At the foot of one column."""
        return round(GRAVITY * (self.carried + self.mass) / self.copies, 1)

    @property
    def is_detailed(self) -> bool:
        return is_detailed(self.drawn, self.splice)

    @cached_property
    def details(self) -> list[Details]:
        """Along the bridge and across it; none without hoops."""
        if not self.drawn.hoops:
            return []
        lap = self.splice.lap_length if self.splice else None
        found = [
            Details(section, self.height / spans, self.axial_load, lap, self.jacket, self.fitted)
            for section, spans in zip((self.drawn, self.drawn.turned()), self.spans, strict=True)
        ]
        if self.spans[0] != self.spans[1]:
            shortest = min(each.hinge_length for each in found)
            return [replace(each, shared_hinge=shortest) for each in found]
        return found

    @cached_property
    def _foot(self) -> float:
        """Its foot's strength, over its section's."""
        if not (hinge := self.column.hinge):
            return float(self.column.is_fixed)
        sections = (hinge.section(self.drawn), self.drawn)
        neck, whole = (moment_curvature(x, self.axial_load).moment.max() for x in sections)
        return round(min(float(neck / whole), 1.0), 3)

    def _top_moment(self, sway: float, own: float) -> float:
        """Across, over the foot's, by slope-deflection. It is zero if it would be negative.

        In thirds of the yield curvature times the height, the top turns by `sway` if it is free,
        and back by `own` under the foot's moment.
        """
        if self.twist == math.inf:
            return 0.0
        bending = moment_curvature(self.drawn.turned(), self.axial_load)
        give = self.twist * 3 * bending.yield_moment / bending.yield_curvature / self.height
        lever = give * self.headroom / self.height
        return max((sway - lever) / (own + give + lever), 0.0)

    @cached_property
    def fixity(self) -> tuple[float, float]:
        """The moment at its top as it fails, over its strength: along and across."""
        if self.held[1] or not self.column.is_fixed:
            return float(self.held[0]), float(self.held[1] or self.twist < math.inf)
        return float(self.held[0]), round(min(self._top_moment(_DUCTILITY + 0.5, 1.0), 1.0), 1)

    @property
    def leans_on_the_deck(self) -> bool:
        """Whether the deck's torsion adds to what it could bear across as a cantilever."""
        return self.column.is_fixed and not self.held[1] and self.fixity[1] > 0

    @cached_property
    def spans(self) -> list[float]:
        """Its height over its shear span, along and across: 2 in double curvature."""
        return [1.0 + self._foot * each for each in self.fixity]

    def yield_drift(self, across: bool) -> float:
        """From its details. A deck that twists holds the top less at yield than it does later."""
        drift = self.spans[across] * self.details[across].yield_displacement
        if across and self.leans_on_the_deck:
            drift *= self.spans[1] * (1 - self._top_moment(1.5, 1.5) / 2)
        return min(drift, self.spans[across] * self.details[across].ultimate_displacement)

    def states(self, across: bool) -> dict[str, State]:
        """Its damage, by the drift of its whole height."""
        least, spans = self.yield_drift(across), self.spans[across]
        return {
            name: state._replace(displacement=max(state.displacement * spans, least))
            for name, state in damage_states(self.details[across]).items()
        }

    def ends(self, model: Model) -> list[str]:
        """Those that bend its own section, and have a resultant drift as an EDP."""
        if not (self.is_framed(model) or "column_drift" in self.extra_edps):
            return ["foot"] * (model.is_spatial and self.is_detailed)
        return ["foot"] * self.column.is_fixed + ["top"] * self.is_framed(model)

    def is_framed(self, model: Model) -> bool:
        return any(self.held[: model.dimensions - 1])

    @cached_property
    def section(self) -> ConcreteSection:
        """With the laws that its fibers follow."""
        if self.is_detailed:
            return self.details[0].section
        return self.drawn.jacketed(self.jacket) if self.jacket else self.drawn

    def bending(self, across: bool = False) -> MomentCurvature:
        """Of one column's foot, without any typed splice."""
        if self.is_detailed:
            return self.details[across].bending
        return moment_curvature(self.section.turned() if across else self.section, self.axial_load)

    def build(self, model: Model, base: int, fixed: bool = True, top: int | None = None) -> int:
        """Stand the pier on the node `base`, and return the node at its top."""
        foot = model.place(base)
        top = top or model.node(foot.x, foot.y + self.height, z=foot.z)
        model.add_mass(top, self.mass / 2)
        if not fixed:
            model.add_mass(base, self.mass / 2, buried=True)
        model.pier_tops += [top] * (self.letter in "a")
        sizes, ways = (self.height, self.mass, self.copies, self.heading), model.ways
        place = Place(
            self.name, base, top, fixed, *sizes, self.p_delta, self.column, self.is_framed(model)
        )
        if self.is_detailed:
            shaft, hinges = standing.detailed(model, place, self.details[: len(ways)])
        else:
            shaft, hinges = standing.flexural(model, place, self.section, self.splice)
        drifts = []
        for across in ways:
            drift = self._drift(model, place, "foot" if self.column.is_fixed else "top", across)
            shear = self._measure(model, drift, shaft, across)
            for hinge in hinges:
                self._watch_fibers(model, hinge.stretch, hinge.curvatures[across], across)
            curvature = hinges[0].curvatures[across]
            self._measure_more(model, top, Work.of(shear, drift), curvature, across)
            drifts.append(drift)
        self._measure_strains(model, hinges)
        for end in self.ends(model):
            parts = [self._drift(model, place, end, across) / self.height for across in ways]
            ratio = Resultant.of(parts) if model.is_spatial else parts[0]
            model.edps.append(Edp("column_drift", f"{self.component}_{end}", "", ratio, Peak()))
        if self.is_detailed:
            self._watch_damage(model, drifts)
        return top

    def _drift(self, model: Model, place: Place, end: str, across: bool) -> Signal:
        """Tangential: what a rigid rotation of that end's support does to it is left out."""
        heading = self.heading.across if across else self.heading
        node = place.base if end == "foot" else place.top
        levers = {X: (model.rotations[-1], self.height), Z: (ROLL, -self.height)}
        tilt = [(Motion(node, levers[dof][0]), x * levers[dof][1]) for dof, x in heading.parts]
        return Signal.between(place.base, place.top, heading) + Signal(tuple(tilt))

    def _measure(self, model: Model, drift: Signal, element: int, across: bool) -> Signal:
        """Returns the shear."""
        height, component = self.height, self.component
        heading, kind = (self.heading.across, "transverse") if across else (self.heading, "pier")
        forces = [(len(model.freedoms) + dof - 1, x) for dof, x in heading.parts]
        shear = Signal(tuple((ElementValue(element, ("force",), index), x) for index, x in forces))
        model.edps += [
            Edp(f"{kind}_drift", component, "m", drift, Peak()),
            Edp(
                "residual_transverse" if across else "residual_drift",
                component,
                "m",
                drift,
                Residual(),
            ),
            Edp(f"{kind}_shear", component, "kN", shear, Peak()),
        ]
        name = f"{self.name} transverse" if across else self.name
        model.loops.append(Loop(kind, name, drift, shear, heading))
        if self.collapse_drift:
            limit = Limit(name, "passes its drift limit", drift, self.collapse_drift * height)
            model.collapse += limit.either_way()
        return shear

    def _measure_more(
        self, model: Model, top: int, work: Work, curvature: Signal, across: bool
    ) -> None:
        component, wanted = f"{self.component}{'_transverse' * across}", self.extra_edps
        if "hysteretic_energy" in wanted:
            model.edps.append(Edp("hysteretic_energy", component, "kJ", work, Permanent(False)))
        if "curvature_ductility" in wanted:
            ductility = curvature / self.bending(across).yield_curvature
            model.edps.append(Edp("curvature_ductility", component, "", ductility, Peak()))
        if "displacement_ductility" in wanted:
            parts = (self.heading.across if across else self.heading).parts
            spans = 1 + self._foot * self.held[across]
            at_yield = self.bending(across).yield_curvature * self.height**2 / 3 / spans
            if self.is_detailed:
                at_yield = rounded(self.yield_drift(across))
            ductility = Signal(tuple((Motion(top, dof), x / at_yield) for dof, x in parts))
            model.edps.append(Edp("displacement_ductility", component, "", ductility, Peak()))

    def _measure_strains(self, model: Model, hinges: Sequence[Strains]) -> None:
        """The largest stretch of a bar, and squeeze of the concrete's face."""
        section = self.section
        for group, inset, sign in zip(STRAINS, (section.cover, 0.0), (1, -1), strict=True):
            if self.is_detailed or group in self.extra_edps:
                strains = [
                    sign * sum(map(Signal.__mul__, hinge.curvatures, point), hinge.stretch)
                    for hinge in hinges
                    for point in section.rim(inset, model.is_spatial)
                ]
                model.edps.append(
                    Edp(group, self.component, "", Largest.of(strains), PositivePeak())
                )

    def _watch_damage(self, model: Model, drifts: Sequence[Signal]) -> None:
        shares = []
        for drift, across in zip(drifts, model.ways, strict=True):
            for event, at, _ in list(self.states(across).values())[1:]:
                model.events += Limit(self.name, event, drift, at).either_way()
            fall = self.spans[across] * self.details[across].collapse_displacement
            shares.append(drift / rounded(fall))
        for share in around(*shares) if model.is_spatial else shares:
            model.collapse += Limit(self.name, AXIAL_LOSS, share, 1.0).either_way()

    def _watch_fibers(self, model: Model, stretch: Signal, curvature: Signal, across: bool) -> None:
        events = {"yields": self.section.steel.yield_strain}
        if self.splice and self.splice.strains:
            events = {"yields": self.splice.strains[0], "hinges": self.splice.strains[1]}
        offsets, core = (
            self.section.layout.across if across else self.section.layout.along,
            self.section.core,
        )
        for offset in (float(offsets.min()), float(offsets.max())):
            strain = stretch - offset * curvature
            model.events += [Limit(self.name, event, strain, at) for event, at in events.items()]
            if core.law == "mander":
                model.events.append(Limit(self.name, "crushes", -strain, core.crushing_strain))
