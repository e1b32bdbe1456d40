"""The `[reliability]` table of a study file: an abutment's piles at several sites."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
import pandas as pd
import scipy  # its parts are slow to import, and load when first used
from pydantic import Field, model_validator

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.hazard.curves import Hazard
from quakespan.postproc.reliability.abutment_loads import Strip, mononobe_okabe
from quakespan.postproc.reliability.monte_carlo import (
    MOST_SAMPLES,
    LargestIn,
    Variable,
    monte_carlo_of_several,
)
from quakespan.records.measures import parse_measure
from quakespan.records.targets import Target
from quakespan.schema import KeyFault, Table, Whole, under
from quakespan.study.keys.hazard import HazardKeys, hazard_curve
from quakespan.units import (
    Acceleration,
    Angle,
    Density,
    Duration,
    Force,
    Length,
    Moment,
    Positive,
    Ratio,
)

Cov = Annotated[Positive, Field(le=0.5)]


class Factor(Table):
    """The true value over the nominal one."""

    bias: Positive = 1.0
    """Its mean."""
    cov: Cov
    """Its coefficient of variation."""

    @property
    def normal(self) -> Variable:
        return scipy.stats.truncnorm(-1 / self.cov, np.inf, self.bias, self.bias * self.cov)

    @property
    def lognormal(self) -> Variable:
        spread = np.log1p(self.cov**2)
        return scipy.stats.lognorm(np.sqrt(spread), scale=self.bias * np.exp(-spread / 2))


class Factors(Table):
    """By default, those of Easazadeh Far and Barghian's section 3 and Tables 1 to 3."""

    resistance: Factor = Factor(bias=1.05, cov=0.10)
    """Of the piles."""
    dead_load: Factor = Factor(bias=1.08, cov=0.128)
    """Its moment."""
    fill_density: Factor = Factor(cov=0.07)
    """Of the fill."""
    friction_angle: Factor = Factor(cov=0.13)
    """Of the fill."""
    cycles: Factor = Factor(cov=0.15)
    """The effect of cyclic loading on the thrust."""
    analysis: Factor = Factor(cov=0.20)
    """The error of the analysis."""
    period: Factor = Factor(bias=0.9, cov=0.20)
    """Of the bridge."""
    weight: Factor = Factor(bias=1.05, cov=0.05)
    """Of the deck."""


class SiteKeys(Table):
    """`pga`, `sds` and `sd1` give the design spectrum, with the site's factors in them."""

    name: str
    """Any text."""
    pga: Acceleration
    """Of the AASHTO spectrum."""
    sds: Acceleration
    """Its plateau."""
    sd1: Acceleration
    """Its value at 1 s."""
    spectrum_cov: Cov
    """The scatter of the spectrum, given the PGA."""
    hazard: HazardKeys
    """In PGA."""

    @model_validator(mode="after")
    def _has_a_spectrum(self) -> Self:
        _ = self.spectrum
        return self

    @property
    def spectrum(self) -> Target:
        return Target.aashto(self.pga, self.sds, self.sd1)

    def curve(self, folder: Path) -> Hazard:
        if getattr(self.hazard, "im", "").upper() != "PGA":
            raise KeyFault("hazard", 'must be a curve with im = "PGA"')
        with under("hazard"):
            curve = hazard_curve(self.hazard, parse_measure("PGA"), parse_measure, folder)
        if curve is None:
            raise InputError("a site needs a hazard curve")
        return curve


class ReliabilityKeys(Table):
    height: Length
    """Of the wall."""
    width: Length
    """Of the strip of wall that is checked."""
    fill_density: Annotated[Density, Field(le=3.5)]
    """Of the fill."""
    friction_angle: Annotated[Angle, Field(ge=15, le=50)]
    """Of the fill."""
    weight: Force
    """The deck's share on the strip."""
    dead_moment: Moment
    """At the piles' heads."""
    lever: Length
    """The height of the deck above them."""
    period: Annotated[Duration, Field(le=5)]
    """Of the bridge."""
    wall_acceleration: Ratio = 1.5
    """The seismic coefficient of the thrust, over the PGA."""
    years: Positive = 75.0
    """The design life."""
    ratios: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=30)] = (
        0.8,
        1.0,
        1.2,
        1.5,
        2.0,
    )
    """Capacities, over that required."""
    samples: Annotated[Whole, Field(ge=1000, le=MOST_SAMPLES)] = 200_000
    """For each site."""
    factors: Factors = Factors()
    """The uncertain quantities."""
    sites: Annotated[tuple[SiteKeys, ...], Field(min_length=1, max_length=50)]
    """Where the bridge might stand."""

    @property
    def strip(self) -> Strip:
        return Strip(**self.model_dump(include=set(Strip.__dataclass_fields__)))

    def hazards(self, folder: Path) -> list[Hazard]:
        curves = []
        for index, site in enumerate(self.sites):
            with under(f"sites[{index}]"):
                curves.append(site.curve(folder))
        return curves

    def required(self, site: SiteKeys) -> tuple[float, float]:
        thrust = self.strip.seismic_thrust(self.wall_acceleration * site.pga)
        return self.strip.required(thrust, self.weight * float(site.spectrum.at([self.period])[0]))

    def table(self, folder: Path, seed: int) -> pd.DataFrame:
        """A row for each site, limit state and capacity ratio."""
        rows = []
        for site, hazard in zip(self.sites, self.hazards(folder), strict=True):
            variables = {name: x.normal for name, x in self.factors} | {
                "resistance": self.factors.resistance.lognormal,
                "spectrum": Factor(cov=site.spectrum_cov).normal,
                "pga": LargestIn(hazard, self.years),
            }
            found = iter(
                monte_carlo_of_several(
                    lambda site=site, **drawn: self._margins(site, drawn),
                    variables,
                    self.samples,
                    seed,
                )
            )
            for state, required in zip(("bending", "shear"), self.required(site), strict=True):
                for ratio, each in zip(self.ratios, found, strict=False):
                    numbers = (
                        each.probability,
                        each.standard_error,
                        each.index,
                        *each.index_interval,
                    )
                    rows.append((site.name, state, required, ratio, *numbers))
        columns = (
            "site limit_state required ratio probability standard_error index index_low index_high"
        )
        return pd.DataFrame(rows, columns=columns.split())

    def _margins(self, site: SiteKeys, x: dict[str, Floats]) -> Floats:
        """Equations 13, 17 and 18."""
        shape = site.spectrum.at(np.clip(x["period"] * self.period, 0.01, 10)) / site.pga
        inertia = x["analysis"] * x["spectrum"] * shape * x["pga"] * x["weight"] * self.weight
        angle = np.minimum(x["friction_angle"] * self.friction_angle, 60)
        coefficient = mononobe_okabe(angle, self.wall_acceleration * x["pga"])
        thrust = self.strip.thrust(coefficient) * x["fill_density"] * x["cycles"]
        moment = x["dead_load"] * self.dead_moment + thrust * self.height / 2 + inertia * self.lever
        demands = zip(self.required(site), (moment, thrust + inertia), strict=True)
        return np.array(
            [r * need * x["resistance"] - met for need, met in demands for r in self.ratios]
        )
