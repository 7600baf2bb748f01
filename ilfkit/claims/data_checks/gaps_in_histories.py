"""Signs that the loss runs don't show each claim once, from its report to its close."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ilfkit.claims.data_checks.whole_histories import FEWEST_TO_JUDGE, latest_days, opening_days
from ilfkit.claims.histories import DATED_TO_THE_MONTH, Histories
from ilfkit.claims.years import Calendar, date_of, fiscal_year, years_of_days
from ilfkit.config.data_sections import Claims
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import counted, listing, long_date

#: The dropped claims' share of the reserves.
_MUCH_DROPPED = 0.1
#: Recoveries seldom come to this share of the paid.
_TAKEN_BACK = 0.03
#: An old accident year lacks its small claims if it has under this share of the usual number, at twice the size.
_THIN_YEAR = 0.5
_LARGER = 2
#: A loss run should list a claim that was reported this many days before it.
_DAYS_TO_LIST = 90
_UNLISTED = 0.1
#: This share of a run's new claims can't match departing ones by chance.
_RENUMBERED = 0.05
#: One year's runs bring this many times the old claims that a usual year's do.
_SPATE = 3
#: This share of a run's new claims with later dates is more than a few that were corrected afterwards.
_DATED_AFTER_THE_RUN = 0.1
#: After a year with so many dates, so many days without any are no chance.
_BUSY_YEAR = 30
_QUIET_DAYS = 180


def history_findings(claims: Claims, histories: Histories, calendar: Calendar) -> Iterator[Finding]:
    yield from _of_dropped_claims(histories)
    yield from _of_thin_old_years(histories)
    yield from _of_unlisted_claims(histories)
    yield from list(_of_renumbered_claims(histories)) or _of_old_claims_arriving(histories)
    yield from _of_runs_dated_early(histories, calendar)
    yield from _of_a_quiet_end(histories, calendar)
    yield from _of_falling_paid(claims, histories)


def _of_falling_paid(claims: Claims, histories: Histories) -> Iterator[Finding]:
    gives_paid = "indemnity" in claims.columns or "incurred" not in claims.columns
    paid = float(histories.claims.count @ np.maximum(histories.claims.paid, 0))
    if gives_paid and histories.paid_taken_back > _TAKEN_BACK * paid:
        yield Finding(
            "paid_falls",
            f"On some claims the paid to date falls from one valuation to the next, by "
            f"${histories.paid_taken_back:,.0f} in all, against ${paid:,.0f} that is paid at the end.",
            advice="Unless these are recoveries, the factors are too low. Each run must give all that has been paid "
            "to date, and must go on listing an occurrence's closed claimants.",
            gravity="grave",
        )


def _of_dropped_claims(histories: Histories) -> Iterator[Finding]:
    claims = histories.claims
    reserves = claims.count * np.maximum(claims.reserve, 0)
    dropped = claims.count[histories.is_dropped].sum()
    if dropped:
        lost = reserves @ histories.is_dropped
        yield Finding(
            "claims_dropped_out",
            f"The later loss runs lack {counted(dropped, 'claim')} last seen open, with ${lost:,.0f} in reserve. "
            "Each is taken to have closed at what had been paid on it.",
            advice="Ask the claims department whether they were voided, renumbered or left out.",
            gravity="doubtful" if lost >= _MUCH_DROPPED * reserves.sum() else "notable",
        )


def _of_thin_old_years(histories: Histories) -> Iterator[Finding]:
    """A run of open and lately closed claims has only the slow claims of the years before it, which are the large."""
    year = histories.accident_year
    incurred = histories.latest.incurred
    count = histories.claims.count * (incurred >= 1)
    log_size = np.log1p(incurred * histories.trend)
    first_whole = min(fiscal_year(date_of(histories.valuations[0]), histories.year_start), int(year.max()))
    whole = count * (year >= first_whole)
    if whole.sum() < FEWEST_TO_JUDGE:
        return
    usual_number = whole.sum() / (year.max() - first_whole + 1)
    usual_size = np.average(log_size, weights=whole)

    thin = []
    for old in np.unique(year[year < first_whole]).tolist():
        own = count * (year == old)
        is_thin = FEWEST_TO_JUDGE <= own.sum() < _THIN_YEAR * usual_number
        if is_thin and np.average(log_size, weights=own) > usual_size + np.log(_LARGER):
            thin.append(str(old))
    if thin:
        yield Finding(
            "old_years_incomplete",
            f"The claims of {listing(thin)} are far fewer and larger than those of later years. The loss runs seem to "
            "lack claims that closed long before them, which makes the factors too high.",
            advice="Ask for a run that lists every closed claim, "
            f"or start accidents under [experience] with the year {first_whole}.",
            gravity="grave",
        )


def _of_unlisted_claims(histories: Histories) -> Iterator[Finding]:
    claims = histories.claims
    if claims.reported is None:
        return
    valuations = np.append(histories.valuations, np.inf)
    due = valuations[np.searchsorted(histories.valuations, claims.reported + _DAYS_TO_LIST)]
    share = claims.count @ (due < histories.first_seen) / claims.count.sum()
    if share > _UNLISTED:
        yield Finding(
            "earlier_runs_incomplete",
            f"The earlier loss runs lack {share:.0%} of the claims, though they had been reported by then. "
            "Any hindsight leaves those claims out too, and so misstates what was known at the time.",
            advice="Ask for runs that list every reported claim, open or closed.",
        )


def _of_renumbered_claims(histories: Histories) -> Iterator[Finding]:
    """A claim that leaves the runs, and one that joins them at once with the same accident and payment."""
    if len(histories.valuations) < 2:
        return
    claims = histories.claims
    first_run = np.searchsorted(histories.valuations, histories.first_seen)
    described = pl.DataFrame({"accident": claims.accident, "paid": claims.paid})
    leaving = described.with_columns(run=histories.last_run + 1).filter(claims.paid > 0)
    joining = described.with_columns(run=first_run).filter(first_run > 0)
    for run, matches in sorted(joining.join(leaving, on=joining.columns, how="semi")["run"].value_counts().iter_rows()):
        if matches >= max(FEWEST_TO_JUDGE, _RENUMBERED * np.sum(first_run == run)):
            yield Finding(
                "renumbered_claims",
                f"The valuation of {long_date(date_of(histories.valuations[run]))} has {matches:,} new claims with the "
                "accident and the payment of claims that leave the runs then. They seem to count twice.",
                advice="Give each claim one number in all the runs.",
                gravity="grave",
            )


def _of_old_claims_arriving(histories: Histories) -> Iterator[Finding]:
    """Without earlier report dates, a body of old claims that joins the runs at once looks like late reports."""
    claims = histories.claims
    years_valued = np.unique(years_of_days(histories.valuations, histories.year_start))
    years = years_valued[1:]
    if len(years) < 2:
        return
    reported = histories.first_seen if claims.reported is None else np.fmin(histories.first_seen, claims.reported)
    first_listed = years_of_days(histories.first_seen, histories.year_start)
    year_valued_before = years_valued[np.searchsorted(years_valued, first_listed) - 1]
    is_old = histories.accident_year < year_valued_before
    is_late = is_old & (years_of_days(reported.astype(np.intp), histories.year_start) > year_valued_before)
    arrivals = np.array([claims.count[is_old & (first_listed == year)].sum() for year in years])
    late = np.array([claims.count[is_late & (first_listed == year)].sum() for year in years])
    usual = np.quantile(arrivals, 0.5, method="lower")
    is_spate = late > _SPATE * (usual + FEWEST_TO_JUDGE)
    if is_spate.any():
        yield Finding(
            "old_claims_arrive",
            f"The loss runs of {listing(map(str, years[is_spate]))} are the first to list "
            f"{late[is_spate].sum():,.0f} claims of old accident years, where a usual year adds {usual:,.0f}. "
            "With no earlier report dates, they count as late reports, and so more are expected of the later years.",
            advice="If they are another administrator's or another book's, "
            "give the date of each one's first report as its report_date.",
        )


def _of_runs_dated_early(histories: Histories, calendar: Calendar) -> Iterator[Finding]:
    """No run can list a claim before it occurs or is reported. A later run may have changed those dates, though."""
    count = histories.claims.count
    is_premature = opening_days(histories, calendar) > histories.first_seen + DATED_TO_THE_MONTH
    for day in np.unique(histories.first_seen[is_premature]).tolist():
        new_claims = count * (histories.first_seen == day)
        premature = new_claims @ is_premature
        if premature >= max(FEWEST_TO_JUDGE, _DATED_AFTER_THE_RUN * new_claims.sum()):
            yield Finding(
                "early_valuation_date",
                f"The valuation of {long_date(date_of(day))} lists {premature:,.0f} claims whose accident or report "
                "is over a month later. If it was taken at a later date, the claims' ages in it are wrong.",
                advice="Check that valuation's date.",
            )


def _of_a_quiet_end(histories: Histories, calendar: Calendar) -> Iterator[Finding]:
    """Accident dates alone show nothing, since the accident window may end long before the valuation."""
    has_later_events = histories.claims.reported is not None or calendar.payment_column == "payment_date"
    days = latest_days(histories, calendar)
    days = days[np.isfinite(days)]
    if not has_later_events or not len(days):
        return
    in_its_last_year = np.sum(days > days.max() - 365)
    if days.max() < histories.valuations[-1] - _QUIET_DAYS and in_its_last_year >= _BUSY_YEAR:
        yield Finding(
            "late_valuation_date",
            f"The claims are valued at {long_date(histories.valued)}, but none has a date after "
            f"{long_date(date_of(days.max()))}. If they stand at an earlier date, they are developed too little.",
            advice="Check the valuation date.",
        )
