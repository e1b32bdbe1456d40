"""The hazard that records imply at another period (Lin, Haselton and Baker 2013)."""

from collections.abc import Sequence

import numpy as np

from quakespan.arrays import Floats
from quakespan.postproc.hazard.curves import Hazard


def implied_rates(hazard: Hazard, levels: Floats, ratios: Sequence[Floats], sa: Floats) -> Floats:
    """`ratios` are those of Sa at that period to the intensity, in the records of each level.

    A level's records stand for all the shaking that is nearer to it than to another.
    """
    edges = np.array([hazard.lowest, *np.sqrt(levels[1:] * levels[:-1])])
    rates = np.append(hazard.rate(np.maximum(edges, hazard.lowest)), 0.0)
    total = np.zeros(sa.size)
    for most, least, each in zip(rates[:-1], rates[1:], ratios, strict=True):
        needed = np.maximum(sa[:, None] / each, hazard.lowest)
        total += np.mean(np.clip(hazard.rate(needed), least, most) - least, axis=1)
    return total
