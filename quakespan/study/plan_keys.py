"""The tables of a study file that decide which runs are made."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from quakespan.schema import KeyFault, Table
from quakespan.study.intensity_keys import MeasureName, levels_in_unit


class ModelKeys(Table):
    file: str


class AnalysisKeys(Table):
    method: Literal["stripes", "cloud", "ida"] = "stripes"
    im: MeasureName
    measures: tuple[MeasureName, ...] = ()
    levels: Annotated[tuple[float, ...], Field(min_length=1, max_length=1000)]

    @model_validator(mode="before")
    @classmethod
    def _read_levels(cls, data: Any) -> Any:
        return levels_in_unit(data)

    @model_validator(mode="after")
    def _levels_differ(self) -> Self:
        if len({f"{level:.5g}" for level in self.levels}) < len(self.levels):
            raise KeyFault("levels", "has the same level twice; keep one")
        return self
