"""Slips that no published figure can show, and limits that nobody buys."""

import pytest

import ilfkit
from tests.documents.helpers import text_of
from tests.support import STANDALONE, extending, rows, write

IN_FORCE = """format = 1
limits = { basic = "100k", exhibit = ["100k", "500k", "1M"] }
tables.fleet.factors = { 500k = 1.35, 1M = 1.5 }
"""


def test_a_limit_that_only_the_exhibits_show_holds_no_filed_factor_down(tmp_path):
    write(tmp_path, STANDALONE, "review.toml")
    write(tmp_path, IN_FORCE, "in_force.toml")
    keys = """replaces = "in_force.toml"
selection = { model = "capped", max_increase = 0.02 }
limits = { exhibit = ["100k", "250k", "500k", "750k", "1M"], manual = ["100k", "500k", "1M"] }
"""
    selected = rows(ilfkit.run(extending(tmp_path, keys, "review.toml")), "fleet")
    assert (selected[500_000]["selected"], selected[1_000_000]["selected"]) == (1.37, 1.53)  # 1.377 and 1.53
    assert selected[250_000]["selected"] > 1.02 * (1 + 0.35 * 150 / 400)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ("curves.project = true\ntrend.to = 2019-04-01", "projected backwards, from April 1, 2021 to April 1, 2019"),
        ("tables.heavy.current = { 10M = 2.07 }", "the current factors fall, from"),
    ],
)
def test_warnings(tmp_path, keys, warning):
    assert warning in " ".join(ilfkit.run(extending(tmp_path, keys)).warnings)


def test_a_truncation_point_in_thousands(tmp_path):
    keys = "sensitivity = []\nbootstrap.replicates = 0\ntail.truncation = 1300"
    assert "from 1,300 up, which is far below" in " ".join(
        ilfkit.run(extending(tmp_path, keys, "examples/synthetic")).warnings
    )


def test_a_company_accounts_for_its_departures_from_another_states_filing(tmp_path):
    keys = 'filing = { publisher = "Acme", state = "MN" }\nulae.factor = 0.1'
    with pytest.warns(UserWarning, match="draft") as warnings:
        path = ilfkit.build(extending(tmp_path, keys, "examples/general-liability"), out=tmp_path, formats=["md"])[0]
    assert "ULAE factor: 10%, in place of 7.5%" in text_of(path.name, path.read_bytes())
    assert "; the company's support for each departure above;" in " ".join(str(each.message) for each in warnings)


@pytest.mark.parametrize(("parent", "is_old"), [("reviews/ca-2019-group-2", False), ("wisconsin-2020", True)])
def test_a_book_is_last_years_only_if_it_came_with_a_states_filing(tmp_path, parent, is_old):
    write(tmp_path, "policy,table,limit,premium\nA,heavy,1000000,100\n", "book.csv")
    extending(tmp_path, 'book.file = "book.csv"', parent, "company.toml")
    keys = 'replaces = "wisconsin-2020"\nfiling = { state = "WI", designation = "NEW", effective = 2022-01-01 }'
    warnings = " ".join(ilfkit.run(extending(tmp_path, keys, "company.toml")).warnings)
    assert ("policies are those of the filing that this one replaces" in warnings) == is_old
