"""The exhibit of projection: the trend by which each declared curve or amount is moved to its cost level."""

import datetime
import itertools
from collections.abc import Iterator

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.cells import GridRow
from ilfkit.documents.exhibits.formulas import projection_name, reference
from ilfkit.documents.words import percent
from ilfkit.models import guards, members
from ilfkit.models.projection import Projection, Step
from ilfkit.plugin_api.components import COST_NAMES, COSTS
from ilfkit.plugin_api.dates import in_years
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.pricing.costs import amounts_moved_apart
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import listing, long_date

_FACTOR_FORMAT = "0.000000"


@attrs.frozen
class Period:
    """A stretch of time at one annual rate."""

    start: datetime.date
    end: datetime.date | None
    #: None if the trend model gives only its factor.
    rate: float | None
    factor: float


Periods = tuple[Period, ...]


def periods_of(projection: Projection | None) -> Periods:
    steps = projection.steps if projection else ()
    return tuple(period for step in steps for period in _periods(step))


def projection_words(table: PricedTable) -> str:
    stretches = []
    for period in periods_of(table.inputs.projection):
        growth = f"a factor of {period.factor:.4f}" if period.rate is None else f"{percent(period.rate)} a year"
        stretches.append(f"{growth} from {long_date(period.start)}")
    return ", then ".join(stretches) or "none"


def _periods(step: Step) -> list[Period]:
    rates = members.annual_rates(step.trend)
    if not rates or step.end is None:
        return [Period(step.start, step.end, None, step.factor)]
    changes = [date for date in rates if min(step.start, step.end) < date < max(step.start, step.end)]
    dates = sorted([step.start, *changes, step.end], reverse=step.end < step.start)
    periods = []
    total = 1.0
    for start, end in itertools.pairwise(dates):
        rate = rates[max((date for date in rates if date <= min(start, end)), default=min(rates))]
        periods.append(Period(start, end, rate, (1 + rate) ** (in_years(end) - in_years(start))))
        total *= periods[-1].factor
    if abs(total / step.factor - 1) > 1e-9:
        raise guards.fault(step.trend, f"has annual rates that give {total:.6f}, where its factor is {step.factor:.6f}")
    return periods


def projection_exhibit(review: FullReview) -> Exhibit | None:
    # For each run of periods, the tables whose curves it moves, and the tables whose amounts it moves by themselves.
    moved: dict[Periods, dict[str, list[PricedTable]]] = {}
    for table in review.tables.values():
        for kind, projection in _projections(table):
            moved.setdefault(periods_of(projection), {}).setdefault(kind, []).append(table)
    if not moved:
        return None

    grids = [_periods_grid(periods, group, _title(review, moved[periods])) for group, periods in enumerate(moved)]
    tables = [
        table for table in review.tables.values() if any(part.projection.steps for part in table.components.values())
    ]
    if tables:
        columns = ["Table", "Curve", "Amounts in ALAE", "Amounts in ULAE", "Amounts in risk load"]
        workings = [_working_row(table, list(moved)) for table in tables]
        grids.append(Grid(columns, workings, title="The factor for each", workbook_only=True))
    notes = ["Years are counted in months. The total is the product of the factors above it."]
    return Exhibit("Projection to the cost level", grids, notes=notes)


def _projections(table: PricedTable) -> Iterator[tuple[str, Projection | None]]:
    if table.inputs.is_projected:
        yield "severity", table.inputs.projection
    for cost in amounts_moved_apart(table.inputs):
        yield cost.kind, cost.projection


def _title(review: FullReview, tables_by_kind: dict[str, list[PricedTable]]) -> str:
    """A grid that is for every table's curve and nothing else needs none."""
    if list(tables_by_kind) == ["severity"] and len(tables_by_kind["severity"]) == len(review.tables):
        return ""
    names = []
    for kind, tables in tables_by_kind.items():
        are_all = len(tables) == len(review.tables)
        if kind != "severity":
            whose = "" if are_all else f" ({listing(table.short_name for table in tables)})"
            names.append(f"the dollars given for {COST_NAMES[kind]}{whose}")
        elif are_all:
            names.append("the declared curves")
        else:
            names += [f"{table.short_name} (benchmark)" if table.estimate else table.short_name for table in tables]
    title = listing(names)
    return title[0].upper() + title[1:]


def _periods_grid(periods: Periods, group: int, title: str) -> Grid:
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
    rows.append(["Total", None, None, None, Cell(total, _FACTOR_FORMAT, formula=_product(periods, group))])
    return Grid(["From", "To", "Years", "Annual rate", "Factor"], rows, title=title, totals=1)


def _working_row(table: PricedTable, groups: list[Periods]) -> GridRow:
    """The cells that models' formulas know as {projection}."""
    row: GridRow = [table.short_name]
    for kind in ("severity", *COSTS):
        projection = table.components[kind].projection
        periods = periods_of(projection)
        formula = _product(periods, groups.index(periods)) if periods in groups else None
        row.append(
            Cell(projection.factor, _FACTOR_FORMAT, name=projection_name(kind), table=table.key, formula=formula)
        )
    return row


def _product(periods: Periods, group: int) -> str:
    return "*".join(reference(f"period{group}_{n}") for n in range(len(periods)))
