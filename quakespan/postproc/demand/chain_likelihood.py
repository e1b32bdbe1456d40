"""The likelihood of runs under the model of `chains`, for many sets of parameters at once.

A run that only bounds the chain is followed by its moments. Inside, arrays have axes for runs,
EDPs and sets of parameters, and the runs go by turns: every record's first, then the second ones.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from quakespan.arrays import Flags, Floats
from quakespan.postproc.censored import log_density
from quakespan.postproc.demand.runs import Integers


class _Turn(NamedTuple):
    """Its runs, and where among their EDPs the chain has no end, one or two."""

    runs: slice
    free: Integers
    one: Integers
    side: Floats
    """Of those with one end: 1 if it is the lower, and else -1."""
    two: Integers


class Likelihood:
    """The runs are those `made`, record by record, at log intensities `x`.

    `places` are the least and the greatest that they allow on each EDP's map of so many `pieces`.
    The logarithms of the scatter at each run, and of the rate of forgetting on the way to it, are
    linear in the terms `at` and `before`.
    """

    def __init__(
        self,
        made: Flags,
        x: Floats,
        places: tuple[Floats, Floats],
        pieces: int,
        at: Floats,
        before: Floats,
    ) -> None:
        record, turn = np.nonzero(made)
        # With the longest records first, those of each turn are the first of the last turn's.
        order = np.lexsort((record, -made.sum(axis=1)[record], turn))
        self._back, self._at, self._before = np.argsort(order), at[order], before[order]
        self._gaps = np.maximum(np.diff(x, prepend=0), 1e-12)[order, None, None]
        low, high = (each[:, order].T for each in places)
        only = np.where(np.isinf(low), high, low)  # or the lower of two
        self._designs = [_design(each.T, x[order], pieces) for each in (only, high)]
        self._pieces = np.clip(low, 0, pieces - 2).astype(np.intp) + pieces * np.arange(len(low.T))
        self._turns = []
        for start, end in pairwise([0, *np.cumsum(np.bincount(turn)).tolist()]):
            least, most = low[start:end].ravel(), high[start:end].ravel()
            ends = (1 * np.isfinite(least) + np.isfinite(most)) * (least != most) - (least == most)
            free, one, two = (np.flatnonzero(ends == count) for count in range(3))
            side = np.where(np.isfinite(least[one]), 1.0, -1.0)[:, None]
            self._turns.append(_Turn(slice(start, end), free, one, side, two))

    def __call__(
        self, start: Floats, widths: Floats, scatter: Floats, forgetting: Floats
    ) -> tuple[Floats, Floats]:
        """Each run's log likelihood, and its surprise under the first set of parameters.

        The arguments have axes for EDPs, parameters and sets, and all but `start` are logarithms.
        """
        edps, _, sets = widths.shape
        maps = np.concatenate([start, np.exp(widths), np.ones_like(start)], axis=1)
        ends, highs = (_product(each, maps) for each in self._designs)
        scatters = _shared(lambda x: np.exp(_product(self._at, x)), scatter)
        kepts = _shared(
            lambda x: np.exp(-np.exp(_product(self._before, x)) * self._gaps), forgetting
        )
        found = widths.reshape(-1, sets).take(self._pieces, axis=0)
        surprises = np.empty(found.shape[:2])
        mean, known = np.zeros((2, self._turns[0].runs.stop * edps, sets))
        for runs, free, one, side, two in self._turns:
            end, high, size, kept, density = (
                each[runs].reshape(-1, sets) for each in (ends, highs, scatters, kepts, found)
            )
            mean = kept * mean[: len(end)]
            variance = 1 - kept * kept * known[: len(end)] + 1e-6
            deviation = np.sqrt(variance)
            shift = (end / size - mean) / deviation
            density += log_density(shift) - np.log(deviation * size)
            known = np.ones(end.shape)
            if two.size:
                upper = (high[two] / size[two] - mean[two]) / deviation[two]
                density[two], shift[two], left = _between(shift[two], upper)
                known[two] -= variance[two] * left
            if one.size:
                density[one], moved, left = _beyond(side * shift[one])
                shift[one] = side * moved
                known[one] -= variance[one] * left
            density[free], shift[free], known[free] = 0.0, 0.0, 1 - variance[free]
            surprises[runs] = shift[:, 0].reshape(-1, edps)
            mean += deviation * shift
        return found.take(self._back, axis=0).transpose(1, 0, 2), surprises[self._back].T


def _design(places: Floats, x: Floats, pieces: int) -> Floats:
    """Times a map's start, widths and one, it gives how far each place lies over its run."""
    design = np.ones((*places.shape, pieces + 2))
    design[..., 1:-1], design[..., -1] = np.clip(places[..., None] - np.arange(pieces), 0, 1), -x
    return design


def _product(terms: Floats, parameters: Floats) -> Floats:
    """With the runs along the first axis."""
    found = np.empty((terms.shape[-2], *parameters.shape[::2]))
    np.matmul(terms, parameters, out=found.transpose(1, 0, 2))
    return found


def _shared(function: Callable[[Floats], Floats], parameters: Floats) -> Floats:
    """The sets that are the same as the first take its values."""
    own = np.any(parameters != parameters[..., :1], axis=(0, 1))
    places, own[0] = np.cumsum(own) * own, True
    if own.all():
        return function(parameters)
    return function(parameters.compress(own, axis=2)).take(places, axis=2)


def _between(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Of a standard normal variable between two ends: the log of the chance, mean and variance."""
    near, far = log_ndtr(np.minimum(b, -a)), log_ndtr(np.minimum(a, -b))
    mass = near + np.log(np.maximum(-np.expm1(far - near), 1e-300))
    at_a, at_b = (np.exp(np.minimum(log_density(x) - mass, 30)) for x in (a, b))
    mean = np.clip(at_a - at_b, a, b)
    return mass, mean, np.clip(1 + a * at_a - b * at_b - mean**2, 0, 1)


def _beyond(a: Floats) -> tuple[Floats, Floats, Floats]:
    """The same, without an upper end."""
    mass = log_ndtr(-a)
    at_a = np.exp(np.minimum(log_density(a) - mass, 30))
    mean = np.maximum(at_a, a)
    return mass, mean, np.clip(1 + a * at_a - mean**2, 0, 1)
