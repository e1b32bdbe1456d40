"""Formats that are not read, so that each is refused by its name."""

import re
from pathlib import PurePath
from typing import NamedTuple

from quakespan.errors import InputError

_UNPACK = "unpack it, and give its files or a zip of them"
_AS_TEXT = "save time and acceleration as text or CSV"
_CONVERT = "convert it to miniSEED or text, as ObsPy can"
_FETCH = "fetch the record itself"
_LOOKED_AT = 4096  # bytes


class _Format(NamedTuple):
    name: str
    mend: str
    mark: bytes
    """How the file begins."""
    suffixes: tuple[str, ...] = ()
    """Of a file that is not text, where the format has no sure mark."""


_FORMATS = (
    _Format("a MATLAB file", _AS_TEXT, rb"MATLAB \d\.\d MAT-file", (".mat",)),
    _Format("an HDF5 file, such as ASDF", f"{_AS_TEXT}, or as miniSEED", rb"\x89HDF\r\n"),
    _Format("a NetCDF file", _AS_TEXT, rb"CDF[\x01\x02\x05]"),
    _Format("a NumPy array", _AS_TEXT, rb"\x93NUMPY"),
    _Format("a Parquet table", _AS_TEXT, rb"PAR1\x15"),
    _Format("a LabVIEW TDMS file", _AS_TEXT, rb"TDSm"),
    _Format("an old or locked Office file (xls)", "save it as xlsx or CSV", rb"\xd0\xcf\x11\xe0"),
    _Format("a gzip archive", _UNPACK, rb"\x1f\x8b"),
    _Format("a Unix compress archive", _UNPACK, rb"\x1f\x9d"),
    _Format("a bzip2 archive", _UNPACK, rb"BZh\d1AY"),
    _Format("an xz archive", _UNPACK, rb"\xfd7zXZ"),
    _Format("a Zstandard archive", _UNPACK, rb"\x28\xb5\x2f\xfd"),
    _Format("a tar archive", _UNPACK, rb".{257}ustar[\0 ]", (".tar",)),
    _Format("a RAR archive", _UNPACK, rb"Rar!\x1a"),
    _Format("a 7z archive", _UNPACK, rb"7z\xbc\xaf"),
    _Format("a Kinemetrics EVT file", _CONVERT, rb"K[\0\x01].{14}KMI", (".evt",)),
    _Format("a Güralp GCF file", _CONVERT, rb"(?!)", (".gcf",)),
    _Format("a SEG-Y file", _CONVERT, rb"\xc3[\x40\xf0]\xf1\x40", (".sgy", ".segy")),
    _Format("a SEG-2 file", _CONVERT, rb"\x55\x3a\x01\0|\x3a\x55\0\x01", (".sg2", ".seg2")),
    _Format("a full or dataless SEED volume", "fetch miniSEED and StationXML", rb"000001V 0"),
    _Format("a miniSEED 3 file", "fetch it as miniSEED 2", rb"MS\x03"),
    _Format("a GSE2 file", _CONVERT, rb"WID2 \d{4}/"),
    _Format("a PDF document", _FETCH, rb"%PDF-"),
    _Format("a picture", f"it is not a text file, so {_FETCH}", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    _Format("a Git LFS pointer", _FETCH, rb"version https://git-lfs"),
    _Format(
        "a web page (HTML)",
        f"a download may have failed or needed a login, so {_FETCH}",
        rb"(?i)(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body)",
    ),
    _Format(
        "a StationXML file",
        "give the miniSEED or SAC file beside it",
        rb"(?:\xef\xbb\xbf)?\s*(?=<).{0,500}<(?:\w+:)?FDSNStationXML",
    ),
    _Format("an XML file", _AS_TEXT, rb"(?:\xef\xbb\xbf)?\s*<\?xml"),
)


def refuse_if_known(data: bytes, path: PurePath, *, text: bool) -> None:
    top = data[:_LOOKED_AT]
    marked = [x for x in _FORMATS if re.match(x.mark, top, re.DOTALL)]
    named = [x for x in _FORMATS if not text and path.suffix.lower() in x.suffixes]
    for found in marked + named:
        raise InputError(f"{path}: is {found.name}, which is not read as a record; {found.mend}")
