"""The `[records.target]` table for a conditional spectrum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from quakespan.arrays import Floats, interpolation_weights
from quakespan.errors import InputError
from quakespan.postproc.hazard.conditional import Conditioning
from quakespan.postproc.hazard.curves import Hazard
from quakespan.postproc.hazard.disaggregations import Disaggregation, read_disaggregations
from quakespan.postproc.hazard.ground_motions import ModelName, Spectra
from quakespan.postproc.hazard.sources import Earthquake, Faulting, Source
from quakespan.records.measures import Measure
from quakespan.records.reading.files import find_files
from quakespan.schema import KeyFault, Table, at_key, one_or_more
from quakespan.study.keys.hazard import Kilometres, Magnitude, Vs30
from quakespan.units import Positive

_DEPTH = 5.0  # km; a rupture that is nearer than this is taken to be under the site
_SAME_SITE = 2.0  # by which a disaggregation's rate may differ from the hazard curve's


@dataclass(frozen=True)
class Site:
    """What the rest of a study tells a conditional target."""

    measure: Measure
    hazard: Hazard | None
    spectra: Callable[[], Spectra | None]
    """Of the earthquakes of the study's `[hazard]`, if it has any."""


class ConditionalTarget(Table):
    """Its earthquakes are a `disaggregation`'s, or one that is typed, or else the `[hazard]`'s."""

    kind: Literal["conditional"]
    disaggregation: Annotated[tuple[str, ...], one_or_more(str)] = ()
    """Files or patterns: OpenQuake's `Mag_Dist` or `Mag_Dist_Eps`, or the USGS's JSON or report."""
    magnitude: Magnitude | None = None
    """Of one earthquake, for every level."""
    distance_km: Kilometres | None = None
    """Its distance, as Joyner and Boore measure it."""
    vs30: Vs30 | None = None
    """Of the site, in m/s. Needed with either of those."""
    model: ModelName = "BSSA14"
    """The ground-motion model for them, from pygmm."""
    faulting: Faulting = "unspecified"
    """Their style."""
    level: Positive | None = None
    """One intensity to select for, whatever the records are run at. A cloud or an IDA needs it."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        typed = self.magnitude is not None
        if typed != (self.distance_km is not None):
            raise KeyFault("distance_km" if typed else "magnitude", "is missing; give both or none")
        if typed and self.disaggregation:
            raise KeyFault("magnitude", "is given beside disaggregation; keep one")
        if (typed or self.disaggregation) and not self.vs30:
            raise KeyFault("vs30", "is missing; give the site's, in m/s")
        for key in () if typed or self.disaggregation else ("vs30", "model", "faulting"):
            if key in self.model_fields_set:
                raise KeyFault(key, "needs a magnitude or a disaggregation; else [hazard]'s holds")
        return self

    def conditioning(self, site: Site, folder: Path) -> Conditioning:
        with at_key("kind"):
            ordinates = site.measure.ordinates
        if self.magnitude is not None and self.distance_km is not None:
            return Conditioning(
                self._spectra([(self.magnitude, self.distance_km, _DEPTH)]), *ordinates
            )
        if self.disaggregation:
            with at_key("disaggregation"):
                return self._disaggregated(site, folder)
        if (spectra := site.spectra()) is None:
            raise KeyFault(
                "kind",
                'needs earthquakes: a [hazard] of the kind "sources" or "scenarios"; or here a '
                "disaggregation, or a magnitude and a distance_km",
            )
        return Conditioning(spectra, *ordinates)

    def _spectra(self, places: Sequence[tuple[float, float, float]]) -> Spectra:
        assert self.vs30
        sources = (Source(1, (m, m), r, depth=z, faulting=self.faulting) for m, r, z in places)
        earthquakes = [Earthquake(x.magnitudes[0], x.distance, 1.0, x) for x in sources]
        return Spectra.of(earthquakes, self.model, self.vs30)

    def _disaggregated(self, site: Site, folder: Path) -> Conditioning:
        """Between the files' levels, the shares are interpolated; outside them, held."""
        found = [
            (_level(each, site, file), each, file)
            for file in find_files(self.disaggregation, folder)
            for each in read_disaggregations(file, site.measure.name)
        ]
        found.sort(key=lambda entry: entry[0])
        for (low, _, one), (high, _, other) in pairwise(found):
            if high < 1.001 * low:
                raise InputError(f"{one} and {other} are both for {low:.3g} g; keep one")
        cells = sorted({cell for _, each, _ in found for cell in each.cells})
        table = np.array([[each.cells.get(cell, 0.0) for cell in cells] for _, each, _ in found])
        known = np.log([level for level, _, _ in found])

        def shares(level: float) -> Floats:
            return interpolation_weights(math.log(level), known) @ table

        places = [(m, math.sqrt(max(r**2 - _DEPTH**2, 0)), min(r, _DEPTH)) for m, r in cells]
        return Conditioning(self._spectra(places), *site.measure.ordinates, shares)


def _level(found: Disaggregation, site: Site, file: Path) -> float:
    if site.hazard is None:
        if found.level is None:
            raise InputError(
                f"{file}: states a probability but no intensity; add the [hazard] curve"
            )
        return found.level
    level = found.level or float(site.hazard.level(found.rate))
    if not 1 / _SAME_SITE < (rate := float(site.hazard.rate(level))) / found.rate < _SAME_SITE:
        raise InputError(
            f"{file}: is for a rate of {found.rate:.3g}, but at {level:.3g} g the [hazard] has "
            f"{rate:.3g}; give both for one site, with a curve that reaches so far"
        )
    return level
