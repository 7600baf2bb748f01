"""Few warnings, each naming its cause, with the gravest first."""

import re

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit.documents.exhibits.fit import fit_exhibit
from ilfkit.filing.in_force import method_of
from tests.benchmarks import books
from tests.estimation.helpers import DATED, HEAVY, UNDATED, at, benchmark, run, seeded, table, warned
from tests.support import SHARED, cli, disclosures, extending, needs_shared

EVEN = np.linspace(2_000, 12_000, 2_001)


def test_a_clean_run_of_five_tables(tmp_path):
    path = extending(tmp_path, 'credibility = { model = "layer", k = 300 }')
    result = ilfkit.run(path, claims=ilfkit.simulate("wisconsin-2020", claims=30_000))
    assert len(result.warnings) <= 4
    [joined] = warned(result, "mostly from the benchmark")
    assert all(name in joined for name in ("Light and Medium", "Extra Heavy", "Zone-rated", "All Other"))
    assert joined in disclosures(result)


def test_the_limit_at_which_z_falls_below_a_half(tmp_path):
    """1,000 claims reach the layer that ends at 100k, 400 that at 250k, and 200 that at 1M."""
    claims = pl.DataFrame({"indemnity": [9e4, 2.2e5, 9e5], "count": [600, 200, 200]})
    for k, limit in ((300, "1,000,000"), (500, "250,000")):
        result = run(tmp_path, f'{UNDATED}{benchmark()}credibility = {{ model = "layer", k = {k} }}', claims)
        assert warned(result, f"mostly from the benchmark, since Z is below a half, at limits from {limit} up.")


@pytest.mark.parametrize("tail", ["none", "pareto"])
def test_claims_in_thousands_do_not_pass_as_consistent(tmp_path, tail):
    pl.DataFrame({"indemnity": seeded().exponential(9, 5_000) + 1}).write_csv(tmp_path / "claims.csv")
    result = run(tmp_path, f'{UNDATED}claims.file = "claims.csv"\ntail.model = "{tail}"')
    assert at(result, 10**7, "selected") == 1
    assert table(result)["inconsistent_limits"] == [250_000, 1_000_000, 10_000_000]
    assert "no claim is large enough" in result.warnings[0]
    checked = cli("check", tmp_path / "filing.toml")
    assert checked.exit_code == 1
    assert "no claim is large enough" in checked.stdout


def test_factors_that_stop_rising_higher_up(tmp_path):
    claims = pl.DataFrame({"indemnity": HEAVY.draw(seeded(), 5_000).clip(1, 9e5)})
    result = run(tmp_path, f'{UNDATED}tail.model = "none"\nseverity.model = "empirical"', claims)
    assert "cost nothing more above 1,000,000" in result.warnings[0]
    assert table(result)["inconsistent_limits"] == []


def test_the_gravest_comes_before_the_filings_own_slips(tmp_path):
    result = run(tmp_path, DATED + "lag.ratios = [0.3, 0.2, 0.4]", books.settling_late("long-tailed", 50_000, seeded()))
    order = ["immature", "isn't used", "suggested one"]
    positions = [result.warnings.index(warned(result, words)[0]) for words in order]
    assert positions == sorted(positions)


def test_a_scenario_does_not_repeat_a_cause_with_another_figure(tmp_path):
    text = DATED + 'sensitivity = [{ name = "Weibull", tail = { model = "weibull", truncation = "300k" } }]'
    assert len(warned(run(tmp_path, text, books.settling_late("long-tailed", 50_000, seeded())), "immature")) == 1


def test_a_result_of_the_first_release_shows_no_change_of_estimator(tmp_path):
    now = table(run(tmp_path, UNDATED, books.on_policies(HEAVY, 5_000, seeded())))
    stored = now | {"components": {kind: part for kind, part in now["components"].items() if kind != "survival"}}
    assert method_of(stored) == method_of(now)


def poor_fit(result):
    return [finding for finding in result.to_dict()["findings"] if finding["code"] == "poor_fit"]


def test_the_fit_is_checked_where_the_truncation_point_is_below_every_limit(tmp_path):
    """No mixture of exponentials has claims so close together. Their mean is 7,000."""
    result = run(tmp_path, UNDATED + "tail.truncation = 10_000", pl.DataFrame({"indemnity": EVEN}))
    [finding] = poor_fit(result)
    stated = float(re.search(r"by (\S+)%", finding["text"])[1]) / 100
    assert stated == pytest.approx(abs(at(result, 100_000, "las") / 7_000 - 1), abs=0.001)


def test_a_tail_that_many_claims_contradict_is_a_poor_fit(tmp_path):
    """The curve follows the tail closely, and the tail is far lighter than the claims."""
    text = UNDATED + "severity.match_las = true\ntail = { truncation = 100_000, alpha = 4 }"
    [finding] = poor_fit(run(tmp_path, text, books.on_policies(HEAVY, 50_000, seeded())))
    assert "The tail departs from the claims" in finding["advice"]


@pytest.mark.parametrize("count", [400, 50_000])
def test_chance_above_the_truncation_point_is_no_poor_fit(tmp_path, count):
    claims = books.on_policies(books.Burr(2, 0.7, 12_000), count, seeded())
    assert not poor_fit(run(tmp_path, UNDATED + "severity.match_las = true", claims))


def test_the_fit_exhibit_shows_the_claims_that_the_tail_replaced(tmp_path):
    result = run(tmp_path, UNDATED + "tail.truncation = 10_000", pl.DataFrame({"indemnity": EVEN}))
    grid = fit_exhibit(result._review).parts[0]
    assert list(grid.columns[1:3]) == ["Claims alone", "With the tail"]
    assert [row[1].value for row in grid.rows] == pytest.approx([7_000] * 4)


@needs_shared
def test_a_file_whose_poor_fit_went_unwarned(tmp_path):
    [finding] = poor_fit(run(tmp_path, UNDATED, pl.read_csv(SHARED / "loss-runs/poor-fit-unwarned.csv")))
    assert "22.0% at 100,000" in finding["text"]
