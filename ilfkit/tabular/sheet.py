"""Turns a sheet into the table that its reader sees."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.blocks import CELLS, ROWS, Block, blank
from ilfkit.tabular.cells import UNCALCULATED
from ilfkit.tabular.grid import Grid
from ilfkit.tabular.header import SEARCHED_ROWS, Header, Request, likeliest, read_header
from ilfkit.text import counted

_DAYS_FROM_1900_TO_1904 = 1462
_SERIAL = r"^\s*(\d{5})(?:[.,]\d+(?:e0)?)?\s*$"


@attrs.frozen(eq=False, kw_only=True)
class SheetTable:
    label: str
    header: Header
    header_line: int
    #: The rows below the header, and the line of each. Empty ones may be missing.
    cells: pl.DataFrame
    lines: Indices
    #: The lines whose amount is a formula that sums its own column.
    sums: Indices
    findings: list[Finding]


def sheet_table(grid: Grid, request: Request, label: str, from_1904: bool) -> SheetTable:
    top_rows = grid.cells.head(SEARCHED_ROWS).rows() or [()]
    position = likeliest(top_rows, request)
    header_line = int(grid.rows[position]) + 1 if len(grid.rows) else 1
    header = read_header(top_rows[position], request, label, header_line)

    amount_column = None if header.amount is None else grid.columns[header.amount]
    grid = grid.marked([cell for cell in grid.doubtful_zeros if cell.column == amount_column], UNCALCULATED)
    grid = attrs.evolve(grid, cells=grid.cells.slice(position + 1), rows=grid.rows[position + 1 :])
    columns = _unmerged(grid, header, request)
    if from_1904:
        for name in set(request.dates) & set(header.positions):
            columns[header.positions[name]] = _counted_from_1900(columns[header.positions[name]])
    return SheetTable(
        label=label,
        header=header,
        header_line=header_line,
        cells=pl.DataFrame(columns),
        lines=grid.rows + 1,
        sums=np.array([cell.row + 1 for cell in grid.sums if cell.column == amount_column], np.intp),
        findings=_hidden_rows(grid, header),
    )


def sheet_blocks(table: SheetTable, findings: Sequence[Finding]) -> Iterator[Block]:
    """Every line below the header, the empty ones too."""
    first = table.header_line + 1
    end = int(table.lines[-1]) + 1 if len(table.lines) else first
    height = min(ROWS, CELLS // table.cells.width)
    findings = [*findings, *table.findings]
    for start in range(first, max(end, first + 1), height):  # a table without rows still shows its header
        lines = np.arange(start, min(start + height, end))
        low, high = np.searchsorted(table.lines, [start, start + height]).tolist()
        cells = table.cells.slice(low, high - low)
        if cells.is_empty():
            cells = cells.clear(len(lines))
        elif cells.height < len(lines):
            positions = pl.repeat(None, len(lines), dtype=pl.Int64, eager=True)
            positions.scatter(table.lines[low:high] - start, np.arange(cells.height))
            cells = cells.select(pl.all().gather(positions))
        yield Block(
            label=table.label,
            header=table.header,
            cells=cells,
            lines=lines,
            done=min((start + height) / end, 1),
            sums=tuple(np.flatnonzero(np.isin(lines, table.sums)).tolist()),
            findings=tuple(findings),
        )
        findings = []


def _unmerged(grid: Grid, header: Header, request: Request) -> list[pl.Series]:
    """The columns, with a merged cell's value in each row that it spans. An amount counts only once."""
    columns = grid.cells.get_columns()
    if not grid.merges or not len(grid.rows):
        return columns
    has_cells = ~np.all([blank(column) for column in columns], axis=0)
    amounts = {header.positions.get(name) for name in request.amounts}
    used = set(header.positions.values())
    texts: dict[int, list[str | None]] = {}
    ends = np.array(grid.merges) + np.array([[0], [1]])  # each range's first cell, and the one past its last
    row_ranges = np.searchsorted(grid.rows, ends[:, :, 0]).tolist()
    column_ranges = np.searchsorted(grid.columns, ends[:, :, 1]).tolist()
    for merge, (top, bottom), (left, right) in zip(grid.merges, row_ranges, column_ranges, strict=True):
        if top >= bottom or left >= right or (grid.rows[top], grid.columns[left]) != merge.first:
            continue
        value = columns[left][top]
        # Across columns, only a row with an amount is data. A title or a total's label stays in its own cell.
        is_data = header.amount is not None and columns[header.amount][top] and "total" not in str(value).lower()
        for position in range(left, right if is_data else left + 1):
            if position != left and position not in used:
                continue
            if position not in texts:
                texts[position] = columns[position].to_list()
            for row in (top + np.flatnonzero(has_cells[top:bottom])).tolist():
                is_repeat = position in amounts and (row, position) != (top, left)
                texts[position][row] = None if is_repeat else value
    for position, values in texts.items():
        columns[position] = pl.Series(columns[position].name, values, pl.String)
    return columns


def _counted_from_1900(cells: pl.Series) -> pl.Series:
    serials = cells.str.extract(_SERIAL).cast(pl.Int64) + _DAYS_FROM_1900_TO_1904
    return serials.cast(pl.String).fill_null(cells)


def _hidden_rows(grid: Grid, header: Header) -> list[Finding]:
    if not grid.hidden_rows or header.amount is None:
        return []
    has_amount = ~blank(grid.cells.to_series(header.amount))
    hidden = grid.rows[np.isin(grid.rows, list(grid.hidden_rows)) & has_amount]
    if not len(hidden):
        return []
    text = f"{counted(len(hidden), 'hidden row')} read like the others (the first is row {hidden[0] + 1})."
    advice = "If a filter was meant to leave them out, delete them, or choose the rows with the key only."
    return [Finding("hidden_rows", text, advice=advice, gravity="notable")]
