"""Claims that are trended at another rate than their benchmark was. ISO's was 5.5%, up to April 1, 2021."""

import polars as pl
import pytest

import ilfkit
from ilfkit.documents.departures import departures
from ilfkit.documents.render import render
from tests.documents.helpers import text_of
from tests.support import extending, finding_codes

BLEND = 'claims.file = "claims.csv"\ncredibility.model = "curve"\n'
SEVEN = "trend = { rate = 0.07, to = 2023-04-01 }\n"
AFTER_THE_BUREAUS = """[trend]
model = "piecewise"
rate = "5.5%"
changes = [{ from = 2021-04-01, rate = "7.0%" }]
to = 2023-04-01
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("past_trend")
    ilfkit.simulate("wisconsin-2020", claims=4_000, seed=1).write_csv(folder / "claims.csv")
    return folder


@pytest.fixture(scope="module")
def seven(folder):
    return ilfkit.run(extending(folder, BLEND + SEVEN + 'filing.filer = "company"', name="seven.toml"))


@pytest.fixture(scope="module")
def piecewise(folder):
    return ilfkit.run(extending(folder, BLEND + AFTER_THE_BUREAUS, name="piecewise.toml"))


def finding(result):
    [found] = [found for found in result.to_dict()["findings"] if found["code"] == "two_past_trends"]
    return found


def test_the_finding_gives_both_rates_and_their_years(seven):
    assert "to April 1, 2021 the claims take 7.0% a year and the benchmark 5.5%." in finding(seven)["text"]


def test_the_finding_gives_the_gap(tmp_path):
    """From July 2016 to April 2021, (1.07 / 1.055) ^ 4.75 is 1.069."""
    claims = pl.DataFrame({"table": "heavy", "indemnity": [5_000, 80_000], "accident_year": 2016})
    text = f'{SEVEN}credibility.model = "curve"\nlag.model = "none"\nexperience.accidents = [2016-01-01, 2016-12-31]'
    result = ilfkit.run(
        extending(tmp_path, text + "\nexperience.payments = [2016-01-01, 2018-12-31]"),
        claims=claims.with_columns(payment_year=2017),
    )
    assert finding(result)["text"].endswith("against the benchmark by +7%.")


def test_the_advice_ends_the_finding(seven, piecewise):
    assert all(line in finding(seven)["advice"] for line in AFTER_THE_BUREAUS.splitlines()[1:4])
    assert "two_past_trends" not in finding_codes(piecewise)


def test_claims_that_arent_blended_get_none(folder):
    text = BLEND.replace('"curve"', '"none"') + SEVEN + 'tail = { model = "pareto" }\n'
    text += "".join(f"tables.{key}.use_claims = false\n" for key in ("heavy", "extra_heavy", "zone_rated", "all_other"))
    assert "two_past_trends" not in finding_codes(
        ilfkit.run(extending(folder, text + 'tables.light_medium.tail.truncation = "100k"'))
    )


def test_next_years_new_rate_differs_from_last_years_projection_too(folder, seven):
    result = ilfkit.run(extending(folder, "trend = { rate = 0.09, to = 2024-04-01 }", "seven.toml"))
    assert (
        "from April 1, 2021 to April 1, 2023 the claims take 9.0% a year and the benchmark 7.0%"
        in finding(result)["text"]
    )


def test_the_part_of_past_trend_is_what_the_other_rate_changes(seven, piecewise):
    with_gap, without = (ilfkit.compare("wisconsin-2020", result) for result in (seven, piecewise))
    parts = with_gap["parts"]
    assert parts.pop("past_trend") == pytest.approx(with_gap["effect"] - without["effect"], abs=1e-6)
    assert parts == pytest.approx(without["parts"], abs=1e-6)
    assert with_gap["effect"] - without["effect"] > 0.002


def test_the_part_of_projection_is_that_of_projecting_the_curves_alone(folder, seven):
    alone = ilfkit.compare("wisconsin-2020", extending(folder, SEVEN + "curves.project = true"))
    assert ilfkit.compare("wisconsin-2020", seven)["parts"]["projection"] == pytest.approx(alone["effect"], rel=0.1)


def test_the_parts_add_up_both_ways(seven):
    for pair in (("wisconsin-2020", seven), (seven, "wisconsin-2020")):
        comparison = ilfkit.compare(*pair)
        assert set(comparison["parts"]) == {"severity", "projection", "past_trend"}
        assert sum(comparison["parts"].values()) == pytest.approx(comparison["effect"])


def test_on_the_same_claims_a_change_of_trend_stays_one_part(seven, piecewise):
    assert list(ilfkit.compare(piecewise, seven)["parts"]) == ["trend"]


@pytest.mark.parametrize("change", ["rewritten", "deleted", "frame"])
def test_claims_that_change_after_the_run_still_compare_with_a_warning(tmp_path, change):
    claims = ilfkit.simulate("wisconsin-2020", claims=1_000, seed=1)
    claims.write_csv(tmp_path / "claims.csv")
    result = ilfkit.run(extending(tmp_path, BLEND + SEVEN), claims=claims if change == "frame" else None)
    before = ilfkit.compare("wisconsin-2020", result)
    claims[0, "indemnity"] = 1.0
    claims.write_csv(tmp_path / "claims.csv")
    if change == "deleted":
        (tmp_path / "claims.csv").unlink()
    after = ilfkit.compare("wisconsin-2020", result)
    assert (len(before["warnings"]), len(after["warnings"])) == (0, 1)
    assert set(before["parts"]) - set(after["parts"]) == {"past_trend"}
    assert sum(after["parts"].values()) == pytest.approx(before["effect"])


def test_the_memorandum_gives_each_its_part(seven):
    files, _ = render(seven._review, ("md",))
    text = text_of("md", files["memorandum.md"])
    for part, title in [
        ("severity", "Severity curve from the claims"),
        ("projection", "Projection to the cost level"),
        ("past_trend", "Past trend that differs from the benchmark's"),
    ]:
        assert f"{title}, an effect of {ilfkit.compare('wisconsin-2020', seven)['parts'][part]:+.2%}" in text


def test_the_advice_names_a_tables_own_trend(folder):
    text = BLEND + "trend = { rate = 0.055, to = 2023-04-01 }\ntables.heavy.trend.rate = 0.1"
    found = finding(ilfkit.run(extending(folder, text)))
    assert found["tables"] == ["heavy"]
    assert "[tables.heavy.trend]" in found["advice"]


def test_rates_that_the_user_chose_by_period_arent_rewritten(folder):
    text = BLEND + AFTER_THE_BUREAUS.replace("5.5%", "9%")
    assert "changes =" not in finding(ilfkit.run(extending(folder, text)))["advice"]


def test_untrended_claims_beside_a_projected_benchmark_get_a_finding(folder, seven):
    result = ilfkit.run(extending(folder, 'trend.model = "none"', "seven.toml"))
    assert "curve_apart_from_claims" in finding_codes(result)
    assert ("Trend method", "exponential", "none") in [each[1:4] for each in departures(result._review.base)]


def test_a_date_before_that_of_the_extended_filing_gets_a_finding(folder, seven):
    result = ilfkit.run(extending(folder, "trend = { rate = 0.03, to = 2022-04-01 }", "seven.toml"))
    assert any("backwards, from April 1, 2023 to April 1, 2022." in warning for warning in result.warnings)


def test_each_of_the_claims_own_rates_is_told(folder):
    text = BLEND + AFTER_THE_BUREAUS.replace("5.5%", "3%").replace("2021-04-01", "2017-01-01")
    told = finding(ilfkit.run(extending(folder, text)))["text"]
    assert "to January 1, 2017 the claims take 3.0% a year" in told
    assert "from January 1, 2017 to April 1, 2021 the claims take 7.0% a year" in told


def test_a_benchmark_that_is_projected_backwards_has_the_same_gap(folder, seven):
    earlier = ilfkit.run(extending(folder, BLEND + SEVEN.replace("2023-04", "2021-01")))
    assert finding(earlier)["text"] == finding(seven)["text"]


def test_a_scenarios_other_rate_gets_no_finding(folder):
    text = BLEND + '[[sensitivity]]\nname = "Steeper"\ntrend.rate = 0.09'
    assert "two_past_trends" not in finding_codes(ilfkit.run(extending(folder, text)))


def test_a_rate_that_another_trend_model_keeps_is_no_departure(piecewise):
    changed = {each.input: (each.base, each.this) for each in departures(piecewise._review.base)}
    assert "Trend rate" not in changed
    assert changed["Trend method"] == ("exponential", "piecewise")
