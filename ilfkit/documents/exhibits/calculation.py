"""The exhibit of one table's calculation: its costs by limit, and the factors that follow from them."""

from collections.abc import Mapping

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.config.sections import Limits, Sections
from ilfkit.documents.exhibits.cells import limit_row, row_label
from ilfkit.documents.exhibits.formulas import (
    ENGINE_SCOPE,
    CostCell,
    factor_formula,
    reference,
    rounding,
    scope_of,
    while_unchanged,
)
from ilfkit.documents.exhibits.source_notes import curve_notes
from ilfkit.documents.numbers import decimals_format
from ilfkit.documents.words import limit_axis
from ilfkit.models import members
from ilfkit.plugin_api.consistency import Condition, conditions
from ilfkit.plugin_api.cover import Cover, widest_covers
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.pricing.costs import Costs
from ilfkit.pricing.factors import PricedTable, Row

_COST_HEADS = {
    "las": "Limited average severity",
    "alae": "ALAE",
    "ulae": "ULAE",
    "process_risk": "Process risk load",
    "parameter_risk": "Parameter risk load",
}
_COLUMNS = ["Limit", *_COST_HEADS.values(), "Indicated factor", "Selected factor"]


@attrs.frozen
class _CostFormula:
    #: None if the model gives no formula.
    text: str | None
    scope: str


def calculation_exhibit(review: FullReview, table: PricedTable) -> Exhibit:
    sections = review.filing.sections
    if table.filed.is_only_factors:
        return _declared_factors_exhibit(sections, table)
    formulas = _cost_formulas(table)
    parts: list[Grid | Chart] = [Grid(_COLUMNS, [_costs_row(sections, table, limit, formulas) for limit in table.rows])]
    if sections.limits.pairs and table.costs:
        parts.append(_first_limits_grid(sections, table, table.costs, formulas))
    parts.append(_consistency_grid(sections, table))
    parts.append(_cost_chart(table, sections.limits))
    return Exhibit(f"Calculation of factors: {table.name}", parts, notes=_notes(review, table))


def _declared_factors_exhibit(sections: Sections, table: PricedTable) -> Exhibit:
    factor_format = decimals_format(sections.rounding.factors)
    rows = []
    for limit, row in table.rows.items():
        declared = Cell(row.indicated, factor_format, name="indicated")
        selected = Cell(row.selected, factor_format, name="selected", formula="{indicated}")
        rows.append(limit_row(table.key, limit, [declared, selected]))
    grids = [Grid(["Limit", "Declared factor", "Selected factor"], rows), _consistency_grid(sections, table)]
    notes = ["These factors are declared, and rest on no curve here. In averages they count as the indicated ones."]
    return Exhibit(f"Declared factors: {table.name}", grids, notes=notes)


def _cost_formulas(table: PricedTable) -> dict[str, _CostFormula]:
    alae = table.components["alae"]
    ulae = table.components["ulae"]
    risk_load = table.components["risk_load"]
    alae_formula, _ = members.cost_formulas(alae)
    ulae_formula, _ = members.cost_formulas(ulae)
    process_formula, parameter_formula = members.cost_formulas(risk_load)
    return {
        "las": _CostFormula("LAS({limit})", ENGINE_SCOPE),
        "alae": _CostFormula(alae_formula, scope_of(alae)),
        "ulae": _CostFormula(ulae_formula, scope_of(ulae)),
        "process_risk": _CostFormula(process_formula, scope_of(risk_load)),
        "parameter_risk": _CostFormula(parameter_formula, scope_of(risk_load)),
    }


def _costs_row(
    sections: Sections, table: PricedTable, limit: Cover, formulas: Mapping[str, _CostFormula]
) -> list[Cell]:
    row = table.rows[limit]
    cost_decimals = sections.rounding.costs
    factor_format = decimals_format(sections.rounding.factors)

    if limit.aggregate:
        cells = [row_label(limit)]
        formulas = _of_pair(formulas, limit, row, table)
    else:
        cells = [attrs.evolve(row_label(limit), name="limit")]
    for cost, formula in formulas.items():
        cells.append(_cost_cell(getattr(row, cost), cost, formula, cost_decimals))
    cells.append(Cell(row.indicated, factor_format, name="indicated", formula=factor_formula(list(formulas), sections)))
    cells.append(Cell(row.selected, factor_format, name="selected", formula=_selected_formula(row)))
    return [attrs.evolve(cell, table=table.key, limit=limit) for cell in cells]


def _of_pair(
    formulas: Mapping[str, _CostFormula], pair: Cover, row: Row, table: PricedTable
) -> dict[str, _CostFormula]:
    """No formula gives the LAS under two limits, and the risk load is that of the first."""
    [without_aggregate] = table.basis.las[table.basis.limits == pair.limit].tolist()
    las = while_unchanged(reference(f"las@{pair.limit}"), without_aggregate, row.las or 0)
    of_pair = {**formulas, "las": _CostFormula(las, ENGINE_SCOPE)}
    for cost in ("process_risk", "parameter_risk"):
        of_pair[cost] = _CostFormula(reference(f"{cost}@{pair.limit}"), ENGINE_SCOPE)
    return of_pair


def _first_limits_grid(
    sections: Sections, table: PricedTable, costs: Costs, formulas: Mapping[str, _CostFormula]
) -> Grid:
    rows = []
    for n, size in enumerate(table.sizes):
        cells = [attrs.evolve(row_label(size), name="limit")]
        for cost, formula in formulas.items():
            cells.append(_cost_cell(float(getattr(costs, cost)[n]), cost, formula, sections.rounding.costs))
        rows.append([attrs.evolve(cell, table=table.key, limit=size) for cell in cells])
    return Grid(["Limit", *_COST_HEADS.values()], rows, title="Costs under the first limit alone")


def _cost_cell(dollars: float, cost: str, formula: _CostFormula, decimals: int) -> Cell:
    cost_format = decimals_format(decimals)
    if not formula.text:
        return Cell(dollars, cost_format, name=cost, computed=True)
    return CostCell(dollars, cost_format, name=cost, formula=rounding(formula.text, decimals), scope=formula.scope)


def _selected_formula(row: Row) -> str:
    indicated = reference("indicated")
    if row.selected == row.indicated:
        return indicated
    # A selection holds only while the indication is the one that it was made for.
    return f"IF({indicated}={row.indicated},{row.selected},{indicated})"


def _consistency_grid(sections: Sections, table: PricedTable) -> Grid:
    """The consistency test as formulas, at each limit that is held against a lower one."""
    tests: dict[Cover, list[str]] = {}
    for condition in conditions(sections.limits.filed):
        tests.setdefault(condition.at, []).append(_condition_formula(condition, sections.rounding.factors))
    rows = []
    for limit in sorted(tests):
        verdict = "no" if limit in table.inconsistent_limits else "yes"
        formula = f'IF(AND({",".join(tests[limit])}),"yes","no")'
        rows.append([row_label(limit), Cell(verdict, table=table.key, formula=formula)])
    return Grid(["Limit", "Consistent"], rows, title="Consistency of the selected factors", workbook_only=True)


def _condition_formula(condition: Condition, decimals: int) -> str:
    """In whole units of the last decimal, so that the test is exact."""
    terms = ""
    for limit, coefficient in condition.coefficients.items():
        terms += f"{coefficient:+}*ROUND({reference(f'selected@{limit}')}*{10**decimals},0)"
    return f"{terms.removeprefix('+')}>=0"


def _cost_chart(table: PricedTable, limits: Limits) -> Chart:
    rows = {size: table.rows[limit] for size, limit in widest_covers(limits.exhibit).items()}
    series = []
    for cost, head in _COST_HEADS.items():
        dollars = [getattr(row, cost) for row in rows.values()]
        if any(dollars):
            series.append(Series(head, list(rows), dollars, "bar"))
    return Chart(
        title="Make-up of cost", series=series, x_label=limit_axis(limits), y_label=f"Dollars per {_claim(limits)}"
    )


def _claim(limits: Limits) -> str:
    return "claimant" if limits.pairs == "person/accident" else "occurrence"


def _notes(review: FullReview, table: PricedTable) -> list[str]:
    sections = review.filing.sections
    costs = "the sum of columns (2) to (6)" if review.filing.is_companys else "the sum of a row's costs"
    limits = sections.limits
    notes = [f"Costs are per {_claim(limits)}. The indicated factor is {costs} over that sum at ${limits.basic:,}."]
    if limits.pairs:
        notes.append("A pair's LAS is computed numerically, so the workbook shows #N/A for it if the curve is changed.")
    return [*notes, *curve_notes(review, [table])]
