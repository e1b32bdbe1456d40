"""Intensity measures, by the names that a study file gives them."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from quakespan.errors import InputError
from quakespan.records.record import Record
from quakespan.records.spectra import LONGEST_PERIOD, SHORTEST_PERIOD, spectral_acceleration
from quakespan.units import GRAVITY

_AVERAGED_PERIODS = 20
_CALL = re.compile(r"([a-z]+)(?:\((.*)\))?")
_FORMS = {"pga": ("PGA", 0), "pgv": ("PGV", 0), "sa": ("Sa", 1), "avgsa": ("AvgSa", 2)}


@dataclass(frozen=True)
class Measure:
    """An intensity measure that grows in proportion to a record's scale."""

    kind: str
    periods: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        periods = ",".join(f"{period:g}" for period in self.periods)
        return f"{self.kind}({periods})" if periods else self.kind

    @property
    def unit(self) -> str:
        return "m/s" if self.kind == "PGV" else "g"

    def of(self, record: Record) -> float:
        if self.kind == "PGA":
            return record.pga
        if self.kind == "PGV":
            velocity = cumulative_trapezoid(record.acceleration, dx=record.dt)
            return float(np.abs(velocity).max() * GRAVITY)
        count = _AVERAGED_PERIODS if self.kind == "AvgSa" else 1
        periods = np.geomspace(self.periods[0], self.periods[-1], count)
        return float(np.prod(spectral_acceleration(record, periods) ** (1 / count)))


def needs_period(text: str) -> bool:
    """Whether a measure's name refers to the bridge's first period."""
    return "t1" in text.lower()


def parse_measure(text: str, first_period: float | None = None) -> Measure:
    """ "PGA", "PGV", "Sa(0.71)", "Sa(T1)" or "AvgSa(0.2,1.5)", with periods in seconds."""
    call = _CALL.fullmatch("".join(text.lower().split()))
    arguments = call[2].split(",") if call and call[2] else []
    kind, count = _FORMS.get(call[1] if call else "", ("", -1))
    if len(arguments) != count:
        raise InputError(
            'is not an intensity measure; write "PGA", "PGV", "Sa(0.71)", "Sa(T1)" or '
            '"AvgSa(0.2,1.5)"'
        )
    periods = tuple(_period(argument, first_period) for argument in arguments)
    if count == 2 and periods[0] >= periods[1] and not needs_period(text):
        raise InputError("needs the shorter period first")
    return Measure(kind, periods)


def _period(text: str, first_period: float | None) -> float:
    if text == "t1" and first_period:
        return float(f"{first_period:.4g}")
    try:
        period = float(text.removesuffix("s"))
    except ValueError:
        raise InputError(f'has "{text}" for a period; give it in seconds') from None
    if not SHORTEST_PERIOD <= period <= LONGEST_PERIOD:
        raise InputError(f"needs periods from {SHORTEST_PERIOD:g} to {LONGEST_PERIOD:g} s")
    return period
