"""Indicated factors to selected ones: the selection model's choice, and the filing's overrides."""

from collections.abc import Mapping

from ilfkit.config.sections import Override
from ilfkit.config.source import Node
from ilfkit.filing.model import Filing
from ilfkit.inheritance.chain import depth_of
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import round_half_up, rounded
from ilfkit.plugin_api.pairs import Limit
from ilfkit.plugin_api.values import Indication
from ilfkit.pricing.inputs import TableInputs
from ilfkit.pricing.projection import projection_of


def select(selection: Component, indication: Indication) -> dict[Limit, float]:
    """The model's factors by limit, rounded and checked."""
    if indication.pairs and not members.selects_pairs(selection):
        remedy = 'Use model = "consistent", or give the plugin the ability selects_pairs.'
        raise guards.fault(selection, "selects single limits, and these are pairs", remedy)
    answer = guards.call(selection, lambda: selection.model.select(indication))
    factors = guards.checked(selection, "the factors", answer, indication.limits.shape)
    selected = dict(zip(indication.filed, round_half_up(factors, indication.decimals).tolist(), strict=True))
    if selected[indication.basic] != 1:
        raise guards.fault(selection, "moved the factor at the basic limit away from 1")
    return selected


def standing_overrides(
    filing: Filing, table: TableInputs, indicated: Mapping[Limit, float]
) -> tuple[tuple[Override, ...], tuple[str, ...]]:
    """The overrides that hold, and a warning for each inherited one that doesn't. One's own must hold."""
    standing = []
    warnings = []
    problems = []
    for index, override in enumerate(table.filed.declared.overrides):
        node = table.filed.node.at("overrides").value[index]
        why = _why_stale(override, node, filing, table, indicated)
        if why is None:
            standing.append(override)
        elif filing.owns(node):
            remedy = "File that limit, or remove the override."
            if override.limit in indicated:
                remedy = f"Judge it again and set indicated = {indicated[override.limit]:g}, or remove it."
            problems.append(node.problem(f"the override at {override.limit:,} doesn't hold: {why}", remedy))
        else:
            warnings.append(f"{table.filed.name}: the inherited override at {override.limit:,} lapses, since {why}.")
    if problems:
        raise InputError(*problems)
    return tuple(standing), tuple(warnings)


def _why_stale(
    override: Override, node: Node, filing: Filing, table: TableInputs, indicated: Mapping[Limit, float]
) -> str | None:
    """An override holds only for the curve and the indication that it was judged on."""
    benchmark_stands = table.filed.estimated and not table.estimate
    if override.limit not in filing.sections.limits.filed:
        return "that limit isn't filed"
    if indicated[override.limit] != override.indicated:
        return f"the indicated factor is {indicated[override.limit]:g}, not {override.indicated:g}"
    if node.source in table.filed.superseded and not benchmark_stands:
        return "the curve has been replaced"
    if _has_moved_since(node, filing, table):
        return "the curve has been projected"
    if rounded(override.factor, filing.sections.rounding.factors) != override.factor:
        return "the factors now have fewer decimals"
    return None


def _has_moved_since(node: Node, filing: Filing, table: TableInputs) -> bool:
    if not table.projection or not table.filed.dating:
        return False
    as_judged = projection_of(filing, table.filed, table.filed.dating, last_depth=depth_of(filing.chain, node))
    return not filing.owns(node) and as_judged.factor != table.projection.factor
