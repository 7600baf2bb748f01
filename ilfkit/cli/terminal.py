"""Results as plain tables, which read the same on any console and in a pipe."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from ilfkit.analysis.book_weights import average_decimals
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.impact import Impact
from ilfkit.documents.formats.data import rows_of
from ilfkit.plugin_api.exhibits import Grid
from ilfkit.pricing.changes import Factors
from ilfkit.pricing.costs import COST_KEYS
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import excerpt, long_date

if TYPE_CHECKING:
    from ilfkit.analysis.claims_trend import ClaimsTrend
    from ilfkit.development.development import Development


def columns(rows: Sequence[Sequence[str]], left: int = 0) -> Iterator[str]:
    """The first row heads the rest, and the first `left` columns are text. An empty column is left out."""
    aligned = []
    for n, (head, *cells) in enumerate(zip(*rows, strict=True)):
        if any(cells):
            width = max(len(text) for text in (head, *cells))
            align = str.ljust if n < left else str.rjust
            aligned.append([align(text, width) for text in (head, "-" * width, *cells)])
    for line in zip(*aligned, strict=True):
        yield "  ".join(line).rstrip()


def number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:z,.{decimals}f}"


def change(value: float | None, decimals: int = 1) -> str:
    if value is None:
        return ""
    if round(value, decimals + 2) == 0:
        return f"{0:.{decimals}%}"
    return f"{value:+.{decimals}%}"


def factor_lines(review: FullReview) -> Iterator[str]:
    for table in review.tables.values():
        yield _title(table)
        yield from _table_lines(review, table)
        yield ""
        if table.deductibles:
            yield f"{table.name}: factors by deductible"
            yield from _deductible_lines(review, table)
            yield ""
    if review.overall.selected is not None:
        yield _overall_line(review)
    if review.impact:
        yield from _impact_lines(review.impact)
    if review.intervals:
        count = "the claim count, " if review.filing.sections.limits.pairs else ""
        yield f"Intervals leave out error in the trend, the tail's family, {count}expenses and risk load."
    if review.counts:
        yield f"Claim rows: {review.counts.rows_read:,} read, {review.rows_used:,} used."
        for reason, rows in review.left_out.items():
            yield f"  left out, {reason}: {rows:,}"
    if review.claims_trend:
        yield _trend_line(review.claims_trend)
    elif review.counts and review.counts.accident_years:
        yield "No trend could be fitted to the claims themselves."
    if review.development:
        yield from _development_lines(review.development)
    if review.hindsight:
        yield from _hindsight_lines(review)
    if review.scenarios:
        for table in review.tables.values():
            yield ""
            yield f"{table.name}: indicated factors by scenario"
            yield from _scenario_lines(review, table)


def _trend_line(trend: ClaimsTrend) -> str:
    from ilfkit.analysis.trend_fit import LEVEL  # only claims need it

    own = trend.fits[0].of_all_sizes
    within = f"with a {LEVEL:.0%} range from {change(own.low)} to {change(own.high)}"
    selected = "" if trend.selected is None else f" Over those years the filing takes {change(trend.selected)}."
    return f"The claims' own trend is {change(own.rate)} a year, {within}.{selected}"


def _development_lines(development: Development) -> Iterator[str]:
    years = development.years
    rows = [["Accident year", "Settled", "Open", "Development", "Not yet reported", "Ultimate"]]
    dollars = [attrs.astuple(year.dollars) for year in years]
    rows += [
        [str(year.accident_year), *(number(amount, 0) for amount in row)]
        for year, row in zip(years, dollars, strict=True)
    ]
    rows.append(["All", *(number(sum(column), 0) for column in zip(*dollars, strict=True))])
    yield ""
    valued = long_date(development.developer.histories.valued)
    yield f"Development of open claims from {valued}, in dollars before trend"
    yield from columns(rows, left=1)


def _hindsight_lines(review: FullReview) -> Iterator[str]:
    from ilfkit.documents.exhibits.hindsight import hindsight_exhibit  # only claims need these
    from ilfkit.documents.numbers import formatted

    exhibit = hindsight_exhibit(review)
    for grid in exhibit.parts if exhibit else ():
        if isinstance(grid, Grid):
            rows = [
                [formatted(cell.value, cell.format) for cell in row]
                for row in grid.rows[: len(grid.rows) - grid.totals]
            ]
            yield ""
            yield f"Hindsight. {grid.title}"
            yield from columns([list(grid.columns), *rows], left=1)


def _table_lines(review: FullReview, table: PricedTable) -> Iterator[str]:
    rounding = review.filing.sections.rounding
    asked = review.filing.sections.bootstrap
    level = f"{asked.level * 100:g}%" if asked else ""
    cost_heads = ["LAS", "ALAE", "ULAE", "Process", "Parameter"]
    factor_heads = ["Indicated", "Selected", "Current", "Change"]
    if table.change_caps:
        factor_heads = ["Indicated", "Selected", "Current", "Indicated change", "Capped change", "Left for later"]
    rows = [["Limit", *cost_heads, *factor_heads, f"LAS, {level}", f"Factor, {level}"]]
    for limit, row in zip(review.filing.sections.limits.filed, rows_of(review, table), strict=True):
        costs = [number(row[key], rounding.costs) for key in COST_KEYS]
        factors = _factor_cells(table, table.rows[limit], rounding.factors)
        intervals = [_interval(row, "las", rounding.costs), _interval(row, "factor", rounding.factors)]
        rows.append([f"{limit:,}", *costs, *factors, *intervals])
    if table.average.selected is not None:
        no_costs = ["" for _ in cost_heads]
        rows.append(["Average", *no_costs, *_factor_cells(table, table.average, average_decimals(review)), "", ""])
    return columns(rows)


def _deductible_lines(review: FullReview, table: PricedTable) -> Iterator[str]:
    sections = review.filing.sections
    amounts = sections.deductibles.amounts
    rows = [["Limit", *(f"{amount:,}" for amount in amounts)]]
    for limit in sections.limits.on_manual_page:
        entries = [table.deductibles.get(limit._replace(deductible=amount)) for amount in amounts]
        factors = [number(entry.factor if entry else None, sections.rounding.factors) for entry in entries]
        rows.append([f"{limit:,}", *factors])
    return columns(rows)


def _title(table: PricedTable) -> str:
    cost_level = table.inputs.cost_level
    return f"{table.name}, at the costs of {long_date(cost_level)}" if cost_level else table.name


def _factor_cells(table: PricedTable, factors: Factors, decimals: int) -> list[str]:
    indicated = None if table.filed.is_only_factors else factors.indicated
    cells = [number(factor, decimals) for factor in (indicated, factors.selected, factors.current)]
    if table.change_caps:
        changes = [factors.indicated_change, factors.selected_change, factors.remaining_change]
    else:
        changes = [factors.selected_change]
    return [*cells, *map(change, changes)]


def _interval(row: dict[str, Any], name: str, decimals: int) -> str:
    low = number(row.get(f"{name}_low"), decimals)
    high = number(row.get(f"{name}_high"), decimals)
    return f"{low} to {high}" if low and high else ""


def _overall_line(review: FullReview) -> str:
    overall = review.overall
    decimals = average_decimals(review)
    line = f"Overall average factor: {number(overall.selected, decimals)}"
    if overall.current:
        line += f" from {number(overall.current, decimals)} ({change(overall.selected_change)})"
    line += "."
    if overall.current and review.is_capped:
        line += f" The indicated change is {change(overall.indicated_change)},"
        line += f" and the cap leaves {change(overall.remaining_change)} for later."
    if overall.risk_load_share is not None:
        line += f" Risk load adds {overall.risk_load_share:.1%}."
    return line


def _impact_lines(impact: Impact) -> Iterator[str]:
    dollars = round(impact.premium_change)
    yield (
        f"Book: written premium of {impact.written_premium:,.0f} changes by {dollars:+,} "
        f"({change(impact.change)}; indicated {change(impact.indicated_change)})."
    )
    yield (
        f"Policyholders: {impact.affected:,} of {impact.policyholders:,} affected, "
        f"from {change(impact.smallest)} to {change(impact.largest)}."
    )
    yield f"Policy rows: {impact.policies.rows_read:,} read, {len(impact.policies.premium):,} used."
    for reason, rows in impact.policies.left_out.items():
        yield f"  left out, {reason}: {rows:,}"


def _scenario_lines(review: FullReview, table: PricedTable) -> Iterator[str]:
    sections = review.filing.sections
    cases = {"As filed": table} | {name: scenario.tables[table.key] for name, scenario in review.scenarios.items()}
    rows = [["Limit", *cases]]
    for limit in sections.limits.exhibit:
        factors = [number(case.rows[limit].indicated, sections.rounding.factors) for case in cases.values()]
        rows.append([f"{limit:,}", *factors])
    return columns(rows)


def price_lines(cover: dict[str, Any]) -> Iterator[str]:
    terms = [f"{key} {cover[key]:,.0f}" for key in ("limit", "aggregate", "attachment", "deductible") if cover[key]]
    yield f"Table {cover['table']}, {', '.join(terms)}"
    if cover["factor"] is not None:
        yield f"Indemnity per ground-up occurrence: {cover['indemnity']:,.2f}"
        yield f"Indicated factor: {cover['factor']:.4f}, from the curve and unrounded"
    if cover["selected"] is None:
        yield "Selected factor: none, since the filed factors don't cover this"
    else:
        source = "interpolated between filed limits" if cover["interpolated"] else "as filed"
        yield f"Selected factor: {cover['selected']:.4f}, {source}"
    yield cover["treatment"]


def comparison_lines(comparison: dict[str, Any], decimals: int) -> Iterator[str]:
    inputs = [["Input", "A", "B"]]
    for entry in comparison["inputs"]:
        inputs.append([entry["key"], excerpt(entry["a"] or "-", 40), excerpt(entry["b"] or "-", 40)])
    yield from columns(inputs, left=3) if comparison["inputs"] else ["The inputs are the same."]

    for key, table in comparison["tables"].items():
        rows = [["Limit", "A", "B", "Unrounded change"]]
        for row in table["rows"]:
            factors = [number(row["a"], decimals), number(row["b"], decimals)]
            limit = "/".join(f"{row[key]:,}" for key in ("limit", "aggregate") if row[key])
            rows.append([limit, *factors, change(row["change"], 2)])
        yield ""
        yield f"{key}: {change(table['effect'], 2)}"
        yield from columns(rows)

    names = {"selection": "selection (the cap)", "past_trend": "past_trend (the claims' against the benchmark's)"}
    parts = [[names.get(part, part), change(effect, 2)] for part, effect in comparison["parts"].items()]
    yield ""
    yield "Effect on the average factor, unrounded and on A's weights"
    yield from columns([["Component", "Effect"], *parts, ["Total", change(comparison["effect"], 2)]], left=1)
    if comparison["selected_effect"] is not None:
        yield f"After rounding and selection: {change(comparison['selected_effect'], 2)}"
