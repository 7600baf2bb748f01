"""Whether the loss runs show every claim from its report to its close, as development takes for granted."""

from collections.abc import Iterator

import numpy as np

from ilfkit.claims.histories import Histories
from ilfkit.claims.years import Calendar, date_of, fiscal_year
from ilfkit.config.data_sections import Claims
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import counted, listing, long_date

#: The run stops if more than these shares drop out: of all claims that were ever open, or of one valuation's open ones.
_MOST_DROPPED = 0.25
_MOST_DROPPED_AT_ONCE = 0.5
_FEWEST_TO_JUDGE = 10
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
#: Over this share of the claims with a date after the valuation is more than a few slips.
_DATED_LATER = 0.01


class YearsNotListed(InputError):
    """The oldest accident years have left the loss runs. Starting the window at `first_year` cures it."""

    first_year: int


def check_histories(filing: Filing, histories: Histories, calendar: Calendar) -> None:
    """Stops where the claims' outcomes, or their ages, can't be known."""
    _check_few_claims_drop_out(filing, histories)
    _check_years_are_still_listed(filing, histories)
    if filing.develops:
        _check_nothing_is_later(filing, histories, calendar)


def _check_few_claims_drop_out(filing: Filing, histories: Histories) -> None:
    count = histories.claims.count
    dropped = count * histories.is_dropped
    valuations = histories.valuations
    last_run = histories.last_run
    for run in np.unique(last_run[histories.is_dropped]).tolist():
        missing = dropped @ (last_run == run)
        were_open = count @ histories.standing(valuations[run]).is_open
        if were_open >= _FEWEST_TO_JUDGE and missing > _MOST_DROPPED_AT_ONCE * were_open:
            before, after = (long_date(date_of(day)) for day in valuations[run : run + 2])
            message = (
                f"{missing:,.0f} of the {were_open:,.0f} claims that were open on {before} "
                f"aren't in the valuation of {after} or any later one"
            )
            remedy = (
                "Check that this date isn't a slip, and that the claims kept their numbers. "
                "Otherwise ask for loss runs that list the closed claims too."
            )
            raise InputError(filing.root.at("claims").problem(message, remedy))

    changes = histories.changes
    ever_open = count[np.unique(changes.claim[changes.is_open])].sum()
    if dropped.sum() > _MOST_DROPPED * ever_open:
        message = (
            f"{counted(dropped.sum(), 'claim')} of the {ever_open:,.0f} that were ever open are last seen open "
            f"before the latest valuation, {long_date(histories.valued)}, so their outcome is unknown"
        )
        remedy = "Ask for loss runs that list the closed claims too, each with one valuation date for all its claims."
        raise InputError(filing.root.at("claims").problem(message, remedy))


def _check_years_are_still_listed(filing: Filing, histories: Histories) -> None:
    """Open claims that leave the runs with all older accident years haven't closed. They are only out of sight."""
    year = histories.accident_year
    is_listed = histories.last_run == len(histories.valuations) - 1
    first_listed = int(year[is_listed].min(initial=year.max()))
    lost = histories.claims.count[histories.is_dropped & (year < first_listed)].sum()
    if lost:
        message = (
            f"the latest loss run has no claim from before accident year {first_listed}, and those years had "
            f"{counted(lost, 'claim')} open when they were last listed"
        )
        remedy = f"Ask for a run that lists them, or start accidents under [experience] with the year {first_listed}."
        error = YearsNotListed(filing.root.at("claims").problem(message, remedy))
        error.first_year = first_listed
        raise error


def _check_nothing_is_later(filing: Filing, histories: Histories, calendar: Calendar) -> None:
    valued = f"the claims are valued at {long_date(histories.valued)}"
    latest_year = int(histories.accident_year.max())
    if latest_year > histories.latest_year:
        message = f"{valued}, but some are of accident year {latest_year}"
        remedy = "Correct the valuation date, or end the accident window before it, with accidents under [experience]."
        raise InputError(filing.root.at("claims").problem(message, remedy))

    claims = histories.claims
    days = np.full(len(claims.count), np.nan) if claims.reported is None else claims.reported
    if calendar.accident_column == "accident_date":
        days = np.fmax(days, claims.accident)
    if calendar.payment_column == "payment_date":
        days = np.fmax(days, np.where(claims.reserve > 0, np.nan, claims.payment))
    later = claims.count @ (days > histories.valuations[-1] + 31)
    if later > _DATED_LATER * claims.count.sum():
        message = f"{valued}, but {later:,.0f} of them have later dates, up to {long_date(date_of(np.nanmax(days)))}"
        raise InputError(filing.root.at("claims").problem(message, "Correct the valuation date."))


def history_findings(claims: Claims, histories: Histories) -> Iterator[Finding]:
    yield from _of_dropped_claims(histories)
    yield from _of_thin_old_years(histories)
    yield from _of_unlisted_claims(histories)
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
    incurred = histories.standing(histories.valuations[-1]).incurred
    count = histories.claims.count * (incurred >= 1)
    log_size = np.log1p(incurred * histories.trend)
    first_whole = min(fiscal_year(date_of(histories.valuations[0]), histories.year_start), int(year.max()))
    whole = count * (year >= first_whole)
    if whole.sum() < _FEWEST_TO_JUDGE:
        return
    usual_number = whole.sum() / (year.max() - first_whole + 1)
    usual_size = np.average(log_size, weights=whole)

    thin = []
    for old in np.unique(year[year < first_whole]).tolist():
        own = count * (year == old)
        is_thin = _FEWEST_TO_JUDGE <= own.sum() < _THIN_YEAR * usual_number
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
