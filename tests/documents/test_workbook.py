"""The workbook, recalculated by two independent engines with its stored values removed."""

import shutil
import subprocess

import ironcalc
import openpyxl
import pytest

import ilfkit
from ilfkit.documents.numbers import formatted
from tests.support import ROOT, STANDALONE, extending, write

TEXTBOOK = """
[tables.heavy]
severity = { model = "lognormal", mu = 8, sigma = 2 }
risk_load = { model = "standard_deviation", k = 0.02 }
[tables.extra_heavy]
severity = { model = "pareto", alpha = 1.2, theta = 6000 }
alae = { model = "proportional", ratio = 0.1 }
[tables.all_other]
risk_load = { model = "variance", k = 1e-7 }
alae = { triangle = "alae.csv" }
ulae = { factor = 0.1 }
[tables.zone_rated]
risk_load = { limit_weights = { 1M = 0.6, 4M = 0.4 }, d = 0.5 }
"""
TRIANGLE = "accident_year,ultimate_indemnity,15,27\n2014,1000,20,50\n2015,2000,40,120\n2016,1000,30,\n2017,900,10,\n"


def built(filing, folder, plugins=()):
    (path,) = ilfkit.build(ilfkit.run(filing, plugins=plugins), out=folder, formats=["xlsx"])
    return path


def with_ironcalc(path, places):
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    model.evaluate()
    return {place: model.get_cell_value(*place) for place in places}


def with_libreoffice(path, places):
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice isn't installed")
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", path.parent / "again", path]
    subprocess.run(command, check=True, capture_output=True, timeout=200)
    return stored(path.parent / "again" / path.name, places)


def stored(path, places):
    sheets = openpyxl.load_workbook(path, data_only=True).worksheets
    return {(n, row, column): sheets[n].cell(row, column).value for n, row, column in places}


def recalculated(path, engine, changes=None):
    """Every formula's value, by sheet, row and column. openpyxl saves no stored values, so none can be reused."""
    book, places, changes = openpyxl.load_workbook(path), [], dict(changes or {})
    for n, sheet in enumerate(book.worksheets):
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            if cell.data_type == "f":
                places.append((n, cell.row, cell.column))
            elif cell.value in changes and cell.fill.fgColor.rgb == "FFFFF8DC":
                cell.value = changes.pop(cell.value)
    assert not changes
    book.save(bare := path.parent.parent / "bare.xlsx")
    return engine(bare, places)


def differences(found, path):
    pairs = ((place, found[place], value) for place, value in stored(path, found).items())
    return [(place, a, b) for place, a, b in pairs if a != (b if isinstance(b, str) else pytest.approx(b, rel=1e-7))]


each_engine = pytest.mark.parametrize("engine", [with_ironcalc, with_libreoffice])


@each_engine
@pytest.mark.parametrize("filing", ["wisconsin-2020", "examples/synthetic", "textbook"])
def test_every_formula_gives_the_engines_value(tmp_path, engine, filing):
    write(tmp_path, TRIANGLE, "alae.csv")
    path = built(extending(tmp_path, TEXTBOOK) if filing == "textbook" else filing, tmp_path / "out")
    found = recalculated(path, engine)
    assert len(found) > 100
    assert not differences(found, path)


@each_engine
def test_changed_inputs_give_what_the_engine_gives(tmp_path, engine):
    review = (ROOT / "filings/reviews/ca-2019-group-2.toml").read_text() + '[selection]\nmodel = "indicated"\n'
    edited = review.replace("466_903", "600_000").replace("0.085", "0.11").replace("1.5776e-7", "2.5e-7")
    before, after = (
        built(write(tmp_path, text, f"{n}.toml"), tmp_path / f"out{n}") for n, text in enumerate((review, edited))
    )
    found = recalculated(before, engine, {466_903: 600_000, 0.085: 0.11, 1.5776e-7: 2.5e-7})
    assert not differences(found, after)
    assert len(differences(found, before)) > 500


def test_nothing_in_wisconsin_is_a_dead_value(tmp_path):
    book = openpyxl.load_workbook(built("wisconsin-2020", tmp_path))
    assert book.sheetnames == ["Contents", *(f"Exhibit {n}" for n in range(1, 14)), "Manual page"]
    assert not [cell for sheet in book.worksheets[1:] for row in sheet.iter_rows() for cell in row if cell.font.italic]


def test_a_model_without_formulas_gets_marked_values(tmp_path):
    path = write(tmp_path, STANDALONE.replace("nbara = 50", 'model = "proportional_hazard", r = 0.9'))
    sheet = openpyxl.load_workbook(built(path, tmp_path / "out"))["Exhibit 2"]
    row = next(row for row in sheet.iter_rows() if row[0].value == 500_000)
    assert (row[3].data_type, row[4].data_type, row[4].font.italic) == ("f", "n", True)


@pytest.mark.parametrize("name", ["=SUM(A1)", "{=A1}", "<r>x</r>", "http://example.com", "{las} é\\t|"])
def test_names_stay_text(tmp_path, name):
    book = openpyxl.load_workbook(built(write(tmp_path, STANDALONE.replace("Fleet", name)), tmp_path / "out"))
    cells = [
        cell
        for row in book["Exhibit 1"].iter_rows()
        for cell in row
        if str(cell.value).strip() == name.replace("\\t", "\t")
    ]
    assert cells
    assert all(cell.data_type == "s" and not cell.hyperlink for cell in cells)


def test_number_formats():
    cases = [
        (1234.5, "#,##0"),
        (3.16 / 3.2 - 1, "+0.0%"),
        (-0.0004, "+0.0%"),
        (0.076, "+0.0%"),
        (1.5776e-7, "0.0000E+00"),
    ]
    assert [formatted(*case) for case in cases] == ["1,235", "-1.3%", "0.0%", "+7.6%", "1.5776E-07"]
