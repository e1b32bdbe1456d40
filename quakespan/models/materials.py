"""Concrete and reinforcing steel. Strengths and strains are sizes, without a sign.

`gauge` turns strain into elongation over that length, for a hinge of no length.
"""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from quakespan.models.model import Model
from quakespan.schema import KeyFault, Table
from quakespan.units import Fraction, Length, PositiveFraction, Stress, StressOrZero


def _structural(stress: float) -> float:
    if stress < 1000:
        raise ValueError('is under 1 MPa: a bare number is in kPa; write the unit, as in "30 MPa"')
    return stress


def _stiff(modulus: float) -> float:
    if not 1e6 <= modulus <= 1e9:
        raise ValueError('is not within 1 to 1000 GPa: a bare number is in kPa; write "28 GPa"')
    return modulus


Strength = Annotated[Stress, AfterValidator(_structural)]
Modulus = Annotated[Stress, AfterValidator(_stiff)]


class Concrete(Table):
    """Kent-Scott-Park concrete, with no tensile strength (Zhang, section 5.2.2.3)."""

    strength: Strength
    strain: PositiveFraction = 0.002
    crushing_strength: StressOrZero = 0.0
    crushing_strain: PositiveFraction = 0.005

    @model_validator(mode="after")
    def _softens(self) -> Self:
        if self.crushing_strain <= self.strain:
            raise KeyFault("crushing_strain", f"must be greater than strain ({self.strain:g})")
        if self.crushing_strength > self.strength:
            raise KeyFault("crushing_strength", "must not be greater than strength")
        return self

    @property
    def modulus(self) -> float:
        """The initial slope of the parabola."""
        return 2 * self.strength / self.strain

    def material(self, model: Model, gauge: float = 1.0) -> int:
        return model.material(
            "Concrete01",
            -self.strength,
            -self.strain * gauge,
            -self.crushing_strength,
            -self.crushing_strain * gauge,
        )


class Steel(Table):
    """Bilinear steel with kinematic hardening."""

    yield_strength: Strength
    modulus: Modulus = 200e6
    hardening: Fraction = 0.01

    @model_validator(mode="after")
    def _yields(self) -> Self:
        if self.yield_strain > 0.02:
            raise KeyFault("yield_strength", "gives a yield strain over 2 %; check both units")
        return self

    @property
    def yield_strain(self) -> float:
        return self.yield_strength / self.modulus

    def material(self, model: Model) -> int:
        return model.material("Steel01", self.yield_strength, self.modulus, self.hardening)


class LapSplice(Table):
    """Bars lapped at the foot of a column (Zhang, Table 5.3).

    In tension they follow three points: yield, peak and residual. In compression they are the
    section's own steel.
    """

    stresses: tuple[Strength, Strength, Stress]
    strains: tuple[PositiveFraction, PositiveFraction, PositiveFraction]
    formulation: Literal["hinge", "published"] = "hinge"
    length: Length | None = None

    @model_validator(mode="after")
    def _is_a_backbone(self) -> Self:
        if not self.strains[0] < self.strains[1] < self.strains[2]:
            raise KeyFault("strains", "must rise: yield, peak, residual")
        if not self.stresses[0] <= self.stresses[1] >= self.stresses[2]:
            raise KeyFault("stresses", "must be yield, peak, residual, with the peak the greatest")
        return self

    def material(self, model: Model, steel: Steel, gauge: float = 1.0) -> int:
        modulus = steel.modulus
        if self.formulation == "hinge":
            # With unequal initial slopes, Hysteretic's stress jumps where reloading meets the
            # backbone, and no equilibrium exists there. Concrete carries the compression anyway.
            modulus = self.stresses[0] / self.strains[0]
        # Hysteretic takes three points a side; the outer two lie on the hardening line.
        pushed = [steel.yield_strength / modulus * multiple for multiple in (1, 10, 100)]
        slope = steel.hardening * steel.modulus
        backbone = [
            *zip(self.stresses, self.strains, strict=True),
            *((-steel.yield_strength - slope * (strain - pushed[0]), -strain) for strain in pushed),
        ]
        points = [value for stress, strain in backbone for value in (stress, strain * gauge)]
        no_pinching_or_damage = (1.0, 1.0, 0.0, 0.0, 0.0)
        return model.material("Hysteretic", *points, *no_pinching_or_damage)
