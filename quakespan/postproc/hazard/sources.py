"""A hazard curve summed over simple seismic sources (Zhang, 2.6), and its deaggregation."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.hazard.curves import Hazard, bin_edges

Faulting = Literal["strike-slip", "normal", "reverse", "unspecified"]

_MAGNITUDE_STEP, _RINGS, _RING_OFFSET = 0.1, 30, 5.0  # the rings widen beyond about 5 km
_DISTANCE_BINS = np.array([0, 5, 10, 20, 30, 50, 75, 100, 150, 200, 300, np.inf])


@dataclass(frozen=True)
class Source:
    """Point ruptures at one depth, with distances in km.

    They lie at `distance`; or along a `length` centred there and across the line of sight; or
    evenly within a `radius` about there. `rate` counts those within `magnitudes`, which follow
    Gutenberg and Richter's law; equal bounds make one characteristic magnitude.
    """

    rate: float
    magnitudes: tuple[float, float]
    distance: float = 0.0
    length: float = 0.0
    radius: float = 0.0
    depth: float = 5.0
    b_value: float = 1.0
    faulting: Faulting = "strike-slip"
    region: str = ""

    def __post_init__(self) -> None:
        if min(self.rate, self.b_value) <= 0 or self.magnitudes[0] > self.magnitudes[1]:
            raise InputError("needs a positive rate and b-value, and the lesser magnitude first")
        if (
            min(self.distance, self.length, self.radius, self.depth) < 0
            or self.length * self.radius
        ):
            raise InputError("takes a length or a radius, not both, and no negative size")

    def sizes(self) -> tuple[Floats, Floats]:
        """Magnitudes and their probabilities."""
        low, high = self.magnitudes
        if low == high:
            return np.array([low]), np.ones(1)
        edges = np.linspace(low, high, 1 + int(np.ceil((high - low) / _MAGNITUDE_STEP - 1e-9)))
        shares = -np.diff(10 ** (-self.b_value * edges))
        return (edges[1:] + edges[:-1]) / 2, shares / shares.sum()

    def places(self) -> tuple[Floats, Floats]:
        """Distances along the surface and their probabilities."""
        if not self.length + self.radius:
            return np.array([self.distance]), np.ones(1)
        evenly = (np.arange(400) + 0.5) / 400
        distances, weights = np.hypot(self.distance, evenly * self.length / 2), np.ones(400)
        if self.radius:
            radii, angles = np.meshgrid(evenly * self.radius, evenly * np.pi)
            distances = np.abs(self.distance + radii * np.exp(1j * angles)).ravel()
            weights = radii.ravel()
        logs = np.log(distances + _RING_OFFSET)
        ring = ((logs - logs.min()) * _RINGS / (np.ptp(logs) + 1e-9)).astype(int)
        shares = np.bincount(ring, weights)
        middles = np.bincount(ring, weights * distances)[shares > 0] / shares[shares > 0]
        return middles, shares[shares > 0] / shares.sum()

    def earthquakes(self) -> list["Earthquake"]:
        return [
            Earthquake(float(size), float(place), self.rate * p * q, self)
            for size, p in zip(*self.sizes(), strict=True)
            for place, q in zip(*self.places(), strict=True)
        ]


class Earthquake(NamedTuple):
    magnitude: float
    distance: float
    """Along the surface."""
    rate: float
    source: Source


@contextmanager
def noting_limits() -> Iterator[list[str]]:
    """Afterwards the list has the inputs that passed a ground-motion model's stated limits."""
    passed: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield passed
    passed += sorted({str(x.message).split()[0] for x in caught if "recommended" in str(x.message)})


GroundMotion = Callable[[float, float, Source], tuple[float, float]]
"""From a magnitude, a distance along the surface and its source, to a median and a dispersion."""


class SourceHazard(Hazard):
    """`truncation` cuts the ground motion's scatter off at so many dispersions."""

    def __init__(
        self, sources: Sequence[Source], model: GroundMotion, truncation: float = np.inf
    ) -> None:
        if not sources or truncation <= 0:
            raise InputError("a hazard needs a source, and a positive truncation")
        self.earthquakes = [each for source in sources for each in source.earthquakes()]
        with noting_limits() as passed:
            rows = [(*x[:3], *model(x.magnitude, x.distance, x.source)) for x in self.earthquakes]
        self.out_of_range = passed
        """The model's inputs that passed its stated limits."""
        self._sizes, self._places, self._rates, self._medians, self._scatters = np.transpose(rows)
        self._tail = ndtr(-truncation)
        if not np.all(np.isfinite(self._medians) & (self._medians > 0) & (self._scatters > 0)):
            raise InputError("the ground-motion model gives no value for this measure or source")
        self._known: dict[float, float] = {}  # the resamples ask for the same levels many times

    def _exceeding(self, im: float) -> Floats:
        chances = (ndtr(np.log(self._medians / im) / self._scatters) - self._tail) / (
            1 - 2 * self._tail
        )
        return self._rates * np.clip(chances, 0, 1)

    def rate(self, im: ArrayLike) -> Floats:
        levels = np.asarray(im, dtype=float)
        for level in set(levels.ravel().tolist()) - set(self._known):
            self._known[level] = float(self._exceeding(level).sum())
        return np.reshape([self._known[level] for level in levels.ravel().tolist()], levels.shape)

    def near(self, im: Floats) -> Floats:
        known = bin_edges(480)
        logs = np.log(self.rate(known) + 1e-300)
        return np.exp(np.interp(np.log(im), np.log(known), logs))

    def deaggregation(self, im: float) -> pd.DataFrame:
        """The share of the rate of exceeding `im` in bins of magnitude and distance (km).

        Each row has its bin's lower edges, and the means within it.
        """
        rates = self._exceeding(im)
        shares = rates / (rates.sum() or 1.0)
        cells = pd.DataFrame(
            {
                "magnitude_from": np.floor(2 * self._sizes + 1e-9) / 2,
                "distance_from": _DISTANCE_BINS[np.digitize(self._places, _DISTANCE_BINS) - 1],
                "magnitude": shares * self._sizes,
                "distance": shares * self._places,
                "share": shares,
            }
        )[shares > 0]
        cells = cells.groupby(["magnitude_from", "distance_from"], as_index=False).sum()
        cells[["magnitude", "distance"]] = cells[["magnitude", "distance"]].div(
            cells["share"], axis=0
        )
        return cells
