"""Every number that needs no simulation, for the runs as they are or for a resample of them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.postproc.assessment.level_doubt import Bend
from quakespan.postproc.assessment.record_sets import Evidence
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.assessment.states_reached import Fit, Observed
from quakespan.postproc.capacity.damage_states import Mechanism, System
from quakespan.postproc.demand.empirical import Scores, scores
from quakespan.postproc.demand.runs import Resample
from quakespan.postproc.demand.whole_bridge import Given, Response, batches
from quakespan.postproc.fragility.chances import system_bounds
from quakespan.postproc.fragility.ended_runs import Endings
from quakespan.postproc.fragility.fits import fit_fragility
from quakespan.postproc.fragility.rates import annual_exceedance, exceedance
from quakespan.postproc.fragility.system import system_chances
from quakespan.postproc.hazard.curves import bin_edges
from quakespan.postproc.loss.annual import mean_repairs
from quakespan.postproc.loss.closure import closing, expected_days
from quakespan.postproc.loss.rebuilding import Fates


@dataclass(frozen=True)
class Grid:
    """What integrals are summed over: bins of intensity, a demand's scores, and joint draws."""

    edges: Floats
    scores: Scores
    draws: int

    @classmethod
    def fine(cls) -> "Grid":
        return cls(bin_edges(480), scores(), 1024)

    @classmethod
    def coarse(cls, im: Floats) -> "Grid":
        """For the resamples, of which only the changes matter."""
        return cls(bin_edges(44, im.min() / 20, im.max() * 5), scores(25, 3.6), 32)

    @cached_property
    def im(self) -> Floats:
        return np.sqrt(self.edges[:-1] * self.edges[1:])


@dataclass(frozen=True)
class Branch:
    """One set of runs on a grid. Arrays have a column for each of the grid's intensities."""

    evidence: Evidence
    response: Response
    grid: Grid
    resample: Resample | None = None
    causes: Sequence[str] = ()
    """Of the collapses in any set."""

    @cached_property
    def _bend(self) -> Bend | None:
        return self.resample and self.evidence.bend(self.resample.number)

    def rate_under(self, bend: Bend | None) -> Floats:
        """Of earthquakes, times the set's weight."""
        hazard, edges = self.evidence.hazard, self.grid.edges
        if not hazard:
            return np.zeros(self.grid.im.size)
        return self.evidence.weight * hazard.between(bend(edges) if bend else edges, not bend).rate

    @cached_property
    def rate(self) -> Floats:
        return self.rate_under(self._bend)

    @property
    def shifted_rates(self) -> Floats:
        """The factors by which the resample's doubt about the levels changes `rate`."""
        plain = self.rate_under(None)
        return self.rate / np.where(plain > 0, plain, np.inf)

    def curves(self, name: str) -> Floats:
        """One of the arrays, under that doubt."""
        values = getattr(self, name)
        return self._bend.curves(self.grid.im, values) if self._bend else values

    @cached_property
    def fallen(self) -> Floats:
        return self.response.collapse(self.grid.im)

    @cached_property
    def _given(self) -> Given:
        return self.response.given(self.grid.im)

    @cached_property
    def _outcomes(self) -> dict[str, tuple[Floats, Floats]]:
        """Of the mechanisms' largest demands, which serve several results."""
        names, grid = sorted(self.evidence.ask.leaders), self.grid
        found: dict[str, tuple[Floats, Floats]] = {}
        for part in batches(len(names), grid.im.size * grid.scores.z.size):
            values, chances = self._given.outcomes(names[part], grid.scores)
            found |= {name: (values[i], chances[i]) for i, name in enumerate(names[part])}
        return found

    def outcomes(self, edp: str) -> tuple[Floats, Floats]:
        """Demands and their probabilities if the bridge stands, with a row for each intensity."""
        if edp in self._outcomes:
            return self._outcomes[edp]
        values, chances = self._given.outcomes([edp], self.grid.scores)
        return values[0], chances[0]

    def reached(self, mechanism: Mechanism, edp: str = "") -> Floats:
        """Each state's chance if the bridge stands, by the largest demand or by another."""
        values, chances = self.outcomes(edp or mechanism.edp)
        return np.einsum("sij,ij->si", mechanism.reached(values), chances)

    @cached_property
    def _standing(self) -> Floats:
        rows = map(self.reached, self.evidence.ask.mechanisms)
        return np.vstack([*rows, np.zeros(self.grid.im.size)])

    @cached_property
    def _members(self) -> list[Floats]:
        ask = self.evidence.ask
        rows = ([ask.rows(each)[state] for each, state in x.members] for x in ask.systems)
        return [self._standing[each] for each in rows]

    def _or_collapse(self, standing: Floats) -> Floats:
        return np.minimum(self.fallen + (1 - self.fallen) * standing, 1.0)

    @cached_property
    def chances(self) -> Floats:
        """Of each of the question's rows."""
        systems = self._systems[: len(self.evidence.ask.systems)]
        return self._or_collapse(np.vstack([self._standing, systems]))

    @cached_property
    def _systems(self) -> Floats:
        """If the bridge stands: the question's systems, then a closure of each length or more."""
        ask = self.evidence.ask
        systems = list(zip(ask.systems, self._members, strict=True))
        for days in ask.closure.lengths(ask.mechanisms) if ask.closure else ():
            members = closing(ask.mechanisms, days).members
            chances = [self._standing[ask.rows(each)[state]] for each, state in members]
            if ask.demolition:
                members, chances = (*members, (ask.demolition, 0)), [*chances, self._demolished]
            systems.append((System("", members), np.array(chances)))
        if not systems:
            return np.empty((0, self.grid.im.size))
        return system_chances(systems, self._given, self.evidence.group_dependence, self.grid.draws)

    @property
    def bounds(self) -> Floats:
        """The lower and the upper one of each system."""
        found = np.array([system_bounds(members) for members in self._members])
        return self._or_collapse(found.reshape(-1, 2, self.grid.im.size))

    @cached_property
    def _endings(self) -> Endings:
        return self.evidence.ended.at(self.grid.im, self.causes, self.resample)

    @cached_property
    def own(self) -> Floats:
        """Of each damage state by its own demand, had no other cause ended any run."""
        standing = self._standing[:-1]
        return standing + self.fallen * (1 - standing) * self._endings.further

    @property
    def seen(self) -> Floats:
        """The same, of only what the runs came to before they ended."""
        seen = (1 - self.fallen) * self._standing[:-1] + self.fallen * self._endings.seen
        return np.minimum(seen, self.own)

    @property
    def by_cause(self) -> Floats:
        return self.fallen * self._endings.causes

    @cached_property
    def _demolished(self) -> Floats:
        """Given that the bridge stands."""
        if not (leaning := self.evidence.ask.demolition):
            return np.zeros(self.grid.im.size)
        return self.reached(leaning)[0]

    @cached_property
    def _fates(self) -> Fates:
        ask, im = self.evidence.ask, self.grid.im
        if not (ask.may_be_beyond_repair or ask.demolition):
            return Fates(np.ones(1), np.zeros(im.size), np.zeros(1))
        days = ask.closure.lengths(ask.mechanisms) if ask.closure else np.empty(0)
        given = self.response, self.evidence.dependence, ask.mechanisms, days
        return ask.rebuilding.fates(*given, im, 2 * self.grid.draws)

    @cached_property
    def losses(self) -> Floats:
        """The mean in one earthquake, with a row for each of the question's `loss_names`."""
        ask, grid, fates = self.evidence.ask, self.grid, self._fates
        cost = ask.rebuilding.cost.mean
        repairs = mean_repairs(self._given, ask.mechanisms, grid.scores)
        rows = [*(repairs * fates.repaired), *[cost * fates.beyond] * ask.may_be_beyond_repair]
        rows += [cost * self._demolished] * bool(ask.demolition)
        standing = np.reshape(rows, (-1, grid.im.size))
        standing /= np.maximum(standing.sum(axis=0) / cost, 1)  # which only the draws' noise passes
        return np.vstack([(1 - self.fallen) * standing, self.fallen * cost])

    @cached_property
    def closed(self) -> Floats:
        """The chance of a closure of each of its lengths or more."""
        rows = self._systems[len(self.evidence.ask.systems) :]
        return self._or_collapse(np.minimum(rows + self._fates.otherwise_open, 1))

    def exceedance(self, edp: str, thresholds: Floats) -> Floats:
        return exceedance(self.outcomes(edp), thresholds, self.fallen).T


@dataclass(frozen=True)
class Estimate:
    """The sets of runs, weighted and summed."""

    branches: list[Branch]

    @property
    def im(self) -> Floats:
        return self.branches[0].grid.im

    def mean(self, name: str) -> Floats:
        """Of one of the branches' arrays."""
        return np.sum([x.evidence.weight * x.curves(name) for x in self.branches], axis=0)

    def annual(self, name: str) -> Floats:
        """What each intensity adds in a year to one of the branches' arrays."""
        return np.sum([x.rate * getattr(x, name) for x in self.branches], axis=0)

    def rates(self, name: str) -> Floats:
        return self.annual(name).sum(axis=-1)

    def demand_rates(self, edp: str, thresholds: Floats) -> Floats:
        return np.sum([x.rate * x.exceedance(edp, thresholds) for x in self.branches], axis=0)

    def demand_hazard(self, edp: str, thresholds: Floats) -> Floats:
        """The same, from all intensities."""
        rates = (
            annual_exceedance(x.outcomes(edp), thresholds, x.fallen, x.rate) for x in self.branches
        )
        return np.sum([*rates], axis=0)

    def filled(self, fits: list[Fit], observed: list[Observed], ask: Question) -> list[Fit]:
        """Where counting outcomes gives no curve, the sizes of the demands may still place one."""
        fits, levels = list(fits), observed[0].counts.im
        fallen = observed[ask.collapse_row].counts.failures.sum()
        for row, fit in enumerate(fits):
            # A state that only collapses reach is placed no better than collapse is.
            if fit.curve is None and observed[row].counts.failures.sum() - fallen >= 1:
                im = np.geomspace(levels[0], levels[-1], 40)
                chance = np.interp(np.log(im), np.log(self.im), self.mean("chances")[row])
                if chance[0] < 0.5 < chance[-1]:
                    with suppress(FitError):
                        fits[row] = Fit(fit_fragility(im, chance), "demand model", fit.fault)
        return fits

    def numbers(self, thresholds: Mapping[str, Floats], with_loss: bool) -> dict[str, Floats]:
        """What the bootstrap gives intervals for, beside the fitted curves."""
        found = {"chance": self.mean("chances"), "rate": self.rates("chances")}
        found |= {"own": self.rates("own"), "cause": self.rates("by_cause")}
        ask = self.branches[0].evidence.ask
        if ask.closure and ask.hazard:
            closed = self.rates("closed")
            days = expected_days(ask.closure.lengths(ask.mechanisms), closed)
            found["closed"] = np.append(closed, days)
        for edp, limits in thresholds.items():
            found[f"demand {edp}"] = self.demand_hazard(edp, limits)
        if with_loss:
            parts = self.rates("losses")
            found["loss"] = np.append(parts, parts.sum())
            found["loss given"] = self.mean("losses").sum(axis=0)
        return found


def curve_numbers(fits: list[Fit]) -> dict[str, Floats]:
    return {
        name: np.array([getattr(fit.curve, name, np.nan) for fit in fits])
        for name in ("median", "dispersion")
    }
