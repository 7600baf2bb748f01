"""The exhibit of hindsight: what each method would have said at earlier dates, and what is known now."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.hindsight import Hindsight
from ilfkit.documents.exhibits.cells import GridRow, computed_cell
from ilfkit.plugin_api.exhibits import Chart, Exhibit, Grid, Series
from ilfkit.text import long_date

METHODS = {
    "developed": "Developed",
    "lag_weights": "Lag weights",
    "settled": "Settled alone",
    "incurred": "Incurred then",
}
_TAKES = {
    "developed": "the open claims to their final sizes, and adds those not yet reported",
    "lag_weights": "the settled claims, weighted by payment lag",
    "settled": "the settled claims with no weights",
    "incurred": "all claims, with the open ones at paid plus reserve",
}
#: One table's factor at one limit on each date, or None where there is none.
_Column = Sequence[float | None]


def hindsight_exhibit(review: FullReview) -> Exhibit | None:
    hindsight = review.hindsight
    if not hindsight:
        return None
    grids = []
    charts = []
    for key in hindsight.methods:
        table = review.tables[key]
        limit = table.main_limit(review.filing.sections.limits)
        if limit:
            then, now = _columns(hindsight, key, limit.limit)
            title = f"{table.short_name}: the claims' own factor at {limit.limit:,}"
            grids.append(_grid(hindsight, key, then, now, title))
            charts += _chart(hindsight, then, now, f"{table.short_name}, at {limit.limit:,}")
    return Exhibit("Hindsight", [*grids, *charts], notes=_notes(review, hindsight)) if grids else None


def _columns(hindsight: Hindsight, key: str, size: float) -> tuple[dict[str, _Column], dict[str, _Column]]:
    """By their heads: the methods then, with the filing's own first, and the two views of now."""
    then: dict[str, _Column] = {}
    own = hindsight.methods[key]
    for method in dict.fromkeys([own, *METHODS]):
        column = [look.then.get(method, {}).get(key, {}).get(size) for look in hindsight.looks]
        if method == own:
            then[f"{METHODS[method]} (as filed)"] = column
        elif any(column):
            then[METHODS[method]] = column
    standing = "Incurred now" if hindsight.has_reserves else "Settled now"
    now: dict[str, _Column] = {
        standing: [look.standing_now.get(key, {}).get(size) for look in hindsight.looks],
        "Estimate now": [look.estimate_now.get(key, {}).get(size) for look in hindsight.looks],
    }
    return then, now


def _grid(hindsight: Hindsight, key: str, then: Mapping[str, _Column], now: Mapping[str, _Column], title: str) -> Grid:
    open_head = ["Still open"] if hindsight.has_reserves else []
    rows: list[GridRow] = []
    for n, look in enumerate(hindsight.looks):
        factors = [computed_cell(column[n], "0.000") for column in (*then.values(), *now.values())]
        still_open = [computed_cell(look.open_share.get(key), "0%") for _ in open_head]
        rows.append([long_date(look.date), *factors, *still_open])

    # Settled claims alone run low, and so are no yardstick. Every method is judged on the same dates.
    standing, estimate = now
    yardstick = standing if hindsight.has_reserves else estimate
    known = now[yardstick]
    dates = [n for n in range(len(known)) if all(column[n] for column in (*then.values(), known))]
    if dates:
        misses = [np.mean([abs((column[n] or 0) / (known[n] or 1) - 1) for n in dates]) for column in then.values()]
        cells = [computed_cell(float(miss), "0.0%") for miss in misses]
        rows.append([f"Average distance from {yardstick.lower()}", *cells, *[""] * (len(now) + len(open_head))])
    return Grid(["As of", *then, *now, *open_head], rows, title=title, totals=len(rows) - len(hindsight.looks))


def _chart(hindsight: Hindsight, then: Mapping[str, _Column], now: Mapping[str, _Column], title: str) -> list[Chart]:
    years = [look.last_year for look in hindsight.looks]
    own, *others = then
    standing, estimate = now
    styles: dict[str, Any] = {own: "line", standing: "line", estimate: "points"}
    styles |= zip(others, ("dashed", "dotted", "dashed"), strict=False)
    series = []
    for head in styles:
        column = {**then, **now}[head]
        shown = [(year, factor) for year, factor in zip(years, column, strict=True) if factor]
        if shown:
            series.append(Series(head, [year for year, _ in shown], [factor for _, factor in shown], styles[head]))
    return [Chart(title=title, series=series, x_label="As of the year", y_label="Factor")] if series else []


def _notes(review: FullReview, hindsight: Hindsight) -> list[str]:
    shown = [method for method in METHODS if any(look.then.get(method) for look in hindsight.looks)]
    notes = [
        "A factor here is the claims' own LAS over that at the basic limit, before credibility, the tail, expenses "
        "and risk load. It is blank where the claims or their years were too few for the method.",
        "Each row uses the claims as they stood on its date. The trend and every other selection are this filing's, "
        "and so is each claim's table and policy.",
        *(f'"{METHODS[method]}" takes {_TAKES[method]}.' for method in shown),
    ]
    experience = review.filing.sections.experience
    if experience and experience.payments and review.counts and review.counts.payment_years:
        start, end = map(long_date, experience.payments)
        notes.append(
            f"Settled claims count only within the payment window, from {start} to {end}, so earlier rows can "
            "have fewer."
        )
    if review.development and "lag_weights" in shown:
        notes.append("The lag weights are fitted as in ISO's method.")
    if hindsight.dates_by_valuation and "lag_weights" in shown:
        notes.append("The claims give no date of settlement, so each takes that of the valuation that shows it closed.")
    if hindsight.has_reserves:
        notes.append(
            '"Incurred now" takes the same accident years as they stand today, and "Still open" is the share of those '
            "dollars that is on open claims, which may yet change."
        )
    else:
        notes.append('"Settled now" takes the settled claims of the same accident years today, with no weights.')
    notes.append(
        '"Estimate now" is by the filed method, and so shares its assumptions. Neither view of now is final, and the '
        "earliest rows are the best test. An average distance ignores signs, and leaves out any row with a blank."
    )
    return notes
