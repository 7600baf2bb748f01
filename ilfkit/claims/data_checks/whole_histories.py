"""Stops a run whose loss runs don't show how the claims ended, or how old they are."""

import numpy as np

from ilfkit.claims.histories import DATED_TO_THE_MONTH, Histories
from ilfkit.claims.years import Calendar, date_of
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.text import counted, long_date

#: The run stops if more than these shares drop out: of all claims that were ever open, or of one valuation's open ones.
_MOST_DROPPED = 0.25
_MOST_DROPPED_AT_ONCE = 0.5
FEWEST_TO_JUDGE = 10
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
        if were_open >= FEWEST_TO_JUDGE and missing > _MOST_DROPPED_AT_ONCE * were_open:
            before, after = (long_date(date_of(day)) for day in valuations[run : run + 2])
            message = (
                f"{missing:,.0f} of the {were_open:,.0f} claims that were open on {before} "
                f"aren't in the valuation of {after} or any later one"
            )
            remedy = (
                "Check that this date isn't a slip, and that the claims kept their numbers. "
                "Runs from two administrators need one date. Otherwise ask for runs that list the closed claims too."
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
    days = latest_days(histories, calendar)
    later = claims.count @ (days > histories.valuations[-1] + DATED_TO_THE_MONTH)
    if later > _DATED_LATER * claims.count.sum():
        message = f"{valued}, but {later:,.0f} of them have later dates, up to {long_date(date_of(np.nanmax(days)))}"
        raise InputError(filing.root.at("claims").problem(message, "Correct the valuation date."))


def opening_days(histories: Histories, calendar: Calendar) -> Array:
    """For each claim, the later of the days on which it is known to have occurred and been reported. NaN if none."""
    claims = histories.claims
    days = np.full(len(claims.count), np.nan) if claims.reported is None else claims.reported
    if calendar.accident_column == "accident_date":
        days = np.fmax(days, claims.accident)
    return days


def latest_days(histories: Histories, calendar: Calendar) -> Array:
    """For each claim, the last day on which it is known to have occurred, been reported or settled. NaN if none."""
    claims = histories.claims
    days = opening_days(histories, calendar)
    if calendar.payment_column == "payment_date":
        days = np.fmax(days, np.where(claims.reserve > 0, np.nan, claims.payment))
    return days
