"""The exhibit of actual against expected large claims."""

from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import curve_origin
from ilfkit.documents.exhibits.cells import GridRow, computed_cell, row_label
from ilfkit.documents.words import origins_words
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.large_claims import LargeClaims

_LEAST_CHANCE = 0.001


def large_claims_exhibit(review: FullReview) -> Exhibit | None:
    shown = {key: rows for key, rows in review.large_claims.items() if rows}
    if not shown:
        return None
    tables = [review.tables[key] for key in shown]
    notes = [
        f"The benchmark is the curve of {origins_words(curve_origin(review.filing, table) for table in tables)}.",
        "A row takes the claims whose policies could show one of that size, after trend, and counts those that reach "
        "it. Each is expected to do so with the curve's chance, given any deductible, attachment point or threshold "
        "that it is known to have passed.",
        "A chance is that of a count at least as far from the expected one, in the same direction, if the curve were "
        "true. The filed curve was made from these claims, so only a small chance under it is telling.",
    ]
    if review.development:
        notes.append("The counts are of developed claims, with those not yet reported, and so needn't be whole.")
    elif any(table.filed.weighs_lags for table in tables):
        notes.append(
            "The claims are weighted by payment lag, as a complete accident year would have them. Large claims settle "
            "late, so these counts can be well above those of the claim file."
        )
    trend_codes = ("two_past_trends", "curve_apart_from_claims")
    if any(finding.code in trend_codes and shown.keys() & finding.tables for finding in review.findings):
        notes.append(
            "The claims and the benchmark are not trended alike. That alone makes "
            "the counts differ, so a small chance here needn't mean that the company differs from the benchmark."
        )
    grids = [_grid(table.name, shown[table.key]) for table in tables]
    return Exhibit("Actual against expected large claims", grids, notes=notes)


def _grid(title: str, rows: Sequence[LargeClaims]) -> Grid:
    cells: list[GridRow] = []
    for row in rows:
        cells.append([row_label(row.size), computed_cell(row.claims), computed_cell(row.actual, "#,##0.0")])
        for expectation in (row.benchmark, row.curve):
            cells[-1] += [computed_cell(expectation.expected, "#,##0.0"), _chance_cell(expectation.chance)]
    heads = ["Size", "Claims that could reach it", "Actual"]
    heads += ["Expected by benchmark", "Its chance", "Expected by filed curve", "Its chance"]
    return Grid(heads, cells, title=title)


def _chance_cell(chance: float) -> Cell:
    return computed_cell(chance, "0.0%") if chance >= _LEAST_CHANCE else Cell(f"under {_LEAST_CHANCE:.1%}")
