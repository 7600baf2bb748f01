"""What the cells of each claim column mean. An absent column gives every row its default."""

from collections.abc import Callable, Collection

import attrs
import numpy as np
import polars as pl

from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Claims
from ilfkit.filing.states import NAMES, state_code
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import caps, dates
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import BAD, BLANKS, Convention, as_text, distinct
from ilfkit.tabular.numbers import decimal_mark, is_point, read_numbers
from ilfkit.tabular.text import fold

_MOST_SPELLINGS = 1_000
_SAMPLE = 200


def conventions(claims: Claims) -> tuple[Convention, Convention]:
    return (
        decimal_mark(claims.decimal, 'Set decimal = "." or "," under [claims].'),
        dates.date_order(claims.date_order, 'Set date_order = "month_first" or "day_first" under [claims].'),
    )


@attrs.define
class Fields:
    """The columns of one file or sheet."""

    filing: Filing
    claims: Claims
    decimal: Convention
    order: Convention
    #: Of the tables and the states so far.
    _spellings: dict[str, pl.Enum] = attrs.Factory(dict)
    #: The columns that have to be read as text, since they hold the likes of $1,000 or 6/30/2018.
    _spelled: frozenset[str] = frozenset({"table", "state", "occurrence_id"})

    def types(self, names: Collection[str]) -> dict[str, pl.DataType]:
        """The types in which these columns' cells have only one meaning, by what the file has shown so far."""
        number = pl.Float64() if is_point(self.decimal) else pl.Int64()
        worded = any(isinstance(code, str) for code in self.claims.no_limit)
        texts = (*self._spelled, *["policy_limit"] * worded)
        types: dict[str, pl.DataType] = {
            name: pl.Date() if name.endswith("date") else number for name in names if name not in texts
        }
        return types | self._spellings

    def _cells(self, block: Block, name: str) -> pl.Series:
        cells = block.column(name)
        if cells.dtype == pl.String:
            top = cells.head(_SAMPLE)
            plain = dates.as_iso(top) if name.endswith("date") else top.cast(pl.Float64, strict=False)
            if plain.dtype == pl.String or plain.null_count() > top.null_count():
                self._spelled |= {name}
        return cells

    def numbers(self, block: Block, name: str, blank: float) -> Array:
        if name not in block.header.positions:
            return np.full(len(block.lines), blank, float)
        values = read_numbers(self._cells(block, name), self.decimal, block.label, block.lines, block.commas)
        gaps = np.isnan(values)
        return np.where(gaps, blank, values) if gaps.any() else values

    def times(self, block: Block, name: str | None) -> Array:
        if name is None:
            return np.full(len(block.lines), np.nan)
        if name.endswith("date"):
            return dates.read_dates(self._cells(block, name), self.order, block.label, block.lines)
        values = self.numbers(block, name, np.nan)
        span = (1, caps.LAG) if name == "lag" else (dates.FIRST_YEAR, dates.LAST_YEAR)
        return np.where(is_whole(values, *span), values, BAD)

    def limits(self, block: Block) -> Array:
        if "policy_limit" not in block.header.positions or not self.claims.no_limit:
            return self.numbers(block, "policy_limit", np.inf)
        cells = self._cells(block, "policy_limit")
        codes = [code for code in self.claims.no_limit if not isinstance(code, str)]
        if words := [code.strip().lower() for code in self.claims.no_limit if isinstance(code, str)]:
            coded = as_text(cells).str.strip_chars().str.to_lowercase().is_in(words).fill_null(False)
            cells = cells.clone().scatter(coded.arg_true(), None)
        limits = read_numbers(cells, self.decimal, block.label, block.lines, block.commas)
        return np.where(np.isnan(limits) | np.isin(limits, codes), np.inf, limits)

    def _looked_up(self, block: Block, name: str, meaning: Callable[[str], int]) -> Indices:
        texts, codes = distinct(block.column(name))
        seen = self._spellings[name].categories if name in self._spellings else ()
        if len(spellings := {*seen, *texts.head(-1)}) <= _MOST_SPELLINGS and len(spellings) > len(seen):
            self._spellings = self._spellings | {name: pl.Enum(sorted(spellings))}  # another thread reads the old one
        return np.array([meaning(text) for text in texts], np.intp).take(codes)

    def tables(self, block: Block) -> Indices:
        """Positions among the filing's tables: one past the last for a blank, and -1 for an unknown name."""
        if "table" not in block.header.positions:
            return np.zeros(len(block.lines), np.intp)
        tables = self.filing.tables.values()
        known = dict.fromkeys(BLANKS, len(tables))
        known |= {fold(name): n for n, table in enumerate(tables) for name in (table.key, table.name, table.short_name)}
        return self._looked_up(block, "table", lambda text: known.get(fold(text), -1))

    def outside(self, block: Block) -> Indices:
        """0 inside the state group, 1 outside it, and -1 for an unknown state."""
        group = self.filing.sections.group
        if group is None or "state" not in block.header.positions:
            return np.zeros(len(block.lines), np.intp)
        inside = {*BLANKS, *map(fold, group.states)}
        american = any(state in NAMES for state in group.states)  # we have no list of other countries' regions

        def place(text: str) -> int:
            code = state_code(fold(text))
            return 0 if fold(code) in inside else 1 if code in NAMES or not american else -1

        return self._looked_up(block, "state", place)


def is_whole(values: Array, least: int, most: int) -> Flags:
    return np.asarray((values >= least) & (values <= most) & (values == np.floor(values)))
