"""A table's factors with a deductible: each selected factor, less the credit that the costs indicate."""

import math
from collections.abc import Mapping

import attrs

from ilfkit.filing.sections import Sections
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import rounded
from ilfkit.plugin_api.pairs import Limit, Pair, is_within, only_pairs
from ilfkit.pricing.costs import costs_at
from ilfkit.pricing.covers import cover_costs, deductible_cover
from ilfkit.pricing.factors import DeductibleFactor, PricedTable

#: Beyond the factors' own decimals.
CREDIT_DECIMALS = 2


def with_deductibles(sections: Sections, table: PricedTable) -> PricedTable:
    terms = sections.deductibles
    if not terms.amounts:
        return table
    if table.filed.is_only_factors:
        remedy = "Give the table a curve, or set amounts = [] under [deductibles]."
        raise InputError(table.filed.node.at("factors").problem("has no curve to price deductibles from", remedy))
    factors = {}
    for deductible in terms.amounts:
        for limit, entry in _column(sections, table, deductible).items():
            factors[limit, deductible] = entry
    return attrs.evolve(table, deductibles=dict(sorted(factors.items())))


def _column(sections: Sections, table: PricedTable, deductible: int) -> dict[Limit, DeductibleFactor]:
    terms = sections.deductibles
    decimals = sections.rounding.factors
    covers = {limit: deductible_cover(limit, deductible, terms) for limit in sections.limits.on_manual_page}
    covers = {limit: cover for limit, cover in covers.items() if cover.top > cover.bottom}
    if not covers:
        return {}
    [basic_cost] = costs_at(table.inputs, [sections.limits.basic]).total
    _, costs = cover_costs(table.inputs, list(covers.values()), terms)

    column: dict[Limit, DeductibleFactor] = {}
    for limit, cost in zip(covers, costs, strict=True):
        row = table.rows[limit]
        credit = rounded(row.unrounded - cost / basic_cost, decimals + CREDIT_DECIMALS)
        factor = rounded(row.selected - credit, decimals)
        floor = min(_highest_within(limit, column), row.selected)
        column[limit] = DeductibleFactor(credit, max(factor, floor), is_raised=floor > factor)
    return column


def _highest_within(limit: Limit, column: Mapping[Limit, DeductibleFactor]) -> float:
    """The credit grows with the aggregate, and so can undercut a lesser cover that has the same selected factor."""
    if not isinstance(limit, Pair):
        return -math.inf
    return max((column[pair].factor for pair in only_pairs(column) if is_within(pair, limit)), default=-math.inf)
