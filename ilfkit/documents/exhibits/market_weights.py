"""The exhibit of the limit weights inside the costs, where the averages are on the book's instead."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import sources_of
from ilfkit.documents.exhibits.cells import row_label
from ilfkit.documents.words import origin_words
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.tabular.text import listing


def market_weights_exhibit(review: FullReview) -> Exhibit | None:
    tables = [table for table in review.tables.values() if table.book and table.costs and table.inputs.limit_weights]
    if not tables:
        return None
    limits = {limit for table in tables for limit in table.inputs.limit_weights}
    rows = []
    for limit in sorted({*limits, *review.filing.sections.limits.exhibit}):
        row = [row_label(limit)]
        for table in tables:
            weight = table.inputs.limit_weights.get(limit, 0)
            row.append(Cell(weight, "0.0000", name="weight", table=table.key, limit=limit))
        rows.append(row)
    origins = [source.origin for table in tables for source in sources_of(review, table) if source.input == "weights"]
    notes = [
        f"These shares of basic-limit losses are from {listing(map(origin_words, dict.fromkeys(origins)))}.",
        "The costs take no weights from the policies in force, which therefore move no factor.",
    ]
    grid = Grid(["Limit", *(table.short_name for table in tables)], rows)
    return Exhibit("Limit weights within the costs", [grid], notes=notes)
