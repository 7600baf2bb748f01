"""How a filing's inputs depart from those of its base, in words."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.provenance import curve_origin, steps_of
from ilfkit.documents.exhibits.projection import projection_words
from ilfkit.documents.words import (
    changes_of_deductible_terms,
    input_name,
    model_words,
    option_value,
    owner_words,
    percent,
    some_tables,
)
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.options import fields_of
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review
from ilfkit.text import listing, long_date

_NOT_USED = "none"
_THE_BASES = "the base's"


class Departure(NamedTuple):
    #: The part of the effect that it falls under, or "" for one that has none of its own.
    part: str
    input: str
    base: str
    this: str
    tables: str = "All"


def departures(comparison: Comparison) -> list[Departure]:
    """One that is the same in several tables stands once."""
    names: dict[Departure, list[str]] = {}
    for key, table in comparison.b.tables.items():
        base = comparison.a.tables.get(key)
        for departure in _of_table(comparison, base, table):
            part = _part_that_holds(departure.part, comparison, [table, base or table])
            names.setdefault(departure._replace(part=part), []).append(table.short_name)
    by_table = [departure._replace(tables=some_tables(tables, comparison.b)) for departure, tables in names.items()]
    order = [*comparison.parts, ""]
    return sorted([*by_table, *_of_filing(comparison)], key=lambda departure: order.index(departure.part))


def _part_that_holds(part: str, comparison: Comparison, tables: list[PricedTable]) -> str:
    """What acts through an estimated curve can't always be told from it."""
    holders = [part]
    if part == "projection" and any(table.estimate for table in tables):
        holders += ["trend", "severity"]  # a benchmark follows the claims' date
    elif part == "trend":
        holders += ["projection", "past_trend", "severity"]
    elif part in (*ESTIMATION, "projection"):
        holders.append("severity")
    return next((holder for holder in holders if holder in comparison.parts), "")


def _of_filing(comparison: Comparison) -> Iterator[Departure]:
    base = comparison.a.filing.sections
    this = comparison.b.filing.sections
    part = "basis" if "basis" in comparison.parts else ""
    if base.limits.basic != this.limits.basic:
        yield Departure(part, "Basic limit", f"${base.limits.basic:,}", f"${this.limits.basic:,}")
    if base.rounding != this.rounding:
        before, after = (f"costs {each.costs}, factors {each.factors}" for each in (base.rounding, this.rounding))
        yield Departure("", "Decimals kept", before, after)
    if base.deductibles.amounts != this.deductibles.amounts:
        before, after = (listing(f"${amount:,}" for amount in each.deductibles.amounts) for each in (base, this))
        yield Departure("", "Deductibles", before or _NOT_USED, after or _NOT_USED)
    for term, before, after in changes_of_deductible_terms(base.deductibles, this.deductibles):
        yield Departure("", term, before, after)


def _of_table(comparison: Comparison, base: PricedTable | None, this: PricedTable) -> Iterator[Departure]:
    if base is None:
        yield Departure("", "Table", "not in it", "new")
        return
    if base.filed.is_only_factors or this.filed.is_only_factors:
        if base.filed.declared.factors != this.filed.declared.factors:
            yield Departure(
                "factors", "Factors", _factors_words(base, "declared"), _factors_words(this, "declared anew")
            )
        return

    yield from _of_curve(comparison, base, this)
    steps = steps_of(comparison.b, this)
    for kind in KINDS:
        is_compared = kind in steps or (kind in this.components and kind not in (*ESTIMATION, "severity"))
        if is_compared or (kind == "trend" and this.estimate):  # to do without one is a departure too
            yield from _of_component(base.components.get(kind), this.components[kind], this)
    if (base.inputs.weight, base.inputs.limit_weights) != (this.inputs.weight, this.inputs.limit_weights):
        source = "declared anew" if this.filed.declared.limit_weights else "from the claims"
        yield Departure("basis", "Weights", _THE_BASES, source)
    if base.overrides != this.overrides and _overridden_factors_differ(base, this):
        yield Departure("", "Factors set outside the method", _overrides_words(base), _overrides_words(this))


def _overridden_factors_differ(base: PricedTable, this: PricedTable) -> bool:
    limits = {override.limit for override in (*base.overrides, *this.overrides)}
    in_both = limits.intersection(base.rows, this.rows)
    return any(base.rows[limit].selected != this.rows[limit].selected for limit in in_both)


def _factors_words(table: PricedTable, if_declared: str) -> str:
    return if_declared if table.filed.is_only_factors else "computed from a curve"


def _overrides_words(table: PricedTable) -> str:
    return listing(f"{override.factor:g} at ${override.limit:,}" for override in table.overrides) or _NOT_USED


def _of_curve(comparison: Comparison, base: PricedTable, this: PricedTable) -> Iterator[Departure]:
    before = _curve_words(comparison.a, base)
    after = _curve_words(comparison.b, this)
    if base.estimate and this.estimate:
        is_same = comparison.a.counts and comparison.b.counts and comparison.a.counts.files == comparison.b.counts.files
        after = after if is_same else after.replace("from claims", "from other claims")
    elif not base.estimate and not this.estimate and _as_declared(base) == _as_declared(this):
        after = before  # whoever each filing takes its owner to be
    elif before == after and _as_declared(base) != _as_declared(this):
        after += ", with other parameters"
    if before != after:
        yield Departure("severity", "Severity curve", before, after)

    if base.inputs.cost_level != this.inputs.cost_level:
        yield Departure(
            "projection", "Cost level", _date_words(base.inputs.cost_level), _date_words(this.inputs.cost_level)
        )
    if projection_words(base) != projection_words(this):
        name = "Projection of the benchmark" if this.estimate else "Projection of the curve"
        before = projection_words(base)
        if before == _NOT_USED:
            before += _own_trend_words(base)
        yield Departure("projection", name, before, projection_words(this))
    past = comparison.b.past_trends.get(this.key)
    for period in past.periods if past and "past_trend" in comparison.parts else ():
        name = f"Trend of the claims from {long_date(period.start)} to {long_date(period.end)}"
        rates = (f"the benchmark's {period.of_benchmark:.1%}", f"{period.of_claims:.1%} a year")
        yield Departure("past_trend", name, *rates)


def _own_trend_words(base: PricedTable) -> str:
    trend = base.components.get("trend")
    rates = members.annual_rates(trend) if trend else None
    if not rates:
        return ""
    return f" (the base's own trend was {', then '.join(map(percent, rates.values()))} a year)"


def _as_declared(table: PricedTable) -> object:
    severity = table.components["severity"]
    return severity.supplied.name, repr(severity.arguments)


def _curve_words(review: Review, table: PricedTable) -> str:
    owner = owner_words(curve_origin(review.filing, table))
    if not table.estimate:
        return f"the {model_words(table.components['severity'].supplied.name)} of {owner}"
    if table.estimate.blended:
        return f"estimated from claims, blended with the curve of {owner}"
    return "estimated from claims"


def _date_words(date: datetime.date | None) -> str:
    return long_date(date) if date else "not stated"


def _of_component(base: Component | None, this: Component, table: PricedTable) -> Iterator[Departure]:
    kind = this.kind
    is_same_model = base is not None and base.supplied.name == this.supplied.name
    if not is_same_model and (base or this.supplied.name != KINDS[kind].default):
        before = model_words(base.supplied.name) if base else _NOT_USED
        yield Departure(kind, input_name(kind, "model"), before, model_words(this.supplied.name))
    # A trend's rate and date mean the same under another model.
    old_arguments = base.arguments if base and (is_same_model or kind == "trend") else {}

    for key, field in fields_of(this.supplied.cls).items():
        if old_arguments.get(field.argument) == this.arguments.get(field.argument):
            continue
        before = option_value(base, key) if base and field.argument in old_arguments else _NOT_USED
        part = "severity" if field.option.describes_curve and field.argument not in this.arguments else kind
        if field.argument in this.arguments:
            after = option_value(this, key)
        elif field.required and kind == "severity":
            continue  # the curve's own line says so
        elif field.required and table.estimate:
            before = _THE_BASES
            after = "estimated from the claims"
        elif field.option.describes_curve:
            before = _THE_BASES
            after = "derived from the new curve"
        else:
            after = _NOT_USED
        if after == before:
            after += ", with other figures"
        yield Departure(part, input_name(kind, key), before, after)
