"""A filing's claims after development, as the estimation takes them."""

import attrs

from ilfkit.claims.counts import Counts
from ilfkit.development.developing import Developed, Developer
from ilfkit.filing.model import Filing


@attrs.frozen(repr=False, eq=False)
class Development:
    developer: Developer
    developed: Developed
    #: The filing's counts, with the developed cells in place of those that were read.
    counts: Counts


def develop(filing: Filing, counts: Counts) -> Development | None:
    """None where the filing leaves open claims out, or has no claim to use."""
    if not filing.develops or not counts.histories:
        return None
    developer = Developer(filing, counts.histories, counts.boundaries)
    developed = developer.develop(developer.count)
    return Development(developer, developed, attrs.evolve(counts, cells=developed.cells))
