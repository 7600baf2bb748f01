"""Evenly spaced rows of the claims, so that looking at them takes no longer for a long file."""

import numpy as np

from ilfkit.claims.rows import Rows
from ilfkit.text import counted

MOST_ROWS = 50_000


class Sample:
    def __init__(self) -> None:
        self._parts: list[Rows] = []
        self._step = 1
        self._seen = 0

    def add(self, rows: Rows) -> None:
        height = len(rows.paid)
        while self._seen + height > MOST_ROWS * self._step:
            self._step *= 2
            if self._parts:
                held = Rows.joined(self._parts)
                self._parts = [held.only(np.arange(0, len(held.paid), 2))]
        self._parts.append(rows.only(np.arange(-self._seen % self._step, height, self._step)))
        self._seen += height

    def rows(self) -> Rows | None:
        return Rows.joined(self._parts) if self._seen else None

    def in_words(self, sampled: int, noun: str) -> str:
        """How many of all the rows these sampled ones stand for."""
        if self._step == 1:
            return counted(sampled, noun)
        return f"about {counted(float(f'{sampled * self._step:.2g}'), noun)}"
