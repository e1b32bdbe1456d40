"""The modal, pushover and section commands."""

from dataclasses import asdict
from typing import Annotated

import typer

from quakespan.cli.options import AsJson, BridgeOrStudy, Settings, numbers, open_study
from quakespan.cli.printing import print_json, print_table
from quakespan.errors import AnalysisError

Direction = Annotated[str, typer.Option(help="along the bridge, or across it.")]
_MODE_COLUMNS = {
    "mode": ("Mode", "{}"),
    "period_s": ("Period [s]", "{:.4f}"),
    "frequency_hz": ("Frequency [Hz]", "{:.3f}"),
    "mass_share": ("Mass along", "{:.1%}"),
    "mass_share_across": ("Across", "{:.1%}"),
    "mass_share_up": ("Up", "{:.1%}"),
    "label": ("Motion", "{}"),
    "amplification": ("Deck over rock", "{:.1f}"),
}


def modal(
    study: BridgeOrStudy,
    modes: Annotated[int, typer.Option(help="How many modes.")] = 3,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """The bridge's periods under its own weight."""
    from quakespan.report.figures.canvas import save_figure
    from quakespan.report.figures.ground import transfer_functions
    from quakespan.report.figures.model import mode_shapes
    from quakespan.study.running import statics

    loaded = open_study(study, settings, or_bridge=True)
    found = statics.modal(loaded, modes)
    figure = loaded.results_folder / "figures" / "modes.png"
    save_figure(lambda: mode_shapes(loaded.model, found[:6]), figure)
    spatial, curves = loaded.model.axes == 3, figure.with_name("transfer_functions.png")
    rows = [
        {
            "mode": number,
            "period_s": x.period,
            "frequency_hz": x.frequency,
            "mass_share": x.mass_share,
        }
        | (
            {"amplification": x.amplification}
            if x.transfer
            else {
                "mass_share_across": x.mass_share_across,
                "mass_share_up": x.mass_share_up,
                "label": x.label,
            }
        )
        for number, x in enumerate(found, 1)
    ]
    if found[0].transfer:
        save_figure(lambda: transfer_functions(found), curves)
    if as_json:
        print_json(rows)
        return
    hidden = {"mass_share": found[0].transfer, "mass_share_across": not spatial}
    shown = [key for key in _MODE_COLUMNS if key in rows[0] and not hidden.get(key)]
    print_table(
        [_MODE_COLUMNS[key][0] for key in shown],
        [[_MODE_COLUMNS[key][1].format(row[key]) for key in shown] for row in rows],
    )
    print(f"Shapes: {figure}")
    if found[0].transfer:
        print(f"With no fixed support, these are the peaks of the transfer functions: {curves}")


def pushover(
    study: BridgeOrStudy,
    pattern: Annotated[
        str, typer.Option(help="uniform, modal, or a force for each end of a span: 1,2,2,1")
    ] = "uniform",
    pier: Annotated[int | None, typer.Option(help="Push this pier alone; the first is 1.")] = None,
    target: Annotated[str, typer.Option(help="Where to stop; negative pushes left.")] = "1 m",
    cycles: Annotated[str, typer.Option(help="Amplitudes to cycle through: 50mm,100mm")] = "",
    step: Annotated[str, typer.Option(help="The longest step.")] = "2 mm",
    direction: Annotated[
        str, typer.Option(help="along, across, or degrees from the one toward the other.")
    ] = "along",
    node: Annotated[
        str | None, typer.Option(help="Report the deck's displacement here: bent-1, abutment-left.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Push the bridge, or one pier, and list what happens in order."""
    from quakespan.report import phrases
    from quakespan.report.figures.canvas import save_figure
    from quakespan.report.figures.model import pushover_curve
    from quakespan.report.tables import results as tables
    from quakespan.report.writing import write_csv
    from quakespan.study.running import statics

    loaded = open_study(study, settings, or_bridge=True)
    result = statics.pushover(
        loaded,
        pattern=pattern if pattern[:1].isalpha() else numbers(pattern, "--pattern"),
        pier=pier,
        target=target,
        cycles=[word for word in cycles.split(",") if word.strip()],
        step=step,
        direction=direction,
        node=node,
    )
    name = "pushover" if pier is None else f"pushover_pier_{pier}"
    angle = statics.angle_of(direction)
    name += {0.0: "", 90.0: "_across"}.get(angle, f"_at_{angle:g}_degrees")
    curve, figure = (loaded.results_folder / x for x in (f"{name}.csv", f"figures/{name}.png"))
    units = loaded.keys.output.shown
    write_csv(units.table(tables.pushover(result)), curve)
    save_figure(lambda: pushover_curve(result, units), figure)
    ending = units.ending(result.ending)
    peak = float(abs(result.load).max())
    if as_json:
        print_json(
            {
                "units": {"displacement": "m", "load": "kN"},
                "peak_load": peak,
                "ending": result.ending,
                "converged": result.converged,
                "events": [asdict(event) for event in result.events],
                "displacement": result.displacement.tolist(),
                "load": result.load.tolist(),
            }
        )
    else:
        print_table(*phrases.event_table(result.events, units))
        print(f"Peak load: {units.text(peak, 'kN')}. End: {ending}.")
        print(f"Curve: {curve}\nFigure: {figure}")
    if not result.converged:
        raise AnalysisError(f"the pushover stopped early: {ending}; try a shorter --step")


def section(
    study: BridgeOrStudy,
    pier: Annotated[int, typer.Option(help="The first is 1.")] = 1,
    direction: Direction = "along",
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """The moment and curvature of a pier's foot, and whether it fails in flexure or shear."""
    from quakespan.report.figures.canvas import save_figure
    from quakespan.report.figures.section import moment_curvature
    from quakespan.study.running.section import section_analysis

    loaded = open_study(study, settings, or_bridge=True)
    found = section_analysis(loaded, pier, direction)
    curve, at_yield = (found.curvature, found.moment), (found.yield_curvature, found.yield_moment)
    figure = loaded.results_folder / "figures" / f"section_pier_{pier}_{direction}.png"
    units = loaded.keys.output.shown
    save_figure(lambda: moment_curvature(*curve, at_yield, found.shear_limit, units), figure)
    if as_json:
        plain = {k: v.tolist() if hasattr(v, "tolist") else v for k, v in asdict(found).items()}
        print_json(plain | {"units": "kN, m"})
        return
    points = {"First yield": at_yield, f"End: {found.ending}": (curve[0][-1], curve[1][-1])}
    bend, turn = units.of("1/m"), units.of("kN m")
    print_table(
        (
            f"Under {units.text(found.axial_load, 'kN')}",
            f"Curvature [{bend.name}]",
            f"Moment [{turn.name}]",
        ),
        [(x, f"{bend.factor * y:.4g}", f"{turn.factor * z:,.0f}") for x, (y, z) in points.items()],
    )
    print(f"Failure mode: {found.failure_mode or 'not known, as the section states no hoops'}")
    print(f"Figure: {figure}")
