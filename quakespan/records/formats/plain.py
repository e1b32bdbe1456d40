"""Plain text, CSV and xlsx: a column a channel, or one channel at several values a line."""

from dataclasses import replace
from itertools import chain
from pathlib import PurePath

import numpy as np
from numpy.typing import ArrayLike

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.headings.heading import read_heading
from quakespan.headings.titles import title_units
from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats import headings
from quakespan.records.formats.grid import Grid, find_grid
from quakespan.records.formats.sampling import even_step
from quakespan.records.formats.source import LARGEST_VALUE, Given, Source
from quakespan.records.record import Record
from quakespan.tabular import Sheet
from quakespan.textfile import UNREADABLE, named

_SUFFIXES = {".vt2": "velocity", ".vel": "velocity", ".dt2": "displacement", ".dis": "displacement"}
_FEWEST_LINES_TO_JUDGE = 20
_CLEARLY_SMOOTHER = 0.75
_USUAL_VALUES_A_LINE = 5
_ONE_SIDED = "The values never change sign, as the ground's do; check that they are a record"


def record_from_array(
    values: ArrayLike,
    units: str,
    *,
    dt: float | None = None,
    time: ArrayLike | None = None,
    name: str = "record",
) -> Record:
    """A record from acceleration in `units`, with its step `dt` or its `time`s in seconds."""
    if (dt is None) == (time is None):
        raise InputError(f"{name}: give either dt or time")
    samples = Record(name, 0.01, values).acceleration  # type: ignore[arg-type]
    if time is not None:
        times = np.asarray(time, dtype=float)
        if times.shape != samples.shape:
            raise InputError(f"{name}: has {samples.size} samples, but {times.size} times")
        dt = even_step(times, lambda at: f"{name}: sample {at + 1}")
    return Source(PurePath(name), Given(units, dt), [], []).record(samples, dt, units, name=name)


def read(sheet: Sheet, path: PurePath, given: Given) -> list[Record]:
    with named(path):
        return _read(sheet, path, given)


def _read(sheet: Sheet, path: PurePath, given: Given) -> list[Record]:
    grid = find_grid(sheet)
    words = [" ".join(row.cells)[:400] for row in grid.above]
    source = Source(path, given, words, [row.line for row in grid.above])
    if quantity := _SUFFIXES.get(path.suffix.lower()):
        source.refuse_quantity(quantity)
    grid, count, step = _without_counts(grid)
    text = "\n".join(words)
    count, step = count or headings.stated_count(text), step or headings.stated_step(text)
    table = _table(grid, source)
    labels = _labels(grid, table.shape[1])
    table, labels = _without_blank_columns(table, labels)
    if len(labels) > 1 and headings.is_spectral(labels[0]):
        source.refuse_quantity("a spectrum")
    clocks = [n for n, label in enumerate(labels) if headings.is_time(label)]
    if len(clocks) == 1 and clocks[0] and not _is_clock(table[:, 0], ""):
        order = [*clocks, *(n for n in range(len(labels)) if n not in clocks)]
        table, labels = table[:, order], [labels[n] for n in order]
    _refuse_one_sided(table, labels, source)
    timed = False
    for _ in range(2):  # a count of the samples may stand before the time
        if given.layout != "rows" and table.shape[1] > 1 and _is_clock(table[:, 0], labels[0]):
            clock = even_step(table[:, 0], lambda at: f"{path}: line {grid.lines[at]}")
            if clock != 1 or headings.is_time(labels[0]):
                step = _agreed(clock * read_heading(labels[0]).factor("time"), step, source)
            table, labels, timed = table[:, 1:], labels[1:], True
    notes: list[str] = []
    missing = len(grid.rows[0]) - len(grid.rows[-1])
    if not timed and table.shape[1] > 1 and _runs_along_lines(table, labels, source, notes):
        _refuse_gaps(table.ravel()[: table.size - missing], table.shape[1], grid, source)
        table, labels = table.reshape(-1, 1)[: table.size - missing], [""]
    elif missing:
        source.refuse(f"is truncated: line {grid.lines[-1]} lacks a value; fetch the file again")
    else:
        _refuse_gaps(table.ravel(), table.shape[1], grid, source)
    if count:
        table = table[: len(source.counted(np.abs(table).max(axis=1), count))]
    return _channels(table, labels, step, source, notes)


def _without_counts(grid: Grid) -> tuple[Grid, int | None, float | None]:
    """Many programs put the number of samples, and the time step, before the samples."""
    for lines, size in ((1, 2), (2, 2), (1, 1)):
        lead, rest = [*chain(*grid.rows[:lines])], grid.rows[lines:]
        if len(lead) != size or not rest:
            continue
        count, *step = sorted(lead, reverse=True)
        if not (count >= 2 and count.is_integer() and all(0 < x <= 0.1 for x in step)):
            continue
        fits = count in (len(rest), sum(map(len, rest)))
        # With its step, a count stands out from the data even when the file has been cut short.
        if fits or (step and count > 10 * max(abs(rest[0][0]), abs(rest[0][-1]), 1)):
            shorter = Grid(grid.above, grid.lines[lines:], rest)
            return shorter, int(count), step[0] if step else None
    return grid, None, None


def _table(grid: Grid, source: Source) -> Floats:
    """The rows as an array, the last filled out with NaN."""
    width = len(grid.rows[0])
    for line, row in zip(grid.lines, grid.rows, strict=True):
        if len(row) > width or (len(row) < width and line != grid.lines[-1]):
            source.refuse(
                f"line {line} has {len(row)} values, and line {grid.lines[0]} has {width}; fill "
                "in or remove the odd line"
            )
    last = grid.rows[-1] + [np.nan] * (width - len(grid.rows[-1]))
    return np.array([*grid.rows[:-1], last])


def _labels(grid: Grid, width: int) -> list[str]:
    """A heading for each column, joined with a row of units under it."""
    rows: list[list[str]] = []
    for row in reversed(grid.above[-2:]):
        cells = [cell.lstrip("#% ") for cell in row.cells if cell not in ("#", "%")]
        if len(cells) != width or not headings.are_headings(cells):
            break
        rows.insert(
            0, [f"({x})" if x in ("s", "ms", "m", "cm", "m/s", "cm/s") else x for x in cells]
        )
    return [" ".join(column).strip() for column in zip(*rows, strict=True)] or [""] * width


def _without_blank_columns(table: Floats, labels: list[str]) -> tuple[Floats, list[str]]:
    kept = [n for n, label in enumerate(labels) if label or not np.isnan(table[:, n]).all()] or [0]
    return table[:, kept], [labels[n] for n in kept]


def _refuse_one_sided(table: Floats, labels: list[str], source: Source) -> None:
    """The ground moves both ways. Only a file that calls itself a history may say otherwise."""
    if table.shape[1] < 2 or not (_is_clock(table[:, 0], "") and np.all(table[1:, 1:] > 0)):
        return
    if any(map(headings.column_quantity, labels[1:])):
        source.refuse_quantity(headings.column_quantity(labels[1]) or "a spectrum")
    if "time" not in read_heading(labels[0]).words and not _is_clock(table[:, -1], ""):
        source.refuse(
            "has no negative value, so it is a spectrum and not a record of acceleration; if it "
            'is one, head its first column "time"'
        )


def _is_clock(column: Floats, label: str) -> bool:
    steps = np.diff(column[np.isfinite(column)])
    rising = steps.size > 1 and (steps >= 0).mean() >= 0.9 and (steps > 0).mean() >= 0.3
    return headings.is_time(label) or bool(rising)


def _agreed(step: float, stated: float | None, source: Source) -> float:
    if stated and abs(stated / step - 1) > 0.01:
        source.refuse(f"states a step of {stated:g} s, but its times step by {step:g} s; mend one")
    return step


def _runs_along_lines(table: Floats, labels: list[str], source: Source, notes: list[str]) -> bool:
    """Whether the values of a line follow each other in time. A motion is smooth along its time."""
    if source.given.layout:
        return source.given.layout == "rows"
    if all(headings.direction_in(label) or read_heading(label).unit for label in labels):
        return False
    full, width = np.nan_to_num(table[:-1]).clip(-LARGEST_VALUE, LARGEST_VALUE), table.shape[1]
    if len(full) >= _FEWEST_LINES_TO_JUDGE:
        full = full - full.mean(axis=0)
        full /= np.where(full.std(axis=0) > 0, full.std(axis=0), 1)
        down = np.square(np.diff(full, axis=0)).mean(axis=0)
        along = np.square(np.diff(full.ravel()[: full.size - width + 1])).reshape(-1, width)
        if along.mean(axis=0).max() < _CLEARLY_SMOOTHER * down.min():
            return True
        if down.max() < _CLEARLY_SMOOTHER * along.mean(axis=0)[:-1].max():
            return False
    if width < _USUAL_VALUES_A_LINE:
        source.refuse(
            f"has {width} values a line and no time; give --layout columns if they are channels, "
            "or --layout rows if they follow each other (records.layout in a study)"
        )
    notes.append("The values of a line are taken to follow each other; if not, give the layout")
    return True


def _refuse_gaps(values: Floats, width: int, grid: Grid, source: Source) -> None:
    if not (known := np.abs(values) < LARGEST_VALUE).all():
        line = grid.lines[int(known.argmin()) // width]
        source.refuse(f"line {line}: a value is NaN, empty or far too large; mend the record")


def _unit(label: str, source: Source) -> str | None:
    """A column's own; or the one that the lines above it state."""
    heading = read_heading(label)
    heading.factor("acceleration")
    if heading.unit:
        return heading.unit.name
    stated = title_units("\n".join(source.lines))
    if len(units := {x.factor: x.name for x in stated if x.kind == "acceleration"}) > 1:
        source.refuse(f"states its units as {' and '.join(units.values())}; remove the wrong one")
    return next(iter(units.values()), None)


def _channels(
    table: Floats, labels: list[str], step: float | None, source: Source, notes: list[str]
) -> list[Record]:
    text = "\n".join(source.lines)
    kept = [n for n, label in enumerate(labels) if not headings.column_quantity(label)]
    if not kept:
        source.refuse_quantity(headings.column_quantity(labels[0]))
    told = len(kept) < len(labels) or any(read_heading(labels[n]).unit for n in kept)
    if not told and (quantity := headings.stated_quantity(text)):
        source.refuse_quantity(quantity)
    directions = [headings.direction_in(labels[n]) for n in kept]
    distinct = all(directions) and len(set(directions)) == len(kept)
    records = []
    for n, direction in zip(kept, directions, strict=True):
        if len(table) > _FEWEST_LINES_TO_JUDGE and (np.diff(table[:, n]) > 0).all():
            source.refuse(
                "has a column that only rises, as time does; give one column of time, first, and "
                "then acceleration"
            )
        one_sided = np.ptp(table[:, n]) > 0 and (table[:, n].min() >= 0 or table[:, n].max() <= 0)
        heading = labels[n].split("(")[0].split("[")[0].strip()
        if UNREADABLE in heading or not heading or labels.count(labels[n]) > 1:
            heading = str(n + 1)
        record = source.record(
            table[:, n],
            step,
            _unit(labels[n], source),
            direction if distinct else heading,
            several=len(kept) > 1,
            vertical=is_vertical(direction),
            azimuth=azimuth_of(direction),
            notes=notes + [_ONE_SIDED] * bool(one_sided),
        )
        # More columns than an instrument has are separate motions.
        records.append(record if len(kept) <= 3 else replace(record, recording=record.name))
    return records
