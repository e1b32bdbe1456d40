"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 24


class QuakespanError(Exception):
    """The work could not be done; the message says why."""


class InputError(QuakespanError, ValueError):
    """A file, key or argument is wrong; the message names it and the mend."""


class AnalysisError(QuakespanError):
    """OpenSees could not solve the model."""


class FitError(QuakespanError):
    """The data do not determine the curve that was asked for."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The mend for a name that is not among `known`: the nearest one, or else the choices."""
    by_lower = {name.lower(): name for name in known}
    if not by_lower:
        return "none is defined"
    if nearest := get_close_matches(word.lower(), by_lower, n=1):
        return f'did you mean "{by_lower[nearest[0]]}"?'
    names = list(by_lower.values())
    return (
        "choose from " + ", ".join(names[:_MOST_LISTED]) + (", ..." * (len(names) > _MOST_LISTED))
    )
