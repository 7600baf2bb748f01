"""The risk load's exhibit, and its formulas in the workbook."""

import functools
from collections.abc import Sequence

import attrs

from ilfkit import Cell, Exhibit, Grid, Usage, option_grids

_FORMATS = {
    "lambda": "0.0000E+00",
    "a": "General",
    "c": "General",
    "d": "General",
    "nbarc": "General",
    "nbara": "General",
}
#: The low, middle and high scale. The cells at each are named A0, A1, A2, and likewise for B and book.
_SCALE_FORMULAS = ("(1-SQRT(3*{a}))", "1", "(1+SQRT(3*{a}))")
_MOMENT_COLUMNS = (
    "A, low scale",
    "A, middle scale",
    "A, high scale",
    "B, low scale",
    "B, middle scale",
    "B, high scale",
)


def process_risk_formula() -> str:
    expected_b = _expected("{B#}")
    expected_a_squared = _expected("{A#}^2")
    return "{lambda}*(" + expected_b + "+{d}*" + expected_a_squared + ")"


def parameter_risk_formula() -> str:
    expected_product = _expected("{A#}*{book#}")
    covariance = expected_product + "-" + _expected("{A#}") + "*" + _expected("{book#}")
    return "2*{lambda}*({nbara}*(" + covariance + ")+{nbarc}*{c}*" + expected_product + ")"


def _expected(term: str) -> str:
    """The term's expectation over the three scales, whose number takes the place of #."""
    low = term.replace("#", "0")
    middle = term.replace("#", "1")
    high = term.replace("#", "2")
    return f"(({low}+4*{middle}+{high})/6)"


def risk_load_exhibit(usages: Sequence[Usage]) -> Exhibit:
    grids = option_grids([_with_lambda_declared(usage) for usage in usages], _FORMATS)
    for usage in usages:
        if usage.model.limit_weights is not None:
            grids.append(_own_weights_grid(usage))
        grids.append(_moments_grid(usage))
    notes = []
    if any(usage.model.target for usage in usages):
        notes.append("Lambda was solved for the target. The workbook holds it as an input.")
    return Exhibit("Risk load parameters", grids, notes=notes)


def _with_lambda_declared(usage: Usage) -> Usage:
    """So that a solved lambda is shown among the options."""
    model = attrs.evolve(usage.model, lambda_=usage.model.selected_lambda, target=None)
    return attrs.evolve(usage, model=model)


def _own_weights_grid(usage: Usage) -> Grid:
    rows = []
    for limit, weight in usage.model.limits_sold(usage.basis).items():
        limit_cell = Cell(limit, "#,##0", formula=str(limit))
        weight_cell = Cell(weight, "0.0000", table=usage.key, limit=limit, formula="{sold}")
        rows.append([limit_cell, weight_cell])
    return Grid(["Limit", "Weight"], rows, title=f"{usage.name}: limit weights for risk load")


def _moments_grid(usage: Usage) -> Grid:
    sold = usage.model.limits_sold(usage.basis)
    limits = sorted({*map(int, usage.basis.limits), *sold})
    weights = [sold.get(limit, 0) for limit in limits]
    scaled_las, scaled_secm = usage.model.scaled_moments(usage.basis, limits)

    rows: list[list[Cell | str | None]] = []
    for n, limit in enumerate(limits):
        cell = functools.partial(Cell, table=usage.key, limit=limit)
        row: list[Cell | str | None] = [
            cell(limit, "#,##0", name="size", formula=str(limit)),
            cell(weights[n], "0.0000", name="sold", formula=_weight_formula(usage, limit)),
        ]
        for k, scale in enumerate(_SCALE_FORMULAS):
            formula = f"{scale}*LAS({{size}}/{scale})"
            row.append(cell(float(scaled_las[k, n]), "#,##0.00", name=f"A{k}", formula=formula))
        for k, scale in enumerate(_SCALE_FORMULAS):
            formula = f"{scale}^2*SECM({{size}}/{scale})"
            row.append(cell(float(scaled_secm[k, n]), "#,##0.00", name=f"B{k}", formula=formula))
        rows.append(row)

    book = []
    for k, book_las in enumerate(scaled_las @ weights):
        formula = f"SUMPRODUCT({{sold}}*{{A{k}}})"
        book.append(Cell(float(book_las), "#,##0.00", name=f"book{k}", table=usage.key, formula=formula))
    rows.append(["Weighted", None, *book, None, None, None])
    columns = ["Limit", "Weight", *_MOMENT_COLUMNS]
    return Grid(columns, rows, title=f"{usage.name}: scaled moments", totals=1, workbook_only=True)


def _weight_formula(usage: Usage, limit: int) -> str | None:
    if usage.model.limit_weights is not None:
        return None  # the model's own weights are inputs
    if limit in usage.basis.limit_weights:
        return "{weight}"
    return "0"
