"""Figures of records."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakespan.arrays import Floats
from quakespan.keeping import kept
from quakespan.records import kinematics
from quakespan.records.measures import Measure
from quakespan.records.record import Record
from quakespan.records.spectra import spectral_acceleration
from quakespan.records.suite import Aim, Suite
from quakespan.report.figures.canvas import BLACK, BLUE, COLOURS, GREY, RED, logarithmic, panels

MOST_TRACES = 8
_MOST_SPECTRA = 200


class _Panel(NamedTuple):
    title: str
    scaled: list[tuple[Record, float]]
    aim: Aim | None


def spectra(suite: Suite, measure: Measure, level: float, run: Collection[float] = ()) -> Figure:
    """The suite as it was prepared, against each of its targets, and as it is run at a level.

    Of conditional targets, only those of the levels that were `run` are drawn, as they were.
    """
    return spectra_of_sets([(suite, ())], measure, level, run)


def spectra_of_sets(
    sets: Sequence[tuple[Suite, Sequence[float]]],
    measure: Measure,
    level: float,
    run: Collection[float] = (),
) -> Figure:
    """Each suite comes with its stripes, and is scaled to the one that is nearest `level`."""
    found = []
    for number, (suite, levels) in enumerate(sets, 1):
        nearest = min(levels, key=lambda x: abs(np.log(x / level)), default=level)
        for panel in _of_suite(suite, measure, nearest, run):
            found.append(panel._replace(title=f"Set {number}: " * (len(sets) > 1) + panel.title))
    given = any(aim.anchor and aim.level for suite, _ in sets for aim in suite.aims)
    return _figure(found, 3 if given else 2, 2.9 if given else 3.4, measure.periods)


def _of_suite(suite: Suite, measure: Measure, level: float, run: Collection[float]) -> list[_Panel]:
    found = _prepared(suite)
    if any(aim.anchor and aim.level for aim in suite.aims):
        return [x for x in found if x.aim and x.aim.level in run] or found
    scalable = [x for x in suite.records if x.level in (None, level)] * bool(measure.power)
    scaled = [(x, suite.factor(x, measure, level)) for x in scalable]
    if scaled := [(record, scale) for record, scale in scaled if suite.allows(scale)]:
        aim = next((aim for aim in suite.aims if aim.level in (None, level)), None)
        found.append(_Panel(f"Scaled to {measure.name} = {level:.3g} {measure.unit}", scaled, aim))
    return found


def prepared_spectra(suite: Suite, damping: float = 0.05) -> Figure:
    found = _prepared(suite)
    return _figure(found, 2, 4.4 if len(found) == 1 else 3.4, (), damping)


def _groups(suite: Suite) -> list[tuple[Aim | None, list[Record]]]:
    served = [
        (aim, [x for x in suite.records if None in (aim.level, x.level) or x.level == aim.level])
        for aim in suite.aims
    ]
    return [(aim, records) for aim, records in served if records] or [(None, suite.records)]


def _prepared(suite: Suite) -> list[_Panel]:
    found = []
    for aim, records in _groups(suite):
        title = "At their own scale factors" if any(x.scale != 1 for x in records) else "Unscaled"
        if aim and aim.periods:
            title = "Fitted to the target"
        title += f", for the level {aim.level:g}" if aim and aim.level else ""
        if aim and aim.anchor:
            title = f"Given {aim.anchor[0].name} = {aim.anchor[1]:g} {aim.anchor[0].unit}"
        found.append(_Panel(title, [(x, x.scale) for x in records], aim))
    return found


def _figure(
    found: list[_Panel], across: int, height: float, marked: Sequence[float], damping: float = 0.05
) -> Figure:
    figure, plots = panels(len(found), across, height)
    ends = [end for x in found if x.aim and x.aim.periods for end in x.aim.periods]
    periods = np.union1d(np.geomspace(0.03, 5, 60), [*marked, *ends])
    records = dict.fromkeys(record for panel in found for record, _ in panel.scaled)
    moving = [record for record in records if record.pga > 0]
    inputs = ([(x.fingerprint, x.pga, x.dt) for x in moving], periods.tolist(), damping)
    values = kept(
        "spectra", inputs, lambda: [spectral_acceleration(x, periods, damping) for x in moving]
    )
    unscaled = dict(zip(moving, values, strict=True))
    for axes, (title, scaled, aim) in zip(plots, found, strict=True):
        _draw(axes, scaled, aim, periods, unscaled, damping)
        if aim and aim.anchor and aim.level and axes is not plots[0]:
            axes.legend([], [])
        axes.set_title(title)
    return figure


def _draw(
    axes: Axes,
    scaled: list[tuple[Record, float]],
    aim: Aim | None,
    periods: Floats,
    unscaled: Mapping[Record, Floats],
    damping: float,
) -> None:
    scaled = [(record, scale) for record, scale in scaled if record.pga > 0]
    ends = aim.periods if aim and aim.periods else ()
    values = np.array([unscaled[record] * scale for record, scale in scaled])
    if len(scaled) < len(COLOURS) - 2 and not aim:
        for (record, _), spectrum in zip(scaled, values, strict=True):
            axes.plot(periods, spectrum, linewidth=1.2, label=f" {_title(record)}")
    else:
        drawn = values[:: 1 + (len(values) - 1) // _MOST_SPECTRA]
        lines = axes.plot(periods, drawn.T, color=GREY, linewidth=0.5, alpha=0.7)
        synthetic = sum(record.synthetic for record, _ in scaled)
        lines[0].set_label(f"{len(scaled)} records" + f", {synthetic} synthetic" * bool(synthetic))
        logs = np.log(values)
        spread = aim and aim.target.dispersion is not None and len(logs) > 1
        deviation = logs.std(axis=0, ddof=1) if spread else None
        _band(axes, periods, np.exp(logs.mean(axis=0)), deviation, BLUE, "geometric mean")
    if aim and damping == 0.05:
        target = aim.target
        within = np.union1d(periods, target.periods).clip(periods[0], periods[-1])
        within = within[(within >= target.periods[0]) & (within <= target.periods[-1])]
        _band(axes, within, target.at(within), target.dispersion_at(within), RED, "target")
    if ends:
        axes.axvspan(ends[0], ends[1], color=BLACK, alpha=0.05, linewidth=0, label="fitted periods")
    axes.set(xlabel="Period [s]", ylabel=f"Sa, {100 * damping:g} % damped [g]")
    if scaled:
        logarithmic(axes, "xy")
        axes.legend(loc="lower left")


def _band(
    axes: Axes, periods: Floats, middle: Floats, spread: Floats | None, colour: str, label: str
) -> None:
    axes.plot(
        periods, middle, color=colour, label=label + " ± one dispersion" * (spread is not None)
    )
    for side in () if spread is None else (-spread, spread):
        axes.plot(periods, middle * np.exp(side), color=colour, linewidth=0.9, linestyle="--")


def _title(record: Record) -> str:
    name = record.name if len(record.name) <= 44 else f"…{record.name[-43:]}"
    return name + " (synthetic)" * (record.synthetic and "synthetic" not in name)


def traces(records: Sequence[Record]) -> Figure:
    """A row a record: acceleration, velocity and displacement."""
    figure, plots = panels(3 * len(records), height=1.7 if len(records) > 1 else 2.4)
    labels = ("Acceleration [g]", "Velocity [m/s]", "Displacement [m]")
    for row, record in enumerate(records):
        motions = (
            record.acceleration,
            kinematics.velocity(record),
            kinematics.displacement(record),
        )
        for axes, motion, label in zip(plots[3 * row : 3 * row + 3], motions, labels, strict=True):
            axes.plot(np.arange(record.npts) * record.dt, motion, color=BLUE, linewidth=0.5)
            axes.set(ylabel=label, xlim=(0, record.duration))
        plots[3 * row].set_title(_title(record), loc="left", fontsize=9)
    for axes in plots[-3:]:
        axes.set_xlabel("Time [s]")
    return figure
