"""The installed fonts that have the letters which matplotlib's own lacks, such as Chinese ones."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager, ft2font

from quakespan.cautions import NEGLIGIBLE, Caution

_OWN = "DejaVu Sans"


@cache
def _letters(file: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        if (
            font := ft2font.FT2Font(file)
        ).scalable and "last resort" not in font.family_name.lower():
            return frozenset(font.get_charmap())
    return frozenset()


def _lacking(texts: Iterable[str]) -> frozenset[int]:
    odd = {ord(x) for text in texts if not text.isascii() for x in text if x.isprintable()}
    return frozenset(odd - _letters(str(font_manager.findfont(_OWN)))) if odd else frozenset()


def _installed() -> list[str]:
    """Asked of the system, as matplotlib's list misses the fonts that came after it was made."""
    files = font_manager.findSystemFonts()
    styled = ("bold", "italic", "light", "thin", "black", "serif", "mono")
    return sorted(files, key=lambda x: (any(y in Path(x).name.lower() for y in styled), x))


@cache
def _found(letters: frozenset[int]) -> tuple[list[str], frozenset[int]]:
    """Font files for some letters, and the letters that none has."""
    files: list[str] = []
    for file in _installed() if letters else ():
        if letters & _letters(file):
            files, letters = [*files, file], letters - _letters(file)
        if not letters:
            break
    return files, letters


def style_for(texts: Iterable[str]) -> dict[str, Any]:
    """What to add to matplotlib's style so that it can show them; usually nothing."""
    families, outlines = [], False
    for file in _found(_lacking(texts))[0]:
        with suppress(OSError, RuntimeError):
            font_manager.fontManager.addfont(file)
            families.append(ft2font.FT2Font(file).family_name)
            outlines |= not file.lower().endswith(".ttf")  # only these embed soundly in a PDF
    return (
        {"font.family": [_OWN, *families], "pdf.fonttype": 3 if outlines else 42}
        if families
        else {}
    )


def cautions(texts: Iterable[str]) -> Iterator[str]:
    if unshown := sorted(_found(_lacking(texts))[1]):
        yield Caution(
            f"No installed font has {''.join(map(chr, unshown[:8]))}, so the figures show boxes "
            "there; the page and the tables keep the names. Install one, such as Noto Sans CJK.",
            NEGLIGIBLE,
        )
