"""A study file as a whole."""

from typing import Self

from pydantic import model_validator

from quakespan.analysis.settings import Solver
from quakespan.schema import KeyFault
from quakespan.study.indices import IndexKeys
from quakespan.study.plan_keys import AnalysisKeys, ModelKeys, SweepKeys
from quakespan.study.question_keys import QuestionKeys
from quakespan.study.record_keys import RecordKeys
from quakespan.study.reliability_keys import ReliabilityKeys
from quakespan.study.sampling_keys import SamplingKeys
from quakespan.study.scour_keys import ScourKeys


class StudyKeys(QuestionKeys):
    extends: str | None = None
    model: ModelKeys
    records: RecordKeys | None = None
    analysis: AnalysisKeys
    solver: Solver = Solver()
    sampling: SamplingKeys | None = None
    sweep: tuple[SweepKeys, ...] = ()
    indices: tuple[IndexKeys, ...] = ()
    scour: ScourKeys | None = None
    reliability: ReliabilityKeys | None = None

    @property
    def uses_records(self) -> bool:
        """False where every stripe has records of its own."""
        return self.analysis.method != "stripes" or bool(self.analysis.levels)

    @model_validator(mode="after")
    def _has_records(self) -> Self:
        if self.uses_records and self.records is None:
            raise KeyFault("records", 'is missing; add [records] with suite = "p695-far-field"')
        return self
