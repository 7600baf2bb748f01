"""The exhibit of the trend that the filing's own claims show."""

import numpy as np

from ilfkit.analysis.claims_trend import YOUNGEST_AGE, ClaimsTrend
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.trend_fit import FEWEST_CLAIMS, LEVEL, TrendFit
from ilfkit.documents.exhibits.cells import CHANGE_FORMAT, GridRow, computed_cell
from ilfkit.plugin_api.exhibits import Cell, Chart, Exhibit, Grid, Series
from ilfkit.text import listing


def claims_trend_exhibit(review: FullReview) -> Exhibit | None:
    trend = review.claims_trend
    if not trend:
        return None
    parts: list[Grid | Chart] = [_years_grid(trend, fit) for fit in trend.fits]
    parts.append(_rates_grid(trend))
    parts += [_chart(trend, fit) for fit in trend.fits]
    return Exhibit("Trend of the claims", parts, notes=_notes(review, trend))


def _years_grid(trend: ClaimsTrend, fit: TrendFit) -> Grid:
    columns = {"Claims": fit.claims, "Average": fit.average, "At one mix": fit.at_one_mix, "Fitted": fit.fitted}
    if not trend.held_alike:
        del columns["At one mix"]
    rows: list[GridRow] = []
    for n, year in enumerate(fit.years.tolist()):
        rows.append(
            [
                str(year) if fit.in_fit[n] else f"{year}, not fitted",
                *(computed_cell(figures[n]) for figures in columns.values()),
            ]
        )
    return Grid(["Accident year", *columns], rows, title=f"Claims capped at {fit.limit:,}")


def _rates_grid(trend: ClaimsTrend) -> Grid:
    fits = trend.fits
    rates = [fit.of_all_sizes for fit in fits]
    rows: list[GridRow] = [
        ["Rate at the fixed limit", *(computed_cell(fit.at_limit.rate, CHANGE_FORMAT) for fit in fits)],
        ["Share of dollars on claims below the limit", *(computed_cell(fit.share_below, "0.0%") for fit in fits)],
        ["Rate for claims of all sizes", *(computed_cell(rate.rate, CHANGE_FORMAT) for rate in rates)],
        [f"Low end of its {LEVEL:.0%} range", *(computed_cell(rate.low, CHANGE_FORMAT) for rate in rates)],
        ["High end", *(computed_cell(rate.high, CHANGE_FORMAT) for rate in rates)],
    ]
    if trend.selected is not None:
        selected: Cell = computed_cell(trend.selected, CHANGE_FORMAT)
        rows.append(["Selected rate, over these years", *[selected] * len(fits)])
    return Grid(["Annual change", *(f"From the cap at {fit.limit:,}" for fit in fits)], rows, title="Fitted rates")


def _chart(trend: ClaimsTrend, fit: TrendFit) -> Chart:
    years = fit.years.tolist()
    series = [
        Series("At one mix" if trend.held_alike else "Average", years, fit.at_one_mix.tolist(), "points"),
        Series("Fitted", years, fit.fitted.tolist()),
    ]
    if trend.selected is not None:
        from_middle = fit.years - np.average(fit.years, weights=fit.claims * fit.in_fit)
        turn = np.log1p(trend.selected) * fit.share_below - fit.slope
        series.append(Series("Selected", years, (fit.fitted * np.exp(turn * from_middle)).tolist(), "dashed"))
    return Chart(title=f"Capped at {fit.limit:,}", series=series, x_label="Accident year", y_label="Average claim")


def _notes(review: FullReview, trend: ClaimsTrend) -> list[str]:
    notes = [
        "Amounts are before trend. They are of claims that end with a payment, on policies that reach the cap "
        f"and have no deductible or attachment point. A year needs {FEWEST_CLAIMS} such claims. They are summed by "
        "layer, and so may differ slightly from the claim file's own averages.",
    ]
    if review.development:
        notes.append(
            "Open and unreported claims are developed for this exhibit at the claims' own rate, so that the selected "
            f"rate has no part in its own evidence. A year under {YOUNGEST_AGE} months old is too green to be fitted."
        )
    elif not trend.by_lag:
        notes.append("The claims are settled ones. Large claims settle late, so recent years and the rate may run low.")
    if trend.held_alike:
        notes.append(
            f'The years differ in their mix of {listing(trend.held_alike)}. "At one mix" removes that, by taking each '
            "average as a factor for the year times one for the kind of claim. The line is fitted to that column."
        )
    notes += [
        "The line is fitted to the logarithms of whole years, weighted by claims. Its range allows for chance in the "
        "claims, or for the years' scatter about the line if that is wider.",
        "A fixed limit damps the trend, since a claim at the limit can't grow. The rate for all sizes is one plus the "
        "rate at the limit, to the power of one over the share below it, less one. That is the rate to compare with "
        "the selected one, which the charts show damped in the same way.",
    ]
    return notes
