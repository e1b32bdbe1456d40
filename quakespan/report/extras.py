"""Findings that only some studies have: each is a few sentences, a table and a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from quakespan.report.canvas import save_figure
from quakespan.report.writing import write_csv


@dataclass(frozen=True)
class Extra:
    name: str
    """Of its files, and its key in the summary."""
    heading: str
    sentences: list[str]
    """The first is the finding, which the terminal shows too."""
    table: pd.DataFrame
    draw: Callable[[], Figure] | None = None
    summary: dict[str, Any] = field(default_factory=dict)
    more_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    leads: bool = True
    """Whether its finding is part of the answer."""


def write_extras(extras: Sequence[Extra], folder: Path) -> dict[str, str]:
    """Writes their tables and figures, and returns the figures as the page embeds them."""
    pictures = {}
    for extra in extras:
        for name, table in {extra.name: extra.table, **extra.more_tables}.items():
            write_csv(table, folder / f"{name}.csv")
        if extra.draw:
            path = folder / "figures" / f"{extra.name}.png"
            pictures[extra.name] = save_figure(extra.draw, path)
    return pictures


def summaries(extras: Sequence[Extra]) -> dict[str, Any]:
    return {x.name: x.summary | {"rows": x.table.to_dict("records")} for x in extras}
