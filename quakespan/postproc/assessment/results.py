"""What an assessment finds. A `band` holds the ends of intervals along its first axis."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from quakespan.arrays import Floats
from quakespan.postproc.assessment.intervals import Interval
from quakespan.postproc.censored import HALF_A_RUN
from quakespan.postproc.counts import Counts
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.distributions import Lognormal


@dataclass(frozen=True)
class Rate:
    """An annual rate, and how much of it rests on what."""

    value: float
    below_levels: float
    """The share that comes from intensities under the lowest simulated."""
    above_levels: float
    from_collapse: float
    outside_curve: float = 0.0
    """The share from intensities outside the hazard curve's stated points."""
    interval: Interval | None = None
    more_records: float | None = None
    """That would halve the interval; infinite where the levels' own doubt is too much of it."""

    @property
    def return_period(self) -> float:
        return 1 / self.value if self.value > 0 else float("inf")


@dataclass(frozen=True)
class OwnFinding:
    """A damage state as its own demand brings it about, whatever else befalls the bridge."""

    runs: float
    """That were seen to reach it, each by its chance."""
    fragility: Lognormal | None = None
    no_fragility: str = ""
    modelled: Floats | None = None
    rate: float | None = None
    interval: Interval | None = None
    least_rate: float | None = None
    """Of only what the runs came to before they ended."""

    @property
    def never_reached(self) -> bool:
        return self.runs < HALF_A_RUN


class Cause(NamedTuple):
    """Of collapse. Without a hazard, its `share` is that of the collapsed runs."""

    name: str
    runs: int
    share: float
    rate: float | None = None
    interval: Interval | None = None


@dataclass(frozen=True)
class ClosureFinding:
    lengths: Floats
    """In days."""
    rates: Floats
    """Of a closure of each length or more."""
    band: Floats
    expected_days: float
    """In a year."""
    interval: Interval | None
    indirect_loss: float
    """In a year."""
    resampled: Floats | None = None
    """The expected days in each resample."""


@dataclass(frozen=True)
class StateFinding:
    """One damage state, a system, or collapse."""

    mechanism: str
    state: str
    observed: Counts
    fragility: Lognormal | None
    no_fragility: str
    """Why the outcomes give no curve. `fragility` then is the demand model's, if that has its
    median among the levels simulated, and otherwise None."""
    basis: str
    median_interval: Interval | None = None
    dispersion_interval: Interval | None = None
    modelled: Floats | None = None
    """The chance of the state under the demand model, at the assessment's `im`."""
    band: Floats | None = None
    rate: Rate | None = None
    bounds: Floats | None = None
    """A system's first-order bounds on `modelled`."""
    rate_bounds: Interval | None = None
    own: OwnFinding | None = None

    @property
    def name(self) -> str:
        return f"{self.mechanism} {self.state}".strip()


class Governing(NamedTuple):
    """The lightest state of the mechanism that is damaged most often; or collapse, if no mechanism
    is damaged without it. With no hazard, it is the state that most runs reach."""

    state: StateFinding
    components: tuple[str, ...] = ()
    """The EDPs of its weakest components, where some are weaker than the others."""
    share: float | None = None
    """Of the resamples, in which the same mechanism governs."""
    rival: str = ""
    """The one that governs in most of the others."""


class Sensitivity(NamedTuple):
    name: str
    expected_annual: float
    exceedance: Floats
    at_return_periods: dict[int, float]


@dataclass(frozen=True)
class LossFinding:
    expected_annual: float
    """By direct integration."""
    by_mechanism: dict[str, float]
    below_levels: float
    above_levels: float
    outside_curve: float
    given_intensity: dict[str, Floats]
    """The mean loss in one earthquake, by mechanism, at the assessment's `im`."""
    simulated_mean: float = float("nan")
    simulated_error: float = float("nan")
    years: int = 0
    thresholds: Floats | None = None
    exceedance: Floats | None = None
    at_return_periods: dict[int, float] = field(default_factory=dict)
    sensitivities: list[Sensitivity] = field(default_factory=list)
    interval: Interval | None = None
    mechanism_intervals: dict[str, Interval | None] = field(default_factory=dict)
    return_period_intervals: dict[int, Interval] = field(default_factory=dict)
    resampled: Floats | None = None
    """The expected annual loss in each resample."""
    given_band: Floats | None = None
    band: Floats | None = None
    more_records: float | None = None


class Deaggregation(NamedTuple):
    """The shares of an annual rate or loss that come from between neighbouring `edges`."""

    result: str
    by: str
    """ "im", or an EDP."""
    edges: Floats
    shares: Floats


@dataclass
class Assessment:
    """Whatever the runs and the study's tables allow; `cautions` says what they do not."""

    states: list[StateFinding] = field(default_factory=list)
    """The damage states in the study's order, then collapse."""
    systems: list[StateFinding] = field(default_factory=list)
    governing: Governing | None = None
    im: Floats | None = None
    demand_hazard: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)
    """For each EDP, thresholds and the annual rates of reaching them."""
    demand_bands: dict[str, Floats] = field(default_factory=dict)
    demand_quantiles: dict[tuple[str, str], Floats] = field(default_factory=dict)
    """For each set of runs and EDP, the model's 16th, 50th and 84th percentiles at `im`."""
    stripes: pd.DataFrame = field(default_factory=pd.DataFrame)
    dependence: dict[str, Dependence] = field(default_factory=dict)
    """Of the components, in each set of runs."""
    deaggregations: list[Deaggregation] = field(default_factory=list)
    loss: LossFinding | None = None
    closure: ClosureFinding | None = None
    causes: list[Cause] = field(default_factory=list)
    """From the likeliest."""
    otherwise: "Assessment | None" = None
    """The same under the other policy for unfinished runs, if there are any."""
    recordings: int = 0
    cautions: list[str] = field(default_factory=list)

    @property
    def expected_annual_loss(self) -> float | None:
        return self.loss.expected_annual if self.loss else None
