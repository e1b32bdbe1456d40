"""Stripes whose intensities were rounded differently from run to run."""

import numpy as np
import pandas as pd

_NEAR, _WIDEST = np.log(1.055), np.log(1.11)
_APART = 2.0  # times its own width, from a stripe to the next


def with_whole_stripes(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The runs with nearly equal levels made one, and a caution if any were.

    Between such levels the choice of records would pass for the effect of intensity. Levels that
    the same records were run at are meant to differ, and stay.
    """
    im, levels = table["im"].to_numpy(dtype=float, copy=True), np.unique(table["im"])
    keys = [name for name in ("record", "sample") if name in table]
    groups = np.split(levels, 1 + np.flatnonzero(np.diff(np.log(levels)) > _NEAR))
    joined = []
    for group in (each for each in groups if each.size > 1):
        rows, width = np.isin(im, group), np.log(group[-1] / group[0])
        others = levels[~np.isin(levels, group)]
        gap = np.abs(np.log(others[:, None] / group[[0, -1]])).min(initial=np.inf)
        runs = table.loc[rows, [*keys, "im"]].drop_duplicates()
        again = runs.duplicated(keys).mean() if "record" in keys else 0.0
        if width <= _WIDEST and gap >= _APART * width and again < 0.25:
            im[rows] = np.quantile(im[rows], 0.5, method="lower")
            joined.append(f"{group[0]:.6g} to {group[-1]:.6g} as {im[rows][0]:.6g}")
    if not joined:
        return table, []
    more = f", and {len(joined) - 6} more" * (len(joined) > 6)
    return table.assign(im=im), [
        f"Intensities that nearly agree are taken as one stripe: {', '.join(joined[:6])}{more}."
    ]


def has_split_stripes(table: pd.DataFrame) -> bool:
    """Whether neighbouring levels are still near each other, and have no record in common."""
    records = table.groupby("im")["record"].agg(frozenset)
    near = np.flatnonzero(np.diff(np.log(records.index)) < np.log(1.02))
    return any(not records.iloc[n] & records.iloc[n + 1] for n in near)
