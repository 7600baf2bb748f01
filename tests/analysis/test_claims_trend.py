"""The trend that the claims show."""

import datetime

import attrs
import numpy as np
import polars as pl
import pytest

import ilfkit
from tests.development.simulated import loss_runs
from tests.estimation.helpers import DATED, HEAVY, UNDATED, seeded
from tests.estimation.test_curve_credibility import typical
from tests.support import NO_COSTS, cli, write

FILING = """format = 1
limits = {{ basic = "100k", exhibit = ["100k", "500k", "1M"] }}
trend = {{ rate = {rate}, to = 2020-01-01 }}
tail.model = "none"
severity.model = "empirical"
"""
ONE_TABLE = 'tables.book.name = "Book"\n'
YEARS = range(2011, 2019)


def trend_of(folder, claims, text=UNDATED, rate=0.02, tables=ONE_TABLE):
    path = write(folder, FILING.format(rate=rate) + text + tables + NO_COSTS)
    return ilfkit.run(path, claims=claims).to_dict()["claims"]["trend"]


def growing(rate, count=2_000, years=YEARS, limit=1e6, **columns):
    """The same claims in every year, but for their growth."""
    sizes = typical(HEAVY, count)
    by_year = [
        pl.DataFrame({"indemnity": np.minimum(sizes * (1 + rate) ** (year - 2011), limit), "accident_year": year})
        for year in years
    ]
    return pl.concat(by_year).with_columns(policy_limit=limit, **columns)


def test_the_averages_and_the_line_are_those_of_a_spreadsheet(tmp_path):
    claims = growing(0.08).sample(fraction=0.5, seed=1)
    capped = pl.col("indemnity").clip(upper_bound=100_000)
    years, counts, averages = claims.group_by("accident_year").agg(pl.len(), capped.mean()).sort("accident_year")
    slope, _ = np.polyfit(years, np.log(averages), 1, w=np.sqrt(counts.to_numpy()))

    fit = trend_of(tmp_path, claims)["fits"][0]
    assert fit["claims"] == counts.to_list()
    assert fit["average"] == pytest.approx(averages.to_list(), rel=0.003)
    assert fit["at_limit"]["rate"] == pytest.approx(np.expm1(slope), abs=0.0005)


@pytest.mark.parametrize("selected", [0, 0.08, 0.15])
def test_a_fixed_limit_damps_the_rate_and_that_is_undone(tmp_path, selected):
    trend = trend_of(tmp_path, growing(0.08), rate=selected)
    assert trend["selected"] == pytest.approx(selected)
    assert [fit["limit"] for fit in trend["fits"]] == [100_000, 1_000_000]
    for fit in trend["fits"]:
        assert fit["at_limit"]["rate"] < 0.07
        assert fit["of_all_sizes"]["rate"] == pytest.approx(0.08, abs=0.002)


def test_the_range_is_that_of_chance_in_the_claims(tmp_path):
    """With no scatter, it is 1.645 standard errors of a slope through eight averages."""
    capped = np.minimum(typical(HEAVY, 2_000), 1e5)
    error = capped.std() / capped.mean() / np.sqrt(2_000) / np.sqrt(np.sum((np.arange(8) - 3.5) ** 2))
    rate = trend_of(tmp_path, growing(0), rate=0)["fits"][0]["at_limit"]
    assert np.log1p(rate["high"]) == pytest.approx(1.645 * error, rel=0.01)


def test_years_that_scatter_widen_the_range(tmp_path):
    claims = growing(0).with_columns(pl.col("indemnity") * (1 - 0.3 * pl.col("accident_year").is_in([2012, 2017])))
    smooth, scattered = (trend_of(tmp_path, each)["fits"][0]["at_limit"] for each in (growing(0), claims))
    assert scattered["high"] - scattered["low"] > 2 * (smooth["high"] - smooth["low"])


def test_the_higher_limit_is_one_that_most_policies_reach(tmp_path):
    assert [
        fit["limit"]
        for fit in trend_of(tmp_path, growing(0.05, limit=5e5), "credibility.model = 'none'\n" + UNDATED, rate=0.3)[
            "fits"
        ]
    ] == [100_000, 500_000]


def test_a_shift_towards_a_heavier_table_is_no_trend(tmp_path):
    light = growing(0, 500, table=pl.lit("book"))
    heavy = growing(0, 500, years=YEARS[4:], table=pl.lit("other")).with_columns((pl.col("indemnity") * 3).clip(0, 1e6))
    fit = trend_of(tmp_path, pl.concat([light, heavy]), tables=ONE_TABLE + 'tables.other.name = "Other"\n')["fits"][0]
    assert fit["average"][-1] > 1.4 * fit["average"][0]
    assert fit["of_all_sizes"]["rate"] == pytest.approx(0, abs=0.002)


def test_claims_with_a_deductible_or_an_attachment_are_left_out(tmp_path):
    others = [growing(0.3, 300, deductible=5_000, attachment=0), growing(0.3, 300, deductible=0, attachment=100_000)]
    claims = pl.concat(
        [growing(0.05, deductible=0, attachment=0), *(each.filter(pl.col("indemnity") < 9e5) for each in others)]
    )
    fit = trend_of(tmp_path, claims, UNDATED + 'claims.columns.deductible = "deductible"\n')["fits"][0]
    assert fit["claims"] == [2_000] * 8


@pytest.mark.parametrize("claims", [growing(0.05, years=YEARS[:2]), growing(0.05, count=9)])
def test_too_few_years_or_claims_give_no_rate(tmp_path, claims):
    assert trend_of(tmp_path, claims) is None


def test_one_year_of_payments_cant_tell_trend_from_lag(tmp_path):
    text = 'lag = { model = "declared", weights = [0.5, 0.5] }\n'
    assert trend_of(tmp_path, growing(0.05, payment_year=2018), text) is None


@pytest.fixture(scope="module")
def loss_run():
    """Sizes grow 8% a year under fixed policy limits, and the open claims are under-reserved."""
    book = attrs.evolve(loss_runs.BOOKS["under"], limits=True, trend=0.08)
    return loss_runs.simulate(book, 20_000, seeded())[0]


VALUED = 'claims.columns = { valued = "valued", close_date = "close_date", report_date = "report_date" }\n'
HISTORY = VALUED + 'development.model = "history"\n'


@pytest.mark.parametrize("text", [HISTORY, VALUED + DATED])
def test_a_known_trend_is_within_the_range(tmp_path, loss_run, text):
    rate = trend_of(tmp_path, loss_run, text)["fits"][0]["of_all_sizes"]
    assert 0.02 < rate["low"] < 0.08 < rate["high"] < 0.14


def test_the_selected_rate_has_no_part_in_the_developed_claims_own(tmp_path, loss_run):
    few = loss_run.filter(pl.col("occurrence_id") < 3_000)
    low, high = (trend_of(tmp_path, few, HISTORY, rate)["fits"] for rate in (0, 0.12))
    assert low == high
    assert low[0]["in_fit"] == [True] * 7 + [False]


def test_the_command_prints_the_rate(tmp_path):
    growing(0.08).write_csv(tmp_path / "claims.csv")
    path = write(tmp_path, FILING.format(rate=0.02) + UNDATED + 'claims.file = "claims.csv"\n' + ONE_TABLE + NO_COSTS)
    [line] = [line for line in cli("factors", path).stdout.splitlines() if "own trend" in line]
    assert line.startswith(
        ("The claims' own trend is +7.9%", "The claims' own trend is +8.0%", "The claims' own trend is +8.1%")
    )
    assert line.endswith("the filing takes +2.0%.")


def test_a_part_year_is_shown_but_not_fitted(tmp_path):
    sizes = typical(HEAVY, 2_000)
    middles = [datetime.date(year, 7, 1) for year in (2015, 2016, 2017)] + [datetime.date(2018, 2, 15)]
    by_date = [
        pl.DataFrame({"indemnity": sizes * 1.1 ** ((date - middles[0]).days / 365.25), "accident_date": date})
        for date in middles
    ]
    fit = trend_of(tmp_path, pl.concat(by_date), UNDATED + "experience.accidents = [2015-01-01, 2018-03-31]\n")["fits"][
        0
    ]
    assert fit["in_fit"] == [True, True, True, False]
    assert fit["of_all_sizes"]["rate"] == pytest.approx(0.1, abs=0.003)
