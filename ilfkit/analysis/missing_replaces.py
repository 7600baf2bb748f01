"""Warns where a new filing of a state still measures its changes from the factors before the last one."""

from collections.abc import Callable, Iterator

import attrs

from ilfkit.config.paths import name_from
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.pricing.changes import Factors, average
from ilfkit.pricing.review import Review


def missing_replaces(review: Review, review_filing: Callable[[Filing], Review]) -> Iterator[Finding]:
    if review.filing.not_replaced is None:
        return
    try:
        parent = review_filing(review.filing.not_replaced())
    except InputError:  # not a filing by itself
        return
    details = parent.filing.sections.filing
    if details.state != review.filing.sections.filing.state:
        return

    shown = review.overall.selected_change
    against_parent = _overall_against(review, parent).selected_change
    text = f"The factors of {details.designation}, which this filing extends, aren't taken as the current ones."
    if shown is not None:
        text += (
            f" The change of {shown:+.1%} is from the factors that it replaced, wherever no later file gives current."
        )
    if against_parent is not None:
        text += f" From its own factors the change is {against_parent:+.1%}."
    name = name_from(review.filing.source.path.parent, parent.filing.source.path)
    advice = f'If those are in force, add this under extends: replaces = "{name}"'
    yield Finding("missing_replaces", text, advice=advice, disclosed=False)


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
