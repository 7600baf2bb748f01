"""Development on books whose final sizes are known, and which weren't made to suit it."""

import polars as pl
import pytest

from tests.development.helpers import factor, finding, run, table
from tests.development.simulated import simulated
from tests.support import SHARED, finding_codes, needs_shared

AS_FILED = {
    "development": {"model": "history"},
    "tail": {"model": "pareto"},
    "severity": {"model": "mixed_exponential"},
}


def ratio(sizes):
    return sizes.clip(0, 1_000_000).mean() / sizes.clip(0, 100_000).mean()


@pytest.mark.parametrize("book", ["under", "over", "jumps"])
def test_a_large_book_comes_to_its_final_factor(book):
    # The miss has a standard deviation of about 1%. With late reports it is twice that, too much for one book.
    loss_run, finals = simulated(book, 60_000)
    result = run(loss_run, **AS_FILED)
    [stages] = [row for row in table(result)["development"]["factors"] if row["limit"] == 1_000_000]
    assert stages["ultimate"] == pytest.approx(ratio(finals["indemnity"]), rel=0.025)
    assert stages["incurred"] != pytest.approx(ratio(finals["indemnity"]), rel=0.025)
    assert "reserving_changed" not in finding_codes(result)


def test_a_change_in_reserving_is_grave():
    loss_run, _ = simulated("changed", 5_000)
    found = finding(run(loss_run, **AS_FILED), "reserving_changed")
    assert (found["gravity"], "higher" in found["text"]) == ("grave", True)


def test_stronger_reserves_on_new_claims_alone_are_seen():
    loss_run, _ = simulated("under", 5_000)
    is_new = pl.col("accident_date").dt.year() == 2018
    result = run(loss_run.with_columns(pl.col("reserve") * (1 + is_new)), **AS_FILED)
    assert "the latest year's open claims stood" in finding(result, "reserving_changed")["text"]


@needs_shared
@pytest.mark.parametrize("name", ["splice-1", "splice-2"])
@pytest.mark.parametrize("year", [2005, 2009])
def test_splice_comes_within_four_percent_of_its_final_factor(name, year):
    folder = SHARED / "data" / "development"
    names = {"claim_id": "occurrence_id", "valuation_date": "valued", "paid": "indemnity", "case_reserve": "reserve"}
    loss_run = pl.read_csv(folder / f"{name}.csv", try_parse_dates=True).rename(names)
    finals = pl.read_csv(folder / f"{name}-ultimates.csv", try_parse_dates=True)
    result = run(loss_run.filter(pl.col("valued").dt.year() <= year), **AS_FILED)
    truth = ratio(finals.filter(pl.col("accident_date").dt.year() <= year)["ultimate"])
    assert factor(result) == pytest.approx(truth, rel=0.04)


def test_a_missing_year_is_no_change_in_reserving():
    loss_run, _ = simulated("under", 20_000)
    result = run(loss_run.filter(pl.col("valued").dt.year() != 2017), **AS_FILED)
    assert "reserving_changed" not in finding_codes(result)
