"""A simulated loss run reads as a claim system's would, and its claims end on the table's curve."""

import datetime
import math

import polars as pl
import pytest

import ilfkit
from tests.support import STANDALONE, cli, write

IS_OPEN = pl.col("status") != "closed"
INCURRED = pl.col("paid") + pl.col("reserve")
#: One accident year, whose claims have had 40 years to close.
RUN_OFF = """
[experience]
accidents = [2000-01-01, 2000-12-31]
payments = [2000-01-01, 2039-12-31]
[trend]
rate = 0.1
to = 2002-07-01
"""


@pytest.fixture(scope="module")
def run():
    return ilfkit.simulate("wisconsin-2020", claims=20_000, valuations=8)


def before(column):
    return pl.col(column).shift().over("claim_number")


def test_a_claim_is_in_every_valuation_from_its_report_on(run):
    year_ends = [datetime.date(year, 6, 30) for year in range(2011, 2019)]
    reports = run.unique("claim_number")["report_date"]
    rows = dict(run["valuation_date"].value_counts().iter_rows())
    assert rows == {day: (reports <= day).sum() for day in year_ends}
    assert rows[year_ends[-1]] == 20_000


def test_a_valuation_is_the_same_however_many_are_asked_for(run):
    last = ilfkit.simulate("wisconsin-2020", claims=20_000, valuations=1)
    assert last.equals(run.filter(valuation_date=datetime.date(2018, 6, 30)))
    assert not last.equals(ilfkit.simulate("wisconsin-2020", claims=20_000, valuations=1, seed=2))


@pytest.mark.parametrize(
    "fault",
    [
        pl.col("report_date") < pl.col("accident_date"),
        ~pl.col("close_date").is_between("report_date", "valuation_date"),
        pl.col("close_date").is_null() != IS_OPEN,
        (pl.col("reserve") > 0) != IS_OPEN,
        pl.col("policy_limit") + 0.001 < INCURRED,
        pl.col("paid") < before("paid"),
    ],
)
def test_no_row_contradicts_itself(run, fault):
    assert run.filter(fault).is_empty()


def test_some_claims_are_reported_late_close_unpaid_or_reopen(run):
    last = run.filter(valuation_date=datetime.date(2018, 6, 30))
    assert (last["report_date"] - last["accident_date"] > datetime.timedelta(days=365)).sum() > 50
    assert (last.filter(status="closed")["paid"] == 0).mean() == pytest.approx(0.15, abs=0.015)
    assert not run.filter(before("status") == "closed", status="reopened").is_empty()


def test_reserves_start_too_low_and_converge(run):
    ends = run.filter(pl.col("paid") > 0, valuation_date=datetime.date(2018, 6, 30), status="closed")
    steps = run.filter(IS_OPEN).join(ends.select("claim_number", final="paid", closed="close_date"), on="claim_number")
    progress = (pl.col("valuation_date") - pl.col("report_date")) / (pl.col("closed") - pl.col("report_date"))
    error = (INCURRED / pl.col("final")).log()
    early = steps.filter(progress < 0.2).select(error).to_series()
    late = steps.filter(progress > 0.9).select(error).to_series()
    assert early.mean() < -0.5 < -0.2 < late.mean() < 0
    assert late.std() < early.std() / 2


def test_final_sizes_follow_the_curve_at_their_years_costs_and_large_ones_close_later(tmp_path):
    last = ilfkit.simulate(write(tmp_path, STANDALONE + RUN_OFF), claims=200_000, valuations=1, excess=0)
    paid = last.filter(pl.col("paid") > 0)
    curve = {4_000: 0.78, 25_000: 0.2, 400_000: 0.02}
    for size in (1_000, 20_000, 90_000):
        expected = sum(weight * math.exp(-size * 1.1**2 / mean) for mean, weight in curve.items())
        assert (paid["paid"] > size).mean() == pytest.approx(expected, abs=4 * math.sqrt(expected / paid.height))
    medians = paid.group_by(pl.col("close_date").dt.year().clip(2000, 2003)).agg(pl.median("paid"))
    assert medians.sort("close_date")["paid"].is_sorted()


@pytest.mark.parametrize(("valuations", "words"), [(0, "1 or more"), (9, "at most 8")])
def test_a_number_of_valuations_that_the_years_lack_is_refused(tmp_path, valuations, words):
    ran = cli("simulate", "wisconsin-2020", "--claims", 10, "--valuations", valuations, "--out", tmp_path / "a.csv")
    assert (ran.exit_code, words in ran.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_the_command_writes_what_the_function_gives(tmp_path):
    cli("simulate", "wisconsin-2020", "--claims", 500, "--valuations", 3, "--out", tmp_path / "a.parquet")
    assert pl.read_parquet(tmp_path / "a.parquet").equals(ilfkit.simulate("wisconsin-2020", claims=500, valuations=3))
