"""Deductible tables, on an exponential curve whose costs have a closed form."""

import csv
import json
import math
from decimal import ROUND_HALF_UP, Decimal

import pytest

import ilfkit
from tests.documents.helpers import text_of
from tests.support import cli, extending, write

MEAN = 50_000
FILING = """format = 1
filing = { state = "WI", designation = "A", effective = 2026-01-01, publisher = "Acme", filer = "company" }
limits = { basic = "25k", exhibit = ["25k", "100k"] }
alae = { model = "fixed", amount = 4_000 }
ulae.factor = 0.1
risk_load.model = "none"
tables.fleet.severity = { means = [50_000], weights = [1] }
[deductibles]
amounts = ["5k", "25k"]
"""


def las(limit):
    return MEAN * (1 - math.exp(-limit / MEAN))


def factor(limit, deductible, limit_applies="before", alae="full"):
    top = limit + deductible if limit_applies == "after" else limit
    share_with_alae = math.exp(-deductible / MEAN) if alae == "reduced" else 1
    return (las(top) - las(deductible) + 4000 * share_with_alae) / (las(25_000) + 4000)


def table(result, key="fleet"):
    return {(row["limit"], row["deductible"]): row for row in result.to_dict()["tables"][key]["deductibles"]}


def document(result, folder, name):
    path = next(path for path in ilfkit.build(result, out=folder, formats=["md"]) if path.name == name)
    return path.read_text("utf-8")


@pytest.mark.filterwarnings("ignore:.*draft")
@pytest.mark.parametrize("alae", ["full", "reduced"])
@pytest.mark.parametrize("limit_applies", ["before", "after"])
def test_each_treatment(tmp_path, limit_applies, alae):
    result = ilfkit.run(write(tmp_path, f'{FILING}limit_applies = "{limit_applies}"\nalae = "{alae}"'))
    entries = table(result)
    assert ((25_000, 25_000) in entries) == (limit_applies == "after")
    for (limit, deductible), entry in entries.items():
        expected = factor(limit, deductible, limit_applies, alae)
        assert entry["credit"] == round(factor(limit, 0) - expected, 4)
        less_credit = Decimal(f"{factor(limit, 0):.2f}") - Decimal(str(entry["credit"]))
        assert entry["factor"] == float(less_credit.quantize(Decimal("0.01"), ROUND_HALF_UP))
        cover = ilfkit.price(result, limit=limit, deductible=deductible)
        assert (cover["factor"], cover["selected"]) == (pytest.approx(expected), entry["factor"])

    memorandum = text_of("memorandum.md", document(result, tmp_path, "memorandum.md").encode())
    assert f"applies {limit_applies} the deductible" in memorandum
    assert ("only on the claims that pass the deductible" in memorandum) == (alae == "reduced")
    assert ("does not reduce the limit" in document(result, tmp_path, "manual-page.md")) == (limit_applies == "after")


def test_the_default_is_the_limit_first_and_alae_in_full(tmp_path):
    result = ilfkit.run(write(tmp_path, FILING.split("[deductibles]")[0]))
    cover = ilfkit.price(result, limit="100k", deductible="5k")
    assert (cover["factor"], cover["selected"]) == (pytest.approx(factor(100_000, 5000, "before", "full")), None)


@pytest.mark.filterwarnings("ignore:.*draft")
def test_the_marked_page_shows_what_changes_and_what_is_withdrawn(tmp_path):
    first = ilfkit.run(write(tmp_path, FILING))
    write(tmp_path, json.dumps(first.to_dict()), "result.json")
    keys = 'replaces = "result.json"\nfiling = { designation = "B", effective = 2027-01-01 }\n'
    second = ilfkit.run(
        extending(tmp_path, keys + 'deductibles = { amounts = ["5k"], alae = "reduced" }', "filing.toml")
    )
    marked, clean = document(second, tmp_path, "manual-page.md").split("clean version")
    for cover in ((100_000, 5_000), (100_000, 25_000)):
        assert f"~~{table(first)[cover]['factor']:.2f}~~" in marked
    assert "25,000 |" not in clean
    assert "no factors for a deductible of \\$25,000" in document(second, tmp_path, "memorandum.md")


def test_the_export_has_a_deductible_column(tmp_path):
    filing = write(tmp_path, FILING)
    assert cli("export", filing, "--out", tmp_path / "out.csv").exit_code == 0
    with (tmp_path / "out.csv").open() as file:
        exported = {(int(row["limit"]), int(row["deductible"])): float(row["factor"]) for row in csv.DictReader(file)}
    assert list(exported) == [(25_000, 0), (100_000, 0), (25_000, 5_000), (100_000, 5_000), (100_000, 25_000)]
    assert exported == pytest.approx({cover: factor(*cover) for cover in exported}, abs=0.01)


def test_no_pair_costs_less_than_one_that_it_covers():
    entries = ilfkit.run("examples/general-liability").to_dict()["tables"]["products"]["deductibles"]
    for a in entries:
        for b in entries:
            if a["limit"] <= b["limit"] and a["aggregate"] <= b["aggregate"] and a["deductible"] >= b["deductible"]:
                assert a["factor"] <= b["factor"]


def test_a_table_that_is_only_factors_has_no_deductibles(tmp_path):
    write(tmp_path, FILING)
    with pytest.raises(ilfkit.InputError, match="has no curve to price deductibles from"):
        ilfkit.run(extending(tmp_path, "tables.fleet.factors = { 100k = 1.9 }", "filing.toml"))
