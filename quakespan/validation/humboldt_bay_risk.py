"""The Humboldt Bay bridge's hazard, rates and loss, from the tables of Y. Zhang's thesis."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from quakespan.examples import example_study
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.counts import count, observed_chance
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.empirical import Demand, scores
from quakespan.postproc.demand.lognormal import fit_trend
from quakespan.postproc.demand.whole_bridge import Response
from quakespan.postproc.hazard.curves import GumbelHazard, rate_from_probability, spectrum_levels
from quakespan.postproc.loss.annual import SimulatedYears, repairs_given_intensity, simulate_years
from quakespan.study.study import load_study
from quakespan.validation.rows import Benchmarks, Row, compared, within
from quakespan.validation.workspace import Workspace

_PROBABILITIES = (0.50, 0.10, 0.02)  # in 50 years
# Table 4.1, strike-parallel, at the two periods that bracket 0.71 s.
_PERIODS = (0.5, 1.0)
_SPECTRA = {
    "rock": ((0.620, 0.327), (1.300, 0.704), (2.300, 1.273)),
    "soil": ((0.762, 0.500), (1.427, 1.074), (2.609, 1.943)),
}
_LEVELS = {"rock": (0.461, 0.978, 1.747), "soil": (0.627, 1.251, 2.275)}  # Table 4.2
_RECORDS = {"rock": (5, 4, 8), "soil": (17, 15)}  # Table 6.1
_COLLAPSES = {"rock": (0, 0, 1), "soil": (0, 3)}  # 6.4
# Tables 8.7 to 8.9, case D, by the example's groups of EDPs. A row is a component: the mean and
# the standard deviation, in mm, at rock's three levels and then at soil's two.
_MOMENTS = {
    "pier_drift": (
        (100, 26, 190, 103, 410, 160, 190, 125, 484, 261),
        (123, 32, 231, 157, 477, 119, 213, 130, 547, 235),
        (151, 38, 253, 147, 499, 130, 233, 126, 562, 230),
        (155, 31, 281, 143, 560, 196, 253, 157, 534, 246),
        (164, 39, 250, 90, 525, 210, 254, 150, 535, 257),
        (158, 44, 278, 161, 461, 184, 237, 140, 543, 228),
        (129, 37, 214, 105, 412, 157, 188, 117, 442, 212),
        (126, 37, 193, 93, 353, 152, 173, 100, 389, 206),
    ),
    "abutment_key": (
        (45, 25, 54, 25, 90, 18, 62, 32, 85, 26),
        (11, 10, 46, 23, 42, 17, 36, 32, 52, 33),
    ),
    "expansion_key": (
        (16, 9, 33, 11, 29, 12, 22, 10, 26, 27),
        (12, 10, 41, 42, 75, 36, 34, 31, 61, 34),
        (29, 15, 49, 19, 59, 30, 38, 24, 37, 23),
        (5, 3, 24, 22, 65, 42, 24, 22, 64, 40),
    ),
    "abutment_unseating": (
        (149, 54, 168, 86, 155, 109, 225, 113, 689, 613),
        (136, 50, 361, 112, 720, 626, 216, 145, 633, 563),
    ),
    "expansion_unseating": (
        (54, 10, 71, 11, 67, 12, 60, 10, 115, 199),
        (29, 15, 49, 19, 166, 236, 74, 164, 37, 23),
        (49, 13, 186, 255, 455, 400, 92, 109, 201, 265),
        (5, 3, 24, 22, 291, 308, 24, 22, 354, 439),
    ),
}


@cache
def _question() -> Question:
    return load_study(example_study("humboldt-bay")).question


def _hazard(site: str) -> GumbelHazard:
    return GumbelHazard.fit(_LEVELS[site], rate_from_probability(_PROBABILITIES, 50))


def _hazard_levels(_: Workspace) -> Iterator[Row]:
    for site, spectra in _SPECTRA.items():
        found = spectrum_levels(0.71, _PERIODS, spectra)
        for chance, computed, level in zip(_PROBABILITIES, found, _LEVELS[site], strict=True):
            quantity = f"Sa(0.71 s) on {site}, {100 * chance:g} % in 50 years"
            yield within("H1", quantity, level, computed, "g", 0.03, "reproduced")


def _hazard_rates(_: Workspace) -> Iterator[Row]:
    for site, rates in {"soil": (0.04, 0.02), "rock": (0.03, 0.012)}.items():
        for level, rate in zip((0.3, 0.5), rates, strict=True):
            computed = float(_hazard(site).rate(level))
            yield within(
                "H2", f"Rate of {level} g on {site}", rate, computed, "1/yr", 0.2, "reproduced"
            )


def _moments(group: str, site: str) -> np.ndarray:
    """By component and level: the mean and the standard deviation, in m."""
    table = np.reshape(_MOMENTS[group], (-1, 5, 2)) / 1000
    return table[:, :3] if site == "rock" else table[:, 3:]


def _published_demand(moments: np.ndarray, site: str) -> Demand:
    """Equations 6.17, 6.19 and 6.20, through the moments at each level."""
    mean, deviation = moments.T
    dispersions = np.sqrt(np.log1p((deviation / mean) ** 2))
    medians = mean * np.exp(-(dispersions**2) / 2)
    return fit_trend(_LEVELS[site][: mean.size], medians, dispersions).demand()


def _pier_rates(_: Workspace) -> Iterator[Row]:
    """Of the pier with the greatest mean. The sites weigh as their records do (Equation 6.28)."""
    piers = _question().mechanisms[0]
    rates = []
    for site in _RECORDS:
        moments, bins = _moments("pier_drift", site), _hazard(site).bins()
        worst = moments[moments[..., 0].argmax(axis=0), range(moments.shape[1])]
        drift = _published_demand(worst, site)
        rates.append(piers.reached_given(drift, bins.im, scores()) @ bins.rate)
    combined = np.average(rates, axis=0, weights=[sum(each) for each in _RECORDS.values()])
    for state, published, rate in zip(piers.states, (0.034, 0.021), combined, strict=True):
        quantity = f"Rate of pier damage state {state.name}"
        yield within("H15", quantity, published, rate, "1/yr", 0.2, "reproduced")


def _site_loss(site: str) -> tuple[dict[str, float], SimulatedYears, float]:
    """The expected loss by mechanism, simulated years, and the chance of an earthquake in one."""
    ask, mechanisms = _question(), []
    demands: dict[str, Demand] = {}
    assert ask.replacement
    for mechanism in ask.mechanisms:
        if (group := mechanism.edp.removesuffix("_max")) in _MOMENTS:
            parts = {f"{group} {n}": x for n, x in enumerate(_moments(group, site))}
            demands |= {name: _published_demand(x, site) for name, x in parts.items()}
            mechanisms.append(replace(mechanism, components=tuple(parts)))
    levels = _LEVELS[site][: len(_RECORDS[site])]
    response = Response(observed_chance(count(levels, _COLLAPSES[site], _RECORDS[site])), demands)
    bins = _hazard(site).bins(300)
    fallen = response.collapse(bins.im)
    repairs = (1 - fallen) * repairs_given_intensity(response, mechanisms, bins.im, scores(101))
    given = {each.name: row for each, row in zip(mechanisms, repairs, strict=True)}
    given["collapse"] = fallen * ask.replacement.mean
    together = Dependence(tuple(demands), np.ones(1), np.ones((1, len(demands), len(demands))))
    years = simulate_years(
        response, together, mechanisms, ask.rebuilding, bins, years=200_000, seed=0
    )
    expected = {name: float(loss @ bins.rate) for name, loss in given.items()}
    return expected, years, float(-np.expm1(-bins.rate.sum()))


def _loss(_: Workspace) -> Iterator[Row]:
    """The plain average of rock and soil, as in 9.3."""
    parts, years, shaken = zip(*map(_site_loss, _RECORDS), strict=True)
    totals = np.array([sum(each.values()) for each in parts]) / 1e6
    rare = SimulatedYears(np.concatenate([each.losses for each in years])).at_return_period(1000)
    yield compared("H18", "Expected annual loss", 0.1, totals.mean(), "M$")
    quantity = "Expected loss in a year with an earthquake"
    yield compared("H18", quantity, 1.3, np.mean(totals / shaken), "M$")
    yield compared("H18", "1,000-year loss", 3.6, rare / 1e6, "M$")
    for word, published in {"piers": 32, "keys": 65, "unseating": 1, "collapse": 2}.items():
        part = sum(loss for each in parts for name, loss in each.items() if word in name) / 1e6
        yield compared(
            "H18", f"Share of the loss from {word}", published, 100 * part / totals.sum(), "%"
        )


BENCHMARKS: Benchmarks = {
    "H1": _hazard_levels,
    "H2": _hazard_rates,
    "H15": _pier_rates,
    "H18": _loss,
}
