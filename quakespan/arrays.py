"""Names for the array types in signatures, and the weights of an interpolation."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def interpolation_weights(x: ArrayLike, known: Floats) -> Floats:
    """A row for each `known` place: its weight at `x`. Outside them, the end one has it all."""
    return np.array([np.interp(np.asarray(x, float), known, row) for row in np.eye(known.size)])
