"""Finding record files, in folders and zip archives too."""

import glob
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from quakespan.errors import InputError
from quakespan.records.formats.recognise import MOST_MEGABYTES, read_contents
from quakespan.records.formats.source import Given, NotARecord, Source
from quakespan.records.formats.stations import StationFiles
from quakespan.records.formats.waveforms import format_of
from quakespan.records.record import Record
from quakespan.tabular import ZIP_MARK
from quakespan.textfile import beside, missing_file_mend, read_bytes

MOST_ARCHIVE_MEGABYTES = 500
MOST_UNPACKED_MEGABYTES = 2000
MOST_FILES = 20_000
_DEEPEST_ARCHIVE = 3
_LOCKED = 0x1  # among the flags of a zip's member
# What agencies and operating systems put beside the records.
_CLUTTER = re.compile(
    r"^(\.|~\$|readme|licen[sc]e|thumbs\.db|desktop\.ini)"
    r"|\.(pdf|png|jpe?g|gif|ps|eps|html?|xml|json|kml|md|toml|py|docx?|h5|gz|vt2|dt2|v[03]c?)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class File:
    """A file on disk, or in an archive, whose path then goes on through the archive's."""

    path: Path
    contents: Callable[[], bytes]
    named: bool = True
    """Whether the user named it, and not just its folder or archive."""
    stations: StationFiles = field(default_factory=dict, compare=False)
    """The XML files of its folder or archive; those beside it on disk, if it was named."""

    def read(self, given: Given) -> list[Record]:
        if not self.named and self.path.suffix.lower() == ".v1c":  # it comes along with the V2c
            Source.of("", self.path, given).need_processing("COSMOS V1")
        data = self.contents()
        beside = not self.stations and format_of(data) and self.path.parent.is_dir()
        stations = _xml_among(self.path.parent.iterdir()) if beside else self.stations
        return read_contents(data, self.path, given, stations)

    def channels(self, given: Given) -> list[Record]:
        """Its records. Velocities, spectra and notes are passed over unless they were named."""
        try:
            return self.read(given)
        except NotARecord:
            if self.named:
                raise
            return []


def find_files(patterns: Iterable[str], folder: Path) -> list[Path]:
    """The files and folders that match, relative to `folder`. Case is ignored on every system."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        path = beside(folder, pattern)
        matches = [path] if pattern and path.exists() else _matches(pattern, folder)
        if not matches:
            raise InputError(f'"{pattern}" matches no file; {missing_file_mend(path)}')
        found |= {match.resolve(): match for match in matches}
    return list(found.values())


def _matches(pattern: str, folder: Path) -> list[Path]:
    path = beside(Path(), pattern)
    name = path.name
    if "[" not in name:
        name = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in name)
    names = glob.glob(str(path.parent / name), root_dir=folder, recursive=True)  # noqa: PTH207
    return _in_order(folder / each for each in names if (folder / each).is_file())


def _in_order(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: path.parts)  # Windows would ignore the case


def open_files(path: Path) -> list[File]:
    """The file itself, or what is in the folder or archive, in the order of their names."""
    if not path.is_dir():
        return list(_on_disk(path, named=True))
    inside, stations = [], _xml_among(path.rglob("*.[xX][mM][lL]"))
    for each in path.rglob("*"):
        if each.is_file() and not _is_clutter(each.relative_to(path)):
            inside.append(each)
        if len(inside) > MOST_FILES:
            raise InputError(f"{path}: has more than the limit of {MOST_FILES:,} files")
    files = (file for each in _in_order(inside) for file in _on_disk(each, named=False))
    return [file if file.stations else replace(file, stations=stations) for file in files]


def _xml_among(paths: Iterable[Path]) -> StationFiles:
    found = _in_order(x for x in paths if _is_xml(x) and x.is_file())
    return {path: partial(read_bytes, path, MOST_MEGABYTES) for path in found}


def _is_xml(path: Path) -> bool:
    return path.suffix.lower() == ".xml" and not path.name.startswith(".")


def _is_clutter(path: Path) -> bool:
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return hidden or bool(_CLUTTER.search(path.name))


def _on_disk(path: Path, named: bool) -> Iterator[File]:
    try:
        with path.open("rb") as stream:
            packed = stream.read(len(ZIP_MARK)) == ZIP_MARK
    except OSError:
        packed = False  # reading it will say why
    if packed:
        data = read_bytes(path, MOST_ARCHIVE_MEGABYTES)
        yield from _unpacked(File(path, lambda: data, named), [MOST_UNPACKED_MEGABYTES * 1e6], 1)
    else:
        yield File(path, partial(read_bytes, path, MOST_MEGABYTES), named)


def _unpacked(file: File, room: list[float], depth: int) -> Iterator[File]:
    """Nothing is written to disk. `room` holds the bytes that may still be unpacked."""
    data = file.contents()
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # of many classes, according to where the damage lies
        raise InputError(f"{file.path}: is a truncated or damaged zip; fetch it again") from None
    if "[Content_Types].xml" in archive.namelist():  # a workbook
        yield file
        return
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    places = {x: file.path / x.filename.lstrip("/") for x in members}
    stations: StationFiles = {
        path: partial(_member, archive, x, path) for x, path in places.items() if _is_xml(path)
    }
    members = [
        x for x in members if x.filename[-1:] not in ("", "/") and not _is_clutter(Path(x.filename))
    ]
    room[0] -= sum(member.file_size for member in members)
    if room[0] < 0 or len(members) > MOST_FILES or depth > _DEEPEST_ARCHIVE:
        raise InputError(
            f"{file.path}: unpacks past the limit of {MOST_UNPACKED_MEGABYTES} MB, "
            f"{MOST_FILES:,} files or {_DEEPEST_ARCHIVE} archives in one another"
        )
    for member in members:
        path = places[member]
        contents = partial(_member, archive, member, path)
        inner = File(path, contents, named=False, stations=stations or file.stations)
        yield from _unpacked(inner, room, depth + 1) if path.suffix.lower() == ".zip" else [inner]


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> bytes:
    if member.file_size > MOST_MEGABYTES * 1_000_000:
        raise InputError(f"{path}: is larger than the limit of {MOST_MEGABYTES} MB")
    if member.flag_bits & _LOCKED:
        raise InputError(f"{path}: is locked with a password; unpack it yourself")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except NotImplementedError:
        raise InputError(f"{path}: is packed by an unusual method; unpack it yourself") from None
    except Exception:  # each method of packing has errors of its own
        raise InputError(
            f"{path}: cannot be unpacked, as the zip is damaged; fetch it again"
        ) from None


def told_apart(found: list[tuple[Path, Record]]) -> list[Record]:
    """Records of one name get their folder's and their file's before it."""
    uses = Counter(record.name for _, record in found)
    records = []
    for path, record in found:
        if uses[record.name] > 1:
            name = f"{path.parent.name}/{path.name}"
            if record.name != path.name:
                name += record.name.removeprefix(path.stem)
            recording = {record.name: name, path.name: f"{path.parent.name}/{path.name}"}
            record = replace(
                record, name=name, recording=recording.get(record.recording, record.recording)
            )
        records.append(record)
    return records


def unpaired_if_alike(records: list[Record]) -> list[Record]:
    """Files made from one template share a header, but no instrument has a channel twice."""
    uses = Counter((record.recording, record.component) for record in records)
    alike = {name for (name, _), count in uses.items() if count > 1 and not name.startswith("RSN")}
    return [replace(x, recording=x.name) if x.recording in alike else x for x in records]
