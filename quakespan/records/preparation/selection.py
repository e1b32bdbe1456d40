"""Choosing and scaling records from a pool, so that together they follow a target spectrum."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quakespan.arrays import Flags, Floats
from quakespan.errors import InputError
from quakespan.keeping import kept
from quakespan.records.preparation.limits import Limits
from quakespan.records.preparation.pools import Pool, RecordPool
from quakespan.records.record import Record
from quakespan.records.suite import Aim
from quakespan.records.targets import Target

_PERIODS = 30
_OFFSETS = np.linspace(-2.5, 2.5, 21)  # of a scale from its best fit, in the target's dispersions
_OWN_MISFIT = 0.1  # without a dispersion, the weight of each record's misfit beside the mean's
_SKEW = 0.003  # for a conditional target, the weight of the squared skewness
_TAIL = 2.0  # and that of the error in the tail
_MOST_SWEEPS = 50
_MOST_SEARCHED = 1600
_LOOSE = 0.2  # the error in the mean or the dispersion beyond which the user is told


class Selection(NamedTuple):
    """Rows of a pool, and their factors."""

    rows: list[int]
    scales: list[float]
    shortfalls: list[str]


def select_records(
    pool: Sequence[Record],
    target: Target,
    count: int,
    periods: tuple[float, float],
    *,
    max_scale: float | None = None,
    anchor: float | None = None,
    by_recording: bool = False,
) -> list[Record]:
    """`count` records whose logarithmic mean and dispersion fit the target over a range of periods.

    Each comes back with its factor as `scale`. With an `anchor` period, that factor brings it to
    the target there. `by_recording` counts and scales whole recordings, by their geometric mean.
    """
    units, limits = RecordPool.of(pool, by_recording), Limits((0, max_scale or math.inf))
    rows, scales, _ = select(units, Aim(target, periods), count, limits, anchor)
    return [
        replace(x, scale=y) for row, y in zip(rows, scales, strict=True) for x in units.units[row]
    ]


def select(
    pool: Pool, aim: Aim, count: int, limits: Limits, anchor: float | None = None
) -> Selection:
    """For a conditional target, fewer are chosen if the pool has no more; for another, it must."""
    assert aim.periods
    grid, facts = aim.target.grid(*aim.periods, _PERIODS), pool.facts
    misfits, spread = pool.logs(grid) - np.log(aim.target.at(grid)), aim.target.dispersion_at(grid)
    if aim.anchor:
        shifts = math.log(aim.anchor[1]) - pool.log_intensities(aim.anchor[0])[:, None]
    elif anchor is not None:
        shifts = np.log(aim.target.at(anchor)) - pool.logs(np.array([anchor]))
    else:
        offsets = np.zeros(1) if spread is None else _OFFSETS * spread.mean()
        shifts = offsets - misfits.mean(axis=1, keepdims=True)
    least, most = (math.log(each) if each else -math.inf for each in limits.scales)
    scalable, left, reasons = (shifts >= least) & (shifts <= most), np.ones(len(facts), bool), []
    for words, out in (
        *limits.barred(facts, aim.periods[1]),
        ("no spectrum", ~np.isfinite(misfits.sum(axis=1) + shifts[:, 0])),
        (f"a scale under {limits.scales[0]:g}", (shifts < least).all(axis=1)),
        (f"a scale over {limits.scales[1]:g}", ~scalable.any(axis=1)),
    ):
        reasons += [f"{np.sum(left & out):,} have {words}"] * bool(np.any(left & out))
        left &= ~out
    owners, variants = np.nonzero(scalable & left[:, None])
    logs = shifts[owners, variants]
    scaled = misfits[owners] + logs[:, None]
    if len(facts) > _MOST_SEARCHED:  # the nearest to the target, and a sample of the next nearest
        order, half = np.argsort(np.square(scaled).sum(axis=1), kind="stable"), _MOST_SEARCHED // 2
        rest = order[half : 2 * _MOST_SEARCHED + half]
        near = np.sort([*order[:half], *rest[:: math.ceil(rest.size / half) or 1]]).astype(int)
        owners, logs, scaled = owners[near], logs[near], scaled[near]
    events = np.unique(facts["earthquake"], return_inverse=True)[1][owners]
    pulses = (facts["pulse"] == 1).to_numpy()[owners]

    def search() -> list[int]:
        def allowed(others: list[int]) -> Flags:
            return limits.may_join(events, pulses, others, count) & ~np.isin(owners, owners[others])

        return sorted(_search(scaled, allowed, count, spread, aim.slope))

    inputs = scaled, owners, events, pulses, limits, count, spread, aim.slope
    chosen = kept("selections", inputs, search) if owners.size else []
    if len(chosen) < min(count, left.sum()):
        reasons.append("the rest would pass the limit on pulses or on one earthquake")
    lacking = f"of {len(facts):,} in the pool, {', '.join(reasons) or 'all are taken'}"
    if not aim.anchor and not 1 <= count == len(chosen):
        within = f", {left.sum()} of them within the scale limit and the others ({lacking})"
        raise InputError(
            f"{count} cannot be chosen from a pool of {len(facts)}{within * bool(reasons)}; ask "
            f"for 1 to {len(chosen) or left.sum()}"
        )
    shortfalls = [f"Only {len(chosen)} of {count} records can be had: {lacking}."]
    shortfalls *= len(chosen) < count
    if limits.pulses and chosen and pulses[chosen].sum() < limits.pulses[0]:
        shortfalls.append(f"Only {pulses[chosen].sum()} of the records have a pulse: {lacking}.")
    if misses := list(_misses(scaled[chosen], grid, spread)):
        behind = f" The target's earthquakes are {aim.behind}." * bool(aim.behind)
        barred = f" Of {len(facts):,} in the pool, {', '.join(reasons)}." * bool(reasons)
        shortfalls.append(" ".join(misses) + behind + barred * (not shortfalls))
    scales = [float(f"{math.exp(each):.5g}") for each in logs[chosen]]
    return Selection(owners[chosen].tolist(), scales, shortfalls)


def _misses(misfits: Floats, grid: Floats, spread: Floats | None) -> Iterator[str]:
    if not len(misfits):
        return
    errors = misfits.mean(axis=0)
    if abs(worst := errors[at := np.abs(errors).argmax()]) > math.log1p(_LOOSE):
        way, kind = ("over", "weaker") if worst > 0 else ("under", "stronger")
        yield (
            f"The selected records' mean is {abs(math.expm1(worst)):.0%} {way} the target at "
            f"{grid[at]:.2g} s; the pool lacks records that are {kind} there."
        )
    if spread is not None and len(misfits) > 1:
        gaps = np.abs(misfits.std(axis=0, ddof=1) - spread)
        if gaps.max() > _LOOSE:
            yield (
                f"The selected records' dispersion misses the target's by {gaps.max():.2f} at "
                f"{grid[gaps.argmax()]:.2g} s; more records or a larger pool may help."
            )


def _search(
    misfits: Floats,
    allowed: Callable[[list[int]], Flags],
    count: int,
    spread: Floats | None,
    slope: float,
) -> list[int]:
    """Adds the best candidate until there are enough, then swaps one at a time while that helps.

    Under a hazard of some `slope`, the rate of exceeding an Sa goes as the mean of Sa to that
    power, so that is fitted too. The skewness keeps one wild record from giving all of it.
    """
    squares, cubes, powers = np.square(misfits), misfits**3, np.exp(slope * misfits)

    def best(others: list[int]) -> tuple[int, Floats]:
        size = len(others) + 1
        mean = (misfits[others].sum(axis=0) + misfits) / size
        square = (squares[others].sum(axis=0) + squares) / size
        error = np.square(mean)
        if spread is None or size == 1:
            error += _OWN_MISFIT * square
        else:
            variance = np.maximum(square - error, 0)
            if slope:
                third = (cubes[others].sum(axis=0) + cubes) / size - mean * (3 * variance + error)
                error += _SKEW * np.square(third / (np.square(spread) + 0.01) / (spread + 0.1))
                tail = np.log((powers[others].sum(axis=0) + powers) / size) / slope
                error += _TAIL * np.square(tail - slope * spread**2 / 2)
            error += np.square(np.sqrt(variance * size / (size - 1)) - spread)
        costs = error.mean(axis=1).round(12)  # so that ties fall the same way on every machine
        costs[~allowed(others)] = np.inf
        return int(costs.argmin()), costs

    chosen: list[int] = []
    while len(chosen) < count and allowed(chosen).any():
        chosen.append(best(chosen)[0])
    for _ in range(_MOST_SWEEPS):
        before = list(chosen)
        for place in range(len(chosen)):
            index, costs = best(chosen[:place] + chosen[place + 1 :])
            if costs[index] < costs[chosen[place]]:
                chosen[place] = index
        if chosen == before:
            break
    return chosen
