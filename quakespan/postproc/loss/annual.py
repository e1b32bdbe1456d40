"""Annual loss, by direct integration and by multilayer Monte Carlo (Zhang, chapter 9)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.postproc.capacity.damage_states import Mechanism
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.empirical import Scores
from quakespan.postproc.demand.whole_bridge import Draws, Given, Response, batches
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
    return mean_repairs(response.given(im), mechanisms, grid)


def mean_repairs(given: Given, mechanisms: Sequence[Mechanism], grid: Scores) -> Floats:
    repairs = np.zeros((len(mechanisms), given.im.size))
    for index, each in enumerate(mechanisms):
        increments = each.cost_increments
        lightest = int(np.argmax(increments != 0))  # of those that cost anything
        for part in batches(len(each.components), given.im.size * grid.z.size):
            values, chances = given.outcomes(each.components[part], grid)
            reached = np.einsum("seij,eij->si", each.reached(values, lightest), chances)
            repairs[index] += increments[lightest:] @ reached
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
        earthquakes = Earthquakes(mechanisms, rebuilding, im, dependence.draw(im, random), random)
        repairs = earthquakes.repairs(response)
        rebuilt = _draw(np.full(size, rebuilding.cost.mean), rebuilding.cost.cov, random)
        fallen = (random.random(size) < response.collapse(im)) | np.isinf(repairs)
        np.add.at(losses, random.integers(years, size=size), np.where(fallen, rebuilt, repairs))
    return SimulatedYears(losses)


class Earthquakes:
    """All that is left to chance in some earthquakes: demands' scores `z`, capacities and costs."""

    def __init__(
        self,
        mechanisms: Sequence[Mechanism],
        rebuilding: Rebuilding,
        im: Floats,
        z: Mapping[str, Floats],
        random: np.random.Generator,
    ) -> None:
        self.im, self._limit = im, rebuilding.limit
        self._groups: list[tuple[Sequence[str], Draws, Floats, Floats]] = []

        def add(names: Sequence[str], capacities: Floats, costs: Floats) -> None:
            draws = Draws.of(np.array([z[name] for name in names])[..., None])
            self._groups.append((names, draws, capacities, costs))

        for each in mechanisms:
            shape = len(each.components), im.size
            capacities = each.capacities(random.random(shape))
            means, covs = np.array([(x.cost.mean, x.cost.cov) for x in each.states]).T
            scatter = covs[:, None, None] * random.standard_normal(shape)
            add(each.components, capacities, means[:, None, None] * np.maximum(1 + scatter, 0))
        if leaning := rebuilding.demolition:
            add([leaning.edp], leaning.capacities(random.random((1, im.size))), np.array([np.inf]))

    def repairs(self, response: Response) -> Floats:
        """The cost of each that the bridge survives. It is infinite where that is replaced."""
        given, repairs = response.given(self.im), np.zeros(self.im.size)
        for names, draws, capacities, costs in self._groups:
            demands = given.quantiles(names, draws)[..., 0]
            paid = np.zeros(demands.shape)
            for capacity, cost in zip(capacities, costs, strict=True):
                paid = np.where(demands > capacity, cost, paid)
            repairs += paid.sum(axis=0)
        return np.where(repairs > self._limit, np.inf, repairs)


def _draw(mean: Floats, cov: float, random: np.random.Generator) -> Floats:
    return mean * np.maximum(1 + cov * random.standard_normal(mean.size), 0)
