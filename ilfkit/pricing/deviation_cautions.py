"""What to know about a filing's projection and its caps."""

from collections.abc import Iterator, Mapping

from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.interpolation import between
from ilfkit.plugin_api.pairs import only_pairs
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.inputs import TableInputs
from ilfkit.text import listing


def projection_hints(filing: Filing, tables: Mapping[str, TableInputs]) -> list[str]:
    """For whoever keeps the filing."""
    projections = [table.projection for table in tables.values() if table.projection]
    hints = [hint for projection in projections for hint in projection.hints]
    if filing.sections.curves.project and projections and not filing.uses_claims:
        for table in tables.values():
            if table.projection and not table.filed.trend:
                remedy = "Add [trend], with a rate and the date to trend to."
                message = f"table {table.filed.key} has no trend to move its curve with"
                raise InputError(filing.root.at("curves", "project").problem(message, remedy))
        if not any(projection.steps for projection in projections):
            hints.append(
                "project moves no curve, since the trend runs to no other date than the one at which they stand. "
                "Give [trend] a later date, or give the curves' own date as cost_level under [curves]."
            )
    return list(dict.fromkeys(hints))


def deviation_cautions(filing: Filing, tables: Mapping[str, PricedTable]) -> Iterator[str]:
    names_by_caution: dict[str, list[str]] = {}
    for table in tables.values():
        cautions = table.inputs.projection.cautions if table.inputs.projection else ()
        for caution in (*cautions, *_beyond_caps(table), *_without_caps(filing, table)):
            names_by_caution.setdefault(caution, []).append(table.short_name)
    for caution, names in names_by_caution.items():
        yield f"{listing(names)}: {caution}"


def _beyond_caps(table: PricedTable) -> Iterator[str]:
    decrease, increase = table.change_caps or (None, None)

    def is_beyond(change: float) -> bool:
        return (increase is not None and change > increase) or (decrease is not None and -change > decrease)

    for override in table.overrides:
        current = table.rows[override.limit].current
        change = round(override.factor / current - 1, 9) if current else 0
        if is_beyond(change):
            yield f"the factor selected by judgment at {override.limit:,} changes by {change:+.1%}, beyond the cap."

    beyond = [entry.change for entry in table.deductibles.values() if entry.change and is_beyond(entry.change)]
    if beyond:
        yield f"factors with a deductible aren't capped, and change by as much as {max(beyond, key=abs):+.1%}."


def _without_caps(filing: Filing, table: PricedTable) -> Iterator[str]:
    """A new single limit lacks a cap only at an end of the page. A new pair may anywhere."""
    current = {*table.filed.declared.current, *(limit for limit, row in table.rows.items() if row.current)}
    on_page = only_pairs(filing.sections.limits.on_manual_page)
    uncapped = [pair for pair in on_page if table.change_caps and not between(pair, current)]
    if uncapped:
        yield f"no cap applies at {listing(f'{pair:,}' for pair in uncapped)}, for want of current factors around."
