"""The block of numbers in a plain file, parted from the words above and below it."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

from quakespan.errors import InputError
from quakespan.records.formats import headings
from quakespan.records.formats.numerals import split_numbers
from quakespan.records.formats.source import NotARecord
from quakespan.tabular import Row, Sheet

_MOST_HEADER_LINES = 500
_NOTES = (".txt", ".csv", ".xlsx", ".log", ".tcl", ".m", ".ini")
_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|#?n/?a|null|none|#[\w/]+[!?]|\*{4,}", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    above: list[Row]
    lines: list[int]
    rows: list[list[float]]
    """An empty cell is NaN."""


def find_grid(sheet: Sheet) -> Grid:
    sheet = _without_remarks(replace(sheet, rows=[_narrow(row) for row in sheet.rows]))
    parsed = [_numbers(sheet, row) for row in sheet.rows]
    numeric = [index for index, values in enumerate(parsed) if values]
    if not numeric:
        # Notes are passed over in a folder. A failed download under a record's name is not.
        notes = sheet.name.lower().endswith(_NOTES)
        raise (NotARecord if notes else InputError)(
            f"{sheet.name}: is in no known record format, and has no rows of numbers; save the "
            "record as one column of acceleration, or as time and acceleration"
        )
    start, end = numeric[0], numeric[-1] + 1
    words = [index for index in range(start, end) if not parsed[index]]
    # A header may have a few lines of bare numbers, such as a date. Data have no line of words.
    for index in words:
        text = " ".join(sheet.rows[index].cells)
        heading = index < min(_MOST_HEADER_LINES, (end - numeric[0]) / 2)
        data = any(_is_like(sheet.rows[n], sheet.rows[end - 2]) for n in range(start, index)[:4])
        if data or not (heading and index - start <= 3 and re.match(r"[^\d]*[^\W\d]{2}", text)):
            raise _not_a_number(sheet, sheet.rows[index])
        start = index + 1
    for row in sheet.rows[end:]:
        if re.match(r"[-+]?[.,]?(\d|$)", "".join(row.cells)):
            raise _not_a_number(sheet, row)
    if start and re.match(r"[-+]?\d*[.,]\d", "".join(sheet.rows[start - 1].cells)):
        raise _not_a_number(sheet, sheet.rows[start - 1])
    for row in (*sheet.rows[max(start - 1, 0) : start], *sheet.rows[end : end + 1]):
        if _is_spoilt(sheet, row, len(sheet.rows[start].cells)):
            raise _not_a_number(sheet, row)
    rows = [values for values in parsed[start:end] if values]
    return Grid(sheet.rows[:start], [row.line for row in sheet.rows[start:end]], rows)


def _narrow(row: Row) -> Row:
    """With the usual forms of full-width digits and brackets."""
    if all(map(str.isascii, row.cells)):
        return row
    return Row(row.line, [unicodedata.normalize("NFKC", cell) for cell in row.cells])


def _without_remarks(sheet: Sheet) -> Sheet:
    """Less the columns that have a heading and no number."""

    def is_numeric(cell: str) -> bool:
        return bool(cell) and _cell(sheet, cell) is not None

    rows = sheet.rows
    first = next((n for n, x in enumerate(rows[:_MOST_HEADER_LINES]) if is_numeric(x.cells[0])), 0)
    if not first or len(titles := rows[first - 1].cells) < max(len(x.cells) for x in rows[first:]):
        return sheet
    remarks = set()
    for n, title in enumerate(titles):
        cells = (row.cells[n] for row in rows[first:] if n < len(row.cells))
        worded = next(filter(None, cells), "")
        if worded and not (
            is_numeric(worded) or headings.is_time(title) or any(map(is_numeric, cells))
        ):
            remarks.add(n)
    if not remarks:
        return sheet
    kept = (
        Row(row.line, [cell for n, cell in enumerate(row.cells) if n not in remarks])
        for row in rows[first - 1 :]
    )
    return replace(sheet, rows=[*rows[: first - 1], *kept])


def _is_spoilt(sheet: Sheet, row: Row, width: int) -> bool:
    """Whether a row beside the data is one of them with a word in it, and not a heading."""
    text = " ".join(row.cells)
    if len(row.cells) != width or headings.stated_step(text) or text.startswith(("#", "%")):
        return False
    return any(sheet.is_number(cell) and not cell.isdigit() for cell in row.cells)


def _is_like(row: Row, data: Row) -> bool:
    return len(row.cells) == len(data.cells) and not re.fullmatch(r"[1-9]\d*", row.cells[0])


def _cell(sheet: Sheet, cell: str) -> list[float] | None:
    found = split_numbers(cell.replace(",", ".") if sheet.decimal_comma else cell)
    return found or ([math.nan] if not cell or _MISSING.fullmatch(cell) else None)


def _numbers(sheet: Sheet, row: Row) -> list[float] | None:
    values: list[float] = []
    for cell in row.cells:
        if (found := _cell(sheet, cell)) is None:
            return None
        values += found
    return values


def _not_a_number(sheet: Sheet, row: Row) -> InputError:
    word = next((cell for cell in row.cells if _cell(sheet, cell) is None), row.cells[0])
    mend = "mend or remove it"
    if "," in word:
        mend = "use decimal points, and no thousands mark"
    elif row is sheet.rows[-1]:
        mend = "if the file is truncated, fetch it again"
    return InputError(f'{sheet.name}: line {row.line}: "{word[:30]}" is not a number; {mend}')
