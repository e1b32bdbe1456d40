"""What is asked of a table of runs."""

from dataclasses import dataclass
from typing import Literal

from quakespan.postproc.capacity.damage_states import Cost, Mechanism, System
from quakespan.postproc.demand.correlation import Correlation
from quakespan.postproc.demand.lognormal import Dispersion
from quakespan.postproc.demand.runs import Plan, Policy
from quakespan.postproc.hazard.curves import Hazard
from quakespan.postproc.loss.annual import COLLAPSE
from quakespan.postproc.loss.closure import Closure
from quakespan.postproc.loss.rebuilding import BEYOND_REPAIR, DEMOLITION, Rebuilding

DemandModel = Literal["empirical", "lognormal", "smooth", "cloud"]
FragilityFit = Literal["likelihood", "common-dispersion", "probability-paper"]


@dataclass(frozen=True)
class RecordSet:
    """The runs of one `site`, modelled by themselves (Zhang, 6.28)."""

    site: str
    weight: float | None = None
    """By default, the number of its runs."""
    hazard: Hazard | None = None
    """By default, the question's."""


@dataclass(frozen=True)
class Question:
    """Without a hazard there are no rates; without a cost of replacement, no loss."""

    mechanisms: tuple[Mechanism, ...] = ()
    hazard: Hazard | None = None
    replacement: Cost | None = None
    unfinished: Policy = "exclude"
    years: int = 1_000_000
    seed: int = 0
    method: Plan = "stripes"
    demand: DemandModel | None = None
    dispersion: Dispersion | None = None
    fragility: FragilityFit = "likelihood"
    correlation: Correlation = "ranks"
    systems: tuple[System, ...] = ()
    sets: tuple[RecordSet, ...] = ()
    resamples: int = 200
    confidence: float = 0.9
    sensitivity: bool = False
    beyond_repair: float = 1.0
    """The share of the replacement that repairs may cost."""
    demolition: Mechanism | None = None
    closure: Closure | None = None
    graded: bool = False
    """Whether Hazus's grades are among the systems."""
    hazus_class: str = ""

    @property
    def rebuilding(self) -> Rebuilding:
        assert self.replacement
        return Rebuilding(self.replacement, self.beyond_repair, self.demolition)

    @property
    def may_be_beyond_repair(self) -> bool:
        return bool(self.replacement) and self.rebuilding.can_be_passed(self.mechanisms)

    @property
    def loss_names(self) -> list[str]:
        """The parts of a loss: each mechanism's repairs, then what has the bridge replaced."""
        names = [each.name for each in self.mechanisms]
        names += [BEYOND_REPAIR] * self.may_be_beyond_repair + [DEMOLITION] * bool(self.demolition)
        return [*names, COLLAPSE]

    @property
    def leaders(self) -> frozenset[str]:
        """The largest demand of each mechanism."""
        return frozenset(each.edp for each in self.mechanisms)

    @property
    def components(self) -> list[str]:
        """The EDPs that loss depends on."""
        names = [name for each in self.mechanisms for name in each.components]
        return list(dict.fromkeys([*names, *([self.demolition.edp] if self.demolition else [])]))

    @property
    def needed(self) -> list[str]:
        """The EDPs that damage depends on."""
        return list(dict.fromkeys([*self.components, *(each.edp for each in self.mechanisms)]))

    @property
    def demand_model(self) -> DemandModel:
        return self.demand or ("cloud" if self.method == "cloud" else "empirical")

    @property
    def dispersion_model(self) -> Dispersion | None:
        """None where the data choose it."""
        return self.dispersion or (None if self.demand_model == "smooth" else "constant")

    @property
    def collapse_row(self) -> int:
        """Results have a row for each damage state, then for collapse, then for each system."""
        return sum(len(each.states) for each in self.mechanisms)

    @property
    def row_names(self) -> list[str]:
        states = (f"{each.name} {state.name}" for each in self.mechanisms for state in each.states)
        return [*states, COLLAPSE, *(system.name for system in self.systems)]

    def rows(self, mechanism: Mechanism) -> range:
        before = self.mechanisms[: [each.name for each in self.mechanisms].index(mechanism.name)]
        start = sum(len(each.states) for each in before)
        return range(start, start + len(mechanism.states))
