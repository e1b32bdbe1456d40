"""Made-up bridges whose demands are known at every intensity, and runs of them."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from scipy.special import ndtr

import quakespan as qs
from quakespan.postproc.assessment.placing import Placer, Slot
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.capacity.damage_states import Cost, DamageState, Mechanism
from quakespan.postproc.demand.runs import Sample
from quakespan.store.runs import EdpColumn

Bridge = Callable[[np.ndarray, np.ndarray], pd.DataFrame]
"""From records and intensities to `status` and demands."""

SCATTER, COLLAPSE = 0.35, qs.Lognormal(2.0, 0.4)
HAZARDS = (
    qs.GumbelHazard(3.0, -0.9),
    qs.PowerLawHazard(4e-4, 2.2),
    qs.TableHazard([0.02, 0.1, 0.3, 1, 3], [0.3, 0.05, 0.008, 4e-4, 8e-6]),
)
ROUGH_EDPS = {"drift": EdpColumn("m", "drift", True), "key": EdpColumn("m", "key", True, 0.1)}


def table_of(bridge: Bridge, runs: Iterable[tuple[int, float]]) -> pd.DataFrame:
    """Two records make a recording."""
    record, im = np.reshape([*runs], (-1, 2)).T
    record = record.astype(int)
    return bridge(record, im).assign(record=record, recording=record // 2, im=im)


def on_levels(bridge: Bridge, records: int, levels: Iterable[float]) -> pd.DataFrame:
    return table_of(bridge, ((record, im) for im in levels for record in range(records)))


def placed(
    bridge: Bridge, records: int, edps: dict[str, EdpColumn], ask: Question, most: int
) -> pd.DataFrame:
    """The runs that automatic levels make: each round is chosen while the last is under way."""
    known, latest = [], []
    while True:
        every = known + latest
        slots = [
            Slot(0.5, np.inf, *([im for x, im in runs if x == own] for runs in (every, latest)))
            for own in range(records)
        ]
        sample = Sample.of(table_of(bridge, known), edps, "exclude")
        new = Placer(sample, slots, ask).choose(most - len(every))
        if not new and not latest:
            return table_of(bridge, every)
        known, latest = every, new


def smooth_bridge(records: int, random: np.random.Generator) -> Bridge:
    """Demand is 0.1 im^1.2. A record is harsh or mild at every level, and so is its twin."""

    def scores() -> np.ndarray:
        shared, own = random.standard_normal((2, records))
        return (shared[np.arange(records) // 2] + own) / np.sqrt(2)

    weakness, harshness = scores(), scores()

    def bridge(record: np.ndarray, im: np.ndarray) -> pd.DataFrame:
        fallen = im > COLLAPSE.median * np.exp(COLLAPSE.dispersion * weakness[record])
        drift = 0.1 * im**1.2 * np.exp(SCATTER * harshness[record])
        return pd.DataFrame({"status": np.where(fallen, "collapsed", "completed"), "drift": drift})

    return bridge


def rough_bridge(records: int, seed: int) -> Bridge:
    """A pier that softens and collapses, and a key behind a gap that breaks.

    Each record's curves wander, and do so more as the shaking grows. With an odd seed the pier is
    brittle: its drift jumps, and is chaotic from there on.
    """
    random, x = np.random.default_rng(seed), np.arange(-9, 4, 0.05)

    def wander(roughness: float) -> np.ndarray:
        steps = random.standard_normal((records, x.size)) * roughness * 0.05**0.5
        return np.cumsum(steps * ndtr((x + 1) / 0.6), axis=1)

    own, shared, other = random.standard_normal((3, records, 1))
    harsh = x + 0.18 * (own + shared[np.arange(records) // 2]) + wander(0.22)
    harsh += 0.1 * np.sin(2.5 * x + random.uniform(0, 7, (records, 1)))
    harsh += 0.06 * random.standard_normal(harsh.shape) * ndtr((x + 0.3) / 0.4)
    drift = 0.1 * np.exp(harsh) * (1 + (np.exp(harsh) / 0.9) ** 4) ** 0.6
    if seed % 2:
        past = harsh - np.log(0.85)
        chaos = 0.3 * random.standard_normal(harsh.shape) + wander(0.4)
        drift = np.where(past > 0, 0.33 * np.exp(1.2 * past + chaos), 0.14 * np.exp(harsh))
    closing = np.exp(harsh + 0.15 * other + wander(0.15))

    def bridge(record: np.ndarray, im: np.ndarray) -> pd.DataFrame:
        left, share = np.divmod((np.log(im) - x[0]) / 0.05, 1)
        at = record, left.astype(int)
        sway, pushed = (y[at] * (y[:, 1:][at] / y[at]) ** share for y in (drift, closing))
        key = np.minimum(0.15 * np.maximum(pushed - 0.15, 0) ** 1.5, 0.1)
        status = np.where(sway > 0.55, "collapsed", "completed")
        return pd.DataFrame({"status": status, "drift": sway, "key": key})

    return bridge


def rough_question(seed: int) -> Question:
    """The hazard is each of three kinds in turn."""
    capacities = {"drift": ((0.05, 0.15), (0.16, 0.2))}
    capacities["key"] = ((0.001, 0.05), (0.008, 0.1), (0.08, 0.15))
    mechanisms = tuple(
        Mechanism(
            name,
            name,
            (name,),
            tuple(
                DamageState(f"{each[0]:g}", qs.Lognormal(*each), Cost(1e5 * number))
                for number, each in enumerate(states, 1)
            ),
        )
        for name, states in capacities.items()
    )
    return Question(mechanisms, HAZARDS[seed % 3], Cost(5e6), years=0, resamples=0, seed=seed)
