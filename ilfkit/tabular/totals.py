"""Finds the totals of a report by their arithmetic, whatever their labels.

A total has gaps where the other rows have cells, and its amount is the sum of the rows above or below it. One such row
may be chance, so the rows with the same gaps are judged together, at the table's end. It is then read again.
"""

import bisect
import collections
import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular.blocks import Block, Fault, Shape, blank, blanks
from ilfkit.tabular.cells import Convention
from ilfkit.tabular.numbers import read_numbers
from ilfkit.text import counted

_HALF_CENT = 0.005
#: The fewest rows in a sum, or sums of one kind, that aren't put down to chance.
_ENOUGH = 3
#: So many blanks in a block's column show whether totals can account for them.
_MANY_BLANKS = 200
#: No report has more totals than this in a row.
_MOST_LEVELS = 8
_LINES_SHOWN = 5
_IDS = ("occurrence_id", "policy")


class _Kind(NamedTuple):
    """What the totals of one level of a report have in common."""

    #: Which columns are blank.
    gaps: bytes
    #: It starts with a word like "Subtotal".
    labelled: bool
    #: It has all the dates that a row needs, so it would pass for data.
    dated: bool
    #: It lacks most of what the other rows have.
    bare: bool


class _Mark(NamedTuple):
    """A row that may be a total. Without a kind, it is a break between groups, such as a title."""

    line: int
    kind: _Kind | None
    amount: float
    #: The sum and the number of the amounts before it, leaving out those of marks.
    plain_sum: float
    plain_rows: int


class _Span(NamedTuple):
    """The sum and the number of the amounts before some place, leaving out totals."""

    amount: float
    rows: int


@attrs.define
class Totals:
    """Of one file or sheet. What one reading finds is there for the next."""

    #: The lines of the totals.
    lines: frozenset[int] = frozenset()
    findings: tuple[Finding, ...] = ()
    _marks: dict[int, list[_Mark]] = attrs.Factory(dict)
    _sum: float = 0
    _rows: int = 0
    #: The columns whose blanks are an everyday matter, such as that of a limit.
    _gappy_columns: set[int] = attrs.Factory(set)
    #: The last row with an amount so far.
    _last: _Mark | None = None
    _has_cents: bool = False

    def sift(self, block: Block, shape: Shape, amounts: Array, decimal: Convention, dates: Sequence[str] = ()) -> Shape:
        """Takes note of the rows that may be totals, and returns the shape with those that are known to be."""
        labelled = np.array([row for row, fault in shape.faults.items() if fault is Fault.SUBTOTAL], np.intp)
        self._note(block, shape, _with_labelled(block, amounts, labelled, decimal), labelled, dates)
        if not self.lines:
            return shape
        known = np.array([line in self.lines for line in block.lines.tolist()], bool)
        faults = {row: fault for row, fault in shape.faults.items() if not known[row]}
        return attrs.evolve(shape, total=shape.total | known, faults=faults)

    def settle(self) -> bool:
        """At the table's end: whether it has to be read again."""
        marks = [mark for first_line in sorted(self._marks) for mark in self._marks[first_line]]
        whole = _Span(self._sum, self._rows)
        lines = _totals(marks, whole, self._has_cents)
        if self._last and self._last.line not in lines and _sums_all(self._last, marks, whole, lines):
            lines.add(self._last.line)
        self.findings = _findings(marks, lines)
        is_news = lines != self.lines
        self.lines = frozenset(lines)
        self._marks = {}
        self._sum = 0
        self._rows = 0
        self._gappy_columns = set()
        self._last = None
        return is_news

    def _note(self, block: Block, shape: Shape, amounts: Array, labelled: Indices, dates: Sequence[str]) -> None:
        if not len(amounts):
            return
        breaks = shape.empty | shape.heading | shape.total
        has_amount = (abs(amounts) <= 1e30) & ~breaks
        if not has_amount.all():
            amounts = np.where(has_amount, amounts, 0)
        self._has_cents = self._has_cents or bool((amounts != np.floor(amounts)).any())

        suspect = self._gapped(block, amounts, has_amount)
        suspect[labelled] = True
        plain = has_amount & ~suspect
        if suspect.any() or breaks.any():
            breaks[1:] &= ~breaks[:-1]  # the first of a run will do
            rows = np.flatnonzero(suspect | breaks)
            if not suspect.any():  # only a group that runs on into another block can then have a total
                rows = np.unique(rows[[0, -1]])
            sums = self._sum + np.cumsum(amounts * plain)[rows]
            counts = self._rows + np.cumsum(plain)[rows]
            kinds = _kinds(block, rows, suspect, has_amount, labelled, dates)
            values = np.where(has_amount[rows], amounts[rows], np.nan)
            columns = (block.lines[rows].tolist(), kinds, values.tolist(), sums.tolist(), counts.tolist())
            self._marks[int(block.lines[0])] = [_Mark(*fields) for fields in zip(*columns, strict=True)]
        self._sum += float(amounts.sum(where=plain))
        self._rows += int(np.count_nonzero(plain))
        if has_amount.any():
            self._note_last(block, len(amounts) - 1 - int(has_amount[::-1].argmax()), amounts, dates)

    def _note_last(self, block: Block, row: int, amounts: Array, dates: Sequence[str]) -> None:
        """The last row can be the sum of all the others with any gap, or as the cell of a lone column."""
        gaps = blanks(block, np.array([row]))[0]
        is_dated = bool(dates) and not gaps[block.header.positions[dates[0]]]
        self._last = None
        if (gaps.any() or block.header.own_width == 1) and not is_dated:
            self._last = _Mark(int(block.lines[row]), None, float(amounts[row]), 0, 0)

    def _gapped(self, block: Block, amounts: Array, has_amount: Flags) -> Flags:
        gapped = np.zeros(len(amounts), bool)
        for position, column in enumerate(block.cells):
            if position in self._gappy_columns or position == block.header.amount:
                continue
            gaps = blank(column) & has_amount
            count = np.count_nonzero(gaps)
            if count >= _MANY_BLANKS and _is_everyday(gaps, amounts, has_amount):
                self._gappy_columns.add(position)
            elif 0 < count < np.count_nonzero(has_amount) or (count and self._rows):
                gapped |= gaps
        return gapped


def _with_labelled(block: Block, amounts: Array, labelled: Indices, decimal: Convention) -> Array:
    """The amounts with those of the labelled totals, which have no say in the table's decimal mark."""
    if not len(labelled) or block.header.amount is None:
        return amounts
    cells = block.cells.to_series(block.header.amount).gather(labelled)
    settled = attrs.evolve(decimal, declared=True)
    amounts = amounts.copy()
    amounts[labelled] = read_numbers(cells, settled, block.label, block.lines[labelled], block.commas)
    return amounts


def _is_everyday(gaps: Flags, amounts: Array, has_amount: Flags) -> bool:
    """Whether these rows are too many, or too small, to be totals."""
    if np.count_nonzero(gaps) > 0.8 * np.count_nonzero(has_amount):
        return True
    if amounts.sum(where=gaps) < 0.4 * amounts.sum():  # totals hold at least half of a column's sum
        return True
    rows = np.flatnonzero(gaps[1:-1]) + 1
    if (rows[_MOST_LEVELS:] - rows[:-_MOST_LEVELS] == _MOST_LEVELS).any():
        return True
    below_previous = np.mean(amounts[rows] < amounts[rows - 1])
    below_next = np.mean(amounts[rows] < amounts[rows + 1])
    return bool(min(below_previous, below_next) > 0.25)


def _kinds(
    block: Block, rows: Indices, suspect: Flags, has_amount: Flags, labelled: Indices, dates: Sequence[str]
) -> list[_Kind | None]:
    gaps = blanks(block, rows)
    bare = _are_bare(block, gaps, suspect[rows], has_amount, dates)
    dated = ~gaps[:, [block.header.positions[name] for name in dates]].any(axis=1) & bool(dates)
    flags = np.column_stack([np.isin(rows, labelled), dated, bare]).tolist()
    return [
        _Kind(row_gaps.tobytes(), *row_flags) if is_suspect else None
        for row_gaps, row_flags, is_suspect in zip(np.packbits(gaps, axis=1), flags, suspect[rows], strict=True)
    ]


def _are_bare(block: Block, gaps: Flags, suspect: Flags, has_amount: Flags, dates: Sequence[str]) -> Flags:
    """Whether each row of `gaps` lacks most of the usual cells, and among them one that all fuller rows have."""
    sample = blanks(block, np.flatnonzero(has_amount)[:_MANY_BLANKS])
    usual = sample.sum(axis=0) <= 0.6 * len(sample)
    usual[block.header.own_width :] = False

    def lack_most(rows: Flags) -> Flags:
        return np.asarray((rows & usual).sum(axis=1) >= max(2, usual.sum() / 2))

    seen = np.concatenate([gaps[suspect], sample])
    essential = usual & ~seen[~lack_most(seen)].any(axis=0)
    for name, position in block.header.positions.items():
        if name not in (*dates, *_IDS):  # a blank has a meaning there, such as "no limit"
            essential[position] = False
    return np.asarray(lack_most(gaps) & (gaps & essential).any(axis=1))


def _totals(marks: list[_Mark], whole: _Span, has_cents: bool) -> set[int]:
    """Each round takes the totals that follow their rows, or else those that head them."""
    lines: set[int] = set()
    while True:
        upward = [
            mark._replace(plain_sum=whole.amount - mark.plain_sum, plain_rows=whole.rows - mark.plain_rows)
            for mark in reversed(marks)
        ]
        new_lines = max(_convincing(marks, has_cents), _convincing(upward, has_cents), key=len)
        if not new_lines:
            return lines
        lines |= new_lines
        marks = [mark._replace(kind=None) if mark.line in new_lines else mark for mark in marks]


def _convincing(marks: list[_Mark], has_cents: bool) -> set[int]:
    """The lines that sum the rows before them, of the kinds for which that is no accident."""
    rows_of_kind = collections.Counter(mark.kind for mark in marks if mark.kind)
    kinds = set(rows_of_kind)
    while kinds:
        sums = _sums(marks, kinds, has_cents)
        sizes = collections.defaultdict(list)
        for mark, size in sums:
            sizes[mark.kind].append(size)
        likely = {kind for kind in kinds if _are_totals(kind, sizes[kind], rows_of_kind[kind])}
        if all(mark.kind in likely for mark, _ in sums):
            return {mark.line for mark, _ in sums}
        kinds -= {mark.kind for mark, _ in sums} - likely  # their false totals have upset the others' sums
    return set()


def _are_totals(kind: _Kind, sizes: list[int], rows: int) -> bool:
    """`sizes` has the number of rows in each sum that is right, among this many rows of the kind."""
    if not sizes or kind.labelled:
        return bool(sizes)
    if kind.bare and not kind.dated:
        return len(sizes) >= rows / 4
    if len(sizes) <= rows / 2:
        return False
    if kind.dated:
        return len(sizes) >= _ENOUGH and max(sizes) > 1
    return max(sizes) >= _ENOUGH or (len(sizes) >= _ENOUGH and max(sizes) > 1)


def _sums(marks: list[_Mark], kinds: set[_Kind], has_cents: bool) -> list[tuple[_Mark, int]]:
    """The marks of these kinds that sum the rows since the start of a group, each with the number of those rows."""
    sums = []
    starts = [_Span(0, 0)]  # in order of amount
    after_previous: dict[_Kind, _Span] = {}
    data = _Span(0, 0)  # of the marks that prove to be data
    for mark in marks:
        here = _Span(mark.plain_sum + data.amount, mark.plain_rows + data.rows)
        if mark.kind is None:
            bisect.insort(starts, here)
            continue
        if mark.kind in kinds:
            nearest = bisect.bisect(starts, (here.amount - mark.amount,))
            options = [*starts[max(nearest - 2, 0) : nearest + 2], after_previous.get(mark.kind, here)]
            sizes = [here.rows - start.rows for start in options if _adds_up(mark, start, here, has_cents)]
            is_without_amount = mark.kind.labelled and math.isnan(mark.amount)
            if sizes or is_without_amount:
                sums.append((mark, max(sizes, default=0)))
                bisect.insort(starts, here)
                continue
        if not math.isnan(mark.amount):
            data = _Span(data.amount + mark.amount, data.rows + 1)
            here = _Span(here.amount + mark.amount, here.rows + 1)
        after_previous[mark.kind] = here
        if not mark.plain_rows and here.rows <= _ENOUGH:  # it may be a total of the rows below
            bisect.insort(starts, here)
    return sums


def _adds_up(mark: _Mark, start: _Span, end: _Span, has_cents: bool) -> bool:
    assert mark.kind
    rows = end.rows - start.rows
    tolerance = _HALF_CENT + 1e-11 * abs(end.amount)
    if rows > 1 and (mark.kind.bare or mark.kind.labelled):  # a report may sum its amounts before it rounds them
        tolerance += (0.01 if has_cents else 1) * math.sqrt(rows)
    return rows > 0 and abs(end.amount - start.amount - mark.amount) <= tolerance


def _sums_all(last: _Mark, marks: list[_Mark], whole: _Span, totals: set[int]) -> bool:
    amounts = [mark.amount for mark in marks if mark.kind and mark.line not in totals and not math.isnan(mark.amount)]
    if whole.rows + len(amounts) <= _ENOUGH or last.amount <= 0:
        return False
    # A total doubles the column's sum.
    return abs(whole.amount + math.fsum(amounts) - 2 * last.amount) <= _HALF_CENT + 1e-9 * last.amount


def _findings(marks: list[_Mark], totals: set[int]) -> tuple[Finding, ...]:
    """Of the rows that look like totals but don't add up, as when a report was cut down after it was made."""
    rows_of_kind = collections.Counter(mark.kind for mark in marks)
    kinds_of_total = {mark.kind for mark in marks if mark.line in totals and mark.kind and not mark.kind.dated}
    rows = max((mark.plain_rows for mark in marks), default=0)
    mean = max((mark.plain_sum for mark in marks), default=0) / max(rows, 1)
    lines = []
    for mark in marks:
        if mark.kind and mark.line not in totals and not mark.kind.labelled and mark.amount > 0:
            stands_out = mark.kind.bare and not mark.kind.dated and mark.amount > _ENOUGH * mean
            if mark.kind in kinds_of_total or (stands_out and rows_of_kind[mark.kind] <= max(rows / 3, 1)):
                lines.append(mark.line)
    if not lines:
        return ()
    shown = ", ".join(map(str, lines[:_LINES_SHOWN])) + (", ..." if len(lines) > _LINES_SHOWN else "")
    text = (
        f"{counted(len(lines), 'row')} with the gaps of a total, but not the sum of the rows nearby, not left out "
        f"({'lines' if len(lines) > 1 else 'line'} {shown})."
    )
    return (Finding("possible_totals", text, advice="Remove any that is a total."),)
