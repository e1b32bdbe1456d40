"""Output files, in which users' text stays text."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from quakespan.errors import QuakespanError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
    except OSError as error:
        raise QuakespanError(
            f"{path}: cannot be written: {error.strerror}; close it if another program has it "
            "open, or free the disk. The stored runs are safe"
        ) from None


def _as_text(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula; a leading apostrophe stops it."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].map(_as_text)
    with writing(path):
        safe.to_csv(path, index=False, float_format="%.8g", lineterminator="\n", encoding="utf-8")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(document: Any) -> str:
    """Strict JSON: what is infinite or not a number becomes null."""
    return json.dumps(_plain(document), indent=2, allow_nan=False)
