"""The Nanyun Bridge under scour and earthquake (Liao, Muto and Gitomarsono, 2018)."""

from collections.abc import Iterator

import numpy as np

from quakespan.postproc.demand_fits import Trend, demand_fragility, fit_trend
from quakespan.postproc.distributions import Lognormal
from quakespan.validation.rows import Benchmarks, Row, within, within_absolute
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


BENCHMARKS: Benchmarks = {"N1": _regressions, "N2": _probabilities}
