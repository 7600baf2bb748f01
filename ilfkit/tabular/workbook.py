"""Opens a workbook of either format, and finds the sheets that hold a table."""

from collections.abc import Collection, Iterator
from pathlib import Path

import polars as pl

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse, suggest
from ilfkit.plugin_api.findings import Finding
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.grid import Workbook, too_large
from ilfkit.tabular.header import Request, Row, likeliest
from ilfkit.tabular.sheet import SheetTable, sheet_blocks, sheet_table
from ilfkit.text import excerpt, fold, listing

_XLSX_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MARKS = (_XLSX_MARK, _XLS_MARK)


def open_workbook(data: bytes, label: str, every_digit: bool) -> Workbook:
    # Each library is slow to import, and most runs need neither.
    if data.startswith(_XLSX_MARK):
        from ilfkit.tabular.xlsx import Xlsx

        with Xlsx.refusing_damage(label):
            return Xlsx(data, label, every_digit)
    from ilfkit.tabular.xls import Xls

    with Xls.refusing_damage(label):
        return Xls(data, label)


def read_workbook(path: Path, request: Request, label: str) -> Iterator[Iterator[Block]]:
    """The blocks of each sheet that holds the table."""
    if path.stat().st_size > size_limits.WORKBOOK_BYTES:
        raise too_large(label)
    book = open_workbook(path.read_bytes(), label, request.every_digit)
    with book.refusing_damage(label):
        names, findings = _chosen_sheets(book, request, label)
        grids = {name: book.grid(name) for name in names}

    tables = {name: sheet_table(grids.pop(name), request, f"{label}[{name}]", book.from_1904) for name in names}
    if len(tables) > 1 and not request.sheets:
        _require_different_rows(tables, request, label)
        shown = [f"{name} (hidden)" if name in book.hidden_sheets else name for name in names]
        text = f"sheets {listing(shown)} share a header, and are read as one table."
        findings.append(Finding("sheets_read_together", text, advice=request.sheets_remedy, gravity="notable"))
    for table in tables.values():
        yield sheet_blocks(table, findings)
        findings = []


def _chosen_sheets(book: Workbook, request: Request, label: str) -> tuple[list[str], list[Finding]]:
    """The names of the sheets to read, and the findings about the others."""
    if request.sheets:
        return list(dict.fromkeys(sheet_called(name, book.names, label) for name in request.sheets)), []
    if len(book.names) == 1:
        return book.names, []
    header_rows: dict[str, Row] = {}
    of_damage = []
    for name in book.names:
        try:
            rows = book.top_rows(name) or [()]
        except book.damage:
            text = f"sheet {name} is damaged, and isn't read."
            advice = "If it holds rows of the table, save it again."
            of_damage.append(Finding("damaged_sheet", text, advice=advice))
            continue
        header_rows[name] = rows[likeliest(rows, request)]
    if of_damage and not any(request.matches(row)[0] for row in header_rows.values()):
        raise ValueError("the table may be on a damaged sheet")
    names, findings = _sheets_with_header(header_rows, request, label)
    return names, findings + of_damage


def _sheets_with_header(header_rows: dict[str, Row], request: Request, label: str) -> tuple[list[str], list[Finding]]:
    """If none has all the required headers it is the nearest, for the refusal to name."""
    matches = {name: request.matches(row) for name, row in header_rows.items()}
    headers = {name: {fold(cell or "") for cell in row} - {""} for name, row in header_rows.items()}
    best = max(matches, key=lambda name: matches[name])
    complete = [name for name, (has_required, _) in matches.items() if has_required]
    if len(complete) < 2:
        return [best], []

    fullest = [name for name in complete if matches[name] == matches[best]]
    if not request.amounts or any(headers[name] != headers[best] for name in fullest):
        raise refuse(f"has the table's header on sheets {listing(complete)}", request.sheets_remedy, label)
    others = [name for name in complete if name not in fullest]
    if not others:
        return fullest, []
    text = f"what is on {listing(others)} isn't read, since it lacks some columns."
    return fullest, [Finding("sheets_not_read", text, advice=request.sheets_remedy, gravity="notable")]


def sheet_called(name: str, sheets: Collection[str], label: str) -> str:
    if name in sheets:
        return name
    for sheet in sheets:
        if fold(sheet) == fold(name):
            return sheet
    raise refuse(f'has no sheet "{excerpt(name)}"', suggest(name, sheets, "sheets"), label)


def _require_different_rows(tables: dict[str, SheetTable], request: Request, label: str) -> None:
    """A sheet of the large claims beside one of all claims would count them twice."""
    rows = {name: _distinct_rows(table) for name, table in tables.items()}
    for name, own in rows.items():
        for other, theirs in rows.items():
            if other != name and own and len(own & theirs) > len(own) / 2:
                raise refuse(f"has most rows of sheet {name} on sheet {other} too", request.sheets_remedy, label)


def _distinct_rows(table: SheetTable) -> set[int]:
    """A hash of each row with an amount."""
    header = table.header
    positions = sorted((fold(text), position) for position, text in enumerate(header.texts) if text)
    rows = table.cells.filter(table.cells.to_series(header.amount or 0).str.contains(r"^[^a-zA-Z]*[1-9]"))
    return set(rows.select(pl.nth([position for _, position in positions])).hash_rows())
