"""Reasons to doubt an answer, in the order of their effect on it."""

from collections.abc import Iterable
from typing import Self

# Where an effect cannot be measured, it is judged as one of these.
UNPHYSICAL = 20.0  # a wrong answer is worse than none
NO_ANSWER = 10.0
NO_COLLAPSE = 5.0
WRONG_UNITS = 2.0
LARGE, MODERATE, UNKNOWN, SMALL = 1.0, 0.5, 0.3, 0.1
NEGLIGIBLE = 0.02
"""An effect under this makes a caution a mere note."""


class Caution(str):
    """A sentence that knows roughly by what share of itself the answer may be wrong."""

    effect: float

    def __new__(cls, text: str, effect: float = 0.0) -> Self:
        caution = super().__new__(cls, text)
        caution.effect = effect
        return caution


def effect(caution: str) -> float:
    return caution.effect if isinstance(caution, Caution) else UNKNOWN


def reworded(caution: str, text: str) -> Caution:
    return Caution(text, effect(caution))


def ranked(cautions: Iterable[str]) -> tuple[list[str], list[str]]:
    """The cautions, from the greatest effect down, and the notes, which have next to none."""
    ordered = sorted(dict.fromkeys(cautions), key=effect, reverse=True)
    count = sum(effect(each) >= NEGLIGIBLE for each in ordered)
    return [*map(str, ordered[:count])], [*map(str, ordered[count:])]
