"""What is read from the chances of reaching damage states."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from quakespan.arrays import Floats
from quakespan.errors import InputError


def damage_matrix(reached: ArrayLike) -> Floats:
    """The chances of being in no state and in each, from those of reaching each, light to heavy."""
    chances = _chances(reached)
    nested = np.maximum.accumulate(chances[::-1], axis=0)[::-1]
    ends = np.ones_like(nested[:1])
    return np.concatenate([ends, nested]) - np.concatenate([nested, 0 * ends])


def reliability_index(chance: ArrayLike) -> Floats:
    """The standard normal score that is exceeded with a chance."""
    return -ndtri(_chances(chance))


def system_bounds(reached: ArrayLike) -> tuple[Floats, Floats]:
    """First-order bounds on the chance that any row fails, if none makes another less likely."""
    chances = _chances(reached)
    return chances.max(axis=0, initial=0), 1 - np.prod(1 - chances, axis=0)


def _chances(values: ArrayLike) -> Floats:
    chances = np.asarray(values, dtype=float)
    if not np.all((chances > -1e-9) & (chances < 1 + 1e-9)):
        raise InputError("probabilities must lie from 0 to 1")
    return np.clip(chances, 0, 1)
