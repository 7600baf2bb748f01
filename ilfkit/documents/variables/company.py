"""The templates' variables for what only a company's filing has: the factors in force, the book, and the blanks."""

import html
from collections.abc import Iterator, Mapping
from typing import Any

from markupsafe import Markup

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import in_force_origin
from ilfkit.documents.bands import in_bands
from ilfkit.documents.exhibits.cells import by_boundary
from ilfkit.documents.exhibits.impact import band_label, histogram
from ilfkit.documents.exhibits.manual_page import withdrawn_deductibles, withdrawn_limits
from ilfkit.documents.formats.data import impact_figures, table_figures
from ilfkit.documents.parts import Parts
from ilfkit.documents.templating.joining import printed
from ilfkit.documents.words import changes_of_deductible_terms, input_name, model_words, some_tables
from ilfkit.filing.in_force import InForce, method_of
from ilfkit.plugin_api.components import COSTS, KINDS
from ilfkit.plugin_api.cover import first_limits
from ilfkit.plugin_api.plain import plain
from ilfkit.pricing.weight_in_effect import weights_in_effect

#: How a marked blank starts in Markdown. A memorandum that holds one is a draft.
_BLANK_MARK = "==["
_CURVES = {
    None: "given without a curve",
    "declared": "computed from a published or declared curve",
    "estimated": "computed from the filer's claims",
    "blended": "computed from a blend of the filer's claims and a benchmark curve",
}


def company_variables(review: FullReview, parts: Parts) -> dict[str, Any]:
    return {
        "memorandum": review.filing.is_companys,
        "author": review.filing.origin.owner,
        "in_force": _in_force(review),
        "impact": _impact(review, parts),
        "credibility": _credibility(review),
        "blank": _blank,
    }


def _blank(text: object) -> Markup:
    return Markup(f"{_BLANK_MARK}{printed(text)}]==")


def blanks_in(markdown: str) -> list[str]:
    """What each blank asks for, in plain text."""
    _, *pieces = markdown.split(_BLANK_MARK)
    return [html.unescape(piece.partition("]==")[0]).replace("\\", "") for piece in pieces]


def _in_force(review: FullReview) -> dict[str, Any] | None:
    in_force = review.filing.in_force
    if not in_force:
        return None
    origin = in_force_origin(review.filing)
    sections = review.filing.sections
    terms = in_force.deductible_terms
    return {
        "designation": in_force.prior.designation,
        "effective": in_force.prior.implemented,
        "owner": origin.owner,
        "own": origin.own,
        "computed": in_force.computed,
        "method_changes": _method_changes(review, in_force),
        "withdrawn": plain(withdrawn_limits(review.filing)),
        "withdrawn_deductibles": withdrawn_deductibles(review.filing),
        "has_deductible_terms": bool(terms.amounts) and terms.limit_applies == sections.deductibles.limit_applies,
        "basic_limit": plain(in_force.basic_limit),
        "pairs": in_force.pairs,
        "on_another_basis": not in_force.has_basis_of(sections.limits),
    }


def _method_changes(review: FullReview, in_force: InForce) -> list[str] | None:
    """What this run does that the filing in force didn't. None if that filing doesn't show how it was made."""
    if not in_force.computed:
        return None
    names: dict[str, list[str]] = {}
    for key, table in review.tables.items():
        now = method_of(table_figures(review, table))
        before = in_force.methods.get(key)
        if before is None:
            names.setdefault("The table is new", []).append(table.short_name)
            continue
        for change in _changed_steps(before, now):
            names.setdefault(change, []).append(table.short_name)
    changes = []
    for change, tables in names.items():
        is_everywhere = len(tables) == len(review.tables)
        changes.append(f"{change}." if is_everywhere else f"{change} ({some_tables(tables, review)}).")
    for term, old, new in changes_of_deductible_terms(in_force.deductible_terms, review.filing.sections.deductibles):
        changes.append(f"{term}: {new}, in place of {old}.")
    return changes


def _changed_steps(before: Mapping[str, str], now: Mapping[str, str]) -> Iterator[str]:
    steps = list(dict.fromkeys([*now, *before]))
    if ("development" in now) != ("development" in before):
        steps.remove("development")
        if "development" in now:
            yield "Open claims are now used, and developed to the sizes at which they are expected to settle"
        else:
            yield "Open claims are no longer developed and used"
    if now.get("curve") != before.get("curve"):
        yield f"The factors are {_CURVES[now.get('curve')]}, where those were {_CURVES[before.get('curve')]}"
        # How a declared curve was once estimated isn't known, so those steps can't be compared.
        comparable = {"projection", "severity", "frequency", *COSTS, "selection"} if now and before else set()
        steps = [step for step in steps if step in comparable]
    for step in steps:
        if now.get(step) != before.get(step):
            title = input_name(step, "model") if step in KINDS else step.capitalize()
            new = model_words(now.get(step) or "none")
            old = model_words(before.get(step) or "none")
            yield f"{title}: {new}, in place of {old}"


def _impact(review: FullReview, parts: Parts) -> dict[str, Any] | None:
    impact = review.impact
    if not impact:
        return None
    figures: dict[str, Any] = plain(impact_figures(impact))
    for shown, band in zip(figures["bands"], impact.bands, strict=True):
        shown["label"] = band_label(band)
    figures["histogram"] = parts.place(*in_bands([histogram(review, impact)]))
    figures["as_of"] = review.filing.sections.book and review.filing.sections.book.as_of
    figures["gives_weights"] = any(table.book for table in review.tables.values())
    return figures


def _credibility(review: FullReview) -> dict[str, Any] | None:
    """The claims' weight at each limit which is sold, or else at each limit of the exhibits."""
    blended = [table for table in review.tables.values() if table.estimate and table.estimate.blended]
    if not blended:
        return None
    sections = review.filing.sections
    sold = {limit for table in blended for limit, weight in table.limit_weights.items() if weight}
    limits = first_limits(sold.intersection(sections.limits.filed) or sections.limits.exhibit)
    z_by_table = []
    for table in blended:
        if table.estimate and table.estimate.blended and table.estimate.z is not None:
            z_by_table.append(by_boundary(table.estimate.blended, table.estimate.z))
    in_effect = [weights_in_effect(table, limits) for table in blended]
    rows = [
        {"limit": limit, "z": [z[limit] for z in z_by_table], "in_effect": [plain(weights[n]) for weights in in_effect]}
        for n, limit in enumerate(limits)
    ]
    return {
        "tables": [table.short_name for table in blended],
        "rows": rows,
        "kinds": sorted(review.kinds_of_blend),
        "is_adjusted": any(row.is_adjusted for weights in in_effect for row in weights),
    }
