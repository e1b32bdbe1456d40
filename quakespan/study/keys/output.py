"""How the results are shown."""

from typing import Literal

from quakespan.schema import Table


class OutputKeys(Table):
    units: Literal["SI", "US"] = "SI"
    """Of the terminal, the report, the figures and the tables. `"US"` gives inches, feet, kips and
    ksi. JSON, `results.h5` and the exports stay in SI."""
