"""What an assessment finds."""

from dataclasses import dataclass, field

from quakespan.arrays import Floats
from quakespan.postproc.distributions import Lognormal
from quakespan.postproc.fragility import Counts


@dataclass(frozen=True)
class Rate:
    """An annual rate, and how much of it rests on what."""

    value: float
    below_levels: float
    """The share that comes from intensities under the lowest simulated."""
    above_levels: float
    from_collapse: float

    @property
    def return_period(self) -> float:
        return 1 / self.value if self.value > 0 else float("inf")


@dataclass(frozen=True)
class StateFinding:
    """One damage state, or collapse."""

    mechanism: str
    state: str
    observed: Counts
    fragility: Lognormal | None
    no_fragility: str
    """Why the outcomes have no maximum-likelihood curve. `fragility` then is the demand model's,
    if that has its median among the levels simulated, and otherwise None."""
    modelled: Floats | None = None
    """The chance of the state under the demand model, at the assessment's `im`."""
    rate: Rate | None = None

    @property
    def name(self) -> str:
        return f"{self.mechanism} {self.state}".strip()

    @property
    def basis(self) -> str:
        if self.fragility is None:
            return "none"
        return "demand model" if self.no_fragility else "maximum likelihood"


@dataclass(frozen=True)
class LossFinding:
    expected_annual: float
    """By direct integration."""
    by_mechanism: dict[str, float]
    below_levels: float
    above_levels: float
    simulated_mean: float
    simulated_error: float
    years: int
    thresholds: Floats
    exceedance: Floats


@dataclass
class Assessment:
    """Whatever the runs and the study's tables allow; `cautions` says what they do not."""

    states: list[StateFinding] = field(default_factory=list)
    """The damage states in the study's order, then collapse."""
    im: Floats | None = None
    demand_hazard: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)
    """For each EDP, thresholds and the annual rates of reaching them."""
    loss: LossFinding | None = None
    cautions: list[str] = field(default_factory=list)

    @property
    def expected_annual_loss(self) -> float | None:
        return self.loss.expected_annual if self.loss else None
