"""The `[records.synthetic]` table of a study file."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from quakespan.records.record import Record
from quakespan.records.stochastic import MOST_SYNTHETIC, Scenario, synthetic_record
from quakespan.schema import KeyFault, Table, Whole
from quakespan.units import Duration, Length, Speed, Stress

_RANGED = ("magnitude", "distance")
Bare = Annotated[float, Field(strict=True)]


class SyntheticKeys(Table):
    """`magnitude` and `distance` (in km, as `depth` is) are each a number or a range."""

    count: Annotated[Whole, Field(gt=0, le=MOST_SYNTHETIC)]
    seed: Annotated[Whole, Field(ge=0, lt=2**63)]
    magnitude: tuple[Bare, Bare]
    distance: tuple[Bare, Bare]
    site: Literal["rock", "soil"] = "rock"
    region: Literal["western", "eastern"] = "western"
    depth: Bare = Scenario.depth
    stress_drop: Stress | None = None
    kappa: Duration | None = None
    soil_velocity: Speed = Scenario.soil_velocity
    soil_depth: Length = Scenario.soil_depth
    dt: Annotated[Duration, Field(ge=0.001, le=0.02)] = 0.005

    @model_validator(mode="before")
    @classmethod
    def _as_ranges(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        single = [key for key in _RANGED if not isinstance(data.get(key, []), list | tuple)]
        for key in single:
            if not isinstance(data[key], int | float):
                raise KeyFault(key, "must be a bare number or [least, most]; distance is in km")
        return data | {key: [data[key]] * 2 for key in single}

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
        return [self._record(self._scenario(*x), n, spatial) for n, x in enumerate(events)]

    def _record(self, scenario: Scenario, index: int, spatial: bool) -> Record:
        record = synthetic_record(scenario, self.seed, index, self.dt)
        if not spatial:
            return record
        across, up = (
            synthetic_record(scenario, self.seed, index + n * MOST_SYNTHETIC, self.dt)
            for n in (1, 2)
        )
        return replace(record, across=across, up=up.remade(up.acceleration * 2 / 3, vertical=True))
