"""Columns that a filing doesn't use, though leaving them out may bias the factors."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from ilfkit.claims import headers
from ilfkit.claims.codes import is_open
from ilfkit.claims.columns import ACCIDENT, PAYMENT
from ilfkit.config.data_sections import Claims
from ilfkit.config.toml_text import inline_table
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import as_text
from ilfkit.text import counted, excerpt

#: The indemnity is never missing, ALAE moves no curve, and the other two are judged by their cells.
_NOT_BY_HEADER = ("indemnity", "alae", "status", "valued")
_FEWEST_AT_A_LIMIT = 2
_CELLS_TRIED = 200
_MOST_LIMITS = 50
_ROUND = r"(?i)^\D{0,4}[1-9][\d,.' ]*(0|\s*[km]+)\s*(/|csl|e0|$)|^[1-7]5(/|$)"
_PAIRS = 'limit_pairs = "occurrence/aggregate" (or "person/accident")'


class UnusedColumns:
    """Looks at the first rows of each file, with all their columns."""

    def __init__(self, claims: Claims, develops: bool) -> None:
        self._claims = claims
        #: Development needs no date of payment or closing, and nothing else needs a report date.
        self._needless = (*PAYMENT, "close_date") if develops else ("report_date",)
        #: The headers of the valuation date and the claim number, as `columns` would name them.
        self._snapshot_columns: dict[str, str] = {}
        self.shows_valuations = False
        self.shows_limits = False

    def findings(self, block: Block) -> Iterator[Finding]:
        unused = {header: block.cells.to_series(position) for header, position in block.header.watched.items()}
        meanings = {}
        for header, (column, _) in headers.meanings(unused).items():
            if headers.could_be(column, unused[header]) and not _only_repeats_paid(column, unused[header], block):
                meanings[header] = column

        piles = dict(self._piles(block, unused))
        yield from piles.values()
        present = _present(block)
        for header, column in meanings.items():
            is_judged_apart = header in piles or column in _NOT_BY_HEADER or headers.is_claim_number(header)
            if column not in present and column not in self._needless and not is_judged_apart:
                self.shows_limits |= column == "policy_limit"
                yield Finding(
                    "unused_column",
                    f'column "{_shown(header)}" isn\'t used.',
                    advice=f"If it is the {column}, {self._naming({column: header}, unused[header])}",
                )
            if column == "status" and not present & {"reserve", "status", "close_date"}:
                yield from self._open_claims(header, unused[header])
        yield from self._shared_claim_numbers(block, unused, meanings)

    def advice_on_repeats(self) -> str:
        if "valued" in self._claims.columns or self._claims.file_valuations:
            return "Give each valuation of a claim once."
        start = "Give each claim once. If these are valuations at several dates,"
        has_ids = "occurrence_id" in self._snapshot_columns
        if "valued" in self._snapshot_columns and has_ids:
            return f"{start} {self._naming(self._snapshot_columns)}"
        return f"{start} name their date as valued and the claim number as occurrence_id, in columns under [claims]."

    def _piles(self, block: Block, unused: Mapping[str, pl.Series]) -> Iterator[tuple[str, Finding]]:
        """Each column whose values cap the payments, with its finding."""
        candidates = {header: cells for header, cells in unused.items() if _may_be_limits(cells)}
        if not candidates:
            return
        paid = headers.as_amounts(block.column("indemnity"))
        known_limit = headers.as_limits(block.column("policy_limit")) if block.has("policy_limit") else np.inf
        below_known_limit = np.where(paid == known_limit, np.nan, paid)
        for header, cells in candidates.items():
            values = headers.as_limits(cells)
            for unit in (1, 1000):
                at_cap = payments_at_cap(below_known_limit, values * unit)
                if at_cap:
                    self.shows_limits = True
                    yield header, self._pile(header, cells, at_cap, in_thousands=unit > 1)

    def _pile(self, header: str, cells: pl.Series, at_cap: int, in_thousands: bool) -> Finding:
        unit = ", in thousands" if in_thousands else ""
        to_dollars = "multiply it by 1,000 in the file, and " if in_thousands else ""
        return Finding(
            "capped_at_unused_column",
            f'at least {counted(at_cap, "payment")} stop exactly at their "{_shown(header)}"{unit}, '
            "a column that isn't used.",
            advice="Taking capped claims for whole ones makes the factors too low. "
            f"If it is the policy limit, {to_dollars}{self._naming({'policy_limit': header}, cells)}",
            gravity="grave",
        )

    def _open_claims(self, header: str, cells: pl.Series) -> Iterator[Finding]:
        statuses = as_text(cells.filter(headers.filled(cells))).unique()
        if any(map(is_open, statuses)):
            yield Finding(
                "open_claims_counted",
                f'"{_shown(header)}" shows open claims, yet every row counts as settled.',
                advice=f"To leave them out, {self._naming({'status': header})}",
            )

    def _shared_claim_numbers(
        self, block: Block, unused: Mapping[str, pl.Series], meanings: Mapping[str, str]
    ) -> Iterator[Finding]:
        by_column = {column: header for header, column in reversed(list(meanings.items()))}
        ids = unused.get(by_column.get("occurrence_id", ""))
        if block.has("occurrence_id"):
            ids = block.column("occurrence_id")
            by_column["occurrence_id"] = self._claims.columns.get("occurrence_id", "occurrence_id")
        self._snapshot_columns = {name: by_column[name] for name in ("occurrence_id", "valued") if name in by_column}

        valuation = by_column.get("valued")
        if valuation and not block.has("valued") and _has_several_valuations(unused[valuation], ids):
            self.shows_valuations = True
            advice = self._naming(self._snapshot_columns)
            if ids is None:
                advice = f"name the claim number as occurrence_id, and also {advice}"
            yield Finding(
                "several_valuations",
                f'"{_shown(valuation)}" shows claims at several valuation dates, and all of them count.',
                advice=f"To keep each claim's latest, {advice}",
                gravity="grave",
            )
        elif not block.has("occurrence_id"):
            for header in filter(headers.is_claim_number, meanings):
                numbers = as_text(unused[header].filter(headers.filled(unused[header]))).str.strip_chars()
                if numbers.n_unique() < len(numbers):
                    yield Finding(
                        "shared_claim_numbers",
                        f'some rows share a "{_shown(header)}", yet each counts as an occurrence.',
                        advice=f"If they are payments of one, {self._naming({'occurrence_id': header})}",
                    )

    def _naming(self, columns: Mapping[str, str], cells: pl.Series | None = None) -> str:
        """The whole line, since a second `columns` beside the filing's own wouldn't be valid."""
        named = {str(name): header for name, header in self._claims.columns.items()}
        named |= {name: " ".join(header.split()) for name, header in columns.items()}
        has_pairs = "policy_limit" in columns and cells is not None and headers.has_pairs(cells)
        pairs = f"{_PAIRS} and " if has_pairs and not self._claims.limit_pairs else ""
        return f"set under [claims] {pairs}columns = {inline_table(named)}"


def payments_at_cap(paid: Array, caps: Array) -> int:
    """How many payments stop exactly at these values, if those behave as limits do. Otherwise 0."""
    capped = (paid > 0) & (caps >= 5_000)
    at_cap = int(np.sum(capped & (paid == caps)))
    is_seldom_passed = np.sum(capped & (paid > caps)) <= at_cap / 4
    is_a_limit = _is_round(caps) and is_seldom_passed and _FEWEST_AT_A_LIMIT <= at_cap < capped.sum() / 2
    return at_cap if is_a_limit else 0


def _only_repeats_paid(column: str, cells: pl.Series, block: Block) -> bool:
    """The incurred of settled claims adds nothing."""
    if column != "incurred":
        return False
    paid = headers.as_amounts(block.column("indemnity"))
    return bool(np.isclose(headers.as_amounts(cells), paid, rtol=0, atol=1, equal_nan=True).all())


def _present(block: Block) -> set[str]:
    present = set(block.header.positions)
    for group in (ACCIDENT, PAYMENT, ("reserve", "incurred")):
        if present.intersection(group):  # one column of each group is enough
            present.update(group)
    if "close_date" in present:
        present.update(PAYMENT)
    return present


def _may_be_limits(cells: pl.Series) -> bool:
    """A quick test, since a loss run may have hundreds of columns: limits are few, and round."""
    texts = as_text(cells.drop_nulls().head(_CELLS_TRIED)).unique()
    return len(texts) <= _MOST_LIMITS and texts.str.contains(_ROUND).any()


def _is_round(values: Array) -> bool:
    """As limits are, whether in dollars or in thousands."""
    values = values[np.isfinite(values) & (values > 0)]
    return bool(len(values) and np.mean(values % 5 == 0) > 0.9)


def _has_several_valuations(dates: pl.Series, ids: pl.Series | None) -> bool:
    rows = pl.DataFrame({"day": headers.as_days(dates)})
    is_dated = pl.col("day").is_finite()
    if ids is None:
        return rows.filter(is_dated).n_unique() > 1
    rows = rows.with_columns(id=as_text(ids)).filter(headers.filled(ids)).filter(is_dated)
    return rows.n_unique() > rows["id"].n_unique()


def _shown(header: str) -> str:
    return excerpt(" ".join(header.split()))
