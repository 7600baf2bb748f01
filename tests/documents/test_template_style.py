"""Our templates hold sentences, and what decides among them is worked out in Python."""

import jinja2
import pytest
from jinja2 import nodes

from ilfkit.documents.variables.facts import agree, best_told_as
from ilfkit.plugin_api.cover import Pair
from tests.documents.helpers import build
from tests.support import ROOT

TEMPLATES = sorted(ROOT.glob("templates/*.md"))
WORDINGS = sorted(ROOT.glob("plugins/*/wording/*.md"))
#: The index lays several filings side by side, and gets none of a document's facts.
DOCUMENTS = [path for path in TEMPLATES if path.name != "index.md"]
COMPUTING_FILTERS = {"selectattr", "rejectattr", "reject", "unique", "sort", "groupby", "sum", "min", "max", "round"}
ARITHMETIC = (nodes.Add, nodes.Sub, nodes.Mul, nodes.Div, nodes.FloorDiv, nodes.Mod, nodes.Pow)


def lines_that_compute(text):
    tree = jinja2.Environment().parse(text)
    filters = list(tree.find_all(nodes.Filter))
    found = [node for node in filters if node.name in COMPUTING_FILTERS]
    found += [node for node in filters if node.name == "select" and node.args]  # alone, it only drops blanks
    found += [node for node in tree.find_all(nodes.Compare) if node.find(nodes.Filter)]
    found += tree.find_all(ARITHMETIC)
    return sorted({node.lineno for node in found})


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_a_template_neither_selects_nor_computes(path):
    assert lines_that_compute(path.read_text("utf-8")) == []


@pytest.mark.parametrize("logic", ["a | selectattr('b')", "a | select('odd')", "a | length > 1", "a - 1"])
def test_logic_in_a_template_is_noticed(logic):
    assert lines_that_compute("Words\n{{ " + logic + " }}") == [2]


@pytest.mark.parametrize("path", TEMPLATES + WORDINGS, ids=lambda path: path.name)
def test_only_a_formula_has_a_long_line(path):
    lines = path.read_text("utf-8").splitlines()
    assert [line for line in lines if len(line) > 120 and not line.startswith("$$")] == []


def test_our_sentences_follow_the_tables_that_a_company_sets(tmp_path):
    own = '{% extends "ilfkit/manual-page.md" %}{% set tables = tables[:1] * NUMBER %}'
    one, _ = build(tmp_path, {"manual-page.md": own.replace("NUMBER", "1")})
    two, _ = build(tmp_path, {"manual-page.md": own.replace("NUMBER", "2")})
    assert b"in the risk's table" not in one["manual-page.md"]
    assert b"in the risk's table" in two["manual-page.md"]


def test_a_word_agrees_with_its_subject():
    assert agree(["Light"], "is", "are") == "is"
    assert agree(["Light", "Heavy"], "is", "are") == "are"
    assert agree(["Light", "Heavy"], "curve") == "curves"


@pytest.mark.parametrize(
    ("limits", "form"),
    [
        ([1, 2], "list"),
        ([2, 3, 4], "range"),
        ([1, 2, 4], "list"),
        ([Pair(1, second) for second in range(1, 7)], "list"),
        ([Pair(1, second) for second in range(1, 8)], "count"),
    ],
)
def test_many_limits_are_told_briefly(limits, form):
    assert best_told_as(limits, [{"limit": limit} for limit in range(1, 6)]) == form
