"""miniSEED and SAC, which ObsPy unpacks. Neither can be relied on to state its units."""

import io
import math
import re
import sys
import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from quakespan.arrays import Floats
from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.numerals import UNIT_CHOICES, to_g
from quakespan.records.formats.source import LARGEST_VALUE, NotARecord, Source
from quakespan.records.formats.stations import Sensor, StationFiles, find_sensor
from quakespan.records.formats.timing import Timed
from quakespan.records.record import Record

_SUFFIXES = (".mseed", ".miniseed", ".ms", ".msd", ".sac")
_SAC_HEADER, _SAC_VERSION = 632, slice(304, 308)  # bytes
_SAC_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration"}  # IDEP
_SAC_TIME_SERIES = 1  # IFTYPE
# SAC's acceleration is in nm/s2, but networks put g and m/s2 under the same code. Only a peak
# beyond what they, or 24 bits of counts, can reach is surely in nm/s2.
_SURELY_NANOMETRES = 1e7
_SMALL_LENGTHS = {"nm": 1e-9, "um": 1e-6}
_ACCELEROMETERS = "NLG"  # the second letter of a channel's code
_SEISMOMETERS = "HP"
_LONG_PERIOD_STEP = 0.5  # s; such channels come along with the strong-motion ones
_FARTHEST_TIME = 1e10  # s from 1970
_LEVEL = 5  # degrees, by which a channel may be off the horizontal or the vertical


def format_of(data: bytes) -> str:
    """The name of the format, if it is one of the two."""
    if re.match(rb"[\d \0]{6}[DRQM][ \0]", data) and b"\0" in data[8:64]:
        return "miniSEED"
    versions = {int.from_bytes(data[_SAC_VERSION], order) for order in ("little", "big")}
    is_sac = len(data) >= _SAC_HEADER and versions & {6, 7} and b"-12345" in data[440:_SAC_HEADER]
    return "SAC" if is_sac else ""


def read(data: bytes, source: Source, stations: StationFiles) -> list[Record]:
    kind = format_of(data)
    traces = _traces(data, kind, source)
    pieces = Counter(trace.id for trace in traces)
    records, others = [], []
    for trace in sorted(traces, key=lambda trace: (trace.id, trace.stats.starttime)):
        sensor = find_sensor(stations, trace.id, trace.stats.starttime.timestamp)
        if quantity := _other_quantity(trace, sensor):
            others.append(f"{quantity} ({trace.id.strip('.')})")
            continue
        if pieces[trace.id] > 1:
            _refuse_pieces([x for x in traces if x.id == trace.id], source)
        records.append(_channel(trace, sensor, kind, source, len(pieces) > 1))
    if not records:
        raise NotARecord(
            f"{source.path}: holds {others[0]}, not a record of acceleration; give an "
            "accelerometer's channels, such as HNE and HNN"
        )
    return records


def _traces(data: bytes, kind: str, source: Source) -> list[Any]:
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            import obspy
        except ImportError:
            source.refuse(f'is a {kind} file, which needs ObsPy; run pip install ".[obspy]"')
        # Its C library's complaint of a garbled name cannot be decoded, and would be printed.
        lost: list[object] = []
        hook, sys.unraisablehook = sys.unraisablehook, lost.append
        try:
            form = "SAC" if kind == "SAC" else "MSEED"
            traces = list(obspy.read(io.BytesIO(data), format=form, check_compression=False))
        except Exception:  # ObsPy raises the bare class, among many others
            traces = []
        finally:
            sys.unraisablehook = hook
    # It only warns of records that it skips, or that fail their check; and not of a cut one.
    damaged = bool(lost) or any("MSEED" in each.category.__name__ for each in heard)
    damaged |= any(not abs(trace.stats.starttime.timestamp) < _FARTHEST_TIME for trace in traces)
    lengths = [trace.stats.mseed.record_length for trace in traces if "mseed" in trace.stats]
    if not traces or damaged or len(data) % max(min(lengths, default=1), 1):
        source.refuse(f"is a truncated or damaged {kind} file; fetch it again")
    return traces


def _other_quantity(trace: Any, sensor: Sensor | None) -> str:
    """What the channel holds, if that is not acceleration."""
    sac = trace.stats.get("sac", {})
    if sac.get("iftype", _SAC_TIME_SERIES) != _SAC_TIME_SERIES or sac.get("leven", 1) == 0:
        return "a spectrum or unevenly spaced data"
    if trace.stats.delta >= _LONG_PERIOD_STEP:
        return "a long-period channel"
    if stated := _SAC_QUANTITIES.get(sac.get("idep")):
        return "" if stated == "acceleration" else stated
    if trace.data.dtype.kind not in "if":
        return "a log"
    if sensor and _in_g(sensor.unit):
        return ""
    if sensor and re.fullmatch(r"[ncmu]?m/s(ec)?", sensor.unit):
        return "velocity"
    code = re.fullmatch(r"[A-Z]([A-Z])[A-Z\d]", trace.stats.channel)
    if not code or code[1] in _ACCELEROMETERS + "X":  # X is a computed channel
        return ""
    return "velocity" if code[1] in _SEISMOMETERS else "another sensor's data"


def _in_g(unit: str) -> float | None:
    if small := _SMALL_LENGTHS.get(unit[:2]):
        return small * (to_g(unit[1:]) or 0) or None
    return to_g(unit)


def _refuse_pieces(pieces: list[Any], source: Source) -> None:
    first, second = sorted((x.stats for x in pieces), key=lambda stats: stats.starttime)[:2]
    gap = second.starttime - first.endtime - first.delta
    source.refuse(
        f"{pieces[0].id} has {'a gap' if gap > 0 else 'an overlap'} of {abs(gap):.4g} s, "
        f"{first.npts * first.delta:.6g} s after its start; fetch it whole, or cut it to one piece"
    )


def _channel(trace: Any, sensor: Sensor | None, kind: str, source: Source, several: bool) -> Record:
    stats = trace.stats
    with np.errstate(invalid="ignore"):
        values = source.counted(trace.data.astype(float), stats.npts)
    if values.size < 2 or not stats.delta > 0:
        source.refuse(f"{trace.id} has no samples, or no time step; fetch it again")
    whole = bool((values == values.round()).all())
    values, unit, notes = _in_units(values - values.mean(), whole, trace, sensor, source)
    if not np.abs(values).max() < LARGEST_VALUE:
        source.refuse(f"{trace.id} is far too large for its sensitivity; check the StationXML")
    if whole:
        source.need_processing(kind)
    stem = source.path.stem if source.path.suffix.lower() in _SUFFIXES else source.path.name
    instrument = trace.id[:-1] if stats.station and len(stats.channel) == 3 else ""
    record = replace(source, given=replace(source.given, units=None)).record(
        values,
        float(f"{stats.delta:.7g}"),  # SAC keeps it in single precision
        unit,
        stats.channel,
        uncorrected=whole,
        name=f"{stem}_{trace.id}" if several else stem,
        recording=instrument,
        notes=notes,
        **_direction(stats, sensor),
    )
    return Timed.of(record, instrument, stats.starttime.timestamp) if instrument else record


def _in_units(
    values: Floats, whole: bool, trace: Any, sensor: Sensor | None, source: Source
) -> tuple[Floats, str, list[str]]:
    """Only whole numbers can be counts: others may have been divided by the sensitivity already."""
    given, peak = source.given.units, np.abs(values).max()
    in_nanometres = trace.stats.get("sac", {}).get("idep") == 8 and peak > _SURELY_NANOMETRES
    if in_nanometres and not given:
        return values * 1e-9, "m/s2", ["SAC's own unit of acceleration, nm/s2, is used"]
    if whole and sensor and not in_nanometres:
        if not (math.isfinite(sensor.counts) and (factor := _in_g(sensor.unit))):
            source.refuse(
                f"holds counts, and {sensor.file.name} gives {trace.id} no sensitivity in counts "
                "for a unit of acceleration; fetch a StationXML that does, or remove the response"
            )
        unused = f"The StationXML's sensitivity is used, not the {given} given"
        with np.errstate(over="ignore"):
            return values / sensor.counts * factor, "g", [unused] * bool(given)
    if given:
        doubt = f"Whole numbers are usually counts, but are taken in {given} as given"
        return values, given, [doubt] * whole
    option = f"--units ({UNIT_CHOICES}; records.units in a study)"
    if whole:
        source.refuse(
            f"holds counts, and no StationXML beside it covers {trace.id} on "
            f"{trace.stats.starttime.date}; put one there, or if these are not counts give {option}"
        )
    return source.refuse(f"does not state its units, and peaks at {peak:.3g}; give {option}")


def _direction(stats: Any, sensor: Sensor | None) -> dict[str, Any]:
    sac = stats.get("sac", {})
    azimuth, dip = float(sac.get("cmpaz", math.nan)), float(sac.get("cmpinc", math.nan)) - 90
    if sensor and math.isfinite(sensor.dip):
        azimuth, dip = sensor.azimuth, sensor.dip
    elif dip == -90 and not math.isnan(azimuth_of(stats.channel)):
        azimuth = dip = math.nan  # programs leave SAC's angles at zero
    vertical = abs(abs(dip) - 90) <= _LEVEL if math.isfinite(dip) else is_vertical(stats.channel)
    if vertical or abs(dip) > _LEVEL:
        return {"vertical": vertical, "azimuth": math.nan}
    known = math.isfinite(azimuth)
    return {"vertical": False, "azimuth": azimuth % 360 if known else azimuth_of(stats.channel)}
