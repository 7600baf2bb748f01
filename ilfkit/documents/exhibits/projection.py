"""The exhibit of projection: the trend by which each declared curve is moved to its cost level."""

import datetime
import itertools

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import GridRow
from ilfkit.documents.exhibits.formulas import projection_name, reference
from ilfkit.models import guards, members
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.dates import in_years
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.projection import Step, amounts_declared_at
from ilfkit.text import listing

_FACTOR_FORMAT = "0.000000"


@attrs.frozen
class Period:
    """A stretch of time at one annual rate."""

    #: That of the step which it is part of.
    depth: int
    start: datetime.date
    end: datetime.date | None
    #: None if the trend model gives only its factor.
    rate: float | None
    factor: float


def periods_of(table: PricedTable) -> tuple[Period, ...]:
    steps = table.inputs.projection.steps if table.inputs.projection else ()
    return tuple(period for step in steps for period in _periods(step))


def _periods(step: Step) -> list[Period]:
    rates = members.annual_rates(step.trend)
    if not rates or step.end is None:
        return [Period(step.depth, step.start, step.end, None, step.factor)]
    changes = [date for date in rates if min(step.start, step.end) < date < max(step.start, step.end)]
    dates = sorted([step.start, *changes, step.end], reverse=step.end < step.start)
    periods = []
    total = 1.0
    for start, end in itertools.pairwise(dates):
        rate = rates[max((date for date in rates if date <= min(start, end)), default=min(rates))]
        periods.append(Period(step.depth, start, end, rate, (1 + rate) ** (in_years(end) - in_years(start))))
        total *= periods[-1].factor
    if abs(total / step.factor - 1) > 1e-9:
        raise guards.fault(step.trend, f"has annual rates that give {total:.6f}, where its factor is {step.factor:.6f}")
    return periods


def projection_exhibit(review: FullReview) -> Exhibit | None:
    tables_by_periods: dict[tuple[Period, ...], list[PricedTable]] = {}
    for table in review.tables.values():
        if table.inputs.is_projected:
            tables_by_periods.setdefault(periods_of(table), []).append(table)
    if not tables_by_periods:
        return None

    grids = []
    workings: list[GridRow] = []
    for group, (periods, tables) in enumerate(tables_by_periods.items()):
        title = "" if len(tables) == len(review.tables) else listing(_curve_name(table) for table in tables)
        grids.append(_periods_grid(periods, group, title))
        workings += [_working_row(review, table, periods, group) for table in tables if not table.estimate]
    if workings:
        columns = ["Table", "Curve", "Amounts in ALAE", "Amounts in ULAE", "Amounts in risk load"]
        grids.append(Grid(columns, workings, title="The factor for each", workbook_only=True))
    notes = ["Years are counted in months. The total is the product of the factors above it."]
    return Exhibit("Projection to the cost level", grids, notes=notes)


def _curve_name(table: PricedTable) -> str:
    return f"{table.short_name} (benchmark)" if table.estimate else table.short_name


def _periods_grid(periods: tuple[Period, ...], group: int, title: str) -> Grid:
    rows: list[list[Cell | str | None]] = []
    total = 1.0
    for n, period in enumerate(periods):
        tag = f"{group}_{n}"
        years = in_years(period.end) - in_years(period.start) if period.end else None
        formula = None if period.rate is None else f"(1+{{rate{tag}}})^{{years{tag}}}"
        rows.append(
            [
                Cell(period.start),
                Cell(period.end),
                Cell(years, "0.0000", name=f"years{tag}", computed=period.rate is None),
                Cell(period.rate, "0.00%", name=f"rate{tag}"),
                Cell(period.factor, _FACTOR_FORMAT, name=f"period{tag}", formula=formula),
            ]
        )
        total *= period.factor
    rows.append(["Total", None, None, None, Cell(total, _FACTOR_FORMAT, formula=_product(periods, group, since=0))])
    return Grid(["From", "To", "Years", "Annual rate", "Factor"], rows, title=title, totals=1)


def _working_row(review: FullReview, table: PricedTable, periods: tuple[Period, ...], group: int) -> GridRow:
    """The cells that models' formulas know as {projection}."""
    row: GridRow = [table.short_name]
    for kind in ("severity", *COSTS):
        component = table.components[kind]
        since = 0 if kind == "severity" else amounts_declared_at(review.filing, component)
        formula = _product(periods, group, since)
        row.append(
            Cell(component.projection, _FACTOR_FORMAT, name=projection_name(kind), table=table.key, formula=formula)
        )
    return row


def _product(periods: tuple[Period, ...], group: int, since: int) -> str:
    factors = [reference(f"period{group}_{n}") for n, period in enumerate(periods) if period.depth >= since]
    return "*".join(factors) or "1"
