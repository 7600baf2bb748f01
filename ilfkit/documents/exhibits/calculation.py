"""The exhibit of one table's calculation: its costs by limit, and the factors that follow from them."""

from collections.abc import Mapping, Sequence

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import row_label
from ilfkit.documents.exhibits.formulas import ENGINE_SCOPE, CostCell, factor_formula, reference, rounding, scope_of
from ilfkit.documents.exhibits.source_notes import curve_notes
from ilfkit.documents.numbers import decimals_format
from ilfkit.filing import members
from ilfkit.filing.sections import Sections
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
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
    rows = [_limit_row(sections, table, limit, formulas) for limit in table.rows]
    parts: list[Grid | Chart] = [Grid(_COLUMNS, rows)]
    parts.append(_consistency_grid(sections, table))
    parts.append(_cost_chart(table, sections.limits.exhibit))
    return Exhibit(f"Calculation of factors: {table.name}", parts, notes=_notes(review, table))


def _declared_factors_exhibit(sections: Sections, table: PricedTable) -> Exhibit:
    factor_format = decimals_format(sections.rounding.factors)
    rows = []
    for limit, row in table.rows.items():
        declared = Cell(row.indicated, factor_format, name="indicated", table=table.key, limit=limit)
        selected = Cell(
            row.selected, factor_format, name="selected", table=table.key, limit=limit, formula="{indicated}"
        )
        rows.append([row_label(limit), declared, selected])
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


def _limit_row(sections: Sections, table: PricedTable, limit: int, formulas: Mapping[str, _CostFormula]) -> list[Cell]:
    row = table.rows[limit]
    cost_decimals = sections.rounding.costs
    factor_format = decimals_format(sections.rounding.factors)

    cells = [attrs.evolve(row_label(limit), name="limit")]
    for cost, formula in formulas.items():
        cells.append(_cost_cell(row, cost, formula, cost_decimals))
    cells.append(Cell(row.indicated, factor_format, name="indicated", formula=factor_formula(list(formulas), sections)))
    cells.append(Cell(row.selected, factor_format, name="selected", formula=_selected_formula(row)))
    return [attrs.evolve(cell, table=table.key, limit=limit) for cell in cells]


def _cost_cell(row: Row, cost: str, formula: _CostFormula, decimals: int) -> Cell:
    dollars = getattr(row, cost)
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
    """The consistency test as formulas: the factors never fall, and their slope never rises."""
    limits = sections.limits.filed
    decimals = sections.rounding.factors
    rows = []
    for n in range(1, len(limits)):
        rise = _rise_formula(limits[n - 1], limits[n], decimals)
        test = f"{rise}>=0"
        if n > 1:
            width = limits[n] - limits[n - 1]
            width_before = limits[n - 1] - limits[n - 2]
            rise_before = _rise_formula(limits[n - 2], limits[n - 1], decimals)
            test = f"AND({test},{rise}*{width_before}<={rise_before}*{width})"
        verdict = "no" if limits[n] in table.inconsistent_limits else "yes"
        rows.append([row_label(limits[n]), Cell(verdict, table=table.key, formula=f'IF({test},"yes","no")')])
    return Grid(["Limit", "Consistent"], rows, title="Consistency of the selected factors", workbook_only=True)


def _rise_formula(low: int, high: int, decimals: int) -> str:
    """In whole units of the last decimal, so that the test is exact."""
    at_high = reference(f"selected@{high}")
    at_low = reference(f"selected@{low}")
    return f"ROUND(({at_high}-{at_low})*{10**decimals},0)"


def _cost_chart(table: PricedTable, limits: Sequence[int]) -> Chart:
    series = []
    for cost, head in _COST_HEADS.items():
        dollars = [getattr(table.rows[limit], cost) for limit in limits]
        if any(dollars):
            series.append(Series(head, limits, dollars, "bar"))
    return Chart(title="Make-up of cost", series=series, x_label="Limit", y_label="Dollars per occurrence")


def _notes(review: FullReview, table: PricedTable) -> list[str]:
    sections = review.filing.sections
    costs = "the sum of columns (2) to (6)" if review.filing.is_companys else "the sum of a row's costs"
    return [
        f"Costs are per occurrence. The indicated factor is {costs} over that sum at ${sections.limits.basic:,}.",
        *curve_notes(review, [table]),
    ]
