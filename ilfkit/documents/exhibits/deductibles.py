"""The exhibit of the credits from which the factors with a deductible follow."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import GridRow, row_label
from ilfkit.documents.numbers import decimals_format
from ilfkit.filing.sections import Sections
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.deductibles import CREDIT_DECIMALS
from ilfkit.pricing.factors import PricedTable


def deductibles_exhibit(review: FullReview) -> Exhibit | None:
    sections = review.filing.sections
    if not sections.deductibles.amounts:
        return None
    notes = [
        "A credit is the indicated factor without the deductible less that with it, both before any rounding.",
        "The manual page's factor with a deductible is the selected factor less the credit.",
    ]
    for table in review.tables.values():
        raised = [
            f"${limit:,} with ${amount:,}" for (limit, amount), entry in table.deductibles.items() if entry.is_raised
        ]
        if raised:
            notes.append(f"For {table.short_name} that is raised to a lesser cover's factor at {'; '.join(raised)}.")
    return Exhibit("Credits for deductibles", [_grid(sections, table) for table in review.tables.values()], notes=notes)


def credit_name(deductible: int) -> str:
    return f"credit{deductible}"


def _grid(sections: Sections, table: PricedTable) -> Grid:
    credit_format = decimals_format(sections.rounding.factors + CREDIT_DECIMALS)
    amounts = sections.deductibles.amounts
    rows = []
    for limit in sections.limits.on_manual_page:
        row: GridRow = [row_label(limit)]
        for amount in amounts:
            entry = table.deductibles.get((limit, amount))
            credit = entry.credit if entry else None
            row.append(
                Cell(credit, credit_format, name=credit_name(amount), table=table.key, limit=limit, computed=True)
            )
        rows.append(row)
    return Grid(["Limit", *(f"${amount:,}" for amount in amounts)], rows, title=table.name)
