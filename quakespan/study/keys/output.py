"""How the results are shown."""

from typing import Literal

from quakespan.report.shown_units import SI, US, Units
from quakespan.schema import Table


class OutputKeys(Table):
    units: Literal["SI", "US"] = "SI"
    """Of the terminal, the report, the figures and the tables. `"US"` gives inches, feet, kips and
    ksi. JSON, `results.h5` and the exports stay in SI."""

    @property
    def shown(self) -> Units:
        return US if self.units == "US" else SI
