"""The workbook, recalculated by two independent engines with its stored values removed."""

import functools
import shutil
import subprocess

import ironcalc
import openpyxl
import pytest

import ilfkit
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
PROJECTED = """
curves = { project = true }
trend = { model = "piecewise", rate = 0.09, changes = [{ from = 2022-07-01, rate = 0.04 }], to = 2023-04-01 }
tables.heavy.alae = { model = "fixed", amount = 1_500 }
tables.all_other.selection = { model = "capped", max_increase = 0.02 }
"""
BOOK = """replaces = "wisconsin-2020"
filing.filer = "company"
book = { file = "policies.csv", unfiled = "interpolate" }
"""
POLICIES = "table,limit,premium\nheavy,1000000,5000\nheavy,4000000,700\nall_other,10000000,900\nzone_rated,25000,80\n"
PAIRS = """limits.pairs = "occurrence/aggregate"
limits.basic = "100/200"
limits.exhibit = ["100/200", "100/1M", "1M/1M", "1M/2M"]
frequency = { mean = 5, contagion = 0.5 }
curves = { project = true }
trend = { rate = 0.09, to = 2023-04-01 }
tables.heavy.alae = { model = "proportional", ratio = 0.1 }
tables.all_other.limit_weights = { "100/200" = 0.2, "1M/1M" = 0.3, "1M/2M" = 0.5 }
"""
CHANGED_INPUTS = {466_903: 600_000, 0.085: 0.11, 1.5776e-7: 2.5e-7, 0.09: 0.07}


def built(filing, folder):
    (path,) = ilfkit.build(ilfkit.run(filing), out=folder, formats=["xlsx"])
    return path


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """The path of each workbook, by a short name."""
    folder = tmp_path_factory.mktemp("books")
    write(folder, TRIANGLE, "alae.csv")
    write(folder, POLICIES, "policies.csv")
    review = (ROOT / "filings/reviews/ca-2019-group-2.toml").read_text() + '[selection]\nmodel = "indicated"\n'
    review = review.replace("rate = 0.055", "rate = 0.09") + "[curves]\nproject = true\ncost_level = 2019-04-01\n"
    edited = (
        review.replace("rate = 0.09", "rate = 0.07")
        .replace("466_903", "600_000")
        .replace("0.085", "0.11")
        .replace("1.5776e-7", "2.5e-7")
    )
    filings = {
        "wisconsin": "wisconsin-2020",
        "synthetic": "examples/synthetic",
        "textbook": extending(folder, TEXTBOOK),
        "projected": extending(folder, PROJECTED, name="projected.toml"),
        "book": extending(folder, BOOK + PROJECTED, name="book.toml"),
        "pairs": extending(folder, PAIRS, name="pairs.toml"),
        "general": "examples/general-liability",
        "review": write(folder, review, "review.toml"),
        "edited": write(folder, edited, "edited.toml"),
    }
    return {name: built(filing, folder / name) for name, filing in filings.items()}


@pytest.fixture(scope="module")
def bare_books(books, tmp_path_factory):
    """Copies without stored values, each with the places of its formulas. The review's has its inputs changed."""
    folder = tmp_path_factory.mktemp("bare")
    bare = {}
    for name in ("wisconsin", "synthetic", "textbook", "projected", "book", "pairs", "general", "review"):
        book = openpyxl.load_workbook(books[name])
        if name == "review":
            change_inputs(book)
        path = folder / f"{name}.xlsx"
        book.save(path)  # openpyxl saves no stored values, so none can be reused
        bare[path] = [place for place, cell in cells_by_place(book).items() if cell.data_type == "f"]
    return bare


def cells_by_place(book):
    """A place is a sheet, a row and a column."""
    cells = {}
    for n, sheet in enumerate(book.worksheets):
        for row in sheet.iter_rows():
            cells |= {(n, cell.row, cell.column): cell for cell in row}
    return cells


def change_inputs(book):
    changes = dict(CHANGED_INPUTS)
    for cell in cells_by_place(book).values():
        if cell.value in changes and cell.fill.fgColor.rgb == "FFFFF8DC":
            cell.value = changes.pop(cell.value)
    assert not changes


@functools.cache
def stored_values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {place: cell.value for place, cell in cells_by_place(book).items()}


def with_ironcalc(bare_books):
    values = {}
    for path, places in bare_books.items():
        model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
        model.evaluate()
        values[path.stem] = {place: model.get_cell_value(*place) for place in places}
    return values


def with_libreoffice(bare_books):
    """All the workbooks in one run, since starting takes most of the time."""
    office = shutil.which("soffice")
    if not office:
        pytest.skip("LibreOffice isn't installed")
    folder = next(iter(bare_books)).parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "again", *bare_books]
    subprocess.run(command, check=True, capture_output=True, timeout=200)
    values = {}
    for path, places in bare_books.items():
        stored = stored_values(folder / "again" / path.name)
        values[path.stem] = {place: stored[place] for place in places}
    return values


@pytest.fixture(scope="module", params=[with_ironcalc, with_libreoffice])
def recalculated(request, bare_books):
    """Every formula's value, by the workbook's name and the formula's place."""
    return request.param(bare_books)


def differences(values, path):
    differing = []
    for place, value in values.items():
        stored = stored_values(path)[place]
        expected = stored if isinstance(stored, str) else pytest.approx(stored, rel=1e-7)
        if value != expected:
            differing.append((place, value, stored))
    return differing


@pytest.mark.parametrize("name", ["wisconsin", "synthetic", "textbook", "projected", "book"])
def test_every_formula_gives_the_engines_value(books, recalculated, name):
    assert len(recalculated[name]) > 100
    assert not differences(recalculated[name], books[name])


def test_changed_inputs_give_what_the_engine_gives(books, recalculated):
    assert not differences(recalculated["review"], books["edited"])
    assert len(differences(recalculated["review"], books["review"])) > 500


def test_nothing_in_wisconsin_is_a_dead_value(books):
    book = openpyxl.load_workbook(books["wisconsin"])
    assert book.sheetnames == ["Contents", *(f"Exhibit {n}" for n in range(1, 15)), "Manual page"]
    del book["Exhibit 14"]  # the tie-out, which is a record of one run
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
