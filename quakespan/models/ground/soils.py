"""Soils, as the continuum sees them (Zhang, section 5.2.1). Stresses are effective, in kPa."""

import math
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from quakespan.models.model import Model
from quakespan.schema import KeyFault, Table
from quakespan.units import Angle, Density, Ratio, Speed, Stress

REFERENCE_PRESSURE = 80.0
CLAY = "PressureIndependMultiYield"
_PEAK_STRAIN = 0.1
_YIELD_SURFACES = 20

Poisson = Annotated[Ratio, Field(le=0.49)]
FrictionAngle = Annotated[Angle, Field(le=65)]
State = Literal["loose", "medium", "medium-dense", "dense"]


class _Dilatancy(NamedTuple):
    phase_angle: float
    contraction: float
    dilation: tuple[float, float]
    liquefaction: tuple[float, float, float]
    void_ratio: float


# The values that the OpenSees manual suggests for PressureDependMultiYield.
_DILATANCY = {
    "loose": _Dilatancy(29.0, 0.21, (0.0, 0.0), (10.0, 0.02, 1.0), 0.85),
    "medium": _Dilatancy(27.0, 0.07, (0.4, 2.0), (10.0, 0.01, 1.0), 0.7),
    "medium-dense": _Dilatancy(27.0, 0.05, (0.6, 3.0), (5.0, 0.003, 1.0), 0.55),
    "dense": _Dilatancy(27.0, 0.03, (0.8, 5.0), (0.0, 0.0, 0.0), 0.45),
}


class _Soil(Table):
    """`density` counts the pore water. Where stiffness grows with depth, it is given at 80 kPa."""

    density: Density
    """With the pore water."""
    shear_modulus: Stress | None = None
    """At small strains. Give it or the next."""
    shear_wave_velocity: Speed | None = None
    """At small strains."""
    poisson: Poisson = 0.33
    """Drained; it sets the stress at rest."""

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        if not 1.05 <= self.density <= 3.5:
            raise KeyFault(
                "density", 'is not within 1.05 to 3.5 t/m3; count the water, as in "1900 kg/m^3"'
            )
        if (self.shear_modulus is None) == (self.shear_wave_velocity is None):
            raise KeyFault("shear_modulus", "give either it or shear_wave_velocity")
        if not 30 <= math.sqrt(self.modulus / self.density) <= 4000:
            key = "shear_modulus" if self.shear_modulus else "shear_wave_velocity"
            raise KeyFault(key, "puts the velocity outside 30 to 4000 m/s; check the units")
        return self

    @property
    def modulus(self) -> float:
        return self.shear_modulus or self.density * (self.shear_wave_velocity or 0.0) ** 2

    @property
    def bulk_modulus(self) -> float:
        return 2 * self.modulus * (1 + self.poisson) / (3 - 6 * self.poisson)

    @property
    def at_rest(self) -> float:
        """Horizontal over vertical stress, as the elastic stage of gravity leaves it."""
        return self.poisson / (1 - self.poisson)

    def mean_stress(self, vertical: float) -> float:
        return vertical * (1 + 2 * self.at_rest) / 3

    def modulus_under(self, vertical: float) -> float:
        """The small-strain shear modulus under a vertical stress."""
        return self.modulus


class ElasticSoil(_Soil):
    """Linear and undamped: rock, or a soil for checks against closed forms."""

    kind: Literal["elastic"]

    def material(self, model: Model, vertical: float) -> int:
        young = 2 * self.modulus * (1 + self.poisson)
        return model.define("nDMaterial", "ElasticIsotropic", young, self.poisson, 0.0)


class Sand(_Soil):
    """Nested Drucker-Prager surfaces, with contraction, dilation and cyclic mobility."""

    kind: Literal["sand"]
    friction_angle: Annotated[FrictionAngle, Field(ge=15)]
    """Drained."""
    state: State
    """Selects the OpenSees manual's suggested contraction and dilation."""
    contraction: Annotated[Ratio, Field(le=1)] | None = None
    """How fast pore pressure rises; by `state`, 0.21, 0.07, 0.05 or 0.03."""

    @property
    def contracts(self) -> float:
        """How fast shearing raises the pore pressure."""
        usual = _DILATANCY[self.state].contraction
        return usual if self.contraction is None else self.contraction

    def modulus_under(self, vertical: float) -> float:
        return self.modulus * math.sqrt(max(self.mean_stress(vertical), 1.0) / REFERENCE_PRESSURE)

    def material(self, model: Model, vertical: float) -> int:
        usual = _DILATANCY[self.state]
        return model.define(
            "nDMaterial",
            "PressureDependMultiYield",
            *(2, 0.0, self.modulus, self.bulk_modulus, self.friction_angle, _PEAK_STRAIN),
            *(REFERENCE_PRESSURE, 0.5, min(usual.phase_angle, self.friction_angle)),
            *(self.contracts, *usual.dilation, *usual.liquefaction),
            *(_YIELD_SURFACES, usual.void_ratio),
        )


class Clay(_Soil):
    """Nested von Mises surfaces, for clay and silt.

    With a `friction_angle`, its strength and stiffness grow with the stress under gravity, but
    still do not change during the shaking.
    """

    kind: Literal["clay"]
    strength: Stress
    """Undrained, in shear."""
    friction_angle: FrictionAngle = 0.0
    """Raises the strength with depth."""
    plasticity_index: Annotated[Ratio, Field(le=200)] = 15.0
    """For deconvolution only."""
    poisson: Poisson = 0.41
    """Drained; it sets the stress at rest."""

    @model_validator(mode="after")
    def _reaches_its_strength(self) -> Self:
        if not 2 <= self.strength <= self.modulus / 40:
            raise KeyFault(
                "strength", "must lie between 2 kPa and 1/40 of the shear modulus; check the units"
            )
        return self

    def modulus_under(self, vertical: float) -> float:
        if not self.friction_angle:
            return self.modulus
        sine = math.sin(math.radians(self.friction_angle))
        apex = self.strength * (3 - sine) / (math.sqrt(8) * sine)
        confinement = (self.mean_stress(vertical) + apex) / (REFERENCE_PRESSURE + apex)
        return self.modulus * math.sqrt(confinement)

    def strength_under(self, vertical: float) -> float:
        friction = math.tan(math.radians(self.friction_angle))
        return self.strength + self.mean_stress(vertical) * friction

    def material(self, model: Model, vertical: float) -> int:
        """Depth is counted here, in steps of a tenth: OpenSeesPy 3.7 takes no friction angle."""
        vertical = 1.1 ** round(math.log(max(vertical, 1.0), 1.1))
        modulus = float(f"{self.modulus_under(vertical):.6g}")
        strength = float(f"{min(self.strength_under(vertical), modulus / 20):.6g}")
        bulk = float(f"{self.bulk_modulus * modulus / self.modulus:.6g}")
        return model.define(
            "nDMaterial",
            CLAY,
            *(2, 0.0, modulus, bulk, strength, _PEAK_STRAIN),
            *(0.0, REFERENCE_PRESSURE, 0.0, _YIELD_SURFACES),
        )


Soil = Annotated[Sand | Clay | ElasticSoil, Field(discriminator="kind")]
