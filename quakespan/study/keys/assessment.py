"""The tables of a study file that ask something of its runs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from quakespan.postproc.assessment.settings import DemandModel, FragilityFit, Question, RecordSet
from quakespan.postproc.capacity.damage_states import Cost, Mechanism
from quakespan.postproc.demand.correlation import Correlation
from quakespan.postproc.demand.lognormal import Dispersion
from quakespan.postproc.demand.runs import Plan, Policy
from quakespan.postproc.fragility.hazus import GRADES, system_name
from quakespan.postproc.loss.annual import COLLAPSE
from quakespan.postproc.loss.closure import Closure
from quakespan.postproc.loss.rebuilding import BEYOND_REPAIR, DEMOLITION
from quakespan.records.measures import Measure
from quakespan.schema import KeyFault, Table, Whole, under
from quakespan.store.runs import EdpColumn
from quakespan.study.keys.column_damage import AlikeColumns
from quakespan.study.keys.consequences import ClosureKeys, HazusKeys, LossKeys
from quakespan.study.keys.damage import DamageKeys, SystemKeys
from quakespan.study.keys.hazard import HazardKeys, NoHazard, hazard_curve
from quakespan.units import Positive, Ratio


class AssessmentKeys(Table):
    unfinished: Policy = "exclude"
    """How runs that did not finish count. The report gives every result both ways."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """Of the assessment's random draws."""
    demand: DemandModel | None = None
    """The demand model; by default `"cloud"` for a cloud, and else `"empirical"`."""
    dispersion: Dispersion | None = None
    """Of a `"smooth"` model (by default, the data choose) or a `"cloud"` (`"constant"`)."""
    fragility: FragilityFit = "likelihood"
    """How the curves are fitted."""
    correlation: Correlation = "ranks"
    """How that of the demands is measured."""
    resamples: Annotated[Whole, Field(ge=0, le=10_000)] = 200
    """For the intervals; 0 gives none, and is quicker."""
    confidence: Annotated[Ratio, Field(ge=0.5, le=0.99)] = 0.9
    """Of the intervals."""

    @model_validator(mode="after")
    def _has_resamples_for_its_tails(self) -> Self:
        if 0 < self.resamples < (fewest := round(4 / (1 - self.confidence))):
            raise KeyFault(
                "resamples", f"must be {fewest} or more at this confidence, or 0 for none"
            )
        return self


class SetKeys(Table):
    """The runs of the records from one kind of site."""

    site: str
    """That of the records in the set. Every run must be in a set."""
    weight: Positive | None = None
    """In rates and losses; by default, its number of runs."""
    hazard: HazardKeys = NoHazard(kind="none")
    """Replaces the study's, for this set."""


class QuestionKeys(Table):
    hazard: HazardKeys = NoHazard(kind="none")
    """Without it, there are no rates or losses."""
    damage: tuple[DamageKeys, ...] = ()
    """One for each way in which components are damaged."""
    system: tuple[SystemKeys, ...] = ()
    """Damage states that count together."""
    sets: tuple[SetKeys, ...] = ()
    """Runs that get a demand model of their own."""
    loss: LossKeys | None = None
    """Without it, there is no loss."""
    closure: ClosureKeys | None = None
    """Days of closure, and what they cost."""
    hazus: HazusKeys | None = None
    """The whole bridge's damage, in Hazus's four grades."""
    assessment: AssessmentKeys = AssessmentKeys()
    """The statistical methods."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [COLLAPSE, BEYOND_REPAIR, DEMOLITION, *map(system_name, GRADES * bool(self.hazus))]
        for key in ("damage", "system"):
            for index, table in enumerate(getattr(self, key)):
                if table.name in names:
                    raise KeyFault(f"{key}[{index}].name", "is already in use; choose another")
                names.append(table.name)
        return self

    @model_validator(mode="after")
    def _sets_agree(self) -> Self:
        for index, each in enumerate(self.sets):
            if each.site.lower() in (earlier.site.lower() for earlier in self.sets[:index]):
                raise KeyFault(f"sets[{index}].site", "is named twice; keep one")
            if (each.weight is None) != (self.sets[0].weight is None):
                raise KeyFault(f"sets[{index}].weight", "give every set a weight, or none")
        return self

    @model_validator(mode="after")
    def _dispersion_suits_the_demands(self) -> Self:
        keys = self.assessment
        model = Question(method=self.method, demand=keys.demand).demand_model
        if keys.dispersion and model not in ("smooth", "cloud"):
            raise KeyFault("assessment.dispersion", 'needs assessment.demand = "smooth" or "cloud"')
        if keys.dispersion == "peaked" and model == "cloud":
            raise KeyFault("assessment.dispersion", 'a cloud takes "constant" or "power-law"')
        return self

    @model_validator(mode="after")
    def _closures_agree(self) -> Self:
        for index, damage in enumerate(self.damage):
            days = max((state.closure_days for state in damage.states), default=0)
            if days and not self.closure:
                raise KeyFault("closure", "is missing; with closure_days, state its collapse_days")
            if self.closure and days > self.closure.collapse_days:
                raise KeyFault(
                    "closure.collapse_days",
                    f"must be {days:g} or more, as a state of damage[{index}] is closed so long",
                )
        return self

    @property
    def method(self) -> Plan:
        """How the runs are planned, in a file that says so."""
        plan: Plan = getattr(getattr(self, "analysis", None), "plan", None) or "stripes"
        return plan

    def question(
        self,
        edps: Mapping[str, EdpColumn],
        im: Measure,
        measure: Callable[[str], Measure],
        folder: Path,
        columns: Sequence[AlikeColumns] = (),
        left_out: Collection[str] = (),
        fatal: Mapping[str, Collection[str]] | None = None,
    ) -> Question:
        """Checks the tables against the runs' EDPs and intensity measure, before any run.

        `measure` reads the name of an intensity measure, and paths are relative to `folder`. The
        damage that is named in `left_out` is not assessed. `fatal` has the causes of collapse that
        are each EDP's own.
        """
        keys, loss, closure = self.assessment, self.loss, self.closure
        with under("hazard"):
            hazard = hazard_curve(self.hazard, im, measure, folder)
        mechanisms: list[Mechanism] = []
        systems, sets = [], []
        for index, damage in enumerate(self.damage):
            with under(f"damage[{index}]"):
                if damage.name not in left_out:
                    mechanisms += damage.mechanisms(edps, keys.seed, columns)
        mechanisms = [_with_causes(each, edps, fatal or {}) for each in mechanisms]
        for index, system in enumerate(self.system):
            with under(f"system[{index}]"):
                systems.append(system.system(mechanisms))
        with under("hazus"):
            systems += self.hazus.systems(mechanisms) if self.hazus else ()
        with under("loss.demolition"):
            demolition = loss.demolition.mechanism(edps) if loss and loss.demolition else None
        for index, each in enumerate(self.sets):
            with under(f"sets[{index}].hazard"):
                own = hazard_curve(each.hazard, im, measure, folder)
            if own and not hazard:
                raise KeyFault("hazard", "is missing; a set's own hazard only stands in for it")
            sets.append(RecordSet(each.site, each.weight, own))
        return Question(
            mechanisms=tuple(mechanisms),
            hazard=hazard,
            replacement=Cost(loss.replacement_cost, loss.replacement_cov) if loss else None,
            years=loss.years if loss else Question.years,
            sensitivity=bool(loss and loss.sensitivity),
            method=self.method,
            systems=tuple(systems),
            sets=tuple(sets),
            beyond_repair=loss.replace_above if loss else 1.0,
            demolition=demolition,
            closure=Closure(closure.collapse_days, closure.cost_per_day) if closure else None,
            graded=bool(self.hazus),
            hazus_class=(self.hazus and self.hazus.bridge_class) or "",
            **dict(keys),
        )


def _with_causes(
    mechanism: Mechanism, edps: Mapping[str, EdpColumn], fatal: Mapping[str, Collection[str]]
) -> Mechanism:
    """In another program's table, a cause is a mechanism's own if it has its name or its EDP's."""
    names = (mechanism.name, edps[mechanism.edp].group, *mechanism.components)
    causes = (cause for name in mechanism.components for cause in fatal.get(name, ()))
    return replace(mechanism, fatal=frozenset([*names, *causes]))
