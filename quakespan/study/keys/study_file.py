"""A study file as a whole."""

from typing import Any, Self

from pydantic import model_validator

from quakespan.analysis.own_model.keys import ModelKeys
from quakespan.analysis.settings import Solver
from quakespan.postproc.demand.runs import Plan
from quakespan.schema import KeyFault
from quakespan.study.keys.assessment import QuestionKeys
from quakespan.study.keys.indices import IndexKeys
from quakespan.study.keys.output import OutputKeys
from quakespan.study.keys.plan import AnalysisKeys, RetrofitKeys, SweepKeys
from quakespan.study.keys.records.suite import RecordKeys
from quakespan.study.keys.reliability import ReliabilityKeys
from quakespan.study.keys.sampling import SamplingKeys
from quakespan.study.keys.scour import ScourKeys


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
    retrofit: RetrofitKeys | None = None
    """Benefit over cost."""
    indices: tuple[IndexKeys, ...] = ()
    """Damage indices, made from the stored demands."""
    scour: ScourKeys | None = None
    """Joins scour to the earthquakes."""
    reliability: ReliabilityKeys | None = None
    """Of an integral abutment's piles."""
    output: OutputKeys = OutputKeys()
    """How the results are shown."""

    @property
    def uses_records(self) -> bool:
        """False where every stripe has records of its own."""
        return self.analysis.method != "stripes" or bool(self.analysis.levels)

    @property
    def places_stripes(self) -> bool:
        """Whether the levels are automatic, and each has records of its own."""
        return self.analysis.plan == "auto" and bool(self.records and self.records.by_level)

    @property
    def method(self) -> Plan:
        return "stripes" if self.places_stripes else self.analysis.plan

    @model_validator(mode="before")
    @classmethod
    def _has_a_model(cls, data: Any) -> Any:
        if isinstance(data, dict) and not {"model", "records"} & set(data) and "analysis" in data:
            mend = "add it, or give another program's runs to assess or export with --demands"
            raise KeyFault("model", f"is missing; {mend}")
        return data

    @model_validator(mode="after")
    def _has_records(self) -> Self:
        if self.uses_records and self.records is None:
            raise KeyFault("records", 'is missing; add [records] with suite = "p695-far-field"')
        if self.records and self.records.by_level and self.analysis.method != "stripes":
            raise KeyFault("records.target.level", "is missing; a cloud or an IDA selects for one")
        return self

    @model_validator(mode="after")
    def _can_weigh_retrofits(self) -> Self:
        priced = any(each.costs for each in self.sweep)
        if priced and not self.retrofit:
            raise KeyFault(
                "retrofit", "is missing; a sweep's costs need its discount_rate and life"
            )
        if self.retrofit and self.sweep and not (priced and self.loss):
            raise KeyFault("retrofit", "needs a [loss], and a [[sweep]] that has costs")
        return self
