"""The text of a draft's two files, in the units that its facts were typed in."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from quakespan.drafts import bents, decks, seats
from quakespan.drafts.eras import era_of
from quakespan.drafts.facts import Facts
from quakespan.textfile import storable
from quakespan.units import unit_factor

_METRIC = {
    "ft": ("m", "length"),
    "in": ("mm", "length"),
    "ft^2": ("m^2", "area"),
    "in^2": ("mm^2", "area"),
    "ft^4": ("m^4", "second moment of area"),
    "kip": ("kN", "force"),
    "kip/ft": ("kN/m", "force per length"),
    "kip/in": ("kN/mm", "force per length"),
    "ksi": ("MPa", "stress"),
    "psi": ("MPa", "stress"),
    "pcf": ("kg/m^3", "density"),
}


class Periods(NamedTuple):
    """Of the modes that move the most mass each way, in s."""

    along: float
    across: float

    @property
    def mean(self) -> float:
        return _rounded((self.along * self.across) ** 0.5, 2)


def bridge_text(facts: Facts, name: str, periods: Periods) -> str:
    return _render("bridge", facts, name=name, periods=periods)


def study_text(facts: Facts, periods: Periods, im: str, hazard: Mapping[str, Any]) -> str:
    return _render("study", facts, periods=periods, im=im, hazard=hazard)


def _render(file: str, facts: Facts, **more: object) -> str:
    deck, era = decks.deck_of(facts), era_of(facts.designed)
    diaphragm = seats.diaphragm_of(facts, deck)
    return (
        _templates(facts.is_us)
        .get_template(f"{file}.toml.j2")
        .render(
            facts=facts,
            era=era,
            deck=deck,
            bent=bents.bent_of(facts, deck, era) if facts.heights else None,
            seats=seats.seats_of(facts, deck),
            diaphragm=diaphragm,
            fill_height=seats.fill_height(deck, diaphragm),
            concrete={"weight": decks.CONCRETE, "modulus": decks.MODULUS, "fc": bents.STRENGTH},
            steel_ratio=bents.STEEL_RATIO,
            **more,
        )
    )


@cache
def _templates(is_us: bool) -> Environment:
    def measured(value: float, unit: str) -> str:
        if not is_us:
            metric, kind = _METRIC[unit]
            value, unit = value * unit_factor(unit, kind) / unit_factor(metric, kind), metric
        return f'"{_rounded(value, 3):.10g} {unit}"'

    templates = Environment(
        loader=PackageLoader("quakespan.drafts"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
    )
    templates.filters |= {
        "unit": measured,
        "toml": _toml,
        "figures": _rounded,
        "money": lambda value: f"{_rounded(value, 2):_.0f}",
    }
    return templates


def _rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


def _toml(value: object) -> str:
    """A number or a switch as it is, and all else as text that stays text whatever it holds."""
    if isinstance(value, int | float):
        return str(value).lower()
    letters = (
        f"\\{x}" if x in '"\\' else x if x.isprintable() else f"\\U{ord(x):08X}"
        for x in storable(str(value))
    )
    return f'"{"".join(letters)}"'
