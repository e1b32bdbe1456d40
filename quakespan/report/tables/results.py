"""The results as tables and as a summary. A column's unit stands in brackets in its name."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from quakespan.analysis.static.results import Pushover
from quakespan.postproc.assessment.intervals import Interval
from quakespan.postproc.assessment.results import LossFinding, OwnFinding, StateFinding
from quakespan.report.content import Content, Extra, Placement
from quakespan.report.tables import decisions


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def edps(content: Content) -> pd.DataFrame:
    table, properties = content.table, content.results.header.properties
    units = {name: unit for name, unit in properties.items() if table[name].notna().any()}
    units |= {name: column.unit for name, column in content.edps.items()}
    fixed = ["run", "record", "im", "scale", "status", *["sample"] * bool(table["sample"].any())]
    if "cutoff" in table and table["cutoff"].any():
        units["cutoff"] = "Hz"
    headings = {x: with_unit(x, unit) for x, unit in units.items()}
    return content.units.table(table[[*fixed, *units, "recording"]].rename(columns=headings))


def _ends(name: str, interval: Interval | None) -> dict[str, float | None]:
    return dict(zip((f"{name}_low", f"{name}_high"), interval or (None, None), strict=True))


def state_row(found: StateFinding) -> dict[str, Any]:
    fragility, rate = found.fragility, found.rate
    return {
        "mechanism": found.mechanism,
        "state": found.state,
        "annual_rate": rate and rate.value,
        **_ends("annual_rate", rate.interval if rate else None),
        "return_period_years": rate and rate.return_period,
        "share_below_levels": rate and rate.below_levels,
        "share_above_levels": rate and rate.above_levels,
        "share_outside_curve": rate and rate.outside_curve,
        "share_from_collapse": rate and rate.from_collapse,
        "median": fragility and fragility.median,
        **_ends("median", found.median_interval),
        "dispersion": fragility and fragility.dispersion,
        **_ends("dispersion", found.dispersion_interval),
        "basis": found.basis,
        "note": found.no_fragility,
        "records_to_halve": rate and rate.more_records,
        **_own(found.own),
    }


def _own(own: OwnFinding | None) -> dict[str, Any]:
    if own is None:
        return {}
    return {
        "own_annual_rate": own.rate,
        **_ends("own_annual_rate", own.interval),
        "own_annual_rate_least": own.least_rate,
        "own_median": own.fragility and own.fragility.median,
        "own_dispersion": own.fragility and own.fragility.dispersion,
        "own_note": own.no_fragility,
        "runs_reaching": round(own.runs, 2),
        "never_reached": own.never_reached,
    }


def _states(content: Content, columns: str) -> pd.DataFrame:
    """The damage states, then the systems, then collapse."""
    found = content.assessment
    rows = [state_row(each) for each in (*found.states[:-1], *found.systems, *found.states[-1:])]
    return pd.DataFrame(rows, columns=["mechanism", "state", *columns.split()])


def fragility(content: Content) -> pd.DataFrame:
    ends = "median_low median_high dispersion_low dispersion_high"
    ends += " own_median own_dispersion own_note"
    table = _states(content, f"median dispersion basis note {ends}")
    table.insert(2, "im", content.measure.name)
    table.insert(4, "unit", content.measure.unit)
    return table


def damage_rates(content: Content) -> pd.DataFrame:
    shares = "share_below_levels share_above_levels share_from_collapse share_outside_curve"
    ends = "annual_rate_low annual_rate_high records_to_halve"
    own = "own_annual_rate own_annual_rate_low own_annual_rate_high own_annual_rate_least"
    return _states(
        content,
        f"annual_rate return_period_years {shares} {ends} {own} runs_reaching never_reached",
    )


def demand_hazard(content: Content) -> pd.DataFrame:
    found = content.assessment
    rows = [
        (name, demand, content.edps[name].unit, *rates)
        for name, curve in found.demand_hazard.items()
        for demand, *rates in zip(*curve, *found.demand_bands[name], strict=True)
    ]
    columns = "edp demand unit annual_rate annual_rate_low annual_rate_high"
    return content.units.table(pd.DataFrame(rows, columns=columns.split()), ["demand"])


def loss(content: Content) -> pd.DataFrame:
    found, name = content.assessment.loss, "annual_probability"
    if not found or found.exceedance is None:
        return pd.DataFrame(columns=["loss", "currency", name])
    columns = {"loss": found.thresholds, "currency": content.currency, name: found.exceedance}
    if found.band is not None:
        columns |= {f"{name}_low": found.band[0], f"{name}_high": found.band[1]}
    columns["standard_error"] = (found.exceedance * (1 - found.exceedance) / found.years) ** 0.5
    return pd.DataFrame(columns | {f"with {x.name}": x.exceedance for x in found.sensitivities})


def _loss_summary(found: LossFinding) -> dict[str, Any]:
    return {
        "interval": found.interval,
        "records_to_halve": found.more_records,
        "by_mechanism": found.by_mechanism,
        "mechanism_intervals": found.mechanism_intervals,
        "share_below_levels": found.below_levels,
        "share_above_levels": found.above_levels,
        "share_outside_curve": found.outside_curve,
        "simulated_mean": found.simulated_mean,
        "simulated_standard_error": found.simulated_error,
        "simulated_years": found.years,
        "at_return_periods": [
            {"years": period, "loss": value, "interval": found.return_period_intervals.get(period)}
            for period, value in found.at_return_periods.items()
        ],
        "sensitivity": {each.name: each.expected_annual for each in found.sensitivities},
    }


def _placement(found: Placement) -> dict[str, Any]:
    errors = found.errors
    return {
        "runs": found.runs,
        "max_runs": found.max_runs,
        "stopped": found.stopped,
        "least_settled": errors and errors.result,
        "placing_error": errors and errors.placing,
        "sampling_error": errors and errors.sampling,
    }


def summary(content: Content) -> dict[str, Any]:
    header, found, ask = content.results.header, content.assessment, content.question
    first, closure = found.governing, found.closure
    return {
        "bridge": content.name,
        "im": header.im,
        "im_unit": header.im_unit,
        "runs": content.results.counts() | {"pending": content.pending},
        "method": "stripes" if ask.method == "auto" else ask.method,
        "automatic_levels": _placement(content.placement) if content.placement else None,
        "demand_model": ask.demand_model,
        "intervals": {
            "confidence": ask.confidence,
            "resamples": ask.resamples,
            "recordings": found.recordings,
        },
        "governing": first
        and state_row(first.state)
        | {"weakest_components": first.components, "share_of_resamples": first.share},
        "damage_states": [state_row(each) for each in found.states[:-1]],
        "systems": [state_row(x) | {"annual_rate_bounds": x.rate_bounds} for x in found.systems],
        "collapse": state_row(found.states[-1]) if found.states else None,
        "expected_annual_loss": found.expected_annual_loss,
        "currency": content.currency,
        "loss": found.loss and _loss_summary(found.loss),
        "closure": closure
        and {
            "expected_days_a_year": closure.expected_days,
            "interval": closure.interval,
            "indirect_annual_loss": closure.indirect_loss,
            "exceedance": decisions.closure(content).to_dict("records"),
        },
        "collapse_causes": decisions.collapse_causes(content).to_dict("records"),
        "priorities": decisions.priorities(content).to_dict("records"),
        **summaries(content.extras),
        "cautions": found.cautions,
        "notes": content.notes,
        "assumptions": [each._asdict() for each in content.assumptions],
        "defaults": content.defaults,
        "quakespan_version": header.quakespan_version,
        "opensees_version": header.opensees_version,
    }


def pushover(result: Pushover) -> pd.DataFrame:
    columns = {"displacement [m]": result.displacement, "load [kN]": result.load}
    for name, (deformation, force) in result.loops.items():
        columns |= {f"{name} deformation [m]": deformation, f"{name} force [kN]": force}
    return pd.DataFrame(columns)


def summaries(extras: Sequence[Extra]) -> dict[str, Any]:
    return {x.name: x.summary | {"rows": x.table.to_dict("records")} for x in extras}
