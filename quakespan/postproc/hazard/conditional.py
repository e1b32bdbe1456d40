"""The spectrum to expect, given an intensity (Baker 2011; Lin, Harmsen, Baker and Luco 2013)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, softmax

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.hazard.curves import Hazard
from quakespan.postproc.hazard.ground_motions import ModelName, Spectra, correlation
from quakespan.postproc.hazard.sources import Source


class ConditionalSpectrum(NamedTuple):
    periods: Floats
    sa: Floats
    """The exponential of the mean of ln Sa, in g."""
    covariance: Floats
    """Of ln Sa."""
    magnitude: float
    distance: float
    """The means of the earthquakes behind it."""

    @property
    def dispersion(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))


@dataclass(frozen=True)
class Conditioning:
    """The intensity is a sum of ln Sa at some `periods`, with `weights`.

    `shares` gives each earthquake's share of a level; by default, it follows from their rates.
    """

    spectra: Spectra
    periods: Floats
    weights: Floats
    shares: Callable[[float], Floats] | None = None

    def _given(self, periods: Floats) -> Callable[[float], tuple[Floats, Floats, Floats, Floats]]:
        """For each earthquake: its share; the mean and deviation of ln Sa; and how ln Sa moves with
        the intensity's normal score."""
        middle, scatter = self.spectra.averaged(self.periods, self.weights)
        (means, deviations), own = self.spectra.at(periods), self.spectra.at(self.periods)[1]
        across = correlation(np.append(self.periods, periods))[: own.shape[1], own.shape[1] :]
        slopes = (own * self.weights) @ across * deviations / scatter[:, None]
        rates = np.log([each.rate for each in self.spectra.earthquakes])

        def at(level: float) -> tuple[Floats, Floats, Floats, Floats]:
            z = (np.log(level) - middle) / scatter
            # Of the earthquakes that give just this intensity, and not of those that exceed it.
            shares = (
                self.shares(level) if self.shares else softmax(rates - z**2 / 2 - np.log(scatter))
            )
            return shares, means + slopes * z[:, None], deviations, slopes

        return at

    def spectra_at(self, levels: Sequence[float], periods: Floats) -> list[ConditionalSpectrum]:
        """The covariance is that within each earthquake, and that between them."""
        found, given, together = [], self._given(periods), correlation(periods)
        places = np.array([each[:2] for each in self.spectra.earthquakes])
        for shares, means, deviations, slopes in map(given, levels):
            mean = shares @ means
            within = (deviations.T * shares) @ deviations * together - (slopes.T * shares) @ slopes
            between = ((means - mean).T * shares) @ (means - mean)
            behind = (shares @ places).tolist()
            found.append(ConditionalSpectrum(periods, np.exp(mean), within + between, *behind))
        return found

    def rates(self, period: float, sa: Floats, hazard: Hazard) -> Floats:
        """Of exceeding Sa at another period, as these spectra and the intensity's hazard imply."""
        given, total = self._given(np.array([period])), np.zeros(sa.size)
        for level, rate in zip(*hazard.bins(400), strict=True):
            if rate > 0:
                shares, means, deviations, slopes = given(level)
                left = np.sqrt(np.maximum(deviations**2 - slopes**2, 1e-4))[shares > 1e-6]
                z = (means[shares > 1e-6] - np.log(sa)) / left
                total += rate * shares[shares > 1e-6] @ ndtr(z)
        return total


def conditional_spectrum(
    sources: Sequence[Source],
    level: float,
    on: ArrayLike,
    periods: ArrayLike,
    *,
    vs30: float,
    model: ModelName = "BSSA14",
) -> ConditionalSpectrum:
    """At `periods`, given the `level` of Sa at the period `on`, or of its mean at several."""
    given, wanted = (np.atleast_1d(np.asarray(each, dtype=float)) for each in (on, periods))
    if not (level > 0 and given.size and wanted.size and given.ndim == wanted.ndim == 1):
        raise InputError("a conditional spectrum needs a positive level, and lists of periods")
    spectra = Spectra.of([x for source in sources for x in source.earthquakes()], model, vs30)
    conditioning = Conditioning(spectra, given, np.full(given.size, 1 / given.size))
    return conditioning.spectra_at([level], wanted)[0]
