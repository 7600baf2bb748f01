"""The types that Parquet files and DataFrames come in."""

import datetime
import uuid
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ilfkit.plugin_api.errors import InputError
from tests.claims.helpers import ONE_TABLE, WINDOWS, count

LAST_EVENING = datetime.datetime(2016, 6, 30, 20)  # in UTC. From four hours east, the next fiscal year has begun.


def parquet(folder, rest=ONE_TABLE, **columns):
    pq.write_table(pa.table(columns), folder / "claims.csv")
    return count(folder, rest=WINDOWS + rest)


@pytest.mark.parametrize(("zone", "year"), [("+05:30", 2017), ("-03:30", 2016), ("Asia/Tokyo", 2017), ("UTC", 2016)])
def test_a_time_is_read_on_its_own_clock(tmp_path, capfd, zone, year):
    times = pa.array([LAST_EVENING], pa.timestamp("us", zone))
    assert parquet(tmp_path, accident_date=times, indemnity=[5]).cells.year.tolist() == [year]
    frame = pa.table({"accident_date": times, "indemnity": [5]}).to_pandas(types_mapper=pd.ArrowDtype)
    assert count(tmp_path, frame=frame, rest=WINDOWS + ONE_TABLE).cells.year.tolist() == [year]
    assert not capfd.readouterr().err


def test_an_unknown_zone_stops_only_a_run_that_needs_it(tmp_path):
    times = pa.array([LAST_EVENING], pa.timestamp("us", "Mars/Olympus"))
    assert parquet(tmp_path, entered=times, indemnity=[5]).rows_read == 1
    with pytest.raises(InputError, match="unknown time zone"):
        parquet(tmp_path, accident_date=times, indemnity=[5])


@pytest.mark.parametrize("kind", [pa.date32(), pa.date64(), pa.timestamp("ns"), pa.string()])
def test_arrow_backed_pandas(tmp_path, kind):
    dates = pa.array([datetime.date(2016, 7, 1), None]).cast(kind)
    amounts = pa.array([Decimal("1.234"), Decimal(0)])
    table = pa.table({"tags": [["a"], None], "accident_date": dates, "indemnity": amounts})
    cells = count(tmp_path, frame=table.to_pandas(types_mapper=pd.ArrowDtype), rest=WINDOWS + ONE_TABLE).cells
    assert (cells.year.tolist(), cells.size.tolist()) == ([2017], [1.234])


def test_unused_columns_of_any_type_and_name(tmp_path):
    odd = [pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int8())), pa.array(["{}"], pa.json_()), pa.array([b"\xff"])]
    odd += [pa.array([1], pa.duration("s")), pa.array([2**31 - 1], pa.date32()), pa.array([2**62], pa.timestamp("us"))]
    pq.write_table(
        pa.table([*odd, pa.array([5])], names=["x", "x", "y", "z", "u", "v", "indemnity"]), tmp_path / "claims.csv"
    )
    assert count(tmp_path, rest=ONE_TABLE).cells.size.tolist() == [5]


def test_wide_decimals(tmp_path):
    amounts = pa.array([Decimal("1.234"), Decimal(1000), Decimal(0)], pa.decimal256(76, 38))
    limits = pa.array([None, Decimal(1000), None], pa.decimal256(50, 2))
    assert sorted(parquet(tmp_path, indemnity=amounts, policy_limit=limits).cells.size) == [1.234, 1000]


def test_uuids_join_an_occurrences_payments(tmp_path):
    ids = [uuid.UUID(int=n << 120 | 255) for n in (1, 2, 1)]
    raw = [value.bytes for value in ids]
    for column in (pa.array(raw, pa.uuid()), pa.array(raw)):
        assert sorted(parquet(tmp_path, occurrence_id=column, indemnity=[10, 500, 30]).cells.size) == [40, 500]
    for make in (pd.DataFrame, pl.DataFrame):
        frame = make({"occurrence_id": ids, "indemnity": [10, 500, 30]})
        assert sorted(count(tmp_path, frame=frame, rest=ONE_TABLE).cells.size) == [40, 500]


@pytest.mark.parametrize("codes", [["1.00", "2,0"], [Decimal("1.00"), Decimal("2.00")], [1.0, 2.0]])
def test_a_code_stored_with_decimals(tmp_path, codes):
    cells = parquet(tmp_path, "[tables.1]\n[tables.2]\n", table=codes, indemnity=[5, 6]).cells
    assert (cells.table.tolist(), cells.size.tolist()) == ([0, 1], [5, 6])


@pytest.mark.parametrize("file", ["parts", "parts/*/*", "parts/**/*.parquet"])
def test_a_folders_name_is_a_column(tmp_path, file):
    table = pa.table({"indemnity": [100, 700], "Policy Limit": [100, None]})
    pq.write_to_dataset(table, tmp_path / "parts", partition_cols=["Policy Limit"], basename_template="{i}.parquet")
    counts = count(tmp_path, rest=ONE_TABLE, file=f'"{file}"')
    assert sorted(counts.by_limit.limit) == [100, float("inf")]
    assert counts.files[0].name == "Policy Limit=100/0.parquet"


def test_so_it_is_for_text_files(tmp_path):
    (tmp_path / "policy_limit=100").mkdir()
    (tmp_path / "policy_limit=100" / "a.csv").write_text("indemnity\n5\n\n")
    assert count(tmp_path, rest=ONE_TABLE, file='"*/a.csv"').by_limit.limit.tolist() == [100]
