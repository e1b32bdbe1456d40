"""The results as tables and as a summary. A column's unit stands in brackets in its name."""

from typing import Any

import pandas as pd

from quakespan.analysis.static_results import Pushover
from quakespan.postproc.findings import StateFinding
from quakespan.report.content import Content


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def edps(content: Content) -> pd.DataFrame:
    columns = content.results.header.edps
    table = content.table[["run", "record", "im", "scale", "status", *columns]]
    return table.rename(columns={name: with_unit(name, x.unit) for name, x in columns.items()})


def state_row(found: StateFinding) -> dict[str, Any]:
    fragility, rate = found.fragility, found.rate
    return {
        "mechanism": found.mechanism,
        "state": found.state,
        "annual_rate": rate and rate.value,
        "return_period_years": rate and rate.return_period,
        "share_below_levels": rate and rate.below_levels,
        "share_above_levels": rate and rate.above_levels,
        "share_from_collapse": rate and rate.from_collapse,
        "median": fragility and fragility.median,
        "dispersion": fragility and fragility.dispersion,
        "basis": found.basis,
        "note": found.no_fragility,
    }


def _states(content: Content, columns: list[str]) -> pd.DataFrame:
    rows = [state_row(found) for found in content.assessment.states]
    return pd.DataFrame(rows, columns=["mechanism", "state", *columns])


def fragility(content: Content) -> pd.DataFrame:
    table = _states(content, ["median", "dispersion", "basis", "note"])
    table.insert(2, "im", content.measure.name)
    table.insert(4, "unit", content.measure.unit)
    return table


def damage_rates(content: Content) -> pd.DataFrame:
    shares = ["share_below_levels", "share_above_levels", "share_from_collapse"]
    return _states(content, ["annual_rate", "return_period_years", *shares])


def demand_hazard(content: Content) -> pd.DataFrame:
    rows = [
        (name, demand, content.results.header.edps[name].unit, rate)
        for name, curve in content.assessment.demand_hazard.items()
        for demand, rate in zip(*curve, strict=True)
    ]
    return pd.DataFrame(rows, columns=["edp", "demand", "unit", "annual_rate"])


def loss(content: Content) -> pd.DataFrame:
    found = content.assessment.loss
    rows = zip(found.thresholds, found.exceedance, strict=True) if found else ()
    return pd.DataFrame(
        [(amount, content.currency, chance) for amount, chance in rows],
        columns=["loss", "currency", "annual_probability"],
    )


def summary(content: Content) -> dict[str, Any]:
    header, found = content.results.header, content.assessment
    return {
        "bridge": content.model.name,
        "im": header.im,
        "im_unit": header.im_unit,
        "runs": content.results.counts() | {"pending": content.pending},
        "damage_states": [state_row(each) for each in found.states[:-1]],
        "collapse": state_row(found.states[-1]) if found.states else None,
        "expected_annual_loss": found.expected_annual_loss,
        "currency": content.currency,
        "loss": found.loss
        and {
            "by_mechanism": found.loss.by_mechanism,
            "share_below_levels": found.loss.below_levels,
            "share_above_levels": found.loss.above_levels,
            "simulated_mean": found.loss.simulated_mean,
            "simulated_standard_error": found.loss.simulated_error,
            "simulated_years": found.loss.years,
        },
        "cautions": found.cautions,
        "quakespan_version": header.quakespan_version,
        "opensees_version": header.opensees_version,
    }


def pushover(result: Pushover) -> pd.DataFrame:
    columns = {"displacement [m]": result.displacement, "load [kN]": result.load}
    for name, (deformation, force) in result.loops.items():
        columns |= {f"{name} deformation [m]": deformation, f"{name} force [kN]": force}
    return pd.DataFrame(columns)
