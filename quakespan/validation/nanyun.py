"""The Nanyun Bridge under scour and earthquake (Liao, Muto and Gitomarsono, 2018)."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from quakespan.examples import example_study
from quakespan.postproc.demand.lognormal import Trend, demand_fragility, fit_trend
from quakespan.postproc.distributions import Lognormal
from quakespan.report.content import Content, Extra
from quakespan.store.runs import Status
from quakespan.study.assessing.stored_runs import assess_all
from quakespan.study.study import load_study
from quakespan.validation.rows import Benchmarks, Row, compared, within, within_absolute
from quakespan.validation.workspace import Workspace

_PGA = (0.091, 0.363, 0.453, 1.007, 1.510)
# Tables 3 to 5, by metres of scour: the ductility and its dispersion at each PGA.
_DUCTILITIES = {
    4: ((0.318, 1.243, 1.600, 4.756, 5.118), (0.012, 0.095, 0.133, 0.545, 0.802)),
    8: ((0.386, 1.402, 1.635, 5.634, 6.312), (0.0217, 0.0826, 0.118, 1.080, 1.069)),
    10: ((0.493, 1.934, 2.353, 5.616, 8.485), (0.035, 0.146, 0.240, 0.889, 0.934)),
}
_TABLE_6 = {4: (3.80, 1.04, 0.46, 1.53), 8: (4.40, 1.05, 0.60, 1.51), 10: (5.48, 1.01, 0.65, 1.25)}
_CAPACITY_DISPERSION = 0.5  # Equation 29


def _trend(scour: int) -> Trend:
    """Equations 27 and 30."""
    return fit_trend(_PGA, *_DUCTILITIES[scour], "power-law")


def _regressions(_: Workspace) -> Iterator[Row]:
    for scour, constants in _TABLE_6.items():
        for letter, published in zip("abcf", constants, strict=True):
            quantity, computed = f"{letter} at {scour} m of scour", getattr(_trend(scour), letter)
            yield within("N1", quantity, published, computed, "", 0.02, "reproduced")


def _probabilities(_: Workspace) -> Iterator[Row]:
    for state, ductility, published in (("slight", 1, 0.84), ("moderate", 2, 0.42)):
        curve = demand_fragility(_trend(4).demand(), Lognormal(ductility, _CAPACITY_DISPERSION))
        quantity = f"Probability of {state} damage at 0.5 g and 4 m"
        yield within_absolute(
            "N2", quantity, published, curve(np.array([0.5]))[0], 0.05, "reproduced"
        )


def _likely_scour(_: Workspace) -> Iterator[Row]:
    keys = load_study(example_study("nanyun")).keys.scour
    assert keys
    low, high = np.quantile(keys.depths("liao", 0), (0.05, 0.95))
    yield compared("N3", "Likely scour, from (here the 5th percentile)", 3, low, "m")
    yield compared("N3", "Likely scour, to (here the 95th)", 5, high, "m")


@cache
def _assessed(workspace: Workspace) -> tuple[dict[str, Content], list[Extra]]:
    return assess_all(workspace.simulated("nanyun", {"analysis.levels": [*_PGA]}))


def _own_ductilities(workspace: Workspace) -> Iterator[Row]:
    for content, (scour, (means, _)) in zip(
        _assessed(workspace)[0].values(), _DUCTILITIES.items(), strict=True
    ):
        table = content.table[content.table["status"] == Status.COMPLETED]
        for level, published in zip(_PGA, means, strict=True):
            found = table[np.isclose(table["im"], level)]["displacement_ductility_max"]
            quantity = f"Mean ductility at {scour} m and {level} g, in {len(found)} completed runs"
            yield compared("N4", quantity, published, found.mean(), "")


def _design_depth(workspace: Workspace) -> Iterator[Row]:
    depth = _assessed(workspace)[1][0].summary["design_depth_m"]
    yield compared("N5", "Design scour depth for an index of 3", 5, depth, "m")


BENCHMARKS: Benchmarks = {
    "N1": _regressions,
    "N2": _probabilities,
    "N3": _likely_scour,
    "N4": _own_ductilities,
    "N5": _design_depth,
}
SLOW = ("N4", "N5")
