"""Puts cautions in the order of their effect on the answer, and sets the mere notes apart."""

import re
from collections.abc import Iterable

from quakespan.postproc.assessment.cautions import NEGLIGIBLE, Caution

_UNKNOWN = 0.3
# Those that come without a measured effect are judged by their kind. The first that fits counts.
_KINDS = (
    (r"gained energy or gave NaN", 20.0),  # a wrong answer is worse than none
    (r"^No run has finished|^No rates or losses|of the study's runs have not been made", 10.0),
    (r"no collapse criterion|no run counts as a collapse", 5.0),
    (r"check the units|may be velocity or displacement|is read in|are read in", 2.0),
    (r"^Not assessed|^The model (has been pushed|carries a lateral load)", 1.0),
    (r"^Runs that need a scale factor over", 0.5),
    (r"^No loss curve|^Synthetic records|have no vertical channel", 0.1),
    (r"^No installed font|^The curves of \w+ are not drawn", NEGLIGIBLE),
)


def effect(caution: str) -> float:
    if isinstance(caution, Caution):
        return caution.effect
    return next((size for kind, size in _KINDS if re.search(kind, caution)), _UNKNOWN)


def ranked(cautions: Iterable[str]) -> tuple[list[str], list[str]]:
    """The cautions, from the greatest effect down, and the notes, which have next to none."""
    ordered = sorted(dict.fromkeys(cautions), key=effect, reverse=True)
    count = sum(effect(each) >= NEGLIGIBLE for each in ordered)
    return [*map(str, ordered[:count])], [*map(str, ordered[count:])]
