"""The effect on the policies in force, against a calculation by hand and one policy by policy."""

import random

import pytest

import ilfkit
from tests.support import cli, extending, rows, write

IN_FORCE = """format = 1
filing = { state = "WI", designation = "OLD" }
limits = { basic = "100k", exhibit = ["100k", "500k", "1M"] }
tables.light.factors = { 500k = 1.25, 1M = 1.60 }
tables.heavy.factors = { 500k = 1.50, 1M = 2.00 }
"""
NEW = """format = 1
replaces = "old.toml"
filing = { state = "WI", designation = "NEW" }
limits = { basic = "100k", exhibit = ["100k", "500k", "1M"] }
tables.light.factors = { 500k = 1.30, 1M = 1.52 }
tables.heavy.factors = { 500k = 1.65, 1M = 2.20 }
[book]
file = "policies.csv"
"""
HEADER = "policy,table,limit,premium,state\n"
POLICIES = """A,light,500000,1000,WI
A,light,1000000,800,WI
B,heavy,1000000,2000,Wisconsin
C,light,1000000,400,WI
D,light,100000,800,WI
E,heavy,500000,9999,MN
"""
COMPANY = """replaces = "wisconsin-2020"
curves.project = true
trend = { rate = 0.12, to = 2024-04-01 }
selection = { model = "capped", max_increase = 0.03 }
tables.heavy.alae.ratio = 0.07
"""


def filing(folder, policies=POLICIES, keys="", header=HEADER):
    write(folder, IN_FORCE, "old.toml")
    write(folder, header + policies, "policies.csv")
    return write(folder, NEW + keys)


def impact(*arguments, **keys):
    return ilfkit.run(filing(*arguments, **keys)).to_dict()["impact"]


def test_a_small_book_by_hand(tmp_path):
    """A gains 40 and loses 40, B gains 200, C loses 20, and D is at the basic limit."""
    figures = impact(tmp_path)
    assert figures["written_premium"] == 5000
    assert figures["premium_change"] == pytest.approx(180)
    assert figures["change"] == pytest.approx(0.036)
    assert (figures["policyholders"], figures["affected"]) == (4, 2)
    assert (figures["largest"], figures["smallest"]) == pytest.approx((0.10, -0.05))
    assert figures["rows"] == {"read": 6, "used": 5, "left_out": {"another state": 1}}
    bands = {(band["from"], band["to"]): band["policyholders"] for band in figures["bands"] if band["policyholders"]}
    assert bands == {(-0.06, -0.04): 1, (0, 0): 2, (0.08, 0.1): 1}


def test_the_weights_are_shares_of_premium_at_the_basic_limit(tmp_path):
    """Light has 800 + 500 + 250 + 800 of it, and heavy 1,000."""
    result = ilfkit.run(filing(tmp_path)).to_dict()
    assert result["tables"]["heavy"]["weight"] == pytest.approx(1000 / 3350, abs=1e-4)
    assert result["tables"]["light"]["limit_weights"]["1000000"] == pytest.approx(750 / 2350, abs=1e-4)
    assert result["overall"]["selected_change"] == 0.036


@pytest.fixture(scope="module")
def random_book(tmp_path_factory):
    """The policies, and the same filing without them, with them, and with them but not their weights."""
    folder = tmp_path_factory.mktemp("book")
    draw = random.Random(3)
    tables = ["light_medium", "heavy", "extra_heavy", "zone_rated", "all_other"]
    limits = [25_000, 100_000, 350_000, 1_000_000, 5_000_000, 10_000_000]
    policies = [
        (f"P{draw.randrange(300)}", draw.choice(tables), draw.choice(limits), draw.randrange(100, 9000))
        for _ in range(800)
    ]
    write(folder, "policy,table,limit,premium\n" + "\n".join(",".join(map(str, row)) for row in policies), "p.csv")
    books = ["", 'book.file = "p.csv"', 'book = { file = "p.csv", weights = false }']
    return policies, *(ilfkit.run(extending(folder, COMPANY + book)) for book in books)


def test_it_matches_a_direct_calculation_policy_by_policy(random_book):
    policies, without, with_book, _ = random_book
    factors = {key: rows(without, key) for key in without.to_dict()["tables"]}
    old, new, uncapped = {}, {}, 0
    for number, table, limit, premium in policies:
        row = factors[table][limit]
        old[number] = old.get(number, 0) + premium
        new[number] = new.get(number, 0) + premium * row["selected"] / row["current"]
        uncapped += premium * row["indicated"] / row["current"]
    changes = [round(new[number] / old[number] - 1, 12) for number in old]

    result = with_book.to_dict()
    figures = result["impact"]
    assert figures["premium_change"] == pytest.approx(sum(new.values()) - sum(old.values()))
    assert figures["indicated_change"] == pytest.approx(uncapped / sum(old.values()) - 1)
    assert figures["indicated_change"] > figures["change"]
    assert (figures["largest"], figures["smallest"]) == pytest.approx((max(changes), min(changes)))
    assert (figures["policyholders"], figures["affected"]) == (len(old), sum(change != 0 for change in changes))
    for band in figures["bands"]:
        low, high = band["from"], band["to"]
        inside = [low < change <= high if high > 0 else low <= change < high for change in changes]
        assert band["policyholders"] == (changes.count(0) if low == high else sum(inside))
    assert result["overall"]["selected_change"] == round(figures["change"], 3)


def test_a_book_moves_no_factor(random_book):
    _, without, with_book, unweighted = random_book
    for key in without.to_dict()["tables"]:
        assert rows(with_book, key) == rows(without, key)
    assert with_book.to_dict()["overall"] != without.to_dict()["overall"]
    assert unweighted.to_dict()["overall"] == without.to_dict()["overall"]


def test_an_unfiled_limit_stops_the_run_or_is_interpolated(tmp_path):
    policies = "A,light,750000,1425,WI\n"
    with pytest.raises(ilfkit.InputError, match=r"(?s)policies.csv:2.*750,000.*interpolate"):
        impact(tmp_path, policies)
    figures = impact(tmp_path, policies, 'unfiled = "interpolate"')
    assert figures["premium_change"] == pytest.approx(1410 - 1425)  # halfway: 1.425 before and 1.41 after


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ("A,light,2000000,1,WI", "File that limit"),
        ("A,light,500,1,WI", "thousands"),
        ("A,hevy,500000,1,WI", '"heavy"'),
        ("A,light,500000,lots,WI", "premium that isn't an amount"),
        ("A,light,1M/2M,1,WI", "has single limits"),
        ("A,light,,1,WI", "limit that isn't an amount"),
        ("A,light,500000,1,Wisc", "unknown state"),
        ("1.2E+11,light,500000,1,WI", "spoiled"),
    ],
)
def test_a_bad_row_is_named(tmp_path, policy, words):
    done = cli("factors", filing(tmp_path, f"{POLICIES}{policy}\n".replace("A,", "Z,", 2), 'unfiled = "interpolate"'))
    assert done.exit_code == 2
    assert "policies.csv:8" in done.stderr
    assert words in done.stderr


def test_every_row_is_counted(tmp_path):
    more = "B,heavy,500000,?,WI\nF,light,500000,300,WI\nF,light,500000,-300,WI\n"
    figures = impact(tmp_path, POLICIES + more, 'unreadable = "skip"')
    assert figures["written_premium"] == 3000
    assert figures["rows"]["left_out"] == {
        "another state": 1,
        "policy without net premium": 2,
        "unreadable: part of a policy with an unreadable row": 1,
        "unreadable: premium that isn't an amount": 1,
    }
    assert (figures["rows"]["read"], figures["rows"]["used"]) == (9, 4)


def test_class_codes_and_a_filter(tmp_path):
    policies = "011,500000,1000,Active\n350,1000000,2000,active\n350,1000000,7000,Cancelled\n"
    keys = 'columns.table = "Class"\nclasses = { light = ["1-99"], heavy = ["300-399"] }\nonly.Status = ["Active"]'
    result = ilfkit.run(filing(tmp_path, policies, keys, header="Class,Limit,Premium,Status\n"))
    assert result.to_dict()["impact"]["premium_change"] == pytest.approx(240)
    assert any("each row counts as a policyholder" in warning for warning in result.warnings)


def test_a_misspelled_value_in_only_gets_a_warning(tmp_path):
    policies = "light,500000,1000,Active\nlight,500000,2000,Renewed\n"
    keys = 'only.Status = ["Active", "Renewd"]'
    result = ilfkit.run(filing(tmp_path, policies, keys, header="Table,Limit,Premium,Status\n"))
    assert result.to_dict()["impact"]["rows"]["left_out"] == {"another value of Status": 1}
    assert any('No row of the book has "Renewd"' in warning for warning in result.warnings)


def test_the_terminal_shows_it(tmp_path):
    printed = cli("factors", filing(tmp_path)).stdout
    assert "written premium of 5,000 changes by +180 (+3.6%" in printed
    assert "2 of 4 affected, from -5.0% to +10.0%" in printed
