"""A bridge as its TOML file describes it: spans, bents, joints and the parts that they name."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from quakespan.errors import suggest
from quakespan.models.damping import Damping
from quakespan.models.materials import LapSplice, Modulus
from quakespan.models.piers import LONGEST_SPLICE, Column
from quakespan.models.sections import Section, check_density
from quakespan.models.shear_keys import ShearKey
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
    connection: str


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


class Collapse(Table):
    """A run also ends as collapsed when a span leaves its seat."""

    drift_ratio: PositiveFraction


class Bridge(Table):
    """A straight bridge on a fixed base, shaken along its axis."""

    name: str = "Bridge"
    deck: Deck
    abutments: Abutments
    bents: tuple[Bent, ...] = ()
    sections: dict[str, Section] = Field(default_factory=dict)
    splices: dict[str, LapSplice] = Field(default_factory=dict)
    connections: dict[str, ShearKey]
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
            self._check_height(bent.column, f"bents[{index}].column.height")
        return self

    def _check_height(self, column: Column, key: str) -> None:
        if not self.sections[column.section].least_size <= column.height <= _TALLEST_PIER:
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
