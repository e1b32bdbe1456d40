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
    """A study in the same folder, whose tables this one takes unless it has its own."""
    model: ModelKeys
    """What is shaken."""
    records: RecordKeys | None = None
    """What shakes it."""
    analysis: AnalysisKeys
    """Which runs are made."""
    solver: Solver = Solver()
    """How each is solved."""
    sampling: SamplingKeys | None = None
    """Random properties."""
    sweep: tuple[SweepKeys, ...] = ()
    """Cases to compare. Several sweeps give every combination."""
    indices: tuple[IndexKeys, ...] = ()
    """Damage indices, made from the stored demands."""
    scour: ScourKeys | None = None
    """Joins scour to the earthquakes."""
    reliability: ReliabilityKeys | None = None
    """Of an integral abutment's piles."""

    @property
    def uses_records(self) -> bool:
        """False where every stripe has records of its own."""
        return self.analysis.method != "stripes" or bool(self.analysis.levels)

    @model_validator(mode="after")
    def _has_records(self) -> Self:
        if self.uses_records and self.records is None:
            raise KeyFault("records", 'is missing; add [records] with suite = "p695-far-field"')
        return self
