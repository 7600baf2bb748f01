"""What the cells of each claim column mean. An absent column gives every row its default."""

import attrs
import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.claims.codes import TableCodes, is_open, looked_up
from ilfkit.claims.columns import DATES
from ilfkit.claims.conventions import Conventions
from ilfkit.claims.limit_pairs import read_both_limits
from ilfkit.claims.period_days import accident_days, payment_days
from ilfkit.config.data_sections import Claims
from ilfkit.config.sections import Experience
from ilfkit.config.states import NAMES, state_code
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.tabular import dates
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import BAD, BLANKS, as_text
from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR
from ilfkit.tabular.numbers import read_numbers
from ilfkit.text import fold

#: A table or a state that has no meaning to us.
UNKNOWN = -1
STATES = list(NAMES)
#: A blank, or a region of the group that isn't a US state.
NO_STATE = len(STATES)
#: Such a region outside the group.
ABROAD = NO_STATE + 1


@attrs.define
class Fields:
    """The columns of one file or sheet."""

    filing: Filing
    claims: Claims
    conventions: Conventions

    def numbers(self, block: Block, name: str, blank: float) -> Array:
        if not block.has(name):
            return np.full(len(block.lines), blank, float)
        values = self._read_numbers(block, block.column(name))
        return np.where(np.isnan(values), blank, values)

    @property
    def experience(self) -> Experience:
        return self.filing.sections.experience or Experience()

    def times(self, block: Block, name: str | None, accident: Array | None = None) -> Array:
        """Days, years or lags, as the column has them. A payment's day may depend on its `accident`'s."""
        if name is None:
            return np.full(len(block.lines), np.nan)
        start = self.experience.year_start
        if name in DATES:
            order = self.conventions.date_order
            periods = dates.read_periods(block.column(name), order, block.label, block.lines, start)
            if name == "accident_date":
                return accident_days(periods, self.experience)
            return payment_days(periods, accident) if name in ("payment_date", "close_date") else periods.last
        values = self.numbers(block, name, np.nan)
        if name == "lag":
            return _whole_or_bad(values, 1, size_limits.LAG)
        if (values == BAD).any():
            values = np.where(values == BAD, dates.read_named_years(block.column(name), start), values)
        return _whole_or_bad(values, FIRST_YEAR, LAST_YEAR)

    def limits(self, block: Block) -> tuple[Array, Array | None]:
        """Each limit, infinite where there is none. With pairs, also the second limit, NaN where that isn't given."""
        if not block.has("policy_limit"):
            return np.full(len(block.lines), np.inf), None

        def read_singles(cells: pl.Series) -> Array:
            limits = self._amounts_or_unlimited(block, cells)
            return np.where(np.isnan(limits), np.inf, limits)

        cells = block.column("policy_limit")
        if not self.claims.limit_pairs:
            return read_singles(cells), None
        own_column = None
        if block.has("aggregate"):
            own_column = self._amounts_or_unlimited(block, block.column("aggregate"))
        return read_both_limits(cells, self.claims.limit_pairs, read_singles, own_column)

    def _amounts_or_unlimited(self, block: Block, cells: pl.Series) -> Array:
        """Infinite where a cell is listed in no_limit, and NaN where it is blank."""
        unlimited = np.zeros(len(cells), bool)
        words = [code.strip().lower() for code in self.claims.no_limit if isinstance(code, str)]
        if words:
            worded = as_text(cells).str.strip_chars().str.to_lowercase().is_in(words).fill_null(False)
            cells = cells.clone().scatter(worded.arg_true(), None)
            unlimited |= worded.to_numpy()
        limits = self._read_numbers(block, cells)
        codes = [code for code in self.claims.no_limit if not isinstance(code, str)]
        return np.where(unlimited | np.isin(limits, codes), np.inf, limits)

    def statuses(self, block: Block) -> Indices:
        """1 for an open claim, 0 for a closed one, or UNKNOWN."""
        return looked_up(block, "status", lambda text: {True: 1, False: 0, None: UNKNOWN}[is_open(text)])

    def tables(self, block: Block) -> Indices:
        """Positions among the filing's tables: one past the last for a blank, or UNKNOWN."""
        tables = self.filing.tables.values()
        if not block.has("table"):  # then only one table uses claims
            return np.full(len(block.lines), [table.estimated for table in tables].index(True), np.intp)
        codes = TableCodes(self.filing, self.claims.classes, self.filing.root.at("claims", "classes"))

        def position_of(text: str) -> int:
            position = codes.position(text)
            if position is None:
                return len(tables) if fold(text) in BLANKS else UNKNOWN
            return position

        return looked_up(block, "table", position_of)

    def states(self, block: Block) -> Indices:
        """Each row's position in STATES, or else NO_STATE, ABROAD or UNKNOWN."""
        if not block.has("state"):
            return np.full(len(block.lines), NO_STATE, np.intp)
        group = self.filing.sections.group
        regions = {*BLANKS, *map(fold, group.states)} if group else None
        american = group is not None and any(state in NAMES for state in group.states)

        def place(text: str) -> int:
            code = state_code(fold(text))
            if code in NAMES:
                return STATES.index(code)
            if regions is None or fold(code) in regions:
                return NO_STATE
            return UNKNOWN if american else ABROAD  # we have no list of other countries' regions

        return looked_up(block, "state", place)

    def outside(self, states: Indices) -> Flags:
        """Whether each is outside the state group."""
        group = self.filing.sections.group
        if group is None:
            return np.zeros(len(states), bool)
        is_outside = np.zeros(ABROAD + 1, bool)
        is_outside[:NO_STATE] = [code not in group.states for code in STATES]
        is_outside[ABROAD] = True
        known: Flags = states != UNKNOWN
        return is_outside.take(states) & known

    def _read_numbers(self, block: Block, cells: pl.Series) -> Array:
        return read_numbers(cells, self.conventions.decimal, block.label, block.lines, block.commas)


def _whole_or_bad(values: Array, least: int, most: int) -> Array:
    is_sound = (values >= least) & (values <= most) & (values == np.floor(values))
    return np.where(is_sound, values, BAD)
