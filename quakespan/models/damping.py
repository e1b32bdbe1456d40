"""Viscous damping, as the user states it."""

from math import tau
from typing import Annotated, Literal

from pydantic import Field

from quakespan.models.model import Command
from quakespan.schema import Table
from quakespan.units import Duration, Fraction


class NoDamping(Table):
    kind: Literal["none"]

    def commands(self) -> list[Command]:
        return []


class MassDamping(Table):
    """Proportional to mass, with `ratio` of critical at `period`."""

    kind: Literal["mass"]
    ratio: Fraction
    period: Duration

    def commands(self) -> list[Command]:
        return [Command("rayleigh", (2 * self.ratio * tau / self.period, 0.0, 0.0, 0.0))]


class RayleighDamping(Table):
    """`ratio` of critical at two periods, from mass and the last committed stiffness.

    Keys and hinges take no part in the stiffness term: it would give them spurious forces.
    """

    kind: Literal["rayleigh"]
    ratio: Fraction
    periods: tuple[Duration, Duration]

    def commands(self) -> list[Command]:
        first, second = (tau / period for period in self.periods)
        on_stiffness = 2 * self.ratio / (first + second)
        return [Command("rayleigh", (on_stiffness * first * second, 0.0, 0.0, on_stiffness))]


Damping = Annotated[NoDamping | MassDamping | RayleighDamping, Field(discriminator="kind")]
