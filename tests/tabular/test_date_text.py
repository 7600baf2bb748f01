"""A filing and a table read a date alike, but only a table guesses."""

import datetime
import subprocess
import sys

import pytest

from ilfkit.tabular.date_text import cell_date, filing_dates

DATE = datetime.date(2018, 6, 30)


@pytest.mark.parametrize(
    "text", ["2018-06-30", "2018/6/30", "20180630", "6/30/2018", "June 30, 2018", "30 june 2018", "30JUN2018"]
)
def test_forms_that_both_read(text):
    assert filing_dates(text) == {DATE}
    assert cell_date(text, "month_first") == DATE


@pytest.mark.parametrize("text", ["6/30/18", "30-Jun-18", "43281"])
def test_a_filing_takes_no_short_year_or_serial_number(text):
    assert filing_dates(text) == set()
    assert cell_date(text, "month_first") == DATE


def test_the_order_of_day_and_month():
    january = datetime.date(2018, 1, 2)
    february = datetime.date(2018, 2, 1)
    assert filing_dates("01/02/2018") == {january, february}
    assert cell_date("01/02/2018", "month_first") == january
    assert cell_date("01/02/2018", "day_first") == february


def test_a_filing_and_the_illustration_load_no_polars():
    imports = "import sys, ilfkit.config.scalars, ilfkit.documents.exhibits.illustration"
    subprocess.run([sys.executable, "-c", f"{imports}; assert 'polars' not in sys.modules"], check=True)
