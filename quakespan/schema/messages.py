"""Checks data against its tables, with errors that name the file, the key and the mend."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from quakespan.errors import InputError, suggest
from quakespan.schema.dotted_keys import Location
from quakespan.schema.tables import DEFAULT_KIND, KeyFault, Table

_MOST_FAULTS = 8
T = TypeVar("T", bound=Table)


@contextmanager
def blaming(source: object, data: Mapping[str, Any]) -> Iterator[None]:
    """Turns a fault in a key of `data` into an InputError that names the file, key and value."""
    try:
        yield
    except KeyFault as fault:
        text = f"{describe_key(fault.location, data)}: {fault}"
        raise InputError(f"{source}: {with_pier_numbers(text)}") from None


def validate(schema: type[T], data: Mapping[str, Any], source: object) -> T:
    """`data` as a `schema`, or an InputError with a line for each fault in `source`."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        details = error.errors()
        # A list whose entries are at fault is also reported as too short.
        details = [each for each in details if each["type"] != "too_short"] or details
        faults = dict.fromkeys(
            f"{source}: {with_pier_numbers(_describe(each, data))}" for each in details
        )
        raise InputError("\n".join(list(faults)[:_MOST_FAULTS])) from None


def with_pier_numbers(text: str) -> str:
    """A list's entries count from 0, but a bridge's piers from 1."""
    places = dict.fromkeys(map(int, re.findall(r"\bbents\[(\d{1,4})\]", text)))
    told = [f"bents[{place}] is pier {place + 1}" for place in places]
    if not told or told[0] in text:
        return text
    return f"{text} ({', '.join(told[:3])}{', and so on' * (len(told) > 3)})"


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
