"""Totals, titles and stray quotes: what is taken for one, and what must not be."""

import random

import pandas as pd
import pytest

from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular import splitting, text_stream
from tests.claims.helpers import ONE_TABLE, count, messages

HEADER = "id,region,indemnity,policy_limit\n"


def claims(*amounts, limit=1_000_000):
    return "".join(f"A{n},East,{amount},{limit}\n" for n, amount in enumerate(amounts))


def read(folder, data, keys=""):
    counts = count(folder, data, keys, rest=ONE_TABLE)
    paid = round(float(counts.cells.size @ counts.cells.count), 2)
    return paid, dict(counts.left_out), [warning for warning in messages(counts) if warning.startswith("claims.csv")]


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        (claims(10, 20, 31) + ",,61,\n" + claims(39) + ",,39,\n,,100,\n", 3),
        (claims(10, 20) + ",,30,\n" + claims(31) + ",,31,\n,East,61,\n" + claims(39) + ",,39,\n,West,39,\n", 5),
        (",,100,\n" + claims(10, 20, 31, 39), 1),
        (claims(10, 20, 31) + ",East,61,3000000\n" + claims(39) + ",West,39,1000000\n", 2),
        (claims(10, 20, 31) + ",,62,\n" + claims(39) + "Total,,100,\n", 2),  # rounded after exact_sums
        (claims(10, 20, 31) + "Subtotal,,61,\n" + claims(39), 1),
    ],
    ids=["two levels", "three levels", "on top", "limits summed", "rounded", "labelled"],
)
def test_totals(tmp_path, rows, totals):
    assert read(tmp_path, HEADER + rows) == (100, {"total row": totals}, [])


def test_totals_in_a_file_whose_decimal_mark_shows_late(tmp_path, monkeypatch):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 100)
    rows = "a;x;1.500\nb;x;600\nc;x;900\n;;3.000\n" * 20 + "d;x;0,50\n;;0,50\n"
    assert read(tmp_path, "id;region;indemnity\n" + rows) == (60_000.5, {"total row": 21}, [])


def test_thousands_of_subtotals(tmp_path):
    rows = "".join(claims(n, 7) + f",,{n + 7},\n" for n in range(1, 2001))
    assert read(tmp_path, HEADER + rows) == (2000 * 2001 / 2 + 14_000, {"total row": 2000}, [])


def test_an_occurrences_own_total_does_not_spoil_it(tmp_path):
    rows = "".join(f"{n},2018,2018,10\n{n},2018,2019,{n}\n{n},2018,,{10 + n}\n" for n in (1, 2, 3))
    data = "occurrence_id,accident_year,payment_year,indemnity\n" + rows
    assert read(tmp_path, data) == (36, {"total row": 3}, [])


def test_a_total_that_does_not_add_up_is_pointed_out(tmp_path):
    paid, _, warnings = read(tmp_path, HEADER + claims(10, 20, 31) + ",,566000000,\n")
    assert paid == 566_000_061
    assert "gaps of a total" in warnings[0] and "line 5" in warnings[0]


@pytest.mark.parametrize("seed", range(30))
def test_round_claims_without_a_limit_are_no_totals(tmp_path, seed):
    chance = random.Random(seed)
    amounts = chance.choices([500, 1000, 1500, 2000, 5000], k=chance.choice([30, 200, 2000]))
    rows = "".join(claims(amount, limit=chance.choice(["", 10_000])) for amount in amounts)
    assert read(tmp_path, HEADER + rows) == (sum(amounts), {}, [])


@pytest.mark.parametrize("seed", range(8))
def test_a_file_with_many_optional_columns_has_no_totals(tmp_path, seed):
    chance = random.Random(seed)
    amounts = [round(chance.lognormvariate(8, 2), -2) + 100 for _ in range(chance.choice([40, 400, 3000]))]
    rows = [[amount, *("x" * (chance.random() < 0.7) for _ in range(6))] for amount in amounts]
    data = "indemnity,a,b,c,d,e,f\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    paid, left_out, warnings = read(tmp_path, data)
    assert (paid, left_out) == (sum(amounts), {})
    assert not [warning for warning in warnings if "total" in warning]


def test_a_report_in_a_dataframe(tmp_path):
    frame = pd.DataFrame({"region": "East", "id": ["a", "b", None, "c", None], "indemnity": [1, 2, 3, 9, 9]})
    frame["adjuster"] = frame["id"]
    assert count(tmp_path, frame=frame, rest=ONE_TABLE).left_out == {"total row": 2}


def test_an_amount_with_a_word_is_no_title(tmp_path):
    assert read(tmp_path, "indemnity,a,b\nUSD 500,,\nRegion: East\n7,x,y\n")[:2] == (
        507,
        {"title or repeated header": 1},
    )


def test_a_dated_claim_may_equal_the_sum_of_those_before(tmp_path):
    data = "accident_year,indemnity,policy_limit\n2018,1,9\n2018,2,9\n2018,3,9\n2018,6,\n"
    assert read(tmp_path, data) == (12, {}, [])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (HEADER + claims(5) + "A1,East,,\n", ":3: blank indemnity"),
        (HEADER + claims(5) + "id,region,policy_limit,indemnity\n" + claims(5), ":3: repeats the header in another"),
        ("id,x,indemnity\nLimit: 100000\na,b,5\n", ':2: the title "Limit: 100000" gives terms'),
        ("table,x,indemnity\nHeavy trucks\n,b,5\n,c,6\n", ":2: blank indemnity"),
        (HEADER + claims(5) + 'A1,East,"5,100\n' + claims(6), ":3: a quote"),
        (HEADER + claims(5) + 'A1,East,5,"\nA2,East,5,"\n', r"a quote .*\(lines 3, 4\)"),
        (HEADER + ",,in thousands,\n" + claims(5), ":2: indemnity that"),
        ("<html><table>", "is a web page"),
    ],
)
def test_rows_that_stop_the_run(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, data)


NOTES = ["", "x", '"', '"12\\" pipe"', '"pipe, 12\\""', '"12" pipe"', '"big', '5"', '5" x', '"a ""b"""', '"a,\nb"']


@pytest.mark.parametrize("seed", range(40))
def test_stray_quotes_in_unused_columns_lose_no_row(tmp_path, monkeypatch, seed):
    chance = random.Random(seed)
    monkeypatch.setattr(text_stream, "PIECE_BYTES", chance.choice([90, 9000]))
    notes = ["", *chance.sample(NOTES, 2)]
    header = ["indemnity", "policy_limit", "id", "note"]
    chance.shuffle(header)
    rows = [{"indemnity": n, "policy_limit": 99, "id": "a", "note": chance.choice(notes)} for n in range(1, 21)]
    lines = [",".join(header), *(",".join(str(row[name]) for name in header) for row in rows)]
    assert read(tmp_path, "\n".join(lines)) == (210, {}, []), notes


@pytest.mark.parametrize("notes", ['","', '"12" pipe","12" pipe"', '"pipe, 12\\"",5"'])
def test_two_stray_quotes_in_a_row_do_not_shift_its_columns(tmp_path, notes):
    assert read(tmp_path, f"a,b,indemnity,policy_limit\nx,y,5,99\n{notes},7,99\n") == (12, {}, [])


def test_a_note_that_holds_rows_is_pointed_out(tmp_path):
    paid, _, warnings = read(tmp_path, 'id,indemnity,note\na,5,"see\nb,6,\nc,7,\nthe end"\n')
    assert paid == 5
    assert "starts on line 2 takes in 2 lines" in warnings[0]


def test_true_notes_are_still_split_at_once(tmp_path, monkeypatch):
    by_row = splitting.split_by_row
    monkeypatch.setattr(splitting, "split_by_row", lambda data, *rest: pytest.fail() if data else by_row(data, *rest))
    assert read(tmp_path, 'id,indemnity,note\na,5,"one,\ntwo, three, four"\nb,6,\n') == (11, {}, [])
