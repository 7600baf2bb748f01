"""The keys and columns that say what a loss run's rows mean."""

import numpy as np
import polars as pl
import pytest

import ilfkit
from ilfkit.claims import payment_store
from ilfkit.claims.counts import CENSORED, ENDS
from ilfkit.claims.limit_pairs import read_pair
from ilfkit.plugin_api.errors import InputError
from tests.claims.helpers import ONE_TABLE, TABLES, WINDOWS, count, filing_path, loss_run, messages, paid_between, sums
from tests.support import write

COMPANY = '[filing]\nfiler = "company"\n' + ONE_TABLE
BENCHMARK = "severity = { means = [10_000], weights = [1] }\n"


def sizes(counts):
    return sorted(zip(counts.cells.size.tolist(), counts.cells.status.tolist(), strict=True))


def dollars(counts):
    return {reason: amount for reason, amount in counts.dollars_left_out.items() if amount}


def test_the_later_columns_are_read_only_where_they_are_named(tmp_path):
    data = "indemnity,status,deductible,alae,valued\n5,open,100,x,x\n7,?,x,3,2018-01-01\n"
    assert sums(count(tmp_path, data, rest=ONE_TABLE)) == sums(count(tmp_path, "indemnity\n5\n7\n", rest=ONE_TABLE))


def test_only(tmp_path):
    data = "occurrence_id,Cover,Year,indemnity\na,BI,2015,10\na,PD,2015,200\nb,bi ,2016.0,3000\nc,BI,2019,4\nd,PD,,x\n"
    counts = count(tmp_path, data, 'only = { cover = ["BI", "UM"], Year = ["2015-2017"] }', rest=COMPANY)
    assert sizes(counts) == [(10, ENDS), (3000, ENDS)]
    assert counts.left_out == {"another value of cover or Year": 3}
    assert dollars(counts) == {"another value of cover or Year": 204}
    assert ['"UM"' in warning for warning in messages(counts)] == [True]
    with pytest.raises(InputError, match='no column "Line"'):
        count(tmp_path, data, 'only = { Line = ["AL"] }', rest=ONE_TABLE)


def test_only_on_a_column_that_is_used_too(tmp_path):
    data = "indemnity,policy_limit\n5,100\n70,200\n"
    assert sizes(count(tmp_path, data, "only = { policy_limit = [200] }", rest=ONE_TABLE)) == [(70, ENDS)]


def test_classes(tmp_path):
    data = "table,indemnity\n011,1\n199.00,20\nHT,300\nheavy,4000\n,50000\n"
    keys = 'classes = { light = ["1-199"], heavy = ["ht"] }'
    assert count(tmp_path, data, keys, rest=TABLES).cells.table.tolist() == [0, 0, 1, 1, 2]
    with pytest.raises(InputError, match=r'"200"\..* classes'):
        count(tmp_path, data + "200,6\n", keys, rest=TABLES)
    with pytest.raises(InputError, match="belongs to light and heavy"):
        count(tmp_path, data, keys.replace('"ht"', '"ht", 11'), rest=TABLES)
    with pytest.raises(InputError, match='no column "table"'):
        count(tmp_path, "indemnity\n5\n", "classes = { all = [1] }", rest=ONE_TABLE)


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("100/300", (1e5, 3e5)),
        ("25/50/10", (25e3, 5e4)),
        ("5,000 / 10,000", (5e6, 1e7)),
        ("$10,000/$20,000", (1e4, 2e4)),
        ("500/1M", (5e5, 1e6)),
        ("1M/2M", (1e6, 2e6)),
        ("500 CSL", (5e5, 5e5)),
        *((text, None) for text in ("1/2M", "300k/100k", "n/a", "0/0", "100", "1/2/3/4")),
    ],
)
def test_a_pair(text, pair):
    assert read_pair(text) == pair


def test_limit_pairs(tmp_path):
    data = "indemnity,policy_limit\n5,100/300\n100000,100/300\n250000,100/300\n700000,1000000\n"
    with pytest.raises(InputError, match="limit_pairs"):
        count(tmp_path, data, rest=ONE_TABLE)
    with pytest.raises(InputError, match=r"above its limit: 1 row \(line 4\)"):
        count(tmp_path, data, 'limit_pairs = "occurrence/aggregate"', rest=ONE_TABLE)
    # Several people can be paid more than one's limit, and any of them may have been capped by it.
    counts = count(tmp_path, data, 'limit_pairs = "person/accident"', rest=ONE_TABLE)
    assert sizes(counts) == [(5, ENDS), (100_000, CENSORED), (700_000, ENDS)]
    assert counts.by_limit.count.tolist() == [3, 1]


def test_status(tmp_path):
    data = "occurrence_id,indemnity,St\na,1,Closed\nb,20,C\nb,300,Re-Opened\nc,,O\nd,4000,closed with payment\n"
    counts = count(tmp_path, data, 'columns = { status = "St" }', rest=COMPANY)
    assert sizes(counts) == [(1, ENDS), (4000, ENDS)]
    assert (counts.left_out, dollars(counts)) == ({"unsettled": 3}, {"unsettled": 320})
    with pytest.raises(InputError, match="neither open nor closed: 2 rows"):
        count(tmp_path, data + "e,5,1\nf,5,\n", 'columns = { status = "St" }', rest=ONE_TABLE)


def test_a_deductible_is_added_back(tmp_path):
    data = "indemnity,deductible,policy_limit\n" + "7,0,\n" * 30 + "500,1000,\n99000,1000,100000\n100000,1000,100000\n"
    counts = count(tmp_path, data, 'columns.deductible = "deductible"', rest=ONE_TABLE)
    assert sizes(counts) == [(7, ENDS), (1500, ENDS), (100_000, CENSORED)]
    assert counts.boundaries[counts.cells.entry[1:] - 1].tolist() == [1000, 1000]
    assert not counts.cells.excess.any()


@pytest.mark.parametrize("spills", [False, True])
def test_an_occurrences_latest_valuation_counts(tmp_path, monkeypatch, spills):
    monkeypatch.setattr(payment_store, "HELD_ROWS", 1 if spills else 100)
    data = (
        "occurrence_id,As Of,indemnity,reserve,Cover\n"
        "a,2017-12-31,100,50,BI\n"
        "a,2018-12-31,120,0,BI\n"
        "a,2018-12-31,30,0,BI\n"  # a second claimant
        "b,2017-12-31,2000,0,BI\n"  # gone from the later listing
        "c,2017-12-31,7,0,BI\n"
        "c,2018-12-31,9,5,BI\n"  # reopened
        "d,2017-12-31,40000,0,BI\n"
        "d,2018-12-31,50000,0,PD\n"  # recoded
    )
    keys = 'columns = { valued = "As Of" }\nonly = { Cover = ["BI"] }'
    counts = count(tmp_path, data, keys, rest=COMPANY)
    assert sizes(counts) == [(150, ENDS), (2000, ENDS)]
    assert counts.left_out == {"another value of Cover": 1, "earlier valuation": 3, "unsettled": 1}
    assert dollars(counts) == {"another value of Cover": 50_000, "earlier valuation": 40_107, "unsettled": 9}
    for row, words in (("a,,1,0,BI\n", "invalid valuation date"), (",2018-12-31,1,0,BI\n", "no occurrence_id")):
        with pytest.raises(InputError, match=words):
            count(tmp_path, data + row, keys, rest=ONE_TABLE)
    with pytest.raises(InputError, match="no occurrence_id to match"):
        count(tmp_path, data.replace("occurrence_id", "name"), keys, rest=ONE_TABLE)
    with pytest.raises(InputError, match="evaluated = 2018-12-31"):
        count(tmp_path, data, keys, rest=f"[experience]\nevaluated = 2017-12-31\n{ONE_TABLE}")


def test_fractional_counts(tmp_path):
    counts = count(tmp_path, "indemnity,count\n500,0.1\n540,0.3\n70,2.5\n", rest=ONE_TABLE)
    assert counts.cells.count.tolist() == pytest.approx([2.5, 0.4])
    assert counts.cells.size.tolist() == pytest.approx([70, 530])


def test_all_years_count_from_the_highest_trended_threshold(tmp_path):
    data = "accident_year,lag,indemnity\n2016,1,21000\n2018,1,21000\n2018,1,26000\n"
    options = {"rest": WINDOWS + COMPANY, "trend": "rate = 0.1\nto = 2018-01-01"}
    counts = count(tmp_path, data, 'threshold = "20k"', **options)
    assert list(map(counts.counted_from, counts.hidden_layers)) == [25_000]  # the first boundary above 20,000 x 1.21


def blended(folder, keys, k=1e-6, benchmark=BENCHMARK):
    return filing_path(folder, keys, rest=f'[credibility]\nmodel = "layer"\nk = {k}\n{ONE_TABLE}{benchmark}')


def test_the_layers_below_a_threshold_come_from_the_benchmark(tmp_path):
    claims = pl.DataFrame({"indemnity": [11_000, 14_000, 2_000_000, 2_000_000]})
    own = ilfkit.run(blended(tmp_path, "threshold = 10_000"), claims=claims).to_dict()["tables"]["all"]["empirical"]
    las = dict(zip(own["boundaries"], own["las"], strict=True))
    below = 10_000 * (1 - np.exp(-1))
    assert las[10_000] == pytest.approx(below)
    assert las[100_000] == pytest.approx(below + np.exp(-1) * (1_000 + 4_000 + 90_000 + 90_000) / 4)


def test_hidden_layers_need_a_benchmark(tmp_path):
    claims = pl.DataFrame({"indemnity": [11_000, 2_000_000], "deductible": [500, 1000]})
    with pytest.raises(InputError, match=r"(?s)the threshold hides .* below 10,000.*Extend a filing"):
        ilfkit.run(filing_path(tmp_path, "threshold = 10_000", rest=ONE_TABLE), claims=claims)
    with pytest.raises(InputError, match=r"(?s)deductibles hide .* below 500.*\n  Under \[credibility\]"):
        ilfkit.run(
            filing_path(tmp_path, 'columns.deductible = "deductible"', rest=ONE_TABLE + BENCHMARK), claims=claims
        )


def test_a_listing_gives_the_whole_files_layers_above_its_threshold(tmp_path):
    """The benchmark is wrong on purpose. Without lag weights, this file's layer would be 2% low."""
    claims = paid_between(loss_run(300_000), "2014-01-01", "2018-12-31")

    def layer(keys, claims):
        windows = "[experience]\naccidents = [2011-01-01, 2018-12-31]\npayments = [2014-01-01, 2018-12-31]\n"
        text = blended(tmp_path, keys).read_text().replace('[lag]\nmodel = "none"\n', windows)
        path = write(tmp_path, text.replace('[trend]\nmodel = "none"', "[trend]\nrate = 0.05\nto = 2020-01-01"))
        own = ilfkit.run(path, claims=claims).to_dict()["tables"]["all"]["empirical"]
        low, high = (own["boundaries"].index(size) for size in (50_000, 1_000_000))
        return (own["las"][high] - own["las"][low]) / own["survival"][low]

    listing = claims.filter(pl.col("indemnity") > 25_000)
    assert layer("threshold = 25_000", listing) == pytest.approx(layer("", claims), rel=0.01)


def test_claims_net_of_deductibles_give_the_gross_claims_curve(tmp_path):
    """Lag weights that counted the claims with deductibles would put it too high."""
    gross = paid_between(loss_run(200_000), "2014-01-01", "2018-12-31")
    net = gross.with_columns(deductible=np.resize([0, 1_000, 10_000], len(gross)))
    net = net.with_columns(pl.col("indemnity") - pl.col("deductible")).filter(pl.col("indemnity") > 0)

    def las(keys, claims):
        text = filing_path(tmp_path, keys, rest=ONE_TABLE).read_text().replace('[lag]\nmodel = "none"\n', "")
        return ilfkit.run(write(tmp_path, text), claims=claims).to_dict()["tables"]["all"]["rows"][0]["las"]

    assert las('columns.deductible = "deductible"', net) == pytest.approx(las("", gross), rel=0.015)


ALAE = (
    "accident_date,payment_date,indemnity,Expense,attachment,reserve\n"
    "2015-01-01,2016-01-01,1000,100,0,0\n"
    "2015-01-01,2019-01-01,3000,200,0,0\n"  # paid after the window
    "2015-01-01,,0,700,0,0\n"  # closed without payment
    "2015-01-01,2016-01-01,5000,9999,0,1\n"
    "2015-01-01,2016-01-01,5000,9999,1000,0\n"
    "2009-01-01,2016-01-01,5000,9999,0,0\n"
)


def test_the_alae_ratio_from_the_claims(tmp_path):
    def run(alae, keys='columns.alae = "Expense"'):
        (tmp_path / "claims.csv").write_text(ALAE)
        text = filing_path(tmp_path, keys, rest=WINDOWS + ONE_TABLE).read_text()
        text = text.replace('alae.model = "none"', "").replace('[alae]\nmodel = "none"', "")
        return ilfkit.run(write(tmp_path, f"{text}\n[alae]\naverage_severity = 2_000\n{alae}"))

    assert run("from_claims = true").to_dict()["tables"]["all"]["rows"][0]["alae"] == 500  # 1,000 / 4,000 x 2,000
    [unused] = [finding for finding in run("ratio = 0.1")._review.counts.findings if finding.code == "unused_alae"]
    assert "from_claims = true" in unused.advice
    with pytest.raises(InputError, match="have no ALAE"):
        run("from_claims = true", keys="")
    with pytest.raises(InputError, match="beside ratio"):
        run("from_claims = true\nratio = 0.1")
    with pytest.raises(InputError, match="beside an alae column"):
        run("ratio = 0.1", 'columns.alae = "Expense"\nthreshold = 500')


@pytest.mark.parametrize("path", [r'"C:\temp\new.csv"', r'"data\new.csv"', r'"C:\Users\claims.csv"', r'["a\b.csv"]'])
def test_a_windows_path_in_double_quotes(tmp_path, path):
    with pytest.raises(InputError, match=r"(?s)filing.toml:6.*backslash.*single quotes"):
        count(tmp_path, file=path, rest=ONE_TABLE)
