"""What the readers of numbers, dates and names share."""

import attrs
import numpy as np
import polars as pl

from ilfkit.plugin_api.errors import InputError, Problem
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.text import excerpt

#: How databases, R, SAS and pandas write a blank.
BLANKS = ("", "null", "(null)", "\\n", "n/a", "n.a.", "na", "<na>", "nan", "nat", "none", ".", "(blank)")

#: What stands in a cell whose formula was saved without its value, and what to do about it.
UNCALCULATED = "#UNCALCULATED!"
UNCALCULATED_REMEDY = (
    "That is a formula saved without a value, or with 0 in its place. Open the workbook in Excel, press Ctrl+Alt+F9 "
    "and save it as xlsx, or paste the values over the formulas."
)

#: Stands for a cell that makes no sense. A blank is NaN.
BAD = -np.inf

# A long number that a spreadsheet has rounded to 1.23457E+11, or one of its errors.
_SPOILED_ID = r"^(\d([.,]\d+)?E\+\d+|#N/A|#[A-Z/0]+[!?])$"


def as_text(cells: pl.Series) -> pl.Series:
    if cells.dtype.is_float():
        return cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return cells.cast(pl.String)


def distinct(cells: pl.Series) -> tuple[pl.Series, Indices]:
    """The different texts, a blank among them, and each cell's position among those."""
    categories = pl.Categories.random()
    cells = as_text(cells).cast(pl.Categorical(categories))
    texts = categories.to_series().drop_nulls()
    blank_position = len(texts)
    positions = cells.to_physical().fill_null(blank_position).to_numpy().astype(np.intp)
    return pl.concat([texts, pl.Series([""])]), positions


def first_cell(cells: pl.Series, lines: Indices, which: Flags) -> tuple[int, str] | None:
    """The line and text of the first of these cells."""
    if not which.any():
        return None
    row = int(which.argmax())
    return int(lines[row]), str(cells[row])


class UnknownConvention(InputError):
    """A table's cells don't settle how it writes its numbers or its dates."""

    #: The key that would settle it: "decimal" or "date_order".
    key: str


@attrs.define
class Convention:
    """One of two ways to write something, which a whole table shares and any one of its cells may give away."""

    key: str
    what: str
    remedy: str
    choice: str
    declared: bool
    #: The line and text of a cell that can only be read in the chosen way.
    proof: tuple[int, str] | None = None
    #: Those of a cell that can't be left to a guess.
    doubt: tuple[int, str] | None = None
    guessed: bool = False
    #: Whether cells were read by a guess that proved wrong.
    misread: bool = False

    @property
    def known(self) -> bool:
        return self.declared or self.proof is not None

    def witness(self, choice: str, label: str, cell: tuple[int, str] | None) -> None:
        """Takes note of a cell that can only be read in one way, if there is one."""
        if cell is None or self.declared or (self.proof and choice == self.choice):
            return
        line, text = cell
        if self.proof:
            proof_line, proof_text = self.proof
            message = f'"{excerpt(text)}" and "{excerpt(proof_text)}" on line {proof_line} differ in {self.what}'
            raise self._refusal(message, label, line)
        self.misread = self.guessed and choice != self.choice
        self.choice = choice
        self.proof = (line, text)

    def guess(self, doubt: tuple[int, str] | None) -> None:
        """Takes note that cells were read before the way was known, and of any that needs it to become known."""
        self.guessed = True
        self.doubt = self.doubt or doubt

    def settle(self, label: str) -> bool:
        """At the table's end: whether it has to be read again."""
        if self.doubt and not self.known:
            line, text = self.doubt
            message = f'"{excerpt(text)}" can be read in two ways, and no other cell shows the {self.what}'
            raise self._refusal(message, label, line)
        misread = self.misread
        self.misread = False
        return misread

    def _refusal(self, message: str, label: str, line: int) -> UnknownConvention:
        error = UnknownConvention(Problem(message, self.remedy, label, line))
        error.key = self.key
        return error


def spoiled_ids(ids: pl.Series) -> Flags:
    return ids.str.contains(_SPOILED_ID).fill_null(False).to_numpy()
