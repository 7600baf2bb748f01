"""What the codes in a user's file mean: which are in a list, a class's table, and whether a claim is open."""

import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal

import attrs
import numpy as np

from ilfkit.config.source import Node
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError, suggest
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import distinct
from ilfkit.tabular.numbers import EXACT
from ilfkit.text import excerpt, fold, listing

_NUMBER = r"\d{1,20}(?:\.\d{1,20})?"
_OPEN = re.compile(r"o|op|r|ro|(re ?)?open(ed)?\b.*|pending\b.*|active|outstanding")
_CLOSED = re.compile(r"c|cl|cls|clsd|rc|cwp|cwop|cnp|(re ?)?closed?\b.*|settled|final|finali[sz]ed")


@attrs.frozen
class CodeList:
    """Codes match whatever their case and spacing, and numbers by their value. "100-199" is a range."""

    words: frozenset[str]
    ranges: tuple[tuple[Decimal, Decimal], ...]

    @classmethod
    def of(cls, codes: Collection[str], with_ranges: bool = True) -> "CodeList":
        ranges = []
        for code in codes:
            numbers = re.fullmatch(rf"\s*({_NUMBER})\s*(?:[-–]\s*({_NUMBER})\s*)?", code, re.ASCII)
            if numbers and (with_ranges or not numbers[2]):
                ranges.append((Decimal(numbers[1]), Decimal(numbers[2] or numbers[1])))
        return cls(frozenset(map(fold, codes)), tuple(ranges))

    def __contains__(self, text: str) -> bool:
        if fold(text) in self.words:
            return True
        number = re.sub(r",00?$", "", text.strip().removesuffix(EXACT))  # 1,00 too, but not 1,000
        if not re.fullmatch(_NUMBER, number, re.ASCII):
            return False
        return any(low <= Decimal(number) <= high for low, high in self.ranges)


class TableCodes:
    """A table is known by the codes that `classes` gives it, and otherwise by its key or a name."""

    def __init__(self, filing: Filing, classes: Mapping[str, tuple[str, ...]], node: Node) -> None:
        for key in classes:
            if key not in filing.tables:
                raise InputError(node.at(key).problem("unknown table", suggest(key, filing.tables, "tables")))
        self._node = node
        self._keys = list(filing.tables)
        self._classes = {key: CodeList.of(codes) for key, codes in classes.items()}
        self._names = {
            key: CodeList.of([key, table.name, table.short_name], with_ranges=False)
            for key, table in filing.tables.items()
        }

    def position(self, text: str) -> int | None:
        """Among the filing's tables. None for a code that no table has."""
        keys = [key for key, codes in self._classes.items() if text in codes]
        keys = keys or [key for key, names in self._names.items() if fold(text) in names.words]
        keys = keys or [key for key, names in self._names.items() if text in names]
        if len(keys) > 1:
            message = f'"{excerpt(text)}" belongs to {listing(keys)}'
            raise InputError(self._node.problem(message, "Give each code to one table."))
        return self._keys.index(keys[0]) if keys else None


def is_open(status: str) -> bool | None:
    """None for any other word. That includes 0, 1, yes and no, which systems use both ways."""
    word = fold(status)
    if _OPEN.fullmatch(word):
        return True
    if _CLOSED.fullmatch(word) and "open" not in word:
        return False
    return None


def looked_up(block: Block, name: str, meaning: Callable[[str], int]) -> Indices:
    """What each row's text in this column means. All are 0 if there is no such column."""
    if not block.has(name):
        return np.zeros(len(block.lines), np.intp)
    texts, text_of_row = distinct(block.column(name))
    return np.array([meaning(text) for text in texts], np.intp).take(text_of_row)
