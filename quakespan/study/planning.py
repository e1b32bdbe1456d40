"""From a study to its plan."""

import math
from collections.abc import Iterator, Sequence

from quakespan.analysis.jobs import Variant
from quakespan.analysis.plans import Setting, Trace
from quakespan.errors import InputError
from quakespan.records.record import Record
from quakespan.records.suite import Suite
from quakespan.study.study import Study

MOST_RUNS = 200_000
_SAME_LEVEL = 1e-3


def plan(study: Study, opensees: str) -> list[Trace]:
    """The traces of every case, under one version of OpenSees."""
    # Synthetic records take time and memory to make, so they are first counted as stated.
    for sets, about in ((_synthetic, "at least "), (_loaded, "")):
        count = sum(_count(case, *each) for case in study.cases for each in sets(case))
        if count > MOST_RUNS:
            raise InputError(
                f"{study.path}: asks for {about}{count:,} runs; the limit is {MOST_RUNS:,}, so "
                "take fewer records, levels, samples or cases"
            )
    return [trace for case in study.cases for trace in _traces(case, opensees)]


def _synthetic(case: Study) -> Iterator[tuple[int, Sequence[float]]]:
    keys = case.keys.records
    if keys and keys.synthetic and case.keys.uses_records and not (keys.select or keys.exclude):
        yield keys.synthetic.count, case.keys.analysis.levels


def _loaded(case: Study) -> Iterator[tuple[int, Sequence[float]]]:
    return ((len(suite.records), levels) for suite, levels in case.suites)


def _count(case: Study, records: int, levels: Sequence[float]) -> int:
    analysis = case.keys.analysis
    each = {"stripes": len(levels), "cloud": len(analysis.scales), "ida": analysis.ida.runs}
    samples = case.random.count(records)
    return each[analysis.method] * (
        records * samples if case.random.crossed else max(records, samples)
    )


def _traces(case: Study, opensees: str) -> Iterator[Trace]:
    analysis = case.keys.analysis
    setting = Setting(case.case, case.keys.solver, case.measures, opensees)
    for suite, levels in case.suites:
        if analysis.method == "stripes":
            for at, records in _stripes(case, suite, levels).items():
                for variant, record in _pairs(case, records):
                    yield Trace(setting, variant, suite, record, levels=at)
        elif analysis.method == "ida":
            for variant, record in _pairs(case, suite.records):
                yield Trace(setting, variant, suite, record, ida=analysis.ida)
        else:
            for variant, record in _pairs(case, suite.records):
                yield Trace(setting, variant, suite, record, scales=_scales(case, suite, record))


def _scales(case: Study, suite: Suite, record: Record) -> list[float]:
    """A record's factors in a cloud."""
    scales = [record.scale * each for each in case.keys.analysis.scales]
    if not suite.allows(max(scales)):
        raise InputError(
            f"{case.path}: analysis.scales takes {record.name} to {max(scales):g} times, past "
            "records.max_scale; lower the one or raise the other"
        )
    return scales


def _stripes(
    case: Study, suite: Suite, levels: Sequence[float]
) -> dict[tuple[float, ...], list[Record]]:
    """Records by the levels that they are run at: the one that they state, or else all."""
    groups: dict[tuple[float, ...], list[Record]] = {}
    for record in suite.records:
        own = record.level
        at = tuple(x for x in levels if own is None or math.isclose(x, own, rel_tol=_SAME_LEVEL))
        if not at:
            raise InputError(
                f"{case.path}: {record.name} is meant for the level {own:g}, which is not among "
                "analysis.levels; add it there, or mend the suite table"
            )
        groups.setdefault(at, []).append(record)
    return groups


def _pairs(case: Study, records: Sequence[Record]) -> list[tuple[Variant, Record]]:
    """Paired, the shorter of the two lists is gone through again until the longer is used up."""
    variants = case.variants(len(records))
    if case.random.crossed:
        return [(variant, record) for variant in variants for record in records]
    count = max(len(variants), len(records))
    return [(variants[i % len(variants)], records[i % len(records)]) for i in range(count)]
