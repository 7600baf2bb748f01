"""Simulated claims, and the curves estimated from them."""

import datetime

import polars as pl
import pytest

import ilfkit
from ilfkit.api import simulate
from ilfkit.documents.formats.claim_file import write_claims
from ilfkit.plugin_api.errors import InputError
from tests.support import STANDALONE, extending, rows, write

STEPS = """
[experience]
accidents = [2010-07-01, 2018-06-30]
payments = [2013-07-01, 2018-06-30]
[trend]
rate = 0.055
to = 2021-04-01
[lag]
ratios = [1.2, 0.4, 0.5]
"""


@pytest.fixture(scope="module")
def claims():
    return simulate("wisconsin-2020", claims=30_000, seed=3)


def test_the_book_is_seeded_and_lies_in_its_windows(claims):
    assert claims.height == 30_000
    assert claims.equals(simulate("wisconsin-2020", claims=30_000, seed=3))
    assert claims["payment_date"].is_between(datetime.date(2013, 7, 1), datetime.date(2018, 6, 30)).all()
    assert (claims["payment_date"] >= claims["accident_date"]).all()
    assert (claims["indemnity"] <= claims["policy_limit"]).all()
    assert claims.filter(pl.col("attachment") > 0)["table"].unique().to_list() == [None]


def test_larger_claims_settle_later(claims):
    years = (pl.col("payment_date") - pl.col("accident_date")).dt.total_days() // 365
    medians = claims.group_by(years.clip(0, 3)).agg(pl.median("indemnity")).sort("payment_date")
    assert medians["indemnity"].is_sorted()


def test_a_million_claims_give_back_their_curve(tmp_path):
    truth = ilfkit.run(write(tmp_path, STANDALONE + STEPS))
    claims = simulate(truth, claims=1_000_000, seed=1)
    found = ilfkit.run(extending(tmp_path, "", "filing.toml"), claims=claims)
    for limit, room in ((100_000, 0.01), (1_000_000, 0.02)):
        assert rows(found, "fleet")[limit]["las"] == pytest.approx(rows(truth, "fleet")[limit]["las"], rel=room)
    assert found.to_dict()["tables"]["fleet"]["lag"]["ratios"] == pytest.approx([1.2, 0.4, 0.5], rel=0.02)


def test_writing(tmp_path, claims):
    for name, read in (("a.csv", lambda path: pl.read_csv(path, try_parse_dates=True)), ("a.parquet", pl.read_parquet)):
        write_claims(claims.iter_slices(20_000), tmp_path / name)
        assert read(tmp_path / name).equals(claims)
    for name in ("a.xlsx", "absent/a.csv"):
        with pytest.raises(InputError):
            write_claims([claims], tmp_path / name)
    assert len(list(tmp_path.iterdir())) == 2
