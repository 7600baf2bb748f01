"""A sheet as both kinds of workbook hand it over. Rows and columns are numbered from 0."""

import abc
import contextlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import ClassVar, NamedTuple

import attrs
import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.header import Row

#: What stands in a cell without a value. A blank there could mean "no limit".
ERROR = "#N/A"


class Cell(NamedTuple):
    row: int
    column: int

    @property
    def letters(self) -> str:
        letters = ""
        number = self.column + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters

    def __str__(self) -> str:
        return f"{self.letters}{self.row + 1}"


def cell_at(letters: str, row_number: str) -> Cell:
    number = 0
    for letter in letters.upper()[:4]:  # four are already beyond any sheet
        number = number * 26 + ord(letter) - ord("A") + 1
    return Cell(int(row_number) - 1, number - 1)


class Merge(NamedTuple):
    first: Cell
    last: Cell


@attrs.frozen(eq=False, kw_only=True)
class Grid:
    #: As text. Empty rows and columns may be missing.
    cells: pl.DataFrame
    #: Where each of those rows and columns is on the sheet, in rising order.
    rows: Indices
    columns: Sequence[int]
    merges: Sequence[Merge] = ()
    hidden_rows: Collection[int] = ()
    #: The formulas that sum a stretch of their own column.
    sums: Sequence[Cell] = ()
    #: Formulas with the value 0 that may never have been calculated.
    doubtful_zeros: Sequence[Cell] = ()

    def marked(self, cells: Iterable[Cell], text: str) -> "Grid":
        """The grid with this text in these cells."""
        places = np.array(list(cells), np.intp).reshape(-1, 2)
        places = places[np.isin(places[:, 0], self.rows)]
        if not len(places):
            return self
        columns = []
        for number, column in zip(self.columns, self.cells, strict=True):
            positions = np.searchsorted(self.rows, np.unique(places[places[:, 1] == number, 0]))
            columns.append(column.clone().scatter(positions, text) if len(positions) else column)
        return attrs.evolve(self, cells=pl.DataFrame(columns))


class Workbook(abc.ABC):
    kind: ClassVar[str]
    #: What its library raises at a damaged file.
    damage: ClassVar[tuple[type[BaseException], ...]]

    names: list[str]
    hidden_sheets: set[str]
    #: Whether its serial dates count from 1904, and not from 1900.
    from_1904: bool

    @abc.abstractmethod
    def top_rows(self, name: str) -> Sequence[Row]:
        """Enough of a sheet to find a header in, however large or odd the rest is."""

    @abc.abstractmethod
    def grid(self, name: str) -> Grid: ...

    @classmethod
    @contextlib.contextmanager
    def refusing_damage(cls, label: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except cls.damage as error:
            remedy = "Save it again as xlsx or CSV, without a password."
            raise refuse(f"isn't a readable {cls.kind} workbook", remedy, label) from error


def too_large(label: str) -> InputError:
    message = f"holds or unpacks to more than the limit of {size_limits.WORKBOOK_BYTES:,} bytes"
    return refuse(message, "Save the table as CSV or Parquet.", label)
