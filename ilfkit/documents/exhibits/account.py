"""The exhibit that accounts for the claims: the rows used, and the occurrences by year, lag and layer."""

import itertools

import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import has_unclassified_claims
from ilfkit.claims.counts import OPEN_CLAIM_EVIDENCE, Cells, Counts
from ilfkit.documents.exhibits.cells import (
    GridRow,
    by_boundary,
    computed_cell,
    highest_with_claims,
    row_label,
    rows_grid,
)
from ilfkit.documents.words import counted_from, counted_from_words
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.plugin_api.values import Flags

#: Later lags share this one's column.
_LAST_LAG_SHOWN = 5


def account_exhibit(review: FullReview) -> Exhibit | None:
    counts = review.counts
    if not counts:
        return None
    grids = [rows_grid("Claim file", counts.rows_read, review.left_out, review.rows_used)]
    experience = review.filing.sections.experience
    year_head = "Fiscal accident year" if experience and experience.year_start != (1, 1) else "Accident year"
    names = [table.short_name for table in review.filing.tables.values()]
    for index, name in enumerate([*names, "Unclassified"]):
        in_table = counts.cells.table == index
        if in_table.any():
            grids.append(_year_and_lag_grid(counts.cells, in_table, name, year_head))
    if any(table.estimate for table in review.tables.values()):
        grids.append(_layers_grid(review, counts))
    if counts.alae:
        grids.append(_alae_grid(review, counts))
    return Exhibit("Account of the data", grids, notes=_notes(review, counts))


def _notes(review: FullReview, counts: Counts) -> list[str]:
    notes = ["The occurrences by table are all those inside any windows, as classified in the file."]
    if review.development:
        notes = [
            "The occurrences by year are those of the accident window that are open or were paid, as classified in "
            "the file. The claims that a layer rests on are developed, and count an open claim as "
            f"{OPEN_CLAIM_EVIDENCE:g} of a settled one and an unreported claim as nothing."
        ]
    if has_unclassified_claims(review):
        notes.append("The claims behind a table's layers include its fractions of unclassified ones.")
    if counted_from(review):
        notes.append(_hidden_layers_note(review, counts))
    if counts.alae:
        notes.append(
            "The ALAE is that of the settled, classified, ground-up occurrences of the accident window. "
            "It includes any that the curves leave out as without payment, or as paid outside the payment window."
        )
    return notes


def _hidden_layers_note(review: FullReview, counts: Counts) -> str:
    cause = "Deductibles hide the smallest claims"
    if counts.threshold:
        cause = f"The file lists only payments above {counts.threshold:,.0f} before trend"
    return (
        f"{cause}, so the layers below {counted_from_words(review)} come from the benchmark. "
        "Occurrences that end in those layers are counted by table, but aren't used."
    )


def _alae_grid(review: FullReview, counts: Counts) -> Grid:
    rows: list[GridRow] = []
    for key, paid in counts.alae.items():
        totals = [computed_cell(total) for total in (paid.occurrences, paid.alae, paid.indemnity)]
        rows.append([review.tables[key].short_name, *totals, Cell(paid.ratio, "0.00000", computed=True)])
    columns = ["Table", "Occurrences", "Paid ALAE", "Indemnity before any deductible", "Ratio"]
    return Grid(columns, rows, title="ALAE of the claims")


def _year_and_lag_grid(cells: Cells, in_table: Flags, title: str, year_head: str) -> Grid:
    lag_columns = _lag_columns(cells)

    def row(label: str, in_row: Flags) -> GridRow:
        by_lag = [computed_cell(cells.count[in_row & in_column].sum()) for in_column in lag_columns.values()]
        return [label, *by_lag, computed_cell(cells.count[in_row].sum())]

    rows = []
    for year in np.unique(cells.year[in_table]).tolist():
        if year:  # 0 stands for no year
            rows.append(row(str(year), in_table & (cells.year == year)))
    rows.append(row("All", in_table))
    return Grid([year_head, *lag_columns, "Occurrences"], rows, title=title, totals=1)


def _lag_columns(cells: Cells) -> dict[str, Flags]:
    """Each column's head, and which of the counts it takes."""
    if not cells.lag.any():
        return {}
    columns = {f"Lag {lag}": cells.lag == lag for lag in range(1, _LAST_LAG_SHOWN)}
    columns[f"Lag {_LAST_LAG_SHOWN} and later"] = cells.lag >= _LAST_LAG_SHOWN
    return columns


def _layers_grid(review: FullReview, counts: Counts) -> Grid:
    estimates = [(table.short_name, table.estimate) for table in review.tables.values() if table.estimate]
    claims_by_table = [by_boundary(estimate.own, estimate.own.claims) for _, estimate in estimates]
    rows = []
    highest = max(highest_with_claims(estimate.own) for _, estimate in estimates)
    for low, high in itertools.pairwise([0, *counts.boundaries]):
        if high <= highest:
            figures = [computed_cell(claims.get(high, 0)) for claims in claims_by_table]
            rows.append([row_label(round(low)), row_label(round(high)), *figures])
    return Grid(["From", "To", *(name for name, _ in estimates)], rows, title="Claims that each layer rests on")
