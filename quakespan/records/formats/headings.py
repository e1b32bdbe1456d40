"""What the words above a plain table of numbers say."""

import re

from quakespan.records.directions import azimuth_of, is_vertical
from quakespan.records.formats.numerals import ACCELERATION_UNIT, to_g

_VALUE = r"(\d*[.,]?\d+(?:e[-+]?\d+)?)"
_BETWEEN = r"\s*(?:[(\[](\w+)[)\]])?[\s:=]*(?:of\s+)?"
_STEP = rf"\b(?:dt|delta[ _]?t|time[ _]?step|(?:sampling|time) interval|spacing){_BETWEEN}"
_RATE = rf"\bsampl\w+[ _](?:rate|freq\w*){_BETWEEN}"
_COUNT = r"\b(?:npts|ndata|(?:number|no\.) of (?:points|samples|data))[\s:=]*(\d+)"
_UNIT = re.compile(
    rf"(?:[(\[]\s*|\bunits?\b[\s:=]*(?:of\s+|are\s+|is\s+)?|\bin\s+|(?:acc|_)[a-z]*[\s_,:/]+|_|^)"
    rf"({ACCELERATION_UNIT})(?![\w/^])|\b((?:mm|cm|m|in|ft)/s(?:ec)?(?:/s(?:ec)?|\^?2|²))",
    re.IGNORECASE,
)
_OTHERS = {
    "velocity": r"(?<![a-z])vel(?:oc\w*)?(?![a-z])|[(\[](?:mm|cm|m|in)/s(?:ec)?[)\]]",
    "displacement": r"(?<![a-z])(?:disp|displ\w*|dis)(?![a-z])|[(\[](?:mm|cm|m|in)[)\]]",
    "a spectrum": r"^\s*(?:period|freq)|response spectr",
}


def stated_units(text: str) -> list[str]:
    """The different units of acceleration that a text names."""
    named = (found[1] or found[2] for found in _UNIT.finditer(text))
    return list({to_g(unit): unit for unit in named}.values())


def stated_step(text: str) -> float | None:
    if found := re.search(rf"{_STEP}{_VALUE}\s*(ms)?", text, re.IGNORECASE):
        milliseconds = "ms" in f"{found[1]} {found[3]}".lower()
        return float(found[2].replace(",", ".")) / (1000 if milliseconds else 1) or None
    found = re.search(rf"{_RATE}{_VALUE}\s*(hz|sps)?", text, re.IGNORECASE)
    if found and re.search("hz|sps", f"{found[1]} {found[3]}".lower()):
        return 1 / rate if (rate := float(found[2].replace(",", "."))) else None
    return None


def stated_count(text: str) -> int | None:
    found = re.search(_COUNT, text, re.IGNORECASE)
    return int(found[1]) if found else None


def other_quantity(text: str) -> str:
    """What a heading names instead of acceleration, if anything."""
    if "acc" in text.lower() and not re.search(_OTHERS["a spectrum"], text, re.IGNORECASE):
        return ""
    return next((x for x, sign in _OTHERS.items() if re.search(sign, text, re.IGNORECASE)), "")


def is_time(heading: str) -> bool:
    if stated_units(heading):  # as in "T (g)", for transverse
        return False
    return bool(
        re.match(r"\W*(t|time|sec|seconds|zeit|tiempo|tempo|temps)(?![a-z])", heading, re.I)
    )


def seconds_in(heading: str) -> float:
    return 0.001 if re.search(r"(?<![a-z])(ms|msec|millisec\w*)\b", heading, re.I) else 1.0


def direction_in(heading: str) -> str:
    """The word of a heading that names a direction, as "UD" does in "acc_UD (g)"."""
    words = re.split(r"[\s_]+", re.sub(r"[(\[].*", "", heading))
    lettered = (word for word in words if not word.isdigit() or len(word) == 3)
    return next((word for word in lettered if is_vertical(word) or azimuth_of(word) >= 0), "")
