"""The variables of the circular and the manual page. docs/documents.md lists them."""

from collections.abc import Sequence
from importlib import metadata
from typing import Any

from markupsafe import Markup

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.bands import in_bands
from ilfkit.documents.details import missing_keys, shown_details
from ilfkit.documents.exhibits.deviation import base_designation
from ilfkit.documents.exhibits.illustration import illustration
from ilfkit.documents.exhibits.manual_page import manual_grids
from ilfkit.documents.exhibits.models import models_in_use
from ilfkit.documents.exhibits.numbering import NumberedExhibit
from ilfkit.documents.exhibits.summary import has_current_factors
from ilfkit.documents.explanations import explanations, has_unclassified_claims
from ilfkit.documents.formats.data import factors_of, input_files, rows_of
from ilfkit.documents.parts import Parts, layout_functions
from ilfkit.documents.templating import Templates
from ilfkit.documents.text import anchor
from ilfkit.filing.chain import last_to_set
from ilfkit.filing.sections import Sections
from ilfkit.filing.states import state_name
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.consistency import inconsistent_limits
from ilfkit.plugin_api.plain import plain
from ilfkit.pricing.cautions import HIGHEST_SOUND_LIMIT
from ilfkit.pricing.factors import PricedTable


def summary_variables(review: FullReview) -> dict[str, Any]:
    """Those that the index of several filings needs too."""
    sections = review.filing.sections
    factor_format = "0." + "0" * sections.rounding.factors
    return {
        "filing": shown_details(sections.filing),
        "missing": missing_keys(sections.filing),
        "limits": _limits(sections),
        "formats": {"factor": factor_format, "average": factor_format + "0"},
        "tables": [_table(review, table) for table in review.tables.values()],
        "overall": factors_of(review.overall) | {"risk_load_share": review.overall.risk_load_share},
    }


def document_variables(
    review: FullReview, exhibits: Sequence[NumberedExhibit], templates: Templates, parts: Parts
) -> dict[str, Any]:
    sections = review.filing.sections
    links = {numbered.key: _link(numbered) for numbered in exhibits}
    placed_exhibits = [_exhibit(numbered, parts) for numbered in exhibits]
    return {
        **summary_variables(review),
        **layout_functions(parts),
        "manual": _manual(review, parts),
        "rounding": plain(sections.rounding),
        "group": _group(sections),
        "experience": plain(sections.experience),
        "has_current": has_current_factors(review),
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
    }


def _limits(sections: Sections) -> dict[str, Any]:
    return {**plain(sections.limits), "manual": list(sections.limits.on_manual_page), "sound": HIGHEST_SOUND_LIMIT}


def _table(review: FullReview, table: PricedTable) -> dict[str, Any]:
    filed = table.filed
    rows = plain(rows_of(review, table))
    fell_back_on_benchmark = filed.estimated and table.estimate is None
    return {
        "key": table.key,
        "name": table.name,
        "short_name": table.short_name,
        "weight": table.weight,
        "multistate": filed.declared.multistate,
        "composite_rated": filed.declared.composite_rated,
        "estimated": table.estimate is not None,
        "from_experience": filed.from_experience and not fell_back_on_benchmark,
        "average": factors_of(table.average),
        "rows": rows,
        "departures": _departures(table, rows),
        "for_consistency": _selection_made_it_consistent(review, table, rows),
        "inconsistent": list(table.inconsistent_limits),
    }


def _departures(table: PricedTable, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows whose selected factor isn't the indicated one."""
    reasons = {override.limit: override.reason for override in table.overrides}
    departures = []
    for row in rows:
        if row["selected"] != row["indicated"]:
            departures.append(row | {"reason": reasons.get(row["limit"])})
    return departures


def _selection_made_it_consistent(review: FullReview, table: PricedTable, rows: list[dict[str, Any]]) -> bool:
    if table.inconsistent_limits:
        return False
    limits = [row["limit"] for row in rows]
    indicated = [row["indicated"] for row in rows]
    return bool(inconsistent_limits(limits, indicated, review.filing.sections.rounding.factors))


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
    chain = review.filing.chain
    left_out = {reason: rows for reason, rows in review.left_out.items() if rows}
    return {
        "read": counts.rows_read,
        "used": review.rows_used,
        "left_out": plain(left_out),
        # What an earlier file says of its data isn't true of these claims.
        "own_sources": last_to_set(chain, "experience", "sources") >= last_to_set(chain, "claims"),
        "own_valuation": last_to_set(chain, "experience", "evaluated") >= last_to_set(chain, "claims"),
        "layers": len(counts.boundaries),
        "has_limits": counts.has_limits,
        "has_lags": bool(counts.cells.lag.any()),
        "has_excess": bool(counts.cells.excess.any()),
        "has_unclassified": has_unclassified_claims(review),
    }


def _deviation(review: FullReview) -> dict[str, Any] | None:
    deviation = review.deviation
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
        # The filing's own warnings are about its keys, and are for whoever keeps it.
        "cautions": [warning for warning in review.warnings if warning not in review.filing.warnings],
    }


def _recorded_models(review: FullReview) -> list[dict[str, Any]]:
    records = []
    for kind in KINDS:
        for model in models_in_use(review, kind):
            supplier = model.components[0].supplied.supplier
            records.append(
                {
                    "component": KINDS[kind].title,
                    "model": model.name,
                    "supplier": supplier.name,
                    "version": supplier.version,
                    "tables": [review.tables[usage.key].short_name for usage in model.usages],
                }
            )
    return records
