"""What an actuary should know before relying on developed claims."""

from collections.abc import Iterator

import numpy as np

from ilfkit.development.development import Development
from ilfkit.development.reserving import Difference
from ilfkit.development.steps import SHORTEST_STEP
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.findings import Finding
from ilfkit.text import counted, listing, long_date

#: A period stands out if it differs by this many standard errors, and by the share that is given for its test.
BEYOND_CHANCE = 3.5
OTHER_MOVE = 0.1
OTHER_NEW_CLAIMS = 0.3
#: Shares of the oldest accident year's incurred that are still open.
MUCH_STILL_OPEN = 0.25
MOSTLY_STILL_OPEN = 2 / 3
FEW_LARGE_STEPS = 100
MANY_UNREPORTED = 0.25
#: How many times a year's open claims may grow without remark.
STEEP_GROWTH = 5
#: Shares of the ultimate dollars.
NEGLIGIBLE = 0.0005
MATERIAL = 0.01
BEYOND_THE_LARGEST = 0.1


def development_findings(filing: Filing, development: Development) -> Iterator[Finding]:
    yield from _of_the_loss_runs(development)
    yield from _of_reserving(filing, development)
    yield from _of_the_years(development)
    yield from _of_declared_factors(development)
    yield from _of_the_largest_sizes(development)
    if filing.learns_from_steps:
        yield from _of_the_history(development, filing.sections.limits.basic.limit)


def _of_the_loss_runs(development: Development) -> Iterator[Finding]:
    if not any(year.claims.open for year in development.years):
        text = "No claim is open at the latest valuation, and no lag weights stand in for any that the file omits."
        advice = 'If it lists only settled claims, set model = "none" under [development].'
        yield Finding("no_open_claims", text, advice=advice)


def _of_reserving(filing: Filing, development: Development) -> Iterator[Finding]:
    signs = []
    for period in development.periods:
        date = long_date(period.ends)
        move = period.move_against_others
        new = period.new_claims_against_last
        if move and _stands_out(move, OTHER_MOVE):
            sign = (
                f"claims that stayed open to {date} ended {_more_or_less(move)} than their age and size would have "
                "given in the other periods"
            )
            signs.append((abs(move.in_standard_errors), sign))
        if new and _stands_out(new, OTHER_NEW_CLAIMS):
            sign = f"the latest year's open claims stood {_more_or_less(new)} on {date} than a year before, after trend"
            signs.append((abs(new.in_standard_errors), sign))
    if not signs:
        return
    _, clearest = max(signs)
    text = f"Reserving practice, or the mix of claims, seems to have changed: {clearest}."
    advice = "Ask the claims department."
    if filing.learns_from_steps:
        text += " Past development may then be a poor guide to that of the claims now open."
        advice += (
            " Stronger reserves make the factors too high, and weaker ones too low. "
            "If two or more loss runs were taken since the change, you could use only those. "
            'Otherwise, select your own development with model = "factors".'
        )
    else:
        advice += " Check that your assumptions of development allow for it."
    yield Finding("reserving_changed", text, advice=advice, gravity="grave" if filing.learns_from_steps else "doubtful")


def _stands_out(difference: Difference, share: float) -> bool:
    return abs(difference.in_standard_errors) > BEYOND_CHANCE and abs(np.log1p(difference.share)) > np.log1p(share)


def _more_or_less(difference: Difference) -> str:
    return f"{abs(difference.share):.0%} {'higher' if difference.share > 0 else 'lower'}"


def _of_the_years(development: Development) -> Iterator[Finding]:
    years = development.years
    ultimate = sum(year.dollars.ultimate for year in years)
    steep = [
        str(year.accident_year)
        for year in years
        if year.dollars.developed > max((STEEP_GROWTH - 1) * year.dollars.open, MATERIAL * ultimate)
    ]
    if steep:
        text = f"Development multiplies the open incurred of {listing(steep)} by more than {STEEP_GROWTH}."
        yield Finding("steep_development", text, advice="Check the reserves, and any factors that you gave.")

    if years[-1].age < 12:
        text = (
            f"Accident year {years[-1].accident_year} isn't over at the valuation, so the claims that are added to it "
            "as not yet reported may include accidents to come."
        )
        advice = "To use whole years only, end accidents under [experience] with the year before."
        yield Finding("part_accident_year", text, advice=advice, gravity="notable")

    unreported = sum(year.dollars.not_yet_reported for year in years)
    if unreported > MANY_UNREPORTED * ultimate:
        text = f"Claims that are not yet reported make up {unreported / ultimate:.0%} of the ultimate dollars."
        advice = "If the earlier loss runs don't list every claim that was reported by then, name a report_date."
        yield Finding("many_unreported", text, advice=advice)


def _of_declared_factors(development: Development) -> Iterator[Finding]:
    """Where a model declares none, its growth is NaN and nothing is missing."""
    years = development.years
    ultimate = sum(year.dollars.ultimate for year in years)
    developer = development.developer
    entries = developer.entries
    count = entries.groups.total(developer.count)
    incurred = entries.groups.total(developer.count * developer.standing.incurred)
    developed = incurred + count * development.developed.added / entries.trend
    with_unreported = developed * np.nan_to_num(developer.count_growth, nan=1)
    missing = np.nan_to_num(incurred * developer.incurred_growth - with_unreported)
    by_year = {year.accident_year: missing[entries.year == year.accident_year].sum() for year in years}
    unplaced = {str(year): dollars for year, dollars in by_year.items() if abs(dollars) > NEGLIGIBLE * ultimate}
    if unplaced:
        total = sum(unplaced.values())
        yield Finding(
            "development_not_placed",
            f"There are not enough open claims in {listing(unplaced)} to take the development that the factors give, "
            f"so the ultimate is ${abs(total):,.0f} {'less' if total > 0 else 'more'} than those imply.",
            advice="Check the factors for those years.",
            gravity="doubtful" if abs(total) > MATERIAL * ultimate else "notable",
        )


def _of_the_largest_sizes(development: Development) -> Iterator[Finding]:
    cells = development.developed.cells
    largest = development.developer.entries.size.max()
    share = cells.count @ np.maximum(cells.size - largest, 0) / max(float(cells.count @ cells.size), 1)
    if share > BEYOND_THE_LARGEST:
        yield Finding(
            "developed_beyond_largest",
            f"Development puts about {share:.0%} of the dollars above the size of the largest claim, which is "
            f"${largest:,.0f} after trend. No claim confirms that part, and it raises the factors at higher limits.",
            advice="If the policies have limits that the file doesn't show, add a policy_limit column.",
        )


def _of_the_history(development: Development, basic_limit: float) -> Iterator[Finding]:
    oldest = development.years[0].dollars
    open_share = oldest.open / max(oldest.open + oldest.settled, 1)
    if open_share >= MUCH_STILL_OPEN:
        yield Finding(
            "history_too_short",
            f"Even in the oldest accident year, {open_share:.0%} of the incurred is still open. Development beyond "
            "that year's age repeats the oldest steps seen, and can be far off in either direction.",
            advice="Older accident years would help.",
            gravity="grave" if open_share >= MOSTLY_STILL_OPEN else "doubtful",
        )

    steps = development.developer.steps.steps
    large = float(steps.count @ (steps.was_open & (steps.before >= basic_limit)))
    if large < FEW_LARGE_STEPS:
        text = (
            f"The history has only {counted(large, 'step')} of open claims of ${basic_limit:,.0f} or more, so large "
            "claims are developed partly as smaller ones were, which can overstate them."
        )
        yield Finding("few_large_steps", text, advice="Credibility can blend the claims with a benchmark.")

    valuations = development.developer.histories.valuations
    if valuations[-1] - valuations[0] < SHORTEST_STEP:
        text = "The valuations span much less than a year, so they show little of how claims develop or are reported."
        yield Finding("valuations_close_together", text, advice="Add a loss run of a year or more earlier.")
