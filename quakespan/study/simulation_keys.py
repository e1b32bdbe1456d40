"""The tables of a study file that decide which runs are made."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from quakespan.errors import suggest
from quakespan.records.measures import parse_measure
from quakespan.records.p695 import SUITES
from quakespan.schema import KeyFault, Table
from quakespan.units import in_unit

STRONGEST = 20.0  # g or m/s


def _is_a_measure(name: str) -> str:
    parse_measure(name, first_period=1.0)
    return name


MeasureName = Annotated[str, AfterValidator(_is_a_measure)]


def levels_in_unit(data: Any) -> Any:
    """A table's `levels` as numbers in the unit of its `im`."""
    if not isinstance(data, dict) or not isinstance(data.get("levels"), list | tuple):
        return data
    unit = "m/s" if "pgv" in str(data.get("im")).lower() else "g"
    levels = []
    for index, level in enumerate(data["levels"]):
        try:
            levels.append(in_unit(level, unit))
        except ValueError as error:
            raise KeyFault(f"levels[{index}]", str(error)) from None
        if not 0 < levels[-1] <= STRONGEST:
            raise KeyFault(
                f"levels[{index}]",
                f"must be positive and at most {STRONGEST:g} {unit}; a bare number is in {unit}",
            )
    return data | {"levels": levels}


class ModelKeys(Table):
    file: str


class RecordKeys(Table):
    suite: str | None = None
    files: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _names_some(self) -> Self:
        if self.suite is None and not self.files:
            raise KeyFault("suite", 'is missing; give suite = "p695-far-field", or files = [...]')
        if self.suite is not None and self.suite not in SUITES:
            raise KeyFault("suite", f"is not known; {suggest(self.suite, SUITES)}")
        return self


class AnalysisKeys(Table):
    method: Literal["stripes"] = "stripes"
    im: MeasureName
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
