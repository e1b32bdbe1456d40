"""Recordings chosen from a flatfile: what to ask the agency for, and the files it sent."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np

from quakespan.errors import InputError
from quakespan.records.cautions import listed
from quakespan.records.formats.source import Given
from quakespan.records.preparation.flatfiles import Flatfile
from quakespan.records.preparation.pools import RecordPool
from quakespan.records.reading.files import File, open_files
from quakespan.records.record import Record
from quakespan.records.recordings import site_of

_A_SEARCH = 100  # recordings, on PEER's site
_ESM = "https://esm-db.eu/esmws/eventdata/1/query"
_ON_AVERAGE, _AT_MOST = 1.2, 1.6  # by which a download's spectrum may differ from the flatfile's
_MOST_NAMED = 20


def orders(flatfile: Flatfile, rows: Sequence[int]) -> list[str]:
    """For PEER, lists for the search form's field RSN(s); for ESM, addresses at its web service."""
    table = flatfile.table.iloc[list(rows)]
    if flatfile.agency == "PEER":
        numbers = [str(x) for x in sorted(int(name.removeprefix("RSN")) for name in table["name"])]
        return [",".join(numbers[n : n + _A_SEARCH]) for n in range(0, len(numbers), _A_SEARCH)]
    asked = (
        {"eventid": x.earthquake, "network": x.network, "station": x.station}
        | {"data-type": "ACC", "format": "ascii"}
        for x in table.itertuples()
    )
    return list(dict.fromkeys(f"{_ESM}?{urlencode(each)}" for each in asked))


class Downloads:
    """The files in some folders and zips. Only those that are asked for are read."""

    def __init__(self, flatfile: Flatfile, places: Sequence[Path]) -> None:
        self._flatfile = flatfile
        self._files: dict[str, list[File]] = {}
        for file in (each for place in places for each in open_files(place)):
            name = file.path.name.upper()
            number = re.match(r"RSN(\d+)\D", name)
            words = [f"RSN{int(number[1])}"] if number else [name, *name.split(".")]
            for word in dict.fromkeys(words):
                self._files.setdefault(word, []).append(file)

    def files(self, row: int) -> list[File]:
        """Those of a recording; none unless two or more are there."""
        about = self._flatfile.table.iloc[row]
        found = self._of_peer(about) if self._flatfile.agency == "PEER" else self._of_esm(about)
        found = list({file.path.name.upper(): file for file in found}.values())  # fetched twice
        return found if len(found) > 1 else []

    def _of_peer(self, about: Any) -> list[File]:
        """By their number, or by the names that the flatfile has, which other earthquakes reuse."""
        found = list(self._files.get(about["name"], ()))
        for stated in () if found else (about["first"], about["second"], about["vertical"]):
            *folders, name = re.split(r"[\\/]", stated.upper())
            alike = self._files.get(name, [])
            found += [x for x in alike if [x.path.parent.name.upper()] == folders[-1:]] or alike[:1]
        return found

    def _of_esm(self, about: Any) -> list[File]:
        """Such as IT.AQV..HNE.D.IT-2009-0009.ACC.MP.ASC; those processed by hand first."""
        found = []
        for file in self._files.get(about["earthquake"].upper(), ()):
            network, station, location, stream, *rest = [
                *file.path.name.upper().split("."),
                "",
                "",
                "",
            ]
            if (
                (network, station) == (about["network"].upper(), about["station"].upper())
                and location.strip("0") == about["location"].upper().strip("0")
                and stream.startswith(about["instrument"].upper())
                and "ACC" in rest
            ):
                found.append(file)
        return [file for file in found if ".MP." in file.path.name.upper()] or found

    def read(self, rows: Sequence[int], periods: tuple[float, float], given: Given) -> list[Record]:
        """Their channels, once each pair has shown the spectrum that it was chosen for."""
        table = self._flatfile.table
        if missing := [table["name"].iloc[row] for row in rows if not self.files(row)]:
            raise InputError(
                f"{len(missing)} of the {len(rows)} selected recordings are missing: "
                f"{listed(missing, _MOST_NAMED)}. `quakespan select` lists them for "
                f"{self._flatfile.agency}'s site; put their files where records.files says, or "
                "name them in records.exclude"
            )
        units, grid = [self._channels(row, given) for row in rows], np.geomspace(*periods, 12)
        errors = RecordPool(units, rotated=True).logs(grid) - self._flatfile.logs(grid)[list(rows)]
        for row, error in zip(rows, errors, strict=True):
            if abs(error.mean()) > np.log(_ON_AVERAGE) or np.abs(error).max() > np.log(_AT_MOST):
                worst = np.abs(error).argmax()
                raise InputError(
                    f"{self.files(row)[0].path}: is not the {table['name'].iloc[row]} of the "
                    f"flatfile: at {grid[worst]:.2g} s its spectrum is {np.exp(error[worst]):.2g} "
                    "times that. Fetch it again, unscaled, or name it in records.exclude"
                )
        return [record for unit in units for record in unit]

    def _channels(self, row: int, given: Given) -> list[Record]:
        about, files = self._flatfile.table.iloc[row], self.files(row)
        channels = [x for file in files for x in replace(file, named=False).channels(given)]
        if (count := sum(not each.vertical for each in channels)) != 2:
            raise InputError(
                f"{about['name']} has {count} horizontal channels beside {files[0].path}, and "
                "needs two; fetch it again, and keep one version"
            )
        facts = {x: float(about[x]) for x in ("magnitude", "distance", "vs30")}
        site = site_of(facts["vs30"]) if facts["vs30"] > 0 else ""
        pulse = None if np.isnan(about["pulse"]) else bool(about["pulse"])
        said: dict[str, Any] = facts | {"site": site, "pulse": pulse}
        said |= {"recording": about["name"], "earthquake": about["earthquake"]}
        numbered = about["name"].startswith("RSN")  # other earthquakes have files of the same name
        return [
            replace(
                x,
                name=f"{about['name']}_{x.name}"
                if numbered and x.name[:3].upper() != "RSN"
                else x.name,
                **said,
            )
            for x in channels
        ]
