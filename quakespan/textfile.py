"""Users' text files, in whichever encoding they were saved."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from quakespan.errors import InputError, suggest

UNREADABLE = "\ufffd"
SAVE_AS_UTF_8 = "has letters in an unknown encoding; save the file as UTF-8"
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_ODD = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\u2212": "-"}
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def user_path(path: str | Path) -> Path:
    """With the user's home for a leading `~`."""
    # Path.expanduser would raise for a file whose name only begins with a tilde.
    return Path(os.path.expanduser(path))  # noqa: PTH111


def beside(folder: Path, name: str) -> Path:
    """A path as a file in `folder` writes it, on any system."""
    return folder / user_path(name.replace("\\", "/"))


@contextmanager
def named(file: str | PurePath) -> Iterator[None]:
    """Puts the file's name before the errors that lack it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{file}: {str(error).removeprefix(f'{file}: ')}",)
        raise


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    """The file's contents, refused before reading if it is past the limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder; name a file in it")
        if path.stat().st_size > most_megabytes * 1_000_000:
            raise InputError(f"{path}: is larger than the limit of {most_megabytes} MB")
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; {missing_file_mend(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: is no path; in a TOML file, write one with /") from None


def missing_file_mend(path: Path) -> str:
    """What to do about a path that names nothing."""
    if not path.parent.is_dir():
        return f"the folder {path.parent} does not exist"
    names = sorted(entry.name for entry in path.parent.iterdir())
    return suggest(path.name, names) if names else f"the folder {path.parent} is empty"


def decode(data: bytes, name: str) -> str:
    """Text with plain line ends and spaces.

    A file does not say which code page it is in, so each byte that is not Unicode becomes
    UNREADABLE. That is harmless in a comment or a header; refuse it in text that is kept.
    """
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an old or locked Office file; save it as xlsx or CSV")
    encoding = next((code for mark, code in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1 and data[:64].count(0) > len(data[:64]) / 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding, errors="replace").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name}: is not a text file; save it as plain text")
    text = plain_characters(text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def storable(text: str) -> str:
    """Without what HDF5 and UTF-8 cannot hold, such as a file's name in an old code page."""
    return _UNSTORABLE.sub(UNREADABLE, text)


def plain_characters(text: str) -> str:
    """Without the spaces and minus signs that come with text pasted from a page."""
    for odd, plain in _ODD.items():
        text = text.replace(odd, plain)
    return text


def read_text(path: Path, most_megabytes: int) -> str:
    return decode(read_bytes(path, most_megabytes), str(path))
