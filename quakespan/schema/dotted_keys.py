"""Keys as users write them: `bents[2].column.height`."""

import re
import tomllib
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from quakespan.errors import InputError

EVERY = "*"
"""In a key, each entry of a list or a table."""
Location = Sequence[str | int]


def parse_key(key: str) -> list[str | int]:
    """`bents[2].column.height` as its steps. Entries of a list count from 0."""
    steps = re.findall(r"\[(\d+)\]|([^.\[\]]+)", key)
    return [int(index) if index else name.strip() for index, name in steps]


def assign(data: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in what `read_toml` returned."""
    steps = parse_key(key)
    if not steps:
        raise InputError(f'"{key}" is not a key; write one such as analysis.levels')
    _assign(data, steps, value, key)


def _assign(place: Any, steps: Location, value: Any, key: str) -> None:
    step, *rest = steps
    entries: list[Any] = [step]
    if step == EVERY and place and isinstance(place, list | dict):
        entries = list(place if isinstance(place, dict) else range(len(place)))
    elif isinstance(place, list):
        if not str(step).isdigit() or int(step) >= len(place):
            raise InputError(f"{key}: choose an entry from [0] to [{len(place) - 1}]")
        entries = [int(step)]
    elif isinstance(place, dict) and isinstance(step, str) and step != EVERY:
        place.setdefault(step, {})
    else:
        raise InputError(f"{key}: there is no table or list to hold {step}; check the key")
    for entry in entries:
        if rest:
            _assign(place[entry], rest, value, key)
        else:
            place[entry] = deepcopy(value)


def parse_setting(text: str) -> tuple[str, Any]:
    """`key=value` with a TOML value; what is not one is text, as shells strip the quotes."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: write key=value, such as analysis.levels=[0.5,1.0]")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        if value.strip().startswith(("[", "{")):
            raise InputError(
                f"--set {text}: is not a TOML value; close the brackets, put text in "
                "double quotes and the whole setting in single quotes"
            ) from None
        return key.strip(), value.strip()
