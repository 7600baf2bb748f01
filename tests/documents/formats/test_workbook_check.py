"""An outside plugin's formulas: written as Excel needs them, and held against the plugin's values in a build."""

import io
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

import ilfkit
from ilfkit.documents.formats.excel import workbook
from ilfkit.documents.render import render
from tests.support import STANDALONE, write

PLUGIN = '''
import attrs, ilfkit, numpy as np
from ilfkit import Cell, Exhibit, Grid

@attrs.frozen
class Tenth:
    """ULAE is a tenth of LAS."""
    name = "tenth"
    def cost(self, basis):
        return 0.1 * basis.las
    def formula(self):
        return {cost!r}
    @classmethod
    def exhibits(cls, usages):
        parts = [[Cell(0.04, name="parts")], [Cell(0.06, name="parts")], [Cell(0.1, name="share")], [{cell}]]
        return [Exhibit("Tenth", [Grid(["Share"], parts)])]

@attrs.frozen
class Single:
    """An exponential."""
    name = "single"
    mean: float
    def survival(self, x):
        return np.exp(-x / self.mean)
    def las(self, x):
        return self.mean * (1 - self.survival(x))
    def secm(self, x):
        return 2 * self.mean * (self.las(x) - x * self.survival(x))
    def las_formula(self):
        return {las!r}
    def secm_formula(self):
        return {secm!r}

@ilfkit.hookimpl
def ilfkit_ulae_models():
    return [Tenth]

@ilfkit.hookimpl
def ilfkit_severity_models():
    return [Single]
'''
RIGHT = {
    "cost": "{share}*{las}",
    "cell": "None",
    "las": "LET(m, {mean}, m*(1-EXP(-{x}/m)))",
    "secm": "LET(m, {x}, 2*{mean}*(LAS(m)-m*EXP(-m/{mean})))",
}
FILING = STANDALONE.replace("factor = 0.085", 'model = "tenth"').replace(
    "means = [4_000, 25_000, 400_000], weights = [0.78, 0.2, 0.02]", 'model = "single", mean = 200_000'
)
ULAE_AT_100K = 7869  # 0.1 * 200,000 * (1 - exp(-0.5))


def built(folder, **formulas):
    plugin = write(folder, PLUGIN.format(**RIGHT | formulas), "mine.py")
    files, warnings = render(ilfkit.run(write(folder, FILING), plugins=[plugin])._review, ["xlsx"])
    return files["exhibits.xlsx"], warnings


def first_row(data):
    """Limit, LAS, ALAE, ULAE, the two risk loads and the two factors."""
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Exhibit 2"]
    return next(row for row in sheet.iter_rows() if row[0].value == 100_000)


def live(data):
    return "".join(cell.data_type for cell in first_row(data)[1:])


NEWER = [
    "=0.2*NORM.S.DIST(0, TRUE)*las({limit})",
    "LET(m, {limit}, d1, {share}, d1*LAS(m))",  # the curve's own m mustn't capture this one
    "SUM({parts}*{las})",
    'IF(LEN("{las} LAS( SORT(")=16, _xlfn.GAMMA(2)*GAMMA(1)*{share}*{las}, 0)',
]


@pytest.mark.parametrize("cost", [*NEWER, "LAMBDA(a, b, a*b)({share}, {las})"])
def test_a_right_formula_stays_live(tmp_path, cost):
    data, warnings = built(tmp_path, cost=cost)
    assert warnings == []
    assert live(data) == "fffffff"


def test_quoted_text_is_as_typed(tmp_path):
    data, _ = built(tmp_path, cost='IF(LEN("SORT(")=5,{share}*{las},0)')
    assert '"SORT("' in first_row(data)[3].value


def test_libreoffice_agrees(tmp_path):
    office = shutil.which("soffice")
    if not office:
        pytest.skip("LibreOffice isn't installed")
    old_functions = {"las": "{mean}*(1-EXP(-{x}/{mean}))", "secm": "2*{mean}*(LAS({x})-{x}*EXP(-{x}/{mean}))"}
    costs = [cost for cost in NEWER if "LET" not in cost]  # which LibreOffice has only from 24.8
    paths = [tmp_path / f"{n}.xlsx" for n in range(len(costs))]
    for path, cost in zip(paths, costs, strict=True):
        data, _ = built(tmp_path, cost=cost, **old_functions)
        openpyxl.load_workbook(io.BytesIO(data)).save(path)  # without its stored values
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "again", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=200)
    for path in paths:
        sheet = openpyxl.load_workbook(tmp_path / "again" / path.name, data_only=True)["Exhibit 2"]
        assert [row[3] for row in sheet.values if row[0] == 100_000] == [ULAE_AT_100K]


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        ("0.2*{las}", "gives 15,739, where the model gave 7,869"),
        ("{share}*MIN({las},100000)", "where the model gave 18,358"),  # right at the first limit only
        ("{ulae}", "a circular reference"),
        ("{indicated}", "a circular reference"),
        ("{share}*", "an error of syntax"),
        ("share*{las}", "#NAME?"),
        ("{share}*LAS({limit}", "a bracket is never closed"),
    ],
)
def test_a_wrong_formula_gives_way_to_values(tmp_path, cost, words):
    data, [warning] = built(tmp_path, cost=cost)
    assert 'the ulae model "tenth" of plugin mine.py' in warning
    assert "Exhibit 2, cell D" in warning
    assert words in warning
    assert cost in warning
    assert live(data) == "ffnffff"
    assert (first_row(data)[3].value, first_row(data)[3].font.italic) == (ULAE_AT_100K, True)


def test_a_wrong_curve_isnt_laid_to_the_cost_that_calls_it(tmp_path):
    data, [warning] = built(tmp_path, cost="{share}*LAS({limit})", las="{mean}")
    assert '"single"' in warning
    assert '"tenth"' not in warning
    assert first_row(data)[1].data_type == "n"


def test_a_wrong_cell_of_an_exhibit_leaves_the_cost_live(tmp_path):
    data, [warning] = built(tmp_path, cost="{sum}*{las}", cell='Cell(0.1, name="sum", formula="MAX({parts})")')
    assert "gives 0.06, where the model gave 0.1" in warning
    assert live(data) == "fffffff"


@pytest.mark.parametrize(
    "cost",
    ["AGGREGATE(9,0,{parts})*{las}", "IFERROR(AGGREGATE(9,0,{parts}),0)*{las}", "SUM(ROUND({parts},2))*{las}"],
)
def test_what_the_checker_lacks_isnt_called_wrong(tmp_path, cost):
    data, [warning] = built(tmp_path, cost=cost)
    assert "the checker lacks" in warning
    assert "disagrees" not in warning
    assert live(data) == "fffffff"


def test_an_unchecked_formula_hides_no_wrong_one(tmp_path):
    _, warnings = built(tmp_path, cost="0.2*{las}", las="AGGREGATE(9,0,{mean})*(1-EXP(-{x}/{mean}))")
    assert ['"tenth"' in warning for warning in warnings if "disagrees" in warning] == [True]


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        ({"cell": 'Cell(1, table="fleet", formula="LAS(5")'}, '"tenth".*the bracket after LAS is never closed'),
        ({"cell": 'Cell(1, formula="LAS(5)")'}, "LAS needs a cell whose table has a curve"),
        ({"cost": "{parts[2]}"}, "lies outside the 2 cells"),
        ({"las": "LAS({x})"}, '"single".*calls itself'),
        ({"cost": "SECM({limit})", "secm": "{nowhere}"}, '"single".*no cell is named nowhere'),
    ],
)
def test_a_formula_that_cant_be_made_is_refused(tmp_path, formulas, words):
    with pytest.raises(ilfkit.InputError, match=words):
        built(tmp_path, **formulas)


def test_without_the_checker_the_workbook_says_so(tmp_path, monkeypatch):
    def says_so(data):
        return b"checked against its values" in zipfile.ZipFile(io.BytesIO(data)).read("xl/sharedStrings.xml")

    assert not says_so(built(tmp_path)[0])
    monkeypatch.setattr(workbook, "has_checker", lambda: False)
    data, warnings = built(tmp_path)
    assert says_so(data)
    assert warnings == []


def test_shipped_models_arent_recalculated(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "recalculated", lambda *_: pytest.fail("recalculated"))
    assert render(ilfkit.run(write(tmp_path, STANDALONE))._review, ["xlsx"])[1] == []
