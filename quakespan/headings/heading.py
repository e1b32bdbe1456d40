"""A heading, taken apart into its measure, its unit and its other words."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NoReturn

from quakespan.errors import InputError, suggest
from quakespan.headings.spelt_measures import split_measure
from quakespan.headings.spelt_units import Unit, plain, read_unit

_LONGEST = 200  # characters
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}|<([^<>]*)>")
_LEAD = re.compile(r"^(?:in |units? ?(?:[:=]|of)? ?)(?=\S)", re.IGNORECASE)
_WORD = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[^\w\s\-.,;:()\[\]{}#'\"]")
_BOUNDARY = re.compile(r"[\s_,:;/=-]+|(?=%)")
# What makes a column's numbers other than its unit says.
_SCALED = re.compile(
    r"(?<![a-z])(?:log\d*|ln|lg|sqrt|normali[sz]ed|hundreds?|thousands?|millions?|milli|micro)"
    r"(?![a-z])|(?<![a-z])x ?\(?\d+(?:[\d.^]|e-?\d)|\d ?x(?![a-z])|[\u00d7*^‰]|\de[-+]?\d"
    r"|/ ?(?:10+|9[.,]?8\d*)(?![\d/])|\b10 ?-\d"
)
_OTHER_UNIT = re.compile(
    r"(?<![a-z])(?:counts?|volts?|mv|[uμn]g|[uμn]m|mgal|\w+/se?c?\^?\d?)(?![a-z])"
)
_ONLY_AFTER = {"s": r"time|period|step|\b(?:t|dt|tp)\W*$", "N": r"force|load|shear", "min": "time"}
_MEANS = ("mean", "total", "average", "avg")


@dataclass(frozen=True)
class Heading:
    text: str
    name: str
    """The text without its unit."""
    measure: str
    """The intensity measure that it names, in the study file's spelling."""
    unit: Unit | None
    bracketed: bool
    """Whether brackets set the unit off."""
    words: tuple[str, ...]
    """All its other words, numbers and signs, in lower case."""
    doubt: str = ""
    """Why its numbers may not be in its unit."""

    @property
    def key(self) -> str:
        return "".join(self.words)

    def refuse(self, why: str) -> NoReturn:
        raise InputError(f'the heading "{self.text[:60]}" {why}')

    def factor(self, kind: str, otherwise: float = 1.0) -> float:
        """That takes its numbers to the internal unit of `kind`; `otherwise` if it states none."""
        if self.doubt:
            self.refuse(f"{self.doubt}; give the plain values, with one unit in brackets")
        if self.unit and self.unit.kind != kind:
            self.refuse(f"is in {self.unit.name}, which is no unit of {kind}; mend it")
        return self.unit.factor if self.unit else otherwise

    def beyond(self, known: Collection[str]) -> tuple[str, ...]:
        return tuple(word for word in self.words if word not in known)

    def is_called(self, name: str) -> bool:
        """By its whole text or without its unit, whatever the case, spaces and signs."""
        return _squeezed(name) in (_squeezed(self.text), _squeezed(self.name))


def is_scaled(text: str) -> bool:
    """Whether some lower-case text multiplies its unit, or gives one that is not known."""
    return bool(_SCALED.search(text) or _has_multiple(text) or re.search(r"\bcounts?\b", text))


def _squeezed(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(plain(text).lower()))


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    whole = plain(text[:_LONGEST])
    measure, rest = split_measure(whole)
    units, bracketed = [*_in_brackets(rest)], True
    if not units:
        units, bracketed = [*_set_off(rest, named=bool(measure))][:1], False
    name = text.strip()
    for _, spelt in units:
        rest, name = _without(rest, spelt), _without(plain(name), spelt)
    rest = re.sub(r"[(\[{<][\s,;]*[)\]}>]|[/=]\s*$", " ", rest)
    others = [x for x, _ in _set_off(rest, named=False) if x.kind in ("acceleration", "velocity")]
    doubt = ""
    if len(text) > _LONGEST:
        doubt = f"is longer than {_LONGEST} characters"
    elif len({*(unit for unit, _ in units), *others}) > 1:
        doubt = "has two units"
    elif odd := _OTHER_UNIT.search(rest):
        doubt = f'has "{odd[0]}", which is no known unit'
    elif is_scaled(rest):
        doubt = "scales its numbers"
    unit = units[0][0] if units else None
    return Heading(text, name, measure, unit, bracketed, tuple(_WORD.findall(rest)), doubt)


def _in_brackets(text: str) -> Iterator[tuple[Unit, str]]:
    for found in _BRACKETS.finditer(text):
        for part in re.split(r"[,;](?!\d)", found[found.lastindex or 0]):
            if unit := read_unit(part) or read_unit(_LEAD.sub("", part.strip())):
                yield unit, part.strip()


def _set_off(text: str, named: bool) -> Iterator[tuple[Unit, str]]:
    """Units without brackets, the first and longest first. `named` says that a measure led."""
    text = _BRACKETS.sub(lambda found: " " * len(found[0]), text).rstrip()
    gaps = list(_BOUNDARY.finditer(text))
    ends = [len(text), *(gap.start() for gap in reversed(gaps))]
    for start in dict.fromkeys([0, *(gap.end() for gap in gaps)]):
        before = text[:start]
        if re.search(r"(?:^|\s)(?:\d*[.,]\d+|10+)\s*$", before):
            continue  # "0.1 g" is a value
        for end in (each for each in ends if start < each <= start + 30):
            spelt = text[start:end]
            if not (unit := read_unit(spelt) or read_unit(_LEAD.sub("", spelt))):
                continue
            if unit.name == "%":
                sure = not re.search(r"(?<![\w.])[\d.]+\s*$", before) and (start or named)
            elif unit.kind in ("acceleration", "velocity"):
                sure = True
            else:
                led = named or re.search(_ONLY_AFTER.get(unit.name, r"\w"), before)
                sure = bool(led) and end == len(text) and unit.name != "-"
            if sure:
                yield unit, spelt.strip()
                break


def _has_multiple(text: str) -> bool:
    """As in "0.1 g" and "1000 kN"."""
    found = re.finditer(r"(?<![\w.])(?:0[.,]0*1|10+) ?([^\s\d)\]]\S*?)(?:[)\]\s]|$)", text)
    return any((unit := read_unit(x[1])) and unit.kind not in ("ratio", "time") for x in found)


def _without(name: str, spelt: str) -> str:
    alone = rf"(?<![a-z]){re.escape(spelt)}(?![a-z])" if spelt != "%" else "%"
    if not (places := list(re.finditer(alone, name, re.IGNORECASE))):
        return name
    rest = name[: places[-1].start()] + name[places[-1].end() :]
    return re.sub(r"\s*[(\[{<][\s,;]*[)\]}>]", "", rest).rstrip(" _,:;/=-")


def with_units(headings: Sequence[str], units: Sequence[str]) -> list[str]:
    """Headings, each joined with its cell of a row of units under them."""
    cells = [re.sub(r"^-+$", "", cell.strip("()[] ")) for cell in units] + [""] * len(headings)
    return [f"{x} [{y}]" if x and y else x for x, y in zip(headings, cells, strict=False)]


def is_mean(words: Sequence[str]) -> bool:
    return len(words) == 1 and words[0] in _MEANS


def choose(
    names: Sequence[str], means: Sequence[bool], wanted: str | None, key: str
) -> tuple[int, list[str]]:
    """Which of several columns or curves to take, and what to tell the user of that.

    It is the one that `key` names as `wanted`; or the only one; or the only mean.
    """
    if wanted is not None:
        called = [
            n for n, name in enumerate(names) if name and read_heading(name).is_called(wanted)
        ]
        called = called or [
            n for n, name in enumerate(names) if set(_squeezed(wanted)) <= set(_squeezed(name))
        ]
        if len(called) == 1:
            return called[0], []
        if not any(names):
            raise InputError(f'has nothing to choose "{wanted}" from; remove {key}')
        count = "several columns" if called else "no column"
        raise InputError(f'has {count} "{wanted}"; mend {key}: {suggest(wanted, names)}')
    if len(names) == 1:
        return 0, []
    listed = ", ".join(f'"{name[:40]}"' for name in names[:12])
    if sum(means) != 1:
        raise InputError(f"has {listed}; say which to take, with {key}")
    chosen = list(means).index(True)
    return chosen, [f'of {listed}, "{names[chosen]}" is taken; {key} chooses another']
