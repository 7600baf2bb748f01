"""The variables of every document. docs/documents.md lists the public ones, and a new one goes in LATER_VARIABLES."""

import datetime
from collections.abc import Sequence
from importlib import metadata
from typing import Any

from markupsafe import Markup

from ilfkit.analysis.book_weights import average_decimals
from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import steps_of
from ilfkit.config.data_sections import Claims
from ilfkit.config.sections import Sections
from ilfkit.config.states import state_name
from ilfkit.documents.bands import in_bands
from ilfkit.documents.details import missing_keys, shown_details
from ilfkit.documents.exhibits.deviation import base_designation, shown_deviation
from ilfkit.documents.exhibits.illustration import illustration
from ilfkit.documents.exhibits.manual_page import manual_grids
from ilfkit.documents.exhibits.numbering import NumberedExhibit
from ilfkit.documents.exhibits.summary import has_current_factors
from ilfkit.documents.formats.data import claims_trend_figures, factors_of, input_files, rows_of
from ilfkit.documents.parts import Parts, layout_functions
from ilfkit.documents.templating.templates import Templates
from ilfkit.documents.text import anchor
from ilfkit.documents.variables.company import company_variables
from ilfkit.documents.variables.explanations import explanations
from ilfkit.documents.variables.facts import wording_variables
from ilfkit.documents.variables.provenance import provenance_variables
from ilfkit.documents.words import PAIR_NAMES, counted_from, counted_from_words, origin_words, percent
from ilfkit.models import members
from ilfkit.models.registry import Supplier
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.consistency import inconsistent_at
from ilfkit.plugin_api.plain import plain
from ilfkit.pricing.compound import TOLERANCE
from ilfkit.pricing.costs import has_fixed_expense
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.findings import HIGHEST_SOUND_LIMIT


def summary_variables(review: FullReview) -> dict[str, Any]:
    """Those that the index of several filings needs too."""
    sections = review.filing.sections
    formats = {"factor": sections.rounding.factors, "average": average_decimals(review)}
    return {
        "filing": shown_details(sections.filing),
        "missing": missing_keys(sections.filing),
        "limits": _limits(sections),
        "formats": {name: "0." + "0" * decimals for name, decimals in formats.items()},
        "tables": [_table(review, table) for table in review.tables.values()],
        "overall": factors_of(review, review.overall) | {"risk_load_share": review.overall.risk_load_share},
    }


def document_variables(
    review: FullReview, exhibits: Sequence[NumberedExhibit], templates: Templates, parts: Parts
) -> dict[str, Any]:
    sections = review.filing.sections
    links = {numbered.key: _link(numbered) for numbered in exhibits}
    placed_exhibits = [_exhibit(numbered, parts) for numbered in exhibits]
    variables = {
        **summary_variables(review),
        **layout_functions(parts),
        "manual": _manual(review, parts),
        "rounding": plain(sections.rounding),
        "deductibles": _deductibles(review),
        "group": _group(sections),
        "experience": _experience(sections),
        "has_current": has_current_factors(review),
        "solved_for_target": any(
            members.target(table.components["risk_load"]) for table in review.tables.values() if table.costs
        ),
        "costs": _costs_charged(review),
        "components": explanations(review, templates, links),
        "exhibits": placed_exhibits,
        "links": links,
        "illustration": plain(illustration()),
        "claims": _claims(review),
        "bootstrap": plain(sections.bootstrap) if review.intervals else None,
        "scenarios": list(review.scenarios),
        "deviation": _deviation(review),
        "record": _record(review),
        **provenance_variables(review),
        **company_variables(review, parts),
    }
    return variables | wording_variables(variables)


def _limits(sections: Sections) -> dict[str, Any]:
    first_name, second_name = PAIR_NAMES.get(sections.limits.pairs, (None, None))
    return {
        **plain(sections.limits),
        "manual": plain(sections.limits.on_manual_page),
        "sound": HIGHEST_SOUND_LIMIT,
        "first_name": first_name,
        "second_name": second_name,
        "tolerance": TOLERANCE,
        "tolerance_words": percent(TOLERANCE),
    }


def _table(review: FullReview, table: PricedTable) -> dict[str, Any]:
    filed = table.filed
    rows = plain(rows_of(review, table))
    for row, limit in zip(rows, review.filing.sections.limits.filed, strict=True):
        row["limit"] = limit.for_plugins()  # so that a template written for single limits prints the whole pair
    fell_back_on_benchmark = filed.estimated and table.estimate is None
    steps = steps_of(review, table)
    described = [kind for kind, part in table.components.items() if kind not in steps and part.supplied.name != "none"]
    capped = table.change_caps is not None
    departures = _departures(review, table, rows)
    return {
        "key": table.key,
        "name": table.name,
        "short_name": table.short_name,
        "weight": table.weight,
        "multistate": filed.declared.multistate,
        "composite_rated": filed.declared.composite_rated,
        "estimated": table.estimate is not None,
        "fitted": table.estimate is not None and table.estimate.is_fitted,
        "only_factors": filed.is_only_factors,
        "steps": steps,
        # The steps of a declared curve's making that the filing describes.
        "described": ["survival", "severity", *described],
        "capped": capped,
        "from_experience": filed.from_experience and not fell_back_on_benchmark,
        "average": factors_of(review, table.average),
        "rows": rows,
        "departures": departures,
        "moved_by_cap": [row["limit"] for row in departures if capped and not row["reason"]],
        "exceptions": [row for row in departures if row["reason"] or not capped],
        "for_consistency": _selection_made_it_consistent(review, table),
        "inconsistent": plain(table.inconsistent_limits),
    }


def _departures(review: FullReview, table: PricedTable, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows whose selected factor isn't the indicated one."""
    reasons = {override.limit.for_plugins(): override.reason for override in table.overrides}
    if table.overrides and review.filing.is_anothers("tables", table.key, "overrides"):
        origin = review.filing.origin_of(table.filed.node.at("overrides"))
        reasons = dict.fromkeys(reasons, f"Kept as selected by {origin_words(origin)}.")
    departures = []
    for row in rows:
        if row["selected"] != row["indicated"]:
            departures.append(row | {"reason": reasons.get(row["limit"])})
    return departures


def _selection_made_it_consistent(review: FullReview, table: PricedTable) -> bool:
    if table.inconsistent_limits:
        return False
    indicated = {limit: table.rows[limit].indicated for limit in review.filing.sections.limits.filed}
    return bool(inconsistent_at(indicated, review.filing.sections.rounding.factors))


def _link(numbered: NumberedExhibit) -> Markup:
    return Markup(f"[{numbered.name}](#{anchor(numbered.heading)})")


def _exhibit(numbered: NumberedExhibit, parts: Parts) -> dict[str, Any]:
    return {
        "key": numbered.key,
        "heading": numbered.heading,
        "body": parts.place(*in_bands(numbered.exhibit.parts)),
        "notes": [str(note) for note in numbered.exhibit.notes],
    }


def _manual(review: FullReview, parts: Parts) -> dict[str, Any]:
    marked = in_bands(manual_grids(review, marked=True))
    clean = in_bands(manual_grids(review, marked=False))
    return {**plain(review.filing.sections.manual), "marked": parts.place(*marked), "clean": parts.place(*clean)}


def _experience(sections: Sections) -> dict[str, Any] | None:
    experience = sections.experience
    if not experience:
        return None
    month, day = experience.year_start
    year_end = datetime.date(2001, month, day) - datetime.timedelta(days=1)
    fiscal_year_end = None if experience.year_start == (1, 1) else f"{year_end:%B} {year_end.day}"
    return {**plain(experience), "fiscal_year_end": fiscal_year_end}


def _deductibles(review: FullReview) -> dict[str, Any] | None:
    terms = review.filing.sections.deductibles
    if not terms.amounts:
        return None
    tables = review.tables.values()
    changes = {entry.change for table in tables for entry in table.deductibles.values()}
    return {
        **plain(terms),
        "changes": sorted(change for change in changes if change is not None),
        "has_fixed_expense": any(has_fixed_expense(table.inputs) for table in tables),
    }


def _group(sections: Sections) -> dict[str, Any] | None:
    if not sections.group:
        return None
    return {"name": sections.group.name, "states": sorted(state_name(state) for state in sections.group.states)}


def _costs_charged(review: FullReview) -> list[str]:
    rows = [row for table in review.tables.values() for row in table.rows.values()]
    charged = []
    for cost in ("alae", "ulae", "process_risk", "parameter_risk"):
        if any(getattr(row, cost) for row in rows):
            charged.append(cost)
    return charged


def _claims(review: FullReview) -> dict[str, Any] | None:
    counts = review.counts
    if not counts:
        return None
    from ilfkit.claims.reasons import Reason  # these load polars, which is slow
    from ilfkit.documents.variables.development import development_variables

    declared = review.filing.sections.claims or Claims()
    left_out = {reason: rows for reason, rows in review.left_out.items() if rows}
    state = review.filing.sections.filing.state
    states = sorted(map(state_name, counts.states))
    lags_seen = None
    if counts.accident_years and counts.payment_years:
        oldest, latest = (counts.payment_years[1] - year + 1 for year in counts.accident_years)
        lags_seen = {"oldest": oldest, "latest": max(latest, 0)}
    return {
        "read": counts.rows_read,
        "used": review.rows_used,
        "left_out": plain(left_out),
        "own_sources": review.filing.describes_claims("sources"),
        "own_valuation": review.filing.describes_claims("evaluated"),
        "accident_years": counts.accident_years,
        "payment_years": counts.payment_years,
        "dollars": review.dollars,
        "lags_seen": lags_seen,
        "states": states,
        "none_from_state": state and state_name(state) not in states,
        "layers": len(counts.boundaries),
        "threshold": counts.threshold,
        "counted_from": max(counted_from(review).values(), default=0),
        "counted_from_words": counted_from_words(review),
        "valued": counts.valued,
        "has_earlier_valuations": any(reason.startswith(Reason.SUPERSEDED.text) for reason in left_out),
        "open_left_out": plain(counts.open_left_out),
        "development": development_variables(review),
        "trend": plain(claims_trend_figures(review)),
        "dated_by_closing": "close_date" in declared.columns,
        "only": plain(declared.only),
        "limit_pairs": declared.limit_pairs,
        "has_deductibles": "deductible" in declared.columns,
        "has_limits": counts.has_limits,
        "has_lags": bool(counts.cells.lag.any()),
        "has_outside": bool(counts.cells.outside.any()),
        "has_excess": bool(counts.cells.excess.any()),
    }


def _deviation(review: FullReview) -> dict[str, Any] | None:
    deviation = shown_deviation(review)
    if not deviation:
        return None
    return {
        "designation": base_designation(deviation),
        "effect": plain(deviation.effect),
        "selected_effect": plain(deviation.selected_effect),
    }


def _record(review: FullReview) -> dict[str, Any]:
    return {
        "version": metadata.version("ilfkit"),
        "models": _recorded_models(review),
        "files": plain(input_files(review)),
        "cautions": list(dict.fromkeys(finding.text for finding in review.findings if finding.disclosed)),
    }


def _recorded_models(review: FullReview) -> list[dict[str, Any]]:
    """Those that ran. The filing's account of how a declared curve was made names no model of this run."""
    names: dict[tuple[str, str, Supplier], list[str]] = {}
    steps_by_table = {key: steps_of(review, table) for key, table in review.tables.items()}
    for kind in KINDS:
        for table in review.tables.values():
            steps = [*steps_by_table[table.key], "severity"]  # a declared curve is evaluated too
            if kind not in steps and not (kind == "trend" and "projection" in steps):
                continue
            of_kind = [component.supplied for component in table.models_that_ran if component.kind == kind]
            models = {supplied.name: supplied for supplied in of_kind}
            for model in models.values():
                names.setdefault((KINDS[kind].title, model.name, model.supplier), []).append(table.short_name)
    return [
        {"component": title, "model": name, "supplier": supplier.name, "version": supplier.version, "tables": tables}
        for (title, name, supplier), tables in names.items()
    ]
