"""The tables of a study file that ask something of its runs."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

from pydantic import model_validator

from quakespan.postproc.assessment import Question
from quakespan.postproc.damage import Cost
from quakespan.postproc.loss import COLLAPSE
from quakespan.records.measures import Measure
from quakespan.schema import KeyFault, Table, under
from quakespan.store.runs import EdpColumn
from quakespan.study.assessment_keys import AssessmentKeys, DamageKeys, LossKeys
from quakespan.study.hazard_keys import HazardKeys, NoHazard


class QuestionKeys(Table):
    hazard: HazardKeys = NoHazard(kind="none")
    damage: tuple[DamageKeys, ...] = ()
    loss: LossKeys | None = None
    assessment: AssessmentKeys = AssessmentKeys()

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [COLLAPSE]
        for index, damage in enumerate(self.damage):
            if damage.name in names:
                raise KeyFault(f"damage[{index}].name", "is already in use; choose another")
            names.append(damage.name)
        return self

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
        hazard, loss, mechanisms = self.hazard, self.loss, []
        if not isinstance(hazard, NoHazard) and (given := measure(hazard.im)) != im:
            raise KeyFault(
                "hazard.im",
                f"is {given.name}, but analysis.im is {im.name}; give a hazard curve in {im.name}, "
                'or set hazard.kind = "none" to go without rates',
            )
        for index, damage in enumerate(self.damage):
            with under(f"damage[{index}]"):
                mechanisms.append(damage.mechanism(edps))
        return Question(
            mechanisms=tuple(mechanisms),
            hazard=None if isinstance(hazard, NoHazard) else hazard.curve(),
            replacement=Cost(loss.replacement_cost, loss.replacement_cov) if loss else None,
            unfinished=self.assessment.unfinished,
            years=loss.years if loss else Question.years,
            seed=self.assessment.seed,
        )
