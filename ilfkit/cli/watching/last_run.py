"""A run's factors beside those of the run before."""

from collections.abc import Iterator
from typing import NamedTuple

import attrs

from ilfkit.analysis.book_weights import average_decimals
from ilfkit.analysis.full_review import FullReview
from ilfkit.cli.terminal import change, columns, number
from ilfkit.plugin_api.cover import Cover
from ilfkit.pricing.changes import Factors
from ilfkit.pricing.factors import PricedTable


class Row(NamedTuple):
    indicated: float | None = None
    selected: float | None = None
    decimals: int = 0


@attrs.frozen
class TableFigures:
    name: str
    rows: dict[Cover, Row] = attrs.Factory(dict)
    average: Row = attrs.Factory(Row)


@attrs.frozen
class Figures:
    tables: dict[str, TableFigures]
    overall: Row
    #: Each table's, with those of its limits.
    weights: list[object]


def figures_of(review: FullReview) -> Figures:
    sections = review.filing.sections
    tables = {}
    for key, table in review.tables.items():
        rows = {limit: _row(table, table.rows[limit], sections.rounding.factors) for limit in sections.limits.filed}
        tables[key] = TableFigures(table.name, rows, _row(table, table.average, average_decimals(review)))
    overall = Row(review.overall.indicated, review.overall.selected, average_decimals(review))
    weights: list[object] = [(table.weight, dict(table.limit_weights)) for table in review.tables.values()]
    return Figures(tables, overall, weights)


def _row(table: PricedTable, factors: Factors, decimals: int) -> Row:
    indicated = None if table.filed.is_only_factors else factors.indicated
    return Row(indicated, factors.selected, decimals)


def lines_since(last: Figures, new: Figures) -> Iterator[str]:
    if last == new:
        yield "No factor has changed."
        return
    for key in new.tables | last.tables:
        if key not in new.tables:
            yield f"{last.tables[key].name}: no longer in the filing."
            continue
        table = new.tables[key]
        before = last.tables.get(key, TableFigures(table.name))
        if (before.rows, before.average) == (table.rows, table.average):
            yield f"{table.name}: no change."
        else:
            yield table.name
            yield from _table_lines(before, table)
            yield ""
    if last.overall.selected and new.overall.selected:
        _, _, before_text, now_text, moved = _cells(last.overall, new.overall)
        yield f"Overall average factor: last {before_text}, now {now_text} ({moved or 'no change'})."
    if last.weights != new.weights:
        yield "The weights have changed too, so a change in an average isn't that of the factors alone."


def _table_lines(last: TableFigures, new: TableFigures) -> Iterator[str]:
    rows = [["Limit", "Last indicated", "New indicated", "Last selected", "New selected", "Change"]]
    for limit in sorted(last.rows | new.rows):
        rows.append([f"{limit:,}", *_cells(last.rows.get(limit, Row()), new.rows.get(limit, Row()))])
    if last.average.selected or new.average.selected:
        rows.append(["Average", *_cells(last.average, new.average)])
    return columns(rows)


def _cells(last: Row, new: Row) -> list[str]:
    indicated = [number(row.indicated, row.decimals) for row in (last, new)]
    selected = [number(row.selected, row.decimals) for row in (last, new)]
    if last.selected and new.selected and last.selected != new.selected:
        return [*indicated, *selected, change(new.selected / last.selected - 1)]
    return [*indicated, *selected, ""]
