"""The `[hazard]` table of a study file."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from quakespan.errors import InputError
from quakespan.postproc.hazard.curves import (
    GumbelHazard,
    Hazard,
    Points,
    PowerLawHazard,
    TableHazard,
    checked_points,
    rate_from_probability,
    spectrum_levels,
)
from quakespan.postproc.hazard.files import read_hazard
from quakespan.postproc.hazard.ground_motions import ModelName, Spectra, ground_motion_model
from quakespan.postproc.hazard.scenario_tables import read_scenarios
from quakespan.postproc.hazard.sources import Faulting, Source, SourceHazard
from quakespan.records.measures import Measure
from quakespan.schema import DEFAULT_KIND, KeyFault, Switch, Table, at_key
from quakespan.study.keys.intensity import STRONGEST, Level, MeasureName, levels_in_unit
from quakespan.textfile import beside
from quakespan.units import Positive, PositiveFraction

Kilometres = Annotated[float, Field(ge=0, le=1000)]
Vs30 = Annotated[float, Field(ge=100, le=3000)]
Magnitude = Annotated[float, Field(ge=3, le=9.5)]


class NoHazard(Table):
    """The other keys may stay, so that one `--set` turns the hazard off."""

    model_config = ConfigDict(extra="ignore")

    kind: Literal["none"]

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        return {"kind": "none"}


class HazardPoints(Table):
    """A `file`; or `levels` or `spectra`, with `rates`, `return_periods` or `probabilities`."""

    kind: Literal["gumbel", "power-law", "table"] = "table"
    """`"table"` joins the points; the others are fitted to them."""
    im: MeasureName
    """The curve's intensity measure, which must be the study's."""
    levels: tuple[Level, ...] = ()
    """Intensities, in the measure's unit or with their own."""
    periods: tuple[Positive, ...] = ()
    """Of the `spectra`, in s."""
    spectra: tuple[tuple[Annotated[Positive, Field(le=STRONGEST)], ...], ...] = ()
    """In place of `levels`: uniform hazard spectra, a list of Sa in g for each level."""
    rates: tuple[Positive, ...] = ()
    """Annual rates of exceedance, one for each level."""
    return_periods: tuple[Positive, ...] = ()
    """In years, in their place."""
    probabilities: tuple[PositiveFraction, ...] = ()
    """Of exceedance in `years`, in their place."""
    years: Positive | None = None
    """That the probabilities are for."""
    file: str | None = None
    """Replaces the typed points."""
    site: int | str | None = None
    """In a file of several: a name, or a number from 1."""
    interpolate: Switch = False
    """Takes Sa from between the periods of a file that has several."""
    column: str | None = None
    """In a file with several curves for the site: a heading, or a statistic such as `"84th"`."""

    @model_validator(mode="before")
    @classmethod
    def _read_levels(cls, data: Any) -> Any:
        return levels_in_unit(data)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if self.file is not None:  # it replaces the typed points, so that one `--set` will do
            return self
        if bool(self.levels) == bool(self.spectra):
            raise ValueError("give one of levels, spectra and file")
        if sum(map(bool, (self.rates, self.return_periods, self.probabilities))) != 1:
            raise ValueError("give exactly one of rates, return_periods and probabilities")
        if self.probabilities and self.years is None:
            raise KeyFault("years", "is missing; say in how many years the probabilities apply")
        if self.levels:
            self._typed(self.levels)
        return self

    def _typed(self, levels: Any) -> Points:
        rates = np.array(self.rates) if self.rates else 1 / np.array(self.return_periods)
        if self.probabilities and self.years:
            rates = rate_from_probability(self.probabilities, self.years)
        return checked_points(levels, rates)

    def _points(self, im: Measure) -> Points:
        if self.levels:
            return self._typed(self.levels)
        if im.kind not in ("Sa", "RotD50"):
            raise InputError(f"give Sa, not {im.name}; state levels instead")
        return self._typed(spectrum_levels(im.periods[0], self.periods, self.spectra))

    def curve(self, im: Measure, folder: Path) -> Hazard:
        with at_key("spectra" if self.file is None else "file"):
            if self.file is None:
                table = TableHazard(*self._points(im))
            else:
                chosen = {x: getattr(self, x) for x in ("site", "years", "interpolate", "column")}
                table = read_hazard(beside(folder, self.file), im.name, **chosen)
        if self.kind == "table":
            return table
        form = GumbelHazard if self.kind == "gumbel" else PowerLawHazard
        return replace(form.fit(table.levels, table.rates), notes=table.notes)


class SourceKeys(Table):
    rate: Positive
    """Earthquakes a year within the magnitudes."""
    magnitudes: tuple[Magnitude, Magnitude]
    """The least and the greatest; equal ones give a characteristic earthquake."""
    b_value: Annotated[Positive, Field(le=3)] = 1.0
    """Of Gutenberg and Richter."""
    distance_km: Kilometres = 0.0
    """To the point, the middle of the line, or the centre of the disc."""
    length_km: Kilometres = 0.0
    """Makes it a line, across the line of sight."""
    radius_km: Kilometres = 0.0
    """Makes it a disc."""
    depth_km: Kilometres = 5.0
    """Of the earthquakes."""
    faulting: Faulting = "strike-slip"
    """Their style."""

    @model_validator(mode="after")
    def _is_a_source(self) -> Self:
        if not self.model_fields_set & {"distance_km", "radius_km"}:
            raise KeyFault("distance_km", "is missing; say how far away the source is")
        self.source()
        return self

    def source(self) -> Source:
        return Source(**{key.removesuffix("_km"): value for key, value in self})


class _Modelled(Table):
    im: MeasureName
    """PGA, PGV, Sa, AvgSa or SaC; it must be the study's."""
    model: ModelName = "BSSA14"
    """The ground-motion model, from pygmm."""
    truncation: Positive | None = None
    """Of the model's scatter, in dispersions."""

    @abstractmethod
    def site(self, folder: Path) -> tuple[list[Source], float]:
        """The sources, and Vs30."""

    def spectra(self, folder: Path) -> Spectra:
        sources, vs30 = self.site(folder)
        with at_key("model"):
            return Spectra.of([x for each in sources for x in each.earthquakes()], self.model, vs30)

    def curve(self, im: Measure, folder: Path) -> Hazard:
        (sources, vs30), cut = self.site(folder), self.truncation or np.inf
        if im.kind in ("PGA", "PGV"):
            with at_key("model"):
                return SourceHazard(sources, ground_motion_model(self.model, im.kind, vs30), cut)
        with at_key("im"):
            ordinates, spectra = im.ordinates, self.spectra(folder)
            hazard = SourceHazard(sources, spectra.model(*ordinates), cut)
        hazard.out_of_range = list(spectra.out_of_range)
        return hazard


class HazardSources(_Modelled):
    kind: Literal["sources"]
    vs30: Vs30
    """Of the site, in m/s."""
    sources: Annotated[tuple[SourceKeys, ...], Field(min_length=1, max_length=50)]
    """Points, lines and discs."""

    def site(self, folder: Path) -> tuple[list[Source], float]:
        return [each.source() for each in self.sources], self.vs30


class HazardScenarios(_Modelled):
    kind: Literal["scenarios"]
    file: str
    """With the columns `magnitude`, `distance` (Joyner and Boore's, in km) and `annual rate`."""
    vs30: Vs30 | None = None
    """Of the site, in m/s, unless the file has that column."""
    depth_km: Kilometres = 5.0
    """Of the earthquakes."""
    faulting: Faulting = "unspecified"
    """Their style, unless the file has a column `mechanism`."""

    def site(self, folder: Path) -> tuple[list[Source], float]:
        with at_key("file"):
            sources, vs30 = read_scenarios(beside(folder, self.file), self.depth_km, self.faulting)
        if vs30 and self.vs30 and abs(vs30 / self.vs30 - 1) > 0.01:
            raise KeyFault("vs30", f"is not the file's, {vs30:g}; remove the one or the other")
        if not (vs30 := vs30 or self.vs30):
            raise KeyFault("vs30", "is missing; the file has no such column")
        return sources, vs30


def _with_kind(data: Any) -> Any:
    if isinstance(data, Mapping) and "kind" not in data:
        return {"kind": DEFAULT_KIND, **data}
    return data


HazardKeys = Annotated[
    NoHazard | HazardPoints | HazardSources | HazardScenarios,
    Field(discriminator="kind"),
    BeforeValidator(_with_kind),
]


def hazard_curve(
    keys: HazardKeys, im: Measure, measure: Callable[[str], Measure], folder: Path
) -> Hazard | None:
    if isinstance(keys, NoHazard):
        return None
    if (given := measure(keys.im)) != im:
        raise KeyFault(
            "im",
            f"is {given.name}, but analysis.im is {im.name}; give a hazard curve in {im.name}, "
            'or set hazard.kind = "none" to go without rates',
        )
    return keys.curve(im, folder)
