"""One set of claims, and one of policies, gives the same figures in any combination of a report's forms."""

import collections
import datetime
import random
from decimal import Decimal

import pytest

from ilfkit.book.reading import read_book
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import read_chain
from ilfkit.tabular import sheet, text_stream
from tests.claims.helpers import ONE_TABLE, REGISTRY, WINDOWS, count, messages, sums, text
from tests.claims.reports import Table, write_report
from tests.support import extending

SEEDS = range(40)
REGIONS = {"East": 9, "North": 1, "South": 12, "West": 2, "Central": 7}


def made_up(header, cells, amount, limit):
    chance = random.Random(0)
    regions = [region for region, size in REGIONS.items() for _ in range(size)]
    rows = [[f"A{n:03}", region, *cells(chance, n), None] for n, region in enumerate(regions)]
    return Table(["Number", "Region", *header, "Note"], rows, amount, limit)


def claim(chance, n):
    accident = datetime.date(2013, 7, 1) + datetime.timedelta(chance.randrange(1000))
    paid = accident + datetime.timedelta(chance.choice([0, 3, 200, 700]))
    return accident, paid, Decimal(chance.randrange(100, 9_000_000)) / 100, (100_000, 1_000_000, None)[n // 4 % 3]


def policy(chance, n):
    return "heavy", (100_000, 1_000_000)[n // 4 % 2], Decimal(chance.randrange(100, 900_000)) / 100


CLAIMS = made_up(["Accident Date", "Payment Date", "Indemnity", "Policy Limit"], claim, amount=4, limit=5)
UNDATED = Table(["Number", "Region", "Loss", "Paid", *CLAIMS.header[4:]], CLAIMS.rows, amount=4, limit=5)
POLICIES = made_up(["Table", "Limit", "Premium"], policy, amount=4, limit=3)


@pytest.fixture(autouse=True)
def _small_blocks_for_odd_seeds(monkeypatch, seed):
    if seed % 2:
        monkeypatch.setattr(text_stream, "PIECE_BYTES", 400)
        monkeypatch.setattr(sheet, "ROWS", 7)


def assert_accounted_for(result, report):
    assert result.rows_read == report.rows, report.forms
    assert result.left_out == report.left_out, report.forms
    warnings = [warning for warning in messages(result) if warning.startswith(report.file)]
    assert sum("hidden row" in warning for warning in warnings) == report.hidden * report.sheets
    assert sum("share a header" in warning for warning in warnings) == (report.sheets > 1)
    assert all("hidden row" in warning or "share a header" in warning for warning in warnings), warnings


@pytest.mark.parametrize("seed", SEEDS)
def test_claims(tmp_path, seed):
    table = UNDATED if seed % 3 == 0 else CLAIMS
    cells = [["" if cell is None else str(cell) for cell in row] for row in table.rows]
    clean = count(tmp_path, text(cells, table.header), rest=WINDOWS + ONE_TABLE)
    assert clean.cells.count.sum() == sum(REGIONS.values())
    assert not [warning for warning in messages(clean) if warning.startswith("claims.csv")]

    report = write_report(tmp_path, table, random.Random(seed))
    counts = count(tmp_path, rest=WINDOWS + ONE_TABLE, file=f'"{report.file}"')
    assert sums(counts) == sums(clean), report.forms
    assert_accounted_for(counts, report)


@pytest.mark.parametrize("seed", SEEDS[:16])
def test_policies(tmp_path, seed):
    report = write_report(tmp_path, POLICIES, random.Random(1000 + seed))
    path = extending(tmp_path, f'[book]\nfile = "{report.file}"\ncolumns = {{ policy = "Number" }}\n')
    filing = load(read_chain(path), REGISTRY)
    policies = read_book(filing, filing.sections.book)
    read = collections.Counter(zip(policies.limit.tolist(), policies.premium.tolist(), strict=True))
    assert read == collections.Counter((row[3], float(row[4])) for row in POLICIES.rows), report.forms
    assert len(set(policies.policyholder)) == len(POLICIES.rows)
    assert_accounted_for(policies, report)
