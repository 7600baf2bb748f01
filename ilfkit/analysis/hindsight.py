"""Redoes the estimate as of earlier year ends, and sets it beside what is known now of the same accident years."""

import datetime
from collections.abc import Mapping

import attrs
import numpy as np

from ilfkit.analysis.claims_alone import ClaimsAlone, ClaimsFactors
from ilfkit.claims.histories import ONE_VALUATION, Histories, Standing
from ilfkit.claims.years import date_of, fiscal_year, window_of, years_of_days
from ilfkit.development.developing import Developer
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Indices
from ilfkit.pricing.review import Review
from ilfkit.tabular.dates import day_number
from ilfkit.text import counted


@attrs.frozen(repr=False, eq=False, kw_only=True)
class LookBack:
    date: datetime.date
    #: The last accident year that the date could see.
    last_year: int
    #: What each method would have said: "developed", "lag_weights", "settled" and "incurred", where they apply.
    then: Mapping[str, ClaimsFactors]
    #: The same accident years now, by the filing's method and as the claims stand.
    estimate_now: ClaimsFactors
    standing_now: ClaimsFactors
    #: By table, the share of those years' incurred that is still open. It is empty where there are no reserves.
    open_share: Mapping[str, float]


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Hindsight:
    #: The filing's own method, by table.
    methods: Mapping[str, str]
    has_reserves: bool
    #: Whether the claims have no dates of payment or closing, so that their valuations stand in.
    dates_by_valuation: bool
    #: The earliest comes first.
    looks: list[LookBack]
    findings: list[Finding]


def hindsight_of(review: Review, years: int) -> Hindsight | None:
    counts = review.counts
    if not counts or not counts.histories:
        return None
    claims = ClaimsAlone(review, counts, counts.histories)
    looker = _AtEachValuation(claims) if len(counts.histories.valuations) > 1 else _AtOneValuation(claims)
    dates = looker.dates(years)
    node = review.filing.root.at("hindsight")
    if not dates:
        remedy = "Give claims that go further back, or set years = 0."
        raise InputError(node.problem("the claims show no earlier year end to look back from", remedy))

    findings = []
    if len(dates) < years:
        text = f"Hindsight is asked for {counted(years, 'year')}, and the claims allow {len(dates)}."
        findings.append(Finding("short_hindsight", text, gravity="notable", disclosed=False))
    return Hindsight(
        methods=_methods(review),
        has_reserves=counts.has_reserves,
        dates_by_valuation=not counts.histories.payment_year.any(),
        looks=[_look_back(claims, date, looker.then(date)) for date in dates],
        findings=findings,
    )


def _methods(review: Review) -> dict[str, str]:
    methods = {}
    for key, table in review.tables.items():
        if table.estimate:
            without_development = "lag_weights" if table.filed.weighs_lags else "settled"
            methods[key] = "developed" if table.filed.develops else without_development
    return methods


def _look_back(claims: ClaimsAlone, date: datetime.date, then: Mapping[str, ClaimsFactors]) -> LookBack:
    review = claims.review
    histories = claims.histories
    last_year = _year_of(histories, day_number(date))
    now = histories.latest
    incurred = now.incurred * (histories.accident_year <= last_year)
    settled = incurred * ~now.is_open

    if review.development:
        developer = review.development.developer
        estimate = claims.of_cells(developer.develop(developer.count, last_year=last_year).cells)
    elif claims.counts.payment_years:
        estimate = claims.with_lag_weights(settled, histories.payment_year, claims.counts.payment_years)
    else:
        estimate = claims.of_amounts(settled)

    open_share = {}
    for position, key in enumerate(review.tables):
        dollars = incurred * histories.claims.count * (histories.claims.table == position)
        if claims.counts.has_reserves and dollars.any():
            open_share[key] = float(dollars @ now.is_open / dollars.sum())
    return LookBack(
        date=date,
        last_year=last_year,
        then=then,
        estimate_now=estimate,
        standing_now=claims.of_amounts(incurred if claims.counts.has_reserves else settled),
        open_share=open_share,
    )


def _year_of(histories: Histories, valuation: int) -> int:
    """A loss run from the first days of a year stands for the end of the year before."""
    return fiscal_year(date_of(valuation - ONE_VALUATION), histories.year_start)


def _year_end(histories: Histories, year: int) -> datetime.date:
    return window_of((year, year), histories.year_start)[1]


@attrs.frozen(repr=False, eq=False)
class _AtOneValuation:
    """The claims that had closed by a date are all that a single loss run shows of it."""

    claims: ClaimsAlone

    def dates(self, years: int) -> list[datetime.date]:
        node = self.claims.review.filing.root.at("hindsight")
        if self.claims.review.development:
            remedy = "Add loss runs of earlier dates, or set years = 0."
            raise InputError(node.problem("can't test development on claims with only one valuation", remedy))
        if not self.claims.counts.payment_years:
            remedy = "Name a close_date or a payment_date in columns under [claims], or add loss runs of earlier dates."
            raise InputError(node.problem("the claims don't show when they settled", remedy))
        first, last = self.claims.counts.payment_years
        first = max(first, int(self.claims.histories.accident_year.min()), last - years)
        return [_year_end(self.claims.histories, year) for year in range(first, last)]

    def then(self, date: datetime.date) -> dict[str, ClaimsFactors]:
        histories = self.claims.histories
        year = fiscal_year(date, histories.year_start)
        now = histories.latest
        first, _ = self.claims.counts.payment_years or (0, 0)
        had_closed = ~now.is_open & (histories.closing_year <= year) & (histories.payment_year >= first)
        settled = now.incurred * had_closed
        methods = {"settled": self.claims.of_amounts(settled)}
        if "lag_weights" in _methods(self.claims.review).values():
            methods["lag_weights"] = self.claims.with_lag_weights(settled, histories.payment_year, (first, year))
        return methods


@attrs.frozen(repr=False, eq=False)
class _AtEachValuation:
    claims: ClaimsAlone

    def dates(self, years: int) -> list[datetime.date]:
        """For each year end, the last valuation in that year."""
        histories = self.claims.histories
        by_year = {_year_of(histories, day): date_of(day) for day in histories.valuations}
        latest = max(by_year)
        first = max(latest - years, int(histories.accident_year.min()))
        return [date for year, date in by_year.items() if first <= year < latest]

    def then(self, date: datetime.date) -> dict[str, ClaimsFactors]:
        review = self.claims.review
        histories = self.claims.histories.until(day_number(date))
        standing = histories.standing(day_number(date))
        settled = standing.incurred * ~standing.is_open
        methods = {}
        if review.development:
            methods["developed"] = self._developed(histories)
        payment_year = _payment_year(histories, standing)
        if self.claims.counts.payment_years:
            first, last = self.claims.counts.payment_years
            settled = settled * ((payment_year >= first) & (payment_year <= last))
        payment_years = self._payment_years(histories)
        if payment_years and set(_methods(review).values()) != {"settled"}:
            methods["lag_weights"] = self.claims.with_lag_weights(settled, payment_year, payment_years)
        methods["settled"] = self.claims.of_amounts(settled)
        if self.claims.counts.has_reserves:
            methods["incurred"] = self.claims.of_amounts(standing.incurred)
        return methods

    def _developed(self, histories: Histories) -> ClaimsFactors:
        try:
            developer = Developer(self.claims.review.filing, histories, self.claims.counts.boundaries)
            return self.claims.of_cells(developer.develop(developer.count).cells)
        except InputError:  # too little history by then, which is shown as a gap
            return {}

    def _payment_years(self, histories: Histories) -> tuple[int, int] | None:
        """The whole years for which it is known which claims settled in them."""
        first_accident = int(histories.accident_year.min())
        ends = {
            year: day_number(_year_end(histories, year)) for year in range(first_accident, histories.latest_year + 1)
        }
        whole = [year for year, end in ends.items() if end <= histories.valuations[-1] + ONE_VALUATION]
        if not whole:
            return None
        if histories.payment_year.any():
            first, last = self.claims.counts.payment_years or (first_accident, whole[-1])
            return first, min(last, whole[-1])
        # Without dates, a claim's year shows only between the valuations at that year's two ends.
        first = whole[-1] + 1
        while first - 1 in ends and np.abs(histories.valuations - ends[first - 1]).min() <= ONE_VALUATION:
            first -= 1
        first += first > first_accident
        return (first, whole[-1]) if first <= whole[-1] else None


def _payment_year(histories: Histories, standing: Standing) -> Indices:
    """A claim that had closed by then, but has no date or has been paid more since, is dated by its valuations."""
    seen_closed = years_of_days(standing.since - ONE_VALUATION, histories.year_start)
    is_dated = (histories.payment_year > 0) & (histories.payment_year <= seen_closed)
    return np.where(is_dated, histories.payment_year, seen_closed)
