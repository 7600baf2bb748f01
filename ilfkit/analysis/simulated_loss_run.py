"""Draws a loss run: claims from their report to their close, with what was paid and reserved at each year end."""

from collections.abc import Iterator

import attrs
import numpy as np
import polars as pl

from ilfkit import size_limits
from ilfkit.analysis.simulated_business import Book, Business, Windows, draw_accidents, draw_claims
from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.numerics import Array
from ilfkit.text import counted

# Shares of the claims.
_REPORTED_LATE = 0.15
_CLOSED_UNPAID = 0.15
_REOPENED = 0.03
_PAID_IN_PARTS = 0.4

# The mean number of days from accident to report.
_PROMPT_REPORT = 15
_LATE_REPORT = 365

#: The share of a claim that is paid in parts before its close.
_ADVANCED = 0.5

# The log of the adjuster's estimate over the final loss, on the day of report. All three fall to 0 by the close.
_MEAN_ERROR = -0.6
_LASTING_SPREAD = 0.5
_YEARLY_SPREAD = 0.3
#: An open claim's reserve is at least this share of what has been paid.
_LEAST_RESERVE = 0.1
_CENT = 0.01


def loss_run(business: Business, claims: int, seed: int, valuations: int) -> Iterator[pl.DataFrame]:
    """A row for each claim at each of the last year ends, from its report on. `claims` are reported by the last."""
    year_ends = business.windows.year_ends.tolist()
    if valuations > len(year_ends):
        message = f"{valuations} valuations are asked for, but the experience covers {counted(len(year_ends), 'year')}"
        raise refuse(message, f"Ask for at most {len(year_ends)}, or start the accidents earlier under [experience].")

    random = np.random.default_rng(seed)
    if_none = refuse("next to no simulated claim reaches its policy", "Lower the share of excess policies.")
    first_number = 1
    for chunk in business.in_chunks(random, claims, _reported, if_none):
        chunk = chunk.with_columns(claim_number=pl.int_range(first_number, first_number + chunk.height))
        first_number += chunk.height
        runs = []
        for day in year_ends:
            # Drawn for every year, so that a valuation is the same however many are asked for.
            yearly_error = random.standard_normal(chunk.height)
            if day >= year_ends[-valuations]:
                runs.append(_as_valued(chunk, day, yearly_error))
        yield pl.concat(runs).sort("claim_number", "valuation_date")


def _reported(random: np.random.Generator, occurrences: int, book: Book, windows: Windows) -> pl.DataFrame:
    """The whole course of each claim that is reported by the last year end."""
    accidents = draw_accidents(random, occurrences, book, windows)
    accidents = attrs.evolve(accidents, delay=np.minimum(accidents.delay, size_limits.LAG - 1))
    claims = draw_claims(random, accidents, book, windows)
    count = claims.height
    accident = claims["accident_date"].to_physical().to_numpy()
    close = claims["payment_date"].to_physical().to_numpy()

    mean_delay = np.where(random.random(count) < _REPORTED_LATE, _LATE_REPORT, _PROMPT_REPORT)
    longest_delay = (close - accident) * random.random(count)
    report = accident + np.floor(np.minimum(random.exponential(mean_delay), longest_delay))

    # A claim that doesn't reopen has both of these days at its close.
    reopens = random.random(count) < _REOPENED
    first_close = np.where(reopens, report + np.floor((close - report) * random.uniform(0.2, 0.5, count)), close)
    reopening = np.where(reopens, report + np.floor((close - report) * random.uniform(0.6, 0.9, count)), close)

    # Whether a claim is paid has nothing to do with its size, so those that are paid follow the table's curve.
    is_paid = random.random(count) >= _CLOSED_UNPAID
    claims = claims.with_columns(
        report=report,
        first_close=first_close,
        reopening=reopening,
        close=close,
        final_payment=np.where(is_paid, claims["indemnity"].to_numpy(), 0),
        advanced=np.where(random.random(count) < _PAID_IN_PARTS, _ADVANCED, 0),
        lasting_error=random.standard_normal(count),
    )
    return claims.filter(pl.col("report") <= windows.year_ends[-1])


def _as_valued(claims: pl.DataFrame, day: int, yearly_error: Array) -> pl.DataFrame:
    """The claims reported by this day, as they stood at its end."""
    claims = claims.with_columns(yearly_error=yearly_error).filter(pl.col("report") <= day)
    is_settled = pl.col("close") <= day
    has_reopened = pl.col("reopening") <= day
    awaits_reopening = (pl.col("first_close") <= day) & ~has_reopened
    close = pl.when(is_settled).then("close").when(awaits_reopening).then("first_close")
    is_closed = close.is_not_null()

    last_day_open = close.fill_null(day)
    progress = ((last_day_open - pl.col("report")) / (pl.col("close") - pl.col("report")).clip(1)).clip(0, 1)
    advances = (pl.col("final_payment") * pl.col("advanced") * progress).round(2)
    paid = pl.when(is_settled).then("final_payment").otherwise(advances)
    status = pl.when(is_closed).then(pl.lit("closed")).when(has_reopened).then(pl.lit("reopened"))
    return claims.select(
        "claim_number",
        "table",
        "state",
        "accident_date",
        report_date=_as_date(pl.col("report")),
        close_date=_as_date(close),
        valuation_date=_as_date(pl.lit(day)),
        status=status.otherwise(pl.lit("open")),
        paid=paid,
        reserve=pl.when(is_closed).then(0.0).otherwise(_reserve(paid, progress)),
        policy_limit="policy_limit",
        attachment="attachment",
    )


def _reserve(paid: pl.Expr, progress: pl.Expr) -> pl.Expr:
    """`progress` runs from 0 at the claim's report to 1 at its close."""
    first_error = _MEAN_ERROR + _LASTING_SPREAD * pl.col("lasting_error") + _YEARLY_SPREAD * pl.col("yearly_error")
    estimate = pl.col("loss") * (first_error * (1 - progress).sqrt()).exp()
    reserve = pl.max_horizontal(estimate - paid, _LEAST_RESERVE * paid, _CENT)
    return pl.min_horizontal(reserve, pl.col("policy_limit") - paid).round(2)


def _as_date(days: pl.Expr) -> pl.Expr:
    return days.cast(pl.Int32).cast(pl.Date)
