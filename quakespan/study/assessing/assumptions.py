"""The inputs that nobody measured: those that a comment calls assumed, and the defaults."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from quakespan.report.content import Assumption
from quakespan.schema import MOST_TOML_MEGABYTES, Table
from quakespan.textfile import read_text

_LINE = re.compile(r"""((?:"(?:[^"\\]|\\.)*+"|'[^']*'|[^#"'])*+)#(.*)""")
_MARK = re.compile(r"\b(?:assumed|calibrated)\b", re.IGNORECASE)
_LONGEST = 120
_NOT_PHYSICAL = ("name", "fibers")


def marked(path: Path) -> Iterator[Assumption]:
    """A comment speaks of its own line; lines of comment alone, of the line that follows them."""
    above: list[str] = []
    for number, line in enumerate([*read_text(path, MOST_TOML_MEGABYTES).split("\n"), ""], 1):
        found = _LINE.match(line)
        keys, comment = (found[1].strip(), found[2].strip()) if found else (line.strip(), "")
        if found and not keys:
            above.append(comment)
            continue
        if _MARK.search(note := " ".join([*above, comment]).strip()):
            yield Assumption(f"{path.name}:{number - len(above)}", keys[:_LONGEST], note)
        above = []


def defaults(bridge: Table) -> dict[str, Any]:
    """The keys that the file leaves out and that have a value all the same, in internal units."""
    return dict(_defaults(bridge, ""))


def _defaults(value: object, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Table):
        for name, each in value:
            if name in value.model_fields_set:
                yield from _defaults(each, f"{key}.{name}".lstrip("."))
            elif isinstance(each, str | int | float) and name not in _NOT_PHYSICAL:
                yield f"{key}.{name}".lstrip("."), each
    elif isinstance(value, Mapping):
        for name, each in value.items():
            yield from _defaults(each, f"{key}.{name}")
    elif isinstance(value, tuple):
        for each in value:
            yield from _defaults(each, f"{key}[*]")


def note(assumptions: list[Assumption], by_default: Mapping[str, Any]) -> Iterator[str]:
    count = len(assumptions)
    parts = [f"Values are marked as assumed or calibrated in {count} of the input's comments."]
    parts *= bool(count)
    parts += [f"Defaults stand for {len(by_default)} of the bridge's keys."] * bool(by_default)
    if parts:
        yield " ".join([*parts, "No interval covers these; the report lists them."])
