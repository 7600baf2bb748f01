"""The manual page's grids of selected factors. A marked page also shows the current factors that are replaced."""

import math
from collections.abc import Collection

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import GridRow, row_label
from ilfkit.documents.exhibits.deductibles import credit_name
from ilfkit.documents.exhibits.formulas import reference, rounding
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import PAIR_NAMES
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.cover import Cover, first_limits
from ilfkit.plugin_api.exhibits import Cell, Grid, Revised
from ilfkit.pricing.factors import PricedTable

_MOST_TABLES_IN_A_GRID = 6


def manual_grids(review: FullReview, marked: bool) -> list[Grid]:
    page = _Page(review.filing, marked)
    tables = dict(enumerate(review.tables.values(), 1))
    if review.filing.sections.limits.pairs:
        grids = [page.grid_of_pairs(number, table) for number, table in tables.items()]
    else:
        grids = [page.grid_of_tables(some) for some in _in_even_groups(tables)]
    if page.deductibles:
        grids += [page.grid_of_deductibles(number, table) for number, table in tables.items()]
    return grids


def _in_even_groups(tables: dict[int, PricedTable]) -> list[dict[int, PricedTable]]:
    """Seven tables are 4 and 3, not 6 and 1."""
    numbered = list(tables.items())
    groups = math.ceil(len(numbered) / _MOST_TABLES_IN_A_GRID)
    in_each = math.ceil(len(numbered) / groups)
    return [dict(numbered[start : start + in_each]) for start in range(0, len(numbered), in_each)]


def withdrawn_limits(filing: Filing) -> list[Cover]:
    """Those on the page in force that the new one lacks."""
    if not filing.in_force or not filing.in_force.factors:
        return []
    return [limit for limit in filing.in_force.manual_limits if limit not in filing.sections.limits.on_manual_page]


def withdrawn_deductibles(filing: Filing) -> list[int]:
    old_tables = filing.in_force.factors.values() if filing.in_force else ()
    old = {round(cover.deductible) for factors in old_tables for cover in factors}
    return sorted(old - {0, *filing.sections.deductibles.amounts})


@attrs.frozen
class _Page:
    filing: Filing
    marked: bool

    @property
    def limits(self) -> list[Cover]:
        withdrawn = withdrawn_limits(self.filing) if self.marked else []
        return sorted([*self.filing.sections.limits.on_manual_page, *withdrawn])

    @property
    def deductibles(self) -> list[int]:
        withdrawn = withdrawn_deductibles(self.filing) if self.marked else []
        return sorted([*self.filing.sections.deductibles.amounts, *withdrawn])

    @property
    def _factor_format(self) -> str:
        return decimals_format(self.filing.sections.rounding.factors)

    def grid_of_tables(self, tables: dict[int, PricedTable]) -> Grid:
        """A row for each limit, and a column for each table."""
        limits = self.limits
        unit = _unit(limits)
        heads = [f"{number}. {table.name}" for number, table in tables.items()]
        rows = [[_label(limit, unit), *(self._factor(table, limit) for table in tables.values())] for limit in limits]
        return Grid([_in_unit("Limit", unit), *heads], rows)

    def grid_of_pairs(self, number: int, table: PricedTable) -> Grid:
        """A column for each first limit, and a row for each second."""
        pairs = self.limits
        unit = _unit(pairs)
        first_name, second_name = PAIR_NAMES[self.filing.sections.limits.pairs]
        firsts = first_limits(pairs)
        rows = []
        for aggregate in sorted({pair.aggregate for pair in pairs}):
            row: GridRow = [_label(Cover(aggregate), unit)]
            for first in firsts:
                pair = Cover(first, aggregate)
                row.append(self._factor(table, pair) if pair in pairs else Cell(None))
            rows.append(row)
        heads = [_in_unit(second_name.capitalize(), unit), *(f"{first // unit:,}" for first in firsts)]
        return Grid(heads, rows, title=_in_unit(f"{number}. {table.name}, by {first_name}", unit))

    def grid_of_deductibles(self, number: int, table: PricedTable) -> Grid:
        limits = self.limits
        unit = _unit(limits)
        amounts = self.deductibles
        rows = []
        for limit in limits:
            rows.append([_label(limit, unit), *(self._with_deductible(table, limit, amount) for amount in amounts)])
        heads = [_in_unit("Limit", unit), *(f"${amount:,}" for amount in amounts)]
        return Grid(heads, rows, title=f"{number}. {table.name}, by deductible")

    def _factor(self, table: PricedTable, limit: Cover) -> Cell:
        if limit not in self.filing.sections.limits.on_manual_page:
            return Revised(None, self._factor_format, old=table.filed.declared.current.get(limit))
        row = table.rows[limit]
        if self.marked and row.current != row.selected:
            return Revised(row.selected, self._factor_format, old=row.current)
        return Cell(row.selected, self._factor_format, table=table.key, limit=limit, formula="{selected}")

    def _with_deductible(self, table: PricedTable, limit: Cover, deductible: int) -> Cell:
        cover = limit._replace(deductible=deductible)
        entry = table.deductibles.get(cover)
        factor = entry.factor if entry else None
        old = self.filing.factor_in_force(table.key, cover)
        if self.marked and old != factor:
            return Revised(factor, self._factor_format, old=old)
        if entry is None or entry.is_raised:
            return Cell(factor, self._factor_format, computed=True)
        formula = rounding(f"{{selected}}-{reference(credit_name(deductible))}", self.filing.sections.rounding.factors)
        return Cell(factor, self._factor_format, table=table.key, limit=limit, formula=formula)


def _unit(limits: Collection[Cover]) -> int:
    return 1000 if all(amount % 1000 == 0 for limit in limits for amount in limit) else 1


def _in_unit(head: str, unit: int) -> str:
    return f"{head} (thousands)" if unit == 1000 else head


def _label(limit: Cover, unit: int) -> Cell:
    return row_label(Cover(limit.limit // unit, limit.aggregate // unit))
