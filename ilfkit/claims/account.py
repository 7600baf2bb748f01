"""Accounts for every row that isn't used."""

import csv
import enum
import shutil
import tempfile
from pathlib import Path
from typing import IO

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit.plugin_api.errors import InputError, Problem, refuse
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import blocks
from ilfkit.tabular.text import counted, csv_text

#: What messages call claims that come from Python.
FRAME = "DataFrame"
_SHOWN = 5


class Reason(enum.IntEnum):
    """Why a row isn't used. From FIELDS on, the row is unreadable."""

    text: str

    def __new__(cls, text: str) -> "Reason":
        number = len(cls.__members__) + 1  # 0 is a row in use
        member = int.__new__(cls, number)
        member._value_, member.text = number, text
        return member

    EMPTY = "empty row"
    TOTAL = "total row"
    NO_COUNT = "count of 0"
    UNSETTLED = "unsettled"
    ZERO = "zero payment"
    NEGATIVE = "negative net payment"
    ACCIDENT_WINDOW = "outside the accident window"
    PAYMENT_WINDOW = "outside the payment window"
    FIELDS = blocks.TOO_MANY_FIELDS
    QUOTE = blocks.STRAY_QUOTE
    SUBTOTAL = blocks.SUBTOTAL
    NO_AMOUNT = "blank indemnity"
    AMOUNT = "indemnity that isn't an amount"
    RESERVE = "reserve that isn't an amount"
    COUNT = "count that isn't a whole number from 0 up"
    ID = "occurrence_id that a spreadsheet has spoiled"
    ACCIDENT = "blank or invalid accident date or year"
    PAYMENT = "blank or invalid payment date, year or lag"
    LIMIT = "policy limit that is neither an amount above 0 nor listed in no_limit"
    ATTACHMENT = "attachment that isn't an amount from 0 up"
    TABLE = "unknown table"
    STATE = "unknown state"
    EARLY = "payment before its accident"
    LATE = "payment too many years after its accident"
    ABOVE_LIMIT = "payment above its limit"
    DISAGREE = "rows of one occurrence that disagree"
    SIBLING = "part of an occurrence with an unreadable row"


#: Each row's Reason, or 0.
Reasons = npt.NDArray[np.int8]


def mark(reasons: Reasons, which: Flags, reason: Reason) -> None:
    """Gives the reason to those of these rows that have none yet."""
    if which.any():
        reasons[which & (reasons == 0)] = reason


@attrs.define
class Account:
    #: Where to list the unreadable rows.
    out: Path | None
    labels: list[str] = attrs.Factory(list)
    #: For a reason, the first cell that gave it, or what would have been right.
    hints: dict[Reason, str] = attrs.Factory(dict)
    _totals: Indices = attrs.Factory(lambda: np.zeros(len(Reason) + 1, np.intp))
    _first: dict[Reason, list[tuple[int, int]]] = attrs.Factory(dict)
    _listing: IO[str] | None = None

    @property
    def rows(self) -> int:
        return int(self._totals.sum())

    @property
    def unreadable(self) -> int:
        return int(self._totals[Reason.FIELDS :].sum())

    def has(self, *reasons: Reason) -> bool:
        return bool(self._totals[list(reasons)].any())

    @property
    def left_out(self) -> dict[str, int]:
        return {
            f"unreadable: {reason.text}" if reason >= Reason.FIELDS else reason.text: int(self._totals[reason])
            for reason in Reason
            if self._totals[reason]
        }

    def source(self, label: str) -> int:
        if label not in self.labels:
            self.labels.append(label)
        return self.labels.index(label)

    def add(self, reasons: Reasons, sources: Indices, lines: Indices) -> None:
        totals = np.bincount(reasons[reasons > 0], minlength=len(self._totals))
        totals[0] = len(reasons) - totals.sum()
        self._totals += totals
        for reason in Reason:
            if reason >= Reason.FIELDS and totals[reason]:
                rows = np.flatnonzero(reasons == reason)
                rows = rows[np.lexsort((lines[rows], sources[rows]))]
                places = list(zip(sources[rows].tolist(), lines[rows].tolist(), strict=True))
                self._first[reason] = sorted(self._first.get(reason, []) + places[:_SHOWN])[:_SHOWN]
                if self.out:
                    self._list(reason, places)

    def _list(self, reason: Reason, places: list[tuple[int, int]]) -> None:
        # Kept aside until the end, since the files may have to be read again.
        self._listing = self._listing or tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="")  # noqa: SIM115
        names = [csv_text(label) for label in self.labels]
        csv.writer(self._listing).writerows((names[source], line, reason.text) for source, line in places)

    def write_listing(self) -> None:
        if not self.out:
            return
        try:
            with self.out.open("x", encoding="utf-8-sig", newline="") as file:
                file.write("file,line,reason\r\n")
                if self._listing:
                    self._listing.seek(0)
                    shutil.copyfileobj(self._listing, file)
        except OSError as error:
            raise refuse(f"can't be written: {error.strerror}", "Choose another name.", self.out) from error

    def close(self) -> None:
        if self._listing:
            self._listing.close()

    def refusal(self) -> InputError:
        problems = []
        for reason, places in sorted(self._first.items(), key=lambda entry: entry[1]):
            (source, line), total = places[0], self._totals[reason]
            lines = [str(n) if other == source else f"{n} of {self.labels[other]}" for other, n in places]
            where = f"line{'s' * (len(lines) > 1)} {', '.join(lines)}{', ...' * int(total > len(lines))}"
            remedy = self.hints.get(reason, "Correct or remove the rows.")
            problems.append(
                Problem(f"{reason.text}: {counted(total, 'row')} ({where})", remedy, self.labels[source], line)
            )
        listed = f"They are listed in {self.out}." if self.out else "To list them all, add --unreadable FILE."
        if self.labels == [FRAME]:
            listed = "A line is a row's position, counted from 1."
        remedy = f'{listed} To leave them out and count them, set unreadable = "skip" under [claims].'
        return InputError(*problems, Problem(f"{counted(self.unreadable, 'row')} of claims can't be read", remedy))
