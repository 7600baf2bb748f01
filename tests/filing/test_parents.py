"""The order in which several parents are laid over one another."""

import pytest

import ilfkit
from tests.support import STANDALONE, write


def file(folder, name, parents=(), text=""):
    return write(folder, f"format = 1\nextends = {list(parents)}\n{text}", f"{name}.toml")


def order_of(filing):
    return [entry["name"].removesuffix(".toml") for entry in ilfkit.run(filing).to_dict()["files"]]


def test_a_parent_that_a_later_one_extends_keeps_its_place_there(tmp_path):
    choices = "curves.project = true\ntrend = { rate = 0.09, to = 2023-04-01 }\nulae.factor = 0.11"
    file(tmp_path, "choices", text=choices)
    state = ilfkit.run(file(tmp_path, "state", ["wisconsin-2020", "choices"])).to_dict()
    both = ilfkit.run(file(tmp_path, "both", ["choices", "state"])).to_dict()
    assert both["tables"]["heavy"]["projection"]["factor"] == pytest.approx(1.09**2)
    assert (both["tables"], both["overall"]) == (state["tables"], state["overall"])


def test_each_parents_own_order_is_kept(tmp_path):
    write(tmp_path, STANDALONE, "x.toml")
    file(tmp_path, "y")
    file(tmp_path, "a", ["x"])
    file(tmp_path, "b", ["y", "x"])
    assert order_of(file(tmp_path, "heir", ["a", "b"])) == ["y", "x", "a", "b", "heir"]


def test_a_shared_ancestor_counts_once_before_both(tmp_path):
    write(tmp_path, STANDALONE, "x.toml")
    file(tmp_path, "y")
    file(tmp_path, "a", ["x"])
    file(tmp_path, "b", ["x", "y"])
    assert order_of(file(tmp_path, "heir", ["a", "b"])) == ["x", "a", "y", "b", "heir"]


def test_parents_whose_orders_conflict_are_refused(tmp_path):
    write(tmp_path, STANDALONE, "x.toml")
    file(tmp_path, "y")
    file(tmp_path, "a", ["x", "y"])
    file(tmp_path, "b", ["y", "x"])
    with pytest.raises(ilfkit.InputError) as refusal:
        ilfkit.run(file(tmp_path, "heir", ["a", "b"]))
    message = str(refusal.value)
    assert "heir.toml:2: extends: the parents' orders conflict" in message
    assert "b.toml lets x.toml win over y.toml and a.toml lets y.toml win over x.toml" in message
    assert "List those files in the same order" in message


def test_a_list_that_conflicts_with_its_own_parent_is_refused(tmp_path):
    write(tmp_path, STANDALONE, "x.toml")
    file(tmp_path, "y")
    file(tmp_path, "a", ["x", "y"])
    with pytest.raises(ilfkit.InputError, match=r"heir\.toml lets x\.toml win over y\.toml"):
        ilfkit.run(file(tmp_path, "heir", ["y", "x", "a"]))
