"""The manual page's grids of selected factors, with a column for each table."""

import math

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.exhibits import Cell, Grid, Revised
from ilfkit.pricing.factors import PricedTable

_MOST_TABLES_IN_A_GRID = 6


def manual_grids(review: FullReview, marked: bool) -> list[Grid]:
    """A `marked` page also shows the current factors that are replaced."""
    tables = list(review.tables.values())
    number_of_grids = math.ceil(len(tables) / _MOST_TABLES_IN_A_GRID)
    tables_in_each = math.ceil(len(tables) / number_of_grids)  # seven tables are 4 and 3, not 6 and 1
    grids = []
    for start in range(0, len(tables), tables_in_each):
        grids.append(_grid(review.filing, tables[start : start + tables_in_each], start + 1, marked))
    return grids


def withdrawn_limits(filing: Filing) -> list[int]:
    """Those on the page in force that the new one lacks."""
    if not filing.in_force or not filing.in_force.factors:
        return []
    return [limit for limit in filing.in_force.manual_limits if limit not in filing.sections.limits.on_manual_page]


def _grid(filing: Filing, tables: list[PricedTable], first_number: int, marked: bool) -> Grid:
    sections = filing.sections
    withdrawn = withdrawn_limits(filing) if marked else []
    limits = sorted([*sections.limits.on_manual_page, *withdrawn])
    in_thousands = all(limit % 1000 == 0 for limit in limits)
    factor_format = decimals_format(sections.rounding.factors)

    columns = ["Limit (thousands)" if in_thousands else "Limit"]
    for number, table in enumerate(tables, first_number):
        columns.append(f"{number}. {table.name}")
    rows = []
    for limit in limits:
        label = row_label(limit // 1000 if in_thousands else limit)
        factors: list[Cell]
        if limit in withdrawn:
            factors = [Revised(None, factor_format, old=table.filed.declared.current.get(limit)) for table in tables]
        else:
            factors = [_factor_cell(table, limit, factor_format, marked) for table in tables]
        rows.append([label, *factors])
    return Grid(columns, rows)


def _factor_cell(table: PricedTable, limit: int, factor_format: str, marked: bool) -> Cell:
    row = table.rows[limit]
    if marked and row.current != row.selected:
        return Revised(row.selected, factor_format, old=row.current)
    return Cell(row.selected, factor_format, table=table.key, limit=limit, formula="{selected}")
