"""The answer that a report opens with, and that the terminal prints."""

from collections.abc import Iterator
from typing import NamedTuple

from quakespan.postproc.assessment.results import LossFinding, Rate, StateFinding
from quakespan.report import phrases
from quakespan.report.content import Content
from quakespan.report.priorities import priorities

_MOST_NAMED = 3
_MUCH = 0.25  # of a result


class Point(NamedTuple):
    label: str
    value: str
    remarks: str

    def __str__(self) -> str:
        return f"{self.label}: {self.value}. {self.remarks}".strip()


def answer(content: Content) -> list[Point]:
    return [
        x for part in (_retrofit, _collapse, _loss, _closure, _governing) for x in part(content)
    ]


def how_often(state: StateFinding, content: Content) -> tuple[str, str]:
    """Its return period, or without a hazard its median; and the ends of its interval."""
    if not state.observed.share:
        value, ends = "in no run", ""
    elif state.rate and state.rate.value:
        value, ends = f"every {phrases.rounded(state.rate.return_period)} years", ""
        if state.rate.interval:
            low, high = state.rate.interval
            longest = phrases.rounded(1 / low, 2) if low else "no limit"
            ends = f"{phrases.rounded(1 / high, 2)} to {longest}"
    elif state.fragility:
        median = f"{phrases.rounded(state.fragility.median)} {content.measure.unit}"
        value = f"at a median {content.measure.name} of {median}"
        ends = phrases.span(state.median_interval) if state.median_interval else ""
    else:
        value, ends = f"in {state.observed.share:.0%} of the runs", ""
    return value, ends


def _interval(ends: str, content: Content) -> str:
    return ends and f"{phrases.interval_name(content)}: {ends}"


def _extrapolated(found: Rate | LossFinding | None) -> str:
    share = found.below_levels + found.above_levels if found else 0.0
    return f"{share:.0%} of it comes from outside the levels run" * (share > _MUCH)


def _sentences(*parts: str) -> str:
    return " ".join(f"{part}." for part in parts if part)


def _place(edp: str, group: str) -> str:
    place = edp.removeprefix(group).replace("_", " ").strip()
    return f"no. {place}" if place[:1].isdigit() else place


def _retrofit(content: Content) -> Iterator[Point]:
    if not (parts := priorities(content)) or parts[0].part == content.assessment.states[-1].name:
        return
    first, total = parts[0], content.assessment.expected_annual_loss
    shares = [f"{first.loss / total:.0%} of the expected annual loss"] if total else []
    shares += [f"{first.of_collapses:.0%} of the collapses"] * bool(first.of_collapses)
    after = f", {parts[1].loss / total:.0%}" if total and parts[1:] else ""
    remarks = _sentences(
        f"The cause of {' and '.join(shares)}" if shares else "Heavily damaged most often",
        f"Most often, {first.causes[0]}" if first.causes else "",
        f"Next: {parts[1].part}{after}" if parts[1:] else "",
    )
    yield Point("Retrofit first", first.part, remarks)


def _closure(content: Content) -> Iterator[Point]:
    if closure := content.assessment.closure:
        cost = f"{phrases.rounded(closure.indirect_loss)} {content.currency}".strip()
        remarks = _sentences(
            _interval(phrases.span(closure.interval) if closure.interval else "", content),
            f"Indirect loss: {cost} a year" * bool(closure.indirect_loss),
        )
        yield Point("Closure", f"{phrases.small(closure.expected_days)} days a year", remarks)


def _governing(content: Content) -> Iterator[Point]:
    if not (first := content.assessment.governing):
        return
    state = first.state
    if state is content.assessment.states[-1]:
        yield Point("Governs", "collapse", "No damage state is reached while the bridge stands.")
        return
    value, ends = how_often(state, content)
    weakest = [_place(name, content.edps[name].group) for name in first.components]
    rivals = first.share is not None and len(content.question.mechanisms) > 1
    after = first.rival and f"; next, {first.rival}"
    remarks = _sentences(
        f'"{state.state}" is reached {value}{ends and f" ({_interval(ends, content)})"}',
        _extrapolated(state.rate),
        f"Weakest: {', '.join(weakest)}" * (0 < len(weakest) <= _MOST_NAMED),
        f"Governs in {first.share:.0%} of the resamples{after}" if rivals else "",
    )
    yield Point("Governs", state.mechanism, remarks)


def _collapse(content: Content) -> Iterator[Point]:
    if not content.assessment.states:
        return
    state = content.assessment.states[-1]
    value, ends = how_often(state, content)
    doubt = "" if state.fragility else "It has no fitted curve, and may be far more frequent"
    if not state.observed.share:
        reach = f"{content.table['im'].max():.3g} {content.measure.unit}"
        doubt = f"It is not ruled out: the runs stop at {reach}"
    remarks = _sentences(_interval(ends, content), _extrapolated(state.rate), doubt)
    yield Point("Collapse", value, remarks)


def _loss(content: Content) -> Iterator[Point]:
    if not (loss := content.assessment.loss):
        return
    name, most = max(loss.by_mechanism.items(), key=lambda entry: entry[1])
    remarks = _sentences(
        _interval(phrases.span(loss.interval) if loss.interval else "", content),
        _extrapolated(loss),
        f"Largest part: {name}, {most / loss.expected_annual:.0%}" if most else "",
    )
    yield Point("Expected annual loss", phrases.expected_loss(content), remarks)
