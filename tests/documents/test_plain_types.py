"""What a plugin's author may reasonably put in an exhibit."""

import datetime
import io

import openpyxl
import pytest

import ilfkit
from ilfkit.documents.render import render
from tests.documents.helpers import text_of
from tests.support import STANDALONE, write

PLUGIN = """
import attrs, datetime, decimal, math, ilfkit, numpy as np
from ilfkit import Cell, Chart, Exhibit, Grid, Series

@attrs.frozen
class Mine:
    name = "mine"
    explanation = "The values are {{{{ options.values | listing }}}}, of {{{{ tables[0].facts.items }}}} items."
    values: tuple[int, ...] = (1, 2)
    cap: float = math.inf
    def cost(self, basis):
        return 0.1 * basis.las
    def facts(self, usage):
        return {{"items": 3}}
    @classmethod
    def exhibits(cls, usages):
        return [{exhibit}]

@ilfkit.hookimpl
def ilfkit_ulae_models():
    return [Mine]
"""
EVERYTHING = """Exhibit(2020, (part for part in [
    Grid(np.array([2018, 2019]), np.array([[71, 72]]), title=1999),
    Grid((head for head in [1e6, None, datetime.date(2020, 1, 2), Cell(250000, "#,##0")]), [
        [np.float32(0.5), Cell(decimal.Decimal("1.25"), "0.00"), np.True_, [7, 8]],
        [np.datetime64("2021-03-04"), datetime.datetime(2022, 5, 6, tzinfo=datetime.UTC),
         np.array(9.5), "a\\x0bb\\x07c"],
    ], totals=9),
    None,
    *ilfkit.option_grids(usages),
    Chart(title=77, x_label=None, y_label=5, marks={2019: datetime.date(2019, 7, 1)},
          series=Series(88, [datetime.date(year, 1, 1) for year in (2018, 2019, 2020)], (y for y in [1, None, 3]))),
    Chart(title="Bars", x_label="", y_label="", series=[Series("a", np.array(["x", "y"]), np.array([1, 2]), "bar")]),
]), notes=(note for note in [12345, None]))"""


def built(folder, exhibit, formats):
    plugin = write(folder, PLUGIN.format(exhibit=exhibit), "mine.py")
    filing = write(folder, STANDALONE.replace("factor = 0.085", 'model = "mine"') + '[filing]\nfiler = "company"')
    return render(ilfkit.run(filing, plugins=[plugin])._review, formats)[0]


def test_other_types_come_out_in_every_format(tmp_path):
    files = built(tmp_path, EVERYTHING, ["pdf", "docx", "html", "md", "xlsx"])
    expected = "2018 2019 1999 1000000 2020-01-02 250,000 1.25 true 7,8 2021-03-04 2022-05-06 9.5 12345 1and2,of3items"
    for name in ("memorandum.pdf", "memorandum.docx", "memorandum.html", "memorandum.md"):
        text = text_of(name, files[name]).replace(" ", "")
        assert [words for words in expected.split() if words not in text] == [], name
        assert "None" not in text.partition("1999")[2].partition("12345")[0]

    book = openpyxl.load_workbook(io.BytesIO(files["exhibits.xlsx"]))
    [sheet] = [sheet for sheet in book if sheet["A1"].value.endswith(". 2020")]
    rows = [row[:4] for row in sheet.values]
    assert (71, 72, None, None) in rows
    assert (0.5, 1.25, "true", "7, 8") in rows
    assert (datetime.datetime(2021, 3, 4), datetime.datetime(2022, 5, 6), 9.5, "a\nb c") in rows
    assert ("cap", "inf", None, None) in rows


def test_a_flag_with_a_number_format_is_a_number(tmp_path):
    files = built(tmp_path, 'Exhibit("T", [Grid(["a", "b"], [[Cell(True, "0"), Cell(False, "0.0")]])])', ["md"])
    assert b"| 1 | 0.0 |" in files["memorandum.md"]


@pytest.mark.parametrize(
    ("exhibit", "words"),
    [
        ('Exhibit("T", ["words"])', "Text goes in its notes"),
        ('Exhibit("T", [Grid(["a"], [[np.float32("nan")]])])', "NaN"),
        ('Exhibit("T", [Grid(["a"], [[Cell(1, "0.0x")]])])', "isn't a number format"),
        ('Exhibit("T", Chart(title="", x_label="", y_label="", series=[Series("", ["a"], [1])]))', "x of a bar"),
    ],
)
def test_what_cant_be_drawn_is_laid_to_the_plugin(tmp_path, exhibit, words):
    with pytest.raises(ilfkit.InputError, match=f"of plugin mine.py.*the exhibit T .*{words}"):
        built(tmp_path, exhibit, ["md"])
