"""A table's factors with a deductible: each selected factor, less the credit that the costs indicate."""

import attrs

from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import rounded
from ilfkit.plugin_api.pairs import Limit, is_within
from ilfkit.pricing.costs import costs_at
from ilfkit.pricing.covers import cover_costs, deductible_cover
from ilfkit.pricing.factors import DeductibleFactor, PricedTable

#: Beyond the factors' own decimals.
CREDIT_DECIMALS = 2


def with_deductibles(filing: Filing, table: PricedTable) -> PricedTable:
    amounts = filing.sections.deductibles.amounts
    if not amounts:
        return table
    if table.filed.is_only_factors:
        remedy = "Give the table a curve, or set amounts = [] under [deductibles]."
        raise InputError(table.filed.node.at("factors").problem("has no curve to price deductibles from", remedy))
    [basic_cost] = costs_at(table.inputs, [filing.sections.limits.basic]).total
    factors = {}
    for deductible in amounts:
        for limit, entry in _column(filing, table, deductible, basic_cost).items():
            if entry.factor <= 0:
                message = f"table {table.key} would have a factor of {entry.factor:g} at {limit:,} with {deductible:,}"
                remedy = "Its credit takes the whole selected factor. Leave out that deductible, or that limit."
                raise InputError(filing.root.at("deductibles", "amounts").problem(message, remedy))
            factors[limit, deductible] = entry
    return attrs.evolve(table, deductibles=dict(sorted(factors.items())))


def _column(filing: Filing, table: PricedTable, deductible: int, basic_cost: float) -> dict[Limit, DeductibleFactor]:
    sections = filing.sections
    terms = sections.deductibles
    decimals = sections.rounding.factors
    covers = {limit: deductible_cover(limit, deductible, terms) for limit in sections.limits.on_manual_page}
    covers = {limit: cover for limit, cover in covers.items() if cover.top > cover.bottom}
    if not covers:
        return {}
    indemnities, costs = cover_costs(table.inputs, list(covers.values()), terms)

    column: dict[Limit, DeductibleFactor] = {}
    for limit, indemnity, cost in zip(covers, indemnities.tolist(), costs.tolist(), strict=True):
        row = table.rows[limit]
        credit = rounded(row.unrounded - cost / basic_cost, decimals + CREDIT_DECIMALS)
        factor = rounded(row.selected - credit, decimals)
        # The credit can grow with the limit, and so undercut a lesser cover whose selected factor is about the same.
        lesser = [entry.factor for other, entry in column.items() if is_within(other, limit)]
        floor = min(max(lesser, default=factor), row.selected)
        column[limit] = DeductibleFactor(
            indemnity=indemnity,
            credit=credit,
            factor=max(factor, floor),
            is_raised=floor > factor,
            current=current_with_deductible(filing, table.key, limit, deductible),
        )
    return column


def current_with_deductible(filing: Filing, table: str, limit: Limit, deductible: int) -> float | None:
    return filing.in_force.deductibles.get(table, {}).get((limit, deductible)) if filing.in_force else None
