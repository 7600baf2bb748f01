"""The exhibit of the effect on the policies in force: by policyholder, and by table and limit."""

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.impact import ChangeBand, Impact, LimitImpact
from ilfkit.documents.exhibits.cells import CHANGE_FORMAT, GridRow, computed_cell, row_label, rows_grid
from ilfkit.documents.numbers import decimals_format
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series

_DOLLARS = "#,##0"


def impact_exhibit(review: FullReview) -> Exhibit | None:
    impact = review.impact
    if not impact:
        return None
    policies = impact.policies
    parts: list[Grid | Chart] = [
        _bands_grid(review, impact),
        histogram(review, impact),
        _tables_grid(review, impact),
        _limits_grid(review, impact),
        rows_grid("Policy file", policies.rows_read, policies.left_out, used=len(policies.premium)),
    ]
    notes = [
        "A row's new premium is its written premium times the selected factor over the current one, at its own limit.",
        "A band of changes includes its end that lies further from zero.",
    ]
    if policies.has_numbers:
        notes.append("Rows with one policy number are one policyholder.")
    if any(group.interpolated for group in impact.by_limit):
        notes.append("At a limit that isn't on both manual pages, both factors are interpolated from its neighbours'.")
    if review.filing.sections.deductibles.amounts:
        notes.append("Deductibles are not allowed for: each row changes as the factor without a deductible does.")
    return Exhibit("Effect on the policies in force", parts, notes=notes)


def band_label(band: ChangeBand) -> str:
    if band.low == band.high:
        return "No change"
    low, high = (f"{end * 100:+.10g}%" if end else "0%" for end in (band.low, band.high))
    return f"{low} to {high}"


def _heads(review: FullReview) -> tuple[str, str]:
    return ("Capped", "Uncapped") if review.is_capped else ("Selected", "Indicated")


def histogram(review: FullReview, impact: Impact) -> Chart:
    labels = [band_label(band) for band in impact.bands]
    selected_head, indicated_head = _heads(review)
    selected = [band.policyholders for band in impact.bands]
    indicated = [band.indicated_policyholders for band in impact.bands]
    series = [Series(selected_head, labels, selected, "bar")]
    if review.is_capped or indicated != selected:
        series.append(Series(indicated_head, labels, indicated, "bar"))
    return Chart(title="Policyholders by change", series=series, x_label="Change in premium", y_label="Policyholders")


def _bands_grid(review: FullReview, impact: Impact) -> Grid:
    rows: list[GridRow] = []
    for band in impact.bands:
        rows.append([band_label(band), computed_cell(band.policyholders), computed_cell(band.indicated_policyholders)])
    rows.append(["Total", computed_cell(impact.policyholders), computed_cell(impact.policyholders)])
    return Grid(["Change in premium", *_heads(review)], rows, title="Policyholders", totals=1)


def _tables_grid(review: FullReview, impact: Impact) -> Grid:
    def row(name: str, groups: list[LimitImpact], key: str | None) -> GridRow:
        premium = sum(group.premium for group in groups)
        dollars = sum(group.premium * group.change for group in groups)
        indicated = sum(group.premium * group.indicated_change for group in groups)
        return [
            name,
            Cell(premium, _DOLLARS, table=key, formula="SUM({premium})"),
            Cell(dollars, _DOLLARS, table=key, formula="SUM({premium_change})"),
            Cell(dollars / premium, CHANGE_FORMAT, table=key, formula="SUM({premium_change})/SUM({premium})"),
            computed_cell(indicated / premium, CHANGE_FORMAT),
        ]

    rows = []
    for key, table in review.tables.items():
        groups = [group for group in impact.by_limit if group.table == key]
        if sum(group.premium for group in groups):
            rows.append(row(table.short_name, groups, key))
    rows.append(row("Total", list(impact.by_limit), None))
    columns = ["Table", "Written premium", "Premium change", "Selected change", "Indicated change"]
    return Grid(columns, rows, title="By table", totals=1)


def _limits_grid(review: FullReview, impact: Impact) -> Grid:
    rows = [_limit_row(review, group) for group in impact.by_limit]
    columns = [
        "Table",
        "Limit",
        "Rows",
        "Written premium",
        "Current factor",
        "Selected factor",
        "Change",
        "Premium change",
    ]
    return Grid(columns, rows, title="By table and limit")


def _limit_row(review: FullReview, group: LimitImpact) -> GridRow:
    decimals = review.filing.sections.rounding.factors
    factor_format = decimals_format(decimals + 2 if group.interpolated else decimals)
    filed_factor = None if group.interpolated else "{selected}"
    cells = [
        Cell(group.premium, _DOLLARS, name="premium"),
        Cell(group.current, factor_format, name="old"),
        Cell(group.selected, factor_format, name="new", formula=filed_factor, computed=True),
        Cell(group.change, CHANGE_FORMAT, formula="{new}/{old}-1"),
        Cell(group.premium * group.change, _DOLLARS, name="premium_change", formula="{premium}*({new}/{old}-1)"),
    ]
    limit = group.limit._replace(limit=round(group.limit.limit))
    figures = [attrs.evolve(cell, table=group.table, limit=group.limit) for cell in cells]
    return [review.tables[group.table].short_name, row_label(limit), computed_cell(group.rows), *figures]
