"""What a filing does to the policies in force.

A row's premium is at its own limit under the current factors, so its new premium is premium x selected / current.
"""

import math
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from ilfkit.book.policies import Policies
from ilfkit.config.data_sections import Book
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError, Problem
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.interpolation import between
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review
from ilfkit.text import counted

#: A change smaller than this is float noise.
_NO_CHANGE = 1e-9
_BAND_WIDTHS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5)
_MOST_BANDS = 9


@attrs.frozen(repr=False, kw_only=True)
class LimitImpact:
    """The policies of one table at one limit."""

    table: str
    limit: Cover
    rows: int
    premium: float
    current: float
    indicated: float
    selected: float
    interpolated: bool

    @property
    def change(self) -> float:
        return self.selected / self.current - 1

    @property
    def indicated_change(self) -> float:
        return self.indicated / self.current - 1

    @property
    def basic_premium(self) -> float:
        return self.premium / self.current


@attrs.frozen(repr=False, kw_only=True)
class ChangeBand:
    """Changes between two ends. The end further from zero is included, and a band from 0 to 0 is no change."""

    low: float
    high: float
    #: As selected, and if the indicated factors were filed.
    policyholders: int
    indicated_policyholders: int


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Impact:
    policies: Policies
    by_limit: tuple[LimitImpact, ...]
    policyholders: int
    affected: int
    largest: float
    smallest: float
    bands: tuple[ChangeBand, ...]

    @property
    def written_premium(self) -> float:
        return math.fsum(group.premium for group in self.by_limit)

    @property
    def premium_change(self) -> float:
        return math.fsum(group.premium * group.change for group in self.by_limit)

    @property
    def change(self) -> float:
        return self.premium_change / self.written_premium

    @property
    def indicated_change(self) -> float:
        return math.fsum(group.premium * group.indicated_change for group in self.by_limit) / self.written_premium


def book_impact(review: Review, book: Book, policies: Policies) -> Impact:
    by_limit, group_of_row = _by_limit(review, book, policies)
    premiums = np.bincount(policies.policyholder, policies.premium)

    def policyholders_changes(changes: list[float]) -> Array:
        dollars = policies.premium * np.array(changes)[group_of_row]
        shares = np.bincount(policies.policyholder, dollars) / premiums
        return np.where(abs(shares) < _NO_CHANGE, 0.0, shares)

    selected = policyholders_changes([group.change for group in by_limit])
    indicated = policyholders_changes([group.indicated_change for group in by_limit])
    return Impact(
        policies=policies,
        by_limit=tuple(by_limit),
        policyholders=len(selected),
        affected=int(np.count_nonzero(selected)),
        largest=float(selected.max()),
        smallest=float(selected.min()),
        bands=_bands(selected, indicated),
    )


def _by_limit(review: Review, book: Book, policies: Policies) -> tuple[list[LimitImpact], Indices]:
    """The groups of rows that share a table and a limit, and each row's group."""
    groups: list[LimitImpact] = []
    group_of_row = np.zeros(len(policies.limit), np.intp)
    problems = []
    for index, table in enumerate(review.tables.values()):
        in_table = np.flatnonzero(policies.table == index)
        limits, first_rows, limit_of_row = _distinct_limits(policies, in_table)
        group_of_row[in_table] = len(groups) + limit_of_row
        rows = np.bincount(limit_of_row)
        premiums = np.bincount(limit_of_row, policies.premium[in_table])
        on_both_pages = limits_on_both_pages(review, table)
        for n, limit in enumerate(limits):
            remedy = _why_unpriced(limit, on_both_pages, book)
            if remedy:
                file, line = policies.place(int(in_table[first_rows[n]]))
                message = f"table {table.key} lacks a current or a selected factor at {limit:,.0f}"
                problems.append(Problem(f"{message}: {counted(rows[n], 'row')}", remedy, file, line))
            else:
                groups.append(_group(table, on_both_pages, limit, int(rows[n]), float(premiums[n])))
    if problems:
        raise InputError(*problems[:20])
    return groups, group_of_row


def _distinct_limits(policies: Policies, rows: Indices) -> tuple[list[Cover], Indices, Indices]:
    """The limits of these rows, the first row with each, and which each row has."""
    firsts, first_of_row = np.unique(policies.limit[rows], return_inverse=True)
    seconds, second_of_row = np.unique(policies.aggregate[rows], return_inverse=True)
    keys = first_of_row * len(seconds) + second_of_row
    _, first_rows, limit_of_row = np.unique(keys, return_index=True, return_inverse=True)
    limits: list[Cover] = []
    for row in first_rows:
        limit = float(firsts[first_of_row[row]])
        aggregate = float(seconds[second_of_row[row]])
        limits.append(Cover(round(limit) if aggregate else limit, round(aggregate)))
    return limits, first_rows, limit_of_row


def limits_on_both_pages(review: Review, table: PricedTable) -> list[Cover]:
    return [limit for limit in review.filing.sections.limits.filed if table.rows[limit].current]


def _why_unpriced(limit: Cover, on_both_pages: list[Cover], book: Book) -> str | None:
    """What to do about a limit that can't be priced."""
    if limit in on_both_pages:
        return None
    if not on_both_pages:
        return "Name the filing in force with replaces, or give the table's current factors."
    if limit.times(1000) in on_both_pages:
        return "The limits look like thousands. Give them in dollars."
    if not between(limit, on_both_pages):
        return "File that limit and give its current factor, or leave the rows out."
    if book.unfiled == "stop":
        return 'File that limit and give its current factor, or set unfiled = "interpolate" under [book].'
    return None


def _group(table: PricedTable, on_both_pages: list[Cover], limit: Cover, rows: int, premium: float) -> LimitImpact:
    shares = between(limit, on_both_pages) or {}

    def factor(which: str) -> float:
        return math.fsum(share * getattr(table.rows[known], which) for known, share in shares.items())

    return LimitImpact(
        table=table.key,
        limit=limit,
        rows=rows,
        premium=premium,
        current=factor("current"),
        indicated=factor("indicated"),
        selected=factor("selected"),
        interpolated=limit not in on_both_pages,
    )


def _bands(selected: Array, indicated: Array) -> tuple[ChangeBand, ...]:
    both = np.concatenate([selected, indicated, [0]])
    spread = both.max() - both.min()
    width = next((width for width in _BAND_WIDTHS if spread <= width * _MOST_BANDS), math.ceil(spread / _MOST_BANDS))

    def numbers(changes: Array) -> Mapping[int, int]:
        """By band: 0 is no change, 1 the first band of increases, and -1 the first of decreases."""
        bands = np.sign(changes) * np.ceil(abs(changes) / width - _NO_CHANGE / 2)
        present, counts = np.unique(bands.astype(int), return_counts=True)
        return dict(zip(present.tolist(), counts.tolist(), strict=True))

    as_selected = numbers(selected)
    as_indicated = numbers(indicated)
    present = [0, *as_selected, *as_indicated]
    bands = []
    for band in range(min(present), max(present) + 1):
        ends = [round(band * width, 6), round((band - int(np.sign(band))) * width, 6)]
        bands.append(
            ChangeBand(
                low=min(ends),
                high=max(ends),
                policyholders=as_selected.get(band, 0),
                indicated_policyholders=as_indicated.get(band, 0),
            )
        )
    return tuple(bands)


def book_findings(review: Review, impact: Impact) -> Iterator[Finding]:
    yield from impact.policies.findings
    in_force = review.filing.in_force
    if in_force and any(file.sha256 in in_force.inputs for file in impact.policies.files):
        text = (
            "The policies are those of the filing that this one replaces, and their premiums are taken to be at the "
            "current factors."
        )
        yield Finding("book_of_replaced_filing", text, advice="Name the policies in force now under [book].")
    elif review.filing.inherits_book:
        text = "The book's file was named for an earlier filing."
        advice = (
            "Check whether the policies are those of the filing that this one replaces. "
            "If they are new, give file and as_of again under [book]."
        )
        yield Finding("inherited_book", text, advice=advice, disclosed=False)
