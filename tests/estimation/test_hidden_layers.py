"""Deductibles and thresholds: the layers that they hide in each table, and the allocation of claims behind them."""

import numpy as np
import polars as pl
import pytest

import ilfkit
from tests.benchmarks import books
from tests.claims.helpers import ONE_TABLE, count
from tests.estimation.helpers import LIMITS, PLAIN, UNDATED, benchmark, seeded
from tests.support import write

DEDUCTIBLE = 'columns.deductible = "deductible"'
UNFITTED = f'{UNDATED}tail.model = "none"\nseverity.model = "empirical"\n'
BLENDED = f'{UNDATED}tail.model = "none"\ncredibility = {{ model = "layer", k = 1e-6 }}\n'
BLENDED += benchmark("a") + benchmark("b")
COMPANY = 'filing.filer = "company"\n'


def run(folder, text, claims, keys=DEDUCTIBLE):
    return ilfkit.run(write(folder, f"{PLAIN}{LIMITS}claims.{keys}\n{text}"), claims=claims)


def rows(*claims):
    return pl.DataFrame(claims, ["table", "indemnity", "deductible", "count"], orient="row")


def own_las(result, key):
    own = result.to_dict()["tables"][key]["empirical"]
    return own["las"][own["boundaries"].index(100_000)]


GROUND_UP = [("a", 1_000, 0, 90), ("a", 2_000_000, 0, 10)]
GROUND_UP_LAS = (90 * 1_000 + 10 * 100_000) / 100


@pytest.mark.parametrize("other", ["", "tables.b.use_claims = false\n"])
def test_another_tables_deductible_hides_nothing(tmp_path, other):
    result = run(tmp_path, BLENDED + other, rows(*GROUND_UP, ("b", 2_000_000, 25_000, 1)))
    assert own_las(result, "a") == pytest.approx(GROUND_UP_LAS)


def test_an_unclassified_claims_deductible_hides_nothing(tmp_path):
    """The claim passes 100,000, as all that reach 25,000 do."""
    text = f"{BLENDED}tables.a.composite_rated = true"
    result = run(tmp_path, text, rows(*GROUND_UP, ("", 2_000_000, 25_000, 1)))
    assert own_las(result, "a") == pytest.approx(GROUND_UP_LAS)


def test_claims_from_outside_the_group_neither_hide_nor_show_layers(tmp_path):
    data = "state,indemnity,deductible,count\nWI,7000,1000,50\nTX,7000,0,50\n"
    counts = count(tmp_path, data, DEDUCTIBLE, rest=f'[group]\nstates = ["WI"]\n{ONE_TABLE}')
    assert counts.counted_from(*counts.hidden_layers) == 1_000


@pytest.mark.parametrize(("claims", "counted_from"), [(30, 0), (500, 5_000)])
def test_a_year_of_deductibles_hides_layers_unless_it_is_a_stray(tmp_path, claims, counted_from):
    data = f"accident_year,indemnity,deductible,count\n2011,7000,5000,{claims}\n2012,7000,0,5000\n"
    counts = count(tmp_path, data, DEDUCTIBLE, rest=ONE_TABLE)
    assert counts.counted_from(*counts.hidden_layers) == counted_from


def test_a_threshold_is_trended_from_each_tables_own_years(tmp_path):
    """20,000 x 1.1^8 is 42,872, and only one claim of table a is that old."""
    data = "table,accident_year,indemnity,count\na,2010,50000,1\na,2018,50000,99\nb,2010,50000,9\n"
    options = {"rest": "[tables.a]\n[tables.b]\n", "trend": "rate = 0.1\nto = 2018-07-01"}
    counts = count(tmp_path, data, 'threshold = "20k"', **options)
    assert list(map(counts.counted_from, counts.hidden_layers)) == [20_000, 50_000]


def with_hidden_layers_in_b():
    """The first of b's claims is 1,150 with its deductible, and so ends below the boundary at 1,250."""
    return rows(*GROUND_UP, ("b", 50, 1_100, 4), ("b", 2_000_000, 1_100, 60))


def test_claims_in_hidden_layers_are_accounted_for(tmp_path):
    claims = run(tmp_path, BLENDED + COMPANY, with_hidden_layers_in_b()).to_dict()["claims"]
    assert (claims["read"], claims["used"], claims["left_out"]) == (4, 3, {"trended size below 1,250": 1})
    assert claims["dollars"] == {
        "read": 140_090_200,
        "used": 140_090_000,
        "left_out": {"trended size below 1,250": 200},
    }


def test_an_unclassified_claim_that_every_table_hides_is_accounted_for(tmp_path):
    text = f"{BLENDED}tables.a.composite_rated = true\ntables.b.composite_rated = true"
    claims = rows(("a", 2_000_000, 1_000, 50), ("b", 2_000_000, 5_000, 50), ("", 500, 0, 1))
    assert run(tmp_path, text, claims).to_dict()["claims"]["left_out"] == {"trended size below 1,000": 1}


def test_intervals_of_a_table_without_hidden_layers_cover_its_own_las(tmp_path):
    result = run(tmp_path, BLENDED + "bootstrap.replicates = 20", with_hidden_layers_in_b())
    row = result.to_dict()["tables"]["a"]["rows"][0]
    assert row["las_low"] < GROUND_UP_LAS < row["las_high"]


def test_the_documents_name_the_tables_with_hidden_layers(tmp_path):
    with_hidden_layers_in_b().write_csv(tmp_path / "claims.csv")
    text = f'{PLAIN}{LIMITS}claims.file = "claims.csv"\nclaims.{DEDUCTIBLE}\n{BLENDED}{COMPANY}tables.b.name = "Buses"'
    ilfkit.build(write(tmp_path, text), out=tmp_path / "out", formats=["html"])
    pages = " ".join(" ".join(page.read_text(encoding="utf-8").split()) for page in (tmp_path / "out").rglob("*.html"))
    for words in ("claims count from", "the layers below", "Up to"):
        assert f"{words} $1,250 for Buses" in pages


COMPOSITE = UNFITTED + "".join(f"tables.{key}.composite_rated = true\n" for key in books.TWO_TABLES)


@pytest.mark.parametrize("mix", books.DEDUCTIBLE_MIXES)
def test_allocation_finds_each_tables_true_las(tmp_path, mix):
    """Chance moves these by about 0.4%. To ignore the deductibles moves them by 2% to 8%."""
    result = run(tmp_path, COMPOSITE, books.half_unclassified(mix, 600_000, seeded()))
    for key, sizes in books.TWO_TABLES.items():
        assert own_las(result, key) == pytest.approx(sizes.las(100_000), rel=0.012)


def test_an_excess_claim_is_shared_by_the_claims_that_would_reach_it(tmp_path):
    """The tables have the same sizes and 200 accidents each, of which a deductible hides 50 of heavy's."""
    light = [("light", 500, 0, 100), ("light", 2_000_000, 0, 100)]
    heavy = [("heavy", 500, 0, 50), ("heavy", 2_000_000, 0, 50), ("heavy", 1_999_000, 1_000, 50)]
    claims = rows(*light, *heavy, ("", 1_000_000, 0, 10)).with_columns(attachment=np.array([0] * 5 + [1_000_000]))
    tables = run(tmp_path, COMPOSITE, claims).to_dict()["tables"]
    assert [table["empirical"]["claims"][-1] for table in tables.values()] == pytest.approx([105, 105])
