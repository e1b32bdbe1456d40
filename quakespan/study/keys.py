"""A study file as a whole."""

from quakespan.analysis.settings import Solver
from quakespan.study.plan_keys import AnalysisKeys, ModelKeys
from quakespan.study.question_keys import QuestionKeys
from quakespan.study.record_keys import RecordKeys


class StudyKeys(QuestionKeys):
    model: ModelKeys
    records: RecordKeys
    analysis: AnalysisKeys
    solver: Solver = Solver()
