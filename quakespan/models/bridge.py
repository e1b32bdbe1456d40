"""A bridge as its TOML file describes it: spans, bents, joints and the parts that they name."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from quakespan.errors import suggest
from quakespan.models.damping import Damping
from quakespan.models.ground.foundations import Foundation
from quakespan.models.ground.keys import Ground
from quakespan.models.ground.profile import Site
from quakespan.models.ground.soils import Soil
from quakespan.models.materials import LapSplice, Modulus
from quakespan.models.piers import LONGEST_SPLICE, Column
from quakespan.models.sections import ConcreteSection, Section, check_density
from quakespan.models.shear_keys import Contact, ShearKey
from quakespan.schema import KeyFault, Switch, Table
from quakespan.units import Area, Density, Length, LineLoad, Mass, PositiveFraction, SecondMoment

MOST_SPANS = 200
_TALLEST_PIER = 300.0  # m
_WIDEST_SEAT = 10.0  # m


class Deck(Table):
    """An elastic superstructure, with its mass at the ends of the spans."""

    spans: Annotated[tuple[Length, ...], Field(min_length=1, max_length=MOST_SPANS)]
    area: Area
    inertia: SecondMoment
    modulus: Modulus
    density: Density = 2.4
    added_weight: LineLoad = 0.0

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        check_density(self.density)
        return self


class Seated(Table):
    """A support from which a span can fall."""

    seat_width: Length

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        if self.seat_width > _WIDEST_SEAT:
            raise KeyFault("seat_width", 'is implausible: a bare number is in m; write "610 mm"')
        return self


class Abutment(Seated):
    """On a foundation it moves, with its `mass`, and the `backfill` resists it from behind."""

    connection: str
    foundation: str | None = None
    mass: Mass = 0.0
    backfill: Contact | None = None


class Abutments(Table):
    left: Abutment
    right: Abutment


class ContinuousJoint(Table):
    """The deck runs on over the bent, and is pinned to it."""

    kind: Literal["continuous"]
    connection: str


class ExpansionJoint(Seated):
    """Two spans end on the bent, each with a connection of its own."""

    kind: Literal["expansion"]
    left: str
    right: str


class Bent(Table):
    column: Column
    joint: Annotated[ContinuousJoint | ExpansionJoint, Field(discriminator="kind")]
    cap_mass: Mass = 0.0
    foundation: str | None = None


class Collapse(Table):
    """A run also ends as collapsed when a span leaves its seat."""

    drift_ratio: PositiveFraction


class Bridge(Table):
    """A straight bridge, shaken along its axis."""

    name: str = "Bridge"
    deck: Deck
    abutments: Abutments
    bents: tuple[Bent, ...] = ()
    sections: dict[str, Section] = Field(default_factory=dict)
    splices: dict[str, LapSplice] = Field(default_factory=dict)
    connections: dict[str, ShearKey]
    foundations: dict[str, Foundation] = Field(default_factory=dict)
    soils: dict[str, Soil] = Field(default_factory=dict)
    ground: Ground = Ground()
    damping: Damping
    collapse: Collapse
    p_delta: Switch = False

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        spans = len(self.deck.spans)
        if len(self.bents) != spans - 1:
            raise KeyFault(
                "bents", f"{spans} spans need {spans - 1} [[bents]], not {len(self.bents)}"
            )
        for key, name, table, defined in self._references():
            if name not in defined:
                raise KeyFault(key, f"is not among the [{table}]; {suggest(name, defined)}")
        for index, bent in enumerate(self.bents):
            if not isinstance(self.sections[bent.column.section], ConcreteSection):
                raise KeyFault(f"bents[{index}].column.section", "must be a concrete section")
            self._check_height(bent.column, f"bents[{index}].column.height")
        return self

    @property
    def site(self) -> Site:
        return Site(self.ground, self.soils, sum(self.deck.spans))

    @property
    def has_layers(self) -> bool:
        return bool(self.ground.layers) and self.ground.kind != "fixed"

    def section_of(self, column: Column) -> ConcreteSection:
        section = self.sections[column.section]
        assert isinstance(section, ConcreteSection)
        return section

    @property
    def supports(self) -> dict[str, Abutment | Bent]:
        """From left to right, by their keys."""
        bents = {f"bents[{index}]": bent for index, bent in enumerate(self.bents)}
        return {
            "abutments.left": self.abutments.left,
            **bents,
            "abutments.right": self.abutments.right,
        }

    def _check_height(self, column: Column, key: str) -> None:
        if not self.section_of(column).least_size <= column.height <= _TALLEST_PIER:
            raise KeyFault(
                key,
                f"must lie between the section's size and {_TALLEST_PIER:g} m; check the units "
                "of both (a bare number is in m)",
            )
        length = self.splices[column.splice].length if column.splice else None
        if length and length > LONGEST_SPLICE * column.height:
            raise KeyFault(
                f"splices.{column.splice}.length",
                f"must be at most {LONGEST_SPLICE:.0%} of {key} ({column.height:g} m)",
            )

    def _references(self) -> Iterator[tuple[str, str, str, Mapping[str, object]]]:
        """Each key that names a part: the key, the name, and the table that should hold it."""
        connections = ("connections", self.connections)
        yield "abutments.left.connection", self.abutments.left.connection, *connections
        yield "abutments.right.connection", self.abutments.right.connection, *connections
        for index, bent in enumerate(self.bents):
            key, column = f"bents[{index}]", bent.column
            yield f"{key}.column.section", column.section, "sections", self.sections
            if column.splice is not None:
                yield f"{key}.column.splice", column.splice, "splices", self.splices
            for side in ("connection",) if bent.joint.kind == "continuous" else ("left", "right"):
                yield f"{key}.joint.{side}", getattr(bent.joint, side), *connections
        for key, support in self.supports.items():
            if support.foundation is not None:
                yield f"{key}.foundation", support.foundation, "foundations", self.foundations
        for name, foundation in self.foundations.items():
            if foundation.kind == "pile-group":
                key = f"foundations.{name}"
                yield f"{key}.section", foundation.section, "sections", self.sections
                if foundation.cap:
                    yield f"{key}.cap.section", foundation.cap.section, "sections", self.sections
        for index, layer in enumerate(self.ground.layers):
            yield f"ground.layers[{index}].soil", layer.soil, "soils", self.soils
        if self.ground.embankments:
            yield "ground.embankments.soil", self.ground.embankments.soil, "soils", self.soils
