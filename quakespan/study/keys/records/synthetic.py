"""The `[records.synthetic]` table of a study file."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from quakespan.keeping import kept
from quakespan.records.preparation.synthetic import MOST_SYNTHETIC, Scenario, synthetic_record
from quakespan.records.record import Record
from quakespan.schema import Table, Whole
from quakespan.units import Duration, Length, Speed, Stress

_RANGED = ("magnitude", "distance")
Bare = Annotated[float, Field(strict=True)]


def _as_range(value: Any) -> Any:
    if not isinstance(value, int | float | list | tuple):
        raise ValueError("must be a bare number or [least, most]; distance is in km")
    return value if isinstance(value, list | tuple) else (value, value)


Range = Annotated[
    tuple[Bare, Bare],
    BeforeValidator(_as_range, json_schema_input_type=float | tuple[float, float]),
]


class SyntheticKeys(Table):
    count: Annotated[Whole, Field(gt=0, le=MOST_SYNTHETIC)]
    """Raising it keeps the earlier records."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)]
    """Of the noise and the scenarios."""
    magnitude: Range
    """Moment magnitude, 4 to 8.5: a number, or a range that is drawn from evenly."""
    distance: Range
    """From the epicentre, up to 500 km: a number or a range."""
    site: Literal["rock", "soil"] = "rock"
    """`"soil"` is a linear layer with 5 % damping on the rock."""
    region: Literal["western", "eastern"] = "western"
    """Of North America, for the path and the crust."""
    depth: Bare = Scenario.depth
    """Of the hypocentre, in km."""
    stress_drop: Stress | None = None
    """By default `"100 bar"` in the west, and `"150 bar"` in the east."""
    kappa: Duration | None = None
    """By default 0.04 s in the west, and 0.006 s in the east."""
    soil_velocity: Speed = Scenario.soil_velocity
    """Of shear waves in the layer."""
    soil_depth: Length = Scenario.soil_depth
    """Of the layer."""
    dt: Annotated[Duration, Field(ge=0.001, le=0.02)] = 0.005
    """The time step."""

    @model_validator(mode="after")
    def _is_an_earthquake(self) -> Self:
        for magnitude, distance in zip(self.magnitude, self.distance, strict=True):
            self._scenario(magnitude, distance)
        return self

    def _scenario(self, magnitude: float, distance: float) -> Scenario:
        rest = self.model_dump(exclude={"count", "seed", "dt", *_RANGED})
        return Scenario(magnitude, distance, **rest)

    def records(self, spatial: bool = False) -> list[Record]:
        """Raising the count keeps the earlier records, and so their runs.

        Each `spatial` one has two more independent channels, the vertical at two thirds the size.
        """
        draws = np.random.RandomState([self.seed % 2**32, self.seed >> 32]).rand(self.count, 2)
        low, high = np.array([self.magnitude, self.distance]).T
        events = (low + draws * (high - low)).round(3).tolist()
        return kept(
            "records",
            (self.model_dump_json(), spatial),
            lambda: [self._record(self._scenario(*x), n, spatial) for n, x in enumerate(events)],
        )

    def _record(self, scenario: Scenario, index: int, spatial: bool) -> Record:
        record = synthetic_record(scenario, self.seed, index, self.dt)
        if not spatial:
            return record
        across, up = (
            synthetic_record(scenario, self.seed, index + n * MOST_SYNTHETIC, self.dt)
            for n in (1, 2)
        )
        return replace(record, across=across, up=up.remade(up.acceleration * 2 / 3, vertical=True))
