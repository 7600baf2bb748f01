"""The templates' variables that say whose each input is, and what the filing rests on."""

from typing import Any

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import InputSource, curve_origin, sources_of
from ilfkit.config.origin import Origin
from ilfkit.documents.departures import departures
from ilfkit.documents.exhibits.deviation import base_designation
from ilfkit.documents.exhibits.projection import periods_of
from ilfkit.documents.words import input_name, option_words, origin_words, owner_words, part_title, some_tables
from ilfkit.plugin_api.components import COST_NAMES, KINDS
from ilfkit.plugin_api.plain import plain
from ilfkit.pricing.costs import amounts_moved_apart
from ilfkit.text import listing

_INPUTS = {
    "curve": "Severity curve",
    "claims": "Claims",
    "benchmark": "Benchmark curve",
    "factors": "Declared factors",
    "projection": "Trend of the projection",
    **{kind: input_name(kind) for kind in KINDS},
    "weights": "Basic-limit loss weights",
    "book_weights": "Weights of the policies in force",
    "current": "Current factors",
    "current_before": "Current factors: those in force before that filing",
    "overrides": "Factors set outside the method",
}
#: The keys of [filing] that a circular may show though they are another's, if it says whose.
_QUOTED_DETAILS = ("notes", "references", "prior", "source", "acknowledgment", "data_quality", "contacts", "submission")


def provenance_variables(review: FullReview) -> dict[str, Any]:
    return {
        "sources": _sources(review),
        "curves": _declared_curves(review),
        "projections": _projections(review),
        "projected_amounts": _projected_amounts(review),
        "base": _base(review),
        "inherited": _inherited(review),
        "speaks_to_members": speaks_to_members(review),
    }


def speaks_to_members(review: FullReview) -> bool:
    """A circular tells companies what to do, unless it looks like one company's own departure from a bureau."""
    filing = review.filing
    if filing.root.get("filing", "filer"):
        return not filing.is_companys
    if not review.base or review.base.a.filing.origin.owner == filing.origin.owner:
        return True
    return not (review.deviation or review.base.a.filing.sections.filing.state)


def _origin(origin: Origin) -> dict[str, Any]:
    return {**plain(origin), "name": owner_words(origin), "words": origin_words(origin)}


def _sources(review: FullReview) -> list[dict[str, Any]]:
    names: dict[tuple[str, str, Origin], list[str]] = {}
    for table in review.tables.values():
        for source in sources_of(review, table):
            tables = names.setdefault((source.input, _input_words(source), source.origin), [])
            if table.short_name not in tables:
                tables.append(table.short_name)
    in_order = sorted(names.items(), key=lambda entry: list(_INPUTS).index(entry[0][0]))
    return [
        {
            "key": key,
            "input": words,
            "tables": some_tables(tables, review),
            **_origin(origin),
        }
        for (key, words, origin), tables in in_order
    ]


def _input_words(source: InputSource) -> str:
    options = dict.fromkeys(option_words(source.input, key) for key in source.options)
    return f"{_INPUTS[source.input]}: {listing(options)}" if options else _INPUTS[source.input]


def _declared_curves(review: FullReview) -> list[dict[str, Any]]:
    """Declared curves and benchmarks, by whose they are and the date at which they were declared."""
    names: dict[tuple[Origin, bool, Any], list[str]] = {}
    for table in review.tables.values():
        projection = table.inputs.projection
        if projection:
            key = (curve_origin(review.filing, table), table.estimate is not None, projection.declared_level)
            names.setdefault(key, []).append(table.short_name)
    return [
        {"tables": tables, "is_benchmark": is_benchmark, "cost_level": level, **_origin(origin)}
        for (origin, is_benchmark, level), tables in names.items()
    ]


def _projections(review: FullReview) -> list[dict[str, Any]]:
    names: dict[Any, list[str]] = {}
    for table in review.tables.values():
        if table.inputs.projection and table.inputs.is_projected:
            key = (periods_of(table.inputs.projection), table.inputs.projection.factor, table.estimate is not None)
            names.setdefault(key, []).append(table.short_name)
    return [
        {"tables": tables, "periods": plain(periods), "factor": factor, "is_benchmark": is_benchmark}
        for (periods, factor, is_benchmark), tables in names.items()
    ]


def _projected_amounts(review: FullReview) -> list[dict[str, Any]]:
    """Those that didn't move together with a declared curve."""
    names: dict[Any, list[str]] = {}
    for table in review.tables.values():
        for cost in amounts_moved_apart(table.inputs):
            key = (COST_NAMES[cost.kind], cost.projection.steps[0].start, cost.projection.factor)
            names.setdefault(key, []).append(table.short_name)
    return [
        {"tables": tables, "cost": cost, "start": plain(start), "factor": factor}
        for (cost, start, factor), tables in names.items()
    ]


def _base(review: FullReview) -> dict[str, Any] | None:
    comparison = review.base
    if not comparison:
        return None
    base = comparison.a
    origin = review.filing.origin_of(base.filing)
    if origin.own and base.filing.sections.filing.designation == review.filing.sections.filing.designation:
        return None
    listed = departures(comparison)
    parts = []
    for part in dict.fromkeys([*comparison.parts, *(departure.part for departure in listed)]):
        changes = [departure._asdict() for departure in listed if departure.part == part]
        parts.append({"title": part_title(comparison, part), "effect": comparison.parts.get(part), "changes": changes})
    levels = {table.inputs.cost_level for table in base.tables.values() if table.costs}
    return {
        **_origin(base.filing.origin),
        "own": origin.own,
        "owner": origin.owner,
        "designation": base_designation(comparison),
        "circular": base.filing.sections.filing.circular,
        "cost_level": levels.pop() if len(levels) == 1 else None,
        "is_current": _has_the_current_factors(comparison),
        "is_computed": any(table.costs for table in base.tables.values()),
        "parts": plain(parts),
        "effect": plain(comparison.effect),
        "selected_effect": plain(comparison.selected_effect),
    }


def _has_the_current_factors(comparison: Comparison) -> bool:
    for key in comparison.table_effects:
        base_rows = comparison.a.tables[key].rows
        for limit, row in comparison.b.tables[key].rows.items():
            if limit in base_rows and row.current not in (None, base_rows[limit].selected):
                return False
    return True


def _inherited(review: FullReview) -> dict[str, str]:
    """Whose they are, for the details and the data that come from another's file."""
    filing = review.filing
    keys: dict[str, tuple[str, ...]] = {key: ("filing", key) for key in _QUOTED_DETAILS}
    keys |= {
        "experience": ("experience", "sources"),
        "windows": ("experience",),
        "group": ("group",),
        "manual": ("manual",),
    }
    return {
        name: origin_words(filing.origin_of(filing.root.at(*path)))
        for name, path in keys.items()
        if filing.is_anothers(*path)
    }
