"""From a study's `[records]` to the records that are run: read, processed, selected, matched."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from quakespan.cautions import SMALL, UNKNOWN, WRONG_UNITS, Caution, effect, reworded
from quakespan.errors import InputError, suggest
from quakespan.keeping import kept_from
from quakespan.postproc.demand.empirical import FEWEST_RUNS
from quakespan.records.cautions import listed, record_cautions
from quakespan.records.formats.source import Given
from quakespan.records.p695 import load_suite
from quakespan.records.preparation.downloads import Downloads
from quakespan.records.preparation.fitting import Fitting
from quakespan.records.preparation.flatfiles import Flatfile, read_flatfile
from quakespan.records.preparation.pools import Pool
from quakespan.records.preparation.selection import Selection, select
from quakespan.records.reading.files import MOST_FILES, find_files
from quakespan.records.reading.paths import is_named, read_records, read_suite_table
from quakespan.records.reading.suite_table import MOST_TABLE_MEGABYTES, read_entries
from quakespan.records.record import Record
from quakespan.records.recordings import by_recording, horizontals, with_other_channels
from quakespan.records.suite import Aim, Suite, check_suite
from quakespan.schema import KeyFault, at_key
from quakespan.study.aims import Aims
from quakespan.study.keys.records.suite import RecordKeys
from quakespan.study.keys.records.target import seconds
from quakespan.tabular import read_sheet
from quakespan.textfile import beside, user_path

_LEFT_OUT = "The vertical channels of recordings are left out"


@dataclass(frozen=True)
class Preparation:
    """Each record gets those `others` of its recording that shake the model: "across" and "up"."""

    aims: Aims
    others: Collection[str] = ()

    @property
    def keys(self) -> RecordKeys:
        return self.aims.keys

    def suite(self) -> Suite:
        """It is kept until a key, a target or one of its files changes."""
        keys, aims = self.keys, self.aims
        anchor = keys.selection.anchor if keys.selection else None
        periods = aims.selected_periods, seconds(anchor, aims.first_period) if anchor else None
        try:
            files = list(self._sources())
        except (InputError, OSError, ValueError):  # reading them will say what is wrong
            return self._prepared()
        inputs = keys, sorted(self.others), aims.each, list(aims.levels), periods
        return kept_from(files, "suites", inputs, self._prepared)

    def _sources(self) -> Iterator[Path]:
        """Every file that the records may be read from, and some that are only near them."""
        keys, folder = self.keys, self.aims.folder
        if keys.flatfile:
            yield beside(folder, keys.flatfile)
        places = find_files(keys.files, folder)
        for place in places:
            inside = sorted(islice(place.rglob("*"), MOST_FILES)) if place.is_dir() else [place]
            if len(inside) == MOST_FILES:
                raise InputError(f"{place}: has too many files to watch")
            yield from filter(Path.is_file, inside)
        for parent in dict.fromkeys(place.parent for place in places):
            yield from sorted(parent.glob("*.[xX][mM][lL]"))  # of the stations
        if keys.table:
            yield (table := beside(folder, keys.table))
            sheet = read_sheet(table, MOST_TABLE_MEGABYTES)
            entries = read_entries(sheet, Given(**keys.given), keys.hazard_levels or {})
            named = (table.parent / user_path(x.file.replace("\\", "/")) for x in entries)
            for parent in dict.fromkeys(each.parent for each in named):
                yield from sorted(filter(Path.is_file, parent.glob("*")))

    def _prepared(self) -> Suite:
        keys = self.keys
        source = "table" if keys.table else "files" if keys.files or keys.flatfile else "suite"
        with at_key(source):
            found = self._read()
        made = keys.synthetic.records(bool(self.others)) if keys.synthetic else []
        records, remarks = self._wanted(found, made)
        with at_key(source):
            check_suite(records)
        with at_key("process"):
            pool, companions = keys.process.apply(records)
        remarks += dict.fromkeys(note for aim in self.aims.each for note in aim.target.notes)
        whole = keys.scale_by == "recording" or bool(keys.flatfile)
        suite = Suite(pool, companions, whole, keys.max_scale, self.aims.each, remarks)
        if keys.selection or keys.match:
            suite = self._fitted(suite)
        # Preparation may hide a peak in the wrong units, or scale it away.
        if suite.records != records:
            told = suite.cautions()
            doubts = [x for x in record_cautions(records) if effect(x) >= WRONG_UNITS]
            suite.remarks += [reworded(x, f"As read: {x}") for x in doubts if x not in told]
        self._check_scales(suite)
        if not self.others:
            return suite
        return self._with_others(suite, [x for x in found if x not in records], self.others)

    @cached_property
    def flatfile(self) -> Flatfile | None:
        """Less the recordings that are excluded."""
        if not self.keys.flatfile:
            return None
        with at_key("flatfile"):
            found = read_flatfile(beside(self.aims.folder, self.keys.flatfile))
        names, kept = found.table["name"].tolist(), np.ones(len(found.table), dtype=bool)
        for index, pattern in enumerate(self.keys.exclude):
            if not (out := np.array([is_named(name, [pattern]) for name in names])).any():
                raise KeyFault(
                    f"exclude[{index}]", f"matches no recording; {suggest(pattern, names[:99])}"
                )
            kept &= ~out
        return replace(found, table=found.table[kept], spectra=found.spectra[kept])

    @cached_property
    def from_flatfile(self) -> dict[float | None, Selection]:
        """For each aim's level."""
        assert self.flatfile
        aims = self.aims.each
        with at_key("select"):
            return {aim.level: self._select(aim, self.flatfile) for aim in aims}

    @property
    def ordered(self) -> list[int]:
        """The rows of the flatfile that any level takes."""
        return sorted({row for each in self.from_flatfile.values() for row in each.rows})

    @cached_property
    def downloads(self) -> Downloads:
        """A folder for them may be named before it is there."""
        assert self.flatfile
        places = []
        for pattern in self.keys.files:
            with suppress(InputError):
                places += find_files([pattern], self.aims.folder)
        return Downloads(self.flatfile, places)

    def _select(self, aim: Aim, pool: Pool) -> Selection:
        """A level that automatic levels would only choose among is dropped if it cannot be met."""
        keys, aims = self.keys.selection, self.aims
        assert keys
        anchor = seconds(keys.anchor, aims.first_period) if keys.anchor else None
        limits, aim = keys.limits(self.keys.max_scale), aim._replace(periods=aims.selected_periods)
        found = select(pool, aim, keys.wanted, limits, anchor)
        if aim.anchor:
            measure, level = aim.anchor
            said = f"At {measure.name} = {level:g} {measure.unit}: {' '.join(found.shortfalls)}"
            found = found._replace(shortfalls=[said] * bool(found.shortfalls))
            if len(found.rows) < min(FEWEST_RUNS, keys.wanted):
                if aims.levels or aim.level is None:
                    raise InputError(f"{said} Ease those limits, or take another pool or level")
                return Selection([], [], [f"{said} That level is not run."])
        return found

    def _fitted(self, suite: Suite) -> Suite:
        keys, records, companions = self.keys, [], []
        for aim in suite.aims:
            with at_key("select" if keys.selection else "match"):
                fitting = Fitting(suite, aim)
                shortfalls = self._selected(fitting, suite, aim) if keys.selection else []
            if aim.level is None:
                suite.remarks += shortfalls
            else:
                suite.shortfalls[aim.level] = shortfalls
            if keys.match:
                with at_key("match"):
                    fitting.match(keys.match.ends(self.aims.first_period))
            records += fitting.records
            companions += fitting.companions
        if not records:
            raise KeyFault("select", f"can be met at no level. {suite.cautions()[0]}")
        return replace(suite, records=records, companions=companions)

    def _selected(self, fitting: Fitting, suite: Suite, aim: Aim) -> list[str]:
        if self.flatfile:
            found, names = self.from_flatfile[aim.level], self.flatfile.table["name"]
            units = {unit[0].recording: unit for unit in by_recording(suite.records)}
            fitting.take([units[names.iloc[row]] for row in found.rows], found.scales)
            return found.shortfalls
        pairs = self.keys.select and self.keys.select.pairs
        whole = suite.by_recording or bool(aim.anchor and aim.anchor[0].needs_pair)
        if pairs and not whole:
            raise KeyFault("select.pairs", 'needs records.scale_by = "recording"')
        rotated = pairs == "rotd50" if pairs else bool(aim.anchor)
        return fitting.select(partial(self._select, aim), whole, rotated)

    def _with_others(self, suite: Suite, spare: list[Record], ways: Collection[str]) -> Suite:
        used = {record.recording for record in suite.records}
        with at_key("process"):
            others = [self.keys.process.processed(x) for x in spare if x.recording in used]
        channels = [*suite.records, *suite.companions, *others]
        records = [with_other_channels(record, channels) for record in suite.records]
        unused: dict[str, Any] = {way: None for way in ("across", "up") if way not in ways}
        records = [replace(record, **unused) for record in records] if unused else records
        remarks = [x for x in suite.remarks if "up" in unused or not x.startswith(_LEFT_OUT)]
        for way, word in (("across", "second horizontal"), ("up", "vertical")):
            if way in ways and (lacking := listed(x.name for x in records if not getattr(x, way))):
                text = f"These shake a 3-D model, but have no {word} channel: {lacking}."
                remarks.append(Caution(text, SMALL if way == "up" else UNKNOWN))
        return replace(suite, records=records, remarks=remarks)

    def _read(self) -> list[Record]:
        folder, given = self.aims.folder, self.keys.given
        if self.flatfile and self.aims.selected_periods:
            return self.downloads.read(self.ordered, self.aims.selected_periods, Given(**given))
        files = find_files(self.keys.files, folder)
        if self.keys.table:
            path = beside(folder, self.keys.table)
            levels = self.keys.hazard_levels
            return read_suite_table(
                path, files, hazard_levels=levels, exclude=self.keys.exclude, **given
            )
        if files:
            return read_records(files, **given)
        return load_suite(self.keys.suite) if self.keys.suite else []

    def _wanted(self, found: list[Record], made: list[Record]) -> tuple[list[Record], list[str]]:
        """The records less those excluded and the spare verticals, and remarks on that."""
        records = [x for x in found if not self.keys.include or is_named(x.name, self.keys.include)]
        records = [
            record for record in records + made if not is_named(record.name, self.keys.exclude)
        ]
        found = found + made
        for key, patterns in (
            ("include", self.keys.include),
            ("exclude", () if self.keys.table or self.flatfile else self.keys.exclude),
        ):
            for index, pattern in enumerate(patterns):
                if not any(is_named(record.name, [pattern]) for record in found):
                    mend = suggest(pattern, (record.name for record in found))
                    raise KeyFault(f"{key}[{index}]", f"matches no record's name; {mend}")
        if not records:
            raise KeyFault("exclude", "leaves no record; narrow it")
        if self.keys.keep_vertical:
            return records, []
        kept = {record for group in by_recording(records) for record in horizontals(group)}
        spare = listed(record.name for record in records if record not in kept)
        remark = f"{_LEFT_OUT}: {spare}."
        return [record for record in records if record in kept], [remark] if spare else []

    def _check_scales(self, suite: Suite) -> None:
        if over := [record.name for record in suite.records if not suite.allows(record.scale)]:
            raise KeyFault("max_scale", f"is under the table's scale for {listed(over)}; mend one")
        for group in by_recording(suite.records) if suite.by_recording else ():
            if len({record.scale for record in group}) > 1:
                names = listed(record.name for record in group)
                raise KeyFault("scale_by", f"needs one scale in the table for {names}")
