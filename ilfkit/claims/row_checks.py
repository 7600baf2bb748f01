"""Gives each row of a block, of claims or of policies, the reason why it can't be used."""

from collections.abc import Callable

import attrs
import numpy as np
import polars as pl

from ilfkit.claims.reasons import Reason, Reasons, mark
from ilfkit.claims.row_account import USUAL_REMEDY, Account
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.blocks import Block, Shape
from ilfkit.tabular.cells import BLANKS, UNCALCULATED, UNCALCULATED_REMEDY, as_text
from ilfkit.text import excerpt

#: What to do about a cell with this text, which gave this reason.
Remedy = Callable[[Reason, str], str | None]


class Checks:
    """A row's reason is the first that a check gives it, and so is its flaw. `Rows` says how they differ."""

    def __init__(self, block: Block, shape: Shape, account: Account, remedy: Remedy) -> None:
        self.reason = _reasons_of_shape(shape)
        self.flaw = np.zeros_like(self.reason)
        self._block = block
        self._hints = account.hints
        self._remedy = remedy

    def require(self, column: str, sound: Flags, otherwise: Reason) -> None:
        """A check that every row must pass."""
        self._check(self.reason, column, sound, otherwise)

    def require_if_used(self, column: str | None, sound: Flags, otherwise: Reason) -> None:
        """A check that only a settled claim with a payment must pass."""
        if column:
            self._check(self.flaw, column, sound, otherwise)

    def _check(self, marks: Reasons, column: str, sound: Flags, reason: Reason) -> None:
        if self._block.has(column) and not sound.all():
            self._hint(column, ~sound & (self.reason == 0) & (marks == 0), reason)
            mark(marks, ~sound, reason)

    def _hint(self, column: str, wrong: Flags, reason: Reason) -> None:
        """Keeps the first wrong cell, for the refusal to show."""
        if reason in self._hints or not wrong.any():
            return
        block = self._block
        rows = np.flatnonzero(wrong)
        texts = as_text(block.column(column).gather(rows))
        filled = (texts.str.strip_chars() != "").arg_true()
        if filled.is_empty():
            return
        text = excerpt(texts[filled[0]])
        remedy = UNCALCULATED_REMEDY if text == UNCALCULATED else self._remedy(reason, text)
        line = block.lines[rows[filled[0]]]
        self._hints[reason] = f'Line {line} of {block.label} has "{text}". {remedy or USUAL_REMEDY}'


def _reasons_of_shape(shape: Shape) -> Reasons:
    reason = np.zeros(len(shape.empty), np.int8)
    for row, fault in shape.faults.items():
        reason[row] = Reason[fault.name]
    reason[shape.total] = Reason.TOTAL
    reason[shape.heading] = Reason.HEADING
    reason[shape.empty] = Reason.EMPTY
    return reason


def only_data(block: Block, shape: Shape) -> Block:
    """The block with its other rows blank, since they say nothing about the file's conventions."""
    if not (shape.faults or shape.total.any() or shape.heading.any()):
        return block
    kept = _reasons_of_shape(shape) == 0
    cells = block.cells.select(pl.when(pl.Series(kept)).then(pl.all()))
    return attrs.evolve(block, cells=cells)


def read_ids(block: Block, shape: Shape, column: str) -> pl.Series | None:
    """Occurrence ids or policy numbers. Even a broken row's may say which occurrence or policy it spoils."""
    if not block.has(column):
        return None
    ids = as_text(block.column(column)).str.strip_chars()
    blank = ids.str.to_lowercase().is_in(BLANKS).fill_null(False)
    return ids.set(blank | pl.Series(shape.total | shape.heading), None)
