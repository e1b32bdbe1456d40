"""Automatic levels: the runs that are stored, and round after round of new ones.

A round is chosen from the outcomes of all the rounds but the last, which the workers are busy with
meanwhile. So the runs depend neither on the number of workers nor on their pace.
"""

import json
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quakespan.analysis.plans.traces import Lookup, Survey, Trace, survey
from quakespan.keeping import kept
from quakespan.postproc.assessment.placing import Errors, Placer, Slot
from quakespan.postproc.assessment.placing_stripes import StripePlacer
from quakespan.postproc.demand.runs import Sample
from quakespan.report.content import Placement
from quakespan.report.writing import writing
from quakespan.store.results import Results
from quakespan.store.runs import UNFINISHED, Label, Run
from quakespan.study.keys.plan import MOST_RUNS
from quakespan.study.study import Study

FILE_NAME = "rounds.json"
"""Names the runs of the rounds under way, so that a study resumes as it would have gone on."""


class _Noted(NamedTuple):
    run: str
    record: str
    sample: int
    scale: float


class _Choices:
    """What a placer chooses. That is kept, so a later command on the same runs fits nothing."""

    def __init__(self, placer: Placer | StripePlacer) -> None:
        self._placer = placer
        self._inputs = type(placer).__name__, [getattr(placer, x.name) for x in fields(placer)]

    def round(self, left: int) -> list[tuple[int, float]]:
        if left <= 0:
            return []
        return kept("rounds", (self._inputs, left), lambda: self._placer.choose(left))

    def ending(self) -> tuple[Errors | None, bool]:
        """The errors that are left, and whether it would go on without a limit."""
        return kept(
            "rounds",
            self._inputs,
            lambda: (self._placer.errors, bool(self._placer.choose(MOST_RUNS))),
        )


def _most_runs(case: Study, traces: Sequence[Trace]) -> int:
    """Where each level has records of its own, each of those is run once at most."""
    keys = case.keys.analysis
    if case.keys.places_stripes:
        return min(keys.max_runs or len(traces), len(traces))
    return keys.most_runs(len(traces))


@dataclass
class Rounds:
    """The plan of a study, given the `stored` runs. Only the one that makes runs `writes`."""

    study: Study
    traces: Sequence[Trace]
    stored: Iterable[Label]
    writes: bool = False
    _scales: dict[tuple[object, ...], set[float]] = field(default_factory=dict)
    _latest: set[str] = field(default_factory=set)
    _choices: dict[str, _Choices] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._placed: dict[str, list[Trace]] = {}
        for trace in self.traces:
            if trace.placed:
                self._placed.setdefault(trace.setting.case, []).append(trace)
        self._cases = [case for case in self.study.cases if case.case in self._placed]
        self._most = {x.case: _most_runs(x, self._placed[x.case]) for x in self._cases}
        if self._placed:
            self._adopt([*self.stored, *self._resumed()])

    @property
    def _file(self) -> Path:
        return self.study.results_folder / FILE_NAME

    def _resumed(self) -> list[_Noted]:
        """Without the file, or under another limit, the next round is simply chosen afresh."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            noted = json.loads(self._file.read_text(encoding="utf-8"))
            if all(noted["max_runs"][case] == most for case, most in self._most.items()):
                runs = [_Noted(str(a), str(b), int(c), float(d)) for a, b, c, d in noted["runs"]]
                self._latest = set(noted["latest"])
                return runs
        return []

    def _adopt(self, runs: Iterable[Label | _Noted]) -> None:
        """Those that a trace would make at their scale, whichever plan they were made for."""
        named: dict[tuple[str, int], dict[float, set[str]]] = {}
        for run in runs:
            named.setdefault((run.record, run.sample), {}).setdefault(run.scale, set()).add(run.run)
        for trace in (each for traces in self._placed.values() for each in traces):
            known = named.get((trace.record.name, trace.variant.sample), {})
            own = (scale for scale, names in known.items() if trace.name_at(scale) in names)
            self._scales.setdefault(trace.motion, set()).update(own)

    def _as_known(self, trace: Trace) -> Trace:
        if not trace.placed:
            return trace
        scales = sorted(filter(trace.suite.allows, self._scales[trace.motion]))
        if level := trace.record.level:
            own = trace.suite.factor(trace.record, trace.setting.measures[0], level)
            scales = [each for each in scales if math.isclose(each, own, rel_tol=1e-6)]
        return replace(trace, scales=scales)

    def survey(self, lookup: Lookup) -> Survey:
        """Where the plan stands, with every round that can be chosen by now."""
        found = survey(map(self._as_known, self.traces), lookup)
        while self._placed and found.ready.keys() <= self._latest and self._advance(found, lookup):
            found = survey(map(self._as_known, self.traces), lookup)
        if self._placed and found.ready:
            found.in_reserve = self._latest & found.ready.keys()
            more = sum(max(self._most[x] - self._made(x), 0) for x in self._placed)
            found.effort += more * found.effort / found.pending
            found.pending += more
        return found

    def _made(self, case: str) -> int:
        """Or named, to be made."""
        return len({(x.motion, y) for x in self._placed[case] for y in self._as_known(x).scales})

    def _advance(self, found: Survey, lookup: Lookup) -> bool:
        """Chooses a round. False if that is empty, and none is under way."""
        self._adopt(job.label for job, _ in found.done)  # another case's, at stated levels
        new = [label for case in self._cases for label in self._round(case, lookup)]
        if not (new or self._latest):
            if self.writes:
                with writing(self._file):
                    self._file.unlink(missing_ok=True)
                for case, choices in self._choices.items():
                    if self._made(case) < self._most[case]:
                        choices.ending()  # for the report, while its model is at hand
            return False
        self._latest = {label.run for label in new}
        if self.writes:
            waiting = [*(job.label for job in found.ready.values()), *new]
            runs = [(x.run, x.record, x.sample, x.scale) for x in waiting]
            noted = {"max_runs": self._most, "runs": runs, "latest": sorted(self._latest)}
            with writing(self._file.with_suffix(".new")) as draft:
                with draft.open("w", encoding="utf-8") as file:
                    json.dump(noted, file)
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(self._file)
        return True

    def _round(self, case: Study, lookup: Lookup) -> Iterator[Label]:
        traces, made = self._placed[case.case], self._made(case.case)
        choices = self._choices[case.case] = _Choices(self._placer(case, lookup))
        for slot, level in choices.round(self._most[case.case] - made):
            trace = traces[slot]
            label = trace.at_scale(trace.suite.factor(trace.record, case.measures[0], level)).label
            if trace.suite.allows(label.scale):
                self._scales[trace.motion].add(label.scale)
                yield label

    def _placer(self, case: Study, lookup: Lookup) -> Placer | StripePlacer:
        measure, ask = case.measures[0], case.question
        runs: dict[str, Run] = {}
        slots, owners = [], []
        for slot, trace in enumerate(map(self._as_known, self._placed[case.case])):
            steps = [(job.label, outcome) for job, outcome, _ in trace.follow(lookup)]
            known = [Run(x, y) for x, y in steps if y and x.run not in self._latest]
            runs |= {f"{slot} {run.label.run}": run for run in known}
            owners += [slot] * len(known)
            waiting = [x.im for x, y in steps if not y or x.run in self._latest]
            own = 1 / trace.suite.factor(trace.record, measure, 1.0) ** measure.power
            highest = own * (trace.suite.max_scale or math.inf) ** measure.power
            slots.append(
                Slot(own, trace.record.level or highest, [label.im for label, _ in steps], waiting)
            )
        table = case.table(Results(case.header(""), runs)).assign(sample=owners, record="")
        names = sorted(ask.leaders) or [x for x, y in case.edps.items() if y.largest][:1]
        table[names] = table[names].fillna(0).clip(0, 1e30)  # the assessment speaks of such values
        sample = Sample.of(table, {name: case.edps[name] for name in names}, ask.unfinished)
        finished = ~table["status"].isin(UNFINISHED) | (ask.unfinished == "collapse")
        sample = replace(
            sample, curve=np.unique(table["sample"][finished])[sample.curve].astype(int)
        )
        kind = StripePlacer if case.keys.places_stripes else Placer
        return kind(sample, slots, ask, bool(case.model.collapse))

    def placement(self, case: str) -> Placement | None:
        """Why no more runs are made, once `survey` has found that none are."""
        if (choices := self._choices.get(case)) is None:
            return None
        return Placement(self._made(case), self._most[case], *choices.ending())
