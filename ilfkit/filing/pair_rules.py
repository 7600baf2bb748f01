"""What a filing of pairs must have, and what only such a filing may have."""

from collections.abc import Collection

import attrs

from ilfkit.config.source import Node, Source
from ilfkit.config.structure import BAD, Structurer
from ilfkit.filing.model import Filing


def check_pairs(filing: Filing, structurer: Structurer, single_limit_files: Collection[Source]) -> None:
    pairs = filing.sections.limits.pairs
    if not pairs:
        remedy = 'Set pairs under [limits], and write the limits like "1M/2M". Or remove it.'
        for holder in (filing.root, *filing.root.at("tables").children.values()):
            if holder.get("frequency"):
                structurer.fault(holder.at("frequency"), "changes no factor of a single limit", remedy)
        aggregate_column = filing.root.get("book", "columns", "aggregate")
        if aggregate_column:
            structurer.fault(aggregate_column, "isn't used, since the filing has single limits", remedy)

    claims = filing.sections.claims
    if pairs and claims and claims is not BAD and claims.limit_pairs not in (None, pairs):
        node = filing.root.at("claims", "limit_pairs")
        structurer.fault(node, f"differs from the filing's pairs, which are {pairs}", "Remove it.")

    for table in filing.tables.values():
        if table.declared is BAD:
            continue
        for key in ("limit_weights", "current", "factors"):
            if filing.sections.limits.differ_in_kind(getattr(table.declared, key)):
                by_limit = table.node.at(key)
                _report_other_kind(filing, by_limit, by_limit.source in single_limit_files, structurer)


def _report_other_kind(filing: Filing, by_limit: Node, is_inherited: bool, structurer: Structurer) -> None:
    if not filing.sections.limits.pairs:
        remedy = "Write single limits, or set pairs under [limits]."
        structurer.fault(by_limit, "has pairs, in a filing of single limits", remedy)
        return
    if by_limit.path[-1] != "limit_weights" or not is_inherited:
        structurer.fault(by_limit, "has single limits, in a filing of pairs", 'Write each as a pair, like "1M/2M".')
    elif not filing.sections.book:
        message = "the inherited weights are of single limits, so they serve the costs but give no average factor"
        remedy = "Give limit_weights by pair, or a [book]."
        structurer.warn("weights_of_single_limits", filing.root.at("limits", "pairs"), message, remedy)


def with_pairs_in_claims(filing: Filing) -> Filing:
    """The claims' pairs are of the filing's own kind."""
    sections = filing.sections
    if not sections.claims or not sections.limits.pairs:
        return filing
    claims = attrs.evolve(sections.claims, limit_pairs=sections.limits.pairs)
    return attrs.evolve(filing, sections=attrs.evolve(sections, claims=claims))
