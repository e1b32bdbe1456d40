"""Intensity measures as files spell them: `SA1P0`, `Sa (T = 1,0 s)`, `1 s PSA`."""

import re
from typing import NamedTuple

from quakespan.headings.spelt_units import plain, read_unit

_PSEUDO = r"(?:pseudo[ _-]?)?spectral[ _]"
# Each kind's spellings, its number of periods, and what it is a quantity of.
_KINDS = {
    "PGA": (r"pga|peak[ _]ground[ _]acc\w*", 0, "acceleration"),
    "PGV": (r"pgv|peak[ _]ground[ _]vel\w*", 0, "velocity"),
    "PGD": (r"pgd|peak[ _]ground[ _]disp\w*", 0, "length"),
    "AvgSa": (rf"av(?:g|erage)[ _]?(?:sa|{_PSEUDO}acc[a-z]*)|sa[ _,]?avg", 2, "acceleration"),
    "SaC": (r"sac|cordova", 1, "acceleration"),
    "RotD50": (r"(?:p?sa[ _,-]?)?rotd[ _]?50", 1, "acceleration"),
    "Sa": (rf"p?sa|s_a|{_PSEUDO}acc[a-z]*", 1, "acceleration"),
    "Sv": (rf"p?sv|{_PSEUDO}vel[a-z]*", 1, "velocity"),
    "Sd": (rf"sd|{_PSEUDO}disp[a-z]*", 1, "length"),
    "Arias": (r"arias(?:[ _]intensity)?|ia", 0, "velocity"),
    "CAV": (r"cav", 0, "velocity"),
}
_NAME = re.compile(
    rf"(?<![a-z])(?:{'|'.join(f'(?P<{x}>{y[0]})' for x, y in _KINDS.items())})(?![a-z])"
)
_NUMBER = r"(?:\d+[p.,]\d+|\.\d+|[1-9]\d*|0)"  # "Sa03" is 0.3 s to some, and 3 s to others
_PERIOD = re.compile(
    rf"(?:[tf]1? ?= ?(?=[\d.,]+ ?hz)|t1? ?= ?)?({_NUMBER}) ?(s|secs?|seconds?|ms|hz)?"
)
_END = r"(?![^\W_]|[.,]\d| ?%)"
_AFTER = re.compile(rf"(?: at | for | ?@ ?|[ _,-]{{0,2}}){_PERIOD.pattern}{_END}")
_BEFORE = re.compile(rf"(?<![\d.,])({_NUMBER})[ -]?(s|secs?|seconds?|hz)[ _]$")
_BRACKETS = re.compile(r"[ _]?[(\[]([^()\[\]]*)[)\]]")
_DAMPING = re.compile(
    r"(?:(?:damping|ξ|ζ|xi) ?[=:]? ?(\d+(?:[.,]\d+)?) ?%|(\d+(?:[.,]\d+)?) ?%[ -]?damp\w*)"
)


class Named(NamedTuple):
    measure: str
    """In the study file's spelling. It has no periods if the text states none."""
    rest: str
    """The text without it."""


def split_measure(text: str) -> Named:
    text = plain(text).lower()
    if not (found := _NAME.search(text)):
        return Named("", text)
    kind, before, after = str(found.lastgroup), text[: found.start()], text[found.end() :]
    if not (count := _KINDS[kind][1]):
        return Named(kind, f"{before} {after}")
    values: list[str] = []
    if (inside := _BRACKETS.match(after)) and (read := _arguments(inside[1], kind)):
        values, after = read[0], f"{read[1]} {after[inside.end() :]}"
    elif count == 1 and (period := _AFTER.match(after)):
        values, after = [_seconds(period)], after[period.end() :]
    elif count == 1 and (period := _BEFORE.search(before)):
        values, before = [_seconds(period)], before[: period.start()]
    rest = f"{before} {after}"
    if damping := _DAMPING.search(rest):
        values.append(f"{_number(damping[1] or damping[2]):g}%")
        rest = rest.replace(damping[0], " ")
    if kind == "Sa" and (rotated := re.search(r"rotd[ _]?50", rest)):
        kind, rest = "RotD50", rest.replace(rotated[0], " ")
    values = [each for each in values if each not in ("5%", "t1", "t")]
    values = values[:1] if kind == "SaC" and values[1:] == ["2", "0.5"] else values
    return Named(f"{kind}({','.join(values)})" if values else kind, rest)


def _arguments(text: str, kind: str) -> tuple[list[str], str] | None:
    """The numbers between a measure's brackets, and a unit that stands with them."""
    if ";" in text:
        words = text.split(";")
    elif "." in text or kind in ("AvgSa", "SaC"):
        words = text.split(",")
    else:  # a comma between digits is decimal, unless the damping follows it
        words = re.split(r",(?!\d)|,(?=\d+ ?%)", text)
    values, unit = [], ""
    for word in map(str.strip, words):
        if period := _PERIOD.fullmatch(word):
            values.append(_seconds(period))
        elif damping := _DAMPING.fullmatch(word) or re.fullmatch(r"(\d*\.?\d+)() ?%", word):
            values.append(f"{_number(damping[1] or damping[2]):g}%")
        elif word in ("t", "t1"):
            values.append(word)
        elif values and not unit and read_unit(word):
            unit = f"[{word}]"
        else:
            return None
    return values, unit


def _number(text: str) -> float:
    return float(re.sub("[p,]", ".", text))


def _seconds(period: re.Match[str]) -> str:
    value = _number(period[1])
    if period[2] == "hz":
        return f"{1 / value if value else 0:.4g}"
    return f"{value / 1000 if period[2] == 'ms' else value:g}"


def named_measure(text: str) -> str:
    """The measure that a name or a path holds; or nothing."""
    return split_measure(text).measure


def quantity_of(measure: str) -> str:
    """The kind of unit that a measure is in."""
    kind = measure.partition("(")[0]
    return _KINDS[kind][2] if kind in _KINDS else "time" if kind.startswith("D5") else "ratio"


def is_measure(stated: str, wanted: str) -> bool:
    """Whether a file's measure may be the study's, both as `named_measure` spells them.

    What states no period may have any. Hazard maps and models call RotD50 Sa.
    """
    stated, wanted = (each.replace("RotD50", "Sa") for each in (stated, wanted))
    return stated in ("", wanted) or (stated == wanted.partition("(")[0] and "%" not in wanted)
