"""Target spectra: a table, a uniform hazard spectrum, or AASHTO's three-point shape."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.records.spectra import SHORTEST_PERIOD

STRONGEST_TARGET = 10.0  # g
_WIDEST_DISPERSION = 2.0


@dataclass(frozen=True, eq=False, init=False)
class Target:
    """A 5 % damped spectrum in g, with the standard deviation of its logarithm if that is known.

    Between its periods it is straight on logarithmic axes. A period of zero gives the PGA.
    """

    periods: Floats
    sa: Floats
    dispersion: Floats | None
    notes: tuple[str, ...]
    """What was chosen in reading it."""

    def __init__(
        self,
        periods: ArrayLike,
        sa: ArrayLike,
        dispersion: ArrayLike | None = None,
        notes: tuple[str, ...] = (),
    ) -> None:
        times, values = np.array(periods, dtype=float), np.array(sa, dtype=float)
        if times.ndim != 1 or times.shape != values.shape or times.size < 2:
            raise InputError("a target needs two or more periods, and one Sa for each")
        order = np.argsort(times)
        if not (np.isfinite(times).all() and times.min() >= 0 and np.diff(times[order]).all()):
            raise InputError("a target's periods must differ from each other, and not be negative")
        if not ((values > 0) & (values <= STRONGEST_TARGET)).all():
            raise InputError(
                f"a target's Sa must be in g: above 0, and at most {STRONGEST_TARGET:g}"
            )
        spread = None
        if dispersion is not None:
            spread = np.array(dispersion, dtype=float)
            sensible = ((spread >= 0) & (spread <= _WIDEST_DISPERSION)).all()
            if spread.shape not in ((), times.shape) or not sensible:
                raise InputError(
                    f"a target's dispersion is 0 to {_WIDEST_DISPERSION:g}: one, or one a period"
                )
            spread = np.broadcast_to(spread, times.shape)[order]
        for name, value in (
            ("periods", times[order]),
            ("sa", values[order]),
            ("dispersion", spread),
            ("notes", notes),
        ):
            object.__setattr__(self, name, value)

    @classmethod
    def aashto(
        cls, pga: float, sds: float, sd1: float, dispersion: float | None = None
    ) -> "Target":
        """From As, SDS and SD1 in g, site factors included: a ramp, a plateau, then SD1 / T."""
        if not min(pga, sds, sd1) > 0 or sd1 / sds >= 10:
            raise InputError("As, SDS and SD1 must be positive, and SD1 under ten times SDS")
        corner = sd1 / sds
        ramp = np.append(0.0, np.geomspace(0.01, 1, 60))
        periods = [*(0.2 * corner * ramp), corner, 20.0]
        return cls(periods, [*(pga + (sds - pga) * ramp), sds, sd1 / 20], dispersion)

    @classmethod
    def uniform_hazard(
        cls,
        periods: ArrayLike,
        levels: ArrayLike,
        rates: ArrayLike,
        return_period: float,
        dispersion: float | None = None,
    ) -> "Target":
        """From points of hazard curves: each is a period, an Sa in g and its annual rate."""
        times, sa, yearly = (np.array(x, dtype=float).ravel() for x in (periods, levels, rates))
        if not times.size == sa.size == yearly.size or not return_period > 0:
            raise InputError("give a period, an Sa and a rate for each point, and a return period")
        spectrum = []
        for period in np.unique(times):
            chosen = (times == period) & (yearly > 0) & (sa > 0)
            curve = sorted(zip(sa[chosen], yearly[chosen], strict=True))
            if len(curve) < 2 or any(b[1] > a[1] for a, b in pairwise(curve)):
                raise InputError(f"the hazard at {period:g} s needs rates that fall as Sa rises")
            level, rate = np.log(curve[::-1]).T
            if not rate[0] - 1e-3 <= -np.log(return_period) <= rate[-1] + 1e-3:
                raise InputError(
                    f"the hazard at {period:g} s covers return periods of {np.exp(-rate[-1]):.4g} "
                    f"to {np.exp(-rate[0]):.4g} years, not {return_period:g}; extend it"
                )
            spectrum.append(np.exp(np.interp(-np.log(return_period), rate, level)))
        return cls(np.unique(times), spectrum, dispersion)

    def at(self, periods: ArrayLike) -> Floats:
        wanted = np.asarray(periods, dtype=float)
        curve = np.exp(self._between(wanted, np.log(self.sa)))
        if self.periods[0] > 0:
            return curve
        ramp = np.interp(wanted, self.periods[:2], self.sa[:2])  # zero has no logarithm
        return np.where(wanted < self.periods[1], ramp, curve)

    def dispersion_at(self, periods: ArrayLike) -> Floats | None:
        return None if self.dispersion is None else self._between(periods, self.dispersion)

    def grid(self, shortest: float, longest: float, count: int) -> Floats:
        """Periods over a range, evenly spaced in their logarithm."""
        if not SHORTEST_PERIOD <= shortest < longest:
            raise InputError(f"periods {shortest:g} to {longest:g} s: give the shorter one first")
        self.at([shortest, longest])
        return np.geomspace(shortest, longest, count)

    def _between(self, periods: ArrayLike, values: Floats) -> Floats:
        wanted = np.asarray(periods, dtype=float)
        first, last = self.periods[0], self.periods[-1]
        if not ((wanted >= first * (1 - 1e-9)) & (wanted <= last * (1 + 1e-9))).all():
            raise InputError(
                f"the target covers {first:g} to {last:g} s, but {wanted.min():.3g} to "
                f"{wanted.max():.3g} s are needed; extend it, or narrow the range"
            )
        places, known = (np.log(np.maximum(x, 1e-6)) for x in (wanted, self.periods))
        return np.interp(places, known, values)
