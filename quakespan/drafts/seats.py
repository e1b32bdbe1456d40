"""The pads and keys at each support, and the abutments, sized by the dead load."""

from itertools import pairwise
from typing import NamedTuple

from quakespan.drafts.decks import CONCRETE, Deck
from quakespan.drafts.facts import Facts

_HIGHEST_FILL = 9.9  # ft: Caltrans's rule ends at 10, which rounding must not pass
_UNEVEN = 0.5  # of neighbouring spans, under which a continuous deck may lift off


class Seats(NamedTuple):
    """Supports that carry the same load share their pads and keys, whose names end alike."""

    loads: dict[str, float]
    """In kips, by that ending."""
    ends: tuple[str, ...]
    """The left abutment's, and the right's; none for diaphragms."""
    bents: tuple[tuple[str, ...], ...]
    """Of each bent: none, one under a continuous deck, or one for each span."""
    may_lift: bool

    def across(self, bent: int) -> str:
        """Both spans on a bent have one law across: that of the heavier."""
        return max(self.bents[bent], key=self.loads.__getitem__)

    @property
    def keyed(self) -> set[str]:
        return {*self.ends, *(self.across(n) for n, each in enumerate(self.bents) if each)}


class Diaphragm(NamedTuple):
    """In feet and kips."""

    height: float
    weight: float
    piles: int


def seats_of(facts: Facts, deck: Deck) -> Seats:
    halves = [deck.weight * span.feet / 2 for span in facts.spans]
    ends = [] if facts.abutments == "diaphragm" else [halves[0], halves[-1]]
    bents: list[tuple[float, ...]] = list(pairwise(halves))
    if facts.is_continuous:
        ends = [0.8 * each for each in ends]
        bents = [() if facts.is_box else (1.1 * sum(pair),) for pair in bents]
    loads = list(dict.fromkeys([*ends[:1], *(x for each in bents for x in each), *ends[1:]]))
    names = {load: f"-{n}" * (len(loads) > 1) for n, load in enumerate(loads, 1)}
    return Seats(
        {name: load for load, name in names.items()},
        tuple(names[load] for load in ends),
        tuple(tuple(names[load] for load in each) for each in bents),
        facts.is_continuous and any(min(x) < _UNEVEN * max(x) for x in pairwise(halves)),
    )


def diaphragm_of(facts: Facts, deck: Deck) -> Diaphragm | None:
    """A wall 2.5 ft thick on a pile every 4 ft, with half as much again for footing and wings."""
    if facts.abutments != "diaphragm":
        return None
    height, length = min(deck.depth + 4, _HIGHEST_FILL), facts.along_support
    return Diaphragm(height, 1.5 * CONCRETE * 2.5 * height * length, round(length / 4))


def fill_height(deck: Deck, diaphragm: Diaphragm | None) -> float | None:
    """None where it is the deck's depth."""
    if diaphragm:
        return diaphragm.height
    return _HIGHEST_FILL if deck.depth > _HIGHEST_FILL else None
