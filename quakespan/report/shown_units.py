"""The units that results are shown in. They are held in kN and m until they are shown."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from quakespan.unit_systems import FORCES, LENGTHS

if TYPE_CHECKING:
    import pandas as pd

_KIP, _INCH, _FOOT = FORCES["kip"], LENGTHS["in"], LENGTHS["ft"]
_POUND_MASS = 0.45359237e-3  # t
_HEADING = re.compile(r"(.* )\[([^\[\]]+)\]", re.DOTALL)
_MILLIMETRES = re.compile(r"(?<=[ -])\d+\.\d+(?= mm$)")


class Shown(NamedTuple):
    factor: float
    """What a held value is multiplied by."""
    name: str


_CUSTOMARY = {
    held: Shown(1 / size, name)
    for held, size, name in (
        ("m", _INCH, "in"),
        ("kN", _KIP, "kip"),
        ("kN*m", _KIP * _FOOT, "kip-ft"),
        ("kN m", _KIP * _FOOT, "kip-ft"),
        ("kJ", _KIP * _INCH, "kip-in"),
        ("kPa", _KIP / _INCH**2, "ksi"),
        ("1/m", 1 / _INCH, "1/in"),
        ("kN/m", _KIP / _INCH, "kip/in"),
        ("m/s", _INCH, "in/s"),
        ("m/s2", _INCH, "in/s2"),
        ("m2", _FOOT**2, "ft2"),
        ("m4", _FOOT**4, "ft4"),
        ("t", _POUND_MASS, "lb"),
        ("t/m3", _POUND_MASS / _FOOT**3, "pcf"),
        ("kN*m/radian", _KIP * _FOOT, "kip-ft/rad"),
        ("kN*s/m", _KIP / _INCH, "kip-s/in"),
        ("kN*m*s/radian", _KIP * _FOOT, "kip-ft-s/rad"),
    )
}


@dataclass(frozen=True)
class Units:
    """A factor is only ever given together with its unit's name."""

    name: str
    conversions: Mapping[str, Shown]
    """By the held unit. Any other is shown as it is."""

    def of(self, held: str) -> Shown:
        return self.conversions.get(held, Shown(1.0, held))

    def plotted(self, held: str) -> Shown:
        """For a figure, where a movement in SI is in mm."""
        factor, name = self.of(held)
        return Shown(1000.0, "mm") if name == "m" else Shown(factor, name or "-")

    @property
    def large(self) -> "Units":
        """For sizes and depths, which are in feet where movements are in inches."""
        feet = {"m": Shown(1 / _FOOT, "ft")} if "m" in self.conversions else {}
        return replace(self, conversions={**self.conversions, **feet})

    def only(self, held: Sequence[str]) -> "Units":
        return replace(self, conversions={x: y for x, y in self.conversions.items() if x in held})

    def held(self, shown: str) -> Shown | None:
        """The way back."""
        back = (Shown(1 / x.factor, held) for held, x in self.conversions.items() if x[1] == shown)
        return next(back, None)

    def text(self, value: float, held: str, style: str = ",.0f") -> str:
        factor, name = self.of(held)
        return f"{factor * value:{style}} {name}".rstrip()

    def ending(self, text: str) -> str:
        """That of a pushover, which may tell in mm where it stopped."""
        if "m" not in self.conversions or not (found := _MILLIMETRES.search(text)):
            return text
        return text[: found.start()] + self.text(float(found[0]) / 1000, "m", ".2f")

    def table(self, table: "pd.DataFrame", by_row: Sequence[str] = ()) -> "pd.DataFrame":
        """Converts the columns whose headings end in a unit, such as `drift [m]`.

        Those in `by_row` have theirs in the column `unit`.
        """
        if not self.conversions:
            return table
        table, headings = table.copy(), {}
        for heading in table:
            if (found := _HEADING.fullmatch(str(heading))) and found[2] in self.conversions:
                factor, name = self.of(found[2])
                table[heading] = factor * table[heading]
                headings[heading] = f"{found[1]}[{name}]"
        if by_row and len(table):
            factors, table["unit"] = zip(*map(self.of, table["unit"]), strict=True)
            table[list(by_row)] = table[list(by_row)].mul(list(factors), axis="index")
        return table.rename(columns=headings)


SI, US = Units("SI", {}), Units("US", _CUSTOMARY)
