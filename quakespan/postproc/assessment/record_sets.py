"""A set of runs, and the bridge's response as it is fitted to them or to a resample of them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakespan.errors import FitError
from quakespan.postproc.assessment.level_doubt import Bend, scores_of
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.assessment.states_reached import (
    Crossings,
    Observed,
    Trials,
    reached_by_runs,
)
from quakespan.postproc.demand.completion import Curves
from quakespan.postproc.demand.correlation import Dependence
from quakespan.postproc.demand.empirical import Demand, EmpiricalDemands, empirical_demand
from quakespan.postproc.demand.lognormal import cloud_demand, lognormal_demand, smooth_demand
from quakespan.postproc.demand.runs import (
    Resample,
    Sample,
    along_curves,
    cloud_stripes,
    ida_stripes,
)
from quakespan.postproc.demand.whole_bridge import Response
from quakespan.postproc.fragility.ended_runs import EndedRuns
from quakespan.postproc.hazard.curves import Hazard

_FEWEST_IN_A_CLOUD = 10


@dataclass(frozen=True)
class Evidence:
    """A set of runs, with its share of the answer and the hazard that applies to it."""

    runs: Sample
    ask: Question
    hazard: Hazard | None
    weight: float = 1.0
    site: str = ""

    @cached_property
    def outcomes(self) -> Trials | Crossings:
        if self.ask.method == "ida":
            return Crossings(self.runs, self.ask)
        runs = self.runs
        if self.ask.method == "auto":
            with suppress(FitError):
                runs = self.stripes
        return Trials(runs, reached_by_runs(runs, self.ask))

    @cached_property
    def ended(self) -> EndedRuns:
        return EndedRuns(self.runs, self.ask.mechanisms, self.ask.method == "stripes")

    def bend(self, resample: int) -> Bend:
        """Only stated stripes are joined across wide gaps, which every record has alike."""
        bowed = self.ask.method == "stripes"
        levels = self.runs.im if self.ask.method == "cloud" else self.stripes.im
        levels = np.unique(levels) if bowed else levels[[0, -1]]
        return Bend(levels, scores_of(resample, self.ask.seed), bowed)

    @cached_property
    def stripes(self) -> Sample:
        """Raises FitError where the runs are too few to give demands at every intensity."""
        runs, method = self.runs, self.ask.method
        if runs.collapsed.all():
            raise FitError(f"every run collapsed; add levels below {runs.im.min():.3g}")
        if method == "cloud" and runs.im.size < _FEWEST_IN_A_CLOUD:
            raise FitError(f"a cloud needs {_FEWEST_IN_A_CLOUD} finished runs; add records")
        if method == "auto":
            if runs.im.size < _FEWEST_IN_A_CLOUD or runs.im[-1] < 1.1 * runs.im[0]:
                raise FitError(
                    f"fewer than {_FEWEST_IN_A_CLOUD} runs at several levels have finished"
                )
            runs = Curves(runs, self.ask.leaders).stripes(self.ask.seed)
        elif method != "stripes":
            runs = cloud_stripes(runs) if method == "cloud" else ida_stripes(*along_curves(runs))
        runs.require_stripes()
        return runs

    @cached_property
    def dependence(self) -> Dependence:
        """Of the components."""
        return Dependence.fit(self.stripes, self.ask.components, self.ask.correlation)

    @cached_property
    def group_dependence(self) -> Dependence:
        """Of each mechanism's largest demand."""
        edps = dict.fromkeys(x.edp for x in (*self.ask.mechanisms, self.ask.demolition) if x)
        return Dependence.fit(self.stripes, edps, self.ask.correlation)

    def response(
        self, edps: Iterable[str], resample: Resample | None = None, fallen: Observed | None = None
    ) -> Response:
        """Of the runs as they are, or as a resample draws them. `fallen` may be known already."""
        ask, stripes = self.ask, self.stripes.standing(resample)
        if not stripes.im.size:
            raise FitError("every run collapsed")
        row = ask.collapse_row
        collapse = (fallen or self.outcomes.observe(resample, slice(row, row + 1))[0]).chance()
        if ask.demand_model == "empirical":
            values = {name: stripes.demands[name] for name in edps}
            return Response(collapse, EmpiricalDemands(stripes.im, values, stripes.ceilings))
        runs = stripes
        if ask.demand_model == ask.method == "cloud":
            runs = self.runs.standing(resample)
        demands, unfitted = {}, {}
        for name in edps:
            try:
                demands[name] = _demand(runs, name, ask)
            except FitError as error:
                unfitted[name] = str(error)
                demands[name] = empirical_demand(
                    stripes.im, stripes.demands[name], runs.ceilings[name]
                )
        return Response(collapse, demands, unfitted)


def _demand(runs: Sample, name: str, ask: Question) -> Demand:
    given = runs.im, runs.demands[name], runs.ceilings[name]
    match ask.demand_model:
        case "lognormal":
            return lognormal_demand(*given)
        case "smooth":
            return smooth_demand(*given, ask.dispersion_model)
    return cloud_demand(*given, ask.dispersion or "constant")


def record_sets(whole: Evidence) -> list[Evidence]:
    """The sets that the question names, with weights that sum to one; without any, the whole."""
    ask, sites = whole.ask, np.char.lower(whole.runs.site)
    if not ask.sets:
        return [whole]
    named = [each.site.lower() for each in ask.sets]
    if strays := sorted(set(sites.tolist()) - set(named)):
        what = f'the site "{strays[0]}"' if strays[0] else "no site"
        raise FitError(f"some runs have {what}, which no [[sets]] table names")
    rows = [np.flatnonzero(sites == site) for site in named]
    sizes = [np.unique(whole.runs.curve[x]).size if ask.method == "auto" else x.size for x in rows]
    weights = [each.weight or size for each, size in zip(ask.sets, sizes, strict=True)]
    sets = []
    for each, chosen, weight in zip(ask.sets, rows, weights, strict=True):
        hazard, share = each.hazard or ask.hazard, weight / sum(weights)
        sets.append(Evidence(whole.runs.take(chosen), ask, hazard, share, each.site))
        try:
            if not chosen.size:
                raise FitError("no finished run has that site")
            _ = sets[-1].stripes
        except FitError as error:
            raise FitError(f'in the set "{each.site}", {error}') from None
    return sets
