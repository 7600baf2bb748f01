"""The tables of a review, estimated again with one thing changed, for a comparison."""

from collections.abc import Mapping

import attrs
import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.estimation.allocation import allocate
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.calibration import calibrate
from ilfkit.pricing.inputs import TableInputs, table_inputs
from ilfkit.pricing.review import Review, development_of


def inputs_from(filing: Filing, counts: Counts) -> Mapping[str, TableInputs]:
    development = development_of(filing, counts)
    counts = development.counts if development else counts
    return table_inputs(filing, counts, allocate(filing, counts))


def on_benchmarks_trend(review: Review) -> Review | None:
    """The review with its tables' inputs as they would be, had the claims been trended as their benchmarks were.

    None if that can't be known, as when the claims have changed or gone since the run.
    """
    filing = review.filing
    if not review.past_trends:
        return review
    tables = dict(filing.tables)
    for key, past in review.past_trends.items():
        trend = attrs.evolve(tables[key].components["trend"], model=past.benchmarks_trend)
        tables[key] = tables[key].with_component(trend)
    unclassified = {**filing.unclassified, "trend": tables[next(iter(review.past_trends))].components["trend"]}

    try:
        counts = _counted_again(review, attrs.evolve(filing, tables=tables, unclassified=unclassified))
        inputs = calibrate(inputs_from(filing, counts)) if counts else None
    except InputError:  # the filing asked for no such estimate, so its failure must not stop the comparison
        return None
    if not inputs:
        return None
    priced = {key: attrs.evolve(table, inputs=inputs[key]) for key, table in review.tables.items()}
    return attrs.evolve(review, tables=priced)


def _counted_again(review: Review, changed: Filing) -> Counts | None:
    """None unless the claims are still those that were run."""
    if not review.counts or not review.recount:
        return None
    if not review.counts.files:  # a DataFrame has no checksum, and may have been changed in place
        now = review.recount(review.filing)
        if not now or not np.array_equal(_dollars(now), _dollars(review.counts)):
            return None
    counts = review.recount(changed)
    return counts if counts and counts.files == review.counts.files else None


def _dollars(counts: Counts) -> Array:
    return counts.cells.size * counts.cells.count
