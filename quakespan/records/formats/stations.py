"""What a StationXML file says of a channel: its sensitivity and its direction."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from pathlib import PurePath
from typing import NamedTuple
from xml.etree import ElementTree

from quakespan.errors import InputError

StationFiles = Mapping[PurePath, Callable[[], bytes]]
"""The XML files that lie with a record, and how to get each one's contents."""


class Sensor(NamedTuple):
    file: PurePath
    counts: float
    """For one `unit` of ground motion; NaN if not stated."""
    unit: str
    azimuth: float
    dip: float


def find_sensor(files: StationFiles, channel: str, time: float) -> Sensor | None:
    """Of a channel such as "CI.CLC..HNE", at a time in seconds since 1970."""
    station = [*channel.split("."), ""][1]
    likely = [path for path in files if station.lower() in path.name.lower()]
    for paths in (likely, [path for path in files if path not in likely]):
        found = [x for path in paths for x in _sensors(files[path](), path, channel, time)]
        stated = [x for x in found if math.isfinite(x.counts)]
        for other in stated[1:]:
            first = stated[0]
            if other.unit != first.unit or not math.isclose(
                other.counts, first.counts, rel_tol=0.01
            ):
                raise InputError(
                    f"{first.file}: gives {channel} a sensitivity of {first.counts:g}, and "
                    f"{other.file.name} one of {other.counts:g} for the same time; keep one"
                )
        if found:
            return (stated or found)[0]
    return None


def _sensors(data: bytes, path: PurePath, channel: str, time: float) -> Iterator[Sensor]:
    if b"FDSNStationXML" not in data[:4096]:
        return
    try:
        if b"<!ENTITY" in data:  # which StationXML has no use for, and may expand without end
            raise ValueError
        root = ElementTree.fromstring(data)
        for network in root.iterfind("{*}Network"):
            for station in network.iterfind("{*}Station"):
                for each in station.iterfind("{*}Channel"):
                    place = (each.get("locationCode") or "").strip(" -")
                    codes = (network.get("code"), station.get("code"), place, each.get("code"))
                    if ".".join(map(str, codes)) == channel and _is_working(each, time):
                        yield _sensor(each, path)
    except (ElementTree.ParseError, ValueError, LookupError, OverflowError):
        raise InputError(f"{path}: is a truncated or damaged StationXML; fetch it again") from None


def _is_working(channel: ElementTree.Element, time: float) -> bool:
    def seconds(key: str, otherwise: float) -> float:
        if not (text := channel.get(key)):
            return otherwise
        date = datetime.fromisoformat(text)
        return (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()

    return seconds("startDate", -math.inf) <= time < seconds("endDate", math.inf)


def _sensor(channel: ElementTree.Element, path: PurePath) -> Sensor:
    def text(place: str) -> str:
        return (channel.findtext(re.sub(r"(\w+)", r"{*}\1", place)) or "").strip()

    whole = "Response/InstrumentSensitivity"
    to_counts = "count" in text(f"{whole}/OutputUnits/Name").lower()
    return Sensor(
        path,
        (float(text(f"{whole}/Value") or 0) if to_counts else 0) or math.nan,
        text(f"{whole}/InputUnits/Name").lower(),
        float(text("Azimuth") or "nan"),
        float(text("Dip") or "nan"),
    )
