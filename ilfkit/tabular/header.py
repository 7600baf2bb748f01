"""Finds a table's header among its first rows."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from ilfkit import size_limits
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.text import excerpt, fold, listing

#: How far down a header may be.
SEARCHED_ROWS = 100

Row = Sequence[str | None]


@attrs.frozen(kw_only=True)
class Request:
    """What to read from a table, and how."""

    #: Our name for each column, with the header that it has in the file.
    headers: Mapping[str, str]
    required: Sequence[str]
    #: Whether the other columns are wanted too, under their own headers.
    others: bool = False
    #: Whether the columns that aren't needed are worth a look too.
    watches_unused: bool = False
    #: The columns that a report would total, the main one first. With them the table is a listing, which may have
    #: titles and run over several sheets.
    amounts: Sequence[str] = ()
    #: The columns that hold dates.
    dates: Sequence[str] = ()
    sheets: Sequence[str] = ()
    encoding: str | None = None
    #: Otherwise an xlsx file's numbers come with nine decimals at most, which is quicker and enough for dollars.
    every_digit: bool = False
    missing_remedy: str = "Give the table a header row with these names."
    sheets_remedy: str = "Keep the table on one sheet."

    def matches(self, row: Row) -> tuple[bool, int]:
        """Whether a row has all the required headers, and how many of the wanted ones."""
        cells = {fold(cell) for cell in row if cell}
        present = {name for name, header in self.headers.items() if fold(header) in cells}
        return present.issuperset(self.required), len(present)


@attrs.frozen
class Header:
    positions: Mapping[str, int]
    unused: tuple[str, ...]
    #: Positions, by the file's own headers.
    watched: Mapping[str, int]
    #: Every column's header.
    texts: tuple[str, ...] = ()
    #: How many of the columns are in the file itself. The rest are named by its folders.
    own_width: int = 0
    #: The position of the main amount, if the table is a listing.
    amount: int | None = None


def likeliest(rows: Sequence[Row], request: Request) -> int:
    """The position of the row that is most like the header."""

    def likeness(position: int) -> tuple[tuple[bool, int], int]:
        row = rows[position]
        filled = sum(1 for cell in row[:3] if cell)  # tells a header from a title, if no name matches
        return request.matches(row), filled

    return max(range(len(rows)), key=likeness)


def read_header(row: Row, request: Request, label: str, line: int | None, partitions: Iterable[str] = ()) -> Header:
    if len(row) > size_limits.COLUMNS:
        raise too_wide(label, line)
    cells = [(cell or "").strip() for cell in (*row, *partitions)]
    folded = [fold(cell) for cell in cells]
    positions = {name: folded.index(fold(text)) for name, text in request.headers.items() if fold(text) in folded}
    missing = [f'"{excerpt(request.headers[name])}"' for name in request.required if name not in positions]
    if missing:
        seen = ", ".join(excerpt(cell) for cell in cells[:30] if cell) or "nothing"
        message = f"has no column {listing(missing, 'or')}; its header seems to hold: {seen}"
        raise refuse(message, request.missing_remedy, label, line)
    unused = {cell: n for n, cell in enumerate(cells) if cell and n not in positions.values()}
    if request.others:
        positions |= unused
    for position in positions.values():
        if folded.count(folded[position]) > 1:
            raise refuse(f'has two columns called "{excerpt(cells[position])}"', "Rename one of them.", label, line)
    watched = unused if request.watches_unused else {}
    amount = positions.get(request.amounts[0]) if request.amounts else None
    return Header(positions, tuple(unused), watched, tuple(cells), len(row), amount)


def too_wide(label: str, line: int | None = None) -> InputError:
    return refuse(
        f"has more than the limit of {size_limits.COLUMNS:,} columns", "Keep only the columns needed.", label, line
    )
