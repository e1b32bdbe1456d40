"""Reads TOML, and says how to mend what is not."""

import re
import tomllib
from pathlib import Path
from typing import Any

from quakespan.errors import InputError
from quakespan.textfile import SAVE_AS_UTF_8, UNREADABLE, read_text

MOST_TOML_MEGABYTES = 2


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MOST_TOML_MEGABYTES)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be read") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid TOML: {error}{_toml_mend(text, error)}") from None
    if UNREADABLE in str(data):
        lines = enumerate(text.split("\n"), 1)
        number = next((n for n, line in lines if UNREADABLE in line.partition("#")[0]), 1)
        raise InputError(f"{path}: line {number}: {SAVE_AS_UTF_8}")
    return data


def _toml_mend(text: str, error: ValueError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    if not place:
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()
    mends = {
        UNREADABLE: SAVE_AS_UTF_8,
        r"\\": "write paths with / or in single quotes",
        "[\u201c\u201d\u2018\u2019]": 'use straight quotes (")',
        r"=\s*-?\d+,\d": "use a decimal point",
        r"=\s*-?[\d.]+\s+[A-Za-z%]": 'put a number with a unit in quotes: "12 m"',
        r"=\s*(True|False|TRUE|FALSE)": "write true and false in lower case",
    }
    mend = next((mend for sign, mend in mends.items() if re.search(sign, line)), "")
    return f"\n  {line[:200]}" + (f"\n  {mend}" if mend else "")
