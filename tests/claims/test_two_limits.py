"""Pairs of limits in claim files and books, as companies export them."""

import datetime
import math

import polars as pl
import pytest
import xlsxwriter

from ilfkit.book.reading import read_book
from ilfkit.claims import payment_store
from ilfkit.claims.counts import CENSORED
from ilfkit.claims.guessing.codes import Codes
from ilfkit.claims.reading import count_claims
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import read_chain
from ilfkit.plugin_api.errors import InputError
from tests.claims.helpers import ONE_TABLE, REGISTRY, count, messages
from tests.support import NO_COSTS, write

GENERAL = "occurrence/aggregate"
AUTO = "person/accident"
M = 1_000_000
OWN_COLUMN = 'columns.aggregate = "Agg"'


def filing(folder, kind, section):
    limits = f'limits = {{ pairs = "{kind}", basic = "100/300", exhibit = ["100/300", "1M/2M"] }}\n'
    steps = 'frequency = { model = "poisson", mean = 1 }\ntrend.model = "none"\nlag.model = "none"\n'
    curve = "severity = { means = [10_000], weights = [1] }\n" if section.startswith("[book]") else ""
    path = write(folder, f"format = 1\n{limits}{steps}{NO_COSTS}{ONE_TABLE}{curve}{section}")
    return load(read_chain(path), REGISTRY)


def claims(folder, kind, data=None, keys="", file="c.csv"):
    if data:
        write(folder, data, file)
    return count_claims(filing(folder, kind, f'[claims]\nfile = "{file}"\n{keys}'))


def book(folder, kind, data=None, keys="", file="b.csv"):
    if data:
        write(folder, data, file)
    loaded = filing(folder, kind, f'[book]\nfile = "{file}"\n{keys}')
    return read_book(loaded, loaded.sections.book)


def pairs(rows):
    return sorted(zip(rows.limit.tolist(), rows.aggregate.tolist(), strict=True))


@pytest.mark.parametrize(
    ("cell", "general", "auto"),
    [
        ('"1,000/2,000"', (M, 2 * M), (M, 2 * M)),
        ("1000000", (M, 0), (M, M)),
        ("1M CSL", (M, 0), (M, M)),
        ("1M/Unlimited", (M, math.inf), (M, math.inf)),
        ("500 / none", (500_000, math.inf), (500_000, math.inf)),
        ("", (math.inf, math.inf), (math.inf, math.inf)),
    ],
)
def test_a_claims_limits_in_one_cell(tmp_path, cell, general, auto):
    data = f"indemnity,policy_limit\n5,{cell}\n"
    assert pairs(claims(tmp_path, GENERAL, data).by_limit) == [general]
    assert pairs(claims(tmp_path, AUTO, data).by_limit) == [auto]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("1/3", "Write the unit"),
        ("10000/20000", "Write the unit"),
        ("10000 CSL", "Write the unit"),
        ("300/100", "lower limit first"),
        ("100-300", "Write a pair"),
        ("20-Oct", "Write a pair"),
    ],
)
def test_a_pair_that_cannot_be_read(tmp_path, cell, words):
    with pytest.raises(InputError, match=f'Line 2 of .* has "{cell}". .*{words}'):
        claims(tmp_path, AUTO, f"indemnity,policy_limit\n5,{cell}\n")
    with pytest.raises(InputError, match=f'Line 2 of .* has "{cell}". .*{words}'):
        book(tmp_path, AUTO, f"premium,limit\n5,{cell}\n")


def test_no_limit_with_a_figure_is_taken_for_unlimited(tmp_path):
    with pytest.raises(InputError, match=r'"500 CSL"\. Say what such a pair is'):
        count(tmp_path, "indemnity,policy_limit\n5,500 CSL\n", rest=ONE_TABLE)
    limits = {"100-300": 1, "UNL": 1, "-99": 1, "500000": 1}
    assert Codes([], {"policy_limit": limits}, has_reserves=False).unlimited == [-99, "UNL"]


def write_table(path, columns):
    frame = pl.DataFrame(columns)
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path) as workbook:
            frame.write_excel(workbook)
    elif path.suffix == ".parquet":
        frame.write_parquet(path)
    else:
        frame.write_csv(path)


@pytest.mark.parametrize("file", ["t.csv", "t.xlsx", "t.parquet"])
def test_the_second_limit_in_its_own_column(tmp_path, file):
    columns = {"indemnity": [5, 6, 7, 8], "policy_limit": [M, M, 500_000, 300_000], "Agg": [2 * M, M, -99, None]}
    write_table(tmp_path / file, columns)
    keys = f"{OWN_COLUMN}\nno_limit = [-99]"
    rest = [(500_000, math.inf), (M, M), (M, 2 * M)]
    assert pairs(claims(tmp_path, AUTO, keys=keys, file=file).by_limit) == [(300_000, 300_000), *rest]
    counts = claims(tmp_path, GENERAL, keys=keys, file=file)
    assert pairs(counts.by_limit) == [(300_000, 0), *rest]
    assert ["aggregate is missing for 1 claim," in warning for warning in messages(counts)] == [True]

    write_table(tmp_path / file, {"premium": [5, 6], "limit": ["1M CSL", "100/300"], "Agg": [2 * M, None]})
    assert pairs(book(tmp_path, GENERAL, keys=OWN_COLUMN, file=file)) == [(100_000, 300_000), (M, 2 * M)]


@pytest.mark.parametrize("file", ["t.xlsx", "t.parquet"])
def test_a_pair_that_excel_took_for_a_date(tmp_path, file):
    write_table(tmp_path / file, {"indemnity": [5], "policy_limit": [datetime.date(2026, 10, 20)]})
    with pytest.raises(InputError, match="Write a pair"):
        claims(tmp_path, AUTO, file=file)


@pytest.mark.parametrize("cells", ["1000000,500000", "1M/2M,3000000", "1000000,0", "1000000,lots", ",2000000"])
def test_a_second_limit_that_makes_no_sense(tmp_path, cells):
    with pytest.raises(InputError, match=r"second limit .* \(line 2\)"):
        claims(tmp_path, GENERAL, f"indemnity,policy_limit,Agg\n5,{cells}\n", OWN_COLUMN)
    with pytest.raises(InputError, match=r"limit that .* \(line 2\)"):
        book(tmp_path, GENERAL, f"premium,limit,Agg\n5,{cells}\n", OWN_COLUMN)


def test_the_column_in_a_filing_of_single_limits(tmp_path):
    data = "indemnity,policy_limit,Agg\n250000,100000,300000\n"
    with pytest.raises(InputError, match="has single limits"):
        count(tmp_path, data, OWN_COLUMN, rest=ONE_TABLE)
    cells = count(tmp_path, data, f'{OWN_COLUMN}\nlimit_pairs = "{AUTO}"', rest=ONE_TABLE).cells
    assert (cells.size.tolist(), cells.status.tolist()) == ([100_000], [CENSORED])


def test_second_limits_that_are_left_unread_get_a_warning(tmp_path):
    data = "indemnity,premium,policy_limit,limit,Second\n5,5,100000,100000,300000\n"
    for kind in (GENERAL, AUTO):
        assert any("name it as aggregate" in warning for warning in messages(claims(tmp_path, kind, data)))
    of_second_limits, _ = book(tmp_path, AUTO, data).findings
    assert "aggregate =" in of_second_limits.advice
    [finding] = book(tmp_path, AUTO, data, 'columns.aggregate = "Second"').findings
    assert finding.code == "no_policy_numbers"


@pytest.mark.parametrize("cell", ["1000000", "1M CSL"])
def test_one_limit_gives_a_policy_no_aggregate(tmp_path, cell):
    with pytest.raises(InputError, match=r"(?s)isn't a pair.*aggregate ="):
        book(tmp_path, GENERAL, f"premium,limit\n5,{cell}\n")
    assert pairs(book(tmp_path, AUTO)) == [(M, M)]


@pytest.mark.parametrize("spills", [False, True])
def test_the_payments_of_an_occurrence_share_both_limits(tmp_path, monkeypatch, spills):
    monkeypatch.setattr(payment_store, "HELD_ROWS", 1 if spills else 100)
    data = "occurrence_id,indemnity,policy_limit\na,5,1M/2M\nb,6,1M/2M\na,70,1000/2000\nb,80,1M/3M\n"
    counts = claims(tmp_path, GENERAL, data, 'unreadable = "skip"')
    assert counts.cells.size.tolist() == [75]
    assert counts.left_out == {"unreadable: rows of one occurrence that disagree": 2}
    with pytest.raises(InputError, match="disagree: 2 rows"):
        count(tmp_path, data, f'limit_pairs = "{AUTO}"', rest=ONE_TABLE)


def test_the_persons_of_an_accident_are_no_one_claim(tmp_path):
    rows = "indemnity,policy_limit\na,60000,100/300\na,{},100/300\n"
    [warning] = messages(claims(tmp_path, AUTO, "occurrence_id," + rows.format(10)))
    assert "one person's claim" in warning
    assert not messages(claims(tmp_path, AUTO, "Claimant," + rows.format(10), 'columns.occurrence_id = "Claimant"'))
    with pytest.raises(InputError, match=r"130,000.00 paid, on a limit of 100,000.*one person's"):
        claims(tmp_path, AUTO, "occurrence_id," + rows.format(70_000))
