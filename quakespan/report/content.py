"""All that a report is drawn from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from quakespan.analysis.static.results import Mode, Pushover
from quakespan.arrays import Floats
from quakespan.cautions import Caution
from quakespan.models.bridge import Bridge
from quakespan.models.core.model import Model
from quakespan.models.ground.site.profile import Site
from quakespan.postproc.assessment.placing import Errors
from quakespan.postproc.assessment.results import Assessment
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.demand.intensity_measures import rank_measures
from quakespan.postproc.hazard.sources import SourceHazard
from quakespan.records.measures import Measure
from quakespan.records.suite import Suite
from quakespan.report.shown_units import SI, Units
from quakespan.store.results import Results
from quakespan.store.runs import EdpColumn, Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LEVELS = 12
_HAZARD_PERIODS = (72, 475, 2475)


@dataclass(frozen=True)
class Extra:
    name: str
    """Of its files, and its key in the summary."""
    heading: str
    sentences: list[str]
    """The first is the finding, which the terminal shows too."""
    table: pd.DataFrame
    draw: Callable[[], "Figure"] | None = None
    summary: dict[str, Any] = field(default_factory=dict)
    more_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    leads: bool = True
    """Whether its finding is part of the answer."""
    convert: Callable[[Units, pd.DataFrame], pd.DataFrame] = Units.table
    """Brings its tables to the units that are shown. The summary has them as they are held."""


class Placement(NamedTuple):
    """How a study with automatic levels came to its end."""

    runs: int
    max_runs: int
    errors: Errors | None
    is_full: bool
    """Whether only the limit kept it from another round."""

    @property
    def stopped(self) -> str:
        if self.errors and self.errors.settled:
            return "settled"
        return "max_runs" if self.is_full else "no level left"

    def __str__(self) -> str:
        why = {
            "settled": "as more would tell little beside what more records would",
            "max_runs": f"at analysis.max_runs = {self.max_runs}",
            "no level left": "as no record has a level left that would help",
        }[self.stopped]
        text = f"The levels were found automatically. That stopped after {self.runs} runs, {why}."
        if errors := self.errors:
            text += (
                f" The placing of the runs leaves a standard error of {errors.placing:.1%} in "
                f"{errors.result}, the least settled result; the choice of records, "
                f"{errors.sampling:.1%}."
            )
        return text

    def cautions(self) -> Iterator[str]:
        errors = self.errors
        if errors and not errors.settled and errors.placing > max(errors.sampling / 2, 0.05):
            limit = "analysis.max_runs" if self.stopped == "max_runs" else "records.max_scale"
            yield Caution(
                f"The runs leave {errors.result} open by {errors.placing:.0%}, which its interval "
                f"includes. Raise {limit} to settle it.",
                errors.placing,
            )


class Assumption(NamedTuple):
    place: str
    line: str
    comment: str


class ColumnFacts(NamedTuple):
    """One column as it bends one way. Without hoops, only its height and its load are known."""

    name: str
    height: float
    axial_load: float
    way: str = ""
    failure_mode: str = ""
    flexural_strength: float = np.nan
    shear_strength: float = np.nan
    modelled: bool = False
    """Whether its model can fail so. A flexural pier's cannot."""


@dataclass(frozen=True)
class Behaviour:
    """Of the bridge before any earthquake."""

    modes: list[Mode] = field(default_factory=list)
    pushovers: dict[str, Pushover] = field(default_factory=dict)
    columns: list[ColumnFacts] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """Why any of these is left out."""


@dataclass(frozen=True, kw_only=True)
class Content:
    """Demands that another program made come without a model or records."""

    name: str
    measure: Measure
    results: Results
    table: pd.DataFrame
    edps: dict[str, EdpColumn]
    question: Question
    assessment: Assessment
    currency: str
    units: Units = SI
    model: Model | None = None
    site: Site | None = None
    bridge: Bridge | None = None
    behaviour: Behaviour | None = None
    suites: Sequence[tuple[Suite, tuple[float, ...]]] = ()
    """Each with the levels of the stripes that use it."""
    files: Sequence[Path] = ()
    notes: list[str] = field(default_factory=list)
    """What is worth knowing, but hardly bears on the answer."""
    pending: int = 0
    placement: Placement | None = None
    extras: tuple[Extra, ...] = ()
    assumptions: list[Assumption] = field(default_factory=list)
    defaults: dict[str, Any] = field(default_factory=dict)

    @property
    def im_label(self) -> str:
        return f"{self.measure.name} [{self.measure.unit}]"

    @property
    def largest(self) -> dict[str, EdpColumn]:
        return {name: column for name, column in self.edps.items() if column.largest}

    @cached_property
    def has_few_levels(self) -> bool:
        return self.question.method == "stripes" and self.table["im"].nunique() <= 2 * _MOST_LEVELS

    @cached_property
    def levels(self) -> Floats:
        """The intensities that tables are given at: the stripes', or round ones across the runs."""
        im = self.table["im"]
        spread = [
            float(f"{x:.2g}") for x in np.geomspace(im.min(), im.max(), _MOST_LEVELS // 2 + 2)
        ]
        return np.unique(im if self.has_few_levels else spread)

    @cached_property
    def reach(self) -> float:
        """That curves are drawn to. Automatic levels go past where any still rises."""
        top, found = 1.3 * float(self.table["im"].max()), self.assessment
        if self.question.method != "auto" or found.im is None or found.states[-1].modelled is None:
            return top
        return min(top, 1.1 * float(np.interp(0.97, found.states[-1].modelled, found.im)))

    def at_levels(self, values: Floats) -> Floats:
        """A curve at the assessment's `im`, read at `levels`."""
        assert self.assessment.im is not None
        return np.interp(np.log(self.levels), np.log(self.assessment.im), values)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """The measures as predictors of each group's largest demand, in completed runs."""
        runs = self.table[self.table["status"] == Status.COMPLETED]
        measures = {name: runs[name] for name in self.results.header.measures}
        others = {
            "magnitude": runs["magnitude"],
            "distance": np.log(runs["distance"].clip(lower=1.0)),
            "scale": np.log(runs["scale"].where(runs["scale"] > 0)),
        }
        tables = {
            x: rank_measures(runs[x], measures, others, runs["recording"]) for x in self.largest
        }
        return (
            pd.concat(tables, names=["edp", None]).reset_index(level="edp").reset_index(drop=True)
        )

    @cached_property
    def sources(self) -> dict[int, tuple[float, pd.DataFrame]]:
        """At some return periods, the intensity and its shares by magnitude and distance."""
        hazard = self.question.hazard
        if not isinstance(hazard, SourceHazard):
            return {}
        reached = (x for x in _HAZARD_PERIODS if hazard.rate(hazard.lowest) > 1 / x)
        levels = {period: float(hazard.level(1 / period)) for period in reached}
        return {period: (level, hazard.deaggregation(level)) for period, level in levels.items()}
