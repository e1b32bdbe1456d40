"""The records command."""

from pathlib import Path
from typing import Annotated

import typer

from quakespan.cli.options import AsJson, numbers
from quakespan.cli.printing import print_json, print_table


def records(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Files, patterns or a suite's name.")
    ],
    periods: Annotated[str, typer.Option(help="Periods for Sa, in seconds.")] = "0.2,1.0",
    as_json: AsJson = False,
) -> None:
    """Read and describe records."""
    from quakespan.records.p695 import SUITES, load_suite
    from quakespan.records.spectra import spectral_acceleration
    from quakespan.records.suite import find_files, read_records

    wanted = numbers(periods, "--periods")
    found = [
        (record, spectral_acceleration(record, wanted).tolist())
        for name in files
        for record in (
            load_suite(name) if name in SUITES else read_records(find_files([name], Path()))
        )
    ]
    if as_json:
        print_json(
            [
                {"name": x.name, "npts": x.npts, "dt": x.dt, "pga_g": x.pga, "sa_g": spectrum}
                for x, spectrum in found
            ]
        )
        return
    print_table(
        ("Record", "Samples", "dt [s]", "PGA [g]", *(f"Sa({period:g}) [g]" for period in wanted)),
        [
            (x.name, str(x.npts), f"{x.dt:g}", *(f"{value:#.4g}" for value in (x.pga, *spectrum)))
            for x, spectrum in found
        ],
    )
