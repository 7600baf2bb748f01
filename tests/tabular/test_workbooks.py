"""What a workbook hides from a plain reading of its cells."""

import datetime
import random
import re
import zipfile

import fastexcel
import openpyxl
import pytest
import xlsxwriter
import xlwt

from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular import xlsx
from ilfkit.tabular.xls import Xls
from tests.claims.helpers import ONE_TABLE, count, messages

HEADER = ["id", "indemnity", "policy_limit"]
ROWS = [["a", 100, 1000], ["b", 200.5, 1000], ["c", 400, 1000]]


def written(folder, sheets, change=lambda sheet: None):
    with xlsxwriter.Workbook(folder / "claims.csv") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)
        change(sheet)


def rewritten(folder, change):
    """Changes the XML of the first sheet."""
    with zipfile.ZipFile(folder / "claims.csv") as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] = change(members["xl/worksheets/sheet1.xml"])
    with zipfile.ZipFile(folder / "claims.csv", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)


def sizes(folder, keys=""):
    return sorted(count(folder, keys=keys, rest=ONE_TABLE).cells.size.tolist())


def test_formulas_saved_as_zero_are_refused(tmp_path):
    written(tmp_path, {"A": [HEADER, *ROWS, ["d", "=B2*2", 1000]]})
    with pytest.raises(InputError, match=r"(?s)\[A\]:5: indemnity .*formula saved without a value"):
        sizes(tmp_path)
    written(tmp_path, {"A": [["indemnity", "reserve"], [5, "=1+1"]]})
    with pytest.raises(InputError, match=r"(?s)\[A\]:2: reserve .*formula saved without a value"):
        sizes(tmp_path)


def test_a_calculated_zero_is_a_zero(tmp_path):
    def formulas(sheet):
        sheet.write_formula("B5", "=B2-B2", value=0)
        sheet.write_formula("B6", "=B2*8", value=800)

    written(tmp_path, {"A": [HEADER, *ROWS, ["d", 0, 1000], ["e", 0, 1000]]}, formulas)
    assert count(tmp_path, rest=ONE_TABLE).left_out == {"zero payment": 1}


def test_a_sum_formula_is_a_total_whatever_its_value(tmp_path):
    written(tmp_path, {"A": [HEADER, *ROWS[:2], [None, "=SUM(B2:B3)"], ROWS[2], [None, "=SUBTOTAL(9,$B$5:$B$5)"]]})
    assert sizes(tmp_path) == [100, 200.5, 400]


def test_a_merged_amount_is_not_paid_twice(tmp_path):
    written(tmp_path, {"A": [HEADER, *ROWS]}, lambda sheet: sheet.merge_range("B3:B4", 200.5))
    with pytest.raises(InputError, match=r":4: blank indemnity"):
        sizes(tmp_path)


@pytest.mark.parametrize("stray", ["AD1000000", "XFD9", "XFD1048576"])
def test_a_stray_cell_takes_no_room(tmp_path, monkeypatch, stray):
    grids = []
    texts = xlsx._texts

    def watched(*arguments):
        grids.append(texts(*arguments)[0].shape)
        return texts(*arguments)

    monkeypatch.setattr(xlsx, "_texts", watched)
    monkeypatch.setattr(xlsx, "_SMALL_GRID", 1000)
    written(tmp_path, {"A": [HEADER, *ROWS]}, lambda sheet: sheet.write(stray, "checked by JM"))
    counts = count(tmp_path, rest=ONE_TABLE)
    assert sorted(counts.cells.size) == [100, 200.5, 400]
    assert counts.rows_read == int(stray.lstrip("ADFX")) - 1
    assert grids == [(5, 4)]


def test_an_unused_sheet_never_stops_a_run(tmp_path):
    written(tmp_path, {"Wide": [list(range(3000)), ["=1/0"]], "Data": [HEADER, *ROWS]})
    assert sizes(tmp_path) == [100, 200.5, 400]
    rewritten(tmp_path, lambda xml: xml[:900] + '<c r="A2" t="s"><v>99999</v></c><c r="A3"><v><<')
    assert sizes(tmp_path) == [100, 200.5, 400]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    ],
    ids=["no addresses", "prefixes", "address last"],
)
def test_other_writers_xml(tmp_path, change):
    written(tmp_path, {"Data": [HEADER, *ROWS, ["d", 5, "=1+1"]], "Notes": [["Read me"]]})
    rewritten(tmp_path, change)
    with pytest.raises(InputError, match=r":5: policy limit"):
        sizes(tmp_path)
    assert sizes(tmp_path, 'unreadable = "skip"') == [100, 200.5, 400]


def test_an_empty_shared_text_is_blank(tmp_path):
    written(tmp_path, {"A": [HEADER, *ROWS]})
    rewritten(tmp_path, lambda xml: xml.replace('<c r="C2"><v>1000</v>', '<c r="C2" t="s"><v/>'))
    assert sizes(tmp_path) == [100, 200.5, 400]


def test_sheets_that_repeat_claims_are_refused(tmp_path):
    written(tmp_path, {"All": [HEADER, *ROWS], "Large": [HEADER, ROWS[2]]})
    with pytest.raises(InputError, match=r"(?s)most rows of sheet Large on sheet All.*sheet ="):
        sizes(tmp_path)
    assert sizes(tmp_path, 'sheet = "All"') == [100, 200.5, 400]


def test_a_summary_sheet_is_not_read(tmp_path):
    written(tmp_path, {"Summary": [["year", "indemnity"], [2018, 700.5]], "Data": [HEADER, *ROWS]})
    counts = count(tmp_path, rest=ONE_TABLE)
    assert counts.rows_read == 3
    assert "what is on Summary isn't read" in messages(counts)[0]


def test_a_header_with_a_line_break_can_be_named_as_advised(tmp_path):
    book = openpyxl.Workbook()
    for row in (["indemnity", "Occurrence\r\nLimit"], [100, 100]):
        book.active.append(row)
    book.save(tmp_path / "claims.csv")
    advice = re.search(r"columns = \{.*\}", " ".join(messages(count(tmp_path, rest=ONE_TABLE))))
    assert count(tmp_path, keys=advice[0], rest=ONE_TABLE).has_limits


def test_xls_against_a_second_reader_and_what_was_written(tmp_path):
    chance = random.Random(0)
    makers = [
        lambda: chance.randrange(-(10**9), 10**9),
        lambda: chance.randrange(10**9) / 100,
        lambda: chance.random() * 1e6,
        lambda: "".join(chance.choices("abé€Ж ", k=chance.choice([1, 40, 900]))) + "x",  # long texts span records
        lambda: datetime.datetime(2018, 1, 1) + datetime.timedelta(chance.randrange(900)),
        lambda: None,
    ]
    rows = [["top"] * 6, *([chance.choice(makers)() for _ in range(5)] + [n] for n in range(400))]
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    date = xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for n, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(n, column, value, date if isinstance(value, datetime.datetime) else xlwt.Style.default_style)
    book.save(tmp_path / "a.xls")

    ours = Xls((tmp_path / "a.xls").read_bytes(), "a.xls").grid("A").cells.rows()
    calamine = fastexcel.read_excel(tmp_path / "a.xls").load_sheet(0, header_row=None, dtypes="string").to_polars()
    for cells in zip(rows, ours, calamine.rows(), strict=True):
        for value, own, other in zip(*cells, strict=True):
            if isinstance(value, int | float):
                assert float(own) == value == pytest.approx(float(other))
            else:
                assert own == other == (value and str(value))


def test_xls_formulas_and_errors_are_not_unlimited_policies(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Read me")
    sheet = book.add_sheet("A")
    for n, row in enumerate([HEADER, ["a", 5, xlwt.Formula("1000*2")], ["b", 5]]):
        for column, value in enumerate(row):
            sheet.write(n, column, value)
    sheet.row(2).set_cell_error(2, "#REF!")
    book.save(tmp_path / "claims.csv")
    with pytest.raises(InputError, match=r"(?s)policy limit .*\(lines 2, 3\).*formula saved without"):
        sizes(tmp_path)
