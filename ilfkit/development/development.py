"""A filing's claims after development, as the estimation and the documents take them."""

import functools

import attrs

from ilfkit.claims.counts import Counts
from ilfkit.development import reserving
from ilfkit.development.developing import Developed, Developer
from ilfkit.development.year_accounts import YearAccount, year_accounts
from ilfkit.filing.model import Filing


@attrs.frozen(repr=False, eq=False)
class Development:
    developer: Developer
    developed: Developed
    #: The filing's counts, with the developed cells in place of those that were read.
    counts: Counts

    @functools.cached_property
    def years(self) -> list[YearAccount]:
        return year_accounts(self.developer, self.developed)

    def years_of_table(self, position: int) -> list[YearAccount]:
        return year_accounts(self.developer, self.developed, position)

    @functools.cached_property
    def periods(self) -> list[reserving.Period]:
        entries = self.developer.entries
        is_ground_up = ~entries.policies.excess[entries.policy]
        age = entries.age.min()
        is_youngest = entries.is_open & is_ground_up & (entries.age == age)
        count = entries.groups.total(self.developer.count)
        youngest = reserving.Youngest(age, entries.size[is_youngest], count[is_youngest])
        return reserving.periods(self.developer.steps, youngest)


def develop(filing: Filing, counts: Counts) -> Development | None:
    """None where the filing leaves open claims out, or has no claim to use."""
    if not filing.develops or not counts.histories:
        return None
    developer = Developer(filing, counts.histories, counts.boundaries)
    developed = developer.develop(developer.count)
    return Development(
        developer, developed, attrs.evolve(counts, cells=developed.cells, cells_with_cover=developed.cells)
    )
