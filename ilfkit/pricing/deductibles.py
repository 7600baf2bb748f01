"""A table's factors with a deductible: each selected factor, less the credit that the costs indicate."""

import attrs
import numpy as np

from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import round_half_up
from ilfkit.plugin_api.pairs import Limit, aggregate_of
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

    unrounded = np.array([table.rows[limit].unrounded for limit in covers])
    selected = np.array([table.rows[limit].selected for limit in covers])
    credits = round_half_up(unrounded - costs / basic_cost, decimals + CREDIT_DECIMALS)
    factors = round_half_up(selected - credits, decimals)
    aggregates = np.array([aggregate_of(limit) or 0 for limit in covers])

    column: dict[Limit, DeductibleFactor] = {}
    for n, limit in enumerate(covers):
        # The credit can grow with the limit, and so undercut a lesser cover whose selected factor is about the same.
        lesser = factors[:n][aggregates[:n] <= aggregates[n]]  # the limits rise, so every lesser cover is earlier
        floor = min(lesser.max(initial=factors[n]), selected[n])
        is_raised = bool(floor > factors[n])
        if is_raised:
            factors[n] = floor
        column[limit] = DeductibleFactor(
            indemnity=float(indemnities[n]),
            credit=float(credits[n]),
            factor=float(factors[n]),
            is_raised=is_raised,
            current=current_with_deductible(filing, table.key, limit, deductible),
        )
    return column


def current_with_deductible(filing: Filing, table: str, limit: Limit, deductible: int) -> float | None:
    return filing.in_force.deductibles.get(table, {}).get((limit, deductible)) if filing.in_force else None
