"""What a selected record must be, and how many of a kind a selection may hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from quakespan.arrays import Flags
from quakespan.errors import InputError

Range = tuple[float, float]


@dataclass(frozen=True)
class Limits:
    scales: Range = (0.0, math.inf)
    magnitudes: Range | None = None
    distances: Range | None = None
    vs30: Range | None = None
    pulses: tuple[int, int] | None = None
    """The least and the most records that have one."""
    per_earthquake: int | None = None

    def barred(self, facts: pd.DataFrame, longest: float) -> Iterator[tuple[str, Flags]]:
        """Each reason for which records are out. One that is not known to be in a range is out."""
        ranges = {"magnitude": self.magnitudes, "distance": self.distances, "vs30": self.vs30}
        ranges["pulse"] = (0, min(self.pulses[1], 1)) if self.pulses else None
        for name, ends in ranges.items():
            if ends and facts[name].isna().all():
                raise InputError(f"no record of the pool states its {name}; remove that limit")
            if ends:
                yield f"an unknown {name}", facts[name].isna().to_numpy()
                words = (
                    "a pulse" if name == "pulse" else f"a {name} outside {ends[0]:g} to {ends[1]:g}"
                )
                yield words, ((facts[name] < ends[0]) | (facts[name] > ends[1])).to_numpy()
        if self.per_earthquake:
            if not (named := facts["earthquake"] != "").any():
                raise InputError("no record of the pool names its earthquake; remove that limit")
            yield "an unknown earthquake", ~named.to_numpy()
        short = facts["longest_period"] < longest * (1 - 1e-6)
        yield f"no usable spectrum up to {longest:.3g} s", short.to_numpy()

    def may_join(self, events: np.ndarray, pulses: Flags, others: list[int], count: int) -> Flags:
        """Which candidates may join the `others` in a selection of `count`."""
        allowed = np.ones(events.size, dtype=bool)
        if self.per_earthquake:
            taken = np.bincount(events[others], minlength=events.max() + 1)
            allowed &= taken[events] < self.per_earthquake
        if self.pulses:
            have = int(pulses[others].sum())
            allowed &= ~pulses | (have < self.pulses[1])
            if self.pulses[0] - have >= count - len(others) and (allowed & pulses).any():
                spare = np.setdiff1d(np.flatnonzero(allowed & pulses), others)
                allowed &= pulses | (not spare.size)
        return allowed
