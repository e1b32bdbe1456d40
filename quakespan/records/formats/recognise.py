"""From a file's contents to its reader."""

from collections.abc import Callable
from pathlib import PurePath

from quakespan.errors import InputError
from quakespan.records.formats import (
    bhrc,
    cosmos,
    csmip,
    cwb,
    esm,
    geonet,
    knet,
    peer,
    plain,
    smc,
    unam,
    usc,
    volume1,
    waveforms,
)
from quakespan.records.formats.source import Given, Source
from quakespan.records.formats.stations import StationFiles
from quakespan.records.formats.unread import refuse_if_known
from quakespan.records.record import MOST_SAMPLES, Record
from quakespan.tabular import ZIP_MARK, parse_sheet, unpack_sheet
from quakespan.textfile import decode

MOST_MEGABYTES = 50
_MOST_WORKBOOK_MEGABYTES = 5  # the table reader allows twenty times this, unpacked
_MOST_LINES = MOST_SAMPLES + 1000
_MOST_PLAIN_VALUES = 2 * _MOST_LINES
_SPECTRA = r"^\s*response and fourier amplitude spectra|^\s*Per\(s\)\s*PSA"
# Each format's sign, and how many lines down it may stand.
_FORMATS: tuple[tuple[str, int, Callable[[Source], list[Record]]], ...] = (
    (cosmos.SIGN, 4, cosmos.read),
    (csmip.SIGN, 4, csmip.read),
    (smc.SIGN, 3, smc.read),
    (bhrc.SIGN, 4, bhrc.read),
    (geonet.SIGN, 20, geonet.read),
    (knet.SIGN, 20, knet.read),
    (cwb.SIGN, 40, cwb.read),
    (esm.SIGN, 70, esm.read),
    (esm.ITACA_SIGN, 20, esm.read_itaca),
    (esm.AFAD_SIGN, 30, esm.read_afad),
    (peer.SIGN, 40, peer.read),
    (geonet.RAW_SIGN, 20, geonet.read),
    (volume1.SIGN, 1, volume1.read),
    (usc.SIGN, 2, usc.read),
    (unam.SIGN, 20, unam.read),
)


def read_contents(
    data: bytes, path: PurePath, given: Given, stations: StationFiles | None = None
) -> list[Record]:
    """The channels of acceleration in one file, in its order."""
    if data.startswith(ZIP_MARK):
        return plain.read(unpack_sheet(data, str(path), _MOST_WORKBOOK_MEGABYTES), path, given)
    if waveforms.format_of(data):
        return waveforms.read(data, Source.of("", path, given), stations or {})
    try:
        text = decode(data, str(path))
    except InputError:
        refuse_if_known(data, path, text=False)
        raise InputError(
            f"{path}: is not a text file, nor in a binary format that is known; save time and "
            "acceleration as plain text, or convert it to miniSEED or SAC"
        ) from None
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"{path}: is longer than the limit of {MOST_SAMPLES:,} lines")
    source = Source.of(text, path, given)
    if source.find(_SPECTRA, 2):
        source.refuse_quantity("spectra")
    for sign, within, read in _FORMATS:
        if any(source.matches(sign, within)):
            return read(source)
    refuse_if_known(data, path, text=True)
    spaced = text.replace(";", " ").replace("," if "." in text else "|", " ")
    if len(spaced.split(maxsplit=_MOST_PLAIN_VALUES)) > _MOST_PLAIN_VALUES:
        source.refuse(f"has more than the limit of {_MOST_PLAIN_VALUES:,} values")
    return plain.read(parse_sheet(text, str(path)), path, given)
