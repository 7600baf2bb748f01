"""What is counted where, what is left out, and what is refused."""

import csv
import hashlib
import random

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit.claims import payment_store
from ilfkit.claims.counts import CENSORED, ENDS, UNCOVERED
from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular import text_stream
from tests.claims.helpers import BOOK, HEADER, ONE_TABLE, WINDOWS, count, filing_path, messages, sums, text

DATED = WINDOWS + ONE_TABLE
PAYMENTS = "occurrence_id,accident_date,payment_date,indemnity,reserve,policy_limit\n"


def columns(counts, *names):
    return list(zip(*(getattr(counts.cells, name).tolist() for name in names), strict=True))


def test_the_book(tmp_path):
    counts = count(tmp_path, text())
    assert columns(counts, "table", "outside", "excess", "year", "lag", "status", "size") == [
        (0, False, False, 2015, 2, ENDS, 1234.5),
        (1, False, False, 2016, 3, ENDS, 1_200_000),  # 30 June
        (1, True, False, 2017, 1, CENSORED, 100_000),  # 1 July
        (2, False, True, 2015, 4, ENDS, 140_000.25),
    ]
    assert counts.by_limit.limit.tolist() == [1e6, np.inf, 1e5]
    assert counts.by_limit.basic_losses.tolist() == [1234.5, 1e5, 1e5]
    assert (counts.accident_years, counts.payment_years, len(counts.boundaries)) == ((2011, 2018), (2014, 2018), 68)
    assert (counts.left_out, counts.findings) == ({"negative net payment": 1}, ())
    assert counts.files[0].sha256 == hashlib.sha256(text().encode()).hexdigest()


def test_layers_at_their_edges(tmp_path):
    data = (
        "indemnity,policy_limit,attachment\n99.99,,\n100,,\n120,150,\n120,200,\n150,150,\n1,,100\n1,,101\n2000000,,\n"
    )
    assert sorted(
        columns(count(tmp_path, data, "layers = [100, 200]", rest=ONE_TABLE), "entry", "layer", "status", "count")
    ) == [
        (0, 0, ENDS, 1),
        (0, 1, ENDS, 2),
        (0, 1, UNCOVERED, 1),
        (0, 1, CENSORED, 1),
        (0, 4, ENDS, 1),
        (1, 1, ENDS, 1),
        (2, 1, ENDS, 1),
    ]


def test_trend_runs_from_the_middle_of_the_year_and_keeps_a_claim_censored(tmp_path):
    data = "accident_year,lag,indemnity,policy_limit,attachment\n2016,1,1000,1000,500\n"
    counts = count(tmp_path, data, rest=DATED, trend="rate = 0.1\nto = 2018-01-01")
    assert columns(counts, "size", "status") == [(1815, CENSORED)]
    assert counts.boundaries[counts.cells.entry[0] - 1] == 750  # the first boundary above 605


def row(**cells):
    return [cells.get(name, cell) for name, cell in zip(HEADER, BOOK[0], strict=True)]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (row(indemnity=""), "blank indemnity"),
        *((row(indemnity=cell), "isn't an amount") for cell in ("abc", "inf", "1,23,4", "(5", "1e13", "#N/A", "5%")),
        (row(payment_date="2015-01-01"), "payment before its accident"),
        (row(payment_date=""), "invalid payment date"),
        *((row(accident_date=cell), "invalid accident") for cell in ("2015-02-30", "2015", "21000", "15-06-49")),
        (row(indemnity="1000000.01"), "payment above its limit"),
        (row(table="hevy"), "unknown table"),
        (row(state="XX"), "unknown state"),
        (row(policy_limit="0"), "no_limit"),
        (row(attachment="-1"), "attachment"),
        ([*row(), ""], "more fields"),
        (row(table='"light'), "quote"),
        (["Subtotal", "", "", "", "5"], "a total among"),
    ],
)
def test_unreadable_rows_stop_the_run_or_are_counted(tmp_path, cells, reason):
    data = "Title\n" + text([BOOK[0], cells, *BOOK[1:]])
    with pytest.raises(InputError, match=rf'(?s)claims.csv:4: .*{reason}.*1 row.*--unreadable.*unreadable = "skip"'):
        count(tmp_path, data)
    counts = count(tmp_path, data, 'unreadable = "skip"')
    assert [n for why, n in counts.left_out.items() if reason in why] == [1]
    assert counts.cells.count.sum() == 4


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (row(indemnity="0", payment_date=""), "zero payment"),
        (row(accident_date="2010-06-30"), "outside the accident window"),
        (row(payment_date="2018-07-01"), "outside the payment window"),
        ([""], "empty row"),
        (["Total"], "total row"),
    ],
)
def test_rows_left_out_leave_empty_counts(tmp_path, cells, reason):
    counts = count(tmp_path, text([cells]))
    assert (counts.left_out, len(counts.cells.count)) == ({reason: 1}, 0)


def test_a_file_without_rows(tmp_path):
    for header in (text([]), PAYMENTS):
        assert count(tmp_path, header, rest=DATED).rows_read == 0
        with pytest.raises(InputError, match="no claims"):
            ilfkit.run(tmp_path / "filing.toml")


def test_the_list_of_unreadable_rows(tmp_path):
    data, out = 'indemnity,note\n1,"two\nlines"\n' + "x,\n" * 8, tmp_path / "bad.csv"
    with pytest.raises(InputError, match=r"8 rows \(lines 4, 5, 6, 7, 8, \.\.\.\)"):
        count(tmp_path, data, out=out, rest=ONE_TABLE)
    listed = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    assert [int(entry["line"]) for entry in listed] == list(range(4, 12))
    with pytest.raises(InputError, match="already exists"):
        count(tmp_path, data, out=out, rest=ONE_TABLE)


def test_columns_and_codes(tmp_path):
    data = "loss,limit\n5,-99\n5,none given\n5,0\n"
    keys = 'columns = { indemnity = "Loss", policy_limit = "limit" }\nno_limit = [-99, 0, "None Given"]'
    assert count(tmp_path, data, keys, rest=ONE_TABLE).by_limit.limit.tolist() == [np.inf]
    assert 'policy_limit = "limit"' in messages(count(tmp_path, data, 'columns.indemnity = "loss"', rest=ONE_TABLE))[0]
    with pytest.raises(InputError, match='no column "cap"'):
        count(tmp_path, data, keys.replace('"limit"', '"cap"'), rest=ONE_TABLE)
    with pytest.raises(InputError, match="no table column"):
        count(tmp_path, data, keys)


def test_windows_left_to_the_data(tmp_path):
    counts = count(tmp_path, "accident_year,payment_year,indemnity\n2011,2014,5\n2013,2013,5\n", rest=ONE_TABLE)
    assert (counts.accident_years, counts.payment_years, len(counts.findings)) == ((2011, 2013), (2013, 2014), 2)


def test_several_files(tmp_path):
    folder = tmp_path / "data [1]"
    folder.mkdir()
    (folder / "a.csv").write_text(text(BOOK[:2]))
    (folder / "b.csv").write_text(text(BOOK[2:], delimiter=";"))
    assert sums(count(folder, file='"*.csv"')) == sums(count(tmp_path, text()))
    (folder / "c.csv").write_text("table,indemnity\n")
    for file, message in (('"x*.csv"', "no file matches"), ('["a.csv", "*.csv"]', "twice"), ('"*.csv"', "differs")):
        with pytest.raises(InputError, match=message):
            count(folder, file=file)


def test_grouped_rows(tmp_path):
    grouped = count(tmp_path, "indemnity,count\n500,3\n70,\n9,0\n", rest=ONE_TABLE)
    single = count(tmp_path, "indemnity\n500\n500\n70\n500\n", rest=ONE_TABLE)
    assert sums(grouped, without=["rows"]) == sums(single, without=["rows"])
    assert grouped.left_out == {"count of 0": 1}
    with pytest.raises(InputError, match=r"count that .*2 rows"):
        count(tmp_path, "indemnity,count\n5,x\n5,-1\n", rest=ONE_TABLE)


def test_transactions(tmp_path):
    data = PAYMENTS + (
        "a,2014-01-01,2015-06-21,100,0,\n"  # 30 days before the next: the mean is 1 July
        "b,2014-01-01,2015-01-01,100,50,\n"
        "a,2014-01-01,2015-07-21,50,0,\n"
        "b,2014-01-01,2015-01-03,100,0,\n"
        "a,2014-01-01,2018-01-01,-30,0,\n"
        "c,2014-01-01,,,900,\n"
    )
    current = count(tmp_path, data, rest=DATED)
    assert columns(current, "lag", "size", "count", "rows") == [(3, 120, 1, 3)]
    assert (current.left_out, 'reserves = "running"' in messages(current)[0]) == ({"unsettled": 3}, True)
    running = count(tmp_path, data.replace(",,,900", ",2015-01-01,,900"), 'reserves = "running"', rest=DATED)
    assert columns(running, "lag", "size") == [(2, 200), (3, 120)]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("a,2014-01-02,2015-01-01,60,0,100", "disagree: 2 rows"),
        ("a,2014-01-01,2015-01-01,60,0,100", "above its limit: 2 rows"),
        ("a,2014-01-01,2015-01-01,x,0,100", "occurrence with an unreadable row: 1 row"),
        ("a,2014-01-01,2015-01-01,1,000,0,100", "occurrence with an unreadable row: 1 row"),
        ('a,2014-01-01,2015-01-01,"1,0,100', "occurrence with an unreadable row: 1 row"),
        ("a,2014-01-01,2013-12-31,1,0,100", "before its accident: 1 row"),
        ("1.23457E+11,2014-01-01,2015-01-01,1,0,100", "spoiled"),
    ],
)
def test_an_occurrence_stands_or_falls_whole(tmp_path, second, message):
    with pytest.raises(InputError, match=message):
        count(tmp_path, f"{PAYMENTS}a,2014-01-01,2015-01-01,60,0,100\n{second}\n", rest=DATED)


def test_a_skipped_row_whose_occurrence_is_uncertain_is_pointed_out(tmp_path):
    def warnings(row):
        data = f"indemnity,occurrence_id\n60,a\n5,b\n7,c\n{row}\n"
        return " ".join(messages(count(tmp_path, data, 'unreadable = "skip"', rest=ONE_TABLE)))

    assert "without those payments" in warnings("1,000,a")
    assert "without those payments" not in warnings("x,a")


def test_neither_row_order_nor_spilling_changes_a_bit(tmp_path, monkeypatch):
    chance = random.Random(1)
    rows = [
        f"{chance.randrange(600)},2014-01-01,{chance.randint(2015, 2017)}-03-01,{chance.uniform(1, 900):.5f},0,\n"
        for _ in range(2000)
    ]
    options = {"rest": DATED, "trend": "rate = 0.055\nto = 2021-04-01"}
    first = sums(count(tmp_path, PAYMENTS + "".join(rows), **options))
    chance.shuffle(rows)
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 20_000)
    monkeypatch.setattr(payment_store, "HELD_ROWS", 700)
    assert sums(count(tmp_path, PAYMENTS + "".join(rows), **options)) == first


def test_survival_is_kaplan_meier(tmp_path):
    lifelines, chance = pytest.importorskip("lifelines"), np.random.default_rng(1)
    # With attachments and limits on boundaries, and sizes off them, the two definitions coincide.
    size = np.ceil(chance.lognormal(10, 1.5, 4000)) + 0.5
    attachment, top = chance.choice([0, 0, 10_000, 50_000], 4000), chance.choice([100_000, 500_000, 2_000_000], 4000)
    frame = pl.DataFrame(
        {
            "indemnity": np.minimum(size, top) - attachment,
            "attachment": attachment,
            "policy_limit": top - attachment,
            "count": chance.integers(1, 5, 4000),
            "size": size,
        }
    ).filter(pl.col("indemnity") > 0)
    paid, entry, limit, weights, _ = frame.to_numpy().T
    fitted = lifelines.KaplanMeierFitter().fit(paid + entry, paid < limit, entry=entry, weights=weights)
    found = ilfkit.run(filing_path(tmp_path, rest=ONE_TABLE), claims=frame).to_dict()["tables"]["all"]["empirical"]
    assert found["survival"] == pytest.approx(fitted.predict(found["boundaries"]).tolist(), rel=1e-9)


def test_a_layer_that_no_claim_counts_in_is_named(tmp_path):
    frame = pl.DataFrame({"indemnity": [5_000, 200_000], "policy_limit": [200_000, 200_000]})
    with pytest.raises(InputError, match="layer 200,000 to 250,000"):
        ilfkit.run(filing_path(tmp_path, rest=ONE_TABLE), claims=frame)
