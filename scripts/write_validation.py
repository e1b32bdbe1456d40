"""Refills the tables and the figure of docs/validation.md.

quakespan validate --full --column-tests FOLDER --json > rows.json
python scripts/write_validation.py rows.json FOLDER
"""

import json
import math
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import quakespan as qs
from quakespan.analysis.workers.sandbox import Sandbox
from quakespan.examples import example_study
from quakespan.report.figures.canvas import BLACK, BLUE, GREY, logarithmic, panels, rendered
from quakespan.report.figures.section import draw_loops
from quakespan.study.running.column import cycled
from quakespan.study.running.measured_curve import read_curve
from quakespan.validation.column_tests import cyclic_tests
from quakespan.validation.columns import predicted
from quakespan.validation.rows import HEADINGS, Row

DOCS = Path(__file__).resolve().parents[1] / "docs"
TABLE = re.compile(r"(<!-- rows ([A-Z]) -->\n)(?:\|.*\n)*")
DRAWN = (369, 366, 277, 140)  # two bridge columns, one that shears after yield, and one before
MEASURED = {
    "strength": ("peak", 1, "Strength [kN]"),
    "stiffness": ("stiffness", 1e-3, "Stiffness [kN/mm]"),
    "energy": ("energy", 1, "Energy [kJ]"),
    "ultimate": ("loss_at", 1e3, "At a fifth's loss [mm]"),
}


def table(rows: list[Row]) -> str:
    lines = [HEADINGS, ["---"] * len(HEADINGS), *(row.cells() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines).replace("MISSED", "**MISSED**")


def pushed(axes: Axes, title: str, example: str, marks: list[Row], **options: float) -> None:
    push = qs.pushover(qs.load_study(example_study(example)), **options)
    axes.plot(1000 * push.displacement, push.load, label="computed")
    for row, style in zip(marks, ("--", ":"), strict=False):
        look = {"color": BLACK, "linestyle": style, "label": f"{row.id}, published ({row.basis})"}
        if row.unit == "kN":
            axes.axhline(row.published, **look)
        else:
            axes.axvline(1000 * row.published, **look)
    axes.set(title=title, xlabel="Displacement [mm]", ylabel="Load [kN]")
    axes.set_ylim(0, 1.35 * axes.get_ylim()[1])
    axes.legend(loc="upper left")


def periods(axes: Axes, rows: list[Row]) -> None:
    rows = [x for x in rows if x.unit in ("Hz", "s") and math.isfinite(x.computed)]
    names = [f"{x.id}, {x.published:g} {x.unit}\n{x.basis}" for x in rows]
    for which, look in (("published", {"mfc": "none", "ms": 9}), ("computed", {"ms": 4})):
        values = [getattr(x, which) ** (-1 if x.unit == "Hz" else 1) for x in rows]
        axes.plot(values, names, "o", color=BLACK if look.get("mfc") else BLUE, label=which, **look)
    axes.set(title="Periods", xlabel="Period [s]", xlim=(0, None))
    axes.tick_params("y", labelsize=7)
    axes.invert_yaxis()
    axes.legend(loc="upper right")


def figure(rows: list[Row]) -> Figure:
    by_id = {row.id: row for row in rows}
    drawn, (whole, pier, falling, modes) = panels(4, across=2, height=3.1)
    pushed(whole, "Humboldt Bay", "humboldt-bay", [by_id["H8"], by_id["H9"]], target=0.3)
    pushed(pier, "Its 12 m pier", "humboldt-bay", [by_id["H6"]], pier=2, target=0.5)
    pushed(falling, "Taleh-Zang", "taleh-zang", [by_id["T1"]], target=1.5, step=0.01)
    periods(modes, [row for row in rows if row.id[0] not in "OP"])  # the publications'
    return drawn


def columns_figure(folder: Path) -> Figure:
    """Of the measured curves, only the picture is kept."""
    tests = cyclic_tests(folder)
    drawn, plots = panels(8, across=4, height=2.8)
    with Sandbox() as sandbox:
        for axes, number in zip(plots, DRAWN, strict=False):
            test = tests[number]
            curve = cycled(sandbox, test.specimen, test.specimen.pier())
            measured = read_curve(folder / f"histories/{number:03}.csv")
            draw_loops(axes, (curve.displacement, curve.load), measured, None)
            axes.set_title(f"{test.name}\n{test.failure}", fontsize=8)
        ratios = pd.DataFrame([predicted(sandbox, each) for each in tests.values()])
    drawn.legend(*plots[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    like = ratios["bridge_like"].to_numpy()
    for axes, (name, (key, factor, title)) in zip(plots[4:], MEASURED.items(), strict=True):
        measured = factor * np.array([getattr(each, key) for each in tests.values()])
        for some, look in ((~like, (GREY, "others")), (like, (BLUE, "bridge-like"))):
            points = (measured[some], (measured * ratios[name])[some])
            axes.plot(*points, "o", markersize=2.5, color=look[0], label=look[1])
        ends = (np.nanmin(measured), np.nanmax(measured))
        axes.plot(ends, ends, color=BLACK, linewidth=0.7)
        axes.set(title=title, xlabel="Measured", ylabel="Predicted", xscale="log", yscale="log")
        logarithmic(axes, "xy")
    plots[4].legend()
    return drawn


def main(file: str, column_tests: str) -> None:
    read = json.loads(Path(file).read_text(encoding="utf-8"))
    rows = [Row(**x | {"computed": math.nan} if x["computed"] is None else x) for x in read]
    page = DOCS / "validation.md"
    text = TABLE.sub(
        lambda found: found[1] + table([x for x in rows if x.id.startswith(found[2])]),
        page.read_text(encoding="utf-8"),
    )
    page.write_text(text, encoding="utf-8")
    figures = {
        "validation": lambda: figure(rows),
        "columns": lambda: columns_figure(Path(column_tests)),
    }
    for name, draw in figures.items():
        (DOCS / f"figures/{name}.png").write_bytes(rendered(draw).png)


if __name__ == "__main__":
    main(*sys.argv[1:])
