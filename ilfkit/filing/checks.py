"""The checks that span several keys. Each passes over values that are already known to be faulty."""

from collections.abc import Collection, Sequence

from ilfkit import size_limits
from ilfkit.config.limits import parse_limit
from ilfkit.config.sections import WEIGHT_TOLERANCE
from ilfkit.config.source import Node, Source
from ilfkit.config.states import NAMES
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.model import Filing
from ilfkit.filing.pair_rules import check_pairs
from ilfkit.filing.table import FiledTable
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.numerics import rounded
from ilfkit.text import fold, listing

_BY_LIMIT = ("limit_weights", "current", "factors", "empirical_las")


def check_filing(filing: Filing, structurer: Structurer, single_limit_files: Collection[Source]) -> None:
    """`single_limit_files` are those from before the filing turned to pairs."""
    sections = filing.sections
    tables = [table for table in filing.tables.values() if table.declared is not BAD]
    if sections.filing is not BAD:
        _check_details(filing, structurer)
    if sections.limits is not BAD:
        _check_limits(filing, structurer)
        check_pairs(filing, structurer, single_limit_files)
        for table in tables:
            _check_table(filing, table, structurer)
    if len(tables) == len(filing.tables):
        _check_table_weights(filing, tables, structurer)
    if filing.uses_claims:
        _check_table_names(tables, structurer)
        _check_development(filing, structurer)
    else:
        _check_keys_that_need_claims(filing, structurer)


def _check_keys_that_need_claims(filing: Filing, structurer: Structurer) -> None:
    sections = filing.sections
    if sections.bootstrap not in (None, BAD) and sections.bootstrap.replicates:
        remedy = "Add [claims], or set replicates = 0."
        structurer.fault(filing.root.at("bootstrap"), "there are no claims to resample", remedy)
    if sections.hindsight not in (None, BAD) and sections.hindsight.years:
        remedy = "Add [claims], or set years = 0."
        structurer.fault(filing.root.at("hindsight"), "there are no claims to look back on", remedy)
    if filing.root.get("development"):
        message = "changes no factor, since the curves are declared"
        structurer.warn("idle_option", filing.root.at("development"), message, "Add [claims], or remove it.")


def _check_development(filing: Filing, structurer: Structurer) -> None:
    estimated = [table for table in filing.tables.values() if table.estimated]
    if not filing.develops or any(table.components["development"] is BAD for table in estimated):
        return
    settled_only = [table.key for table in estimated if not table.develops]
    if settled_only:
        message = f"develops the open claims of some tables, but not those of {listing(settled_only)}"
        remedy = "Give every table that uses the claims a development model, or none of them."
        structurer.fault(filing.root.at("development"), message, remedy)
    claims = filing.sections.claims
    if claims not in (None, BAD) and claims.threshold:
        message = "can't stand beside [development], since a list of large claims doesn't show how small ones grow"
        remedy = 'Give all the claims, or set model = "none" under [development].'
        structurer.fault(filing.root.at("claims", "threshold"), message, remedy)
    if filing.describes_claims("payments") and not filing.changes:
        message = "isn't used, since the open claims are developed"
        structurer.warn("unused_option", filing.root.at("experience", "payments"), message, "Remove it.")


def _check_details(filing: Filing, structurer: Structurer) -> None:
    details = filing.sections.filing
    group = filing.sections.group
    node = filing.root.at("filing")
    state = details.state
    if state and group and group is not BAD and fold(state) not in map(fold, group.states):
        remedy = f"Use one of its states ({', '.join(group.states)}), or extend the review of your state's group."
        structurer.fault(node.at("state"), f"{state} isn't in {group.name}", remedy)
    if state and not group and len(state) == 2 and state not in NAMES:
        structurer.warn(
            "unknown_state", node.at("state"), "isn't the code of a US state", "Check it, or write the name in full."
        )
    if details.submission and details.effective and details.submission > details.effective:
        structurer.warn("dates_out_of_order", node.at("submission"), "is after the effective date", "Check both dates.")
    if details.renewal_effective and details.effective and details.renewal_effective < details.effective:
        structurer.warn(
            "dates_out_of_order", node.at("renewal_effective"), "is before the effective date", "Check both dates."
        )


def _check_limits(filing: Filing, structurer: Structurer) -> None:
    limits = filing.sections.limits
    node = filing.root.at("limits")
    if limits.basic.limit <= 1000 and max(limits.sizes) <= 100_000:
        structurer.warn(
            "filed_limits_in_thousands", node.at("basic"), "the limits look like thousands", 'Write dollars: "100k".'
        )
    elif min(limits.sizes) < 1000 and limits.basic.limit >= 10_000:
        structurer.warn("filed_limits_in_thousands", node, "some limits look like thousands", 'Write dollars: "250k".')


def _check_table(filing: Filing, table: FiledTable, structurer: Structurer) -> None:
    for key in (*_BY_LIMIT, "overrides"):
        if len(getattr(table.declared, key)) > size_limits.LIMITS:
            message = f"has more than the limit of {size_limits.LIMITS} entries"
            structurer.fault(table.node.at(key), message, "List fewer limits.")
            return
    limits = filing.sections.limits
    if any(limits.differ_in_kind(getattr(table.declared, key)) for key in ("current", "factors")):
        return
    if table.declared.limit_weights:
        _check_limit_weights(filing, table, structurer)
    if table.declared.current.get(limits.basic, 1) != 1:
        message = "the factor at the basic limit isn't 1"
        structurer.fault(table.node.at("current"), message, "Check it, and limits.basic.")
    _check_overrides(filing, table, structurer)
    if table.is_only_factors:
        _check_factors(filing, table, structurer)
    for key in _BY_LIMIT:
        is_by_size = key == "empirical_las" or limits.differ_in_kind(getattr(table.declared, key))
        filed = list(map(Cover, limits.sizes)) if is_by_size else limits.filed
        _check_keys_are_limits(filing, table.node.at(key), filed, structurer)


def _check_limit_weights(filing: Filing, table: FiledTable, structurer: Structurer) -> None:
    weights = table.declared.limit_weights
    node = table.node.at("limit_weights")
    total = sum(weights.values())
    if abs(total - 1) > WEIGHT_TOLERANCE:
        structurer.fault(node, f"the weights sum to {total:.6g}", "Make them sum to 1.")
    limits = filing.sections.limits
    unfiled = [limit for limit, weight in weights.items() if weight and limit not in limits.filed]
    are_in_own_file = filing.owns(node) and filing.owns(filing.root.at("limits", "exhibit"))
    if unfiled and are_in_own_file and not limits.differ_in_kind(weights):
        remedy = _in_thousands(unfiled, limits.filed) or "Add that limit to limits.exhibit, or correct it here."
        structurer.fault(node, f"weights {unfiled[0]:,}, which isn't a filed limit", remedy)


def _check_keys_are_limits(filing: Filing, by_limit: Node, filed: Sequence[Cover], structurer: Structurer) -> None:
    """A shipped review lists more limits than a state files, so only the user's own files are held to this."""
    for source in filing.origins:
        if source.is_shipped:
            continue
        keys = [key for key, node in by_limit.children.items() if node.source is source]
        given = [parse_limit(key) or Cover(0) for key in keys]
        unmatched = [limit for limit in given if limit not in filed]
        hint = _in_thousands(unmatched, filed)
        if unmatched and (hint or source is filing.source):
            message = f"no filed limit is {listing([f'{limit:,}' for limit in unmatched], 'or')}"
            remedy = hint or "Correct it, or add it to limits.exhibit or limits.manual."
            structurer.warn("limit_not_filed", Node({}, source, by_limit.path), message, remedy)


def _in_thousands(unmatched: Sequence[Cover], filed: Sequence[Cover]) -> str | None:
    for limit in unmatched:
        if not limit.aggregate and limit.times(1000) in filed:
            return f"The limits look like thousands. Write dollars: {limit}k or {limit.times(1000):_}."
    return None


def _check_factors(filing: Filing, table: FiledTable, structurer: Structurer) -> None:
    limits = filing.sections.limits
    rounding = filing.sections.rounding
    factors = table.declared.factors
    node = table.node.at("factors")
    weighted = [limit for limit, weight in table.declared.limit_weights.items() if weight]
    if limits.differ_in_kind(weighted):
        weighted = []
    missing = sorted({*limits.filed, *weighted} - {*factors, limits.basic})
    if missing:
        remedy = _in_thousands(list(factors), missing) or "Give one at each limit that is filed or has a weight."
        structurer.fault(node, f"has no factor at {listing(f'{limit:,}' for limit in missing)}", remedy)
    if factors.get(limits.basic, 1) != 1:
        structurer.fault(node, "the factor at the basic limit isn't 1", "Check it, and limits.basic.")
    if rounding is not BAD and any(rounded(factor, rounding.factors) != factor for factor in factors.values()):
        message = f"has a factor with more than {rounding.factors} decimals"
        structurer.fault(node, message, "Round it, or keep more decimals with [rounding] factors.")


def _check_overrides(filing: Filing, table: FiledTable, structurer: Structurer) -> None:
    rounding = filing.sections.rounding
    taken = {filing.sections.limits.basic}
    for override, node in zip(table.declared.overrides, table.node.at("overrides").items, strict=True):
        if override.limit in taken:
            structurer.fault(node, "overrides the basic limit, or a limit overridden before", "Remove it.")
        taken.add(override.limit)
        if filing.owns(node) and rounding is not BAD and rounded(override.factor, rounding.factors) != override.factor:
            structurer.fault(node.at("factor"), "has more decimals than the factors", f"Use {rounding.factors}.")


def _check_table_weights(filing: Filing, tables: list[FiledTable], structurer: Structurer) -> None:
    weights = [table.declared.weight for table in tables if table.declared.weight is not None]
    if not weights:
        return
    if len(weights) < len(tables):
        for table in tables:
            if table.declared.weight is None:
                structurer.fault(table.node.at("weight"), "is missing", "Give every table a weight, or none of them.")
    elif abs(sum(weights) - 1) > WEIGHT_TOLERANCE:
        nodes = [table.node.at("weight") for table in tables]
        newest = next(filter(filing.owns, nodes), nodes[-1])
        structurer.fault(newest, f"the tables' weights sum to {sum(weights):.6g}", "Make them sum to 1.")


def _check_table_names(tables: list[FiledTable], structurer: Structurer) -> None:
    owners: dict[str, str] = {}
    for table in tables:
        for name in (table.key, table.name, table.short_name):
            owner = owners.setdefault(fold(name), table.key)
            if owner != table.key:
                remedy = "Rename one: a claim file names tables by key or by name."
                structurer.fault(table.node, f'"{name}" also stands for table {owner}', remedy)
