"""Intensity measures, by the names that a study file gives them."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records import kinematics
from quakespan.records.inelastic import strength_ratio
from quakespan.records.record import Record
from quakespan.records.spectra import LONGEST_PERIOD, SHORTEST_PERIOD, rotd50, spectral_acceleration
from quakespan.units import GRAVITY

_AVERAGED_PERIODS = 20
_RIGID = 0.01  # s, at which Sa is the PGA
_USUAL_DAMPING = 0.05
_CORDOVA = (2.0, 0.5)  # the lengthening c of the period, and the weight alpha of the longer one


class _Form(NamedTuple):
    unit: str
    power: int
    """Of the scale factor, to which the measure is proportional."""
    periods: int = 0
    constants: int = 0
    example: str = ""


_FORMS = {
    "PGA": _Form("g", 1),
    "PGV": _Form("m/s", 1),
    "PGD": _Form("m", 1),
    "Sa": _Form("g", 1, 1, example="(0.71)"),
    "Sv": _Form("m/s", 1, 1, example="(0.71)"),
    "Sd": _Form("m", 1, 1, example="(0.71)"),
    "AvgSa": _Form("g", 1, 2, example="(0.2,1.5)"),
    "RotD50": _Form("g", 1, 1, example="(0.71)"),
    "SaC": _Form("g", 1, 1, 2, "(0.71,2,0.5)"),
    "Arias": _Form("m/s", 2),
    "CAV": _Form("m/s", 1),
    "D5-75": _Form("s", 0),
    "D5-95": _Form("s", 0),
    "Fmu": _Form("", 0, 1, 1, "(0.71,4)"),
    "FN": _Form("", 0, 1, 1, "(0.71,10)"),
    "FE": _Form("", 0, 1, 1, "(0.71,25)"),
    "FP": _Form("", 0, 1, 1, "(0.71,25)"),
}
_KINDS = {kind.lower(): kind for kind in _FORMS} | {"ia": "Arias", "cordova": "SaC"}
_INELASTIC = {"Fmu": "ductility", "FN": "reversals", "FE": "energy", "FP": "power"}
_CALL = re.compile(r"([a-z][a-z\d-]*)(?:\((.*)\))?")


@dataclass(frozen=True)
class Measure:
    """An intensity measure. It grows as a record's scale to the `power`, which may be zero."""

    kind: str
    periods: tuple[float, ...] = ()
    constants: tuple[float, ...] = ()
    damping: float = _USUAL_DAMPING

    @property
    def name(self) -> str:
        usual = self.kind == "SaC" and self.constants == _CORDOVA
        words = [f"{value:g}" for value in (*self.periods, *(() if usual else self.constants))]
        if self.damping != _USUAL_DAMPING:
            words.append(f"{100 * self.damping:g}%")
        return f"{self.kind}({','.join(words)})" if words else self.kind

    @property
    def unit(self) -> str:
        return _FORMS[self.kind].unit

    @property
    def power(self) -> int:
        return _FORMS[self.kind].power

    @property
    def needs_pair(self) -> bool:
        return self.kind == "RotD50"

    @property
    def ordinates(self) -> tuple[Floats, Floats]:
        """The periods and the weights by which its logarithm is a sum of ln Sa."""
        if self.damping != _USUAL_DAMPING or self.kind not in (
            "PGA",
            "Sa",
            "RotD50",
            "AvgSa",
            "SaC",
        ):
            raise InputError(
                f"the ground-motion models give no spectrum for {self.name}; use PGA, Sa, RotD50, "
                "AvgSa or SaC, at 5 % damping"
            )
        if self.kind == "SaC":
            lengthening, weight = self.constants
            return self.periods[0] * np.array([1, lengthening]), np.array([1 - weight, weight])
        count, periods = _AVERAGED_PERIODS if self.kind == "AvgSa" else 1, self.periods or (_RIGID,)
        return np.geomspace(periods[0], periods[-1], count), np.full(count, 1 / count)

    def of(self, record: Record, partner: Record | None = None) -> float:
        """`partner` is the recording's other horizontal component, which RotD50 needs."""
        if self.needs_pair:
            if partner is None:
                raise InputError(
                    f"{record.name}: {self.name} needs a recording with two horizontal "
                    "components; give both files, and pair them in a suite table"
                )
            return float(rotd50(record, partner, self.periods, self.damping)[0])
        if response := _INELASTIC.get(self.kind):
            return strength_ratio(
                record, self.periods[0], response, self.constants[0], self.damping
            )
        return self._spectral(record) if self.periods else self._of_the_ground(record)

    def _of_the_ground(self, record: Record) -> float:
        match self.kind:
            case "PGA":
                return record.pga
            case "PGV":
                return float(np.abs(kinematics.velocity(record)).max())
            case "PGD":
                return float(np.abs(kinematics.displacement(record)).max())
            case "Arias":
                return kinematics.arias_intensity(record)
            case "CAV":
                return kinematics.cumulative_absolute_velocity(record)
        return kinematics.significant_duration(record, 0.05, int(self.kind[-2:]) / 100)

    def _spectral(self, record: Record) -> float:
        first = self.periods[0]
        if self.kind == "SaC":
            lengthening, weight = self.constants
            short, long = spectral_acceleration(record, [first, lengthening * first], self.damping)
            return float(short ** (1 - weight) * long**weight)
        count = _AVERAGED_PERIODS if self.kind == "AvgSa" else 1
        periods = np.geomspace(first, self.periods[-1], count)
        value = float(np.prod(spectral_acceleration(record, periods, self.damping) ** (1 / count)))
        if self.kind in ("Sv", "Sd"):
            return value * GRAVITY * (first / math.tau) ** (1 if self.kind == "Sv" else 2)
        return value


def intensity(record: Record, measure: str, partner: Record | None = None) -> float:
    """A measure of a record, by its name in a study file; RotD50 also needs the `partner`."""
    try:
        parsed = parse_measure(measure)
    except InputError as error:
        raise InputError(f'"{measure}" {error}') from None
    return parsed.of(record, partner)


def needs_period(text: str) -> bool:
    """Whether a measure's name refers to the bridge's first period."""
    return "t1" in text.lower()


def parse_measure(text: str, first_period: float | None = None) -> Measure:
    """A name such as "PGA", "Sa(0.71)", "Sa(T1,2%)" or "AvgSa(0.2T1,1.5T1)"."""
    call = _CALL.fullmatch("".join(text.lower().split()))
    if not call or call[1] not in _KINDS:
        known = ", ".join(kind + form.example for kind, form in _FORMS.items())
        raise InputError(f"is not an intensity measure; write one such as {known}")
    kind = _KINDS[call[1]]
    form, words = _FORMS[kind], call[2].split(",") if call[2] else []
    damping = _USUAL_DAMPING
    if form.periods and words and words[-1].endswith("%"):
        damping = round(_constant(words.pop()[:-1], "the damping in %", 0, 99) / 100, 8)
    if kind == "SaC" and len(words) == 1:
        words += [str(value) for value in _CORDOVA]
    if len(words) != form.periods + form.constants:
        damped = f', or "{kind}{form.example[:-1]},2%)" for other damping' * bool(form.periods)
        raise InputError(f'is not an intensity measure; write "{kind}{form.example}"{damped}')
    periods = tuple(parse_period(word, first_period) for word in words[: form.periods])
    # Until the bridge's period is known, T1 cannot be compared with seconds.
    comparable = first_period != 1.0 or len({needs_period(word) for word in words}) == 1
    if form.periods == 2 and periods[0] >= periods[1] and comparable:
        raise InputError("needs the shorter period first")
    constants: tuple[float, ...] = ()
    if kind == "SaC":
        constants = (_constant(words[1], "c", 1, 10), _constant(words[2], "alpha", 0, 1))
    elif form.constants:
        least = 0.01 if kind in ("FE", "FP") else 1
        constants = (_constant(words[1], f"the {_INELASTIC[kind]}", least, 1000),)
    return Measure(kind, periods, constants, damping)


def _constant(text: str, what: str, low: float, high: float) -> float:
    if not re.fullmatch(r"\d*\.?\d+", text) or not low <= float(text) <= high:
        raise InputError(f'has "{text}" for {what}; give a number from {low:g} to {high:g}')
    return float(text)


def parse_period(text: str, first_period: float | None) -> float:
    """Seconds, or a multiple of the bridge's first period such as "1.5 T1"."""
    text = "".join(text.lower().split())
    if (multiple := re.fullmatch(r"(?:(\d*\.?\d+)\*?)?t1", text)) and first_period:
        text = f"{float(multiple[1] or 1) * first_period:.4g}"
    try:
        period = float(text.removesuffix("s"))
    except ValueError:
        raise InputError(f'has "{text}" for a period; give it in seconds') from None
    if not SHORTEST_PERIOD <= period <= LONGEST_PERIOD:
        raise InputError(f"needs periods from {SHORTEST_PERIOD:g} to {LONGEST_PERIOD:g} s")
    return period
