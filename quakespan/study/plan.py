"""From a study to its plan."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from quakespan.analysis.plans.traces import Setting, Trace
from quakespan.analysis.workers.jobs import Variant
from quakespan.errors import InputError
from quakespan.records.record import Record
from quakespan.records.suite import Suite
from quakespan.study.keys.plan import MOST_RUNS, AnalysisKeys
from quakespan.study.keys.study_file import StudyKeys
from quakespan.study.random_properties import RandomProperties
from quakespan.study.study import Study

_SAME_LEVEL = 1e-3
_Groups = dict[tuple[float, ...], list[Record]]


def plan(study: Study, opensees: str) -> list[Trace]:
    """The traces of every case, under one version of OpenSees."""
    # Synthetic records take time and memory to make, so they are first counted as stated.
    for loaded, about in ((False, "at least "), (True, "")):
        count = sum(
            _count(case.keys.analysis, case.random, *each)
            for case in study.cases
            for each in (_loaded(case.suites) if loaded else _synthetic(case.keys))
        )
        if count > MOST_RUNS:
            raise InputError(
                f"{study.path}: asks for {about}{count:,} runs; the limit is {MOST_RUNS:,}, so "
                "take fewer records, levels, samples or cases"
            )
    return [trace for case in study.cases for trace in _traces(case, opensees)]


def _synthetic(study: StudyKeys) -> Iterator[tuple[int, Sequence[float]]]:
    keys = study.records
    if keys and keys.synthetic and study.uses_records and not (keys.selection or keys.exclude):
        yield keys.synthetic.count, study.analysis.stated


def _loaded(
    suites: Sequence[tuple[Suite, Sequence[float]]],
) -> Iterator[tuple[int, Sequence[float]]]:
    """A record that is meant for one level is run at that alone."""
    for suite, levels in suites:
        for level, count in Counter(record.level for record in suite.records).items():
            yield count, levels if level is None else levels[:1]


def _count(
    analysis: AnalysisKeys, random: RandomProperties, records: int, levels: Sequence[float]
) -> int:
    each = {"stripes": len(levels), "cloud": len(analysis.scales), "ida": analysis.ida.runs}
    samples = random.count(records)
    traces = records * samples if random.crossed else max(records, samples)
    if analysis.plan == "auto":
        return max(analysis.most_runs(traces), traces)
    return each[analysis.method] * traces


def _traces(case: Study, opensees: str) -> Iterator[Trace]:
    analysis = case.keys.analysis
    setting = Setting(case.case, case.keys.solver, case.measures, opensees)
    for suite, levels in case.suites:
        groups: _Groups = {(): list(suite.records)}
        if case.keys.method == "auto" and (
            meant := next((x for x in suite.records if x.level), None)
        ):
            raise InputError(
                f"{case.path}: {meant.name} is meant for the level {meant.level:g}, so the levels "
                "cannot be automatic; list them in analysis.levels"
            )
        if case.keys.places_stripes:
            groups = {
                (x,): [] for x in dict.fromkeys(record.level or 0.0 for record in suite.records)
            }
            for record in suite.records:
                if suite.scale_to(record, case.measures[0], level := record.level or 0.0):
                    groups[level,].append(record)
            groups = {at: records for at, records in groups.items() if records}
        if analysis.plan == "stripes":
            groups = _stripes(suite.records, levels, case.path)
        for at, records in groups.items():
            for variant, record in _pairs(
                case.variants(len(records)), records, case.random.crossed
            ):
                trace = Trace(setting, variant, suite, record, levels=at)
                if analysis.plan == "auto":
                    trace = replace(trace, levels=(), placed=True)
                if analysis.method == "cloud":
                    trace = replace(
                        trace, scales=_scales(analysis.scales, suite, record, case.path)
                    )
                yield replace(trace, ida=analysis.ida) if analysis.method == "ida" else trace


def _scales(factors: Sequence[float], suite: Suite, record: Record, file: Path) -> list[float]:
    """A record's factors in a cloud."""
    scales = [record.scale * each for each in factors]
    if not suite.allows(max(scales)):
        raise InputError(
            f"{file}: analysis.scales takes {record.name} to {max(scales):g} times, past "
            "records.max_scale; lower the one or raise the other"
        )
    return scales


def _stripes(records: Sequence[Record], levels: Sequence[float], file: Path) -> _Groups:
    """Records by the levels that they are run at: the one that they state, or else all."""
    groups: _Groups = {}
    for record in records:
        own = record.level
        at = tuple(x for x in levels if own is None or math.isclose(x, own, rel_tol=_SAME_LEVEL))
        if not at:
            raise InputError(
                f"{file}: {record.name} is meant for the level {own:g}, which is not among "
                "analysis.levels; add it there, or mend the suite table"
            )
        groups.setdefault(at, []).append(record)
    return groups


def _pairs(
    variants: Sequence[Variant], records: Sequence[Record], crossed: bool
) -> list[tuple[Variant, Record]]:
    """Paired, the shorter of the two lists is gone through again until the longer is used up."""
    if crossed:
        return [(variant, record) for variant in variants for record in records]
    count = max(len(variants), len(records))
    return [(variants[i % len(variants)], records[i % len(records)]) for i in range(count)]
