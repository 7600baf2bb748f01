"""What the settled-claims method says of the open claims that it leaves out, and how it dates the settled ones."""

import datetime

import numpy as np
import polars as pl
import pytest

from ilfkit import InputError
from tests.claims.helpers import ONE_TABLE, count
from tests.development.helpers import factor, finding, run
from tests.support import finding_codes

SETTLED = {"development": {"model": "none"}}


def test_the_open_claims_incurred_and_their_share_of_the_large_ones_are_given():
    frame = pl.DataFrame(
        {
            "indemnity": [1_000, 199_000, 10_000, 0, 5_000, 0],
            "reserve": [0, 0, 140_000, 900_000, 45_000, 70_000],
            "policy_limit": [1e6, 1e6, 1e6, 600_000, 1e6, 1e6],
            "accident_year": [2018, 2018, 2018, 2018, 2018, 2001],
        }
    )
    accidents = [datetime.date(2018, 1, 1), datetime.date(2018, 12, 31)]
    result = run(frame, **SETTLED, lag={"model": "none"}, experience={"accidents": accidents})
    found = finding(result, "open_claims_left_out")
    assert found["text"].startswith(
        "The estimate leaves out 3 open claims, with $800,000 incurred, which is 80% of the total. "
        "Of the 3 claims of $100,000 or more before trend, 67% are open. No lag weights make up for them"
    )
    assert found["gravity"] == "grave"


def test_without_reserves_their_sizes_are_said_to_be_unknown():
    frame = pl.DataFrame({"indemnity": [200_000, 700], "status": ["Closed", "Open"]})
    text = finding(run(frame, **SETTLED, lag={"model": "none"}), "open_claims_left_out")["text"]
    assert "1 open claim, with $700 paid so far. Their reserves aren't given" in text


def test_claimants_reserves_add_up_and_one_repeated_beside_each_payment_counts_once(tmp_path):
    claimants = "occurrence_id,indemnity,reserve\na,0,500\na,0,500\nb,5,0\n"
    payments = "occurrence_id,indemnity,reserve,lag\na,10,500,1\na,10,500,2\nb,5,0,1\n"
    assert count(tmp_path, claimants, rest=ONE_TABLE).open_left_out.incurred == 1_000
    assert count(tmp_path, payments, rest=ONE_TABLE).open_left_out.incurred == 520


PAYMENTS = "occurrence_id,accident_year,payment_date,closed,indemnity\n"
CLOSE_DATE = 'columns.close_date = "closed"'


def test_a_claim_is_dated_by_its_closing(tmp_path):
    data = f"{PAYMENTS}a,2014,2014-03-01,2016-05-01,900\na,2014,2016-04-01,2016-05-01,100\n"
    assert count(tmp_path, data, rest=ONE_TABLE).cells.lag.tolist() == [1]
    assert count(tmp_path, data, CLOSE_DATE, rest=ONE_TABLE).cells.lag.tolist() == [3]


def test_without_a_status_a_claim_with_no_close_date_is_open(tmp_path):
    data = f"{PAYMENTS}a,2014,2014-03-01,,900\nb,2014,2014-04-01,2015-05-01,100\n"
    assert count(tmp_path, data, CLOSE_DATE, rest=ONE_TABLE).left_out == {"unsettled": 1}


def test_a_closed_claim_with_no_close_date_takes_its_last_payments(tmp_path):
    data = f"status,{PAYMENTS}C,a,2014,2014-03-01,,900\nC,a,2014,2016-03-01,,1\n"
    assert count(tmp_path, data, f'{CLOSE_DATE}\ncolumns.status = "status"', rest=ONE_TABLE).cells.lag.tolist() == [3]


def test_a_close_date_that_isnt_a_date_is_refused(tmp_path):
    with pytest.raises(InputError, match="invalid close date: 1 row"):
        count(tmp_path, f"{PAYMENTS}a,2014,2014-03-01,soon,900\n", CLOSE_DATE, rest=ONE_TABLE)


def paid_in_two_halves(claims=60_000):
    """Five years of closed claims, and the true factor. Half of each is paid at once, and large ones close later."""
    random = np.random.default_rng(1)
    size = random.lognormal(8.3, 1.9, claims) + 1
    accident = random.uniform(0, 5 * 365, claims)
    closed = accident + 365 * 0.5 * (size / 4_000) ** 0.2 * random.gamma(2, 0.5, claims)

    def dates(days):
        return np.datetime64("2014-01-01") + days.astype("timedelta64[D]")

    frame = pl.DataFrame({"accident_date": dates(accident), "close_date": dates(closed), "indemnity": size / 2})
    frame = frame.with_row_index("occurrence_id").filter(pl.col("close_date").dt.year() <= 2018)
    halves = [frame.with_columns(payment_date=column) for column in ("accident_date", "close_date")]
    return pl.concat(halves), np.minimum(size, 1e6).mean() / np.minimum(size, 1e5).mean()


def test_close_dates_mend_the_bias_of_mean_dates_and_their_lack_gets_a_warning():
    frame, truth = paid_in_two_halves()
    by_mean = run(frame.drop("close_date"), **SETTLED)
    by_closing = run(frame, **SETTLED)
    assert abs(factor(by_closing) / truth - 1) < abs(factor(by_mean) / truth - 1) / 2
    assert "dated_before_closing" in finding_codes(by_mean)
    assert "dated_before_closing" not in finding_codes(by_closing)
