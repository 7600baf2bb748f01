"""Each ordinary way of saving a claim file gives the counts of the clean file."""

import datetime
import gzip
import random

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import ilfkit
from ilfkit import size_limits
from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular import text_stream
from tests.claims.helpers import BOOK, HEADER, ONE_TABLE, changed, count, filing_path, sums, text


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return sums(count(tmp_path_factory.mktemp("clean"), text()))


def dated(write):
    def rewrite(cell):
        return write(datetime.date.fromisoformat(cell))

    return changed("payment_date", rewrite, changed("accident_date", rewrite))


NAMED = changed("table", ["LÉGER  trucks", " Heavy ", "HEAVY", "NULL", "light"])
DATE_FORMS = ("%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%d%b%Y", "%d-%b-%y", "%Y%m%d", "%Y/%m/%d", "%B %d, %Y")
TIME_FORMS = ("%Y-%m-%d 23:59:59", "%Y-%m-%dT00:00:00.000Z", "%m/%d/%Y 1:05 PM", "%d%b%Y:00:00:00")
FORMS = {
    **{name: text(NAMED).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    **{f"ends {end!r}": text(end=end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"delimiter {mark!r}": text(delimiter=mark) for mark in ";\t|"},
    **{form: text(dated(lambda date, form=form: date.strftime(form))) for form in (*DATE_FORMS, *TIME_FORMS)},
    "serials": text(dated(lambda date: f"{(date - datetime.date(1899, 12, 30)).days}.75")),
    "gzip": gzip.compress(text().encode("utf-16")),
    "no last newline": text().rstrip(),
    "titles": 'Claims, as of 2018\n"Indemnity"\n\n' + text(),
    "empty rows": text([BOOK[0], [""], [""] * 7, [" "], *BOOK[1:], [""]]),
    "empty columns": text(end=",,\n"),
    "rows end in a comma": text([[*row, ""] for row in BOOK]),
    "total": text([*BOOK, ["Grand Total:", "", "", "", "9", "", ""], [""]]),
    "bare total": text([*BOOK, ["", "", "", "", "1338734.75", "", ""]]),
    "headers": text(header=[f" {name.upper().replace('_', ' ')} " for name in HEADER]),
    "states": text(changed("state", ["wisconsin", " ia", "TEXAS", "Wi", "WI"])),
    "dollars": text(changed("indemnity", ["$1,234.50", "1.2E+06", "100k", " $ 40,000.25 ", "($2,500)"])),
    "german": text(changed("indemnity", ["1.234,50", "1,2E+06", "100.000", "40000,25", "2.500-"]), delimiter=";"),
    "french": text(changed("indemnity", ["1 234,50", "1\xa0200\xa0000", "100 000", "40\u202f000,25 €", "−2 500"])),
    **{
        word: text(changed("policy_limit", ["1M", word, "100,000", "1m", "1MM"]))
        for word in ("NULL", "N/A", "Unlimited")
    },
    "accounting zero": text(changed("attachment", ["$ -", "", "0", "100000", "-"])),
    "notes": text(
        [[*row, note] for row, note in zip(BOOK, ["a\nb", '5" x', "", '6" y', "z"], strict=True)], [*HEADER, "x"]
    ),
    "spaces": text(delimiter=", "),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("piece", [text_stream.PIECE_BYTES, 271])
def test_text_forms(tmp_path, clean, monkeypatch, form, piece):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", piece)
    assert sums(count(tmp_path, FORMS[form])) == clean


def test_a_late_cell_settles_the_conventions(tmp_path, monkeypatch):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 200)
    data = "accident_date;indemnity\n" + "01/08/2016;1.500\n" * 100 + "25/08/2016;1.500,00\n"
    cells = count(tmp_path, data, rest=ONE_TABLE + "[experience]\naccidents = [2010-07-01, 2018-06-30]").cells
    assert (cells.year.tolist(), cells.size.tolist(), cells.count.tolist()) == ([2017], [1500], [101])


def test_the_first_odd_value_is_on_row_a_million(tmp_path):
    counts = count(tmp_path, "indemnity\n" + "100\n" * 999_999 + '"$1,234.50"\n', rest=ONE_TABLE)
    assert (counts.cells.size.tolist(), counts.cells.count.tolist()) == ([100, 1234.5], [999_999, 1])


@pytest.mark.parametrize(
    ("data", "key", "value", "field", "expected"),
    [
        ("indemnity,x\n1.234,a\n", "decimal", ",", "size", 1234),
        ("indemnity;x\n1,234;a\n", "decimal", ",", "size", 1.234),
        ("indemnity,accident_date\n5,01/08/2018\n", "date_order", "day_first", "year", 2018),
    ],
)
def test_ambiguity_names_the_key_that_settles_it(tmp_path, data, key, value, field, expected):
    with pytest.raises(InputError, match=rf"(?s)claims.csv:2: .*two ways.*{key}"):
        count(tmp_path, data, rest=ONE_TABLE)
    assert getattr(count(tmp_path, data, f'{key} = "{value}"', rest=ONE_TABLE).cells, field).tolist() == [expected]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("indemnity;x\n1.5;a\n1,5;b\n", "differ in decimal mark"),
        ("indemnity,accident_date\n5,13/01/2018\n5,01/13/2018\n", "differ in order of day and month"),
        ("", "is empty"),
        ("paid,x\n1,2\n", 'no column "indemnity"'),
        ("indemnity,Indemnity\n1,2\n", "two columns"),
        ("indemnity" + ",x" * size_limits.COLUMNS + "\n", "limit of 2,000 columns"),
        ("indemnity\n" + "1" * 2 * size_limits.LINE_BYTES, "line longer"),
        (gzip.compress(b"indemnity\n1\n", mtime=0)[:-9], "damaged"),
        (b"PK\x03\x04junk", "isn't a readable xlsx"),
        (b"PAR1junk", "isn't a readable Parquet"),
        (b"\xd0\xcf\x11\xe0", "isn't a readable xls workbook"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_files_that_are_refused(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        count(tmp_path, data, rest=ONE_TABLE)


def typed():
    return pl.read_csv(text().encode(), try_parse_dates=True)


def test_parquet_and_dataframes(tmp_path, clean):
    typed().write_parquet(tmp_path / "claims.csv")
    assert sums(count(tmp_path)) == clean
    other = typed().cast({"table": pl.Categorical("own"), "payment_date": pl.Datetime, "indemnity": pl.Decimal(12, 2)})
    plain = pd.DataFrame(typed().to_dict(as_series=False))
    stamped = plain.assign(accident_date=pd.to_datetime(plain.accident_date).dt.tz_localize("Asia/Tokyo"))
    for frame in (
        typed(),
        other,
        plain,
        stamped.convert_dtypes(),
        plain.astype(object),
        pd.DataFrame(BOOK, columns=HEADER),
    ):
        assert sums(count(tmp_path, frame=frame)) == clean
    with pytest.raises(InputError, match="DataFrame"):
        count(tmp_path, frame=[1, 2])


def workbook(folder, sheets):
    with xlsxwriter.Workbook(folder / "claims.csv", {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(n + 2, 1, row)


def test_workbooks(tmp_path, clean):
    rows = [list(row) for row in typed().rows()]
    rows[3][4] = "40.000,25"  # text, among true numbers with a decimal point
    workbook(tmp_path, {"Notes": [["Read me"]], "Blank": [], "Data": [["Claims"], [], HEADER, *rows, ["Total", 5]]})
    assert sums(count(tmp_path)) == clean
    workbook(tmp_path, {"A": [HEADER, *rows[:2]], "B": [HEADER, *rows[2:]]})
    assert sums(count(tmp_path, keys='sheet = ["a", "B"]')) == clean
    assert sums(count(tmp_path)) == clean
    workbook(tmp_path, {"A": [HEADER, *rows[:2]], "B": [[*HEADER, "share"], *rows[2:]]})
    with pytest.raises(InputError, match=r"(?s)sheets A and B.*sheet ="):
        count(tmp_path)
    with pytest.raises(InputError, match='no sheet "C"'):
        count(tmp_path, keys='sheet = "C"')


@pytest.mark.parametrize("cell", ["#N/A", "=1+1"])
def test_a_cell_without_a_value_is_not_an_unlimited_policy(tmp_path, cell):
    book = openpyxl.Workbook()
    for place, value in {"B3": "indemnity", "C3": "policy_limit", "B4": 1.234, "B5": 7, "C5": cell}.items():
        book.active[place] = value
    book.save(tmp_path / "claims.csv")
    with pytest.raises(InputError, match=r":5: policy limit .*: 1 row"):
        count(tmp_path, rest=ONE_TABLE)


def test_workbook_limits(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for n in range(1, 1600):
        book.active.cell(n, n, "indemnity")
    book.save(tmp_path / "claims.csv")
    with pytest.raises(InputError, match="strewn as far as BIM1599"):
        count(tmp_path)
    monkeypatch.setattr(size_limits, "WORKBOOK_CELLS", 1000)
    with pytest.raises(InputError, match=r"limit of .* cells"):
        count(tmp_path)
    monkeypatch.setattr(size_limits, "WORKBOOK_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more"):
        count(tmp_path)


@pytest.mark.parametrize("seed", range(4))
def test_mutated_files_give_a_result_or_our_own_error(tmp_path, seed):
    chance = random.Random(seed)
    scraps = [*'",;\n\r\0-.( ', "", "1e999", "nan", "inf", "9" * 30, "0", "é", "Total", "0001-01-01", "1e-9", "#N/A"]
    extra = [[*row, "ab"[n % 2] * (n // 2), "0", "2"] for n, row in enumerate(BOOK)]
    sources = [text(BOOK * 3).encode(), text(extra, [*HEADER, "occurrence_id", "reserve", "count"]).encode()]
    workbook(tmp_path, {"A": [HEADER, *BOOK]})
    sources.append((tmp_path / "claims.csv").read_bytes())
    path = filing_path(tmp_path, 'unreadable = "skip"' * (seed % 2), trend="rate = 0.05\nto = 2020-01-01")
    for _ in range(50):
        data = chance.choice(sources)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data))
            data = data[:at] + chance.choice(scraps).encode() + data[at + chance.choice([0, 1, 5]) :]
        (tmp_path / "claims.csv").write_bytes(data)
        try:
            assert "nan" not in str(ilfkit.run(path).to_dict()["tables"])
        except InputError as error:
            assert all(problem.remedy for problem in error.problems)
