"""The exhibit of the limit weights inside the costs, where the averages are on the book's, or on pairs."""

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import sources_of
from ilfkit.documents.exhibits.cells import row_label
from ilfkit.documents.exhibits.formulas import reference
from ilfkit.documents.words import origins_words
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.factors import PricedTable


def market_weights_exhibit(review: FullReview) -> Exhibit | None:
    filed = review.filing.sections.limits
    with_weights = [table for table in review.tables.values() if table.costs and table.inputs.limit_weights]
    tables = [table for table in with_weights if table.book or filed.pairs]
    if not tables:
        return None
    limits = {limit for table in tables for limit in table.inputs.limit_weights}
    rows = []
    for limit in first_limits([*limits, *filed.exhibit]):
        row = [row_label(limit)]
        for table in tables:
            weight = table.basis.limit_weights.get(limit, 0)
            formula = _sum_over_pairs(table, limit)
            row.append(Cell(weight, "0.0000", name="weight", table=table.key, limit=limit, formula=formula))
        rows.append(row)
    origins = [source.origin for table in tables for source in sources_of(review, table) if source.input == "weights"]
    notes = [f"These shares of basic-limit losses are from {origins_words(origins)}."]
    if filed.pairs:
        notes.append("A cost that uses them takes each policy at the first of its two limits.")
    if any(table.book for table in tables):
        notes.append("The costs take no weights from the policies in force, which therefore move no factor.")
    grid = Grid(["Limit", *(table.short_name for table in tables)], rows)
    return Exhibit("Limit weights within the costs", [grid], notes=notes)


def _sum_over_pairs(table: PricedTable, limit: float) -> str | None:
    """Where the summary has these weights by pair, those are the inputs."""
    if table.book or not table.limit_weights:
        return None
    pairs = [pair for pair in table.limit_weights if pair.limit == limit]
    return "+".join(reference(f"shown_weight@{pair}") for pair in pairs) or "0"
