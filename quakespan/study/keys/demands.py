"""The `[demands]` table of a study file."""

from typing import Any

from quakespan.schema import Table


class DemandKeys(Table):
    name: str | None = None
    """The report's title."""
    ceilings: dict[str, Any] = {}  # noqa: RUF012
    """For each group, the demand at which its parts break: `{ key = "100 mm" }`."""
    cells: str | None = None
    """What a table with a row a level and a column a record holds: `"drift [mm]"`."""
