"""What the words above a plain table of numbers say."""

import re

from quakespan.headings.heading import read_heading
from quakespan.headings.spelt_units import read_unit
from quakespan.headings.titles import is_aside, title_units
from quakespan.records.directions import azimuth_of, is_vertical

_VALUE = r"(\d*[.,]?\d+(?:e[-+]?\d+)?)"
_BETWEEN = r"\s*(?:[(\[](\w+)[)\]])?[\s:=]*(?:of\s+)?"
_STEP = rf"\b(?:dt|delta[ _]?t|time[ _]?step|(?:sampling|time) interval|spacing){_BETWEEN}"
_RATE = rf"\bsampl\w+[ _](?:rate|freq\w*){_BETWEEN}"
_COUNT = r"\b(?:npts|ndata|(?:number|no\.) of (?:points|samples|data))[\s:=]*(\d+)"
_QUANTITIES = {"velocity": "velocity", "length": "displacement"}
_NAMES = {"velocity": r"vel|veloc\w*", "displacement": r"dis|disp|displ\w*"}
_SERIES = r"(?:time|series|histor\w+|record|data|trace|values|of the ground)"
_SPECTRAL = r"(?:periods?|periodo|periode|tn|freq\w*)(?: (?:s|sec|hz))?"
_TIME = r"t|time|sec|seconds|zeit|tiempo|tempo|temps"
_USUAL = r"a[cgxyz]?|ac[ce]\w*|vel\w*|dis\w*|ch\w*|co[lm]\w*|[ijnxyzh]|no|index|step|sample|point"
_MOST_WORDS = 5
_MS = {"ms", "msec", "millisecond", "milliseconds"}


def stated_step(text: str) -> float | None:
    for step in re.finditer(rf"{_STEP}{_VALUE} ?([a-z]*)", text, re.IGNORECASE):
        units = {str(each).lower() for each in (step[1], step[3])}
        if not units & {"m", "km", "cm", "mm", "ft", "hz"}:  # a spacing of something else
            return float(step[2].replace(",", ".")) / (1000 if units & _MS else 1) or None
    found = re.search(rf"{_RATE}{_VALUE}\s*(hz|sps)?", text, re.IGNORECASE)
    if found and re.search("hz|sps", f"{found[1]} {found[3]}".lower()):
        return 1 / rate if (rate := float(found[2].replace(",", "."))) else None
    return None


def stated_count(text: str) -> int | None:
    found = re.search(_COUNT, text, re.IGNORECASE)
    return int(found[1]) if found and len(found[1]) < 12 else None


def are_headings(cells: list[str]) -> bool:
    """Whether a line with a cell for each column heads them, and is not free text."""
    found = [read_heading(cell) for cell in cells]
    if len(cells) > 1 and any(is_time(x) or is_spectral(x) for x in cells):
        return not cells[0].endswith((":", "="))
    if any(re.search(r"[:=]", x.name) or x.text.endswith((":", "=")) for x in found):
        return False
    if len(cells) > 1:  # spaces may have parted a title into as many words
        alike = len({bool(x.unit) for x in found}) == 1 or all(map(read_unit, cells))
        return alike or any(x.unit and x.words and _is_usual(x.text) for x in found)
    return len(found[0].words) < 2 or (_is_usual(cells[0]) and len(found[0].words) <= _MOST_WORDS)


def _is_usual(label: str) -> bool:
    first = next(filter(str.isalpha, read_heading(label).words), "")
    return bool(not first or direction_in(label) or re.fullmatch(_USUAL, first))


def column_quantity(label: str) -> str:
    """What a column's heading names instead of acceleration, if anything."""
    heading = read_heading(label)
    if heading.measure.startswith(("Sa", "Sv", "Sd", "RotD")) or is_spectral(label):
        return "a spectrum"
    if heading.unit and heading.unit.kind == "acceleration":
        return ""
    if heading.unit and heading.unit.kind in _QUANTITIES:
        return _QUANTITIES[heading.unit.kind]
    if "acc" in heading.key:
        return ""
    named = (x for x, sign in _NAMES.items() if any(re.fullmatch(sign, y) for y in heading.words))
    return next(named, "")


def is_spectral(label: str) -> bool:
    """Whether a heading is that of a spectrum's periods or frequencies."""
    heading = read_heading(label)
    in_hertz = heading.unit is not None and heading.unit.kind == "frequency"
    named = re.fullmatch(_SPECTRAL, " ".join(x for x in heading.words if x not in ("t", "natural")))
    return bool(named) or (in_hertz and len(heading.words) < 2)


def stated_quantity(text: str) -> str:
    """What the lines above a table say that it holds instead of acceleration, if anything.

    A station's shear-wave velocity, or the spectrum that a record was matched to, says nothing.
    """
    kinds = {unit.kind for unit in title_units(text)}
    if "acceleration" in kinds or re.search(rf"acc\w* {_SERIES}|accelerogram", text, re.IGNORECASE):
        return ""
    for line in text.lower().split("\n"):
        for name, sign in _NAMES.items():
            stated = rf"^\W*(?:ground )?(?:{sign})\W*$|\b(?:{sign})(?: {_SERIES}| in | ?[(\[])"
            if re.search(stated, line) and not is_aside(line):
                return name
    return next((name for kind, name in _QUANTITIES.items() if kinds == {kind}), "")


def is_time(label: str) -> bool:
    heading = read_heading(label)
    if heading.unit and heading.unit.kind == "acceleration":  # as in "T (g)", for transverse
        return False
    return bool(re.fullmatch(_TIME, next(filter(str.isalpha, heading.words), "")))


def direction_in(heading: str) -> str:
    """The word of a heading that names a direction, as "UD" does in "acc_UD (g)"."""
    words = re.split(r"[\s_]+", re.sub(r"[(\[].*", "", heading))
    lettered = (word for word in words if not word.isdigit() or len(word) == 3)
    return next((word for word in lettered if is_vertical(word) or azimuth_of(word) >= 0), "")
