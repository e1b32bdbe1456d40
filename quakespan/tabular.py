"""Users' tables: CSV with any usual separator or decimal mark, and xlsx."""

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from quakespan.errors import InputError
from quakespan.textfile import SAVE_AS_UTF_8, UNREADABLE, decode, read_bytes

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?")
_COMMA_NUMBER = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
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

    def number(self, row: Row, column: int) -> float:
        cell = row.cells[column] if column < len(row.cells) else ""
        if not self.is_number(cell):
            mend = "fill it in" if not cell else "write a plain number, with no thousands mark"
            raise InputError(
                f'{self.name}: line {row.line}, column {column + 1}: "{cell[:30]}" is not a '
                f"number; {mend}"
            )
        return float(cell.replace(",", ".").lower().replace("d", "e"))

    def text(self, row: Row, column: int) -> str:
        cell = row.cells[column] if column < len(row.cells) else ""
        if UNREADABLE in cell:
            raise InputError(f"{self.name}: line {row.line}: {SAVE_AS_UTF_8}")
        return cell


def read_sheet(path: Path, most_megabytes: int) -> Sheet:
    """A text table, or the first sheet of a workbook; the contents decide which."""
    data, name = read_bytes(path, most_megabytes), str(path)
    if data.startswith(b"PK\x03\x04"):
        return _sheet(name, _workbook_rows(data, name, most_megabytes))
    return parse_sheet(decode(data, name), name)


def parse_sheet(text: str, name: str) -> Sheet:
    lines = text.split("\n")
    stated = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)  # Excel's hint
    separator = stated[1] if stated else _separator(lines)
    if stated:
        lines[0] = ""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return _sheet(name, [Row(reader.line_num, cells) for cells in reader])
    except csv.Error as error:
        raise InputError(f"{name}: line {reader.line_num}: {error}; check its quotes") from None


def _separator(lines: list[str]) -> str:
    """The first mark that most lines have. A comma comes last, as it may be the decimal mark."""
    filled = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()][-_SNIFFED_LINES:]
    having = Counter(mark for line in filled for mark in "\t;|," if mark in line.strip(" "))
    return next((mark for mark in "\t;|," if 2 * having[mark] > len(filled)), ",")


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
    commas = (cell for row in kept for cell in row.cells if _COMMA_NUMBER.fullmatch(cell))
    return Sheet(name, kept, any(not _COULD_BE_THOUSANDS.fullmatch(cell) for cell in commas))


def _workbook_rows(data: bytes, name: str, most_megabytes: int) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= _MOST_EXPANSION * most_megabytes * 1_000_000:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [
                Row(line, ["" if cell is None else str(cell) for cell in cells])
                for line, cells in enumerate(book.worksheets[0].iter_rows(values_only=True), 1)
            ]
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name}: is not a readable workbook ({error}); save it as xlsx") from None
    raise InputError(f"{name}: unpacks past the limit of {_MOST_EXPANSION * most_megabytes} MB")
