"""`ilfkit new filing --claims` writes a filing that runs, and that reads the file as one written by hand would."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
import tomli

import ilfkit
from tests.claims.helpers import loss_run, paid_between
from tests.support import cli

CLAIMS = paid_between(loss_run(1500), "2014-01-01", "2019-03-31")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def new(claims, *flags, file="run.csv", path="filing.toml"):
    if claims is not None:
        claims.write_csv(file)
    ran = cli("new", "filing", path, "--claims", file, *flags)
    assert ran.exit_code == 0, ran.stderr
    return tomli.loads(Path(path).read_text("utf-8")), ilfkit.run(path).to_dict()


def factors(result):
    return [[row["indicated"] for row in table["rows"]] for table in result["tables"].values()]


def test_the_windows_are_the_whole_years_that_the_claims_fill():
    filing, _ = new(CLAIMS, path="new/folder/filing.toml")
    windows = {key: [str(date) for date in dates] for key, dates in filing["experience"].items()}
    assert windows == {"accidents": ["2011-01-01", "2018-12-31"], "payments": ["2014-01-01", "2018-12-31"]}
    guesses = Path("new/folder/filing.toml").read_text().split("[claims.columns]")[1].split("assumed")[0]
    assert all("CHECK" in line for line in guesses.splitlines() if " = " in line)


@pytest.mark.parametrize(
    "headers",
    [
        ["DOL", "Closed Dt", "Paid Loss ($)", "Occ. Limit"],
        ["Happened", "Done", 'Our "share"', "Cover\nA"],  # only their cells tell
    ],
)
def test_columns_are_known_by_their_headers_or_their_cells(headers):
    _, expected = new(CLAIMS, path="plain.toml")
    rows = pl.int_range(pl.len())
    others = {
        "Report Date": pl.col("accident_date") + datetime.timedelta(days=3),
        "Claim No": rows + 40_000,
        "County": rows % 70,
        "Aggregate Limit" if "Occ. Limit" in headers else "Zip": pl.col("policy_limit") * 2,
    }
    claims = CLAIMS.with_columns(**others).rename(dict(zip(CLAIMS.columns, headers, strict=True)))
    filing, result = new(claims.select(reversed(claims.columns)))
    assert sorted(filing["claims"]["columns"].values()) == sorted(" ".join(header.split()) for header in headers)
    assert factors(result) == factors(expected)


def test_codes_valuations_and_sheets():
    limit = pl.col("policy_limit")
    _, expected = new(CLAIMS.with_columns(pl.when(limit < 1e6).then(limit)), path="plain.toml")
    pairs = {100_000: "100/300", 500_000: "500/1000", 1_000_000: "No cap"}
    closed = CLAIMS.with_columns(limit.replace_strict(pairs), Claim=pl.int_range(pl.len()), Status=pl.lit("C"))
    book = openpyxl.Workbook()
    book.active.append(["Loss run"])
    for name, rows in (("2018", closed.with_columns(pl.col("indemnity") / 2, Status=pl.lit("O"))), ("2019", closed)):
        sheet = book.create_sheet(name)
        sheet.append([*rows.columns, "Valuation Date"])
        for row in rows.iter_rows():
            sheet.append([*row, datetime.date(int(name), 3, 31)])
    book.save("run.xlsx")
    filing, result = new(None, file="run.xlsx")
    assert (filing["claims"]["sheet"], filing["claims"]["no_limit"]) == (["2018", "2019"], ["No cap"])
    assert factors(result) == factors(expected)


def test_a_bare_list_with_a_bad_row_and_an_unclear_date():
    Path("run.csv").write_text("Loss Date,Amount\n01/02/2018,500\n03/04/2018,x\n05/06/2018,70000\n05/06/2018,900\n")
    filing, _ = new(None)
    assert (filing["claims"]["unreadable"], filing["claims"]["date_order"]) == ("skip", "month_first")
    assert filing["lag"] == {"model": "none"}


def test_a_listing_that_extends_the_bureaus_filing():
    listing = paid_between(loss_run(4000), "2014-01-01", "2018-12-31").filter(pl.col("indemnity") > 25_000)
    filing, _ = new(listing, "--extends", "wisconsin-2020")
    assert filing["claims"]["threshold"] == 25_000
    assert "light_medium" not in filing["tables"] and filing["tables"]["heavy"] == {"use_claims": False}

    classed = CLAIMS.with_columns(Group=np.resize(["heavy", "Zone-rated", "99"], len(CLAIMS)), ALAE=pl.lit(100))
    filing, result = new(classed, "--extends", "wisconsin-2020", path="classed.toml")
    assert (filing["claims"]["columns"]["table"], filing["claims"]["classes"]) == ("Group", {"light_medium": ["99"]})
    heavy = classed.filter(Group="heavy").filter(pl.col("accident_date").dt.year() <= 2018)
    ratio = result["tables"]["heavy"]["components"]["alae"]["facts"]["ratio"]
    assert ratio == pytest.approx(100 * len(heavy) / heavy["indemnity"].sum())


@pytest.mark.parametrize(
    ("parent", "is_blended", "has_ulae"),
    [
        ('limits = { basic = "100k", exhibit = ["100k", "500k"] }\ntables.a.factors = { 500k = 1.5 }', False, False),
        ('extends = "examples/synthetic"\nsensitivity = []\nbootstrap.replicates = 0', False, True),
        ('extends = "wisconsin-2020"\ntrend.model = "none"', True, True),
    ],
    ids=["only factors", "no declared curve", "no trend"],
)
def test_what_the_parent_lacks_is_supplied_or_done_without(parent, is_blended, has_ulae):
    Path("parent.toml").write_text(f"format = 1\n{parent}")
    _, result = new(CLAIMS, "--extends", "parent.toml")
    [estimated] = [table for table in result["tables"].values() if table["empirical"]]
    assert bool(estimated["blended"]) == is_blended
    assert (estimated["rows"][0]["ulae"] > 0) == has_ulae
    assert estimated["components"]["trend"]["model"] == "exponential"


@pytest.mark.parametrize(
    ("text", "words"), [(None, "no such file"), ("", "is empty"), ("a,b\n", "no rows"), ("a,b\nx,y\n", "indemnity")]
)
def test_a_file_that_gives_nothing_to_go_by(text, words):
    if text is not None:
        Path("run.csv").write_text(text)
    ran = cli("new", "filing", "--claims", "run.csv")
    assert (ran.exit_code, words in ran.stderr, Path("filing.toml").exists()) == (2, True, False)
