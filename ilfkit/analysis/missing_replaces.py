"""Warns where a new filing of a state still measures its changes from the factors before the last one."""

from collections.abc import Callable, Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.inheritance.chain import lineage, setting
from ilfkit.inheritance.parents import name_from
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.changes import Factors, average
from ilfkit.pricing.review import Review


def unreplaced_warning(review: Review, review_chain: Callable[[tuple[Node, ...]], Review]) -> list[str]:
    chain = review.filing.chain
    earlier = _earlier_filing(chain)
    if earlier is None or any(_says_what_is_in_force(file) for file in chain if file not in earlier):
        return []
    try:
        parent = review_chain(tuple(earlier))
    except InputError:  # not a filing by itself
        return []
    details = parent.filing.sections.filing
    if details.state != review.filing.sections.filing.state:
        return []

    shown = review.overall.selected_change
    against_parent = _overall_against(review, parent).selected_change
    name = name_from(chain[-1].source.path.parent, earlier[-1].source.path)
    warning = f"The factors of {details.designation}, which this filing extends, aren't taken as the current ones."
    if shown is not None:
        warning += f" The change of {shown:+.1%} is from the factors that it replaced."
    if against_parent is not None:
        warning += f" From its own factors the change is {against_parent:+.1%}."
    return [f'{warning} If those are in force, add this under extends: replaces = "{name}"']


def _earlier_filing(chain: Sequence[Node]) -> list[Node] | None:
    """The chain of the latest ancestor that is a state's filing under another designation."""
    own = setting(chain, "filing", "designation")
    for depth in reversed(range(len(chain) - 1)):
        files = lineage(chain, depth)
        designation = setting(files, "filing", "designation")
        if own and designation and designation.value != own.value and setting(files, "filing", "state"):
            return files
    return None


def _says_what_is_in_force(file: Node) -> bool:
    return bool(file.get("replaces")) or any(table.get("current") for table in file.at("tables").children.values())


def _overall_against(review: Review, parent: Review) -> Factors:
    """The overall average as it would be with the parent's selected factors as the current ones."""
    decimals = review.filing.sections.rounding.factors
    same_basis = review.filing.sections.limits.basic == parent.filing.sections.limits.basic
    tables = []
    for key, table in review.tables.items():
        old_rows = parent.tables[key].rows if same_basis and key in parent.tables else {}
        rows = []
        for limit, weight in table.limit_weights.items():
            current = old_rows[limit].selected if limit in old_rows else None
            rows.append((weight, attrs.evolve(table.rows[limit], current=current)))
        tables.append((table.weight, average(rows, decimals)))
    return average(tables, decimals)
