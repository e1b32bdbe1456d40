"""The records command."""

import math
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakespan.cli.options import AsJson, Settings, numbers, open_study
from quakespan.cli.printing import print_json, print_table
from quakespan.errors import InputError
from quakespan.textfile import user_path

if TYPE_CHECKING:
    from quakespan.records.measures import Measure
    from quakespan.records.record import Record
    from quakespan.records.suite import Suite
    from quakespan.study.keys.records.process import ProcessKeys

Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="Files, patterns, folders, zips, suite tables or a suite's name; or one study, for "
        "its records as prepared.",
    ),
]


def _option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar)


def records(
    files: Files,
    periods: Annotated[str, _option("Periods for Sa, in seconds.")] = "0.2,1.0",
    units: Annotated[str | None, _option("For files that state none: g, m/s2, cm/s2...")] = None,
    dt: Annotated[float | None, _option("The time step in s, for files that state none.")] = None,
    layout: Annotated[
        str | None, _option("Of several values a line: 'columns' (channels) or 'rows' (one).")
    ] = None,
    baseline: Annotated[
        int | None, _option("Remove a polynomial of this degree.", metavar="DEGREE")
    ] = None,
    highpass: Annotated[float | None, _option("Filter out what is slower.", metavar="HZ")] = None,
    lowpass: Annotated[float | None, _option("Filter out what is faster.", metavar="HZ")] = None,
    measure: Annotated[
        list[str] | None, _option("Another measure, such as PGV or 'Sd(1,2%)'. Repeatable.")
    ] = None,
    plot: Annotated[
        Path | None, _option("Draw traces and spectra into a folder.", metavar="FOLDER")
    ] = None,
    save: Annotated[
        Path | None, _option("Write the records into a folder as AT2 files.", metavar="FOLDER")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Read and describe records."""
    from quakespan.records.spectra import spectral_acceleration

    wanted, measures = numbers(periods, "--periods"), [_measure(name) for name in measure or ()]
    given = {"units": units, "dt": dt, "layout": layout}
    process = {"baseline": baseline, "highpass": highpass, "lowpass": lowpass}
    suite, cautions = _open(files, given, process, settings)
    found = [
        (x, spectral_acceleration(x, wanted).tolist(), [_value(suite, x, m) for m in measures])
        for x in suite.records
    ]
    if as_json:
        print_json(
            [
                {"name": x.name, "npts": x.npts, "dt": x.dt, "pga_g": x.pga, "sa_g": spectrum}
                | ({"measures": dict(zip(measure, others, strict=True))} if measure else {})
                for x, spectrum, others in found
            ]
        )
    else:
        headings = [f"Sa({period:g}) [g]" for period in wanted]
        headings += [f"{m.name} [{m.unit or '-'}]" for m in measures]
        _print(headings, [(x, [*spectrum, *others]) for x, spectrum, others in found])
    for caution in cautions + suite.drift_cautions():
        print(f"warning: {caution}", file=sys.stderr)
    if plot:
        _plot(suite, user_path(plot))
    if save:
        _save(suite.records, user_path(save))


def _measure(name: str) -> "Measure":
    from quakespan.records.measures import parse_measure

    try:
        return parse_measure(name)
    except InputError as error:
        raise InputError(f"--measure {name}: {error}") from None


def _value(suite: "Suite", record: "Record", measure: "Measure") -> float:
    return math.nan if record.vertical and measure.needs_pair else suite.intensity(record, measure)


def _open(
    names: list[str], given: dict[str, Any], process: dict[str, Any], settings: list[str] | None
) -> tuple["Suite", list[str]]:
    from quakespan.records.cautions import listed, record_cautions
    from quakespan.records.reading.paths import read_named
    from quakespan.records.suite import Suite

    if any(name.lower().endswith(".toml") for name in names):
        if len(names) > 1 or any(value is not None for value in (given | process).values()):
            raise InputError("give a study alone; --set changes its keys, such as records.units")
        suite = open_study(Path(names[0]), settings).suite
        return suite, suite.cautions()
    if settings:
        raise InputError("--set changes a study's keys; give the study's TOML file")
    keys = _process_keys(process)
    found = [keys.processed(x) for x in read_named(names, **given, uncorrected=keys.corrects)]
    cautions = record_cautions(found)
    if vertical := listed(record.name for record in found if record.vertical):
        cautions.append(f"These channels are vertical, not horizontal shaking: {vertical}.")
    return Suite(found), cautions


def _process_keys(options: dict[str, Any]) -> "ProcessKeys":
    from quakespan.records.preparation.processing import HIGHEST_DEGREE
    from quakespan.study.keys.records.process import ProcessKeys

    degree, low, high = options["baseline"], options["highpass"], options["lowpass"]
    if degree is not None and not 0 <= degree <= HIGHEST_DEGREE:
        raise InputError(f"--baseline {degree}: must be from 0 to {HIGHEST_DEGREE}")
    for name in ("highpass", "lowpass"):
        if options[name] is not None and not 0 < options[name] < math.inf:
            raise InputError(f"--{name} {options[name]:g}: must be a positive frequency, in Hz")
    if low and high and low >= high:
        raise InputError("--highpass must be below --lowpass; what lies between them is kept")
    return ProcessKeys(**options)


def _print(headings: list[str], rows: list[tuple["Record", list[float]]]) -> None:
    """What a suite table or a selection says of the records is shown where it says something."""
    facts = {
        "Site": [x.site for x, _ in rows],
        "M": [f"{x.magnitude:.3g}" * (x.magnitude > 0) for x, _ in rows],
        "R [km]": [f"{x.distance:.4g}" * (x.distance >= 0) for x, _ in rows],
        "Level": [f"{x.level:g}" if x.level else "" for x, _ in rows],
        "Scale": [f"{x.scale:.4g}" for x, _ in rows],
    }
    shown = {name: cells for name, cells in facts.items() if set(cells) - {""}}
    if all(x.scale == 1 for x, _ in rows):
        del shown["Scale"]
    print_table(
        ("Record", "Samples", "dt [s]", "PGA [g]", *headings, *shown),
        [
            (
                *(x.name, str(x.npts), f"{x.dt:g}"),
                *(f"{value:#.4g}".replace("nan", "") for value in (x.pga, *values)),
                *(cells[index] for cells in shown.values()),
            )
            for index, (x, values) in enumerate(rows)
        ],
    )


def _plot(suite: "Suite", folder: Path) -> None:
    from functools import partial

    from quakespan.report.figures.canvas import save_figure
    from quakespan.report.figures.records import MOST_TRACES, prepared_spectra, traces

    save_figure(partial(prepared_spectra, suite), folder / "spectra.png")
    for page, start in enumerate(range(0, len(suite.records), MOST_TRACES), 1):
        some = suite.records[start : start + MOST_TRACES]
        save_figure(partial(traces, some), folder / f"traces-{page}.png")
    print(f"Drew the spectra and traces in {folder}", file=sys.stderr)


def _save(found: list["Record"], folder: Path) -> None:
    from quakespan.records.formats.peer import as_text
    from quakespan.report.writing import writing

    texts: dict[Path, str] = {}
    for record in found:
        path, text = folder / (re.sub(r"[^\w.@-]", "_", record.name) + ".AT2"), as_text(record)
        there = path.is_file() and path.read_bytes() != text.encode()
        if there or texts.setdefault(path, text) != text:
            raise InputError(f"{path}: would replace another record; name an empty folder")
    for path, text in texts.items():
        with writing(path):
            path.write_bytes(text.encode())
    print(f"Wrote {len(texts)} files in {folder}", file=sys.stderr)
