"""Numbers and units as Fortran programs and people write them."""

import re

from quakespan.headings.spelt_units import read_unit

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ED][-+]?\d+)?"
_NEXT_SIGN = re.compile(r"(?<=[\d.])(?=[-+]\d*\.)")
_LOST_E = re.compile(r"(\.\d+)([-+]\d{3})(?![\d.])")  # Fortran drops the E of a long exponent
_BLANK_SIGN = re.compile(r"(?<=\d)E (?=\d\d)")  # and its older compilers the plus
UNIT_CHOICES = "g, m/s2, cm/s2, gal, mm/s2, in/s2, ft/s2"


def to_g(unit: str) -> float | None:
    """What one `unit` is in g; None if it is no unit of acceleration."""
    found = read_unit(unit)
    return found.factor if found and found.kind == "acceleration" else None


def split_numbers(line: str) -> list[float] | None:
    """The numbers on a line, though they touch; None if it has anything else."""
    if "_" in line:  # which float() would pass over
        return None
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        pass
    text = _BLANK_SIGN.sub("E+", line.rstrip().upper().replace("D", "E"))
    if "." not in text:
        return _floats(re.sub(r"(?<=\d)-", " -", text).split())
    parted = _LOST_E.sub(r"\1E\2", _NEXT_SIGN.sub(" ", text))
    return _floats([number for word in parted.split() for number in _untouched(word)])


def _floats(words: list[str]) -> list[float] | None:
    try:
        return [float(word) for word in words]
    except ValueError:
        return None


def _untouched(word: str) -> list[str]:
    """Fields of one format that touch: each has as much after its point as the last has."""
    if word.count(".") < 2 or not 3 <= (tail := len(word) - word.rindex(".") - 1) <= 25:
        return [word]
    digits = r"\d*" if "E" in word else r"\d+"  # so that 1.234.567 is not two numbers
    fields = re.findall(rf"(?:^[-+]?\d*|(?<!^){digits})\.[^.]{{{tail}}}", word[:1000])
    return fields if "".join(fields) == word else [word]
