"""All that a report is drawn from."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from quakespan.arrays import Floats
from quakespan.models.model import Model
from quakespan.postproc.assessment import Question
from quakespan.postproc.findings import Assessment
from quakespan.records.measures import Measure
from quakespan.records.suite import Suite
from quakespan.store.results import Results


@dataclass(frozen=True)
class Content:
    model: Model
    suite: Suite
    measure: Measure
    results: Results
    pending: int
    question: Question
    hazard_points: tuple[Floats, Floats] | None
    assessment: Assessment
    currency: str

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.results.table()

    @property
    def im_label(self) -> str:
        return f"{self.measure.name} [{self.measure.unit}]"
