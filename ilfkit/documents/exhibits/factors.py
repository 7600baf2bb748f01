"""Exhibit 1, and each table's calculation."""

import datetime
import functools
from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.formulas import CostCell, rounding
from ilfkit.documents.numbers import fixed
from ilfkit.filing import members
from ilfkit.filing.model import Component
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.pricing.changes import CHANGE_DECIMALS, Factors
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.usage import usage
from ilfkit.tabular.text import long_date

CHANGE = "+0.0%"
_COSTS = {"las": "Limited average severity", "alae": "ALAE", "ulae": "ULAE"}
_COSTS |= {"process_risk": "Process risk load", "parameter_risk": "Parameter risk load"}
_TOTAL = "(" + "+".join(f"{{{name}@}}" for name in _COSTS) + ")"
_UNLOADED = "({las@}+{alae@}+{ulae@})"


def label(amount: float, name: str | None = None, table: str | None = None) -> Cell:
    """A limit that heads a row. It is neither an input nor a result."""
    return Cell(amount, "#,##0", formula=str(amount), name=name, table=table, limit=amount if name else None)


def scope_of(component: Component) -> str:
    return f"{component.kind}:{component.supplied.name}"


def summary(review: FullReview) -> Exhibit:
    decimals, tables = review.filing.sections.rounding.factors, review.tables
    changes = any(row.current is not None for table in tables.values() for row in table.rows.values())
    heads = ["Current factor", "Indicated factor", "Indicated change", "Selected factor", "Selected change"]
    heads = heads if changes else heads[1::2]

    def figures(
        found: Factors, prefix: str, formula: str, places: int, table: str | None, limit: int | None = None
    ) -> list[Cell]:
        """`formula` gives each factor, with # in place of its name."""
        cell = functools.partial(Cell, table=table, limit=limit)
        cells = []
        for name in ("current", "indicated", "selected")[not changes :]:
            given = name == "current" and limit is not None
            cells.append(
                cell(
                    getattr(found, name),
                    fixed(places),
                    name=prefix + name,
                    formula=None if given else formula.replace("#", name),
                )
            )
            if changes and name != "current":
                ratio = rounding(f"{{{prefix}{name}}}/{{{prefix}current}}-1", CHANGE_DECIMALS)
                cells.append(cell(getattr(found, f"{name}_change"), CHANGE, formula=ratio))
        return cells

    parts: list[Grid | Chart] = []
    workings = []
    for key, table in tables.items():
        weights = table.limit_weights
        limits = sorted({*review.filing.sections.limits.exhibit, *weights})
        rows: list[list[Cell | str | None]] = [
            [
                label(limit),
                *[Cell(weights.get(limit, 0), "0.0000", name="weight", table=key, limit=limit)] * bool(weights),
                *figures(table.rows[limit], "shown_", "{#}", decimals, key, limit),
            ]
            for limit in limits
        ]
        if weights:
            total = Cell(sum(weights.values()), "0.0000", table=key, formula="SUM({weight})")
            mean = rounding("SUMPRODUCT({weight},{shown_#})", decimals + 1)
            rows.append(["Total", total, *figures(table.average, "average_", mean, decimals + 1, key)])
            workings.append(_unloaded(review, table, limits))
        columns = ["Limit", *["Basic-limit loss weight"] * bool(weights), *heads]
        parts.append(Grid(columns, rows, title=table.name, totals=int(bool(weights))))

    if (overall := review.overall).selected is not None:
        rows = [
            [
                table.short_name,
                Cell(table.weight, "0.0000", name="table_weight", table=key),
                *figures(table.average, "table_", "{average_#}", decimals + 1, key),
            ]
            for key, table in tables.items()
        ]
        total = Cell(sum(table.weight or 0 for table in tables.values()), "0.0000", formula="SUM({table_weight})")
        mean = rounding("SUMPRODUCT({table_weight},{table_#})", decimals + 1)
        rows.append(["Total", total, *figures(overall, "overall_", mean, decimals + 1, None)])
        columns = ["Table", "Basic-limit loss weight", *heads]
        parts.append(Grid(columns, rows, title="Summary", totals=1, workbook_only=len(tables) == 1))
        workings.append(_risk_load_share(review))
    parts += [_factor_chart(review, table) for table in tables.values()]
    notes = ["A total is the weighted sum of the rounded factors above it."] * bool(workings)
    return Exhibit("Increased limit factors" + " and changes" * changes, [*parts, *workings], notes=notes)


def _unloaded(review: FullReview, table: PricedTable, limits: Sequence[int]) -> Grid:
    key, decimals = table.key, review.filing.sections.rounding.factors
    formula = _over_basic(review, _UNLOADED)
    rows = [
        [
            label(limit),
            Cell(table.rows[limit].unloaded, fixed(decimals), name="unloaded", table=key, limit=limit, formula=formula),
        ]
        for limit in limits
    ]
    return Grid(["Limit", "Factor"], rows, title=f"{table.short_name}, without risk load", workbook_only=True)


def _risk_load_share(review: FullReview) -> Grid:
    places, overall = review.filing.sections.rounding.factors + 1, review.overall
    mean = rounding("SUMPRODUCT({weight},{unloaded})", places)
    rows: list[list[Cell | str]] = [
        [
            table.short_name,
            Cell(table.average.unloaded, fixed(places), name="bare", table=key, formula=mean),
        ]
        if table.limit_weights
        else [table.short_name, Cell(0, name="bare", table=key, formula="0")]
        for key, table in review.tables.items()
    ]
    total = rounding("SUMPRODUCT({table_weight},{bare})", places)
    share = rounding("{overall_indicated}/{overall_bare}-1", CHANGE_DECIMALS)
    rows.append(["Total", Cell(overall.unloaded, fixed(places), name="overall_bare", formula=total)])
    rows.append(["Risk load adds", Cell(overall.risk_load_share, "0.0%", formula=share)])
    return Grid(["Table", "Average factor"], rows, title="Without risk load", totals=2, workbook_only=True)


def _over_basic(review: FullReview, cost: str) -> str:
    sections = review.filing.sections
    return rounding(
        f"{cost.replace('@', '')}/{cost.replace('@', f'@{sections.limits.basic}')}", sections.rounding.factors
    )


def _factor_chart(review: FullReview, table: PricedTable) -> Chart:
    rows = [table.rows[limit] for limit in review.filing.sections.limits.exhibit]
    series = [Series("Selected", [row.limit for row in rows], [row.selected for row in rows])]
    if known := [row for row in rows if row.current]:
        series.append(Series("Current", [row.limit for row in known], [row.current or 0 for row in known], "dashed"))
    return Chart(title=table.short_name, series=series, x_label="Limit", y_label="Factor", log_x=True)


def calculation(review: FullReview, table: PricedTable) -> Exhibit:
    sections, filed, components = review.filing.sections, table.filed, table.components
    digits, exhibit = fixed(sections.rounding.factors), sections.limits.exhibit
    formulas: dict[str, tuple[str, str | None]] = {"las": ("", "LAS({limit})")}
    for kind, names in (("alae", ["alae"]), ("ulae", ["ulae"]), ("risk_load", ["process_risk", "parameter_risk"])):
        formulas |= {
            name: (scope_of(components[kind]), text)
            for name, text in zip(names, members.cost_formulas(components[kind]), strict=False)
        }

    def line(limit: int) -> list[Cell]:
        row, cell = table.rows[limit], functools.partial(CostCell, table=filed.key, limit=limit)
        costs = [
            cell(
                getattr(row, name),
                fixed(sections.rounding.costs),
                name=name,
                scope=scope,
                formula=text and rounding(text, sections.rounding.costs),
                computed=not text,
            )
            for name, (scope, text) in formulas.items()
        ]
        # A selection holds only while the indication is the one that it was made for.
        moved = f"IF({{indicated}}={row.indicated},{row.selected},{{indicated}})"
        return [
            label(limit, "limit", filed.key),
            *costs,
            cell(row.indicated, digits, name="indicated", formula=_over_basic(review, _TOTAL)),
            cell(
                row.selected, digits, name="selected", formula="{indicated}" if row.selected == row.indicated else moved
            ),
        ]

    columns = ["Limit", *_COSTS.values(), "Indicated factor", "Selected factor"]
    data = "Multistate" if filed.declared.multistate else sections.group.name if sections.group else ""
    parts: list[Grid | Chart] = [Grid(columns, [line(limit) for limit in exhibit], title=data)]
    if others := [limit for limit in table.rows if limit not in exhibit]:
        parts.append(Grid(columns, [line(limit) for limit in others], title="Other limits", workbook_only=True))
    parts += [_consistency(review, table), _cost_chart(table, exhibit)]
    notes = [f"The indicated factor is the sum of a row's costs over that sum at ${sections.limits.basic:,}."]
    notes.append(f"The curve is {'fitted to the claims' if table.estimate else 'declared'}. Costs are per occurrence.")
    trend = components.get("trend")
    if trend and isinstance(to := (members.facts(trend, usage(table, trend)) or {}).get("to"), datetime.date):
        notes.append(f"Severity is at the cost level of {long_date(to)}.")
    return Exhibit(f"Calculation of factors: {filed.name}", parts, notes=notes)


def _consistency(review: FullReview, table: PricedTable) -> Grid:
    limits, rows = review.filing.sections.limits.filed, []
    scale = 10**review.filing.sections.rounding.factors
    for n in range(1, len(limits)):
        low, middle, high = limits[n - 2], limits[n - 1], limits[n]
        step, before = (
            f"ROUND(({{selected@{b}}}-{{selected@{a}}})*{scale},0)" for a, b in ((middle, high), (low, middle))
        )
        test = f"AND({step}>=0,{step}*{middle - low}<={before}*{high - middle})" if n > 1 else f"{step}>=0"
        verdict = "no" if high in table.inconsistent_limits else "yes"
        rows.append([label(high), Cell(verdict, table=table.key, formula=f'IF({test},"yes","no")')])
    return Grid(["Limit", "Consistent"], rows, title="Consistency of the selected factors", workbook_only=True)


def _cost_chart(table: PricedTable, limits: Sequence[int]) -> Chart:
    series = [
        Series(head, limits, [getattr(table.rows[limit], name) for limit in limits], "bar")
        for name, head in _COSTS.items()
    ]
    present = [one for one in series if any(one.y)]
    return Chart(title="Make-up of cost", series=present, x_label="Limit", y_label="Dollars per occurrence")
