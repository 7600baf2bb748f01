"""Development from the claims' own history, against hand calculations."""

import datetime
import re

import polars as pl
import pytest

from ilfkit import InputError
from tests.development.helpers import claims, finding, las, loss_run, run, year
from tests.support import finding_codes

approx = pytest.approx


def test_an_open_claim_grows_as_those_of_its_age_did():
    result = run(loss_run(claims(10, 2017, "20000 open", 60_000), claims(4, 2018, "20000 open")))
    dollars = {"settled": 0, "open": 80_000, "developed": 160_000, "not_yet_reported": 0, "ultimate": 240_000}
    assert year(result, 2018)["dollars"] == approx(dollars)
    assert las(result)[50_000] == approx(50_000)


def test_a_claim_takes_one_step_after_another():
    # Half close at 30,000. The others go to 40,000, and then to 120,000, so the mean is 75,000.
    older = claims(6, 2016, "20000 open", 30_000, 30_000) + claims(6, 2016, "20000 open", "40000 open", 120_000)
    result = run(loss_run(older, claims(1, 2018, "20000 open")))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(75_000, rel=0.002)


def test_large_and_small_claims_learn_from_their_own_kind():
    older = claims(10, 2017, "2000 open", 1_000) + claims(10, 2017, "200000 open", 600_000)
    result = run(loss_run(older, claims(3, 2018, "2000 open"), claims(1, 2018, "200000 open")))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(3 * 1_000 + 600_000)


def test_claims_that_close_with_no_payment_take_their_share_away():
    older = claims(6, 2017, "20000 open", 20_000) + claims(2, 2017, "20000 open", 0)
    result = run(loss_run(older, claims(4, 2018, "20000 open")))
    assert year(result, 2018)["claims"] == approx(
        {"settled": 0, "open": 4, "developed": -1, "not_yet_reported": 0, "ultimate": 3}
    )
    assert las(result)[15_000] == approx(15_000)


def test_a_token_reserve_makes_no_huge_ratio():
    # A ratio of 30,000 would take the claim of 50 to 1,500,000.
    older = claims(5, 2017, "1 open", 30_000) + claims(20, 2017, "20000 open", 20_000)
    result = run(loss_run(older, claims(1, 2018, "50 open")))
    assert 30_000 < year(result, 2018)["dollars"]["ultimate"] < 40_000


def test_an_open_claim_with_no_reserve_is_developed_too():
    older = claims(10, 2017, "0 open", 8_000) + claims(10, 2017, "20000 open", 20_000)
    assert year(run(loss_run(older, claims(2, 2018, "0 open"))), 2018)["dollars"]["ultimate"] == approx(16_000)


def test_closed_claims_reopen_as_earlier_ones_did():
    # One in ten of the claims closed at 10,000 reopened, and ended at 50,000.
    older = claims(9, 2016, 10_000, 10_000, 10_000) + claims(1, 2016, 10_000, "10000 open", 50_000)
    others = claims(10, 2016, "900000 open", 900_000, 900_000) + claims(5, 2016, "10000 open", "10000 open", 50_000)
    result = run(loss_run(older, others, claims(20, 2018, 10_000)))
    assert year(result, 2018)["dollars"]["developed"] == approx(20 * 0.1 * 40_000)


def test_a_claim_stays_within_its_limit():
    older = claims(10, 2017, "100000 open", 400_000, policy_limit=1_000_000)
    result = run(loss_run(older, claims(2, 2018, "100000 open", policy_limit=250_000)))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(500_000)
    assert las(result)[300_000] == approx(300_000)  # the two are censored, and don't end at 250,000


def test_a_step_that_ends_at_a_limit_is_censored():
    # Those on small policies show only that they at least doubled. So they are like the others that did.
    small = claims(4, 2017, "100000 open", 200_000, policy_limit=200_000)
    large = claims(2, 2017, "100000 open", 500_000, policy_limit=5_000_000)
    steady = claims(6, 2017, "100000 open", 100_000, policy_limit=5_000_000)
    result = run(loss_run(small, large, steady, claims(1, 2018, "100000 open", policy_limit=5_000_000)))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(0.5 * 100_000 + 0.5 * 500_000)


def test_a_claim_at_its_limit_learns_from_claims_that_were_at_theirs():
    limit = {"policy_limit": 1_000_000}
    at_limit = claims(3, 2017, "1000000 open", 1_000_000, **limit) + claims(3, 2017, "1000000 open", 400_000, **limit)
    below = claims(10, 2017, "900000 open", 900_000, **limit)
    result = run(loss_run(at_limit, below, claims(1, 2018, "1000000 open", **limit)))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(700_000)


def test_a_claim_is_developed_from_the_ground_up_and_paid_net_of_its_deductible():
    older = claims(10, 2017, "20000 open", 40_000, deductible=0) + claims(40, 2018, 300, deductible=0)
    result = run(loss_run(older, claims(1, 2018, "15000 open", deductible=5_000)))
    assert year(result, 2018)["dollars"]["developed"] == approx(20_000)


def test_an_excess_claim_that_falls_away_is_no_step_to_nothing():
    primary = claims(10, 2017, "600000 open", 450_000, attachment=0)
    excess = claims(10, 2017, "100000 open", 0, attachment=500_000)
    result = run(loss_run(primary, excess, claims(1, 2018, "600000 open", attachment=0)))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(450_000)


def test_steps_are_compared_at_one_cost_level():
    # At 100% a year, the claim of 200,000 is like last year's of 100,000, and not like its claims of 200,000.
    older = claims(10, 2017, "100000 open", 150_000) + claims(10, 2017, "200000 open", 100_000)
    trend = {"rate": 0.999999, "to": datetime.date(2018, 7, 1)}
    result = run(loss_run(older, claims(1, 2018, "200000 open")), trend=trend)
    assert year(result, 2018)["dollars"]["ultimate"] == approx(300_000, rel=1e-4)


LATE = (
    claims(20, 2016, "5000 open", 5_000, 5_000)
    + claims(4, 2016, 40_000, 40_000, first_seen=2017)
    + claims(3, 2016, 90_000, first_seen=2018)
    + claims(30, 2017, "5000 open", 5_000)
    + claims(6, 2017, 40_000, first_seen=2018)
    + claims(60, 2018, "5000 open")
)


def test_late_reports_follow_the_chain_ladder_and_the_years_volumes():
    # The counts grow by 10 / 50 in the second year, and by 3 / 24 in the third.
    result = run(loss_run(LATE))
    assert year(result, 2016)["claims"]["not_yet_reported"] == 0
    assert year(result, 2017)["claims"]["not_yet_reported"] == approx(36 / 8)
    assert year(result, 2018)["claims"]["not_yet_reported"] == approx(12 + 72 / 8)
    assert year(result, 2018)["dollars"]["not_yet_reported"] == approx(12 * 40_000 + 9 * 90_000)
    assert las(result)[75_000] == approx((110 * 5_000 + 22 * 40_000 + 16.5 * 75_000) / 148.5)


def test_report_dates_give_the_years_that_the_valuations_dont():
    frame = loss_run(LATE).with_columns(report_date=pl.col("valued").min().over("occurrence_id"))
    last_two = frame.filter(pl.col("valued").dt.year() > 2016)
    uneven = pl.concat(
        [
            last_two,
            loss_run(claims(10, 2016, 40_000, 40_000, first_seen=2017)).with_columns(
                report_date=datetime.date(2017, 3, 1)
            ),
        ]
    )
    # The second year now adds 20 to 50, of which the valuations alone show 6 to 30.
    assert year(run(uneven), 2018)["claims"]["not_yet_reported"] == approx(60 * 1.4 * 37 / 34 - 60)


def test_a_step_of_two_years_moves_a_claim_on_by_two():
    older = claims(10, 2014, "10000 open", "0 open", "20000 open", "0 open", 60_000)
    between = claims(10, 2015, "0 open", "20000 open", "0 open", 10_000)
    frame = loss_run(older, between, claims(1, 2018, "10000 open")).filter(pl.col("valued").dt.year() % 2 == 0)
    assert year(run(frame), 2018)["dollars"]["ultimate"] == approx(60_000, rel=0.002)


def test_valuations_half_a_year_apart_are_used_with_a_warning():
    # Claims of 18 months double and close in half a year.
    frame = loss_run(claims(10, 2017, "10000 open", 20_000), claims(1, 2018, "10000 open"))
    frame = frame.with_columns(pl.col("valued").replace(datetime.date(2017, 12, 31), datetime.date(2018, 6, 30)))
    result = run(frame)
    assert year(result, 2018)["dollars"]["ultimate"] == approx(20_000)
    assert "valuations_close_together" in finding_codes(result)


def test_an_open_claim_counts_as_half_a_settled_one():
    result = run(loss_run(claims(10, 2017, "20000 open", 20_000), claims(4, 2018, "20000 open")))
    assert result.to_dict()["tables"]["book"]["empirical"]["claims"][0] == approx(12)


def test_one_valuation_is_refused_with_the_other_model():
    with pytest.raises(InputError, match=r'(?s)two or more valuations.*model = "factors"'):
        run(loss_run(claims(10, 2018, "20000 open"), claims(10, 2018, 500)))


def test_too_few_steps_are_refused():
    with pytest.raises(InputError, match="only 3 steps of open claims"):
        run(loss_run(claims(3, 2017, "20000 open", 500), claims(10, 2018, "500 open")))


def test_a_history_that_ends_with_its_oldest_year_open_is_grave():
    older = claims(8, 2017, "20000 open", "30000 open") + claims(2, 2017, "20000 open", 30_000)
    found = finding(run(loss_run(older)), "history_too_short")
    assert (found["gravity"], "80% of the incurred is still open" in found["text"]) == ("grave", True)


def test_dollars_far_above_the_largest_claim_are_reported():
    # The open claim triples, which puts 1,800,000 of the 5,700,000 above the 900,000 at which it stands.
    result = run(loss_run(claims(10, 2017, "100000 open", 300_000), claims(1, 2018, "900000 open")))
    assert re.search("about 3[012]% of the dollars", finding(result, "developed_beyond_largest")["text"])


def test_closed_claims_that_never_changed_dont_trade_places_with_unpaid_ones():
    quiet = claims(3, 2017, 0, 0) + claims(3, 2017, 50, 50) + claims(3, 2018, 0) + claims(3, 2018, 50)
    large = claims(10, 2017, "90000 open", 90_000) + claims(5, 2017, 80_000, 90_000)
    account = year(run(loss_run(quiet, large, claims(9, 2018, 0))), 2018)
    assert (account["claims"]["developed"], account["dollars"]["developed"]) == approx((0, 0), abs=1e-9)
