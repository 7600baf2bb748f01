"""A table's factors with a deductible: each selected factor, less the credit that the costs indicate."""

import attrs
import numpy as np

from ilfkit.filing.model import Filing
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import round_half_up
from ilfkit.pricing.factors import DeductibleFactor, PricedTable
from ilfkit.pricing.indicated import indicated

#: Beyond the factors' own decimals.
CREDIT_DECIMALS = 2


def with_deductibles(filing: Filing, table: PricedTable) -> PricedTable:
    amounts = filing.sections.deductibles.amounts
    if not amounts:
        return table
    if table.filed.is_only_factors:
        remedy = "Give the table a curve, or set amounts = [] under [deductibles]."
        raise InputError(table.filed.node.at("factors").problem("has no curve to price deductibles from", remedy))
    factors: dict[Cover, DeductibleFactor] = {}
    for deductible in amounts:
        factors |= _column(filing, table, deductible)
    for cover, entry in factors.items():
        if entry.factor <= 0:
            message = f"table {table.key} would have a factor of {entry.factor:g} at {cover:,}"
            remedy = "Its credit takes the whole selected factor. Leave out that deductible, or that limit."
            raise InputError(filing.root.at("deductibles", "amounts").problem(message, remedy))
    return attrs.evolve(table, deductibles=dict(sorted(factors.items())))


def _column(filing: Filing, table: PricedTable, deductible: int) -> dict[Cover, DeductibleFactor]:
    sections = filing.sections
    decimals = sections.rounding.factors
    covers = [limit._replace(deductible=deductible) for limit in sections.limits.on_manual_page]
    covers = [cover for cover in covers if cover.top(sections.deductibles.limit_applies) > cover.bottom]
    if not covers:
        return {}
    costs, with_deductible, _ = indicated(table.inputs, covers)

    unrounded = np.array([table.rows[cover.ground_up].unrounded for cover in covers])
    selected = np.array([table.rows[cover.ground_up].selected for cover in covers])
    credits = round_half_up(unrounded - with_deductible, decimals + CREDIT_DECIMALS)
    factors = round_half_up(selected - credits, decimals)
    aggregates = np.array([cover.aggregate for cover in covers])

    column: dict[Cover, DeductibleFactor] = {}
    for n, cover in enumerate(covers):
        # The credit can grow with the limit, and so undercut a lesser cover whose selected factor is about the same.
        lesser = factors[:n][aggregates[:n] <= aggregates[n]]  # the limits rise, so every lesser cover is earlier
        floor = min(lesser.max(initial=factors[n]), selected[n])
        is_raised = bool(floor > factors[n])
        if is_raised:
            factors[n] = floor
        column[cover] = DeductibleFactor(
            indemnity=float(costs.las[n]),
            credit=float(credits[n]),
            factor=float(factors[n]),
            is_raised=is_raised,
            current=filing.factor_in_force(table.key, cover),
        )
    return column
