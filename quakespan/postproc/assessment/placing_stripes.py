"""Which stripe to run next, where each level has records of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quakespan.arrays import Floats
from quakespan.errors import FitError
from quakespan.postproc.assessment.level_doubt import Bend
from quakespan.postproc.assessment.placing import RAREST, Errors, Slot, small_error
from quakespan.postproc.assessment.point_estimate import Branch, Grid
from quakespan.postproc.assessment.record_sets import Evidence
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.assessment.states_reached import reached_by_runs
from quakespan.postproc.demand.empirical import scores
from quakespan.postproc.demand.runs import Sample
from quakespan.postproc.hazard.curves import Hazard, TableHazard, bin_edges

_OPENING = (0.3, 0.8, 0.55)  # places among the levels
_OUTSIDE = 0.025  # of a result, on either side of the runs
_FEW = 3  # runs, that must reach a state


@dataclass
class StripePlacer:
    """Each of the `slots` may be run at its one `highest` level. A round is a whole stripe."""

    runs: Sample
    slots: Sequence[Slot]
    ask: Question
    falls: bool = True

    @cached_property
    def _levels(self) -> Floats:
        return np.unique([each.highest for each in self.slots])

    def choose(self, left: int) -> list[tuple[int, float]]:
        """Stripes that are stored in part come first."""
        begun = sorted({each.highest for each in self.slots if each.tried})
        rest = [
            (n, x.highest) for n, x in enumerate(self.slots) if x.highest in begun and not x.tried
        ]
        if rest or left <= 0:
            return rest[: max(left, 0)]
        for level in self._wishes(begun):
            stripe = [(n, level) for n, each in enumerate(self.slots) if each.highest == level]
            if level not in begun and len(stripe) <= left:
                return stripe
        return []

    def _wishes(self, begun: list[float]) -> list[float]:
        levels = self._levels.tolist()
        if len(begun) < len(_OPENING):
            return [levels[round(place * (len(levels) - 1))] for place in _OPENING] + levels
        lower, higher = [x for x in levels if x < begun[0]], [x for x in levels if x > begun[-1]]
        reached = reached_by_runs(self.runs, self.ask)[: self.ask.collapse_row + self.falls]
        # The stripe that is under way may tell what is sought.
        waiting = {level for each in self.slots for level in each.waiting}
        wishes = higher[:2][-1:] * bool(np.any(reached.sum(1) < _FEW) and begun[-1] not in waiting)
        wishes += lower[:1] * bool(np.any((1 - reached).sum(1) < _FEW) and begun[0] not in waiting)
        if not self.runs.im.size or not self._branch or not self.errors:
            return wishes
        under, over = self._outside(begun)
        wishes += lower[-2:][:1] * (under > _OUTSIDE) + higher[:1] * (over > _OUTSIDE)
        now = self._variances(begun)
        if np.any(now > small_error(self._sampling) ** 2):
            gains = {
                x: np.sum(now - self._variances([*begun, x])) for x in levels if x not in begun
            }
            wishes += sorted((x for x in gains if gains[x] > 1e-6), key=lambda x: -gains[x])
        return wishes

    @cached_property
    def _hazard(self) -> Hazard:
        """Without one, every factor of intensity counts alike, as it does in a median."""
        levels = self._levels[0] / 3 * np.geomspace(1, 9 * self._levels[-1] / self._levels[0], 40)
        return self.ask.hazard or TableHazard(levels, np.log(1.01 * levels[-1] / levels))

    @cached_property
    def _branch(self) -> Branch | None:
        ask = replace(self.ask, systems=(), sets=(), demand=None, dispersion=None)
        evidence = Evidence(self.runs, ask, self._hazard)
        try:
            return Branch(
                evidence, evidence.response(ask.leaders), Grid(bin_edges(160), scores(41), 1)
            )
        except FitError:
            return None

    @cached_property
    def _parts(self) -> Floats:
        """What each intensity adds to each rate, as a share of it."""
        assert self._branch
        parts = self._branch.chances * self._branch.rate
        return parts / np.maximum(parts.sum(axis=1, keepdims=True), RAREST)

    def _outside(self, levels: list[float]) -> tuple[float, float]:
        assert self._branch
        im, counts = self._branch.grid.im, bool(self.ask.hazard)
        under, over = (
            self._parts[:, rows].sum(1).max() for rows in (im < levels[0], im > levels[-1])
        )
        return float(under), float(over) * counts

    def _variances(self, levels: list[float]) -> Floats:
        """Of each rate, as a share of it, from what those levels leave open."""
        branch = self._branch
        assert branch
        chances = branch.chances / np.maximum(branch.chances @ branch.rate, RAREST)[:, None]
        changes = [
            chances
            @ np.subtract(*(branch.rate_under(Bend(np.sort(levels), x, True)) for x in (z, -z)))
            for z in np.eye(3)
        ]
        return np.sum(np.square(changes), axis=0) / 4

    @cached_property
    def _sampling(self) -> Floats:
        """Were each stripe's outcomes binomial."""
        branch = self._branch
        assert branch
        levels, runs = np.unique(self.runs.im, return_counts=True)
        nearest = np.searchsorted(np.sqrt(levels[1:] * levels[:-1]), branch.grid.im)
        scatter = self._parts * np.sqrt((1 - branch.chances) / np.maximum(branch.chances, 0.02))
        each = np.array([np.bincount(nearest, row, levels.size) for row in scatter])
        return np.sqrt(np.sum(each**2 / runs, axis=1))

    @cached_property
    def errors(self) -> Errors | None:
        if not self.runs.im.size or not self._branch:
            return None
        placing = np.sqrt(self._variances(np.unique(self.runs.im).tolist()))
        return Errors.worst(self.ask.row_names, placing, self._sampling, self.ask.collapse_row)
