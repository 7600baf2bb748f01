"""Hindsight must say what a run on the claims of an earlier date would have said."""

import datetime

import polars as pl
import pytest

from ilfkit import InputError
from tests.development.helpers import las, run, table, year_end
from tests.development.simulated import simulated
from tests.support import finding_codes

RUN, _ = simulated("under", 3_000)
LATEST = RUN.filter(pl.col("valued") == year_end(2018)).drop("valued")
HISTORY = {"development": {"model": "history"}}
SETTLED = {"development": {"model": "none"}}
TWO_YEARS = {"hindsight": {"years": 2}}
LIMIT = 250_000


def looks(result):
    """By year, the factors at the limit."""
    return {
        int(look["date"][:4]): next(row for row in look["factors"] if row["limit"] == LIMIT)
        for look in table(result)["hindsight"]
    }


def own_factor(result):
    return pytest.approx(las(result)[LIMIT] / las(result)[100_000])


def by_hand(sizes):
    sizes = sizes.filter(sizes > 0)
    return pytest.approx(sizes.clip(0, LIMIT).mean() / sizes.clip(0, 100_000).mean())


def windows(last_accident, last_payment):
    first = datetime.date(2011, 1, 1)
    return {"experience": {"accidents": [first, year_end(last_accident)], "payments": [first, year_end(last_payment)]}}


@pytest.fixture(scope="module")
def developed():
    return looks(run(RUN, **HISTORY, **TWO_YEARS))


def test_it_looks_from_the_year_ends_before_the_last(developed):
    assert list(developed) == [2016, 2017]


def test_each_method_says_what_a_run_on_the_file_of_that_date_says(developed):
    then = RUN.filter(pl.col("valued") <= year_end(2016))
    assert developed[2016]["developed"] == own_factor(run(then, **HISTORY))
    assert developed[2016]["lag_weights"] == pytest.approx(own_factor(run(then, **SETTLED)).expected, rel=0.002)


def test_the_plain_methods_are_those_of_a_hand_calculation(developed):
    then = RUN.filter(pl.col("valued") == year_end(2016))
    now = LATEST.filter(pl.col("accident_date") <= year_end(2016))
    assert developed[2016]["settled"] == by_hand(then.filter(status="Closed")["indemnity"])
    assert developed[2016]["incurred"] == by_hand(then["indemnity"] + then["reserve"])
    assert developed[2016]["standing_now"] == by_hand(now["indemnity"] + now["reserve"])


def test_nothing_after_its_date_reaches_a_look(developed):
    is_later = pl.col("valued") > year_end(2016)
    other_future = RUN.with_columns(pl.col("indemnity", "reserve") * (1 + 2 * is_later))
    look = looks(run(other_future, **HISTORY, **TWO_YEARS))[2016]
    for method in ("developed", "lag_weights", "settled", "incurred"):
        assert look[method] == pytest.approx(developed[2016][method], rel=0.002)
    assert look["standing_now"] > 1.05 * developed[2016]["standing_now"]


def test_without_close_dates_the_valuations_date_the_claims(developed):
    look = looks(run(RUN.drop("close_date"), **HISTORY, **TWO_YEARS))[2016]
    assert look["lag_weights"] == pytest.approx(developed[2016]["lag_weights"])


def test_settled_claims_at_one_valuation_are_cut_by_their_close_dates():
    look = looks(run(LATEST, **SETTLED, **TWO_YEARS, **windows(2018, 2018)))[2016]
    assert look["lag_weights"] == own_factor(run(LATEST, **SETTLED, **windows(2016, 2016)))
    assert look["estimate_now"] == own_factor(run(LATEST, **SETTLED, **windows(2016, 2018)))


def test_it_changes_no_factor():
    assert table(run(RUN, **HISTORY, **TWO_YEARS))["rows"] == table(run(RUN, **HISTORY))["rows"]
    assert table(run(RUN, **SETTLED, **TWO_YEARS))["rows"] == table(run(RUN, **SETTLED))["rows"]


def test_the_first_valuation_has_no_history_and_shows_a_gap():
    result = run(RUN, **HISTORY, hindsight={"years": 12})
    assert (looks(result)[2011]["developed"], looks(result)[2011]["incurred"] > 1) == (None, True)
    assert "short_hindsight" in finding_codes(result)


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (LATEST.drop("close_date"), SETTLED | {"lag": {"model": "none"}}, "don't show when they settled"),
        (
            RUN.filter(pl.col("valued") == year_end(2018)),
            {"development": {"model": "factors", "factors": {"12": 1}}},
            "can't test development on claims with only one valuation",
        ),
        (RUN.filter(pl.col("valued") == year_end(2011)), SETTLED | {"lag": {"model": "none"}}, "no earlier year end"),
    ],
    ids=["undated", "one valuation", "one year"],
)
def test_claims_that_show_no_past_are_refused(frame, keys, message):
    with pytest.raises(InputError, match=f"hindsight: .*{message}"):
        run(frame, **keys, **TWO_YEARS)


def test_a_run_of_early_january_stands_for_the_year_end(developed):
    late = RUN.with_columns(pl.col("valued") + pl.duration(days=2))
    look = looks(run(late.drop("close_date", "report_date"), **HISTORY, **TWO_YEARS))[2017]
    for column in ("lag_weights", "incurred", "standing_now"):
        assert look[column] == pytest.approx(developed[2016][column])


def test_both_columns_of_settled_claims_keep_to_the_payment_window():
    window = {"experience": {"payments": [datetime.date(2014, 1, 1), year_end(2018)]}}
    then = RUN.filter(pl.col("valued") == year_end(2016), pl.col("close_date").dt.year() >= 2014)
    assert looks(run(RUN, **SETTLED, **TWO_YEARS, **window))[2016]["settled"] == by_hand(then["indemnity"])


def test_a_payment_window_that_ended_before_a_date_keeps_its_end():
    window = {"experience": {"payments": [datetime.date(2011, 1, 1), year_end(2015)]}}
    then = RUN.filter(pl.col("valued") == year_end(2017))
    look = looks(run(RUN, **SETTLED, **TWO_YEARS, **window))[2017]
    assert look["settled"] == by_hand(then.filter(pl.col("close_date").dt.year() <= 2015)["indemnity"])
    assert look["lag_weights"] == own_factor(run(then, **SETTLED, **window))
