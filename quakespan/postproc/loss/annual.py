"""Annual loss, by direct integration and by multilayer Monte Carlo (Zhang, chapter 9)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.postproc.capacity.damage_states import Cost, Mechanism
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.empirical import Scores
from quakespan.postproc.demand.whole_bridge import Response
from quakespan.postproc.hazard.curves import Bins
from quakespan.postproc.loss.rebuilding import Rebuilding

COLLAPSE = "collapse"
MOST_YEARS = 20_000_000
MOST_EARTHQUAKES = 50_000_000
_BATCH = 20_000
_NEGLIGIBLE = 1e-4  # of the expected annual loss


def repairs_given_intensity(
    response: Response, mechanisms: Sequence[Mechanism], im: Floats, grid: Scores
) -> Floats:
    """The mean cost of mending each mechanism, if the bridge stands, however much that is."""
    repairs = np.zeros((len(mechanisms), im.size))
    for index, mechanism in enumerate(mechanisms):
        parts = [response.demands[name].outcomes(im, grid) for name in mechanism.components]
        values, chances = (np.hstack(each) for each in zip(*parts, strict=True))
        reached = np.einsum("sij,ij->si", mechanism.reached(values), chances)
        repairs[index] = mechanism.cost_increments @ reached
    return repairs


def damaging(bins: Bins, mean_loss: Floats) -> Bins:
    """The bins without the weakest, whose countless earthquakes together cost next to nothing."""
    running = np.cumsum(bins.rate * mean_loss)
    kept = running > _NEGLIGIBLE * running[-1]
    return Bins(bins.im[kept], bins.rate[kept])


@dataclass(frozen=True)
class SimulatedYears:
    """The total loss in each of many years."""

    losses: Floats

    @property
    def mean(self) -> float:
        return float(self.losses.mean())

    @property
    def standard_error(self) -> float:
        return float(self.losses.std(ddof=1) / np.sqrt(self.losses.size))

    def exceedance(self, thresholds: Floats) -> Floats:
        """The probability that a year's loss is greater than each threshold."""
        ordered = np.sort(self.losses[self.losses > 0])
        return (
            ordered.size - np.searchsorted(ordered, thresholds, side="right")
        ) / self.losses.size

    def at_return_period(self, years: float) -> float:
        """The loss that one year in so many exceeds."""
        return float(np.quantile(self.losses, np.exp(-1 / years)))


def simulate_years(
    response: Response,
    dependence: Dependence,
    mechanisms: Sequence[Mechanism],
    rebuilding: Rebuilding,
    bins: Bins,
    *,
    years: int,
    seed: int,
) -> SimulatedYears:
    """Draws earthquakes, collapse, demands, damage and costs. Each finds the bridge repaired."""
    expected = bins.rate.sum() * years
    if expected > MOST_EARTHQUAKES:
        raise FitError(
            f"{years:,} years hold {expected:.2g} damaging earthquakes, past the limit of "
            f"{MOST_EARTHQUAKES:,}; check the hazard at low intensities, or simulate fewer years"
        )
    random = np.random.default_rng(seed)
    losses = np.zeros(years)
    # A Poisson total, scattered evenly over the years, gives each year a Poisson count.
    remaining = random.poisson(expected)
    while remaining:
        size = min(remaining, _BATCH)
        remaining -= size
        im = random.choice(bins.im, size, p=bins.rate / bins.rate.sum())
        z = dependence.draw(im, random)
        repairs = draw_repairs(response, mechanisms, rebuilding, im, z, random)
        rebuilt = _draw(np.full(size, rebuilding.cost.mean), rebuilding.cost.cov, random)
        fallen = (random.random(size) < response.collapse(im)) | np.isinf(repairs)
        np.add.at(losses, random.integers(years, size=size), np.where(fallen, rebuilt, repairs))
    return SimulatedYears(losses)


def draw_repairs(
    response: Response,
    mechanisms: Sequence[Mechanism],
    rebuilding: Rebuilding,
    im: Floats,
    z: Mapping[str, Floats],
    random: np.random.Generator,
) -> Floats:
    """The cost of each earthquake that the bridge survives, given its demands' normal scores.

    It is infinite where the bridge is replaced instead.
    """
    repairs = np.zeros(im.size)
    for mechanism in mechanisms:
        demands = [response.demands[x].quantile(im, z[x]) for x in mechanism.components]
        repairs += _repair(mechanism, np.concatenate(demands), random).reshape(-1, im.size).sum(0)
    if leaning := rebuilding.demolition:
        drift = response.demands[leaning.edp].quantile(im, z[leaning.edp])
        repairs[random.random(im.size) < leaning.reached(drift)[0]] = np.inf
    return np.where(repairs > rebuilding.limit, np.inf, repairs)


def _repair(mechanism: Mechanism, demand: Floats, random: np.random.Generator) -> Floats:
    state = np.sum(random.random(demand.size) < mechanism.reached(demand), axis=0)
    costs = [Cost(), *(each.cost for each in mechanism.states)]
    means, covs = np.array([(cost.mean, cost.cov) for cost in costs]).T
    return _draw(means[state], covs[state], random)


def _draw(mean: Floats, cov: Floats | float, random: np.random.Generator) -> Floats:
    return mean * np.maximum(1 + cov * random.standard_normal(mean.size), 0)
