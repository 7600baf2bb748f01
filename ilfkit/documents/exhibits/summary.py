"""Exhibit 1: each table's factors, their changes from the current ones, and their averages."""

from ilfkit.analysis.book_weights import average_decimals
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import has_unclassified_claims, sources_of
from ilfkit.documents.exhibits.cells import CHANGE_FORMAT, GridRow, limit_row
from ilfkit.documents.exhibits.formulas import factor_formula, reference, rounding
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import limit_axis, origins_words
from ilfkit.plugin_api.cover import Cover, widest_covers
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.pricing.changes import CHANGE_DECIMALS, Factors
from ilfkit.pricing.factors import PricedTable

_WEIGHT_FORMAT = "0.0000"
_FACTORS = ("current", "indicated", "selected")


def summary_exhibit(review: FullReview) -> Exhibit:
    tables = review.tables.values()
    heads = _factor_heads(review)
    grids = [_table_grid(review, table, heads) for table in tables]
    charts = [_factor_chart(review, table) for table in tables]
    workings = [_unloaded_grid(review, table) for table in tables if table.limit_weights and table.costs]
    if review.overall.selected is not None:
        grids.append(_overall_grid(review, heads))
    if review.overall.unloaded is not None:
        workings.append(_risk_load_share_grid(review))

    title = "Increased limit factors"
    if has_current_factors(review):
        title += " and changes"
    notes = []
    if any(table.limit_weights for table in tables):
        notes.append("A total is the weighted sum of the rounded factors above it.")
    if review.is_capped:
        notes.append("What is not taken is the indicated factor over the selected one, less 1.")
    notes += _weight_notes(review)
    return Exhibit(title, [*grids, *charts, *workings], notes=notes)


def _weight_notes(review: FullReview) -> list[str]:
    tables = review.tables.values()
    if any(table.book for table in tables):
        return ["The weights are the shares of the policies in force, by written premium over the current factor."]
    weighted = [table for table in tables if table.limit_weights]
    origins = [source.origin for table in weighted for source in sources_of(review, table) if source.input == "weights"]
    if not origins:
        return []
    if any(table.filed.declared.limit_weights for table in tables):
        return [f"The weights are from {origins_words(origins)}."]
    notes = [
        "The weights are from this filing's claims.",
        "A claim counts at the lowest exhibit limit that covers its policy, or else at the highest.",
    ]
    if has_unclassified_claims(review):
        notes.append("They leave out composite-rated and excess claims, which have no table of their own.")
    return notes


def _weight_name(table: PricedTable) -> str:
    """Models' formulas know the market's weights as {weight}. With a book or pairs, those have a grid of their own."""
    return "shown_weight" if table.book or table.inputs.basic.aggregate else "weight"


def _weight_head(review: FullReview) -> str:
    basis = "premium" if any(table.book for table in review.tables.values()) else "loss"
    return f"Basic-limit {basis} weight"


def has_current_factors(review: FullReview) -> bool:
    return any(row.current is not None for table in review.tables.values() for row in table.rows.values())


def _shown_limits(review: FullReview, table: PricedTable) -> list[Cover]:
    """Any limit that carries weight is shown too, or the total wouldn't follow from the rows."""
    limits = review.filing.sections.limits
    on_manual_page = limits.on_manual_page if review.filing.is_companys else ()
    return sorted({*limits.exhibit, *on_manual_page, *table.limit_weights})


def _factor_heads(review: FullReview) -> list[str]:
    """The columns that every grid of factors ends with."""
    heads = ["Current factor", "Indicated factor", "Indicated change", "Selected factor", "Selected change"]
    if not has_current_factors(review):
        heads = ["Indicated factor", "Selected factor"]
    elif review.is_capped:
        heads.append("Not taken")
    is_computed = any(table.costs for table in review.tables.values())
    return [head for head in heads if is_computed or not head.startswith("Indicated")]


def _factor_cells(
    heads: list[str], factors: Factors, decimals: int, prefix: str, formulas: dict[str, str], key: str | None = None
) -> list[Cell]:
    """Other formulas call these cells PREFIX_current, PREFIX_indicated and PREFIX_selected."""
    factor_format = decimals_format(decimals)

    def factor_cell(factor: str, figure: float | None) -> Cell:
        return Cell(figure, factor_format, name=f"{prefix}_{factor}", formula=formulas.get(factor), table=key)

    def change_cell(factor: str, figure: float | None, since: str = "current") -> Cell:
        new = reference(f"{prefix}_{factor}")
        old = reference(f"{prefix}_{since}")
        return Cell(figure, CHANGE_FORMAT, formula=rounding(f"{new}/{old}-1", CHANGE_DECIMALS), table=key)

    cells = {
        "Current factor": factor_cell("current", factors.current),
        "Indicated factor": factor_cell("indicated", factors.indicated),
        "Indicated change": change_cell("indicated", factors.indicated_change),
        "Selected factor": factor_cell("selected", factors.selected),
        "Selected change": change_cell("selected", factors.selected_change),
        "Not taken": change_cell("indicated", factors.remaining_change, since="selected"),
    }
    return [cells[head] for head in heads]


def _table_grid(review: FullReview, table: PricedTable, heads: list[str]) -> Grid:
    decimals = review.filing.sections.rounding.factors
    weights = _weight_name(table)
    from_calculation = {"indicated": "{indicated}", "selected": "{selected}"}  # the current factor is an input
    rows = []
    for limit in _shown_limits(review, table):
        cells = _factor_cells(heads, table.rows[limit], decimals, "shown", from_calculation)
        if table.limit_weights:
            cells.insert(0, Cell(table.limit_weights.get(limit, 0), _WEIGHT_FORMAT, name=weights))
        rows.append(limit_row(table.key, limit, cells))
    if not table.limit_weights:
        return Grid(["Limit", *heads], rows, title=table.name)

    over_limits = {factor: _weighted_sum(review, weights, f"shown_{factor}") for factor in _FACTORS}
    averages = _factor_cells(heads, table.average, average_decimals(review), "average", over_limits, table.key)
    total_weight = sum(table.limit_weights.values())
    weight = Cell(total_weight, _WEIGHT_FORMAT, table=table.key, formula=f"SUM({reference(weights)})")
    rows.append([Cell("Total"), weight, *averages])
    return Grid(["Limit", _weight_head(review), *heads], rows, title=table.name, totals=1)


def _overall_grid(review: FullReview, heads: list[str]) -> Grid:
    decimals = average_decimals(review)
    from_table_total = {factor: reference(f"average_{factor}") for factor in _FACTORS}
    rows: list[GridRow] = []
    for key, table in review.tables.items():
        weight = Cell(table.weight, _WEIGHT_FORMAT, name="table_weight", table=key)
        averages = _factor_cells(heads, table.average, decimals, "table", from_table_total, key)
        rows.append([table.short_name, weight, *averages])

    over_tables = {factor: _weighted_sum(review, "table_weight", f"table_{factor}") for factor in _FACTORS}
    total_weight = sum(table.weight or 0 for table in review.tables.values())
    weight = Cell(total_weight, _WEIGHT_FORMAT, formula="SUM({table_weight})")
    rows.append(["Total", weight, *_factor_cells(heads, review.overall, decimals, "overall", over_tables)])

    columns = ["Table", _weight_head(review), *heads]
    return Grid(columns, rows, title="Summary", totals=1, workbook_only=len(review.tables) == 1)


def _weighted_sum(review: FullReview, weights: str, factors: str) -> str:
    return rounding(f"SUMPRODUCT({reference(weights)},{reference(factors)})", average_decimals(review))


def _unloaded_grid(review: FullReview, table: PricedTable) -> Grid:
    sections = review.filing.sections
    factor_format = decimals_format(sections.rounding.factors)
    formula = factor_formula(["las", "alae", "ulae"], sections)
    rows = []
    for limit in _shown_limits(review, table):
        factor = Cell(table.rows[limit].unloaded, factor_format, name="unloaded", formula=formula)
        rows.append(limit_row(table.key, limit, [factor]))
    return Grid(["Limit", "Factor"], rows, title=f"{table.short_name}, without risk load", workbook_only=True)


def _risk_load_share_grid(review: FullReview) -> Grid:
    """In the formulas, "bare" is an average factor without risk load."""
    average_format = decimals_format(average_decimals(review))
    rows: list[GridRow] = []
    for key, table in review.tables.items():
        if table.limit_weights and table.costs:
            formula = _weighted_sum(review, _weight_name(table), "unloaded")
            average = Cell(table.average.unloaded, average_format, name="bare", table=key, formula=formula)
        else:
            average = Cell(0, name="bare", table=key, formula="0")
        rows.append([table.short_name, average])

    total_formula = _weighted_sum(review, "table_weight", "bare")
    rows.append(["Total", Cell(review.overall.unloaded, average_format, name="overall_bare", formula=total_formula)])
    share_formula = rounding("{overall_indicated}/{overall_bare}-1", CHANGE_DECIMALS)
    rows.append(["Risk load adds", Cell(review.overall.risk_load_share, "0.0%", formula=share_formula)])
    return Grid(["Table", "Average factor"], rows, title="Without risk load", totals=2, workbook_only=True)


def _factor_chart(review: FullReview, table: PricedTable) -> Chart:
    limits = review.filing.sections.limits
    rows = {size: table.rows[limit] for size, limit in widest_covers(limits.exhibit).items()}
    series = [Series("Selected", list(rows), [row.selected for row in rows.values()])]
    current = {size: row.current for size, row in rows.items() if row.current}
    if current:
        series.append(Series("Current", list(current), list(current.values()), "dashed"))
    return Chart(title=table.short_name, series=series, x_label=limit_axis(limits), y_label="Factor", log_x=True)
