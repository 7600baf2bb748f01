"""Claims that aren't what the filing takes them for get a warning of the cause, and clean ones get none."""

import datetime
import re

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit.claims.data_checks import repeats, sample
from ilfkit.plugin_api.errors import InputError
from tests.claims.helpers import ONE_TABLE, count, filing_path, loss_run, paid_between, sums
from tests.support import SHARED, needs_shared

WINDOWS = "[experience]\naccidents = [2011-01-01, 2018-12-31]\npayments = [2014-01-01, 2018-12-31]\n"
CLAIMS = paid_between(loss_run(2000), "2014-01-01", "2018-12-31")
PAID = pl.col("indemnity")
DATES = pl.col("accident_date", "payment_date")
YEARS = {"accident_year": pl.col("accident_date").dt.year(), "payment_year": pl.col("payment_date").dt.year()}


def causes(counts):
    return tuple(map(str, counts.possible_causes))


def checked(folder, claims, keys="", rest=WINDOWS + ONE_TABLE):
    return causes(count(folder, claims.write_csv(), keys, rest=rest))


def pasted(warning):
    return re.search(r"columns = \{.*\}$", warning)[0]


def in_years(claims):
    return claims.with_columns(**YEARS).drop(DATES)


@pytest.mark.parametrize("seed", range(40))
def test_clean_claims_pass_the_checks(tmp_path, seed):
    chance = np.random.default_rng(seed)
    claims = loss_run(
        int(10 ** chance.uniform(1.3, 4.5)), seed, sigma=chance.uniform(1.2, 2.2), delay=chance.choice([0.1, 0.7, 2])
    )
    first, last = chance.choice([2011, 2014]), chance.choice([2018, 2022])
    claims = paid_between(claims, f"{first}-01-01", f"{last}-12-31")
    forms = [
        claims,
        claims.with_columns(DATES.dt.truncate("1mo")),
        claims.with_columns(DATES.dt.truncate("1q"), PAID.round_sig_figs(2)),
        in_years(claims),
    ]
    windows = f"[experience]\naccidents = [2011-01-01, 2018-12-31]\npayments = [{first}-01-01, {last}-12-31]\n"
    assert checked(tmp_path, forms[seed % 4], rest=windows + ONE_TABLE) == ()


@pytest.mark.parametrize(
    ("first", "last", "finding", "offer"),
    [
        ("2011-01-01", "2018-03-31", "after March 2018", "2011-01-01, 2017-12-31"),
        ("2014-01-01", "2016-12-31", "after December 2016", "2014-01-01, 2016-12-31"),
        ("2015-01-01", "2020-12-31", "before January 2015", "2015-01-01, 2020-12-31"),
        ("2014-07-01", "2018-06-30", "before July 2014 and .* after June 2018", "2015-01-01, 2017-12-31"),
    ],
)
def test_payments_that_do_not_fill_the_window(tmp_path, first, last, finding, offer):
    claims = paid_between(loss_run(2000), first, last)
    [warning] = checked(tmp_path, claims)
    assert re.match(rf".* January 1, 2014 to December 31, 2018, .*{finding}\. .*payments = \[{offer}\]", warning)
    assert checked(tmp_path, claims, rest=WINDOWS.replace("2014-01-01, 2018-12-31", offer) + ONE_TABLE) == ()


def test_other_signs_of_an_unfilled_window(tmp_path):
    in_march = paid_between(CLAIMS, "2014-01-01", "2018-03-31")
    stray = CLAIMS.sort("payment_date").tail(1)
    assert "after March 2018" in checked(tmp_path, pl.concat([in_march, stray]))[0]
    assert "after March 2018" in checked(tmp_path, in_march, rest=ONE_TABLE)[0]
    assert "far fewer payments after 2017" in checked(tmp_path, in_years(in_march))[0]
    young_book = paid_between(loss_run(500, accidents=(2016, 2018)), "2016-01-01", "2018-12-31")
    assert "payments = [2016-01-01, 2018-12-31]" in checked(tmp_path, young_book)[0]
    fiscal = "[experience]\naccidents = [2010-07-01, 2018-06-30]\npayments = [2013-07-01, 2018-06-30]\n"
    assert "payments = [2014-07-01, 2017-06-30]" in checked(tmp_path, in_march, rest=fiscal + ONE_TABLE)[0]


@pytest.mark.parametrize("threshold", [5_000, 25_000, 100_000])
def test_a_listing_of_large_losses(tmp_path, threshold):
    claims = paid_between(loss_run(20_000), "2014-01-01", "2018-12-31")
    listing = pl.concat([claims.filter(threshold < PAID), claims.filter(threshold / 2 > PAID).head(1)])
    [warning] = checked(tmp_path, listing)
    assert warning.endswith(f"threshold = {threshold:_}.")
    assert checked(tmp_path, listing, f"threshold = {threshold}") == ()


def valuations():
    numbered = CLAIMS.with_row_index("Claim No")
    dates = [datetime.date(year, 12, 31) for year in (2017, 2018)]
    return [numbered.filter(pl.col("payment_date") <= date).with_columns(pl.lit(date).alias("As Of")) for date in dates]


def test_several_valuations(tmp_path):
    stacked = pl.concat(valuations())
    [warning] = checked(tmp_path, stacked)
    clean = sums(count(tmp_path, CLAIMS.write_csv(), rest=WINDOWS + ONE_TABLE))
    mended = count(tmp_path, stacked.write_csv(), pasted(warning), rest=WINDOWS + ONE_TABLE)
    assert (sums(mended), mended.findings) == (clean, ())
    # Summed, some pass their limits. The refusal then gives the cause.
    with pytest.raises(InputError, match=r'(?s)above its limit.*valued = "As Of"'):
        checked(tmp_path, stacked, 'columns = { occurrence_id = "Claim No" }')
    [warning] = checked(tmp_path, stacked.drop("Claim No", "As Of"))
    assert re.search("repeat an earlier one.* valued", warning)


@pytest.mark.parametrize("most_rows", [100_000, 200])
def test_the_same_rows_in_two_files(tmp_path, monkeypatch, most_rows):
    monkeypatch.setattr(repeats, "_MOST_ROWS", most_rows)

    def of_files(a, b):
        a.write_csv(tmp_path / "a.csv")
        b.write_csv(tmp_path / "b.csv")
        return causes(count(tmp_path, file='"?.csv"', rest=WINDOWS + ONE_TABLE))

    assert of_files(CLAIMS[:700], CLAIMS[700:]) == ()
    [warning] = of_files(CLAIMS[:700], CLAIMS[500:])
    first, second = map(int, re.search(r"a.csv and b.csv.* line (\d+) .* line (\d+)", warning).groups())
    assert first - second == 500
    assert pasted(of_files(*valuations())[0]) == 'columns = { occurrence_id = "Claim No", valued = "As Of" }'
    assert "copies" in of_files(CLAIMS.drop(DATES), CLAIMS.drop(DATES))[0]


def test_thousands(tmp_path):
    limit = pl.col("policy_limit")
    assert "amounts were in thousands" in checked(tmp_path, CLAIMS.with_columns(PAID / 1000))[0]
    assert "limits were in thousands" in checked(tmp_path, CLAIMS.with_columns(PAID / 1000, limit / 1000))[0]
    with pytest.raises(InputError, match=r"(?s)above its limit.*limits were in thousands"):
        checked(tmp_path, CLAIMS.with_columns(limit / 1000))
    with pytest.raises(InputError, match=r"(?s)can count in the layer.*thousands"):
        ilfkit.run(filing_path(tmp_path, rest=ONE_TABLE), claims=CLAIMS.with_columns(PAID / 1000, limit / 1000))


def test_claims_far_from_the_benchmark(tmp_path):
    rest = f"{WINDOWS}{ONE_TABLE}severity = {{ means = [5_000, 100_000], weights = [0.85, 0.15] }}"
    assert checked(tmp_path, CLAIMS, rest=rest) == ()
    in_cents = CLAIMS.with_columns(PAID * 100, pl.col("policy_limit") * 100)
    assert "thousands or cents" in checked(tmp_path, in_cents, rest=rest)[0]


@pytest.mark.parametrize("form", ["csv", "parquet", "frame"])
def test_payments_that_stop_at_an_unused_column(tmp_path, form):
    claims = CLAIMS.rename({"policy_limit": 'Cov "A"\nAmount', "indemnity": "Paid"})
    claims = claims.with_columns(Incurred=pl.col("Paid"), Code=pl.lit(500))
    claims.write_parquet(tmp_path / "claims.parquet")
    claims.write_csv(tmp_path / "claims.csv")

    def counted(keys):
        options = {"frame": claims} if form == "frame" else {"file": f'"claims.{form}"'}
        return count(tmp_path, keys=keys, rest=WINDOWS + ONE_TABLE, **options)

    [warning] = causes(counted('columns = { indemnity = "Paid" }'))
    mended = counted(pasted(warning))
    assert (mended.by_limit.limit.max(), mended.possible_causes) == (1e6, ())


def test_payments_that_pile_up_without_any_limit(tmp_path):
    assert "pile up at their largest, 100,000" in checked(tmp_path, CLAIMS.select(PAID.clip(0, 100_000)))[0]


@pytest.mark.parametrize(("date", "rows"), [("1900-01-01", 1), ("1970-01-01", 2), ("2011-01-01", 40)])
def test_placeholder_dates(tmp_path, date, rows):
    placeholder = pl.lit(datetime.date.fromisoformat(date))
    claims = CLAIMS.with_columns(
        accident_date=pl.when(pl.int_range(pl.len()) < rows).then(placeholder).otherwise("accident_date")
    )
    [warning] = checked(tmp_path, claims)
    assert re.match(f"In {rows} rows? of claims the accident date is January 1, {date[:4]}, .* placeholder", warning)


def test_a_long_file_is_sampled_from_end_to_end(tmp_path, monkeypatch):
    monkeypatch.setattr(sample, "MOST_ROWS", 1000)
    claims = paid_between(loss_run(20_000), "2014-01-01", "2018-12-31").sort("payment_date")
    assert checked(tmp_path, claims) == ()
    assert "after March 2018" in checked(tmp_path, paid_between(claims, "2014-01-01", "2018-03-31"))[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("County", "Dane"),
        ("County", 25),
        ("Country", "US"),
        ("Loss Rate", 0.5),
        ("Accident State", "WI"),
        ("Claims", "x"),
    ],
)
def test_a_column_that_only_looks_like_one_of_ours_is_not_offered(tmp_path, header, cell):
    assert checked(tmp_path, pl.DataFrame({"indemnity": [1], header: [cell]})) == ()


def test_payments_booked_together_at_a_years_end_are_no_placeholder(tmp_path):
    booked = pl.when(pl.int_range(pl.len()) < 40).then(datetime.date(2018, 12, 31)).otherwise("payment_date")
    assert checked(tmp_path, CLAIMS.with_columns(payment_date=booked)) == ()


def test_rows_that_only_leaves_out_pass_the_checks(tmp_path):
    assert checked(tmp_path, pl.concat(valuations()), 'only = { "As Of" = ["2018-12-31"] }') == ()


@needs_shared
def test_the_real_files_pass_the_checks_until_a_window_is_wrong(tmp_path):
    def of_file(name, keys, rest=""):
        return causes(count(tmp_path, (SHARED / "data" / name).read_bytes(), keys, rest=rest + ONE_TABLE))

    keys = 'columns = { indemnity = "loss", policy_limit = "limit" }\nno_limit = [-99]'
    assert of_file("general-liability-1500.csv", keys) == ()
    keys = 'columns = { indemnity = "AggClaim", accident_date = "AccDate", payment_date = "FinDate" }'
    windows = "[experience]\naccidents = [{}-07-01, 1998-06-30]\npayments = [1993-07-01, {}-06-30]\n"
    for first_accident in (1989, 1993):
        assert of_file("ausautoBI8999.csv", keys, windows.format(first_accident, 1998)) == ()
    [warning] = of_file("ausautoBI8999.csv", keys, windows.format(1989, 1999))
    assert re.search(r"after March 1999.*payments = \[1993-07-01, 1998-06-30\]", warning)
