"""Small tables of numbers."""

import pytest
import xlsxwriter

from ilfkit import size_limits
from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular.small_table import read_small_table

REQUIRED = ("accident_year", "ultimate_indemnity")
FIRST = {"accident_year": 2016, "ultimate_indemnity": 1500, "15": 1.5, "27": 0}
SECOND = {"accident_year": 2017, "ultimate_indemnity": 2000, "15": -3, "27": None}


def read(folder, text):
    (folder / "a.csv").write_text(text)
    return read_small_table(folder / "a.csv", REQUIRED)


def test_a_triangle(tmp_path):
    text = "ALAE\nAccident Year;Ultimate Indemnity;15.0; 27 \n2016;1.500;1,5;0\n\n2017;2.000;(3)\nTotal;3.500;;\n"
    assert read(tmp_path, text) == {3: FIRST, 5: SECOND}


def test_numbers_need_a_header(tmp_path):
    with pytest.raises(InputError, match="without a header"):
        read(tmp_path, "accident_year,ultimate_indemnity,,27\n2016,9,1,2\n")


def test_a_triangle_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for n, row in enumerate([[*REQUIRED, 15, 27], FIRST.values(), SECOND.values()]):
            sheet.write_row(n + 3, 2, row)
    assert read_small_table(tmp_path / "a.xlsx", REQUIRED) == {5: FIRST, 6: SECOND}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2016,x,1\n", 'a.csv:2: "x" in column "ultimate_indemnity"'),
        ("2016,1,500,1\n", "a.csv:2: .*more fields"),
        ("2016,1.500,1\n", "two ways"),
        ("2016,1,1\n" * (size_limits.SMALL_TABLE_ROWS + 1), "limit of 1,000 rows"),
    ],
    ids=["text", "fields", "ambiguous", "long"],
)
def test_refusals(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "accident_year,ultimate_indemnity,15\n" + rows)


def test_percentages_and_remarks(tmp_path):
    head = "accident_year,ultimate_indemnity,share,Note\n"
    assert read(tmp_path, head + "2016,9,12.5 %,checked\n2017,9,0.5,\n") == {
        2: {"accident_year": 2016, "ultimate_indemnity": 9, "share": 0.125},
        3: {"accident_year": 2017, "ultimate_indemnity": 9, "share": 0.5},
    }
    with pytest.raises(InputError, match='"checked" in column "Note"'):
        read(tmp_path, head + "2016,9,1,checked\n2017,9,1,7\n")


def test_a_workbooks_numbers_keep_the_digits_that_excel_shows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["lambda", 1.5776e-7, 3e-12, 0.123456789012, 1.5499999999999998])
    rows = read_small_table(tmp_path / "a.xlsx", ["lambda"])
    assert [row["lambda"] for row in rows.values()] == [1.5776e-7, 3e-12, 0.123456789012, 1.55]
