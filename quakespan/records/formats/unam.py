"""Mexico's standard file of acceleration, ASA 2.0, as UNAM gives it."""

import re

from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.numerals import split_numbers
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*ARCHIVO EST.NDAR DE ACELERACI.N"
_RULE = r"^\s*-{9}\+"
_HEADER_LINES = 500
_A_SENSOR = 3  # channels


def read(source: Source) -> list[Record]:
    source.need_processing("UNAM ASA")
    labels = [cell.split(";")[0].strip("+ ") for cell in _cells(source, "ORIENTACI.N")]
    if not labels:
        source.refuse("does not state its channels (ORIENTACION); fetch the file again")
    count, step, length = (
        _shared(source, key, len(labels))
        for key in ("NUM. TOTAL DE MUESTRAS", "INTERVALO DE MUESTREO", "DURACION DEL REGISTRO")
    )
    if abs(count * step - length) > 1 + length / 50:
        source.refuse(
            f"states {count:.0f} samples at {step:g} s, but a length of {length:g} s; mend one"
        )
    unit = source.need(r"^\s*UNIDADES DE LOS DATOS\s*:\s*([^\s(]+)", "its units")
    source.locate(_RULE, "its columns")
    values = source.numbers(max(n for n, _ in source.matches(_RULE, _HEADER_LINES)) + 1)
    if values.size % len(labels):
        source.refuse(f"is truncated, or a line lacks one of {len(labels)} values; fetch it again")
    rows = values.reshape(-1, len(labels))
    if len(rows) > count and (rows[round(count) :] == rows[round(count) - 1]).all():
        rows = rows[: round(count)]  # some files repeat their last line
    peaks, records = _cells(source, r"ACEL\. MAX\.\s*\(Gal\)"), []
    for n, label in enumerate(labels):
        component = label if len(set(labels)) == len(labels) else f"chan{n + 1}"
        sensor = f" sensor {n // _A_SENSOR + 1}" * (len(labels) > _A_SENSOR)
        record = source.record(
            source.counted(rows[:, n], count),
            step,
            unit,
            component,
            uncorrected=True,
            name=f"{source.path.name}_{component}",  # the suffix is the day and the event
            recording=source.path.name + sensor,
            vertical=is_vertical(label),
            azimuth=azimuth_of(label),
        )
        records.append(source.with_peak(record, "".join(peaks[n : n + 1]), "gal"))
    return records


def _cells(source: Source, key: str) -> list[str]:
    """A value for each channel, from the lines for C1-C6 and C7-C12."""
    lines = source.matches(rf"^\s*{key}[^:]*C\d-C\d+[^:]*:(.*)", _HEADER_LINES)
    return [x.strip() for _, found in lines for x in re.findall(r"[^/]+", found[1]) if x.strip()]


def _shared(source: Source, key: str, channels: int) -> float:
    values = split_numbers(" ".join(_cells(source, key))) or []
    if len(values) != channels or len(set(values)) != 1 or not 0 < values[0] < 1e12:
        source.refuse(
            f"does not give one {key} for all its {channels} channels; if it is truncated, fetch "
            "it again, or else save each channel as plain text"
        )
    return values[0]
