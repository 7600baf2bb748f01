"""The exhibit of the credits from which the factors with a deductible follow."""

from collections.abc import Iterator

import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.config.sections import Sections
from ilfkit.documents.exhibits.cells import computed_cell, limit_row, row_label
from ilfkit.documents.exhibits.formulas import reference, while_unchanged
from ilfkit.documents.numbers import decimals_format
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.costs import COST_KEYS, costs_of
from ilfkit.pricing.deductibles import CREDIT_DECIMALS
from ilfkit.pricing.factors import DeductibleFactor, PricedTable, Row
from ilfkit.text import counted

_MOST_LISTED = 4


def deductibles_exhibit(review: FullReview) -> Exhibit | None:
    sections = review.filing.sections
    if not sections.deductibles.amounts:
        return None
    grids = [grid for table in review.tables.values() for grid in _grids(sections, table)]
    notes = [
        "Indemnity is per ground-up claim, those within the deductible included.",
        "A credit is the indicated factor without the deductible less that with it, both before any rounding.",
        "The manual page's factor with a deductible is the selected factor less the credit.",
    ]
    notes += [note for note in map(_raised_note, review.tables.values()) if note]
    return Exhibit("Credits for deductibles", grids, notes=notes)


def _raised_note(table: PricedTable) -> str | None:
    places = [cover for cover, entry in table.deductibles.items() if entry.is_raised]
    if not places:
        return None
    spelled = [f"${cover.ground_up:,} with ${cover.deductible:,}" for cover in places]
    where = "; ".join(spelled) if len(places) <= _MOST_LISTED else counted(len(places), "place")
    return f"For {table.short_name} that is raised to a lesser cover's factor at {where}."


def credit_name(deductible: int) -> str:
    return f"credit{deductible}"


def _grids(sections: Sections, table: PricedTable) -> Iterator[Grid]:
    amounts = sections.deductibles.amounts
    cost_format = decimals_format(sections.rounding.costs)
    indemnity_rows = []
    credit_rows = []
    for limit in sections.limits.on_manual_page:
        entries = {amount: table.deductibles.get(limit._replace(deductible=amount)) for amount in amounts}
        paid = [computed_cell(entry.indemnity, cost_format) if entry else Cell(None) for entry in entries.values()]
        credits = [_credit_cell(sections, table.rows[limit], amount, entry) for amount, entry in entries.items()]
        indemnity_rows.append(limit_row(table.key, limit, paid))
        credit_rows.append(limit_row(table.key, limit, credits))

    heads = ["Limit", *(f"${amount:,}" for amount in amounts)]
    yield _costs_grid(sections, table)
    yield Grid(heads, indemnity_rows, title=f"{table.short_name}: indemnity, by deductible")
    yield Grid(heads, credit_rows, title=f"{table.short_name}: credits, by deductible")


def _credit_cell(sections: Sections, row: Row, amount: int, entry: DeductibleFactor | None) -> Cell:
    if not entry:
        return Cell(None)
    cost = sum(getattr(row, key) for key in COST_KEYS)
    formula = while_unchanged("+".join(map(reference, COST_KEYS)), cost, entry.credit)
    credit_format = decimals_format(sections.rounding.factors + CREDIT_DECIMALS)
    return Cell(entry.credit, credit_format, name=credit_name(amount), formula=formula)


def _costs_grid(sections: Sections, table: PricedTable) -> Grid:
    amounts = sections.deductibles.amounts
    costs = costs_of(table.inputs, [Cover(amount) for amount in amounts])
    shares = table.basis.curve.survival(np.array(amounts, float))
    cost_format = decimals_format(sections.rounding.costs)
    rows = []
    for n, amount in enumerate(amounts):
        cells = [computed_cell(column[n], cost_format) for column in costs]
        rows.append([row_label(amount), computed_cell(shares[n], "0.0000"), *cells])
    heads = ["Deductible", "Share of claims above it", "LAS", "ALAE", "ULAE", "Process risk", "Parameter risk"]
    return Grid(heads, rows, title=f"{table.short_name}: costs of a limit of each deductible's size")
