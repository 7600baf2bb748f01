"""Loss runs as they come. Each form of the same claims must give the same answer."""

import datetime

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit import InputError
from ilfkit.claims import payment_store
from tests.development.helpers import claims, filing, finding, las, loss_run, run, table, year, year_end
from tests.development.simulated import simulated
from tests.support import finding_codes

RUN, _ = simulated("limits", 1_500)
USUAL = {"model": "history"}
INCURRED = pl.col("indemnity") + pl.col("reserve")


@pytest.fixture(scope="module")
def expected():
    return pytest.approx(las(run(RUN, development=USUAL)), rel=1e-9)


def in_two_claimants(frame):
    """One of each occurrence's claimants has settled for a third of what is paid."""
    third = (pl.col("indemnity") / 3).round(2)
    settled = frame.with_columns(indemnity=third, reserve=0.0, status=pl.lit("Closed"))
    return pl.concat([settled, frame.with_columns(indemnity=pl.col("indemnity") - third)]).drop("close_date")


def with_reserves_halved(frame):
    half = frame.with_columns(pl.col("reserve") / 2).drop("close_date")
    return pl.concat([half, half.with_columns(indemnity=0.0)])


def without_old_closed_rows(frame):
    """A claim leaves the runs once it has been closed for good at one valuation."""
    last_open = pl.col("valued").filter(pl.col("status") != "Closed").max().over("occurrence_id")
    first = pl.col("valued").min().over("occurrence_id")
    return frame.filter(
        (pl.col("valued") == first) | (pl.col("valued").dt.year() <= last_open.dt.year() + 1) | changes()
    )


def changes():
    return pl.col("indemnity") != pl.col("indemnity").shift().over("occurrence_id")


FORMS = {
    "incurred": lambda frame: frame.with_columns(incurred=INCURRED).drop("reserve"),
    "incurred alone": lambda frame: frame.with_columns(incurred=INCURRED).drop("reserve", "indemnity"),
    "no status": lambda frame: frame.drop("status"),
    "no close date": lambda frame: frame.drop("close_date"),
    "shuffled": lambda frame: frame.sample(fraction=1, shuffle=True, seed=1),
    "two claimants": in_two_claimants,
    "equal reserves of two claimants": with_reserves_halved,
    "closed claims purged": without_old_closed_rows,
}


@pytest.mark.parametrize("form", FORMS)
def test_another_form_of_the_loss_run_gives_the_same_curve(form, expected):
    assert las(run(FORMS[form](RUN), development=USUAL)) == expected


def test_valuations_within_the_years_change_nothing(expected):
    quarters = [
        datetime.date(year, month, 1) - datetime.timedelta(1) for year in range(2012, 2020) for month in (1, 4, 7, 10)
    ]
    quarterly, _ = simulated("limits", 1_500, valuations=[date for date in quarters if date <= year_end(2018)])
    assert las(run(quarterly, development=USUAL)) == expected


def test_rows_that_wait_on_disk_give_the_same_curve(expected, monkeypatch):
    monkeypatch.setattr(payment_store, "HELD_ROWS", 500)
    assert las(run(RUN, development=USUAL)) == expected


def files_by_valuation(folder):
    entries = []
    for (valued,), rows in RUN.partition_by("valued", as_dict=True).items():
        rows.drop("valued").write_csv(folder / f"{valued.year}.csv")
        entries.append({"path": str(folder / f"{valued.year}.csv"), "valued": valued})
    keys = filing(RUN.drop("valued"), development=USUAL)
    keys["claims"]["file"] = entries
    return keys


def test_a_file_for_each_valuation_gives_the_same_curve(tmp_path, expected):
    result = ilfkit.run(files_by_valuation(tmp_path))
    assert las(result) == expected
    assert not {"claims_in_two_files", "repeated_payments"} & set(finding_codes(result))


def test_files_must_all_have_a_date_or_none(tmp_path):
    keys = files_by_valuation(tmp_path)
    keys["claims"]["file"][0] = keys["claims"]["file"][0]["path"]
    with pytest.raises(InputError, match="gives a valuation date for only some of the files"):
        ilfkit.run(keys)


def test_every_row_is_accounted_for():
    account = run(RUN, development=USUAL).to_dict()["claims"]
    latest = RUN.filter(pl.col("valued") == year_end(2018))
    used = latest.filter(INCURRED > 0).height
    earlier = {"earlier valuation, kept for development only": RUN.height - latest.height}
    assert (account["used"], account["left_out"]) == (used, earlier | {"zero payment": latest.height - used})


def test_the_years_start_from_the_loss_runs_own_totals():
    latest = RUN.filter(pl.col("valued") == year_end(2018), pl.col("accident_date").dt.year() == 2016)
    by_status = dict(latest.group_by(pl.col("status") == "Closed").agg(INCURRED.sum()).iter_rows())
    dollars = year(run(RUN, development=USUAL), 2016)["dollars"]
    assert (dollars["settled"], dollars["open"]) == pytest.approx((by_status[True], by_status[False]))


STEADY = claims(20, 2017, "20000 open", 20_000) + claims(4, 2018, "20000 open")


def test_an_open_claim_that_drops_out_closes_at_what_was_paid():
    result = run(loss_run(STEADY, claims(5, 2017, "20000 open")))
    assert year(result, 2018)["dollars"]["ultimate"] == pytest.approx(4 * 20_000 * 20 / 25)
    assert "lack 5 claims last seen open, with $100,000 in reserve" in finding(result, "claims_dropped_out")["text"]


def test_runs_that_list_only_open_claims_are_refused():
    with pytest.raises(
        InputError, match=r"(?s)20 of the 20 claims that were open on December 31, 2017.*list the closed claims too"
    ):
        run(loss_run(STEADY).filter(pl.col("status") == "open"))


def test_runs_a_few_days_apart_are_one_valuation():
    frame = loss_run(STEADY, claims(10, 2017, "20000 open", "20000 open"))
    is_other_administrators = pl.col("occurrence_id").cast(int) % 2 == 0
    staggered = frame.with_columns(pl.col("valued") - pl.duration(days=3 * is_other_administrators))
    assert las(run(staggered)) == pytest.approx(las(run(frame)))


def test_a_claim_that_is_recoded_out_of_the_filter_closes_at_nothing():
    leaving = claims(5, 2017, "20000 open", 90_000)
    frame = loss_run(STEADY, leaving).with_columns(cover=pl.when(pl.col("indemnity") == 90_000).then(2).otherwise(1))
    keys = filing(frame)
    keys["claims"]["only"] = {"cover": ["1"]}
    result = ilfkit.run(keys, claims=frame)
    assert year(result, 2018)["dollars"]["ultimate"] == pytest.approx(4 * 20_000 * 20 / 25)
    assert "claims_dropped_out" not in finding_codes(result)


def test_an_unreadable_row_of_an_earlier_valuation_stops_the_run():
    frame = loss_run(STEADY).with_columns(pl.col("reserve").cast(str))
    frame[0, "reserve"] = "see note"
    with pytest.raises(InputError, match="reserve that isn't an amount: 1 row"):
        run(frame)


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (RUN.drop("reserve"), {}, r"has no reserves, which \[development\] needs"),
        (RUN.drop("accident_date"), {}, "doesn't date its accidents"),
        (
            RUN.with_columns(incurred=INCURRED).drop("reserve", "indemnity", "status", "close_date"),
            {},
            "which claims are open",
        ),
        (RUN, {"threshold": 25_000}, r"claims\.threshold: can't stand beside \[development\]"),
        (RUN, {"columns": {"reserve": "reserve", "incurred": "indemnity"}}, "names both reserve and incurred"),
    ],
    ids=["reserves", "accidents", "status", "threshold", "both"],
)
def test_what_cant_be_developed_is_refused_by_name(frame, keys, message):
    whole = filing(frame)
    whole["claims"] |= keys
    with pytest.raises(InputError, match=message):
        ilfkit.run(whole, claims=frame)


def test_settled_claims_alone_get_the_curve_that_they_have_without_development():
    settled = RUN.filter(pl.col("valued") == year_end(2018), pl.col("status") == "Closed")
    developed = run(settled, development={"model": "factors", "factors": {"12": 1}})
    plain = run(settled, development={"model": "none"}, lag={"model": "none"})
    for figure in ("survival", "las", "claims"):
        assert np.allclose(table(developed)["empirical"][figure], table(plain)["empirical"][figure], rtol=1e-9)
    assert "no_open_claims" in finding_codes(developed)


def test_an_incurred_that_includes_expenses_is_grave():
    with_expenses = RUN.with_columns(incurred=INCURRED + 500).drop("reserve")
    assert finding(run(with_expenses, development=USUAL), "closed_with_reserve")["gravity"] == "grave"
    assert "closed_with_reserve" not in finding_codes(run(RUN, development=USUAL))


def test_running_reserves_count_only_as_they_last_stood():
    payments = {"occurrence_id": ["a", "a", "b", "b"], "lag": [1, 2, 1, 2], "accident_year": 2017}
    frame = pl.DataFrame(payments | {"indemnity": [100, 900, 100, 100], "reserve": [800, 0, 900, 500]})
    development = {"model": "factors", "factors": {"12": 1}, "spread": 0}
    keys = filing(frame, development=development, experience={"evaluated": year_end(2018)})
    assert (
        "1 occurrence developed as open" in finding(ilfkit.run(keys, claims=frame), "held_open_by_earlier_row")["text"]
    )
    keys["claims"]["reserves"] = "running"
    dollars = year(ilfkit.run(keys, claims=frame), 2017)["dollars"]
    assert (dollars["settled"], dollars["open"]) == (1_000, 700)


def test_a_flaw_in_a_claim_that_closed_unpaid_matters_for_its_steps():
    unpaid = claims(5, 2017, "20000 open", 0, policy_limit=0)
    with pytest.raises(InputError, match="policy limit that is neither"):
        run(loss_run(claims(20, 2017, "20000 open", 20_000, policy_limit=1_000_000), unpaid))


def test_runs_that_drop_their_oldest_years_are_refused_until_the_window_does_too():
    last_five = RUN.filter(pl.col("valued").dt.year() - pl.col("accident_date").dt.year() < 5)
    with pytest.raises(InputError, match=r"(?s)no claim from before accident year 2014.*with the year 2014"):
        run(last_five, development=USUAL)
    window = {"experience": {"accidents": [datetime.date(2014, 1, 1), year_end(2018)]}}
    assert las(run(last_five, development=USUAL, **window)) == las(run(RUN, development=USUAL, **window))


def test_a_year_that_the_earlier_run_left_out_is_no_flood_of_late_reports():
    listed = claims(10, 2016, "20000 open", 20_000, 20_000) + claims(10, 2018, "20000 open")
    assert (
        year(run(loss_run(listed, claims(10, 2017, 20_000, first_seen=2018))), 2018)["claims"]["not_yet_reported"] == 0
    )


def test_many_claims_that_drop_out_over_the_years_are_refused():
    staying = claims(12, 2016, "20000 open", "20000 open", 20_000)
    leaving = claims(4, 2016, "20000 open") + claims(4, 2016, "20000 open", "20000 open")
    with pytest.raises(InputError, match="8 claims of the 20 that were ever open"):
        run(loss_run(staying, leaving))


def test_one_mistyped_valuation_date_stops_the_run():
    slip = RUN.tail(1).with_columns(valued=year_end(2019))
    with pytest.raises(InputError, match=r"(?s)valuation of December 31, 2019.*isn't a slip"):
        run(pl.concat([RUN, slip]), development=USUAL)


def test_earlier_runs_of_open_claims_alone_give_the_same_curve_and_a_warning():
    never_reopened = RUN.filter((pl.col("status") != "Reopened").all().over("occurrence_id"), ~changes_when_closed())
    open_only = never_reopened.filter((pl.col("status") == "Open") | (pl.col("valued") == year_end(2018)))
    result = run(open_only, development=USUAL)
    assert las(result)[1_000_000] == pytest.approx(las(run(never_reopened, development=USUAL))[1_000_000], rel=1e-9)
    assert "earlier_runs_incomplete" in finding_codes(result)


def changes_when_closed():
    return pl.col("indemnity").filter(pl.col("status") == "Closed").n_unique().over("occurrence_id") > 1


def test_old_years_with_only_their_slow_claims_are_grave():
    big, _ = simulated("under", 5_000)
    is_current = pl.col("close_date").is_null() | (pl.col("close_date").dt.year() == pl.col("valued").dt.year())
    lately = big.filter(pl.col("valued").dt.year() >= 2016)
    found = finding(run(lately.filter(is_current), development=USUAL), "old_years_incomplete")
    assert (found["gravity"], found["advice"].endswith("with the year 2016.")) == ("grave", True)
    assert "old_years_incomplete" not in finding_codes(run(lately, development=USUAL))


def test_a_closed_claimant_that_leaves_the_runs_is_grave():
    occurrence = claims(1, 2017, "90000 open", 90_000)
    other_claimant = [occurrence[0] | {"status": "closed", "indemnity": 60_000.0, "reserve": 0.0}]
    frame = loss_run(STEADY, [occurrence[0], occurrence[1] | {"indemnity": 10_000.0}], other_claimant)
    assert "by $50,000 in all" in finding(run(frame), "paid_falls")["text"]


def test_a_sound_loss_run_gets_no_warning_about_its_histories():
    codes = finding_codes(run(RUN.drop("report_date"), development=USUAL))
    assert not {"renumbered_claims", "old_claims_arrive", "late_valuation_date", "paid_falls"} & set(codes)
    assert not {"old_claims_arrive", "early_valuation_date"} & set(finding_codes(run(RUN, development=USUAL)))


def test_closed_claims_under_new_numbers_are_grave():
    is_renumbered = (pl.col("valued") == year_end(2018)) & (pl.col("close_date") < year_end(2014))
    frame = RUN.with_columns(pl.col("occurrence_id") + 10**6 * is_renumbered.fill_null(False))
    renumbered = frame.filter(pl.col("occurrence_id") > 10**6, pl.col("indemnity") > 0).height
    assert f"has {renumbered} new claims" in finding(run(frame, development=USUAL), "renumbered_claims")["text"]


def test_other_administrators_old_claims_are_reported_unless_they_have_report_dates():
    joins = pl.col("occurrence_id").mod(3).replace_strict({0: 2011, 1: 2016, 2: 2018})
    frame = RUN.filter(pl.col("valued").dt.year() >= joins)
    undated = frame.with_columns(report_date=pl.when(joins == 2011).then("report_date"))
    for lacking in (undated, frame.drop("report_date")):
        assert "runs of 2016 and 2018" in finding(run(lacking, development=USUAL), "old_claims_arrive")["text"]
    assert "old_claims_arrive" not in finding_codes(run(frame, development=USUAL))


def test_old_claims_reported_on_the_day_of_a_takeover_are_late_reports_too():
    is_taken_over = pl.col("occurrence_id").mod(3) == 0
    frame = RUN.filter(~is_taken_over | (pl.col("valued").dt.year() >= 2016))
    takeover = pl.col("report_date").clip(datetime.date(2016, 3, 1))
    frame = frame.with_columns(report_date=pl.when(is_taken_over).then(takeover).otherwise("report_date"))
    assert "runs of 2016 are" in finding(run(frame, development=USUAL), "old_claims_arrive")["text"]


def test_an_earlier_run_that_is_dated_before_its_claims_is_reported():
    midyear = datetime.date(2016, 6, 30)
    frame = RUN.with_columns(pl.col("valued").replace(year_end(2016), midyear))
    later = frame.filter(pl.col("valued") == midyear, pl.col("report_date") > datetime.date(2016, 7, 31)).height
    found = finding(run(frame, development=USUAL), "early_valuation_date")
    assert f"June 30, 2016 lists {later} claims" in found["text"]


def test_a_valuation_date_long_after_the_claims_own_dates_is_reported():
    frame = RUN.with_columns(pl.col("valued").replace(year_end(2018), year_end(2019)))
    assert "valued at December 31, 2019" in finding(run(frame, development=USUAL), "late_valuation_date")["text"]


def test_a_year_that_isnt_over_is_reported():
    midyear, _ = simulated("limits", 1_500, valuations=[datetime.date(year, 6, 30) for year in range(2012, 2019)])
    assert "2018 isn't over" in finding(run(midyear, development=USUAL), "part_accident_year")["text"]


def test_without_development_open_claims_that_left_the_runs_are_counted():
    frame = loss_run(STEADY, claims(5, 2017, "20000 open"))
    text = finding(run(frame, development={"model": "none"}, lag={"model": "none"}), "open_claims_left_out")["text"]
    assert ("9 open claims" in text, "lacks 5 of the open" in text) == (True, True)
