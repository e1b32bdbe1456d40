"""Which way a channel points, from the label that its file gives it."""

import math
import re

_VERTICAL = re.compile(
    r"UP|DWN|DOWN|DN|U|UD\d?|V\d?|VER|VRT|VERT|VERTICAL|Z|[BEHS][GHLN]Z\d*", re.IGNORECASE
)
_COMPASS = {"N": 0.0, "E": 90.0, "S": 180.0, "W": 270.0}
# A line is named for its axis, whichever end comes first: north and east are positive.
_AXES = {"NS": 0.0, "SN": 0.0, "NORTH": 0.0, "EW": 90.0, "WE": 90.0, "EAST": 90.0}


def _tidy(label: str) -> str:
    return re.sub(r"DEG(REES)?|[-\s]", "", label.upper())


def is_vertical(label: str) -> bool:
    return bool(_VERTICAL.fullmatch(_tidy(label)))


def azimuth_of(label: str) -> float:
    """Degrees clockwise from north for "090", "E-W", "HNE" or "N80W"; NaN if it does not say."""
    text = _tidy(label)
    if re.fullmatch(r"\d{1,3}(\.\d*)?", text) and float(text) <= 360:
        return float(text) % 360
    if bearing := re.fullmatch(r"([NS])(\d\d?)([EW])", text):
        turn = int(bearing[2]) * (1 if bearing[1] + bearing[3] in ("NE", "SW") else -1)
        return (_COMPASS[bearing[1]] + turn) % 360
    if stream := re.fullmatch(r"[BEHS][GHLN]([NE])\d*", text):
        text = stream[1]
    return (_COMPASS | _AXES).get(text, math.nan)
