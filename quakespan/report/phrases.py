"""Numbers as the terminal and the page both show them."""

import math
from collections.abc import Iterable

from quakespan.analysis.static.results import Event
from quakespan.postproc.assessment.intervals import Interval
from quakespan.postproc.assessment.results import StateFinding
from quakespan.report.content import ColumnFacts, Content
from quakespan.report.shown_units import Units

_MOST_CAUSES = 200


def rounded(value: float, digits: int = 3) -> str:
    """Significant digits, with thousands marks and no exponent."""
    if not math.isfinite(value):
        return "-"
    short = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(short)))) if short else 0
    return f"{short:,.{decimals}f}"


def runs_by_state(counts: dict[str, int]) -> str:
    found = ", ".join(f"{count} {state}" for state, count in counts.items() if count)
    return f"{sum(counts.values())} runs: {found}"


def small(value: float, digits: int = 3) -> str:
    """A rate or a probability, with an exponent where it has many zeros."""
    return f"{value:.{digits - 1}e}" if 0 < value < 1e-4 else rounded(value, digits)


def span(interval: Interval | None, digits: int = 2) -> str:
    return " to ".join(small(end, digits) for end in interval) if interval else "-"


def movement(value: float, units: Units) -> str:
    """In `units.plotted("m")`, to about a tenth of a millimetre."""
    factor, name = units.plotted("m")
    return f"{factor * value:.{1 if name == 'mm' else 2}f}"


def event_table(
    events: Iterable[Event], units: Units
) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """Its headings and its rows."""
    factor, force = units.of("kN")
    return ("Event", f"Displacement [{units.plotted('m').name}]", f"Load [{force}]"), [
        (
            f"{x.component} {x.event}".strip(),
            movement(x.displacement, units),
            f"{factor * x.load:,.0f}",
        )
        for x in events
    ]


def column_table(
    columns: Iterable[ColumnFacts], units: Units
) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """Its headings and its rows."""
    length, force = units.large.of("m"), units.of("kN")
    forces = [f"{name} [{force.name}]" for name in ("Axial load", "Flexure", "Shear")]
    return ("Column", f"Height [{length.name}]", *forces, "Failure mode"), [
        (
            f"{x.name}{x.way and f', {x.way}'}",
            rounded(length.factor * x.height),
            *(
                rounded(force.factor * y)
                for y in (x.axial_load, x.flexural_strength, x.shear_strength)
            ),
            (x.failure_mode or "not known, as the section states no hoops")
            + "; modelled in flexure alone" * (not x.modelled),
        )
        for x in columns
    ]


def interval_name(content: Content) -> str:
    return f"{100 * content.question.confidence:g} % interval"


def rate_headings(content: Content) -> tuple[str, ...]:
    return (
        "Damage state",
        "Annual rate",
        interval_name(content),
        "Return period [yr]",
        "Own rate",
        "Outside levels",
        "Outside curve",
    )


def _own_rate(state: StateFinding) -> str:
    if not state.own or state.own.rate is None:
        return ""
    return "never reached" if state.own.never_reached else small(state.own.rate)


def cause_rows(content: Content) -> list[tuple[str, ...]]:
    return [
        (x.name, str(x.runs), f"{x.share:.0%}", small(x.rate) if x.rate else "-", span(x.interval))
        for x in content.assessment.causes[:_MOST_CAUSES]
    ]


def narrowing(content: Content) -> str:
    """What would halve the interval of the loss; or else that of collapse, or of what governs."""
    found = content.assessment
    states = [*found.states[-1:], *([found.governing.state] if found.governing else [])]
    results = [("the loss", found.loss.more_records)] if found.loss else []
    results += [(f"the rate of {x.name}", x.rate.more_records) for x in states if x.rate]
    records = content.table.groupby(["record", "sample"]).ngroups
    if any(state.median_interval for state in states):
        results.append(("a fragility's median", 3 * records))
    name, more = next((each for each in results if each[1] is not None), ("", None))
    if more is None:
        return ""
    if math.isinf(more):
        return (
            f"No number of records would halve the interval of {name}: too much of it is doubt "
            'about shaking that no level is near. analysis.levels = "auto" removes that.'
        )
    return (
        f"About {rounded(more, 2)} more records, or {1 + more / records:.1f} times as many in all, "
        f"would halve the interval of {name}."
    )


def rate_rows(content: Content) -> list[tuple[str, ...]]:
    found = content.assessment
    return [
        (
            state.name,
            small(state.rate.value),
            span(state.rate.interval),
            rounded(state.rate.return_period),
            _own_rate(state),
            f"{state.rate.below_levels + state.rate.above_levels:.0%}",
            f"{state.rate.outside_curve:.0%}",
        )
        for state in (*found.states[:-1], *found.systems, *found.states[-1:])
        if state.rate
    ]


def expected_loss(content: Content) -> str:
    loss = content.assessment.loss
    return f"{rounded(loss.expected_annual)} {content.currency}" if loss else ""


def demand_model(content: Content) -> str:
    ask = content.question
    dispersion = f"a {ask.dispersion_model} dispersion"
    dispersion = dispersion if ask.dispersion_model else "the dispersion that suits each EDP"
    text = {
        "empirical": "each stripe's demands as they are, with equal quantiles joined",
        "lognormal": "a lognormal at each stripe, truncated where a part breaks",
        "smooth": f"lognormals with a power-law median and {dispersion}, fitted to the stripes",
        "cloud": f"a regression of log demand on log intensity, with {dispersion}",
    }[ask.demand_model]
    if ask.method == "auto":
        text += ". The stripes are drawn from each record's own runs"
    elif ask.method == "ida":
        text += ". The stripes are interpolated along the IDA curves"
    elif ask.method == "cloud" and ask.demand_model != "cloud":
        text += ". The stripes are equal groups of the cloud's runs"
    sites = ", ".join(each.site for each in ask.sets)
    return text + f". Each set of records ({sites}) has its own model" * bool(sites)
