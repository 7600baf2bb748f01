"""Accounts for every row that isn't used."""

from typing import Literal, NamedTuple

import attrs
import numpy as np

from ilfkit.claims.reasons import Reason, Reasons
from ilfkit.claims.unreadable import UnreadableList
from ilfkit.plugin_api.errors import InputError, Problem
from ilfkit.plugin_api.values import Indices
from ilfkit.text import counted, csv_text

USUAL_REMEDY = "Correct or remove the rows."
_SHOWN = 5


class _Place(NamedTuple):
    #: A position among the labels.
    source: int
    line: int


@attrs.define
class Account:
    section: Literal["claims", "book"]
    #: Whether the rows come from Python.
    is_frame: bool
    unreadable_list: UnreadableList | None = None
    #: The name of each file or sheet.
    labels: list[str] = attrs.Factory(list)
    #: For a reason, the first cell that gave it, or what would have been right.
    hints: dict[Reason, str] = attrs.Factory(dict)
    #: The rows in use, and then those of each reason.
    _totals: Indices = attrs.Factory(lambda: np.zeros(len(Reason) + 1, np.intp))
    _first_places: dict[Reason, list[_Place]] = attrs.Factory(dict)

    @property
    def rows(self) -> int:
        return int(self._totals.sum())

    @property
    def unreadable(self) -> int:
        return sum(int(self._totals[reason]) for reason in Reason if reason.unreadable)

    def has(self, *reasons: Reason) -> bool:
        return any(self._totals[reason] for reason in reasons)

    @property
    def left_out(self) -> dict[Reason, int]:
        return {reason: int(self._totals[reason]) for reason in Reason if self._totals[reason]}

    def source(self, label: str) -> int:
        if label not in self.labels:
            self.labels.append(label)
        return self.labels.index(label)

    def add(self, reasons: Reasons, sources: Indices, lines: Indices) -> None:
        totals = np.bincount(reasons[reasons > 0], minlength=len(self._totals))
        totals[0] = len(reasons) - totals.sum()
        self._totals += totals
        for reason in Reason:
            if reason.unreadable and totals[reason]:
                rows = reasons == reason
                self._note_unreadable(reason, sources[rows], lines[rows])

    def _note_unreadable(self, reason: Reason, sources: Indices, lines: Indices) -> None:
        in_file_order = np.lexsort((lines, sources))
        earlier = self._first_places.get(reason, [])
        latest = [_Place(int(sources[row]), int(lines[row])) for row in in_file_order[:_SHOWN]]
        self._first_places[reason] = sorted(earlier + latest)[:_SHOWN]
        if self.unreadable_list:
            names = [csv_text(label) for label in self.labels]
            places = zip(sources[in_file_order].tolist(), lines[in_file_order].tolist(), strict=True)
            self.unreadable_list.add((names[source], line, reason.text) for source, line in places)

    def refusal(self) -> InputError:
        in_file_order = sorted(self._first_places, key=lambda reason: self._first_places[reason])
        problems = [self._problem(reason) for reason in in_file_order]
        remedy = f'To leave them out and count them, set unreadable = "skip" under [{self.section}].'
        if self.is_frame:
            remedy = f"A line is a row's position, counted from 1. {remedy}"
        elif self.unreadable_list:
            remedy = f"They are listed in {self.unreadable_list.path}. {remedy}"
        elif self.section == "claims":
            remedy = f"To list them all, add --unreadable FILE. {remedy}"
        whose = "claims" if self.section == "claims" else "the book"
        return InputError(*problems, Problem(f"{counted(self.unreadable, 'row')} of {whose} can't be read", remedy))

    def _problem(self, reason: Reason) -> Problem:
        places = self._first_places[reason]
        first = places[0]
        total = self._totals[reason]
        lines = []
        for place in places:
            if place.source == first.source:
                lines.append(str(place.line))
            else:
                lines.append(f"{place.line} of {self.labels[place.source]}")
        if total > len(places):
            lines.append("...")
        noun = "lines" if len(places) > 1 else "line"
        message = f"{reason.text}: {counted(total, 'row')} ({noun} {', '.join(lines)})"
        remedy = self.hints.get(reason, USUAL_REMEDY)
        return Problem(message, remedy, self.labels[first.source], first.line)
