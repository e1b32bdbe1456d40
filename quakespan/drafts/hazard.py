"""The intensity measure of a draft: what its hazard file holds that best suits the bridge."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from quakespan.drafts.facts import refuse
from quakespan.errors import InputError
from quakespan.postproc.hazard.files import read_curves, read_hazard
from quakespan.records.measures import needs_period, parse_measure
from quakespan.textfile import named

_FLAGS = {"hazard.site": "--site", "hazard.column": "--curve"}
_AS_PERIOD = {"PGA": 0.05, "PGV": 1.0}  # s, of the Sa that each goes with


class HazardFile(NamedTuple):
    path: Path
    site: str | int | None
    column: str | None
    years: float | None

    def keys(self, im: str | None, period: float) -> dict[str, Any]:
        """Those of `[hazard]`, but for the file. They are known to give a curve."""
        keys: dict[str, Any] = {"site": self.site, "column": self.column, "years": self.years}
        with _naming_flags():
            im = im or self._nearest(period)
            try:
                read_hazard(self.path, im, **keys)
            except InputError:  # any other fault is met again
                keys["interpolate"] = True
                read_hazard(self.path, im, **keys)
        return {"im": im} | {key: value for key, value in keys.items() if value is not None}

    def _nearest(self, period: float) -> str:
        with named(self.path):
            held = dict.fromkeys(x.measure for x in read_curves(self.path, "PGA", self.years))
        apart = {x: abs(math.log(own / period)) for x in held if (own := _period_of(x))}
        if held and not apart:
            first = next(iter(held))
            what = f"the periods of its {first}" if first else "its measure"
            example = "AvgSa(0.2,2.0)" if first == "AvgSa" else f"{first or 'Sa'}(1.0)"
            raise InputError(f'{self.path}: does not state {what}; name it, as in --im "{example}"')
        return min(apart, key=apart.__getitem__, default="PGA")


def checked_measure(im: str) -> str:
    try:
        parse_measure(im, first_period=1.0)
    except InputError as error:
        refuse("im", f'"{im}" {error}')
    if needs_period(im):
        refuse("im", f'"{im}" needs its period in seconds, as in "Sa(1.0)"')
    return im


def _period_of(name: str) -> float | None:
    """None for a name that does not define a measure. One that follows no period comes last."""
    try:
        measure = parse_measure(name)
    except InputError:
        return None
    if measure.periods:
        return math.prod(measure.periods) ** (1 / len(measure.periods))
    return _AS_PERIOD.get(measure.kind, 1e3)


@contextmanager
def _naming_flags() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        flags = re.sub("|".join(map(re.escape, _FLAGS)), lambda x: _FLAGS[x[0]], str(error))
        raise InputError(flags) from None
