"""Indicated factors to selected ones: the selection model's choice, and the filing's overrides."""

from collections.abc import Mapping

from ilfkit.config.sections import Override
from ilfkit.filing.model import Filing
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import round_half_up, rounded
from ilfkit.plugin_api.values import Indication
from ilfkit.pricing.inputs import TableInputs


def select(selection: Component, indication: Indication) -> dict[Cover, float]:
    """The model's factors by limit, rounded and checked."""
    if indication.pairs and not members.selects_pairs(selection):
        remedy = 'Use model = "consistent", or give the plugin the ability selects_pairs.'
        raise guards.fault(selection, "selects single limits, and these are pairs", remedy)
    answer = guards.call(selection, lambda: selection.model.select(indication))
    factors = guards.checked(selection, "the factors", answer, indication.limits.shape)
    selected = dict(
        zip(map(Cover.of, indication.filed), round_half_up(factors, indication.decimals).tolist(), strict=True)
    )
    if selected[Cover.of(indication.basic)] != 1:
        raise guards.fault(selection, "moved the factor at the basic limit away from 1")
    return selected


def standing_overrides(
    filing: Filing, table: TableInputs, indicated: Mapping[Cover, float]
) -> tuple[tuple[Override, ...], tuple[Finding, ...]]:
    """The overrides that hold, and a finding for each inherited one that doesn't. One's own must hold."""
    standing = []
    findings = []
    problems = []
    for override, node in zip(table.filed.declared.overrides, table.filed.node.at("overrides").items, strict=False):
        why = _why_stale(override, filing, table, indicated)
        if why is None:
            standing.append(override)
        elif table.filed.override_history.is_inherited:
            text = f"the inherited override at {override.limit:,} lapses, since {why}."
            findings.append(Finding("lapsed_override", text))
        else:
            remedy = "File that limit, or remove the override."
            if override.limit in indicated:
                remedy = f"Judge it again and set indicated = {indicated[override.limit]:g}, or remove it."
            problems.append(node.problem(f"the override at {override.limit:,} doesn't hold: {why}", remedy))
    if problems:
        raise InputError(*problems)
    return tuple(standing), tuple(findings)


def _why_stale(override: Override, filing: Filing, table: TableInputs, indicated: Mapping[Cover, float]) -> str | None:
    """An override holds only for the curve and the indication that it was judged on."""
    history = table.filed.override_history
    benchmark_stands = table.filed.estimated and not table.estimate
    if override.limit not in filing.sections.limits.filed:
        return "that limit isn't filed"
    if indicated[override.limit] != override.indicated:
        return f"the indicated factor is {indicated[override.limit]:g}, not {override.indicated:g}"
    if history.curve_was_replaced and not benchmark_stands:
        return "the curve has been replaced"
    if history.curve_was_projected and table.projection:
        return "the curve has been projected"
    if rounded(override.factor, filing.sections.rounding.factors) != override.factor:
        return "the factors now have fewer decimals"
    return None
