"""The checks that span several keys. Each passes over values that are already known to be faulty."""

from ilfkit.filing.inherit import WEIGHT_TOLERANCE
from ilfkit.filing.model import FiledTable, Filing
from ilfkit.filing.states import NAMES
from ilfkit.filing.structure import BAD, Structurer
from ilfkit.plugin_api.numerics import rounded
from ilfkit.tabular import caps
from ilfkit.tabular.text import fold


def check_filing(filing: Filing, structurer: Structurer) -> None:
    sections, root = filing.sections, filing.root
    tables = [table for table in filing.tables.values() if table.declared is not BAD]
    if sections.filing is not BAD:
        _check_heading(filing, structurer)
    if sections.limits is not BAD:
        if sections.limits.basic <= 1000 and max(sections.limits.filed) <= 100_000:
            structurer.warn(root.at("limits", "basic"), "the limits look like thousands", 'Write dollars: "100k".')
        elif min(sections.limits.filed) < 1000 and sections.limits.basic >= 10_000:
            structurer.warn(root.at("limits"), "some limits look like thousands", 'Write dollars: "250k".')
        for table in tables:
            _check_table(filing, table, structurer)
    if len(tables) == len(filing.tables):
        _check_table_weights(filing, tables, structurer)
    owners: dict[str, str] = {}
    for table in tables if filing.uses_claims else ():
        for name in (table.key, table.name, table.short_name):
            if owners.setdefault(fold(name), table.key) != table.key:
                message = f'"{name}" also stands for table {owners[fold(name)]}'
                structurer.fault(table.node, message, "Rename one: a claim file names tables by key or by name.")
    if sections.bootstrap not in (None, BAD) and sections.bootstrap.replicates and not filing.uses_claims:
        structurer.fault(
            root.at("bootstrap"), "there are no claims to resample", "Add [claims], or set replicates = 0."
        )


def _check_heading(filing: Filing, structurer: Structurer) -> None:
    heading, group, node = filing.sections.filing, filing.sections.group, filing.root.at("filing")
    if heading.state and group and group is not BAD and fold(heading.state) not in map(fold, group.states):
        remedy = f"Use one of its states ({', '.join(group.states)}), or extend the review of your state's group."
        structurer.fault(node.at("state"), f"{heading.state} isn't in {group.name}", remedy)
    elif heading.state and len(heading.state) == 2 and heading.state not in NAMES and not group:
        structurer.warn(node.at("state"), "isn't the code of a US state", "Check it, or write the name in full.")
    if heading.submission and heading.effective and heading.submission > heading.effective:
        structurer.warn(node.at("submission"), "is after the effective date", "Check both dates.")


def _check_table(filing: Filing, table: FiledTable, structurer: Structurer) -> None:
    declared, limits, node = table.declared, filing.sections.limits, table.node
    for key in ("limit_weights", "current", "empirical_las", "overrides"):
        if len(getattr(declared, key)) > caps.LIMITS:
            structurer.fault(node.at(key), f"has more than the limit of {caps.LIMITS} entries", "List fewer limits.")
            return
    if declared.limit_weights:
        total = sum(declared.limit_weights.values())
        if abs(total - 1) > WEIGHT_TOLERANCE:
            structurer.fault(node.at("limit_weights"), f"the weights sum to {total:.6g}", "Make them sum to 1.")
        unfiled = [limit for limit, weight in declared.limit_weights.items() if weight and limit not in limits.filed]
        if unfiled and filing.owns(node.at("limit_weights")) and filing.owns(filing.root.at("limits", "exhibit")):
            remedy = "Add that limit to limits.exhibit, or correct it here."
            structurer.fault(node.at("limit_weights"), f"weights {unfiled[0]:,}, which isn't a filed limit", remedy)
    if declared.current.get(limits.basic, 1) != 1:
        structurer.fault(node.at("current"), "the factor at the basic limit isn't 1", "Check it, and limits.basic.")
    seen = set()
    for index, override in enumerate(declared.overrides):
        place = node.at("overrides").value[index]
        if override.limit == limits.basic or override.limit in seen:
            structurer.fault(place, "overrides the basic limit, or a limit overridden before", "Remove it.")
        rounding = filing.sections.rounding
        if filing.owns(place) and rounding is not BAD and rounded(override.factor, rounding.factors) != override.factor:
            structurer.fault(place.at("factor"), "has more decimals than the factors", f"Use {rounding.factors}.")
        seen.add(override.limit)


def _check_table_weights(filing: Filing, tables: list[FiledTable], structurer: Structurer) -> None:
    weights = [table.declared.weight for table in tables if table.declared.weight is not None]
    if weights and len(weights) < len(tables):
        for table in tables:
            if table.declared.weight is None:
                structurer.fault(table.node.at("weight"), "is missing", "Give every table a weight, or none of them.")
    elif weights and abs(sum(weights) - 1) > WEIGHT_TOLERANCE:
        nodes = [table.node.at("weight") for table in tables]
        newest = next(filter(filing.owns, nodes), nodes[-1])
        structurer.fault(newest, f"the tables' weights sum to {sum(weights):.6g}", "Make them sum to 1.")
