"""Users' tables: text with any usual separator or decimal mark, and xlsx."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from quakespan.errors import InputError
from quakespan.textfile import SAVE_AS_UTF_8, UNREADABLE, decode, plain_characters, read_bytes

ZIP_MARK = b"PK\x03\x04"
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?")
_COMMA_NUMBER = re.compile(r"[-+]?\d*,\d")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[,.]\d{3})+")
_NUMERIC_LINE = re.compile(r"(?=\D*\d)[-+.,;|\deEdD\s]+")
# What whole numbers with commas between them never look like, and what decimals never do.
_DECIMAL_COMMA = re.compile(r"-0,\d|,0\d|,\d{3,}[eEdD]|\d +[-+]?\d*,\d")
_PARTING_COMMA = re.compile(r'[."]|,[-+, ]|,\d+,|,$', re.MULTILINE)
_SNIFFED_LINES = 200
_MOST_EXPANSION = 20  # of a workbook, over the limit on its file


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, title rows included, with their cells trimmed."""

    name: str
    rows: list[Row]
    decimal_comma: bool

    def is_number(self, cell: str) -> bool:
        return bool(_NUMBER.fullmatch(cell.replace(",", ".") if self.decimal_comma else cell))

    def place(self, row: Row, column: int) -> str:
        return f"line {row.line}, column {column + 1}"

    def number(self, row: Row, column: int) -> float:
        cell = row.cells[column] if column < len(row.cells) else ""
        place = f'{self.name}: {self.place(row, column)}: "{cell[:30]}"'
        if not self.is_number(cell):
            marks = ", with no thousands mark" * any(mark in cell for mark in ",.' ")
            mend = f"write a plain number{marks}" if cell else "fill it in"
            raise InputError(f"{place} is not a number; {mend}")
        if self.decimal_comma and "." in cell and _THOUSANDS.fullmatch(cell):
            raise InputError(f"{place} is ambiguous among decimal commas; use no thousands mark")
        value = float(cell.replace(",", ".").lower().replace("d", "e"))
        if not math.isfinite(value):
            raise InputError(f"{place} is too large to be a number; mend it")
        return value

    def text(self, row: Row, column: int) -> str:
        cell = row.cells[column] if column < len(row.cells) else ""
        if UNREADABLE in cell:
            raise InputError(f"{self.name}: line {row.line}: {SAVE_AS_UTF_8}")
        return cell


def heading_key(heading: str) -> str:
    """Without its spaces, signs and case."""
    return re.sub(r"[\W_]", "", heading.lower())


def read_sheet(path: Path, most_megabytes: int) -> Sheet:
    """A text table, or the first filled sheet of a workbook; the contents decide which."""
    return unpack_sheet(read_bytes(path, most_megabytes), str(path), most_megabytes)


def unpack_sheet(data: bytes, name: str, most_megabytes: int) -> Sheet:
    if data.startswith(ZIP_MARK):
        return _sheet(name, _workbook_rows(data, name, most_megabytes))
    return parse_sheet(decode(data, name), name)


def parse_sheet(text: str, name: str) -> Sheet:
    lines = text.split("\n")
    stated = re.fullmatch(r'"?sep=([^"])"?', lines[0].strip(" "), re.IGNORECASE)  # Excel's hint
    separator = stated[1] if stated else _separator(lines)
    if stated:
        lines[0] = ""
    if separator == " ":
        return _sheet(name, [Row(number, _words(line)) for number, line in enumerate(lines, 1)])
    # The empty line at the end is a row of its own unless a quotation mark is still open.
    ended = [f"{line}\n" for line in (*lines, "")]
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            rows.append(Row(start, [cell.replace("\n", " ") for cell in cells]))
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}: line {start}: a cell does not end; check its quotes") from None
    if rows[-1].cells:
        raise InputError(f"{name}: line {rows[-1].line}: a quotation mark is not closed; close it")
    return _sheet(name, rows)


def _separator(lines: list[str]) -> str:
    """The first mark that most lines have. A comma comes last, as it may be the decimal mark."""
    filled = [line.strip(" ") for line in lines if line.strip()][-_SNIFFED_LINES:]
    bare = [re.sub(r'"[^"]*"', "", line) for line in filled]
    numeric = [line for line in filled if _NUMERIC_LINE.fullmatch(line.replace('"', ""))]
    # Notes may outnumber the rows of a short table.
    voters = [re.sub(r'"[^"]*"', "", line) for line in numeric] if len(numeric) > 1 else bare
    having = Counter(mark for line in voters for mark in "\t;|," if mark in line)
    mark = next((mark for mark in "\t;|," if 2 * having[mark] > len(voters)), "")
    if mark == ",":
        text = "\n".join(numeric)
        return " " if _DECIMAL_COMMA.search(text) and not _PARTING_COMMA.search(text) else ","
    return mark or (" " if len(numeric) > 1 else ",")


def _words(line: str) -> list[str]:
    """Cells that spaces part. In a heading, a unit in brackets stays with its word."""
    if _NUMERIC_LINE.fullmatch(line):
        return line.split()
    if "  " in line.strip() and not re.search(r"\d", line[:1]):
        return re.split(r"\s{2,}", line.strip())
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)]


def _sheet(name: str, rows: list[Row]) -> Sheet:
    kept = []
    for line, cells in rows:
        trimmed = [cell.strip() for cell in cells]
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        if trimmed:
            kept.append(Row(line, trimmed))
    if not kept:
        raise InputError(f"{name}: is empty")
    commas = (x for row in kept for x in row.cells if "," in x and _COMMA_NUMBER.match(x))
    decimal = (x for x in commas if _NUMERIC_LINE.fullmatch(x) and not _THOUSANDS.fullmatch(x))
    return Sheet(name, kept, any("." not in cell for cell in decimal))


def _workbook_rows(data: bytes, name: str, most_megabytes: int) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= _MOST_EXPANSION * most_megabytes * 1_000_000:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # of styles that it does not keep
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                return next(filter(None, map(_filled_rows, book.worksheets)), [])
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name}: is not a readable workbook; save it as xlsx") from None
    raise InputError(f"{name}: unpacks past the limit of {_MOST_EXPANSION * most_megabytes} MB")


def _filled_rows(sheet: Any) -> list[Row]:
    if sheet.sheet_state != "visible":
        return []
    sheet.reset_dimensions()  # some programs state a smaller size than they write
    return [
        Row(line, ["" if cell is None else plain_characters(str(cell)) for cell in cells])
        for line, cells in enumerate(sheet.iter_rows(values_only=True), 1)
        if any(cell is not None for cell in cells)
    ]
