"""Months, quarters and named years in place of days."""

import pytest

from ilfkit.plugin_api.errors import InputError
from tests.claims.helpers import ONE_TABLE, count

JULY = "[experience]\naccidents = [2001-07-01, 2018-06-30]\n"
JANUARY = "[experience]\naccidents = [2001-01-01, 2018-12-31]\n"


def years(folder, column, cells, window):
    data = "".join(f"{cell};5\n" for cell in cells)
    return count(folder, f"{column};indemnity\n{data}", rest=ONE_TABLE + window).cells.year.tolist()


@pytest.mark.parametrize(
    "cell",
    ["Aug-2009", "August 2009", "Aug-09", "2009-08", "8/2009", "200908", "2009M08", "2009Q3", "Q4 2009", "3Q09"],
)
def test_months_and_quarters(tmp_path, cell):
    assert years(tmp_path, "accident_date", [cell], JULY) == [2010]
    assert years(tmp_path, "accident_date", [cell], JANUARY) == [2009]


@pytest.mark.parametrize("column", ["accident_date", "accident_year"])
@pytest.mark.parametrize(
    ("cell", "window"),
    [("AY2010", JULY), ("ay 10", JANUARY), ("FY2009/10", JULY), ("FY 2009-2010", JULY), ("CY2010", JANUARY)],
)
def test_named_years(tmp_path, column, cell, window):
    assert years(tmp_path, column, [cell], window) == [2010]


def test_two_years_or_a_month(tmp_path):
    assert years(tmp_path, "accident_year", ["2004/05"], JULY) == [2005]
    assert years(tmp_path, "accident_date", ["2004/05", "2004/06"], JULY) == [2004]
    with pytest.raises(InputError, match="invalid accident"):
        years(tmp_path, "accident_date", ["2004/05", "2005/06"], JULY)


@pytest.mark.parametrize(
    ("column", "cell", "window"),
    [
        ("accident_year", "FY2009/10", JANUARY),
        ("accident_year", "CY2010", JULY),
        ("accident_date", "CY2010", JULY),
        ("accident_date", "2010Q1", "[experience]\naccidents = [2001-02-01, 2018-01-31]\n"),
        ("accident_date", "2018Q2", "[experience]\naccidents = [2001-01-01, 2018-04-30]\n"),
    ],
)
def test_a_period_in_two_years_is_refused(tmp_path, column, cell, window):
    with pytest.raises(InputError, match="must lie within one fiscal year"):
        years(tmp_path, column, [cell], window)


@pytest.mark.parametrize("cell", ["PY2010", "FY2009/11", "2010Q5", "201013", "Mai-2010", "FY2010 Q1"])
def test_what_is_no_period(tmp_path, cell):
    with pytest.raises(InputError, match="invalid accident"):
        years(tmp_path, "accident_date", [cell], JULY)


def test_a_payment_in_the_month_of_its_accident(tmp_path):
    rows = "2010-05-31,May-2010,5\nMay-2010,2010-05-01,5\n2010-05-01,Apr-2010,5\n"
    counts = count(tmp_path, "accident_date,payment_date,indemnity\n" + rows, 'unreadable = "skip"', rest=ONE_TABLE)
    assert counts.left_out == {"unreadable: payment before its accident": 1}
