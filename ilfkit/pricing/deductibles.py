"""A table's factors with a deductible: each selected factor, less the credit that the costs indicate."""

import attrs

from ilfkit.filing.sections import Sections
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import rounded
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
    decimals = sections.rounding.factors
    [basic_cost] = costs_at(table.inputs, [sections.limits.basic]).total

    factors = {}
    for deductible in terms.amounts:
        covers = {limit: deductible_cover(limit, deductible, terms) for limit in sections.limits.on_manual_page}
        covers = {limit: cover for limit, cover in covers.items() if cover.top > cover.bottom}
        if not covers:
            continue
        _, costs = cover_costs(table.inputs, list(covers.values()), terms)
        for limit, cost in zip(covers, costs, strict=True):
            row = table.rows[limit]
            credit = rounded(row.unrounded - cost / basic_cost, decimals + CREDIT_DECIMALS)
            factors[limit, deductible] = DeductibleFactor(credit, rounded(row.selected - credit, decimals))
    return attrs.evolve(table, deductibles=dict(sorted(factors.items())))
