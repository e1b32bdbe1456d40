"""A study file as a whole."""

from typing import Self

from pydantic import model_validator

from quakespan.analysis.settings import Solver
from quakespan.postproc.loss import COLLAPSE
from quakespan.schema import KeyFault, Table
from quakespan.study.assessment_keys import AssessmentKeys, DamageKeys, LossKeys
from quakespan.study.hazard_keys import HazardKeys, NoHazard
from quakespan.study.simulation_keys import AnalysisKeys, ModelKeys, RecordKeys


class StudyKeys(Table):
    model: ModelKeys
    records: RecordKeys
    analysis: AnalysisKeys
    solver: Solver = Solver()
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
