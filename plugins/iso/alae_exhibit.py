"""The exhibit of the ALAE ratios, the triangles behind them and the average severity."""

from collections.abc import Sequence

import numpy as np

from ilfkit import Cell, Exhibit, Grid, Usage

from .triangle import Triangle

_Row = list[Cell | str | None]


def alae_exhibit(usages: Sequence[Usage]) -> Exhibit:
    grids = [_triangle_grid(usage) for usage in usages if usage.model.developed]
    notes = []
    with_years = [usage for usage in usages if usage.model.ratios_by_year]
    if with_years:
        grids.append(_ratios_grid(with_years))
        notes.append("A ratio made from accident years is their average without the highest and the lowest.")
        notes += _basis_notes(with_years)
    from_claims = [usage.name for usage in usages if usage.model.from_claims]
    if from_claims:
        notes.append(f"The ratio of {', '.join(from_claims)} is from the claims: see the account of the data.")
    projected = [usage for usage in usages if _is_projected(usage)]
    if projected:
        columns = ["Table", "Declared average severity", "Growth"]
        grids.append(Grid(columns, [_growth_row(usage) for usage in projected], title="Projection"))
        notes.append("The growth is the limit-weighted LAS at the new cost level, over that at the declared one.")
    columns = ["Table", "ALAE ratio", "Average severity", "ALAE per occurrence"]
    grids.append(Grid(columns, [_alae_row(usage) for usage in usages], title="ALAE per occurrence"))
    for usage in usages:
        if usage.model.limit_shares(usage.basis) and (usage.model.average_severity is None or _is_projected(usage)):
            grids.append(_average_severity_grid(usage))
    return Exhibit("Allocated loss adjustment expense", grids, notes=notes)


def _basis_notes(usages: Sequence[Usage]) -> list[str]:
    names: dict[str, list[str]] = {}
    for usage in usages:
        if usage.model.basis:
            names.setdefault(usage.model.basis, []).append(usage.name)
    return [f"Basis of {', '.join(tables)}: {basis}." for basis, tables in names.items()]


def _triangle_grid(usage: Usage) -> Grid:
    triangle: Triangle = usage.model.developed
    rows: list[_Row] = []
    for year, ultimate in triangle.indemnity.items():
        row: _Row = [str(year), Cell(ultimate, "#,##0", name=f"ultimate{year}", table=usage.key)]
        for column, amount in enumerate(triangle.paid[year]):
            row.append(Cell(amount, "#,##0", name=f"paid{year}_{column}", table=usage.key))
        ages_to_come = triangle.ages[len(triangle.paid[year]) :]
        row += [None for _ in ages_to_come]
        rows.append(row)

    steps: _Row = ["Step", None, None]
    for column, step in enumerate(triangle.steps, start=1):
        formula = _step_formula(triangle, column)
        steps.append(Cell(step, "0.00000", name=f"step{column}", table=usage.key, formula=formula))
    columns = ["Year", "Ultimate indemnity", *(f"{age:g} months" for age in triangle.ages)]
    return Grid(columns, [*rows, steps], title=f"{usage.name}: cumulative paid ALAE", totals=1)


def _step_formula(triangle: Triangle, column: int) -> str:
    years = triangle.years_reaching(column)
    paid_in_step = "+".join(f"{{paid{year}_{column}}}-{{paid{year}_{column - 1}}}" for year in years)
    indemnity = "+".join(f"{{ultimate{year}}}" for year in years)
    return f"({paid_in_step})/({indemnity})"


def _ultimate_ratio_formula(triangle: Triangle, year: int) -> str:
    latest = len(triangle.paid[year]) - 1
    so_far = f"{{paid{year}_{latest}}}/{{ultimate{year}}}"
    to_come = [f"{{step{column}}}" for column in range(latest + 1, len(triangle.ages))]
    return "+".join([so_far, *to_come])


def _ratios_grid(usages: Sequence[Usage]) -> Grid:
    years = sorted({year for usage in usages for year in usage.model.ratios_by_year})
    rows = []
    for usage in usages:
        cells = [_ratio_cell(usage, year) for year in years]
        rows.append([Cell(usage.name), *cells])
    return Grid(["Table", *map(str, years)], rows, title="Ultimate ALAE over ultimate indemnity")


def _ratio_cell(usage: Usage, year: int) -> Cell | None:
    ratios = usage.model.ratios_by_year
    if year not in ratios:
        return None
    triangle = usage.model.developed
    formula = _ultimate_ratio_formula(triangle, year) if triangle else None
    return Cell(ratios[year], "0.00000", name="ratios", table=usage.key, formula=formula)


def _is_projected(usage: Usage) -> bool:
    return usage.model.average_severity is not None and usage.basis.projection != 1


def _growth_row(usage: Usage) -> list[Cell]:
    formula = "{projection}"
    if usage.model.limit_shares(usage.basis):
        formula = "SUMPRODUCT({mix}*{mix_las})/SUMPRODUCT({mix}*{mix_before})"
    return [
        Cell(usage.name),
        Cell(usage.model.average_severity, "#,##0", name="declared", table=usage.key),
        Cell(usage.model.severity_growth(usage.basis), "0.000000", name="growth", table=usage.key, formula=formula),
    ]


def _alae_row(usage: Usage) -> list[Cell]:
    model = usage.model
    ratio_formula = None
    if model.ratios_by_year:
        ratio_formula = "(SUM({ratios})-MAX({ratios})-MIN({ratios}))/(COUNT({ratios})-2)"
    severity_formula = None
    if model.average_severity is None:
        severity_formula = "SUMPRODUCT({mix}*{mix_las})"
    elif _is_projected(usage):
        severity_formula = "{declared}*{growth}"
    severity = model.selected_severity(usage.basis)
    return [
        Cell(usage.name),
        Cell(model.selected_ratio, "0.00000", name="ratio", table=usage.key, formula=ratio_formula),
        Cell(severity, "#,##0", name="severity", table=usage.key, formula=severity_formula),
        Cell(model.selected_ratio * severity, "#,##0", table=usage.key, formula=model.formula()),
    ]


def _average_severity_grid(usage: Usage) -> Grid:
    shares = usage.model.limit_shares(usage.basis)
    las = usage.basis.curve.las(np.array(list(shares), dtype=float))
    # Shares from the claims are inputs. The limit weights have their own cells already.
    share_formula = None if usage.basis.policy_limits else "{weight}"
    rows = []
    for n, (limit, share) in enumerate(shares.items()):
        row = [
            Cell(limit, "#,##0", name="mix_limit", table=usage.key),
            Cell(share, "0.0000", name="mix", table=usage.key, limit=limit, formula=share_formula),
            Cell(float(las[n]), "#,##0.00", name="mix_las", table=usage.key, formula=f"LAS({{mix_limit[{n}]}})"),
        ]
        rows.append(row)
    columns = ["Policy limit", "Share", "LAS"]
    if _is_projected(usage):
        columns.append("LAS before projection")
        before = usage.model.las_before_projection(usage.basis, np.array(list(shares), dtype=float))
        for n, row in enumerate(rows):
            formula = f"LAS({{mix_limit[{n}]}}*{{projection}})/{{projection}}"
            row.append(Cell(float(before[n]), "#,##0.00", name="mix_before", table=usage.key, formula=formula))
    return Grid(columns, rows, title=f"{usage.name}: average severity", workbook_only=True)
