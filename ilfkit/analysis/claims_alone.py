"""The factors of the claims alone: their own LAS over that at the basic limit, before credibility, tail and expenses.

They show what a way of treating the open claims does, with nothing else in between.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from ilfkit.claims.counts import Cells, Counts
from ilfkit.claims.histories import Histories
from ilfkit.claims.tally import Tally
from ilfkit.config.data_sections import Claims
from ilfkit.estimation.allocation import allocate
from ilfkit.estimation.estimate import Estimation, known_las
from ilfkit.filing.table import FiledTable
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.pricing.review import Review

#: By table, and then by each filed limit that the claims can speak for.
ClaimsFactors = Mapping[str, Mapping[float, float]]


@attrs.frozen(repr=False)
class _Pooled:
    """A lag model that takes all the claims together."""

    weights: tuple[float] = (1.0,)


@attrs.frozen(repr=False, eq=False)
class ClaimsAlone:
    review: Review
    counts: Counts
    histories: Histories

    def of_cells(self, cells: Cells) -> ClaimsFactors:
        return self._factors(attrs.evolve(self.counts, cells=cells), weighs_lags=False)

    def of_amounts(self, amounts: Array) -> ClaimsFactors:
        """With each claim at this amount. Those at 0 are left out."""
        return self.of_cells(self._cells(amounts, lag=np.zeros(len(amounts), np.intp)))

    def with_lag_weights(self, amounts: Array, payment_year: Indices, payment_years: tuple[int, int]) -> ClaimsFactors:
        """The filing's own lag model runs, or ISO's if the filing develops its claims."""
        first, last = payment_years
        lag = payment_year - self.histories.accident_year + 1
        amounts = amounts * ((payment_year >= first) & (payment_year <= last) & (lag >= 1))
        years = self.histories.accident_year[amounts > 0]
        if not len(years):
            return {}
        counts = attrs.evolve(
            self.counts,
            cells=self._cells(amounts, lag),
            accident_years=(int(years.min()), int(years.max())),
            payment_years=payment_years,
        )
        return self._factors(counts, weighs_lags=True)

    def _cells(self, amounts: Array, lag: Indices) -> Cells:
        filing = self.review.filing
        histories = self.histories
        used = amounts > 0
        rows = attrs.evolve(histories.claims, paid=amounts).only(used)
        tally = Tally(filing, filing.sections.claims or Claims(), self.counts.boundaries.tolist())
        tally.add(rows, histories.accident_year[used], lag[used], histories.trend[used], rows.paid)
        return tally.cells(filing.counts_cover)

    def _factors(self, counts: Counts, weighs_lags: bool) -> ClaimsFactors:
        if not len(counts.cells.count):
            return {}
        limits = self.review.filing.sections.limits
        allocated = allocate(self.review.filing, counts)
        factors = {}
        for claims, table in zip(allocated, self.review.tables.values(), strict=True):
            if not table.estimate or claims.is_empty:
                continue
            work = Estimation(_with_lag(table.filed, weighs_lags), counts, claims, limits.sizes)
            try:
                work.fit_lag()
                work.weight_lags()
            except InputError:  # too few claims for this method, which is shown as a gap
                continue
            las = known_las(work.own, limits.sizes)
            if limits.basic.limit in las:
                factors[table.key] = {size: amount / las[limits.basic.limit] for size, amount in las.items()}
        return factors


def _with_lag(table: FiledTable, weighs_lags: bool) -> FiledTable:
    lag = table.components["lag"]
    if weighs_lags and not table.develops:
        return table
    cls = lag.supplied.default if weighs_lags else _Pooled
    supplied = attrs.evolve(lag.supplied, cls=cls)
    return table.with_component(
        attrs.evolve(lag, supplied=supplied, arguments={}, model=None if weighs_lags else cls())
    )


def before_and_after(review: Review) -> dict[str, ClaimsFactors]:
    """The factors at each stage of development. There are none where the filing leaves open claims out."""
    development = review.development
    if not development or not review.counts:
        return {}
    developer = development.developer
    standing = developer.standing
    claims = ClaimsAlone(review, review.counts, developer.histories)
    return {
        "settled": claims.of_amounts(standing.incurred * ~standing.is_open),
        "incurred": claims.of_amounts(standing.incurred),
        "developed": claims.of_cells(developer.develop(developer.count, with_unreported=False).cells),
        "ultimate": claims.of_cells(development.developed.cells),
    }
