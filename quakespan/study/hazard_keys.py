"""The `[hazard]` table of a study file."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.arrays import Floats
from quakespan.postproc.hazard import (
    GumbelHazard,
    Hazard,
    PowerLawHazard,
    TableHazard,
    checked_points,
    rate_from_probability,
)
from quakespan.schema import KeyFault, Table
from quakespan.study.intensity_keys import MeasureName, levels_in_unit
from quakespan.units import Positive, PositiveFraction


class NoHazard(Table):
    """The other keys may stay, so that one `--set` turns the hazard off."""

    kind: Literal["none"]

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        return {"kind": "none"}


class HazardPoints(Table):
    """Levels, with one of `rates`, `return_periods`, or `probabilities` in `years`."""

    kind: Literal["gumbel", "power-law", "table"]
    im: MeasureName
    levels: tuple[float, ...]
    rates: tuple[Positive, ...] = ()
    return_periods: tuple[Positive, ...] = ()
    probabilities: tuple[PositiveFraction, ...] = ()
    years: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_levels(cls, data: Any) -> Any:
        return levels_in_unit(data)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if sum(map(bool, (self.rates, self.return_periods, self.probabilities))) != 1:
            raise ValueError("give exactly one of rates, return_periods and probabilities")
        if self.probabilities and self.years is None:
            raise KeyFault("years", "is missing; say in how many years the probabilities apply")
        self.points()
        return self

    def points(self) -> tuple[Floats, Floats]:
        rates = np.array(self.rates) if self.rates else 1 / np.array(self.return_periods)
        if self.probabilities and self.years:
            rates = rate_from_probability(self.probabilities, self.years)
        return checked_points(self.levels, rates)

    def curve(self) -> Hazard:
        if self.kind == "table":
            return TableHazard(*self.points())
        return (GumbelHazard if self.kind == "gumbel" else PowerLawHazard).fit(*self.points())


HazardKeys = Annotated[NoHazard | HazardPoints, Field(discriminator="kind")]
