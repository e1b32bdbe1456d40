"""A table that lists a suite, a row a file or a pair of files. PEER's search results are one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from quakespan.errors import InputError, suggest
from quakespan.headings.heading import read_heading
from quakespan.records.formats.source import Given
from quakespan.records.record import Record
from quakespan.records.recordings import site_of
from quakespan.tabular import Row, Sheet
from quakespan.textfile import named

MOST_TABLE_MEGABYTES = 10
_FILE = r"(record|acc)?(file(name)?|path)[12]?|h[12](file)?|horizontal[12](acc)?(file(name)?)?"
# Headings, without their units, spaces and case. Of two that fit, the earlier here is taken.
_HEADINGS = {
    "channel": ("channel", "component"),
    "recording": ("recording", "pair", "pairing", "componentpairing", "group"),
    "level": ("level", "hazardlevel", "hazard", "stripe"),
    "site": ("site", "rockorsoil", "rocksoil", "sitetype", "siteclass"),
    "vs30": ("vs30",),
    "earthquake": ("earthquake", "earthquakename", "event", "eventid", "eqid"),
    "pulse": ("pulse", "tppulseperiod", "tp", "pulseperiod"),
    "magnitude": ("magnitude", "mw", "mag", "m"),
    "distance": ("distance", "rrup", "rjb", "dist", "r"),
    "scale": ("scale", "scalefactor", "sf", "factor"),
    "azimuth": ("azimuth",),
    "units": ("units", "unit"),
    "dt": ("dt", "timestep"),
}
_RANGES = {
    "level": (1e-9, 1e4),
    "vs30": (10, 5000),
    "magnitude": (1, 10),
    "distance": (0, 20_000),
    "scale": (1e-6, 1e4),
    "azimuth": (-360, 360),
    "dt": (1e-5, 0.1),
}
_TRUTHS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False, "": False}
# What a column of numbers is, and its usual unit as a number of the internal one.
_KINDS = {"vs30": ("velocity", 1), "distance": ("length", 1000), "dt": ("time", 1)}
_KINDS |= {"azimuth": ("angle", 1), "scale": ("ratio", 1), "magnitude": ("ratio", 1)}


@dataclass(frozen=True)
class Entry:
    """What a row says of one file."""

    place: str
    file: str
    channel: str
    given: Given
    fields: dict[str, Any]
    unread: tuple[str, ...]

    def describe(self, channels: Sequence[Record]) -> list[Record]:
        """The file's channels that the row means, with what it says of them."""
        if self.channel and len(channels) > 1:
            names = {record.component.lower(): record for record in channels}
            numbered = {str(number): record for number, record in enumerate(channels, 1)}
            if (chosen := (numbered | names).get(self.channel.lower())) is None:
                mend = suggest(self.channel, (record.component for record in channels))
                raise InputError(f'{self.place}: there is no channel "{self.channel}"; {mend}')
            channels = [chosen]
        if "azimuth" in self.fields and len(channels) > 1:
            raise InputError(f"{self.place}: one azimuth for several channels; name the channel")
        note = f"The suite table's columns {', '.join(self.unread)} are not read"
        notes = (note,) if self.unread else ()
        return [replace(x, notes=x.notes + notes, **self.fields) for x in channels]


def _key(heading: str) -> str:
    """Without its unit, and without what else is in brackets, which `_factor` looks at."""
    return re.sub(r"[(\[].*|[\W_]", "", read_heading(heading).name.lower())


def heading_row(sheet: Sheet) -> int | None:
    """Where the table begins; None if the sheet is no suite table."""
    rows = enumerate(sheet.rows[:200])
    return next(
        (n for n, row in rows if any(re.fullmatch(_FILE, _key(x)) for x in row.cells)), None
    )


def read_entries(sheet: Sheet, given: Given, levels: Mapping[str, float]) -> list[Entry]:
    """`levels` gives the intensity of each hazard level that the table calls by a name."""
    if (top := heading_row(sheet)) is None:
        raise InputError(f'{sheet.name}: has no column headed "file"; add a row of headings')
    headings = sheet.rows[top].cells
    keys = [_key(cell) for cell in headings]
    files = [n for n, key in enumerate(keys) if re.fullmatch(_FILE, key)]
    columns = {}
    for name, spellings in _HEADINGS.items():
        if found := next((key for key in spellings if key in keys), None):
            if keys.count(found) > 1:
                raise InputError(f'{sheet.name}: has two columns headed "{found}"; keep one')
            columns[name] = keys.index(found)
    from_peer = "recordsequencenumber" in keys
    read = {*files, *columns.values()}
    unread = () if from_peer else tuple(x for n, x in enumerate(headings) if x and n not in read)
    entries = []
    for row in sheet.rows[top + 1 :]:
        if from_peer and not row.cells[0].isdigit():
            break  # notes and spectra follow
        if row.cells[0].startswith("#"):
            continue
        place = f"{sheet.name}: line {row.line}"
        if len(row.cells) > len(headings):
            raise InputError(f"{place}: has more cells than headings; check its commas")
        names = [name for n in files if (name := sheet.text(row, n)).strip("-")]
        if not names:
            raise InputError(f"{place}: names no file; fill it in, or remove the row")
        said = _values(sheet, row, columns, headings, levels)
        try:
            own = replace(given, **{key: said.pop(key) for key in ("units", "dt") if key in said})
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if len(names) > 1 and not from_peer:
            said.setdefault("recording", Path(names[0].replace("\\", "/")).stem)
        channel = said.pop("channel", "")
        for turn, name in enumerate(names):  # a pair's second is a quarter turn clockwise
            turned = {"azimuth": (said["azimuth"] + 90 * turn) % 360} if "azimuth" in said else {}
            entries.append(Entry(place, name, channel, own, said | turned, unread))
    if not entries:
        raise InputError(f"{sheet.name}: lists no file under its headings")
    return entries


def _values(
    sheet: Sheet,
    row: Row,
    columns: dict[str, int],
    headings: list[str],
    levels: Mapping[str, float],
) -> dict[str, Any]:
    said: dict[str, Any] = {}
    for name, column in columns.items():
        cell = sheet.text(row, column)
        place = f'{sheet.name}: line {row.line}: {name} "{cell[:30]}"'
        if name == "pulse":  # yes or no; or its period, which PEER leaves out where there is none
            word = cell.lower().strip("-")
            if not (word in _TRUTHS or sheet.is_number(cell)):
                raise InputError(f"{place} is not understood; write yes, no, or the pulse's period")
            said[name] = _TRUTHS[word] if word in _TRUTHS else sheet.number(row, column) > 0
        elif not cell.strip("-"):
            continue
        elif name == "level" and (levels or not sheet.is_number(cell)):
            known = {"".join(key.lower().split()): value for key, value in levels.items()}
            if (level := known.get("".join(cell.lower().split()))) is None:
                raise InputError(f"{place} has no intensity; give it one in records.hazard_levels")
            said[name] = level
        elif name in _RANGES:
            with named(sheet.name):
                said[name] = sheet.number(row, column) * _factor(name, headings[column])
            low, high = _RANGES[name]
            if not low <= said[name] <= high:
                raise InputError(f"{place} is not within {low:g} to {high:g}; mend it")
        else:
            said[name] = cell.lower() if name == "site" else cell
    if vs30 := said.get("vs30"):
        said.setdefault("site", site_of(vs30))
    return said


def _factor(name: str, text: str) -> float:
    """To the column's usual unit. A level may be of any measure."""
    heading = read_heading(text)
    kind, usual = _KINDS.get(name) or (heading.unit.kind if heading.unit else "", 1)
    factor = heading.factor(kind, usual) / usual
    if (odd := re.search(r"[(\[](.*?)[)\]]", heading.name)) and odd[1].lower() != "mw":
        heading.refuse(f'has "{odd[1]}", which is no known unit; mend it')
    return factor
