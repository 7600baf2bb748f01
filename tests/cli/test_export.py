"""The table for a rating system."""

import csv
import datetime

import openpyxl
import pytest

from tests.support import cli, write


def filing(folder, name, effective, factor=1.5, state="WI", more=""):
    text = f"""format = 1
filing = {{ state = "{state}", designation = "={name}", effective = {effective}{more} }}
limits = {{ basic = "100k", exhibit = ["100k", "1M"] }}
tables.fleet.factors = {{ 1M = {factor} }}
"""
    return write(folder, text, f"{name}.toml")


def test_a_later_filing_of_the_state_ends_the_earlier(tmp_path):
    later = filing(tmp_path, "b", "2024-03-01", 1.6)
    earlier = filing(tmp_path, "a", "2022-01-01")
    elsewhere = filing(tmp_path, "c", "2023-01-01", state="IA")
    assert cli("export", later, earlier, elsewhere, "--out", tmp_path / "rates.csv").exit_code == 0
    header, *rows = csv.reader((tmp_path / "rates.csv").read_text().splitlines())
    assert header == ["state", "table", "limit", "aggregate", "factor", "effective", "expires", "designation"]
    assert rows[1::2] == [
        ["IA", "fleet", "1000000", "", "1.50", "2023-01-01", "", "'=c"],
        ["WI", "fleet", "1000000", "", "1.50", "2022-01-01", "2024-02-29", "'=a"],
        ["WI", "fleet", "1000000", "", "1.60", "2024-03-01", "", "'=b"],
    ]


def test_a_workbook_has_numbers_dates_and_text(tmp_path):
    cli("export", filing(tmp_path, "a", "2022-01-01"), "--out", tmp_path / "rates.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "rates.xlsx").active[3]
    effective = datetime.datetime(2022, 1, 1)
    assert [cell.value for cell in cells] == ["WI", "fleet", 1_000_000, None, 1.5, effective, None, "=a"]
    assert cells[-1].data_type == "s"


def test_it_holds_the_selected_factors(tmp_path):
    """ISO selected 0.86 for zone-rated at 60,000, where 0.85 is indicated."""
    cli("export", "wisconsin-2020", "--out", tmp_path / "rates.csv")
    lines = (tmp_path / "rates.csv").read_text().splitlines()
    assert len(lines) == 1 + 5 * 21
    assert "WI,zone_rated,60000,,0.86,2020-11-01,,CA-2020-IALL1" in lines


@pytest.mark.parametrize(
    ("effective", "line", "words"), [("2022-01-01", "Auto", "so does a"), ("2023-01-01", "GL", "another line")]
)
def test_filings_that_do_not_follow_one_another_are_refused(tmp_path, effective, line, words):
    first = filing(tmp_path, "a", "2022-01-01", more=', line = "Auto"')
    second = filing(tmp_path, "b", effective, more=f', line = "{line}"')
    done = cli("export", first, second, "--out", tmp_path / "rates.csv")
    assert done.exit_code == 2
    assert words in done.stderr
    assert not (tmp_path / "rates.csv").exists()


def test_another_date_for_renewals_gets_a_warning(tmp_path):
    path = filing(tmp_path, "a", "2022-01-01", more=", renewal_effective = 2022-03-01")
    assert "renewals" in cli("export", path, "--out", tmp_path / "rates.csv").stderr


def test_a_workbook_with_too_many_rows_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("ilfkit.size_limits.EXPORT_ROWS", 100)
    done = cli("export", "wisconsin-2020", "--out", tmp_path / "rates.xlsx")
    assert "would have 105 rows, above the limit of 100" in done.stderr
    assert not (tmp_path / "rates.xlsx").exists()
