"""Records from files, folders, archives and suite tables."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from quakespan.errors import InputError, suggest
from quakespan.records.cautions import listed
from quakespan.records.formats.recognise import MOST_MEGABYTES
from quakespan.records.formats.source import Given, NotARecord, Uncorrected
from quakespan.records.formats.timing import begun_together
from quakespan.records.p695 import SUITES, load_suite
from quakespan.records.reading.files import (
    File,
    find_files,
    open_files,
    told_apart,
    unpaired_if_alike,
)
from quakespan.records.reading.suite_table import (
    MOST_TABLE_MEGABYTES,
    Entry,
    heading_row,
    read_entries,
)
from quakespan.records.reading.versions import Corrected
from quakespan.records.record import Record
from quakespan.tabular import read_sheet, unpack_sheet
from quakespan.textfile import read_bytes, user_path

_PEER_TABLE = "_searchresults"
_LARGEST_SNIFFED_TABLE = 2_000_000  # bytes


def read_records(
    paths: Iterable[str | Path] | str | Path,
    *,
    units: str | None = None,
    dt: float | None = None,
    layout: str | None = None,
    uncorrected: bool = False,
) -> list[Record]:
    """Every channel in some files, folders and zip archives, whatever their formats.

    `units`, `dt` and `layout` ("columns" or "rows") serve the files that do not state them.
    `uncorrected` admits the files that need processing, which is then the caller's to do.
    """
    places = [user_path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    given = Given(units, dt, layout, uncorrected)
    read: list[tuple[File, Record]] = []
    unprocessed: list[File] = []
    for path in places:
        files = open_files(path)
        if (alone := len(files) == 1 and files[0].named) and is_suite_table(files[0]):
            raise InputError(f"{path}: is a suite table, not a record; give it as records.table")
        read += _read_place(
            path, files, replace(given, sole=alone and len(places) == 1), unprocessed
        )
    corrected = Corrected((file.path, record) for file, record in read)
    found = [(x.path, y) for x, record in read for y in corrected.kept(x.path, record, x.named)]
    records = unpaired_if_alike(begun_together(told_apart(found)))
    if lone := listed(x.path.name for x in unprocessed if not _is_replaced(x, given, corrected)):
        note = f"Uncorrected files ({lone}) are passed over, as no processing is asked for, beside"
        return [replace(record, notes=(*record.notes, f"{note} these")) for record in records]
    return records


def _read_place(
    path: Path, files: list[File], given: Given, unprocessed: list[File]
) -> list[tuple[File, Record]]:
    """Of one file, folder or archive. Those passed over as uncorrected join `unprocessed`."""
    tables = [file for file in files if not file.named and is_suite_table(file)]
    # PEER's own table comes with its records, and says what they are.
    entries = {
        entry.file.lower(): entry
        for table in tables
        if table.path.name.lower().startswith(_PEER_TABLE)
        for entry in read_entries(
            unpack_sheet(table.contents(), str(table.path), MOST_TABLE_MEGABYTES), given, {}
        )
    }
    found: list[tuple[File, Record]] = []
    why = InputError(f"{path}: holds no record of acceleration")
    for file in files:
        try:
            channels = [] if file in tables else file.read(given)
        except NotARecord as error:
            if file.named:
                raise
            if isinstance(error, Uncorrected):
                why = error
                unprocessed.append(file)
            continue
        if entry := entries.get(file.path.name.lower()):
            channels = entry.describe(channels)
        found += [(file, record) for record in channels]
    if not found:
        raise why
    return found


def _is_replaced(file: File, given: Given, corrected: Corrected) -> bool:
    with suppress(InputError):
        channels = file.read(replace(given, uncorrected=True))
        return all(corrected.replaces(file.path, record) for record in channels)
    return False


def read_named(names: Iterable[str], **given: Any) -> list[Record]:
    """The records of whatever a command line may name: files, patterns, tables and known suites."""
    found: list[Record] = []
    waiting: list[Path] = []  # files are read together, so that those of one name are told apart
    for name in names:
        for path in [None] if name in SUITES else find_files([name], Path()):
            if path and not (path.is_file() and is_suite_table(_as_file(path))):
                waiting.append(path)
                continue
            found += read_records(waiting, **given)
            found += read_suite_table(path, **given) if path else load_suite(name)
            waiting = []
    return found + read_records(waiting, **given)


def _as_file(path: Path) -> File:
    return File(path, partial(read_bytes, path, MOST_MEGABYTES))


def is_suite_table(file: File) -> bool:
    if file.path.suffix.lower() not in (".csv", ".xlsx", ".tsv"):
        return False
    if len(data := file.contents()) > _LARGEST_SNIFFED_TABLE:
        return False
    return heading_row(unpack_sheet(data, str(file.path), MOST_TABLE_MEGABYTES)) is not None


def is_named(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name.lower(), pattern.lower()) for pattern in patterns)


def read_suite_table(
    path: str | Path,
    search: Iterable[str | Path] = (),
    *,
    units: str | None = None,
    dt: float | None = None,
    layout: str | None = None,
    uncorrected: bool = False,
    hazard_levels: Mapping[str, float] | None = None,
    exclude: Sequence[str] = (),
) -> list[Record]:
    """The records that a table lists, found beside it or in the folders and zips of `search`."""
    path = user_path(path)
    sheet = read_sheet(path, MOST_TABLE_MEGABYTES)
    entries = read_entries(sheet, Given(units, dt, layout, uncorrected), hazard_levels or {})
    pool = [file for place in search for file in open_files(user_path(place))]
    found: list[tuple[Path, Record]] = []
    paired = set()
    for entry in entries:
        if not is_named(Path(entry.file).stem, exclude):
            file = _listed(entry, path.parent, pool)
            try:
                channels = file.channels(replace(entry.given, sole=entry.given.units != units))
            except InputError as error:
                raise InputError(f"{entry.place}: {error}") from None
            for record in entry.describe(channels):
                if "recording" in entry.fields:
                    paired.add(len(found))
                found.append((file.path, record))
    records = begun_together(_named_for_levels(found))
    loose = unpaired_if_alike(records)
    return [records[n] if n in paired else loose[n] for n in range(len(records))]


def _named_for_levels(found: list[tuple[Path, Record]]) -> list[Record]:
    """A file that is listed at several levels keeps its one name."""
    first = {(path, record.name): record for path, record in reversed(found)}
    unique = [(path, record) for (path, _), record in first.items()]
    names = {key: x.name for key, x in zip(first, told_apart(unique), strict=True)}
    return [
        record if (name := names[path, record.name]) == record.name else _renamed(record, name)
        for path, record in found
    ]


def _renamed(record: Record, name: str) -> Record:
    alone = record.recording == record.name
    return replace(record, name=name, recording=name if alone else record.recording)


def _listed(entry: Entry, folder: Path, pool: list[File]) -> File:
    name = user_path(entry.file.replace("\\", "/"))
    beside = folder / name
    if not pool and beside.parent.is_dir() and not beside.is_file():
        pool = [
            _as_file(each)
            for each in beside.parent.iterdir()
            if each.name.lower() == name.name.lower() and each.is_file()
        ]
    ending = [part.lower() for part in name.parts]
    matches = [x for x in pool if [part.lower() for part in x.path.parts[-len(ending) :]] == ending]
    if not matches and beside.is_file():
        matches = [_as_file(beside)]
    if len(matches) > 1:
        raise InputError(f'{entry.place}: "{entry.file}" fits several files; give its folder too')
    if not matches:
        near = [x.path.name for x in pool] or [x.name for x in beside.parent.glob("*")]
        mend = suggest(name.name, near) if near else "put it beside the table"
        raise InputError(
            f'{entry.place}: "{entry.file}" is not found; {mend} (records.files says where else '
            "to look, and records.exclude leaves it out)"
        )
    return replace(matches[0], named=True)
