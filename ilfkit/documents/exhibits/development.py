"""The exhibits of development: each year from the loss run to ultimate, and the steps between valuations."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.development.development import Development
from ilfkit.development.year_accounts import YearAccount
from ilfkit.documents.exhibits.cells import GridRow, computed_cell, row_label
from ilfkit.estimation.estimate import highest_solid_size
from ilfkit.plugin_api.exhibits import Cell, Exhibit, Grid
from ilfkit.plugin_api.reported_claims import Steps
from ilfkit.plugin_api.values import Flags
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import long_date

#: Beside the main limit, the factors are shown near these multiples of the basic one, as far as there are claims.
_MULTIPLES = (3, 10, 50)
_STAGES = {
    "settled": "Settled claims alone",
    "incurred": "With open claims as they stand",
    "developed": "Developed",
    "ultimate": "With claims not yet reported",
}
_RATIO = "0.000"


def development_exhibit(review: FullReview) -> Exhibit | None:
    development = review.development
    if not development:
        return None
    valued = long_date(development.developer.histories.valued)
    grids = [*_year_grids(development.years, "")]
    notes = [
        f"The claims stand at {valued}. An age is in months from the start of the accident year. The counts leave out "
        "claims that have closed with no payment, so development takes away any open ones that are expected to. "
        "Dollars are indemnity within policy limits, before trend, and those of open claims are paid plus reserve. "
        "The figures are rounded, and so may not add up exactly."
    ]
    if development.years[-1].age < 12:
        notes.append("The latest accident year is not over, so its unreported claims may include accidents to come.")
    names = [*(table.short_name for table in review.tables.values()), "Unclassified"]
    by_table = [(name, development.years_of_table(position)) for position, name in enumerate(names)]
    if sum(bool(years) for _, years in by_table) > 1:
        notes.append("The figures by year are of all the claims together. The workbook has them by table.")
        for name, years in by_table:
            grids += [attrs.evolve(grid, workbook_only=True) for grid in _year_grids(years, f"{name}: ")]

    factors = _factors_grid(review)
    if factors.rows:
        grids.append(factors)
        notes.append(
            "A factor here is LAS over that at the basic limit, without expenses or risk load. All columns but the "
            "last are from the claims alone, with a table's fractions of any unclassified ones. They stay level above "
            "the largest claim, and are blank if no claim can count in some layer below the limit. "
            "Any credibility, tail and fit lie between the last two columns."
        )
    return Exhibit("Development of open claims", grids, notes=notes)


def steps_exhibit(review: FullReview) -> Exhibit | None:
    development = review.development
    if not development or not development.periods:
        return None
    basic_limit = review.filing.sections.limits.basic.limit
    grids = [_steps_grid(development.developer.steps.steps, basic_limit), _periods_grid(development)]
    notes = [
        "A step is what happened to an open claim by the next valuation that is used. Its sizes are from the ground "
        "up, after trend, and a ratio is that of the total after to the total before.",
        "The last column by period compares the claims that stayed open with those of the same age and size in other "
        "periods as long, and is blank where they are too few. A large difference suggests a change in reserving.",
    ]
    if not review.filing.learns_from_steps:
        notes.append("The steps are shown only for comparison, since the development rests on selected assumptions.")
    return Exhibit("Open claims from one valuation to the next", grids, notes=notes)


def _year_grids(years: Sequence[YearAccount], lead: str) -> list[Grid]:
    columns = ["Accident year", "Age", "Settled", "Open", "Development", "Not yet reported", "Ultimate"]
    grids = []
    for measure in ("claims", "dollars") if years else ():
        figures = np.array([attrs.astuple(getattr(year, measure)) for year in years])
        rows: list[GridRow] = [
            [str(year.accident_year), str(year.age), *map(computed_cell, row)]
            for year, row in zip(years, figures, strict=True)
        ]
        rows.append(["All", "", *map(computed_cell, figures.sum(axis=0))])
        title = f"{lead}{measure} by accident year"
        grids.append(Grid(columns, rows, title=title[0].upper() + title[1:], totals=1))
    return grids


def _steps_grid(steps: Steps, basic_limit: float) -> Grid:
    edges = [0, basic_limit / 10, basic_limit, np.inf]
    bands = [(steps.before >= low) & (steps.before < high) for low, high in itertools.pairwise(edges)]
    names = [f"under {edges[1]:,.0f}", f"{edges[1]:,.0f} to {edges[2]:,.0f}", f"{edges[2]:,.0f} and over"]

    def row(label: str, which: Flags) -> GridRow:
        cells: GridRow = [label]
        for band in bands:
            count = steps.count * (which & band)
            cells += [computed_cell(count.sum()), _ratio(np.sum(count * steps.after), np.sum(count * steps.before))]
        count = steps.count * which
        return [*cells, _ratio(count[~steps.is_open].sum(), count.sum(), "0%")]

    rows = []
    years_old = np.ceil(steps.age / 12)
    for age in np.unique(years_old[steps.was_open]):
        which = steps.was_open & (years_old == age)
        youngest, oldest = steps.age[which].min(), steps.age[which].max()
        rows.append(row(f"{youngest:.0f}" if youngest == oldest else f"{youngest:.0f} to {oldest:.0f}", which))
    rows.append(row("All", steps.was_open))
    heads = [f"{figure}, {name}" for name in names for figure in ("Steps", "Ratio")]
    return Grid(["Age", *heads, "Closed"], rows, title="Steps by age and size", totals=1)


def _ratio(numerator: float, denominator: float, number_format: str = _RATIO) -> Cell:
    return computed_cell(numerator / denominator if denominator >= 1 else None, number_format)


def _periods_grid(development: Development) -> Grid:
    rows: list[GridRow] = []
    for period in development.periods:
        move = period.move_against_others
        rows.append(
            [
                long_date(period.ends),
                computed_cell(period.claims),
                _ratio(period.closed, period.claims, "0%"),
                computed_cell(period.before),
                computed_cell(period.after),
                _ratio(period.after, period.before),
                computed_cell(move.share if move else None, "+0%"),
            ]
        )
    columns = ["Period to", "Steps", "Closed", "Before", "After", "Ratio", "Against other periods"]
    return Grid(columns, rows, title="Steps by period")


def _factors_grid(review: FullReview) -> Grid:
    stages = review.stages_of_development
    basic_limit = review.filing.sections.limits.basic.limit
    rows: list[GridRow] = []
    for table in review.tables.values():
        for size in _sizes_shown(review, table):
            factors = [computed_cell(stages[stage].get(table.key, {}).get(size), _RATIO) for stage in _STAGES]
            las = table.basis.curve.las(np.array([size, basic_limit], float))
            rows.append([table.short_name, row_label(size), *factors, _ratio(*las)])
    return Grid(
        ["Table", "Limit", *_STAGES.values(), "The curve that is priced"], rows, title="The factor, before and after"
    )


def _sizes_shown(review: FullReview, table: PricedTable) -> list[float]:
    limits = review.filing.sections.limits
    main = table.main_limit(limits)
    if not main or not table.estimate:
        return []
    basic = limits.basic.limit
    highest_solid = max(highest_solid_size(table.estimate.own), main.limit)
    increased = [size for size in limits.sizes if basic < size <= highest_solid]
    nearest = [min(increased, key=lambda size: abs(np.log(size / basic / multiple))) for multiple in _MULTIPLES]
    return sorted({main.limit, *nearest})
