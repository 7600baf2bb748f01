"""`ilfkit new filing --claims` develops the open claims where it can, and otherwise says what to ask for."""

import datetime
import re
from pathlib import Path

import polars as pl
import pytest
import tomli

import ilfkit
from tests.support import NO_COSTS, SHARED, cli, needs_shared

ASK = "Ask the claims department"
BY_HAND = f"""format = 1
limits = {{ basic = "100k", exhibit = ["100k", "250k", "500k", "1M", "2M"] }}
tables.all = {{}}
experience.accidents = [2010-07-01, 2018-06-30]
development.model = "history"
trend = {{ rate = "5%", assumed_effective = {datetime.date.today().year + 1}-01-01 }}
[claims]
file = "whole.csv"
[claims.columns]
occurrence_id = "claim_number"
indemnity = "paid"
valued = "valuation_date"
status = "status"
report_date = "report_date"
{NO_COSTS}"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def run():
    """Valued on 30 June of 2016, 2017 and 2018."""
    claims = ilfkit.simulate("wisconsin-2020", claims=3_000, valuations=3, table="heavy", excess=0)
    return claims.drop("table", "state", "attachment")


@pytest.fixture(scope="module")
def latest(run):
    return run.filter(valuation_date=datetime.date(2018, 6, 30)).drop("valuation_date")


@pytest.fixture(scope="module")
def by_hand(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("by_hand")
    run.write_csv(folder / "whole.csv")
    (folder / "filing.toml").write_text(BY_HAND)
    return factors(folder / "filing.toml")


def new(*words, status=0):
    ran = cli("new", "filing", *words)
    assert ran.exit_code == status, ran.stderr
    return tomli.loads(Path("filing.toml").read_text("utf-8")), ran.stderr


def new_from(claims, *flags):
    claims.write_csv("run.csv")
    return new("--claims", "run.csv", *flags)


def factors(path="filing.toml"):
    [table] = ilfkit.run(path).to_dict()["tables"].values()
    return pytest.approx([row["unrounded"] for row in table["rows"]], rel=1e-6)


def write_each_valuation(run, name):
    for (day,), rows in run.partition_by("valuation_date", as_dict=True, include_key=False).items():
        path = Path(day.strftime(name))
        path.parent.mkdir(exist_ok=True)
        rows.write_csv(path)


def edit(pattern, replacement):
    path = Path("filing.toml")
    text, count = re.subn(pattern, replacement, path.read_text("utf-8"), flags=re.M)
    assert count
    path.write_text(text, "utf-8")


def test_several_valuations_are_developed_from_their_history(run, by_hand):
    filing, said = new_from(run)
    assert filing["experience"] == {"accidents": [datetime.date(2010, 7, 1), datetime.date(2018, 6, 30)]}
    assert (filing["hindsight"], "lag" in filing, ASK in said) == ({"years": 1}, False, False)
    assert factors().expected == by_hand


def test_valuations_within_one_year_leave_nothing_to_look_back_on(run):
    days = {datetime.date(2017, 6, 30): datetime.date(2018, 3, 31)}
    claims = run.filter(pl.col("valuation_date").dt.year() > 2016).with_columns(pl.col("valuation_date").replace(days))
    filing, _ = new_from(claims)
    assert (filing["development"], filing["hindsight"]) == ({"model": "history"}, {"years": 0})


def test_hindsight_reaches_back_over_a_year_without_a_valuation(run):
    filing, _ = new_from(run.filter(pl.col("valuation_date").dt.year() != 2017))
    assert filing["hindsight"] == {"years": 2}
    assert cli("factors", "filing.toml").exit_code == 0


def test_an_unfinished_accident_year_is_left_out(run):
    filing, _ = new_from(run.filter(pl.col("accident_date").dt.year() > 2010))
    assert filing["experience"]["accidents"] == [datetime.date(2011, 1, 1), datetime.date(2017, 12, 31)]


@pytest.mark.parametrize("dropped", [["reserve"], ["reserve", "paid"]])
def test_incurred_serves_in_place_of_the_reserve(run, by_hand, dropped):
    claims = run.with_columns((pl.col("paid") + pl.col("reserve")).round(2).alias("Incurred Loss")).drop(dropped)
    filing, _ = new_from(claims)
    assert filing["claims"]["columns"]["incurred"] == "Incurred Loss"
    assert factors().expected == pytest.approx(by_hand.expected, rel=0.002)


def test_an_incurred_with_expenses_in_it_is_not_used(run):
    claims = run.with_columns(Incurred=pl.col("paid") + pl.col("reserve") + 250).drop("reserve")
    filing, said = new_from(claims)
    assert "incurred" not in filing["claims"]["columns"]
    assert 'column "Incurred" isn\'t used' in said


def test_an_unknown_status_code_loses_no_row(run, by_hand):
    filing, _ = new_from(run.with_columns(pl.col("status").replace("reopened", "X")))
    assert "status" not in filing["claims"]["columns"]
    assert "whether X means open" in Path("filing.toml").read_text()
    assert factors().expected == by_hand


@pytest.mark.parametrize("name", ["runs/%Y-%m-%d.csv", "runs/as of %d%b%Y.csv", "runs/%m%d%Y.csv", "%Y%m%d/run.csv"])
def test_a_file_for_each_valuation_is_dated_by_its_name(run, by_hand, name):
    write_each_valuation(run, name)
    filing, _ = new("--claims", "*/*.csv")
    assert [str(file["valued"]) for file in filing["claims"]["file"]] == ["2016-06-30", "2017-06-30", "2018-06-30"]
    assert factors().expected == by_hand


def test_a_glob_that_the_shell_has_spread_names_no_filing(run):
    write_each_valuation(run, "%Y-%m-%d.csv")
    filing, _ = new("--claims", "2016-06-30.csv", "2017-06-30.csv", "2018-06-30.csv")
    assert len(filing["claims"]["file"]) == 3


@pytest.mark.parametrize(
    "name", ["%Y.csv", "%Y 07-08-%Y.csv", "%Y-01-31.csv"], ids=["a year", "two meanings", "before its claims"]
)
def test_a_date_that_is_not_certain_is_asked_for(run, by_hand, name):
    write_each_valuation(run, name)
    _, said = new("--claims", "*.csv", status=2)
    assert "valued = 2024-12-31" in said
    assert cli("factors", "filing.toml").exit_code == 2
    edit(r'(path = "(\d{4}).*)"YYYY-MM-DD"', r"\1\2-06-30")
    assert factors().expected == by_hand


def test_files_of_different_claims_are_one_list_whatever_their_names(latest):
    for name, rows in zip(("2018-06-30.csv", "2018-12-31.csv"), latest.iter_slices(1_500), strict=True):
        rows.with_columns(claim_number=pl.int_range(pl.len())).write_csv(name)
    filing, _ = new("--claims", "2018-06-30.csv", "--claims", "2018-12-31.csv")
    assert filing["claims"]["file"] == ["2018-06-30.csv", "2018-12-31.csv"]
    assert ilfkit.run("filing.toml").to_dict()["claims"]["used"] > 1_500


@pytest.mark.parametrize("flags", [(), ("--extends", "wisconsin-2020")])
def test_one_valuation_gets_a_section_of_factors_to_fill_in(latest, flags):
    filing, said = new_from(latest, *flags)
    assert "development" not in filing
    assert ASK in said
    assert ASK in Path("filing.toml").read_text().replace("\n# ", " ")

    edit(r"^# (\[development|model)", r"\1")
    edit(r"^# factors = {}", "factors = { 12 = 1.9, 24 = 1.3, 36 = 1.1, 48 = 1.0 }")
    edit(r"^# evaluated = YYYY-MM-DD", "evaluated = 2018-06-30")
    left_out = ilfkit.run("filing.toml").to_dict()["claims"]["left_out"]
    assert sum(left_out.values()) == latest.filter(paid=0, reserve=0).height


@pytest.mark.parametrize(
    ("dropped", "words"),
    [("reserve", "show no reserves"), ("claim_number", "claim number that links"), ("accident_date", "accident date")],
)
def test_what_the_run_lacks_is_named(run, dropped, words):
    filing, said = new_from(run.drop(dropped))
    assert ("development" in filing, words in said) == (False, True)


def test_a_listing_of_large_losses_is_not_developed(run):
    filing, said = new_from(run.filter(pl.col("paid") > 10_000), "--extends", "wisconsin-2020")
    assert ("development" in filing, filing["claims"]["threshold"]) == (False, 10_000)
    assert "claims of every size" in said


@pytest.mark.parametrize(
    ("column", "header", "is_named"), [("report", "Notice Date", True), ("close", "Paid Date", False)]
)
def test_development_misses_a_report_date_but_no_payment_date(run, column, header, is_named):
    run.rename({f"{column}_date": header}).write_csv("whole.csv")
    Path("filing.toml").write_text(BY_HAND.replace('report_date = "report_date"', ""))
    assert any(header in warning for warning in ilfkit.run("filing.toml").warnings) == is_named


def test_claims_with_no_payment_date_can_extend_a_filing_of_other_years(latest):
    settled = latest.filter(pl.col("paid") > 0, status="closed").select(
        pl.col("accident_date").dt.year().alias("AY"), "paid"
    )
    new_from(settled, "--extends", "wisconsin-2020")
    assert ilfkit.run("filing.toml").to_dict()["claims"]["used"] == settled.height


@needs_shared
@pytest.mark.parametrize("flags", [(), ("--extends", "wisconsin-2020")])
@pytest.mark.parametrize("name", ["lossrx-auto", "splice-1"])
def test_an_outside_loss_run_reaches_a_memorandum_with_hindsight(name, flags):
    filing, _ = new("--claims", SHARED / "data" / "development" / f"{name}.csv", *flags)
    assert (filing["development"], filing["hindsight"]) == ({"model": "history"}, {"years": 4})
    assert "payments" not in filing["experience"]
    assert cli("build", "filing.toml", "--format", "md").exit_code == 0
    assert re.search(r"## Exhibit \d+\. Hindsight", Path("out/filing/memorandum.md").read_text("utf-8"))
