"""Refuses the documents of a filing that are too large to be made in 2 GB of memory."""

from collections.abc import Collection, Iterable

from ilfkit import size_limits
from ilfkit.documents.bands import Band
from ilfkit.documents.document import Document
from ilfkit.documents.formats.pdf import ROWS_BEYOND_A_PAGE
from ilfkit.documents.tables import PrintedTable
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.text import listing

#: A limit's own figures take about as much memory as its factors with this many deductibles.
_SIZE_OF_A_LIMIT = 5
#: A cell that strikes out one factor and underlines another takes the memory of this many plain ones.
_CELLS_OF_A_REVISION = 5


def check_size(filing: Filing, formats: Collection[str]) -> None:
    """Needs only the filing, so that the largest are refused before any document is begun."""
    tables = len(filing.tables)
    limits = len(filing.sections.limits.filed)
    deductibles = len(filing.sections.deductibles.amounts)
    size = tables * limits * (deductibles + _SIZE_OF_A_LIMIT)
    most = {name: size_limits.DOCUMENT_SIZE_IN.get(name, size_limits.DOCUMENT_SIZE) for name in sorted(formats)}
    too_large = [name for name in most if size > most[name]]
    if too_large:
        product = f"tables x limits x (deductibles + {_SIZE_OF_A_LIMIT}) is {size:,}"
        passed = listing(f"{most[name]:,} for {name}" for name in too_large)
        raise _refusal(filing, f"{product}, above the limit of {passed}", too_large)


def check_pdfs(filing: Filing, documents: Iterable[Document]) -> None:
    """The PDFs count together, since Typst keeps the layout of one while it sets the next, and reuses it."""
    bands = [block for document in documents for block in document.blocks if isinstance(block, Band)]
    tables = [item for band in bands for item in band.items if isinstance(item, PrintedTable)]
    distinct = {(table.title, table.heads, *table.rows): table for table in tables}
    cells = sum(map(_cells_of, distinct.values()))
    most = size_limits.PDF_CELLS_OF_PAIRS if filing.sections.limits.pairs else size_limits.PDF_CELLS
    if cells > most:
        message = f"the tables of the PDFs count as {cells:,} cells, above the limit of {most:,}"
        raise _refusal(filing, message, ["pdf"])


def _cells_of(table: PrintedTable) -> int:
    """Return the number of plain cells that would take as much memory as this table."""
    rows = table.rows
    cells = sum(1 if entry.old is None else _CELLS_OF_A_REVISION for row in rows for entry in row)
    is_measured_first = len(rows) < ROWS_BEYOND_A_PAGE
    return 2 * cells if is_measured_first else cells


def _refusal(filing: Filing, message: str, formats: Collection[str]) -> InputError:
    keys = ("deductibles", "amounts") if filing.sections.deductibles.amounts else ("limits", "exhibit")
    remedy = f"Leave {listing(formats)} out of --format, or file fewer tables, limits or deductibles."
    return InputError(filing.root.at(*keys).problem(message, remedy))
