"""What claim systems call each column, and whether a column's cells could be what its header suggests."""

import difflib
import functools
import re
from collections.abc import Iterable

import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.claims.limit_pairs import read_pair
from ilfkit.config.states import NAMES, state_code
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.cells import BAD, BLANKS, as_text
from ilfkit.tabular.date_text import FIRST_YEAR, LAST_YEAR
from ilfkit.tabular.dates import date_order, read_periods
from ilfkit.tabular.numbers import decimal_mark, read_numbers
from ilfkit.text import fold

#: Beside each column's own name, the likeliest first.
_USUAL = {
    "indemnity": "indemnity paid, paid indemnity, paid loss, loss paid, paid losses, total paid loss, "
    "settlement amount, settlement, paid amount, amount paid, paid, payment amount, payment, net paid, total paid, "
    "loss amount, claim amount, loss, amount",
    "policy_limit": "occurrence limit, each occurrence, per occurrence, each accident, per accident, limit, limits, "
    "pol limit, csl",
    "attachment": "attachment point, attach, retention, sir",
    "accident_date": "loss date, date of loss, acc date, dol, date of accident, occurrence date, incident date, "
    "date of incident, accident month, loss month",
    "accident_year": "loss year, acc year, ay",
    "payment_date": "paid date, date paid, settlement date, date settled, check date, transaction date, payment month",
    "report_date": "reported date, date reported, date of report, reported, notification date, date notified, "
    "notice date, date of notice",
    "close_date": "closed date, date closed, closing date, closure date, closed, closed on, fin date, "
    "finalization date",
    "payment_year": "paid year, year paid, settlement year, closed year, year closed",
    "lag": "payment lag",
    "table": "ilf table, table name",
    "state": "st, state code, risk state",
    "occurrence_id": "occurrence, occurrence number, occurrence no",
    "reserve": "reserves, case reserve, outstanding, loss reserve, indemnity reserve, outstanding reserve",
    "incurred": "indemnity incurred, incurred indemnity, incurred loss, loss incurred, incurred losses, "
    "case incurred, incurred amount, reported loss, net incurred, total incurred",
    "count": "claim count, claims, occurrences, n",
    "status": "claim status, open closed, open/closed",
    "deductible": "deductible amount, ded",
    "alae": "paid alae, alae paid, paid expense, expense paid, dcc, paid dcc",
    "valued": "valuation date, valuation, valued as of, evaluation date, evaluation, eval date, val date, as of, "
    "as of date, as at, snapshot, snapshot date, extract date",
}
_CLAIM_NUMBERS = ("claim id", "claim no", "claim num", "claim number", "claim nbr", "claim #", "claim")
_SHORT = {"dt": "date", "amt": "amount", "yr": "year", "pd": "paid", "lmt": "limit", "lim": "limit", "clm": "claim"}
_CELLS_TRIED = 500


def every_spelling() -> list[str]:
    return [spelling for column in _USUAL for spelling in _spellings(column)]


def _spellings(column: str) -> list[str]:
    usual = [fold(column), *_USUAL[column].split(", ")]
    return [*usual, *_CLAIM_NUMBERS] if column == "occurrence_id" else usual


def meanings(headers: Iterable[str]) -> dict[str, tuple[str, int]]:
    """The column that each header suggests, if any, and how far down that column's spellings it is."""
    suggested = {header: _meaning(header) for header in headers}
    return {header: meaning for header, meaning in suggested.items() if meaning}


def _meaning(header: str) -> tuple[str, int] | None:
    words = _words(header)
    known = _by_spelling()
    joined = "".join(words)[:100]
    if joined in known:
        return known[joined]
    # Without its limits, every capped claim is taken for a whole one, so any hint of them counts.
    if "limit" in joined or "csl" in words:
        return "policy_limit", len(known) + ("agg" in joined)
    # A slip of the pen in a short word gives another word: county for count.
    near = difflib.get_close_matches(joined, [spelling for spelling in known if len(spelling) > 7], n=1, cutoff=0.9)
    return known[near[0]] if near else None


@functools.cache
def _by_spelling() -> dict[str, tuple[str, int]]:
    """Each spelling is without its spaces."""
    known = {}
    for column in _USUAL:
        for rank, spelling in enumerate(_spellings(column)):
            known[spelling.replace(" ", "")] = (column, rank)
    return known


def is_claim_number(header: str) -> bool:
    return "".join(_words(header)) in [spelling.replace(" ", "") for spelling in _CLAIM_NUMBERS]


def _words(header: str) -> list[str]:
    bare = re.sub(r"\(.{0,8}\)|[$.:]", " ", header)  # Paid ($), Claim No.
    return [_SHORT.get(word, word) for word in fold(bare).split()]


def filled(cells: pl.Series) -> Flags:
    texts = as_text(cells).str.strip_chars().str.to_lowercase()
    return (~texts.is_in(BLANKS)).fill_null(False).to_numpy()


def could_be(column: str, cells: pl.Series) -> bool:
    """Whether enough of the first filled cells make sense in that column."""
    cells = cells.filter(filled(cells)).head(_CELLS_TRIED)
    if cells.is_empty():
        return False
    enough = 0.05 if column == "policy_limit" else 0.6  # most policies may have some word for unlimited
    return bool(_makes_sense(column, cells).mean() > enough)


def _makes_sense(column: str, cells: pl.Series) -> Flags:
    if column in ("table", "occurrence_id", "status"):
        return np.ones(len(cells), bool)
    if column == "state":
        return np.array([state_code(fold(text)) in NAMES for text in as_text(cells)])
    if column.endswith("date") or column == "valued":
        return np.isfinite(as_days(cells))
    if column.endswith("year"):
        years = as_text(cells).str.extract(r"^\D{0,4}(\d{4})(\D|$)").cast(pl.Int64, strict=False)
        return years.is_between(FIRST_YEAR, LAST_YEAR).fill_null(False).to_numpy()
    if column == "policy_limit":
        return as_limits(cells) > BAD  # a code like -99 may stand for unlimited
    return abs(as_amounts(cells)) <= (size_limits.LAG if column == "lag" else size_limits.DOLLARS)


def as_amounts(cells: pl.Series) -> Array:
    """With whichever decimal mark reads more of them. Not finite where a cell is no amount."""
    if cells.dtype == pl.Date:
        return np.full(len(cells), np.nan)
    lines = np.arange(len(cells))
    with_point = read_numbers(cells, decimal_mark(".", ""), "", lines, commas=False)
    if not (with_point == BAD).any():
        return with_point
    with_comma = read_numbers(cells, decimal_mark(",", ""), "", lines, commas=False)
    return max(with_point, with_comma, key=lambda amounts: int(np.isfinite(amounts).sum()))


def as_limits(cells: pl.Series) -> Array:
    """Of a pair, the first."""
    texts = as_text(cells).fill_null("")
    pairs = {text: read_pair(text) for text in texts.filter(texts.str.contains("(?i)/|csl")).unique()}
    firsts = {text: pair[0] for text, pair in pairs.items() if pair}
    of_pairs = texts.replace_strict(firsts, default=np.nan, return_dtype=pl.Float64).to_numpy()
    return np.where(np.isnan(of_pairs), as_amounts(cells), of_pairs)


def has_pairs(cells: pl.Series) -> bool:
    texts = as_text(cells).drop_nulls().unique()
    return any(map(read_pair, texts.head(_CELLS_TRIED)))


def as_days(cells: pl.Series) -> Array:
    """With whichever order of day and month reads more of them. Not finite where a cell is no date."""
    lines = np.arange(len(cells))
    orders = [date_order(order, "") for order in ("month_first", "day_first")]
    readings = [read_periods(cells, order, "", lines, year_start=(1, 1)).first for order in orders]
    return max(readings, key=lambda days: int(np.isfinite(days).sum()))
