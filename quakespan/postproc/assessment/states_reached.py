"""Which runs reach each state, and the curves that are fitted to that."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakespan.arrays import Flags, Floats
from quakespan.errors import FitError
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.censored import Intervals, fit_intervals
from quakespan.postproc.counts import (
    FEW_GROUPS,
    MANY_GROUPS,
    Chance,
    Counts,
    fit_counts,
    fit_rows,
    observed_chance,
    tally,
)
from quakespan.postproc.demand.runs import Resample, Sample, along_curves, ida_levels
from quakespan.postproc.distributions import Lognormal
from quakespan.postproc.fragility.chances import system_bounds
from quakespan.postproc.fragility.fits import fit_on_paper, is_placed

_NEGLIGIBLE = 1e-7  # of a run


class Observed(NamedTuple):
    """`crossings` are those of IDA curves, whose runs are not independent trials."""

    counts: Counts
    crossings: Intervals | None = None
    fitted: Lognormal | str | None = None
    """The curve, or why there is none, if that was found together with others."""

    @property
    def intervals(self) -> Intervals:
        return self.counts.intervals if self.crossings is None else self.crossings

    def fit(self) -> Lognormal:
        if isinstance(self.fitted, str):
            raise FitError(self.fitted)
        if self.crossings is None:
            return self.fitted or fit_counts(self.counts)
        self.crossings.require_overlap()
        return fit_intervals([self.crossings])[0]

    def chance(self) -> Chance:
        try:
            return self.fit().cdf
        except FitError:
            return observed_chance(self.counts)


class Fit(NamedTuple):
    curve: Lognormal | None
    basis: str
    fault: str = ""


def reached(demands: Mapping[str, Floats], fallen: Flags, ask: Question) -> Floats:
    """The chance that each outcome reaches each of the question's rows, along a new first axis."""
    demands = {each.edp: np.nan_to_num(demands[each.edp]) for each in ask.mechanisms}
    states = [row for each in ask.mechanisms for row in each.reached(demands[each.edp])]
    systems = [system_bounds(system.reached(demands))[1] + 0 * fallen for system in ask.systems]
    return np.where(fallen, 1.0, [*states, fallen, *systems])


def reached_by_runs(runs: Sample, ask: Question) -> Floats:
    return reached(runs.demands, runs.collapsed, ask)


@dataclass(frozen=True)
class Trials:
    """Runs of stripes or of a cloud, each of which reaches a state or does not."""

    runs: Sample
    reached: Floats

    def observe(
        self, resample: Resample | None = None, rows: slice = slice(None)
    ) -> list[Observed]:
        """Of the runs as they are, or as a resample draws them."""
        drawn, copies = self.runs.drawn(resample)
        im, weights = self.runs.im[drawn], copies / (1 if resample else self.runs.ways)
        starts = np.flatnonzero(np.diff(im, prepend=0))
        failures = self.reached[rows].take(drawn, axis=1) * weights
        if resample and starts.size > MANY_GROUPS:
            counts = tally(im, failures, weights, MANY_GROUPS)
        else:
            tried, failures = (np.add.reduceat(x, starts, axis=-1) for x in (weights, failures))
            counts = Counts(im[starts][tried > 0], failures[:, tried > 0], tried[tried > 0])
        return [Observed(x, None, y) for x, y in zip(counts.rows, fit_rows(counts), strict=True)]


class Crossings:
    """IDA curves, each of which first reaches a state between two of its runs, or never."""

    def __init__(self, sample: Sample, ask: Question) -> None:
        runs, first = along_curves(sample)
        last = np.append(first[1:], True)
        so_far = (
            pd.DataFrame(reached_by_runs(runs, ask).T).groupby(runs.curve).cummax().to_numpy().T
        )
        gained = so_far - np.where(first, 0, np.roll(so_far, 1, axis=1))
        self._shares = np.hstack([gained, 1 - so_far[:, last]])
        self._lower = np.append(np.where(first, 0, np.roll(runs.im, 1)), runs.im[last])
        self._upper = np.append(runs.im, np.full(last.sum(), np.inf))
        self._recording = np.append(runs.recording, runs.recording[last])
        self._levels = ida_levels(runs, first)
        # A curve that stops at a level has been watched up to it, and leaves after it.
        middles = np.where(first, runs.im, np.sqrt(self._lower[: first.size] * runs.im))
        self._place = np.searchsorted(
            self._levels, np.append(middles * (1 - 1e-9), runs.im[last] * (1 + 1e-9))
        )

    def observe(
        self, resample: Resample | None = None, rows: slice = slice(None)
    ) -> list[Observed]:
        weights = self._shares[rows] * (resample.times[self._recording] if resample else 1)
        return [self._observed(each) for each in weights]

    def _observed(self, weights: Floats) -> Observed:
        """The fractions are Kaplan and Meier's, in which a stopped curve leaves the count."""
        size, stopped = self._levels.size + 1, np.isinf(self._upper)
        reaching = np.bincount(self._place, weights * ~stopped, size)[:-1]
        leaving = np.bincount(self._place, weights * stopped, size)[:-1]
        watched = weights.sum() - np.cumsum(reaching + leaving) + reaching
        fractions = 1 - np.cumprod(1 - np.minimum(reaching / np.maximum(watched, _NEGLIGIBLE), 1))
        curves, kept = np.full(size - 1, weights.sum()), weights > _NEGLIGIBLE
        return Observed(
            Counts(self._levels, fractions * curves, curves),
            Intervals(self._lower[kept], self._upper[kept], weights[kept]),
        )


def fit_curves(observed: list[Observed], ask: Question) -> list[Fit]:
    """A curve for each of the question's rows, or the reason why there is none."""
    fits = [_fit(each, ask) for each in observed]
    for mechanism in ask.mechanisms * (ask.fragility == "common-dispersion"):
        rows = [row for row in ask.rows(mechanism) if is_placed(observed[row].intervals)]
        if len(rows) > 1 and any(fits[row].curve for row in rows):
            with suppress(FitError):
                curves = fit_intervals([observed[row].intervals for row in rows])
                for row, curve in zip(rows, curves, strict=True):
                    fits[row] = Fit(curve, "common dispersion")
    return fits


def _fit(observed: Observed, ask: Question) -> Fit:
    try:
        if ask.fragility == "probability-paper":
            return Fit(fit_on_paper(*shown_counts(observed, ask)), "probability paper")
        return Fit(
            observed.fit(), "censored likelihood" if observed.crossings else "maximum likelihood"
        )
    except FitError as error:
        return Fit(None, "none", str(error))


def shown_counts(observed: Observed, ask: Question) -> Counts:
    return observed.counts.grouped(FEW_GROUPS) if ask.method == "cloud" else observed.counts
