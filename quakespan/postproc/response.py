"""The bridge's response as a whole: collapse, each EDP, and how the EDPs vary together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import rankdata

from quakespan.arrays import Flags, Floats
from quakespan.errors import FitError
from quakespan.postproc.demand import FEWEST_RUNS, Demand, empirical_demand
from quakespan.postproc.fragility import Chance, chance_given_intensity
from quakespan.store.runs import UNFINISHED, EdpColumn, Status

Policy = Literal["exclude", "collapse"]


@dataclass(frozen=True)
class Sample:
    """The runs that an assessment rests on."""

    im: Floats
    collapsed: Flags
    demands: dict[str, Floats]
    ceilings: dict[str, float]

    @classmethod
    def of(cls, table: pd.DataFrame, edps: Mapping[str, EdpColumn], policy: Policy) -> "Sample":
        """`policy` says whether the runs that did not finish are left out or count as collapses."""
        if policy == "exclude":
            table = table[~table["status"].isin(UNFINISHED)]
        return cls(
            im=table["im"].to_numpy(dtype=float),
            collapsed=(table["status"] != Status.COMPLETED).to_numpy(),
            demands={name: table[name].to_numpy(dtype=float) for name in edps},
            ceilings={name: column.ceiling for name, column in edps.items()},
        )

    def require_stripes(self) -> None:
        runs = np.unique(self.im, return_counts=True)[1]
        if runs.size < 2:
            raise FitError("the finished runs cover fewer than two intensity levels; add levels")
        if np.sum(runs >= FEWEST_RUNS) < 2:
            raise FitError(f"fewer than two levels have {FEWEST_RUNS} finished runs; add records")
        if self.collapsed.all():
            raise FitError(f"every run collapsed; add levels below {self.im.min():.3g}")


@dataclass(frozen=True)
class Response:
    collapse: Chance
    demands: dict[str, Demand]

    @classmethod
    def fit(cls, sample: Sample, edps: Iterable[str]) -> "Response":
        sample.require_stripes()
        standing = ~sample.collapsed
        im = sample.im[standing]
        return cls(
            collapse=chance_given_intensity(sample.im, sample.collapsed),
            demands={
                name: empirical_demand(im, sample.demands[name][standing], sample.ceilings[name])
                for name in edps
            },
        )


@dataclass(frozen=True)
class Dependence:
    """Correlation matrices of the EDPs' normal scores; an intensity takes the nearest level's."""

    edps: tuple[str, ...]
    levels: Floats
    matrices: Floats

    @classmethod
    def fit(cls, sample: Sample, edps: Iterable[str]) -> "Dependence":
        """From ranks, so that zeros and broken parts need no special care."""
        names = tuple(edps)
        standing = ~sample.collapsed
        levels, runs = np.unique(sample.im[standing], return_counts=True)
        levels = levels[runs >= min(FEWEST_RUNS, runs.max())]
        values = np.array([sample.demands[name] for name in names]).reshape(-1, sample.im.size)
        matrices = [_rank_correlation(values[:, standing & (sample.im == x)]) for x in levels]
        return cls(names, levels, np.array(matrices))

    def draw(self, im: Floats, random: np.random.Generator) -> dict[str, Floats]:
        """Correlated standard normal scores, one for each intensity."""
        z = random.standard_normal((len(self.edps), im.size))
        nearest = np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, im)
        for index, matrix in enumerate(self.matrices):
            values, vectors = np.linalg.eigh(matrix)
            root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
            z[:, nearest == index] = root @ z[:, nearest == index]
        return dict(zip(self.edps, z, strict=True))


def _rank_correlation(values: Floats) -> Floats:
    z = ndtri(rankdata(values, axis=1) / (values.shape[1] + 1))
    z -= z.mean(axis=1, keepdims=True)
    z /= np.maximum(np.linalg.norm(z, axis=1, keepdims=True), 1e-6)
    matrix = z @ z.T
    np.fill_diagonal(matrix, 1.0)  # an EDP that never varies is taken as independent
    return matrix
