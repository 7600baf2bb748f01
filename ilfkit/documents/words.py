"""Inputs, their values and their owners in an actuary's words, for documents that show no TOML."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from ilfkit.config.origin import Origin
from ilfkit.config.sections import Deductibles, Limits
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.options import Field, NamedFile, fields_of
from ilfkit.plugin_api.plain import in_words
from ilfkit.pricing.review import Review
from ilfkit.text import counted, listing, long_date

if TYPE_CHECKING:
    from ilfkit.analysis.comparison import Comparison

#: What each part of a change is called.
PART_TITLES = {kind: described.title for kind, described in KINDS.items()} | {
    "alae": "ALAE",
    "ulae": "ULAE",
    "selection": "Cap on the changes",
    "projection": "Projection to the cost level",
    "past_trend": "Past trend that differs from the benchmark's",
    "basis": "Basic limit and weights",
    "factors": "Declared factors",
}
_COMPONENTS = PART_TITLES | {
    "selection": "Selection",
    "allocation": "Allocation",
    "development": "Development",
    "severity": "Severity",
}
#: What the two limits of a pair are called.
PAIR_NAMES: dict[str | None, tuple[str, str]] = {
    "occurrence/aggregate": ("limit per occurrence", "aggregate limit"),
    "person/accident": ("limit per person", "limit per accident"),
}
FIGURE_NAMES = {
    "las": "LAS",
    "alae": "ALAE",
    "ulae": "ULAE",
    "process_risk": "process risk load",
    "parameter_risk": "parameter risk load",
    "indicated": "indicated factor",
    "selected": "selected factor",
}

#: The options whose keys aren't plain English.
_OPTIONS = {
    ("trend", "to"): "date trended to",
    ("trend", "assumed_effective"): "assumed effective date",
    ("trend", "changes"): "later rates",
    ("trend", "series"): "claim cost series",
    ("trend", "first_quarter"): "claim cost series",
    ("trend", "basis"): "description of the data",
    ("development", "factors"): "factors for incurred",
    ("development", "count_factors"): "factors for the claim count",
    ("development", "neighbours"): "number of nearest steps",
    ("credibility", "together"): "choice of whether to judge tables together",
    ("tail", "truncation"): "truncation point",
    ("tail", "fit_from"): "lowest size fitted",
    ("severity", "match_las"): "fit to LAS",
    ("alae", "ratios"): "ratios by year",
    ("alae", "basis"): "basis of the ratios",
    ("alae", "from_claims"): "ratio from the claims",
    ("ulae", "support"): "expense history",
    ("ulae", "years"): "expense history",
    ("ulae", "basis"): "description of the data",
    ("risk_load", "all_lines_share"): "share over all lines",
    ("risk_load", "all_lines"): "description of the lines",
    ("selection", "max_increase"): "cap on increases",
    ("selection", "max_decrease"): "cap on decreases",
}
_SURNAMES = ("bayes", "meyers", "pareto", "poisson", "weibull")
_MOST_LISTED = 12


def part_title(comparison: Comparison, part: str) -> str:
    """What a part of a change is called. "Other" is for the inputs that have no part."""
    turns_to_claims = comparison.b.counts and not comparison.a.counts
    if part == "severity" and turns_to_claims:
        return "Severity curve from the claims"
    return PART_TITLES.get(part, "Other")


def option_words(kind: str, key: str) -> str:
    return _OPTIONS.get((kind, key), key.replace("_", " "))


def input_name(kind: str, key: str | None = None) -> str:
    """Such as "ULAE factor"."""
    if key is None:
        return _COMPONENTS[kind]
    return f"{_COMPONENTS[kind]} {'method' if key == 'model' else option_words(kind, key)}"


def model_words(name: str) -> str:
    """A model's name as a sentence has it, such as "mixed exponential" or "Poisson"."""
    return " ".join(word.capitalize() if word in _SURNAMES else word for word in name.split("_"))


def option_value(component: Component, key: str) -> str:
    field = fields_of(component.supplied.cls)[key]
    return value_words(component.arguments[field.argument], field)


def value_words(value: Any, field: Field | None = None) -> str:
    unit = field.option.unit if field else None
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float() if unit == "rate":
            return percent(value)
        case int() | float() if unit == "dollars":
            return f"${value:,.2f}".removesuffix(".00")
        case datetime.date():
            return long_date(value)
        case NamedFile():
            return value.path.name
        case Mapping() | list() | tuple() if len(value) > _MOST_LISTED:
            return counted(len(value), "value")
        case Mapping():
            return "; ".join(f"{in_words(key)}: {value_words(item)}" for key, item in value.items())
        case list() | tuple():
            return "; ".join(map(value_words, value)) or "none"
    if attrs.has(type(value)):
        return _record_words(value)
    return in_words(value)


def _record_words(record: Any) -> str:
    """A series is known by its name. Anything else is spelt out."""
    fields = fields_of(type(record))
    if "name" in fields:
        return str(record.name)
    return ", ".join(f"{key} {value_words(getattr(record, field.attribute), field)}" for key, field in fields.items())


def percent(share: float) -> str:
    return f"{share * 100:.10g}%"


def owner_words(origin: Origin) -> str:
    if origin.owner:
        return origin.owner
    return "this filing's author" if origin.own else "an owner that the filing doesn't name"


def origin_words(origin: Origin) -> str:
    """Such as "Example Bureau (EX-1, June 22, 2020)"."""
    details = [origin.filing, long_date(origin.date) if origin.date else None]
    known = ", ".join(detail for detail in details if detail)
    return f"{owner_words(origin)} ({known})" if known else owner_words(origin)


def origins_words(origins: Iterable[Origin]) -> str:
    return listing(origin_words(origin) for origin in dict.fromkeys(origins))


def some_tables(names: list[str], review: Review) -> str:
    rest = [table.short_name for table in review.tables.values() if table.short_name not in names]
    if not rest:
        return "All"
    if len(rest) == 1 and len(names) > 2:
        return f"All but {rest[0]}"
    return listing(names)


def counted_from(review: Review) -> dict[str, float]:
    """By key, the size from which claims count in each estimated table that has hidden layers."""
    counts = review.counts
    if not counts:
        return {}
    tables = zip(review.tables.values(), counts.hidden_layers, strict=True)
    return {table.key: counts.counted_from(hidden) for table, hidden in tables if hidden and table.estimate}


def counted_from_words(review: Review) -> str:
    """Like "$1,000" if that holds for every estimated table, or else "$1,000 for Heavy and $5,000 for Light"."""
    names: dict[float, list[str]] = {}
    for key, size in counted_from(review).items():
        names.setdefault(size, []).append(review.tables[key].short_name)
    estimated = [table.short_name for table in review.tables.values() if table.estimate]
    if list(names.values()) == [estimated]:
        return f"${min(names):,.0f}"
    return listing(f"${size:,.0f} for {', '.join(tables)}" for size, tables in sorted(names.items()))


def limit_axis(limits: Limits) -> str:
    """A chart of pairs has one point for each first limit."""
    if not limits.pairs:
        return "Limit"
    first_name, _ = PAIR_NAMES[limits.pairs]
    return f"{first_name.capitalize()}, with its highest second limit"


def changes_of_deductible_terms(before: Deductibles, now: Deductibles) -> list[tuple[str, str, str]]:
    """Each term that differs: its name, what it was, and what it is. Terms without amounts price nothing."""
    if not (before.amounts and now.amounts):
        return []
    changes = []
    if before.limit_applies != now.limit_applies:
        old, new = (f"{terms.limit_applies} the deductible" for terms in (before, now))
        changes.append(("When the limit applies", old, new))
    if before.alae != now.alae:
        changes.append(("ALAE with a deductible", before.alae, now.alae))
    return changes
