"""The column command."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from quakespan.cli.options import AsJson, Settings, overrides
from quakespan.cli.printing import print_json, print_table
from quakespan.errors import AnalysisError


def column(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The column's TOML file.")],
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Cycle one cantilever under an axial load, as a laboratory would."""
    import pandas as pd

    from quakespan.report.figures.canvas import save_figure
    from quakespan.report.figures.section import column_loops
    from quakespan.report.phrases import movement
    from quakespan.report.writing import write_csv
    from quakespan.schema import validate
    from quakespan.study.keys.output import OutputKeys
    from quakespan.study.running.column import column as tested

    keys = overrides(settings)
    units = validate(OutputKeys, {"units": keys.pop("output.units", "SI")}, file).shown
    found = tested(file, keys)
    for caution in found.cautions:
        print(f"Caution: {caution}", file=sys.stderr)
    curve = file.parent / "results" / f"{file.stem}_loops.csv"
    figure = curve.parent / "figures" / f"{curve.stem}.png"
    loops = (found.displacement, found.load)
    table = pd.DataFrame({"displacement [m]": loops[0], "load [kN]": loops[1]})
    write_csv(units.table(table), curve)
    ultimate, ending = found.ultimate_displacement, units.ending(found.ending)
    save_figure(lambda: column_loops(loops, found.measured, ultimate, units), figure)
    peak = float(abs(found.load).max())
    if as_json:
        print_json(
            {
                "units": {"displacement": "m", "load": "kN"},
                "peak_load": peak,
                "converged": found.converged,
                "ending": found.ending,
                "failure_mode": found.failure_mode,
                "ultimate_displacement": found.ultimate_displacement,
                "capacities": found.capacities,
                "events": [asdict(event) for event in found.events],
                "displacement": found.displacement.tolist(),
                "load": found.load.tolist(),
            }
        )
    else:
        if rows := [(name, movement(at, units)) for name, at in found.capacities.items()]:
            print_table(("Damage state", f"Median displacement [{units.plotted('m').name}]"), rows)
        print(f"Failure mode: {found.failure_mode or 'not known, as the section states no hoops'}")
        print(f"Peak load: {units.text(peak, 'kN', ',.4g')}. End: {ending}.")
        print(f"Curve: {curve}\nFigure: {figure}")
    if not found.converged:
        raise AnalysisError(f"{file}: the test stopped early: {ending}")
