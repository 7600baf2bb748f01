"""Development from declared factors, against hand calculations and the lognormal's own formula."""

import datetime
from statistics import NormalDist

import numpy as np
import pytest

from ilfkit import InputError
from tests.development.helpers import claims, finding, las, loss_run, run, year
from tests.support import finding_codes

approx = pytest.approx
ONES = {"12": 1}
RUN = loss_run(
    claims(10, 2017, 30_000, first_seen=2018),
    claims(2, 2017, "50000 open", first_seen=2018),
    claims(10, 2018, 10_000),
    claims(5, 2018, "20000 open"),
)


def factors(by_age, counts=ONES, spread=0):
    return {"model": "factors", "factors": by_age, "count_factors": counts, "spread": spread}


def test_a_years_development_is_put_on_its_open_claims():
    # 2018 grows by half of 200,000, so its open claims double. 2017 grows by 40,000, so its go to 70,000.
    result = run(RUN, development=factors({"12": 1.5, "24": 1.1}))
    assert year(result, 2018)["dollars"]["developed"] == approx(100_000)
    assert las(result)[60_000] == approx((10 * 30_000 + 2 * 60_000 + 10 * 10_000 + 5 * 40_000) / 27)


def test_the_counts_development_goes_to_claims_like_the_years_own():
    result = run(RUN, development=factors({"12": 1.8, "24": 1}, counts={"12": 1.2, "24": 1}))
    assert year(result, 2018)["claims"]["not_yet_reported"] == approx(3)
    dollars = {"settled": 100e3, "open": 100e3, "developed": 100e3, "not_yet_reported": 60e3, "ultimate": 360e3}
    assert year(result, 2018)["dollars"] == approx(dollars)


def test_the_spread_is_lognormal_about_the_mean():
    frame = loss_run(claims(1, 2018, "100000 open"))
    result = run(frame, development=factors({"12": 2}, spread=1), tail={"model": "pareto", "truncation": "1M"})
    normal = NormalDist()
    for limit in (100_000, 250_000, 1_000_000):
        score = np.log(limit / 200_000) + 0.5
        assert las(result)[limit] == approx(200_000 * normal.cdf(score - 1) + limit * normal.cdf(-score), rel=1e-3)


def test_the_factors_are_reached_within_policy_limits():
    # One claim can grow only by 50,000, so the other takes the rest of the 300,000.
    small = claims(1, 2018, "200000 open", policy_limit=250_000)
    frame = loss_run(small, claims(1, 2018, "100000 open", policy_limit=1_000_000))
    result = run(frame, development=factors({"12": 2}))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(600_000)
    assert las(result)[300_000] == approx(300_000)


def test_an_age_between_two_takes_their_geometric_mean():
    result = run(RUN, development=factors({"6": 2, "18": 1.125, "24": 1}, counts={"6": 1}))
    assert year(result, 2018)["dollars"]["ultimate"] == approx(1.5 * 200_000)


def test_the_valuation_date_may_be_declared_for_claims_without_numbers():
    bare = RUN.drop("valued", "occurrence_id")
    development = factors({"12": 1.5, "24": 1.1})
    with pytest.raises(InputError, match=r"experience\.evaluated: is missing"):
        run(bare, development=development)
    result = run(bare, development=development, experience={"evaluated": datetime.date(2018, 12, 31)})
    assert year(result, 2018)["dollars"]["ultimate"] == approx(300_000)
    with pytest.raises(InputError, match="valued at December 31, 2017, but some are of accident year 2018"):
        run(bare, development=development, experience={"evaluated": datetime.date(2017, 12, 31)})


@pytest.mark.parametrize(
    ("by_age", "message"),
    [({"24": 1.1}, "starts at 24 months"), ({"12": 1.5}, "ends at 12 months"), ({}, "is empty")],
)
def test_factors_that_dont_cover_the_years_are_refused(by_age, message):
    with pytest.raises(InputError, match=message):
        run(RUN, development=factors(by_age))


def test_development_that_no_open_claim_can_take_is_reported():
    frame = loss_run(claims(10, 2017, 30_000, first_seen=2018), claims(5, 2018, "20000 open"))
    result = run(frame, development=factors({"12": 1.5, "24": 1.1}))
    assert "not enough open claims in 2017" in finding(result, "development_not_placed")["text"]
    assert "$30,000 less" in finding(result, "development_not_placed")["text"]
    assert "development_not_placed" not in finding_codes(run(RUN, development=factors({"12": 1.5, "24": 1.1})))


def test_a_few_open_claims_that_take_a_whole_years_development_are_reported():
    frame = loss_run(claims(100, 2018, 10_000), claims(1, 2018, "50000 open"))
    assert "2018" in finding(run(frame, development=factors({"12": 1.5})), "steep_development")["text"]


def test_what_is_left_unsaid_is_reported():
    codes = finding_codes(run(RUN, development={"model": "factors", "factors": {"12": 1.5, "24": 1}}))
    assert {"assumed_spread", "no_count_factors"} <= set(codes)


def test_ages_in_years_are_refused():
    with pytest.raises(InputError, match="seems to give its ages in years"):
        run(RUN, development=factors({"1": 1.5, "2": 1.1, "3": 1}))


def test_shares_reported_in_place_of_factors_are_reported():
    assert "factors_below_one" in finding_codes(run(RUN, development=factors({"12": 0.7, "24": 1})))


def test_a_valuation_date_before_the_claims_own_dates_is_refused():
    frame = RUN.filter(accident_year=2017).drop("valued").with_columns(report_date=datetime.date(2018, 6, 1))
    with pytest.raises(InputError, match="12 of them have later dates, up to June 1, 2018"):
        run(frame, development=factors({"12": 1}), experience={"evaluated": datetime.date(2017, 12, 31)})


def test_another_set_of_factors_replaces_the_first_whole():
    general = factors({"12": 1.5, "24": 1.1})
    own = {"factors": {"6": 4, "18": 1}}
    result = run(RUN, development=general, tables={"book": {"development": own}})
    assert [year(result, each)["dollars"]["ultimate"] for each in (2017, 2018)] == approx([400_000, 400_000])


def test_factors_that_rise_with_age_are_reported():
    assert "factors_rise" in finding_codes(run(RUN, development=factors({"12": 1.45, "24": 1.81})))
    assert "factors_rise" not in finding_codes(run(RUN, development=factors({"12": 0.9, "24": 1})))
