"""PEER's AT2 files, in the header styles of the strong-motion, NGA-West1 and later databases."""

import re
from pathlib import Path

import numpy as np

from quakespan.errors import InputError
from quakespan.records.record import Record
from quakespan.textfile import read_text
from quakespan.units import unit_factor

MOST_MEGABYTES = 50
_HEADER_LINES = 40
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?"
_COUNT_AND_STEP = (
    re.compile(rf"NPTS\s*=\s*(\d+)\s*,?\s*DT\s*=\s*({_NUMBER})(?![\d.]|,\d)", re.IGNORECASE),
    re.compile(rf"^\s*(\d+)\s+({_NUMBER})\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
_UNITS = re.compile(r"UNITS\s+(?:OF|ARE)\s*\(?([A-Z/^*2]+)", re.IGNORECASE)
_QUANTITY = re.compile(r"(VELOCITY|DISPLACEMENT)\s+TIME", re.IGNORECASE)
_VERTICAL = re.compile(r",\s*(UP|DWN|DOWN|V|VER|VRT|UD|Z)\s*(,?\s*\(.*)?$", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"(?<=\d)-")


def read_at2(path: Path) -> Record:
    lines = read_text(path, MOST_MEGABYTES).split("\n")
    last, count, dt = _find_count(lines, path)
    header = "\n".join(lines[:last])
    if quantity := _QUANTITY.search(header):
        raise InputError(f"{path}: holds {quantity[1].lower()}; give the acceleration file (.AT2)")
    values = _samples(lines, last + 1, path)
    if len(values) < count:
        raise InputError(
            f"{path}: is truncated: the header promises {count} samples, and there are "
            f"{len(values)}; fetch the file again"
        )
    if any(values[count:]):  # some files fill their last line with zeros
        raise InputError(f"{path}: has {len(values)} samples, but NPTS says {count}; mend NPTS")
    sequence = re.match(r"RSN\d+", path.stem, re.IGNORECASE)
    acceleration = np.array(values[:count]) * _to_g(header, path)
    try:
        return Record(
            name=path.stem,
            dt=dt,
            acceleration=acceleration,
            recording=sequence[0].upper() if sequence else "",
            vertical=any(_VERTICAL.search(line) for line in lines[:last]),
        )
    except InputError as error:
        raise InputError(f"{path}{str(error).removeprefix(path.stem)}") from None


def _find_count(lines: list[str], path: Path) -> tuple[int, int, float]:
    for number, line in enumerate(lines[:_HEADER_LINES]):
        for style in _COUNT_AND_STEP:
            if match := style.search(line[:200]):
                return number, int(match[1]), _number(match[2])
    raise InputError(
        f'{path}: is not a PEER AT2 file: it has no line such as "NPTS= 4000, DT= .01 SEC"'
    )


def _number(text: str) -> float:
    return float(text.upper().replace("D", "E"))


def _samples(lines: list[str], start: int, path: Path) -> list[float]:
    values: list[float] = []
    for number, line in enumerate(lines[start:], start + 1):
        if line.lstrip().startswith("*** End"):
            break
        for word in _RUN_TOGETHER.sub(" -", line).split():
            try:
                values.append(_number(word))
            except ValueError:
                mend = "use decimal points and spaces" if "," in word else "mend or remove it"
                raise InputError(
                    f'{path}: line {number}: "{word[:30]}" is not a number; {mend}'
                ) from None
    return values


def _to_g(header: str, path: Path) -> float:
    mend = 'add the line "ACCELERATION TIME SERIES IN UNITS OF G" above NPTS if that is so'
    if not (stated := _UNITS.search(header)):
        raise InputError(f"{path}: does not state its units; {mend}")
    try:
        return unit_factor(stated[1].lower().replace("sec", "s"), "acceleration")
    except ValueError:
        raise InputError(f'{path}: "{stated[1]}" is not a unit of acceleration') from None
