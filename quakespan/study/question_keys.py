"""The tables of a study file that ask something of its runs."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

from pydantic import model_validator

from quakespan.postproc.damage import Cost
from quakespan.postproc.loss import COLLAPSE
from quakespan.postproc.question import Question, RecordSet
from quakespan.postproc.sample import Method
from quakespan.records.measures import Measure
from quakespan.schema import KeyFault, Table, under
from quakespan.store.runs import EdpColumn
from quakespan.study.assessment_keys import AssessmentKeys, DamageKeys, LossKeys, SystemKeys
from quakespan.study.hazard_keys import HazardKeys, NoHazard, hazard_curve
from quakespan.units import Positive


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
    assessment: AssessmentKeys = AssessmentKeys()
    """The statistical methods."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [COLLAPSE]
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

    @property
    def method(self) -> Method:
        """How the runs are planned: `analysis.method`, in a file that has it."""
        return getattr(getattr(self, "analysis", None), "method", None) or "stripes"

    def question(
        self,
        edps: Mapping[str, EdpColumn],
        im: Measure,
        measure: Callable[[str], Measure],
        folder: Path,
    ) -> Question:
        """Checks the tables against the runs' EDPs and intensity measure, before any run.

        `measure` reads the name of an intensity measure, and paths are relative to `folder`.
        """
        keys, loss = self.assessment, self.loss
        with under("hazard"):
            hazard = hazard_curve(self.hazard, im, measure, folder)
        mechanisms, systems, sets = [], [], []
        for index, damage in enumerate(self.damage):
            with under(f"damage[{index}]"):
                mechanisms.append(damage.mechanism(edps, keys.seed))
        for index, system in enumerate(self.system):
            with under(f"system[{index}]"):
                systems.append(system.system(mechanisms))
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
            **dict(keys),
        )
