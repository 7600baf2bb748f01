"""Runs the steps in order, from a filing and its counts to the overall change."""

from collections.abc import Mapping

import attrs

from ilfkit.filing.model import Filing
from ilfkit.review.allocation import allocate, unused_rows
from ilfkit.review.bootstrap import Intervals
from ilfkit.review.cautions import HIGHEST_SOUND_LIMIT, cautions
from ilfkit.review.costs import calibrate
from ilfkit.review.counts import Counts
from ilfkit.review.factors import Factors, Priced, average, price_table
from ilfkit.review.settle import Settled, settle


@attrs.frozen(eq=False, kw_only=True)
class Review:
    filing: Filing
    counts: Counts | None
    left_out: Mapping[str, int]
    tables: Mapping[str, Priced]
    overall: Factors
    warnings: tuple[str, ...]
    intervals: Mapping[str, Intervals] = attrs.Factory(dict)
    scenarios: Mapping[str, "Review"] = attrs.Factory(dict)

    @property
    def rows_used(self) -> int:
        return self.counts.rows_read - sum(self.left_out.values()) if self.counts else 0

    @property
    def settled(self) -> dict[str, Settled]:
        return {key: table.settled for key, table in self.tables.items()}


def review(filing: Filing, counts: Counts | None) -> Review:
    sections = filing.sections
    shares = allocate(filing, counts) if counts else []
    settled = calibrate(settle(filing, counts, shares), sections.limits.basic)
    tables = {key: price_table(filing, table) for key, table in settled.items()}
    warnings = [*filing.warnings, *(counts.warnings if counts else ())]
    warnings += [caution for table in tables.values() for caution in cautions(filing, table)]
    if sections.limits.filed[-1] > HIGHEST_SOUND_LIMIT:
        warnings.append(
            f"Factors above {HIGHEST_SOUND_LIMIT:,} are extrapolated: little data stands behind any curve there."
        )
    return Review(
        filing=filing,
        counts=counts,
        left_out={**counts.left_out, **unused_rows(filing, counts.cells, shares)} if counts else {},
        tables=tables,
        overall=average(
            ((table.settled.weight, table.average) for table in tables.values()), sections.rounding.factors
        ),
        warnings=tuple(warnings),
    )
