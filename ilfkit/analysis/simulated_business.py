"""The business that claims are simulated from: its years, its tables' curves and lags, and its policies."""

import datetime
from collections.abc import Callable, Iterator

import attrs
import numpy as np
import polars as pl
from scipy.special import ndtr, ndtri

from ilfkit import size_limits
from ilfkit.claims.trend import trend_factor
from ilfkit.claims.years import first_day, fiscal_years
from ilfkit.config.sections import Experience
from ilfkit.estimation.lag import lag_weights
from ilfkit.models import members
from ilfkit.plugin_api.cover import by_first_limit
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review
from ilfkit.tabular.dates import day_number

_MOST_DRAWS = 500_000
_FEWEST_DRAWS = 10_000
#: The sizes at which a curve is tabulated, to be inverted.
_SIZES = np.geomspace(0.01, size_limits.DOLLARS / 100, 6_000)
#: Of the normal scores of size and lag.
_CORRELATION = 0.5

# For a filing that doesn't say.
_LAG_WEIGHTS = np.array([0.3, 0.35, 0.17, 0.09, 0.09])
_LATE_LAG_RATIO = 0.5
_PAYMENT_YEARS = 5
#: Calendar years, which is what a filing without windows will take them for.
_ACCIDENTS = (datetime.date(2011, 1, 1), datetime.date(2018, 12, 31))

# An excess policy's attachment and limit, in basic limits.
_ATTACHMENTS = np.array([1, 2.5, 5, 10])
_EXCESS_LIMITS = np.array([10, 20, 50, 100])


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Windows:
    year_start: tuple[int, int]
    accident_years: range
    #: The first day of each year, from the first accident year until the last claim may settle.
    first_days: Indices
    first_accident_day: int
    last_accident_day: int
    first_payment_year: int
    last_payment_year: int

    @property
    def year_ends(self) -> Indices:
        """The last day of each year, from the first accident year to the last year of either window."""
        last_year = max(self.accident_years[-1], self.last_payment_year)
        years = last_year - self.accident_years.start + 1
        return self.first_days[1 : years + 1] - 1


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Book:
    """One table's business."""

    key: str
    #: In proportion to its number of occurrences.
    frequency: float
    #: At _SIZES.
    survival: Array
    lag_weights: Array
    late_lag_ratio: float
    #: By accident year.
    trend_factors: Array
    basic_limit: float
    limits: Array
    limit_shares: Array
    unclassified_share: float
    excess_share: float


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Accidents:
    day: Indices
    #: Counted from the first accident year.
    year: Indices
    #: The normal score of the lag, which the size follows in part.
    lag_score: Array
    #: The years from the accident's to the settlement's.
    delay: Indices

    def only(self, which: Flags) -> "Accidents":
        return Accidents(
            day=self.day[which], year=self.year[which], lag_score=self.lag_score[which], delay=self.delay[which]
        )


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Business:
    windows: Windows
    books: list[Book]
    states: pl.Series

    def in_chunks(
        self,
        random: np.random.Generator,
        claims: int,
        draw: Callable[[np.random.Generator, int, Book, Windows], pl.DataFrame],
        if_none: InputError,
    ) -> Iterator[pl.DataFrame]:
        """Exactly `claims` rows in all, each with a state. Of so many occurrences, `draw` gives those that are seen."""
        frequencies = np.array([book.frequency for book in self.books])
        if not frequencies.any():
            frequencies = np.ones(len(self.books))
        wanted = claims
        while wanted:
            draws = min(_MOST_DRAWS, max(4 * wanted, _FEWEST_DRAWS))  # most draws may never be seen
            draws_by_book = zip(self.books, random.multinomial(draws, frequencies / frequencies.sum()), strict=True)
            chunk = pl.concat([draw(random, count, book, self.windows) for book, count in draws_by_book])
            if chunk.is_empty():
                raise if_none
            chunk = chunk[random.permutation(chunk.height)[:wanted]]
            wanted -= chunk.height
            state = self.states.gather(random.integers(len(self.states), size=chunk.height))
            yield chunk.insert_column(1, state.alias("state"))


def business_of(review: Review, table: str | None, unclassified: float, excess: float) -> Business:
    """`excess` is a share of policies, few of whose claims reach their layer."""
    sections = review.filing.sections
    windows = _windows(sections.experience or Experience())
    tables = [review.tables[table]] if table else list(review.tables.values())
    for priced in tables:
        if priced.filed.is_only_factors:
            remedy = "Draw from a table that has one, with --table."
            raise InputError(priced.filed.node.at("factors").problem("is no curve to draw claims from", remedy))
    return Business(
        windows=windows,
        books=[_book(review, priced, windows, unclassified, excess) for priced in tables],
        states=pl.Series(sections.group.states if sections.group else [sections.filing.state], dtype=pl.String),
    )


def _windows(experience: Experience) -> Windows:
    year_start = experience.year_start
    accidents = experience.accidents or experience.payments or _ACCIDENTS
    first_accident, last_accident = fiscal_years(accidents, year_start)
    if experience.payments:
        first_payment, last_payment = fiscal_years(experience.payments, year_start)
    else:
        first_payment = last_accident - _PAYMENT_YEARS + 1
        last_payment = last_accident
    years = range(first_accident, max(last_accident + size_limits.LAG, last_payment) + 2)
    return Windows(
        year_start=year_start,
        accident_years=range(first_accident, last_accident + 1),
        first_days=np.array([day_number(first_day(year, year_start)) for year in years]),
        first_accident_day=day_number(accidents[0]),
        last_accident_day=day_number(accidents[1]),
        first_payment_year=first_payment,
        last_payment_year=last_payment,
    )


def _book(review: Review, table: PricedTable, windows: Windows, unclassified: float, excess: float) -> Book:
    limits = review.filing.sections.limits
    curve = table.basis.curve
    basic_severity = float(curve.las(np.array([float(limits.basic.limit)]))[0])
    basic_losses = 1 if table.inputs.weight is None else table.inputs.weight

    lag = table.components.get("lag")
    weights = lag_weights(lag) if lag else _LAG_WEIGHTS
    late_lag_ratio = members.late_lag_ratio(lag) if lag else None
    trend = table.filed.trend
    trend_factors = [trend_factor(trend, year, windows.year_start) if trend else 1 for year in windows.accident_years]
    sold = by_first_limit(table.inputs.limit_weights) or {limits.sizes[-1]: 1.0}
    return Book(
        key=table.key,
        frequency=basic_losses / basic_severity,
        survival=np.minimum.accumulate(curve.survival(_SIZES)),
        lag_weights=weights if len(weights) > 1 else _LAG_WEIGHTS,
        late_lag_ratio=_LATE_LAG_RATIO if late_lag_ratio is None else min(late_lag_ratio, 0.99),
        trend_factors=np.array(trend_factors),
        basic_limit=limits.basic.limit,
        limits=np.array(list(sold)),
        limit_shares=np.array(list(sold.values())) / sum(sold.values()),
        unclassified_share=unclassified if table.filed.declared.composite_rated else 0,
        excess_share=excess,
    )


def draw_accidents(random: np.random.Generator, count: int, book: Book, windows: Windows) -> Accidents:
    day = random.integers(windows.first_accident_day, windows.last_accident_day, count, endpoint=True)
    lag_score = random.standard_normal(count)
    return Accidents(
        day=day,
        year=np.searchsorted(windows.first_days, day, side="right") - 1,
        lag_score=lag_score,
        delay=_delays(random, lag_score, book),
    )


def draw_claims(random: np.random.Generator, accidents: Accidents, book: Book, windows: Windows) -> pl.DataFrame:
    """The accidents that reach their policy, as they end. `loss` is the part above the attachment, before the limit."""
    count = len(accidents.day)
    size = _sizes(random, accidents.lag_score, book) / book.trend_factors[accidents.year]
    is_excess = random.random(count) < book.excess_share
    excess_attachment = np.rint(random.choice(_ATTACHMENTS, count) * book.basic_limit)
    primary_limit = random.choice(book.limits, count, p=book.limit_shares)
    excess_limit = np.minimum(random.choice(_EXCESS_LIMITS, count) * book.basic_limit, size_limits.DOLLARS)
    attachment = np.where(is_excess, excess_attachment, 0).astype(np.int64)
    limit = np.where(is_excess, excess_limit, primary_limit)

    payment_year = accidents.year + accidents.delay
    earliest_payment = np.maximum(windows.first_days[payment_year], accidents.day)
    payment_day = random.integers(earliest_payment, windows.first_days[payment_year + 1])
    classified = ~is_excess & (random.random(count) >= book.unclassified_share)
    frame = pl.select(
        table=pl.when(pl.Series(classified)).then(pl.lit(book.key)),
        accident_date=pl.Series(accidents.day, dtype=pl.Int32).cast(pl.Date),
        payment_date=pl.Series(payment_day, dtype=pl.Int32).cast(pl.Date),
        indemnity=pl.Series(np.round(np.clip(size - attachment, 0.01, limit), 2)),
        policy_limit=pl.Series(limit),
        attachment=pl.Series(attachment),
        loss=pl.Series(size - attachment),
    )
    return frame.filter(pl.Series(size > attachment))


def _delays(random: np.random.Generator, lag_score: Array, book: Book) -> Indices:
    """Years from accident to payment. A higher normal score is a later lag."""
    thresholds = ndtri(np.cumsum(book.lag_weights)[:-1].clip(0, 1))
    delay = np.searchsorted(thresholds, lag_score)
    # Size depends on the lag's group alone, so the lag-weighted curves add up to the table's exactly.
    in_last_group = delay == len(book.lag_weights) - 1
    further_years = random.geometric(1 - book.late_lag_ratio, len(delay)) - 1
    return np.asarray(delay + in_last_group * further_years)


def _sizes(random: np.random.Generator, lag_score: Array, book: Book) -> Array:
    """Sizes from the table's curve, larger where the lag is later."""
    noise = random.standard_normal(len(lag_score))
    size_score = _CORRELATION * lag_score + np.sqrt(1 - _CORRELATION**2) * noise
    survival = ndtr(-size_score)
    log_size = np.interp(-np.log(survival), -np.log(book.survival.clip(1e-300)), np.log(_SIZES))
    return np.asarray(np.exp(log_size))
