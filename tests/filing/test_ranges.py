"""Values read from cells. Each is held against the same values typed in the filing."""

import datetime
import hashlib

import openpyxl
import pytest
import xlsxwriter
import xlwt

import ilfkit
from ilfkit.inheritance.load import load
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.plain import plain
from ilfkit.tabular import cell_book
from tests.support import NO_COSTS, STANDALONE, extending, write

CURVE = [["Mean", "Weight"], [4000, 0.78], [25000, 0.2], [400000, 0.02]]
FACTORS = [["Limit", "Factor"], [100_000, 1], [500_000, 1.4], [1_000_000, 1.55]]
CURRENT = {100_000: 1, 500_000: 1.4, 1_000_000: 1.55}
TYPED_CURVE = "severity = { means = [4_000, 25_000, 400_000], weights = [0.78, 0.2, 0.02] }"


def book(folder, rows, name="in.xlsx", **other_sheets):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Inputs"
    for title, cells in {"Inputs": rows, **other_sheets}.items():
        sheet = workbook[title] if title in workbook else workbook.create_sheet(title)
        for row in cells:
            sheet.append(row)
    workbook.save(folder / name)


def cells(address, more="", file="in.xlsx"):
    return f'{{ file = "{file}", cells = "{address}"{more} }}'


def loaded(path, plugins=()):
    return load(read_chain(path), load_registry(plugins))


def warnings_of(filing):
    return tuple(map(str, filing.findings))


def fleet(folder, line):
    return loaded(write(folder, STANDALONE.replace(TYPED_CURVE, f"{TYPED_CURVE}\n{line}")))


def current(folder, address="A2:A4,B2:B4", more="", file="in.xlsx"):
    return plain(fleet(folder, f"current = {cells(address, more, file)}").tables["fleet"].declared.current)


def with_curve(folder, means="A2:A4", weights="B2:B4", file="in.xlsx"):
    ranges = f"severity.means = {cells(means, file=file)}\nseverity.weights = {cells(weights, file=file)}"
    return write(folder, STANDALONE.replace(TYPED_CURVE, ranges))


def curve(path):
    model = loaded(path).tables["fleet"].components["severity"].model
    return [["Mean", "Weight"], *map(list, zip(model.means, model.weights, strict=True))]


def refusal(function, *arguments, **keywords):
    with pytest.raises(ilfkit.InputError) as error:
        function(*arguments, **keywords)
    return str(error.value)


def test_a_range_gives_the_factors_of_its_values_and_is_recorded(tmp_path):
    book(tmp_path, CURVE)
    result = ilfkit.run(with_curve(tmp_path)).to_dict()
    assert result["tables"] == ilfkit.run(write(tmp_path, STANDALONE, "typed.toml")).to_dict()["tables"]
    digest = hashlib.sha256((tmp_path / "in.xlsx").read_bytes()).hexdigest()
    assert [file["sha256"] for file in result["files"] if file["name"] == "in.xlsx"] == [digest]


@pytest.mark.parametrize(
    ("rows", "means", "weights"),
    [
        (CURVE, "$a$2:$a$40", "B2:B"),
        ([*CURVE, [" ", None]], "A2:A5", "B2:B5"),
        (list(zip(*CURVE, strict=True)), "B1:D1", "B2:2"),
        ([[], ["4,000", "78%"], [" $25,000 ", "0.2"], ["400k", "2.0 %"]], "A2:A4", "B2:B4"),
        ([[], ["4.000", "0,78"], ["25.000,0", "20%"], ["400 000", "2,0%"]], "A2:A4", "B2:B4"),
        ([[2019, "(2)"], *CURVE[1:], [429_000, 1]], "A2:A4", "B2:B4"),  # headings and totals are no more figures
    ],
)
def test_the_forms_of_a_list(tmp_path, rows, means, weights):
    book(tmp_path, rows)
    assert curve(with_curve(tmp_path, means, weights)) == CURVE
    assert warnings_of(loaded(tmp_path / "filing.toml")) == ()


@pytest.mark.parametrize(
    "data",
    [
        b'Mean,Weight\r\n"4,000",78%\r\n25000,0.2\r\n400000,0.02',
        b"Mean;Weight\n4.000;0,78\n25.000;0,2\n400.000;0,02\n",
        b"sep=|\nMean|Weight\n4000|0.78\n25000|0.2\n400000|0.02\n",
        "\n4000\t0.78\n25000\t0.2\n400000\t0.02\n".encode("utf-16"),
    ],
)
def test_csv(tmp_path, data):
    (tmp_path / "in.csv").write_bytes(data)
    assert curve(with_curve(tmp_path, file="in.csv")) == CURVE


def test_commas_in_a_csv_files_numbers_never_split_them(tmp_path):
    write(tmp_path, "Mean,Weight\n4,000,0.78\n25,000,0.2\n400,000,0.02\n", "in.csv")
    assert "in.csv row 2 has more fields" in refusal(loaded, with_curve(tmp_path, file="in.csv"))
    write(tmp_path, "Limit\n100,000\n1,000,000\n", "in.csv")
    text = STANDALONE.replace("[100_000, 500_000, 1_000_000]", cells("A2:A", file="in.csv"))
    assert loaded(write(tmp_path, text.replace("limit_weights", "#"))).sections.limits.exhibit == (
        Cover(100_000),
        Cover(1_000_000),
    )


def test_xls(tmp_path):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("A")
    for row, values in enumerate(CURVE):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    workbook.save(tmp_path / "in.xls")
    assert curve(with_curve(tmp_path, file="in.xls")) == CURVE


def test_a_formula_gives_its_stored_value_without_the_noise(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_column("A1", [500_000, 1_000_000])
        sheet.write_formula("B1", "=1.1+0.3", None, 1.4000000000000001)
        sheet.write_formula("B2", "=B1+0.15", None, 1.5499999999999998)
    assert current(tmp_path, "A1:A2,B1:B2") == {500_000: 1.4, 1_000_000: 1.55}


def test_one_cell_gives_a_number_or_a_date_with_every_digit(tmp_path):
    book(tmp_path, [[1.57761234e-7, datetime.date(2021, 4, 1)]])
    filing = loaded(
        write(tmp_path, STANDALONE.replace("1.5776e-7", cells("A1")) + f"[curves]\ncost_level = {cells('B1')}")
    )
    assert filing.tables["fleet"].components["risk_load"].model.lambda_ == 1.57761234e-7
    assert filing.sections.curves.cost_level == datetime.date(2021, 4, 1)


@pytest.mark.parametrize(
    ("rows", "address", "more"),
    [
        (FACTORS, "A2:A9,B2:B9", ""),
        (FACTORS, "A2:A; B2:B", ', sheet = "inputs"'),
        (list(zip(*FACTORS, strict=True)), "B1:D1,B2:D2", ""),
        ([[100, 1], [250, "-"], ["$500", 1.4], [750, "n/a"], ["1M", 1.55]], "A1:A,B1:B", ', limits_in = "thousands"'),
    ],
)
def test_the_forms_of_a_table(tmp_path, rows, address, more):
    book(tmp_path, rows)
    assert current(tmp_path, address, more) == CURRENT


def test_an_empty_column_is_an_empty_table_only_under_a_heading(tmp_path):
    book(tmp_path, FACTORS[:1])
    assert current(tmp_path) == {}
    assert "cells D2:D4: is blank" in refusal(current, tmp_path, "A2:A4,D2:D4")
    book(tmp_path, [FACTORS[0], [100_000]])
    assert "cells B2:B4: is blank" in refusal(current, tmp_path)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ([500_000, None], "cell B3: is blank"),
        ([None, 1.4], "cell A3: is blank"),
        ([None, None], "cell B3: is blank"),
        ([500_000, "#DIV/0!"], "cell B3: holds an error"),
        ([500_000, "=1+0.4"], "cell B3: has no value"),
        ([500_000, "1.4*"], 'cell B3: "1.4*" isn\'t a number'),
        ([500_000, True], 'cell B3: "true" isn\'t a number'),
        ([500_000, -1.4], "cell B3: -1.4 is out of range"),
        (["100k", 1.4], "cell A3: repeats A2"),
        (["500.000", 1.4], 'cell A3: "500.000" could be 500 or 500000'),
        ([500_000.5, 1.4], "cell A3: 500000.5 isn't a whole number"),
        ([datetime.date(2025, 10, 20), 1.4], "cell A3: holds a date, 2025-10-20\n  Excel turns 1/2"),
        (["2-Jan", 1.4], "cell A3: holds a date"),
        (["1M/2M", 1.4], "cell A2: is a single limit among pairs"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, row, fault):
    book(tmp_path, [*FACTORS[:2], row, FACTORS[3]])
    message = refusal(current, tmp_path)
    assert "filing.toml:11: tables.fleet.current" in message
    assert f'in.xlsx, sheet "Inputs", {fault}' in message


@pytest.mark.parametrize(
    ("address", "more", "fault"),
    [
        ("A1:A4,B1:B4", "", 'cell A1: "Limit" isn\'t a number'),
        ("A2:A4,B2:B3", "", "cells B2:B3: isn't as long as A2:A4"),
        ("A2:A3,B3:B4", "", "cells B3:B4: is out of step with A2:A3"),
        ("A2:A4,A2:A4", "", "overlaps"),
        ("A2:B4", "", '"A5:A18,C5:C18"'),
        ("A2:B4,C2:C4", "", "has several rows and columns"),
        ("A2:A999999,B2:B999999", "", "more than the limit"),
        ("Inputs!A2:A4", "", "isn't a range of cells"),
        ("A2:A4,B2:B4", ', limits_in = "thousands"', "cell A2: 100,000 looks like a limit in dollars"),
        ("A2:A4,B2:B4", ', sheet = "Input"', 'in.xlsx has no sheet "Input"'),
        ("A2:A4,B2:B4", ', sheets = "Inputs"', 'Did you mean "sheet"?'),
    ],
)
def test_a_bad_range_is_named(tmp_path, address, more, fault):
    book(tmp_path, FACTORS)
    assert fault in refusal(current, tmp_path, address, more)


def test_limits_in_thousands_must_be_declared(tmp_path):
    book(tmp_path, [[100, 1], [500, 1.4]])
    assert 'cell A1: 100 looks like thousands\n  Set limits_in = "thousands"' in refusal(current, tmp_path, "A1:A,B1:B")
    deductibles = f"""[deductibles]\namounts = {cells("A1:A", ', limits_in = "dollars"')}"""
    assert loaded(write(tmp_path, STANDALONE + deductibles)).sections.deductibles.amounts == (100, 500)


@pytest.mark.parametrize(("data", "fault"), [(None, "can't be read"), (b"PK\x03\x04half", "isn't a readable xlsx")])
def test_a_file_that_cant_be_read_is_reported_once(tmp_path, data, fault):
    if data:
        (tmp_path / "in.xlsx").write_bytes(data)
    assert refusal(loaded, with_curve(tmp_path)).count(f"in.xlsx {fault}") == 1


def test_a_models_own_refusal_names_the_range(tmp_path):
    book(tmp_path, CURVE)
    assert "cells B2:B3: there are 2 weights for 3 means" in refusal(loaded, with_curve(tmp_path, weights="B2:B3"))


@pytest.mark.parametrize(("address", "left_out"), [("A2:A3,B2:B3", "A4"), ("A3:A4,B3:B4", "A2")])
def test_figures_beyond_a_ranges_end_get_a_warning(tmp_path, address, left_out):
    book(tmp_path, FACTORS)
    [warning] = warnings_of(fleet(tmp_path, f"current = {cells(address)}"))
    assert f"cell {left_out}: holds one more figure" in warning


def test_a_hidden_row_is_read_with_a_warning(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for row, values in enumerate(FACTORS):
            sheet.write_row(row, 0, values)
        sheet.set_row(2, options={"hidden": True})
    assert current(tmp_path) == CURRENT
    assert "cell B3: is in a hidden row" in warnings_of(loaded(tmp_path / "filing.toml"))[0]


def test_a_table_reads_the_sheet_of_its_key(tmp_path):
    book(tmp_path, CURVE, Fleet=FACTORS)
    assert current(tmp_path) == CURRENT
    text = STANDALONE.replace("0.085", cells("B4"))
    assert "has the sheets Inputs and Fleet" in refusal(loaded, write(tmp_path, text))
    book(tmp_path, CURVE, Other=FACTORS)
    assert 'has no sheet called "fleet"' in refusal(current, tmp_path)


PAIRS = {Cover(1_000_000, 1_000_000): 1, Cover(1_000_000, 2_000_000): 1.1, Cover(2_000_000, 2_000_000): 1.3}
GRID = [[None, 1000, 2000], [1000, 1, 1.1], [2000, "—", 1.3]]
THOUSANDS = ', limits_in = "thousands"'


def of_pairs(folder, address, more=THOUSANDS, limits=None):
    exhibit = cells(limits or address, more)
    text = f'format = 1\nlimits = {{ pairs = "occurrence/aggregate", basic = "1M/1M", exhibit = {exhibit} }}\n'
    return loaded(write(folder, f"{text}tables.a.factors = {cells(address, more)}\n"))


@pytest.mark.parametrize(
    ("rows", "address", "more", "limits"),
    [
        ([["1M/1M", 1], ["1000/2000", 1.1], ["$2,000,000 / $2,000,000", 1.3]], "A1:A,B1:B", "", "A1:A"),
        ([[1e6, 1e6, 1], [1e6, "2M", 1.1], [2e6, 2e6, 1.3]], "A1:A,B1:B,C1:C", "", "A1:A,B1:B"),
        (GRID, "A2:A3,B1:C1,B2:C3", THOUSANDS, None),
        ([[None, 1000, 2000], [1000, 1], [2000, 1.1, 1.3]], "B1:C1,A2:A3,B2:C3", THOUSANDS, None),
    ],
)
def test_pairs_as_text_as_three_ranges_and_as_a_grid(tmp_path, rows, address, more, limits):
    book(tmp_path, rows)
    filing = of_pairs(tmp_path, address, more, limits)
    assert filing.tables["a"].declared.factors == PAIRS
    assert filing.sections.limits.exhibit == tuple(PAIRS)
    assert warnings_of(filing) == ()


def test_a_grid_cant_be_read_transposed_askew_or_cut_short(tmp_path):
    book(tmp_path, GRID)
    assert "cells C1 and A2: the second limit, 1,000,000, is below" in refusal(of_pairs, tmp_path, "B1:C1,A2:A3,B2:C3")
    assert "doesn't line up" in refusal(of_pairs, tmp_path, "A2:A3,B1:C1,B3:C4")
    book(tmp_path, [[*GRID[0], 3000], [*GRID[1], 1.2], GRID[2]])
    assert "cell D1: holds one more figure" in warnings_of(of_pairs(tmp_path, "A2:A3,B1:C1,B2:C3"))[0]


def test_a_list_of_tables_has_its_keys_in_the_first_row(tmp_path):
    book(tmp_path, [["Limit", "Factor", "Indicated", "Reason"], [500, 1.4, 1.41, "Judgment"]])
    [override] = fleet(tmp_path, f"overrides = {cells('A1:D9', THOUSANDS)}").tables["fleet"].declared.overrides
    assert (override.limit.limit, override.factor, override.indicated, override.reason) == (
        500_000,
        1.4,
        1.41,
        "Judgment",
    )


def test_a_range_and_a_typed_table_merge_by_limit_and_keep_their_owners(tmp_path):
    (tmp_path / "bureau").mkdir()
    book(tmp_path / "bureau", FACTORS)
    book(tmp_path, [[1_000_000, 1.6]])
    typed = "current = { 100k = 1, 500k = 1.4, 1M = 1.55 }"
    for inherited, own in [(typed, cells("A1,B1")), (f"current = {cells('A2:A,B2:B')}", "{ 1M = 1.6 }")]:
        parent = STANDALONE.replace(TYPED_CURVE, f"{TYPED_CURVE}\n{inherited}") + '[filing]\nowner = "Bureau"'
        write(tmp_path / "bureau", parent)
        heir = extending(tmp_path, f'filing.publisher = "Us"\ntables.fleet.current = {own}', "bureau/filing.toml")
        table = ilfkit.run(heir).to_dict()["tables"]["fleet"]
        assert [row["current"] for row in table["rows"]] == [1, 1.4, 1.6]
        assert {source["owner"] for source in table["sources"] if "current" in source["input"]} == {"Bureau", "Us"}


def test_what_was_true_of_a_curve_lapses_only_if_the_range_changes_it(tmp_path):
    write(tmp_path, STANDALONE)
    heir = extending(tmp_path, f"tables.fleet.severity.means = {cells('A2:A')}", "filing.toml")
    book(tmp_path, CURVE)
    assert loaded(heir).tables["fleet"].components["alae"].model.average_severity == 15_000
    book(tmp_path, [*CURVE[:3], [500_000]])
    assert loaded(heir).tables["fleet"].components["alae"].model.average_severity is None


def test_a_scenario_reads_a_range(tmp_path):
    scenario = f'[[sensitivity]]\nname = "a"\ntables.fleet.severity.means = {cells("A1:A")}'
    book(tmp_path, [[5000], [25000], [400000]])
    filing = loaded(write(tmp_path, STANDALONE + scenario))
    assert filing.scenarios["a"].tables["fleet"].components["severity"].model.means == (5000, 25000, 400000)
    assert [file.path.name for file in filing.data_files] == ["in.xlsx"]


def test_a_workbook_is_opened_once_until_it_changes(tmp_path, monkeypatch):
    opened = []
    real = cell_book.CellBook
    monkeypatch.setattr(cell_book, "CellBook", lambda *arguments: opened.append(1) or real(*arguments))
    book(tmp_path, [[str(tmp_path)], *CURVE[1:]])
    with_curve(tmp_path)
    ilfkit.run(extending(tmp_path, 'replaces = "filing.toml"', "filing.toml"))
    assert len(opened) == 1
    book(tmp_path, [[], [4001, 0.78], *CURVE[2:]])
    assert curve(tmp_path / "filing.toml")[1] == [4001, 0.78]


PLUGIN = """
from collections.abc import Mapping
from typing import Any
import attrs, ilfkit

@attrs.frozen
class Place:
    file: str
    cells: str

@attrs.frozen
class Mine:
    name = "mine"
    option: HINT

    def cost(self, basis):
        return 0 * basis.las

@ilfkit.hookimpl
def ilfkit_ulae_models():
    return [Mine]
"""


@pytest.mark.parametrize(
    ("hint", "written", "expected"),
    [
        ("list[float]", cells("B1:B"), [0.5, 0.25]),
        ("tuple[str, ...]", cells("A1:A"), ("a", "7")),
        ("list", cells("A1:B1"), ["a", 0.5]),
        ("float | tuple[float, ...]", cells("B1:B"), (0.5, 0.25)),
        ("Mapping[str, float]", cells("A1:A,B1:B"), {"a": 0.5, "7": 0.25}),
        ("list[tuple[str, float]]", cells("A1:B5"), [("a", 0.5), ("7", 0.25)]),
        ("dict[str, list[float]]", f"{{ cells = {cells('B1:B')} }}", {"cells": [0.5, 0.25]}),
        # These have such keys for reasons of their own, as they could before there were ranges.
        ("dict[str, str]", cells("A1:B2", file="x"), {"file": "x", "cells": "A1:B2"}),
        ("dict", cells("A1:B2", file="x"), {"file": "x", "cells": "A1:B2"}),
        ("Any", cells("A1:B2", file="x"), {"file": "x", "cells": "A1:B2"}),
        ("list[float] | dict[str, str]", cells("A1", file="x"), {"file": "x", "cells": "A1"}),
        ("dict[str, float]", '{ file = 1, sheet = 2, cells = "3%" }', {"file": 1, "sheet": 2, "cells": 0.03}),
        ("Place | list[float]", cells("A1", file="x"), "Place(file='x', cells='A1')"),
    ],
)
def test_a_plugins_options(tmp_path, hint, written, expected):
    book(tmp_path, [["a", 0.5], [7, 0.25]])
    plugin = write(tmp_path, PLUGIN.replace("HINT", hint), "mine.py")
    costs = NO_COSTS.replace('[ulae]\nmodel = "none"', f'[ulae]\nmodel = "mine"\noption = {written}')
    filing = write(tmp_path, STANDALONE.split("alae =")[0] + costs)
    option = loaded(filing, [plugin]).tables["fleet"].components["ulae"].model.option
    assert (repr(option) if isinstance(expected, str) else option) == expected
