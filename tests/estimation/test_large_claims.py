"""Actual against expected large claims. The benchmark is an exponential with a mean of 200,000."""

import math

import polars as pl
import pytest
from scipy.stats import binom

from tests.estimation.helpers import DATED, UNDATED, run, table, warned
from tests.estimation.test_curve_credibility import CURVE, HEAVIER, claims_of
from tests.support import finding_codes

BENCHMARK = 'tables.book.severity = { means = [200_000], weights = [1] }\ntail.model = "none"\n'
BLENDED = BENCHMARK + 'credibility = { model = "layer", k = 10 }\n'


def by_size(result):
    return {row["size"]: row for row in table(result)["large_claims"]}


def claims(rows, *names):
    return pl.DataFrame(rows, ["indemnity", "count", *names], orient="row")


def test_only_policies_that_cover_a_size_count_there(tmp_path):
    rows = [(5e4, 60, 1e5), (1e5, 40, 1e5), (5e4, 20, 1e6), (3e5, 25, 1e6), (1e6, 5, 1e6)]
    found = by_size(run(tmp_path, UNDATED + BLENDED, claims(rows, "policy_limit")))
    assert {size: (row["claims"], row["actual"]) for size, row in found.items()} == {
        100_000: (150, 70),
        250_000: (50, 30),
        1_000_000: (50, 5),
    }
    assert found[250_000]["benchmark"]["expected"] == pytest.approx(50 * math.exp(-1.25))


def test_the_chance_is_the_binomial_tail_on_the_side_of_the_difference(tmp_path):
    found = by_size(run(tmp_path, UNDATED + BLENDED, claims([(5e4, 50), (3e5, 47), (2e6, 3)])))
    assert found[100_000]["benchmark"]["chance"] == pytest.approx(binom.cdf(50, 100, math.exp(-0.5)))
    assert found[1_000_000]["benchmark"]["chance"] == pytest.approx(binom.sf(2, 100, math.exp(-5)))


def test_a_size_that_no_claim_reaches_still_has_its_expected_claims(tmp_path):
    row = by_size(run(tmp_path, UNDATED + BLENDED, claims([(5e4, 200)])))[1_000_000]
    assert (row["actual"], row["benchmark"]["expected"]) == (0, pytest.approx(200 * math.exp(-5)))
    assert row["benchmark"]["chance"] == pytest.approx((1 - math.exp(-5)) ** 200)


def test_an_excess_claim_is_expected_from_its_attachment(tmp_path):
    found = by_size(run(tmp_path, UNDATED + BLENDED, claims([(5e4, 100, 0), (1e5, 10, 5e5)], "attachment")))
    assert found[250_000]["claims"] == 100
    assert found[1_000_000]["benchmark"]["expected"] == pytest.approx(100 * math.exp(-5) + 10 * math.exp(-2.5))


def test_listed_large_losses_are_expected_from_the_threshold(tmp_path):
    found = by_size(run(tmp_path, UNDATED + BLENDED + "claims.threshold = 150_000", claims([(2e5, 30), (4e5, 10)])))
    assert 100_000 not in found
    assert found[250_000]["benchmark"]["expected"] == pytest.approx(40 * math.exp(-0.5))


def test_the_claims_are_weighted_by_lag(tmp_path):
    """The late claims are a tenth of those seen, and are to have half the weight."""
    text = DATED + BLENDED + 'lag = { model = "declared", weights = [0.5, 0.5] }\n'
    rows = [(5e4, 90, 2016, 2016), (3e5, 10, 2016, 2017)]
    row = by_size(run(tmp_path, text, claims(rows, "accident_year", "payment_year")))[250_000]
    assert (row["claims"], row["actual"]) == pytest.approx((100, 50))
    # Each of the 50 stands for a fifth of a claim that was seen.
    assert row["benchmark"]["chance"] == pytest.approx(binom.sf(9, 20, math.exp(-1.25)))


def test_without_credibility_the_benchmark_is_still_shown(tmp_path):
    result = run(tmp_path, UNDATED + BENCHMARK, claims([(5e4, 50), (3e5, 50)]))
    assert by_size(result)[100_000]["benchmark"]["expected"] == pytest.approx(100 * math.exp(-0.5))


def test_without_a_benchmark_there_is_nothing_to_expect(tmp_path):
    assert table(run(tmp_path, UNDATED, claims_of(HEAVIER, 2_000)))["large_claims"] is None


def test_a_blend_at_odds_with_the_claims_gets_a_finding(tmp_path):
    heavier = claims_of(HEAVIER, 2_000)
    result = run(tmp_path, CURVE.replace('"curve"', '"layer"\ncredibility.k = 3_000'), heavier)
    [warning] = warned(result, "at odds")
    worst = min(by_size(result).values(), key=lambda row: row["curve"]["chance"])
    actual = (heavier["indemnity"] >= worst["size"]).sum()
    assert f"of {worst['size']:,} or more, against {actual}." in warning
    assert "blend_at_odds" not in finding_codes(run(tmp_path, CURVE, heavier))
