"""Statements of units in the free text above a table. A unit that is only mentioned is none."""

import re
from collections.abc import Iterator

from quakespan.errors import InputError
from quakespan.headings.heading import is_scaled
from quakespan.headings.spelt_units import Unit, plain, read_unit

# What a table holds, and not what some line says of the station or of one peak.
_SUBJECT = (
    r"acc\w*|acel\w*|beschl\w*|vel\w*|disp\w*|data|values?|amplitudes?|samples|readings|series"
    r"|histor\w+|records?|motions?|ordinates|levels|intensit\w+|p?sa|columns?|components?"
)
_ASIDE = re.compile(
    r"(?<![a-z])(?:peak|max\w*|min\w*|rms|mean|initial|wave|vs ?30|target|range|full|trigger"
    r"|threshold|depth|elevation|distance|original\w*|from)(?![a-z])|pg[avd]\W*[=:]"
)
_LEADS = re.compile(
    r"(?<![a-z])units?(?: of (?:measure\w*|acc\w*))?(?:\s*[:=]\s*|\s+(?:of|are|is|in)\s+|\s+)[(\[]?"
    rf"|(?<![a-z])(?:{_SUBJECT})(?: [a-z]+){{0,3}}?(?: in |\s*[(\[]\s*|\s*[,:/_]\s*)|^\W*"
)
_LONGEST_UNIT = 3  # words


def title_units(text: str) -> list[Unit]:
    """The different units that some lines state for the numbers under them."""
    return list(dict.fromkeys(x for line in text.split("\n") for x in _stated(plain(line[:400]))))


def is_aside(text: str) -> bool:
    """Whether some lower-case text is about something else than the table, such as its peak."""
    return bool(_ASIDE.search(text))


def _stated(line: str) -> Iterator[Unit]:
    line = line.lower()
    for lead in _LEADS.finditer(line):
        clause = re.split(r"[;,.|]\s", line[: lead.end()])[-1]
        if is_aside(clause):
            continue
        said = re.split(r"[)\];]|,(?!\d)", line[lead.end() :], maxsplit=1)[0]
        words = said.split()
        if _is_odd(lead[0], words):
            raise InputError(
                f'states its units as "{said[:40]}"; give the plain values, in a unit such as g'
            )
        for count in range(min(len(words), _LONGEST_UNIT), 0, -1):
            if unit := read_unit(spelt := " ".join(words[:count])):
                after = line[lead.end() + len(spelt) :]
                if _ends_a_statement(after, alone=not lead[0].strip("#%*!/([ ")):
                    yield unit
                break


def _is_odd(lead: str, words: list[str]) -> bool:
    """Whether what follows a lead is a multiple of a unit, as in "units: 0.001 g"."""
    near = words[: _LONGEST_UNIT + 1]
    units = [x for x in map(read_unit, near) if x and x.kind == "acceleration"]
    # A unit's own signs scale nothing.
    rest = " ".join("g" if read_unit(word) else word for word in near)
    stating = "unit" in lead or lead.endswith((" in ", "(", "["))
    whole = any(read_unit(" ".join(near[:count])) for count in range(2, len(near) + 1))
    return stating and not whole and (bool(units) or "counts" in near[:1]) and is_scaled(rest)


def _ends_a_statement(after: str, alone: bool) -> bool:
    """Not in "recorded in G block", nor in "acceleration (g): 0.35"."""
    if alone:
        return not after.strip(")] ")
    ending = r"[)\]]\s*(?![\s:=]*[-+.]?\d)|\s*(?:$|[,;(])|\s+(?:at|with|and|for|units?|dt|npts)\b"
    return bool(re.match(ending, after)) and not re.match(r"[)\]]\s*[:=]\s*[-+.]?\d", after)
