"""The series behind a trend, and the triangle behind an ALAE ratio."""

import ironcalc
import openpyxl
import pytest

import ilfkit
from tests.support import STANDALONE, write

TWO_SERIES = """
[tables.vans]
severity = { means = [5_000], weights = [1] }
alae = { ratio = 0.07, average_severity = 4_000 }
risk_load.model = "none"
trend.series = [{ name = "Van costs", costs = [100, 200, 400, 800] }]

[tables.buses]
severity = { means = [9_000], weights = [1] }
alae = { ratio = 0.07, average_severity = 8_000 }
risk_load.model = "none"
trend.series = [{ name = "Bus costs", costs = [100, 300, 900, 2700, 8100] }]

[trend]
rate = 0.05
to = 2021-01-01
first_quarter = 2018-03-31
"""


def test_each_tables_own_trend_series_is_shown(tmp_path):
    """Costs that double or treble each quarter grow 16 or 81 times in a year."""
    result = ilfkit.run(write(tmp_path, STANDALONE + TWO_SERIES))
    [workbook] = ilfkit.build(result, out=tmp_path / "out", formats=["xlsx"])
    recalculated = ironcalc.load_from_xlsx(str(workbook), "en", "UTC")
    recalculated.evaluate()
    changes = []
    for n, sheet in enumerate(openpyxl.load_workbook(workbook).worksheets):
        slopes = [cell for row in sheet.iter_rows() for cell in row if "SLOPE(" in str(cell.value)]
        changes += [recalculated.get_cell_value(n, cell.row, cell.column) for cell in slopes]
    assert changes == pytest.approx([15, 80])


def test_a_triangle_with_an_age_twice(tmp_path):
    rows = "".join(f"{year},1000,20,\n" for year in range(2014, 2018))
    write(tmp_path, f"accident_year,ultimate_indemnity,Paid 15,Incurred 15\n{rows}", "alae.csv")
    with pytest.raises(ilfkit.InputError, match="two columns have the same age"):
        ilfkit.run(write(tmp_path, STANDALONE.replace("ratio = 0.07", 'triangle = "alae.csv"')))
