"""The notes under an exhibit that say whose its figures are, and of what data and date."""

from collections.abc import Sequence

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import component_sources, curve_origin
from ilfkit.config.origin import Origin
from ilfkit.documents.exhibits.models import ModelInUse
from ilfkit.documents.words import option_words, origin_words
from ilfkit.pricing.factors import PricedTable
from ilfkit.text import listing, long_date


def curve_notes(review: FullReview, tables: Sequence[PricedTable]) -> list[str]:
    names_by_note: dict[str, list[str]] = {}
    for table in tables:
        note = f"{_curve_note(review, table)} {_cost_level_note(table)}".strip()
        names_by_note.setdefault(note, []).append(table.short_name)
    if len(names_by_note) == 1:
        return list(names_by_note)
    return [f"{listing(names)}: {note[0].lower()}{note[1:]}" for note, names in names_by_note.items()]


def _curve_note(review: FullReview, table: PricedTable) -> str:
    owner = origin_words(curve_origin(review.filing, table))
    made = "built from the layers of" if table.estimate and not table.estimate.is_fitted else "fitted to"
    if table.estimate and table.estimate.blended:
        return f"The curve is {made} a blend of this filing's claims with the curve of {owner}."
    if table.estimate:
        return f"The curve is {made} this filing's claims."
    return f"The curve is that of {owner}{_data_behind(review, table)}."


def _data_behind(review: FullReview, table: PricedTable) -> str:
    """A declared curve's data are known only if the group was declared with it or before it."""
    group = review.filing.sections.group
    if not group or not table.filed.from_experience or table.filed.estimated:
        return ""
    if review.filing.origin_of(review.filing.root.at("group")) != curve_origin(review.filing, table):
        return ""
    return ", from multistate data" if table.filed.declared.multistate else f", from the data of {group.name}"


def _cost_level_note(table: PricedTable) -> str:
    level = table.inputs.cost_level
    projection = table.inputs.projection
    if table.inputs.is_projected and not table.estimate and projection and projection.declared_level:
        to = f" to that of {long_date(level)}" if level else ""
        return f"It is projected from the cost level of {long_date(projection.declared_level)}{to}."
    if not level:
        return ""
    is_assumed = not table.estimate and projection and projection.is_assumed
    return f"It is {'taken to be ' if is_assumed else ''}at the cost level of {long_date(level)}."


def model_notes(review: FullReview, model: ModelInUse) -> list[str]:
    tables = [review.tables[usage.key] for usage in model.usages]
    if model.kind == "severity":
        return curve_notes(review, tables)
    options_by_origin: dict[Origin, list[str]] = {}
    for component in model.components:
        for source in component_sources(review.filing, component):
            words = [option_words(model.kind, key) for key in source.options]
            options_by_origin.setdefault(source.origin, []).extend(words)

    notes = []
    for origin, options in options_by_origin.items():
        notes.append(f"From {origin_words(origin)}: {listing(dict.fromkeys(options))}.")
    if model.kind == "lag":
        notes += _lag_notes(review, tables)
    return notes


def _lag_notes(review: FullReview, tables: Sequence[PricedTable]) -> list[str]:
    names_by_data: dict[str, list[str]] = {}
    for table in tables:
        data = "" if table.estimate else _data_behind(review, table).removeprefix(", ")
        if data:
            names_by_data.setdefault(data, []).append(table.short_name)
    return [f"{listing(names)}: {data}." for data, names in names_by_data.items()]
