"""The Humboldt Bay Middle Channel Bridge (Y. Zhang, doctoral thesis, UC San Diego)."""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from quakespan.analysis.sandbox import call_once
from quakespan.analysis.settings import Solver
from quakespan.analysis.static_results import Pushover
from quakespan.examples import example_study
from quakespan.postproc.demand import Demand, scores
from quakespan.postproc.hazard import GumbelHazard, log_log, rate_from_probability
from quakespan.records.record import Record
from quakespan.study.statics import modal, pushover
from quakespan.study.study import Study, load_study
from quakespan.validation.rows import Row, compared, within, within_absolute

_PROBABILITIES = (0.50, 0.10, 0.02)  # in 50 years
# Table 4.1, strike-parallel, at the two periods that bracket 0.71 s.
_PERIODS = (0.5, 1.0)
_SPECTRA = {
    "rock": ((0.620, 0.327), (1.300, 0.704), (2.300, 1.273)),
    "soil": ((0.762, 0.500), (1.427, 1.074), (2.609, 1.943)),
}
_LEVELS = {"rock": (0.461, 0.978, 1.747), "soil": (0.627, 1.251, 2.275)}  # Table 4.2
_RECORDS = {"rock": (5, 4, 8), "soil": (17, 15)}  # Table 6.1
# Table 8.7, case D: the mean and standard deviation, in mm, of the pier with the greatest mean.
_DRIFTS = {"rock": ((164, 39), (281, 143), (560, 196)), "soil": ((254, 150), (562, 230))}
_LOAD_PATTERN_2 = (-1, -2, -2, -1, -1, -2, -2, -1, 1, 2, 2, 1)  # Figure 5.25
_KEY = "left abutment key"


@cache
def _study(p_delta: bool = False) -> Study:
    return load_study(example_study("humboldt-bay"), {"bridge.p_delta": p_delta})


@cache
def _uniform(p_delta: bool = False) -> Pushover:
    return pushover(_study(p_delta))


def _load_when(event: str, p_delta: bool = False) -> float:
    found = _uniform(p_delta).event(_KEY, event)
    return found.load if found else math.nan


def _hazard(site: str) -> GumbelHazard:
    return GumbelHazard.fit(_LEVELS[site], rate_from_probability(_PROBABILITIES, 50))


def _hazard_levels() -> Iterator[Row]:
    for site, spectra in _SPECTRA.items():
        for chance, spectrum, level in zip(_PROBABILITIES, spectra, _LEVELS[site], strict=True):
            quantity = f"Sa(0.71 s) on {site}, {100 * chance:g} % in 50 years"
            computed = float(log_log(0.71, _PERIODS, spectrum))
            yield within("H1", quantity, level, computed, "g", 0.03, "reproduced")


def _hazard_rates() -> Iterator[Row]:
    for site, rates in {"soil": (0.04, 0.02), "rock": (0.03, 0.012)}.items():
        for level, rate in zip((0.3, 0.5), rates, strict=True):
            computed = float(_hazard(site).rate(level))
            yield within(
                "H2", f"Rate of {level} g on {site}", rate, computed, "1/yr", 0.2, "reproduced"
            )


def _weight() -> Iterator[Row]:
    weight = _study().model.weight
    yield within("H3", "Weight that moves with the deck", 30_000, weight, "kN", 0.05, "predicted")


def _frequency() -> Iterator[Row]:
    frequency = modal(_study(), 1)[0].frequency
    yield within("H4", "Frequency, eigenanalysis", 3.05, frequency, "Hz", 0.03, "calibrated")


def _transfer_function() -> Iterator[Row]:
    """The peak of a pier's drift over the ground's acceleration, after a pulse of 1 mm/s2."""
    model, solver = _study().model, Solver(step=0.005, adaptive=False, free_vibration=40.0)
    pulse = Record("pulse", solver.step, 1e-4 * np.hanning(9))
    _, history = call_once("transient.simulate", model, pulse, 1.0, solver)
    time = np.arange(0, history.time[-1], solver.step)
    drift = np.interp(time, history.time, history.of(model.loops[1].deformation))
    fade = np.exp(-0.2 * time)  # the model has no damping, so its response is faded out
    size = 2**17
    response = np.fft.rfft(drift * fade, size)
    shaking = np.fft.rfft(pulse.acceleration * fade[: pulse.npts], size)
    frequencies = np.fft.rfftfreq(size, solver.step)
    band = frequencies < 20
    peak = frequencies[np.argmax(np.abs(response[band] / shaking[band]))]
    yield within("H5", "Frequency, transfer function", 3.03, peak, "Hz", 0.03, "calibrated")


def _pier_strength() -> Iterator[Row]:
    strength = pushover(_study(), pier=2).load.max()
    yield within("H6", "Lateral strength of a 12 m pier", 500, strength, "kN", 0.1, "calibrated")


def _key_yields() -> Iterator[Row]:
    quantity = "Load when the abutment key yields"
    yield within("H8", quantity, 9_000, _load_when("yields"), "kN", 0.1, "calibrated")


def _key_breaks() -> Iterator[Row]:
    quantity = "Load when the abutment key breaks"
    yield within("H9", quantity, 15_000, _load_when("breaks"), "kN", 0.1, "predicted")


def _pier_share() -> Iterator[Row]:
    push = _uniform()
    rising = slice(1, int(np.argmax(push.load)) + 1)
    share = np.max(push.pier_load[rising] / push.load[rising])
    yield within_absolute("H10", "Largest share that the piers carry", 0.5, share, 0.1, "predicted")


def _p_delta() -> Iterator[Row]:
    for event, published in (("yields", 0.8), ("breaks", 2.1)):
        drop = 100 * (1 - _load_when(event, p_delta=True) / _load_when(event))
        quantity = f"Drop with P-delta in the load when the key {event}"
        yield Row(
            "H11", quantity, published, drop, "%", "a drop, under 5 %", "predicted", 0 < drop < 5
        )


def _second_pattern() -> Iterator[Row]:
    events = pushover(_study(), pattern=_LOAD_PATTERN_2).events
    hinged = sum(event.event == "hinges" for event in events)
    yield compared("H12", "Piers that hinge under load pattern 2", 6, hinged, "piers")


def _published_drift(site: str) -> Demand:
    """Equations 6.17, 6.19 and 6.20, through the moments of Table 8.7."""
    mean, deviation = np.transpose(_DRIFTS[site]) / 1000
    levels = np.array(_LEVELS[site][: mean.size])
    dispersions = np.sqrt(np.log1p((deviation / mean) ** 2))
    median_line = np.polyfit(np.log(levels), np.log(mean) - dispersions**2 / 2, 1)
    dispersion_line = np.polyfit(levels, np.log(dispersions / levels), 1)
    return Demand(
        lambda im, z: np.exp(
            np.polyval(median_line, np.log(im)) + z * im * np.exp(np.polyval(dispersion_line, im))
        )
    )


def _pier_rates() -> Iterator[Row]:
    """Rock and soil are weighted by their numbers of records (Equation 6.28)."""
    piers = _study().question.mechanisms[0]
    rates = []
    for site in _RECORDS:
        bins = _hazard(site).bins()
        rates.append(piers.reached_given(_published_drift(site), bins.im, scores()) @ bins.rate)
    combined = np.average(rates, axis=0, weights=[sum(each) for each in _RECORDS.values()])
    for state, published, rate in zip(piers.states, (0.034, 0.021), combined, strict=True):
        quantity = f"Rate of pier damage state {state.name}"
        yield within("H15", quantity, published, rate, "1/yr", 0.2, "reproduced")


BENCHMARKS: dict[str, Callable[[], Iterator[Row]]] = {
    "H1": _hazard_levels,
    "H2": _hazard_rates,
    "H3": _weight,
    "H4": _frequency,
    "H5": _transfer_function,
    "H6": _pier_strength,
    "H8": _key_yields,
    "H9": _key_breaks,
    "H10": _pier_share,
    "H11": _p_delta,
    "H12": _second_pattern,
    "H15": _pier_rates,
}
