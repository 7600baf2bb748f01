"""Draws synthetic claims from a review's curves, as a claim file would show them."""

import datetime
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs
import numpy as np
import polars as pl
from scipy.special import ndtr, ndtri

from ilfkit import caps
from ilfkit.claims.trend import trend_factor
from ilfkit.claims.years import first_day, fiscal_years
from ilfkit.errors import refuse
from ilfkit.filing.sections import Experience
from ilfkit.numerics import Array
from ilfkit.review import guards
from ilfkit.review.estimate import lag_weights
from ilfkit.review.review import Review
from ilfkit.review.settle import Settled
from ilfkit.tabular.dates import day_number

_DRAWS = 500_000
_SIZES = np.geomspace(0.01, caps.DOLLARS / 100, 6_000)
#: Of the normal scores of size and lag.
_CORRELATION = 0.5
_LAG_WEIGHTS = np.array([0.3, 0.35, 0.17, 0.09, 0.09])
#: Calendar years, which is what a filing without windows will take them for.
_ACCIDENTS = (datetime.date(2011, 1, 1), datetime.date(2018, 12, 31))
_PAYMENT_YEARS = 5
#: An excess policy's attachment and limit, in basic limits.
_ATTACHMENTS, _EXCESS_LIMITS = np.array([1, 2.5, 5, 10]), np.array([10, 20, 50, 100])


@attrs.frozen(eq=False)
class _Years:
    first: int
    #: The first day of each year from that one on.
    days: Array
    #: The first and last day of the accident window, and the first and last year of the payment window.
    accidents: tuple[int, int]
    payments: tuple[int, int]


@attrs.frozen(eq=False, kw_only=True)
class _Table:
    key: str
    share: float
    survival: Array
    lag_weights: Array
    #: How fast the lags of the last group die out.
    decay: float
    trend: Array
    limits: Array
    limit_shares: Array
    unclassified: float


def simulate(
    review: Review, claims: int, seed: int, unclassified: float, excess: float, table: str | None
) -> Iterator[pl.DataFrame]:
    """Exactly `claims` rows in all. `excess` is a share of policies, few of whose claims reach their layer."""
    sections = review.filing.sections
    experience = sections.experience or Experience()
    start = experience.year_start
    accidents = experience.accidents or experience.payments or _ACCIDENTS
    first, last = fiscal_years(accidents, start)
    payments = fiscal_years(experience.payments, start) if experience.payments else (last - _PAYMENT_YEARS + 1, last)
    days = [day_number(first_day(year, start)) for year in range(first, max(last, payments[1]) + 2)]
    years = _Years(first, np.array(days), (day_number(accidents[0]), day_number(accidents[1])), payments)
    chosen = [settled for key, settled in review.settled.items() if table in (None, key)]
    tables = [_table(review, settled, range(first, last + 1), start, unclassified) for settled in chosen]
    shares = np.array([entry.share for entry in tables])
    shares = shares / shares.sum() if shares.any() else np.full(len(tables), 1 / len(tables))
    states = pl.Series(sections.group.states if sections.group else [sections.filing.state], dtype=pl.String)
    random = np.random.default_rng(seed)
    while claims:
        draws = random.multinomial(min(_DRAWS, max(4 * claims, 10_000)), shares)
        parts = [_draw(random, n, t, years, excess, sections.limits.basic) for t, n in zip(tables, draws, strict=True)]
        chunk = pl.concat(parts)
        if chunk.is_empty():
            remedy = (
                "Check that the payment window follows the accident window, and lower the share of excess policies."
            )
            raise refuse("next to no simulated claim is paid in the payment window", remedy)
        chunk = chunk[random.permutation(chunk.height)[:claims]]
        claims -= chunk.height
        yield chunk.insert_column(1, states.gather(random.integers(len(states), size=chunk.height)).alias("state"))


def _table(review: Review, settled: Settled, years: range, start: tuple[int, int], unclassified: float) -> _Table:
    limits, components = review.filing.sections.limits, settled.components
    curve = guards.GuardedCurve(components["severity"])
    lag, trend = components.get("lag"), settled.table.trend
    weights = lag_weights(lag) if lag else _LAG_WEIGHTS
    ratios = getattr(lag.model, "ratios", None) if lag else None
    sold = settled.limit_weights or {limits.filed[-1]: 1.0}
    return _Table(
        key=settled.table.key,
        share=(1 if settled.weight is None else settled.weight) / float(curve.las(np.array([float(limits.basic)]))[0]),
        survival=np.minimum.accumulate(curve.survival(_SIZES)),
        lag_weights=weights if len(weights) > 1 else _LAG_WEIGHTS,
        decay=float(np.clip(ratios[-1], 0, 0.99)) if ratios else 0.5,
        trend=np.array([trend_factor(trend, year, start) if trend else 1 for year in years]),
        limits=np.array(list(sold)),
        limit_shares=np.array(list(sold.values())) / sum(sold.values()),
        unclassified=unclassified * settled.table.declared.composite_rated,
    )


def _draw(random: np.random.Generator, n: int, table: _Table, years: _Years, excess: float, basic: int) -> pl.DataFrame:
    """Those of n occurrences that the payment window shows."""
    accident = random.integers(*years.accidents, size=n, endpoint=True)
    year = np.searchsorted(years.days, accident, side="right") - 1
    # Size depends on the lag's group alone, so the lag-weighted curves add up to the table's exactly.
    score = random.standard_normal(n)
    lag = np.searchsorted(ndtri(np.cumsum(table.lag_weights)[:-1].clip(0, 1)), score)
    lag += (lag == len(table.lag_weights) - 1) * (random.geometric(1 - table.decay, n) - 1)
    paid_year = years.first + year + lag
    seen = (paid_year >= years.payments[0]) & (paid_year <= years.payments[1]) & (lag < caps.LAG)
    accident, year, lag, score, n = accident[seen], year[seen], lag[seen], score[seen], int(seen.sum())

    chance = ndtr(-(_CORRELATION * score + np.sqrt(1 - _CORRELATION**2) * random.standard_normal(n)))
    size = np.exp(np.interp(-np.log(chance), -np.log(table.survival.clip(1e-300)), np.log(_SIZES))) / table.trend[year]
    is_excess = random.random(n) < excess
    attachment = np.where(is_excess, np.rint(random.choice(_ATTACHMENTS, n) * basic), 0).astype(np.int64)
    primary = random.choice(table.limits, n, p=table.limit_shares)
    limit = np.where(is_excess, np.minimum(random.choice(_EXCESS_LIMITS, n) * basic, caps.DOLLARS), primary)
    payment = random.integers(np.maximum(years.days[year + lag], accident), years.days[year + lag + 1])
    classified = pl.Series(~is_excess & (random.random(n) >= table.unclassified))
    frame = pl.select(
        table=pl.when(classified).then(pl.lit(table.key)),
        accident_date=pl.Series(accident, dtype=pl.Int32).cast(pl.Date),
        payment_date=pl.Series(payment, dtype=pl.Int32).cast(pl.Date),
        indemnity=pl.Series(np.round(np.clip(size - attachment, 0.01, limit), 2)),
        policy_limit=pl.Series(limit),
        attachment=pl.Series(attachment),
    )
    return frame.filter(pl.Series(size > attachment))


def write_claims(chunks: Iterable[pl.DataFrame], path: Path) -> None:
    """Writes CSV or Parquet, by the suffix. The file appears only once it is whole."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise refuse("has a suffix that we don't write", "End the name with .csv or .parquet.", path)
    try:
        with tempfile.TemporaryDirectory(prefix=".ilfkit-", dir=path.parent, ignore_cleanup_errors=True) as folder:
            whole = Path(folder, "whole")
            if path.suffix.lower() == ".csv":
                with whole.open("wb") as file:
                    for n, chunk in enumerate(chunks):
                        chunk.write_csv(file, include_header=not n)
            else:
                parts = []
                for n, chunk in enumerate(chunks):
                    parts.append(Path(folder, str(n)))
                    chunk.write_parquet(parts[-1], compression="lz4")
                pl.scan_parquet(parts, glob=False).sink_parquet(whole)
            whole.replace(path)
    except (OSError, pl.exceptions.PolarsError) as error:
        remedy = "Check that the folder exists and has room, and that the file isn't open in another program."
        raise refuse(f"can't be written: {getattr(error, 'strerror', None) or error}", remedy, path) from error
