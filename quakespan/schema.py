"""From a TOML file to frozen, validated objects, with errors that name the key and the mend."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from quakespan.errors import InputError, suggest
from quakespan.textfile import SAVE_AS_UTF_8, UNREADABLE, read_text

MOST_TOML_MEGABYTES = 2
DEFAULT_KIND = "table"
"""Of the tables whose `kind` may be left out."""
EVERY = "*"
"""In a key, each entry of a list or a table."""
_MOST_FAULTS = 8

Switch = Annotated[bool, Field(strict=True)]
Whole = Annotated[int, Field(strict=True)]
Location = Sequence[str | int]


class KeyFault(ValueError):
    """Raised by a validator to blame a key below the table that it checks."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.location = parse_key(key)


@contextmanager
def under(key: str) -> Iterator[None]:
    """Puts `key` before the key of any fault."""
    try:
        yield
    except KeyFault as fault:
        fault.location[:0] = parse_key(key)
        raise


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Turns a complaint about input into a fault of `key`."""
    try:
        yield
    except InputError as error:
        raise KeyFault(key, str(error)) from None


@contextmanager
def blaming(source: object, data: Mapping[str, Any]) -> Iterator[None]:
    """Turns a fault in a key of `data` into an InputError that names the file, key and value."""
    try:
        yield
    except KeyFault as fault:
        raise InputError(f"{source}: {describe_key(fault.location, data)}: {fault}") from None


class Table(BaseModel):
    """A table of a TOML file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key in data:
                if key not in cls.model_fields:
                    fault = KeyFault("", f"unknown key; {suggest(key, cls.model_fields)}")
                    fault.location = [key]
                    raise fault
        return data


T = TypeVar("T", bound=Table)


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


def validate(schema: type[T], data: Mapping[str, Any], source: object) -> T:
    """`data` as a `schema`, or an InputError with a line for each fault in `source`."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        details = error.errors()
        # A list whose entries are at fault is also reported as too short.
        details = [each for each in details if each["type"] != "too_short"] or details
        faults = dict.fromkeys(f"{source}: {_describe(each, data)}" for each in details)
        raise InputError("\n".join(list(faults)[:_MOST_FAULTS])) from None


def _describe(error: ErrorDetails, data: Any) -> str:
    context = error.get("ctx", {})
    location = [*error["loc"], *getattr(context.get("error"), "location", [])]
    if error["type"].startswith("union_tag"):
        location.append(context["discriminator"].strip("'"))
    mend = _mend(error, _follow(location, data)[1])
    return f"{describe_key(location, data)}: {mend}" if location else mend


def describe_key(location: Location, data: Any) -> str:
    """A key, with its value if that is a single one."""
    key, value = _follow(location, data)
    if isinstance(value, dict | list | tuple | None):
        return key
    return f"{key} = {json.dumps(value, default=str, ensure_ascii=False)[:120]}"


def _follow(location: Location, value: Any) -> tuple[str, Any]:
    """The key as the user would write it, and its value. Pydantic's union tags are left out."""
    key = ""
    for step in location:
        if isinstance(step, int):
            key += f"[{step}]"
            value = value[step] if isinstance(value, list) and step < len(value) else None
        elif (
            isinstance(value, dict)
            and step not in value
            and step == value.get("kind", DEFAULT_KIND)
        ):
            continue
        elif isinstance(value, dict | None):
            key += f".{step}"
            value = (value or {}).get(step)
    return key.lstrip("."), value


def _mend(error: ErrorDetails, value: Any) -> str:
    context = error.get("ctx", {})
    match error["type"]:
        case "value_error":
            return str(context["error"])
        case "missing" | "union_tag_not_found":
            return "is missing; add it"
        case "greater_than" if context["gt"] == 0:
            return "must be positive"
        case "greater_than_equal" if context["ge"] == 0:
            return "must not be negative"
        case "literal_error" | "union_tag_invalid":
            choices = re.findall(r"'([^']*)'", context.get("expected") or context["expected_tags"])
            return f"is not known; {suggest(str(value), choices)}"
        case "too_short":
            return f"needs at least {context['min_length']} entries"
        case "too_long":
            return f"takes at most {context['max_length']} entries"
        case "tuple_type" | "list_type":
            return "must be a list, in [ ]"
        case "model_type" | "dict_type" | "model_attributes_type":
            return "must be a table of keys"
        case "bool_type":
            return "must be true or false, without quotes"
    return error["msg"].replace("Input should be", "must be")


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
