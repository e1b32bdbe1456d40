"""The details that go with the year of a design, as Californian practice changed."""

from typing import NamedTuple


class Era(NamedTuple):
    name: str
    steel: float
    """The bars' expected yield strength, in ksi."""
    hoop_ratio: float | None
    """By volume. With none, the hoops are No. 4 bars at 12 in whatever the column's size."""
    lap: float | None
    """At the columns' feet, in bar diameters."""
    seat: float
    """In inches."""
    gap: float
    """Of the joints, in inches."""


def era_of(year: int | None) -> Era:
    """An unknown year takes the middle era, which is wrong by one step at most."""
    if year is not None and year < 1971:
        return Era("before 1971", steel=48, hoop_ratio=None, lap=20, seat=12, gap=1)
    if year is None or year <= 1990:
        return Era("from 1971 to 1990", steel=66, hoop_ratio=0.005, lap=None, seat=20, gap=1)
    return Era("after 1990", steel=68, hoop_ratio=0.009, lap=None, seat=30, gap=2)
