"""Intervals where there is credibility, and the estimate of k."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

import ilfkit
from ilfkit.testing import check
from ilfkit_textbook.credibility import LayerCredibility
from tests.benchmarks import books
from tests.estimation.helpers import HEAVY, UNDATED, at, benchmark, run, seeded, table, warned


def blend(k):
    return f'{UNDATED}{benchmark()}tail.truncation = "800k"\ncredibility = {{ model = "layer", k = {k} }}\n'


ESTIMATED = blend('"estimated"')


def facts(result, key="book"):
    return result.to_dict()["tables"][key]["components"]["credibility"]["facts"]


def company(tmp_path, k, random):
    boundaries = table(run(tmp_path, blend(k), books.on_policies(HEAVY, 500, random)))["smoothed"]["boundaries"]
    return books.near(HEAVY, k, boundaries, random)


@pytest.mark.parametrize("claims", [20, 100, 2_000])
def test_an_interval_is_that_of_the_beta_posterior(tmp_path, claims):
    """A claim is next to nothing or passes 100k, so LAS at 100k is 100,000 times the one layer's survival."""
    text = f"""{UNDATED}
        claims.layers = ["100k"]
        tail.model = "none"
        credibility = {{ model = "layer", k = 100 }}
        bootstrap.replicates = 600
        severity.model = "empirical"
    """
    parent = tmp_path / "parent.toml"
    parent.write_text("format = 1\ntables.book.severity = { means = [0.01, 1e12], weights = [0.7, 0.3] }")
    frame = pl.DataFrame({"indemnity": [0.01, 2e5], "count": [claims * 0.7, claims * 0.3]})
    limits = 'extends = "parent.toml"\nlimits = { basic = "100k", exhibit = ["100k"] }\n'
    result = run(tmp_path, text, frame, limits)
    low, high = 1e5 * stats.beta.ppf([0.05, 0.95], 0.3 * (claims + 100), 0.7 * (claims + 100))
    assert at(result, 10**5, "las_high") - at(result, 10**5, "las_low") == pytest.approx(high - low, rel=0.1)


def test_intervals_narrow_as_claims_are_added(tmp_path):
    widths = []
    for count in (600, 100_000):
        result = run(tmp_path, blend(300) + "bootstrap.replicates = 40", books.on_policies(HEAVY, count, seeded()))
        widths.append(at(result, 10**6, "factor_high") - at(result, 10**6, "factor_low"))
    assert widths[0] > 1.5 * widths[1]


def test_k_is_the_maximum_of_scipys_beta_binomial_likelihood(tmp_path):
    random = seeded()
    sizes = company(tmp_path, 300, random).draw(random, 20_000)
    result = run(tmp_path, ESTIMATED, pl.DataFrame({"indemnity": np.maximum(sizes, 0.01)}))

    edges = np.array([size for size in table(result)["smoothed"]["boundaries"] if 750 <= size <= 1e7])
    reaching = (sizes >= edges[:, None]).sum(axis=1)
    q = HEAVY.survival(edges[1:]) / HEAVY.survival(edges[:-1])
    ks = np.arange(50, 2_000)
    heights = stats.betabinom.logpmf(reaching[1:], reaching[:-1], np.outer(ks, q), np.outer(ks, 1 - q)).sum(axis=1)
    in_range = ks[heights >= heights.max() - stats.chi2.ppf(0.9, 1) / 2]
    estimate = facts(result)
    assert estimate["k"] == pytest.approx(ks[heights.argmax()], abs=10)
    assert [estimate["k_low"], estimate["k_high"]] == pytest.approx([in_range[0], in_range[-1]], abs=10)
    assert 150 < estimate["k"] < 600
    assert not warned(result, "one direction")

    declared = run(tmp_path, blend(estimate["k"]), pl.DataFrame({"indemnity": np.maximum(sizes, 0.01)}))
    assert table(declared)["rows"] == table(result)["rows"]


def test_tables_share_one_estimate_unless_they_declare_their_own(tmp_path):
    random = seeded()
    parts = [books.on_policies(company(tmp_path, 300, random), 3_000, random) for _ in range(3)]
    claims = pl.concat(
        part.with_columns(table=pl.lit(key)) for part, key in zip(parts, ("book", "b", "c"), strict=True)
    )
    result = run(tmp_path, ESTIMATED + benchmark("b") + benchmark("c") + "tables.c.credibility.k = 77", claims)
    assert facts(result, "book") == facts(result, "b") != facts(run(tmp_path, ESTIMATED, parts[0]))
    assert facts(result, "c") == {"k": 77, "estimated": False}


def test_a_company_whose_sizes_are_all_larger(tmp_path):
    """It differs in every layer at once, which the prior doesn't expect."""
    larger = books.iso_curve("heavy", scale=1.5)
    claims = books.on_policies(larger, 20_000, seeded())
    estimated, declared = (run(tmp_path, text, claims) for text in (ESTIMATED, blend(5_000)))
    assert at(estimated, 10**6, "las") == pytest.approx(larger.las(1e6), rel=0.05)
    assert at(declared, 10**6, "las") < 0.95 * larger.las(1e6)
    assert warned(declared, "in one direction, being larger")


def test_claims_that_dont_fix_k(tmp_path):
    sizes = np.geomspace(1, 1e8, 4_000)
    exact = np.interp(-(np.arange(2_000) + 0.5) / 2_000, -HEAVY.survival(sizes), sizes)
    result = run(tmp_path, ESTIMATED, pl.DataFrame({"indemnity": exact}))
    assert facts(result)["k"] == 100_000
    assert warned(result, "the claims don't fix k")


def test_without_claims_the_benchmark_stands(tmp_path):
    result = run(tmp_path, ESTIMATED, books.on_policies(HEAVY, 0, seeded()))
    assert at(result, 10**6) == pytest.approx(HEAVY.factor(1e6), rel=1e-5)
    assert facts(result)["k"] is None


@pytest.mark.parametrize("k", ['"estimate"', "0"])
def test_a_k_that_is_neither(tmp_path, k):
    with pytest.raises(ilfkit.InputError, match=r"credibility\.k") as error:
        run(tmp_path, blend(k), books.on_policies(HEAVY, 500, seeded()))
    assert '"estimated"' in str(error.value)


def test_the_model_conforms():
    check("credibility", LayerCredibility, 'k = "estimated"')
