"""Results as plain tables, which read the same on any console and in a pipe."""

from collections.abc import Iterator, Sequence
from typing import Any

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.formats.data import COST_KEYS, rows_of
from ilfkit.pricing.changes import Factors
from ilfkit.pricing.factors import PricedTable
from ilfkit.tabular.text import excerpt


def columns(rows: Sequence[Sequence[str]], left: int = 0) -> Iterator[str]:
    """The first row heads the rest. A column with nothing under its head is left out."""
    kept = [n for n in range(len(rows[0])) if any(row[n] for row in rows[1:])]
    widths = {n: max(len(row[n]) for row in rows) for n in kept}
    for row in (rows[0], ["-" * widths.get(n, 0) for n in range(len(rows[0]))], *rows[1:]):
        yield "  ".join(row[n].ljust(widths[n]) if n < left else row[n].rjust(widths[n]) for n in kept).rstrip()


def number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:,.{decimals}f}"


def change(value: float | None, decimals: int = 1) -> str:
    return "" if value is None else f"{value:+.{decimals}%}" if round(value, decimals + 2) else f"{0:.{decimals}%}"


def factor_lines(review: FullReview) -> Iterator[str]:
    decimals = review.filing.sections.rounding.factors
    for table in review.tables.values():
        yield from (table.name, *_table_lines(review, table), "")
    if (overall := review.overall).selected is not None:
        moved = (
            f" from {number(overall.current, decimals + 1)} ({change(overall.selected_change)})"
            if overall.current
            else ""
        )
        share = f"Risk load adds {overall.risk_load_share:.1%}."
        yield f"Overall average factor: {number(overall.selected, decimals + 1)}{moved}. {share}"
    if review.intervals:
        yield "Intervals show sampling error only: not that of trend, tail family, expenses or risk load."
    if review.counts:
        yield f"Claim rows: {review.counts.rows_read:,} read, {review.rows_used:,} used."
        yield from (f"  left out, {reason}: {rows:,}" for reason, rows in review.left_out.items())
    for key, table in review.tables.items() if review.scenarios else ():
        cases = {"As filed": table} | {name: scenario.tables[key] for name, scenario in review.scenarios.items()}
        limits = review.filing.sections.limits.exhibit
        rows = [
            [f"{limit:,}", *(number(case.rows[limit].indicated, decimals) for case in cases.values())]
            for limit in limits
        ]
        yield from (
            "",
            f"{table.name}: indicated factors by scenario",
            *columns([["Limit", *cases], *rows]),
        )


def _table_lines(review: FullReview, table: PricedTable) -> Iterator[str]:
    rounding, asked = review.filing.sections.rounding, review.filing.sections.bootstrap
    level = f"{asked.level:.0%}" if asked else ""

    def factors(found: Factors, decimals: int) -> list[str]:
        return [
            *(number(f, decimals) for f in (found.indicated, found.selected, found.current)),
            change(found.selected_change),
        ]

    def interval(row: dict[str, Any], name: str, decimals: int) -> str:
        ends = [number(row.get(f"{name}_{end}"), decimals) for end in ("low", "high")]
        return " to ".join(ends) if all(ends) else ""

    heads = ["Limit", "LAS", "ALAE", "ULAE", "Process", "Parameter", "Indicated", "Selected", "Current", "Change"]
    rows = [[*heads, f"LAS, {level}", f"Factor, {level}"]]
    for row in rows_of(review, table):
        costs = (number(row[key], rounding.costs) for key in COST_KEYS)
        ends = interval(row, "las", rounding.costs), interval(row, "factor", rounding.factors)
        rows.append([f"{row['limit']:,}", *costs, *factors(table.rows[row["limit"]], rounding.factors), *ends])
    if table.average.selected is not None:
        rows.append(["Average", *[""] * 5, *factors(table.average, rounding.factors + 1), "", ""])
    return columns(rows)


def comparison_lines(found: dict[str, Any], decimals: int) -> Iterator[str]:
    inputs = [[entry["key"], *(excerpt(entry[side] or "-", 40) for side in "ab")] for entry in found["inputs"]]
    yield from columns([["Input", "A", "B"], *inputs], left=3) if inputs else ["The inputs are the same."]
    for key, table in found["tables"].items():
        rows = [
            [f"{r['limit']:,}", number(r["a"], decimals), number(r["b"], decimals), change(r["change"], 2)]
            for r in table["rows"]
        ]
        yield from (
            "",
            f"{key}: {change(table['effect'], 2)}",
            *columns([["Limit", "A", "B", "Unrounded change"], *rows]),
        )
    parts = [[part, change(effect, 2)] for part, effect in found["parts"].items()]
    yield from ("", "Effect on the average factor, unrounded and on A's weights")
    yield from columns([["Component", "Effect"], *parts, ["Total", change(found["effect"], 2)]], left=1)
    if found["selected_effect"] is not None:
        yield f"After rounding and selection: {change(found['selected_effect'], 2)}"
