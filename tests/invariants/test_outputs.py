"""`factors`, `price`, `export` and the recalculated workbook give the same factors."""

import csv
import json
import warnings

import ironcalc
import openpyxl

import ilfkit
from tests.invariants.draws import draw
from tests.invariants.results import column, limit_of, same
from tests.support import cli


def manual_page(result):
    """Return each selected factor by table, limit and deductible."""
    page = {(key, limit, 0): factor for (key, limit), factor in column(result, "selected").items()}
    for key, table in result["tables"].items():
        for row in table["deductibles"] or []:
            page[key, limit_of(row), row["deductible"]] = row["factor"]
    return page


def test_the_commands_give_the_factors_of_the_result(written, seed):
    filing = written(draw(seed))
    printed = json.loads(cli("factors", filing, "--format", "json").stdout)
    assert printed == ilfkit.run(filing).to_dict()
    assert exported(filing) == manual_page(printed)


def exported(filing):
    path = filing.with_name("export.csv")
    command = cli("export", filing, "--out", path)
    assert command.exit_code == 0, command.stderr
    page = {}
    for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
        limit = limit_of({"limit": int(row["limit"]), "aggregate": row["aggregate"] or None})
        page[row["table"], limit, int(row.get("deductible", 0))] = float(row["factor"])
    return page


def test_price_gives_the_factors_of_the_result(written, seed):
    result = ilfkit.run(written(draw(seed)))
    page = manual_page(result.to_dict())
    prices = {}
    for key, limit, deductible in page:
        prices[key, limit, deductible] = ilfkit.price(result, table=key, limit=limit, deductible=deductible)
    indicated = {(key, limit): price["factor"] for (key, limit, deductible), price in prices.items() if not deductible}
    assert {cover: price["selected"] for cover, price in prices.items()} == page
    assert indicated == same(column(result.to_dict(), "unrounded"))


def test_the_recalculated_workbook_gives_the_factors_of_the_result(written, seed, tmp_path):
    result = ilfkit.run(written(draw(seed)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the documents are a draft
        [path] = ilfkit.build(result, out=tmp_path, formats=["xlsx"])
    formulas = recalculated(path)
    cells = stored(path)
    assert formulas == same({place: cells[place] for place in formulas})
    assert sorted(factors_on_the_page(cells | formulas)) == same(sorted(manual_page(result.to_dict()).values()))


def recalculated(path):
    """Return each formula's value by sheet, row and column, from a copy that has no stored values."""
    book = openpyxl.load_workbook(path)
    bare = path.with_name("bare.xlsx")
    book.save(bare)
    model = ironcalc.load_from_xlsx(str(bare), "en", "UTC")
    model.evaluate()
    values = {}
    for number, sheet in enumerate(book.worksheets):
        formulas = [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
        for cell in formulas:
            values[sheet.title, cell.row, cell.column] = model.get_cell_value(number, cell.row, cell.column)
    return values


def stored(path):
    values = {}
    for sheet in openpyxl.load_workbook(path, data_only=True):
        for row in sheet.iter_rows():
            values |= {(sheet.title, cell.row, cell.column): cell.value for cell in row}
    return values


def factors_on_the_page(cells):
    """The first column holds the limits. A factor that was raised to a lesser cover's is a value, and no formula."""
    for (sheet, _, column_number), value in cells.items():
        if sheet == "Manual page" and column_number > 1 and isinstance(value, int | float):
            yield value
