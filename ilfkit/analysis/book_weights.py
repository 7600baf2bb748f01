"""Averages a review's factors on the weights of the policies in force: their shares of premium / current factor.

The weights inside the risk load and ALAE describe the market and stay as they were, so no factor moves.
"""

import attrs

from ilfkit.analysis.impact import Impact, limits_on_both_pages
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.interpolation import between
from ilfkit.plugin_api.numerics import rounded_shares
from ilfkit.pricing.changes import average
from ilfkit.pricing.factors import BookWeights, PricedTable
from ilfkit.pricing.review import Review
from ilfkit.pricing.weights import WEIGHT_DECIMALS

#: With fewer, rounding would often set the change in the average factor apart from the change in premium.
_EXTRA_DECIMALS = 2


def average_decimals(review: Review) -> int:
    usual = review.filing.sections.rounding.factors + 1
    return usual + _EXTRA_DECIMALS if any(table.book for table in review.tables.values()) else usual


def on_book_weights(review: Review, impact: Impact) -> Review:
    decimals = review.filing.sections.rounding.factors + _EXTRA_DECIMALS
    premiums = {key: _basic_premiums(review, table, impact) for key, table in review.tables.items()}
    shares = rounded_shares([sum(by_limit.values()) for by_limit in premiums.values()], WEIGHT_DECIMALS)

    tables = {}
    for (key, table), share in zip(review.tables.items(), shares, strict=True):
        limit_weights = {}
        if premiums[key]:
            limit_shares = rounded_shares(list(premiums[key].values()), WEIGHT_DECIMALS)
            limit_weights = dict(zip(premiums[key], limit_shares, strict=True))
        weighted = [(weight, table.rows[limit]) for limit, weight in limit_weights.items()]
        tables[key] = attrs.evolve(table, book=BookWeights(share, limit_weights), average=average(weighted, decimals))
    overall = average([(table.weight, table.average) for table in tables.values()], decimals)
    return attrs.evolve(review, tables=tables, overall=overall)


def _basic_premiums(review: Review, table: PricedTable, impact: Impact) -> dict[Cover, float]:
    """Basic-limit premium by limit. That of an interpolated limit is split as its factor is, between its neighbours."""
    limits = limits_on_both_pages(review, table)
    premiums = dict.fromkeys(limits, 0.0)
    for group in impact.by_limit:
        if group.table == table.key:
            for limit, share in (between(group.limit, limits) or {}).items():
                premiums[limit] += share * group.basic_premium
    lowest = min(premiums, key=premiums.__getitem__, default=None)
    if lowest and premiums[lowest] < 0:
        message = f"table {table.key} has a negative premium at {lowest:,}, which can't be a weight"
        remedy = "Net each policy's endorsements into its row, or set weights = false."
        raise InputError(review.filing.root.at("book").problem(message, remedy))
    return {limit: premium for limit, premium in premiums.items() if premium}
