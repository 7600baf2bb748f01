"""A file that is read in many blocks gives what it would in one."""

import collections
import random

import numpy as np
import pytest

from ilfkit.claims import exact_sums
from ilfkit.plugin_api.errors import InputError
from ilfkit.tabular import splitting, text_stream
from tests.claims.helpers import BOOK, HEADER, changed, count, sums, text

NUMBERS = ["", " ", " 7", "7 ", "+7", "7.", ".5", "1e3", "1e999", "nan", "inf", "-inf", "0x10", "1_0", "7 x", "1,5"]
NUMBERS += ["1,234", "1.234", "-0", "007", "9" * 25, "NULL", '""', "Total"]
DATES = ["", " ", "01-02-03", "15-01-02", "2016-2-3", "2016-02-30", "03/04/2016", "25/04/2016", "2016-02-03 10:00"]
DATES += ["2016-02-03x", " 2016-02-03", "9999-01-01", "42000"]
NAMES = ["", " ", "Total", "HEAVY", "TX ", "NULL", "other", "a\nb"]
ODD = [(column, cell) for column in ("indemnity", "policy_limit") for cell in NUMBERS]
ODD += [("accident_date", cell) for cell in DATES] + [("table", cell) for cell in NAMES]


@pytest.fixture(autouse=True)
def _many_blocks(monkeypatch):
    monkeypatch.setattr(text_stream, "PIECE_BYTES", 250)


def both_ways(folder, monkeypatch, data, keys='unreadable = "skip"'):
    def outcome():
        try:
            counts = count(folder, data, keys)
        except InputError as error:
            return str(error)
        return sums(counts), counts.left_out

    in_blocks = outcome()
    with monkeypatch.context() as patch:
        patch.setattr(text_stream, "PIECE_BYTES", len(data))
        return in_blocks, outcome()


@pytest.mark.parametrize(("column", "cell"), ODD)
def test_an_odd_cell_late_in_a_file(tmp_path, monkeypatch, column, cell):
    data = text([*BOOK * 16, *changed(column, [cell], BOOK[:1]), *BOOK])
    in_blocks, whole = both_ways(tmp_path, monkeypatch, data)
    assert in_blocks == whole


@pytest.mark.parametrize(
    ("keys", "delimiter", "last"),
    [
        ("", ";", [["light", "WI", "2015-01-02", "2016-03-04", "1.500", "", ""]]),
        ("", ";", changed("indemnity", ["1.500", "2,5"], BOOK[:2])),
        ('decimal = ","', ";", changed("indemnity", ["1.500"], BOOK[:1])),
        ('no_limit = ["0999"]', ",", changed("policy_limit", ["0999"], BOOK[:1])),
        ("", ",", [[""], [""] * len(HEADER), BOOK[0][:5], ["Total", "", "", "", "5"]]),
        ("", ",", [[*BOOK[0], "extra"], *BOOK]),
    ],
)
def test_what_follows_whole_numbers(tmp_path, monkeypatch, keys, delimiter, last):
    data = text([*changed("indemnity", ["10", "20", "30", "40", "50"]) * 16, *last], delimiter=delimiter)
    in_blocks, whole = both_ways(tmp_path, monkeypatch, data, keys)
    assert in_blocks == whole


def test_spelled_columns_give_what_plain_ones_do(tmp_path):
    plain = sums(count(tmp_path, text(BOOK * 16)))
    book = changed("payment_date", ["3/4/2016", "6/30/2018", "7/1/2016", "11/13/2017", "8/9/2017"])
    book = changed("policy_limit", ["1M", "", "$100,000", "1M", "1M"], book)
    assert sums(count(tmp_path, text(book * 16))) == plain


@pytest.mark.parametrize("block_cells", [21, 4_000_000])
def test_lines_keep_their_numbers_past_empty_ones(tmp_path, monkeypatch, block_cells):
    monkeypatch.setattr(splitting, "_BLOCK_CELLS", block_cells)
    rows = [*BOOK, [""], [""], [""]] * 16
    with pytest.raises(InputError, match=rf"\(line {len(rows) + 2}\)"):
        count(tmp_path, text([*rows, *changed("indemnity", ["x"], BOOK[:1])]))


def test_a_note_that_looks_like_rows_and_spans_pieces(tmp_path):
    rows = [[*row, ""] for row in BOOK * 12]
    plain = count(tmp_path, text(rows * 2, [*HEADER, "note"]))
    noted = [*rows, [*rows[0][:-1], text(rows[:20], rows[0])], *rows[1:]]
    assert sums(count(tmp_path, text(noted, [*HEADER, "note"]))) == sums(plain)


@pytest.mark.parametrize("counts", [(0, 1, 2), (1,)])
@pytest.mark.parametrize("largest", [1e9, 4e18])
def test_sums_are_exact_even_beyond_64_bits(monkeypatch, largest, counts):
    monkeypatch.setattr(exact_sums, "_WAITING_ROWS", 100)
    chance, found, expected = random.Random(1), exact_sums.Sums(), collections.defaultdict(lambda: [0, 0, 0])
    for _ in range(20):
        rows = [
            (chance.randrange(40) << 30, chance.choice(counts), float(chance.randrange(int(largest))))
            for _ in range(50)
        ]
        found.add(*map(np.array, zip(*rows, strict=True)))
        for key, claims, units in rows:
            expected[key] = [a + b for a, b in zip(expected[key], (claims, claims * int(units), 1), strict=True)]
    totals = [(key, *map(float, expected[key])) for key in sorted(expected)]
    assert list(zip(*found.total(), strict=True)) == totals
