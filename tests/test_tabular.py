import zipfile

import openpyxl
import pytest

from quakespan.errors import InputError
from quakespan.tabular import parse_sheet, read_sheet

CLEAN = "level (g),rate\n0.1,0.02\n0.55,1.5e-3\n2,0.0001\n"
VALUES = [[0.1, 0.02], [0.55, 0.0015], [2, 0.0001]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def numbers(sheet):
    rows = [row for row in sheet.rows if sheet.is_number(row.cells[0])]
    return [[sheet.number(row, column) for column in range(len(row.cells))] for row in rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace(";", "\t"),
        EUROPEAN.replace(";", "  "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , ").replace("\n", ",,\r\n"),
        CLEAN.replace("\n", "\r").replace("e-", "D-"),
        "A title\nand\nfour; more\nlines\nof notes\n\n" + CLEAN + "\n\nSource: a map\n",
        "".join('"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()),
    ],
)
def test_a_table_as_people_save_it_reads_as_the_clean_one(tmp_path, text, encoding):
    (path := tmp_path / "table.csv").write_bytes(text.encode(encoding))
    sheet = read_sheet(path, 1)
    assert numbers(sheet) == VALUES
    assert ["level (g)", "rate"] in [row.cells for row in sheet.rows]


def test_one_column_of_decimal_commas_is_not_two_of_whole_numbers():
    assert numbers(parse_sheet("0,05\n-0,5\n1,25\n", "t")) == [[0.05], [-0.5], [1.25]]
    assert numbers(parse_sheet("475,1\n2475,2\n", "t")) == [[475, 1], [2475, 2]]
    assert numbers(parse_sheet("1,1e-3\n2,1e-4\n", "t")) == [[1, 1e-3], [2, 1e-4]]


def test_rows_know_their_line_after_a_cell_of_two_lines():
    sheet = parse_sheet('"a\nb",c\n\n1,2.5\n', "t")
    assert sheet.rows == [(1, ["a b", "c"]), (4, ["1", "2.5"])]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1;2,475\n2;1,000\n", "line 1, column 2.*thousands"),
        ("0,5;2.475\n0,7;975\n", "line 1, column 2.*ambiguous"),
        ("1.0,nan\n2.0,3\n", "not a number"),
        ("1.0,1e999\n2.0,3\n", "too large"),
        ("1.0,,3\n2.0,3,4\n", "fill it in"),
        ('1.0,2\n2.0,"3\n3.0,4\n4.0,5', "line 2: a quotation mark is not closed"),
        (" \n,,\n", "is empty"),
    ],
)
def test_what_is_unclear_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        numbers(parse_sheet(text, "t"))


def test_a_workbook_gives_its_first_filled_sheet(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("second")
    for row in (["A title"], [], ["level", "rate"], *VALUES):
        sheet.append(row)
    book.save(path := tmp_path / "table.dat")
    assert numbers(read_sheet(path, 1)) == VALUES and read_sheet(path, 1).rows[1].line == 3


def test_files_that_are_no_table_are_refused_by_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 21_000_000)
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04 and no more")
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0\0\0")
    (tmp_path / "long.csv").write_bytes(b"1\n" * 600_000)
    (tmp_path / "tables").mkdir()
    refusals = {"big.xlsx": "limit", "cut.xlsx": "workbook", "old.xls": "xlsx", "long.csv": "1 MB"}
    refusals["tables"] = "is a folder"
    for name, words in refusals.items():
        with pytest.raises(InputError, match=f"{name}: .*{words}"):
            read_sheet(tmp_path / name, 1)


def test_text_in_an_unknown_code_page_is_refused_only_where_it_is_used(tmp_path):
    (path := tmp_path / "t.csv").write_bytes("Düzce,1.5\n".encode("cp1252"))
    sheet = read_sheet(path, 1)
    assert sheet.number(sheet.rows[0], 1) == 1.5
    with pytest.raises(InputError, match="UTF-8"):
        sheet.text(sheet.rows[0], 0)
