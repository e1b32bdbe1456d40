"""Users' names, as other programs take them."""

import re
from collections.abc import Iterable

from anyascii import anyascii


def identifiers(
    names: Iterable[str], joint: str, taken: Iterable[str] = (), any_script: bool = False
) -> dict[str, str]:
    """Distinct names of letters and digits, with `joint` between their words.

    Other scripts are spelt in Latin letters, unless the program takes `any_script`.
    """
    found: dict[str, str] = {}
    for name in names:
        words = re.findall(r"[^\W_]+", name if any_script else anyascii(name))
        plain = joint.join(words)[:60] or "unnamed"
        while plain.lower() in (each.lower() for each in (*found.values(), *taken)):
            plain += "x"
        found[name] = plain
    return found
