"""The extended lag model, and the warning that claims are immature."""

import re

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit.estimation.survival import within_layers
from ilfkit.testing import check
from ilfkit_iso.extended_lag import Extended
from tests.benchmarks import books
from tests.estimation.helpers import DATED, at, run, seeded, table, warned
from tests.support import SHARED, extending, needs_shared, write

EXTENDED = DATED + 'lag.model = "extended"\n'
TRUTH = books.LATE_SIZES.factor(1e6)


def halving_book(growth):
    """Lag n has half the claims of the one before. From lag 2 they are exponential, of mean 5,000 (n - 1)^growth."""
    quantiles = -np.log((np.arange(400) + 0.5) / 400)
    parts = []
    for year in range(2011, 2019):
        for lag in range(max(2014 - year, 0) + 1, 2018 - year + 2):
            sizes = 5_000 * max(lag - 1, 0.5) ** growth * quantiles
            parts.append(pl.DataFrame({"indemnity": sizes, "accident_year": year, "lag": lag, "count": 2 ** (8 - lag)}))
    return pl.concat(parts)


@pytest.mark.parametrize("growth", [0, 1.5])
def test_a_book_that_runs_off_as_the_model_supposes(tmp_path, growth):
    fitted = table(run(tmp_path, EXTENDED + 'tail.model = "none"', halving_book(growth)))
    assert fitted["lag"]["shares"] == pytest.approx(0.5 ** np.arange(1, 9), rel=1e-4)
    assert fitted["lag"]["ratio"] == pytest.approx(0.5, rel=1e-4)

    lags = np.arange(1, 60)
    means = 5_000 * np.maximum(lags - 1, 0.5) ** growth
    las = dict(zip(fitted["empirical"]["boundaries"], fitted["empirical"]["las"], strict=True))
    for limit in (100_000, 500_000):
        assert las[limit] == pytest.approx(0.5**lags @ (means * -np.expm1(-limit / means)), rel=0.002)


def test_a_declared_growth_is_used(tmp_path):
    claims = halving_book(1.5)
    fitted, none = (at(run(tmp_path, EXTENDED + text, claims), 10**6) for text in ("", "lag.growth = 0"))
    assert none < 0.995 * fitted


def test_sizes_inside_a_layer():
    boundaries = np.array([0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5])
    sizes = np.array([0.4, 1.1, 1.5, 1.7, 2.5])
    survival, las = within_layers(boundaries, np.exp(-boundaries), -np.expm1(-boundaries), sizes)
    assert survival == pytest.approx(np.exp(-sizes), rel=0.01)
    assert las == pytest.approx(-np.expm1(-sizes), rel=0.001)


def test_a_long_tailed_book_is_called_immature_and_is_mended_in_part(tmp_path):
    claims = books.settling_late("long-tailed", 300_000, seeded())
    usual, extended = (run(tmp_path, text, claims) for text in (DATED, EXTENDED))
    assert at(usual, 10**6) < 0.94 * TRUTH
    assert at(extended, 10**6) == pytest.approx(TRUTH, rel=0.05)

    assert "immature" in usual.warnings[0]
    stated = float(re.search(r"by (\S+)% at 1,000,000", usual.warnings[0])[1]) / 100
    assert stated == pytest.approx(at(extended, 10**6) / at(usual, 10**6) - 1, abs=0.002)
    assert usual.warnings[0].index("[development]") < usual.warnings[0].index('"extended"')
    assert not warned(extended, "immature")


@pytest.mark.parametrize("count", [3_000, 300_000])
def test_a_fast_book_gets_no_warning(tmp_path, count):
    for seed in range(3):
        assert not warned(run(tmp_path, DATED, books.settling_late("fast", count, seeded(seed))), "immature")


def test_sizes_that_stop_growing_are_not_inflated(tmp_path):
    claims = books.settling_late("long-tailed", 300_000, seeded(), grows_until=50_000)
    assert at(run(tmp_path, EXTENDED, claims), 10**6) == pytest.approx(TRUTH, rel=0.02)


def test_a_lone_claim_in_the_oldest_year_does_not_take_over_the_weights(tmp_path):
    claims = books.settling_late("slow", 20_000, seeded()).filter(pl.col("accident_year") > 2011)
    lone = pl.DataFrame({"indemnity": [9e4], "accident_year": [2011], "payment_year": [2018]})
    assert table(run(tmp_path, EXTENDED, pl.concat([claims, lone])))["lag"]["weights"][-1] < 0.02


def exponential_book(claims_by_lag):
    """Every lag has the same sizes, so the run-off's share of LAS is its share of the claims."""
    return halving_book(0).with_columns(count=pl.col("lag").replace_strict(dict(enumerate(claims_by_lag, 1))))


def falling_by(ratio):
    """A share of ratio^8 comes after lag 8."""
    return exponential_book([1_000 * ratio**lag for lag in range(8)])


def test_a_run_off_of_under_half_is_used_with_a_warning(tmp_path):
    assert warned(run(tmp_path, EXTENDED, falling_by(0.9)), "which no claim confirms, makes up 43%")


def test_a_run_off_of_over_half_is_refused(tmp_path):
    with pytest.raises(ilfkit.InputError, match=r'(?s)filing.toml:8: .* puts 56% of LAS .*\[development\].*"history"'):
        run(tmp_path, EXTENDED, falling_by(0.93))


@pytest.mark.parametrize("ratio", [0.9, 0.93])
def test_a_model_that_would_not_help_is_neither_quoted_nor_advised(tmp_path, ratio):
    [warning] = warned(run(tmp_path, DATED, falling_by(ratio)), "immature")
    assert "[development]" in warning
    assert "%" not in warning
    assert "extended" not in warning


def test_a_few_late_claims_that_do_not_fall_off(tmp_path):
    assert warned(run(tmp_path, EXTENDED, exponential_book([100, 50, 20, 1, 1, 1, 1, 1])), "run-off is a guess")


@needs_shared
@pytest.mark.parametrize("name", ["splice-1", "splice-2"])
def test_six_years_of_splice_claims_get_no_wild_figure(tmp_path, name):
    claims = pl.read_csv(SHARED / f"data/development/{name}-ultimates.csv")
    claims = claims.select("accident_date", payment_date="close_date", indemnity="ultimate")
    windows = "experience = { accidents = [2000-01-01, 2005-12-31], payments = [2000-01-01, 2005-12-31] }\n"
    [warning] = warned(run(tmp_path, windows, claims), "immature")
    assert "%" not in warning
    with pytest.raises(ilfkit.InputError, match="too much to guess"):
        run(tmp_path, windows + 'lag.model = "extended"', claims)


@pytest.mark.parametrize(
    "windows",
    [
        "accidents = [2016-01-01, 2018-12-31], payments = [2016-01-01, 2018-12-31]",
        "accidents = [2011-01-01, 2018-12-31], payments = [2018-01-01, 2018-12-31]",
        "accidents = [2011-01-01, 2013-12-31], payments = [2014-01-01, 2018-12-31]",
    ],
)
def test_windows_that_show_too_little(tmp_path, windows):
    with pytest.raises(ilfkit.InputError, match="too few lags"):
        run(tmp_path, f'experience = {{ {windows} }}\nlag.model = "extended"', halving_book(1))


@needs_shared
def test_four_years_of_real_claims_are_called_immature(tmp_path):
    text = "experience = { accidents = [1993-07-01, 1997-06-30], payments = [1993-07-01, 1997-06-30] }"
    result = ilfkit.run(extending(tmp_path, text, (SHARED / "examples/australia.toml").as_posix()))
    assert "immature" in result.warnings[0]


def test_the_model_conforms():
    check("lag", Extended)


@pytest.mark.parametrize("part", ["(0.5, 1, 2)", "(0.1, 3, 2)", "(0.1, 1, 0.5)"])
def test_a_plugins_impossible_run_off(tmp_path, part):
    plugin = f"""
import attrs, ilfkit

@attrs.frozen
class Mine:
    name = "mine"
    weights = (0.7, 0.3)

    @ilfkit.ability
    def run_off(self):
        return [{part}]

@ilfkit.hookimpl
def ilfkit_lag_models():
    return [Mine]
"""
    with pytest.raises(ilfkit.InputError, match="returned a run-off"):
        run(tmp_path, DATED + 'lag.model = "mine"', halving_book(1), plugins=[write(tmp_path, plugin, "mine.py")])
