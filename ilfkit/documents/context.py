"""The variables of the circular and the manual page. docs/documents.md lists them."""

import re
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from markupsafe import Markup

from ilfkit.analysis.comparison import Comparison
from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.document import Contents, Masthead, PageBreak, Parts, Section, anchor
from ilfkit.documents.exhibits.illustration import illustration
from ilfkit.documents.exhibits.numbering import Numbered, manual_grids
from ilfkit.documents.explanations import explain
from ilfkit.documents.formats.data import factors_of, input_files, rows_of
from ilfkit.documents.layout import bands, printable
from ilfkit.documents.templating import Templates
from ilfkit.filing.inherit import last_to_set
from ilfkit.filing.sections import FilingDetails
from ilfkit.filing.states import state_name
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.consistency import inconsistent_limits
from ilfkit.plugin_api.plain import plain
from ilfkit.pricing.cautions import HIGHEST_SOUND_LIMIT
from ilfkit.pricing.factors import PricedTable

#: The [filing] keys without which a document is a draft, and what stands in for each.
PLACEHOLDERS = {
    "publisher": "[publisher]",
    "state": "[state]",
    "circular": "[circular number]",
    "designation": "[designation]",
    "issued": "[date of issue]",
    "submission": "[submission date]",
    "effective": "[effective date]",
    "applies_to": "[written or effective]",
}


def missing_keys(heading: FilingDetails) -> list[str]:
    return [key for key in PLACEHOLDERS if not getattr(heading, key)]


def heading_of(review: FullReview) -> dict[str, Any]:
    heading = review.filing.sections.filing
    found: dict[str, Any] = plain(heading) | {key: PLACEHOLDERS[key] for key in missing_keys(heading)}
    found["state"] = state_name(found["state"])
    found["title"] = heading.title or f"{found['state']} increased limit factors"
    found["edition"] = f"{heading.effective.month}-{heading.effective:%y}" if heading.effective else "[edition]"
    found["notes"] = [paragraph for note in heading.notes for paragraph in _paragraphs(note)]
    return found | {key: _paragraphs(found[key] or "") for key in ("acknowledgment", "data_quality", "copyright")}


def _paragraphs(text: str) -> list[str]:
    return [paragraph.strip() for paragraph in re.split(r"\n\s*\n", text) if paragraph.strip()]


def layout_functions(parts: Parts) -> dict[str, Any]:
    def text(value: object) -> str:
        return "" if value is None else printable(str(value))

    def masthead(name: object, *lines: tuple[object, object]) -> Markup:
        return parts.place(Masthead(text(name), [(text(left), text(right)) for left, right in lines]))

    return {
        "section": lambda prefix, keep=False: parts.place(Section(text(prefix), bool(keep))),
        "masthead": masthead,
        "contents": lambda: parts.place(Contents()),
        "page_break": lambda: parts.place(PageBreak()),
    }


def figures(review: FullReview) -> dict[str, Any]:
    """What the index needs too."""
    sections = review.filing.sections
    places = "0" * sections.rounding.factors
    return {
        "filing": heading_of(review),
        "missing": missing_keys(sections.filing),
        "limits": plain(sections.limits)
        | {"manual": list(sections.limits.on_manual_page), "sound": HIGHEST_SOUND_LIMIT},
        "formats": {"factor": f"0.{places}", "average": f"0.{places}0"},
        "tables": [_table(review, table) for table in review.tables.values()],
        "overall": factors_of(review.overall) | {"risk_load_share": review.overall.risk_load_share},
    }


def variables(
    review: FullReview, exhibits: Mapping[str, Numbered], templates: Templates, parts: Parts
) -> dict[str, Any]:
    sections, shown, links = review.filing.sections, [], {}
    for key, numbered in exhibits.items():
        exhibit, title = numbered.exhibit, f"Exhibit {numbered.number}. {numbered.exhibit.title}"
        links[key] = Markup(f"[Exhibit {numbered.number}](#{anchor(title)})")
        body = parts.place(*bands(exhibit.parts))
        shown.append({"key": key, "heading": title, "body": body, "notes": [str(note) for note in exhibit.notes]})
    rows = [row for table in review.tables.values() for row in table.rows.values()]
    group = sections.group
    return (
        figures(review)
        | layout_functions(parts)
        | {
            "manual": plain(sections.manual)
            | {
                "marked": parts.place(*bands(manual_grids(review, marked=True))),
                "clean": parts.place(*bands(manual_grids(review, marked=False))),
            },
            "rounding": plain(sections.rounding),
            "group": group and {"name": group.name, "states": sorted(map(state_name, group.states))},
            "experience": plain(sections.experience),
            "has_current": any(row.current is not None for row in rows),
            "costs": [
                cost
                for cost in ("alae", "ulae", "process_risk", "parameter_risk")
                if any(getattr(row, cost) for row in rows)
            ],
            "components": explain(review, templates, links),
            "exhibits": shown,
            "links": links,
            "illustration": plain(illustration()),
            "claims": _claims(review),
            "bootstrap": plain(sections.bootstrap) if review.intervals else None,
            "scenarios": list(review.scenarios),
            "deviation": _deviation(review.deviation),
            "record": _record(review),
        }
    )


def _table(review: FullReview, priced: PricedTable) -> dict[str, Any]:
    table, rows = priced.filed, plain(rows_of(review, priced))
    sections, filed, indicated = review.filing.sections, [r["limit"] for r in rows], [r["indicated"] for r in rows]
    reasons = {override.limit: override.reason for override in priced.overrides}
    return {
        "key": table.key,
        "name": table.name,
        "short_name": table.short_name,
        "weight": priced.weight,
        "multistate": table.declared.multistate,
        "composite_rated": table.declared.composite_rated,
        "estimated": priced.estimate is not None,
        "from_experience": table.from_experience and (priced.estimate is not None or not table.estimated),
        "average": factors_of(priced.average),
        "rows": rows,
        "departures": [
            row | {"reason": reasons.get(row["limit"])} for row in rows if row["selected"] != row["indicated"]
        ],
        "for_consistency": not priced.inconsistent_limits
        and bool(inconsistent_limits(filed, indicated, sections.rounding.factors)),
        "inconsistent": list(priced.inconsistent_limits),
    }


def _claims(review: FullReview) -> dict[str, Any] | None:
    if not (counts := review.counts):
        return None
    chain = review.filing.chain
    cells, left_out = counts.cells, {reason: rows for reason, rows in review.left_out.items() if rows}
    return {
        "read": counts.rows_read,
        "used": review.rows_used,
        "left_out": plain(left_out),
        # What an earlier file says of its data isn't true of these claims.
        "own_sources": last_to_set(chain, "experience", "sources") >= last_to_set(chain, "claims"),
        "own_valuation": last_to_set(chain, "experience", "evaluated") >= last_to_set(chain, "claims"),
        "layers": len(counts.boundaries),
        "has_limits": counts.has_limits,
        "has_lags": bool(cells.lag.any()),
        "has_excess": bool(cells.excess.any()),
        "has_unclassified": bool((cells.table == len(review.tables)).any()),
    }


def _deviation(found: Comparison | None) -> dict[str, Any] | None:
    if not found:
        return None
    return {
        "designation": found.a.filing.sections.filing.designation or found.a.filing.stem,
        "effect": plain(found.effect),
        "selected_effect": plain(found.selected_effect),
    }


def _record(review: FullReview) -> dict[str, Any]:
    models: dict[tuple[str, ...], list[str]] = {}
    for kind, described in KINDS.items():
        for settled in review.inputs.values():
            if component := settled.components.get(kind):
                model = component.supplied
                key = (described.title, model.name, model.supplier.name, model.supplier.version)
                models.setdefault(key, []).append(settled.filed.short_name)
    return {
        "version": metadata.version("ilfkit"),
        "models": [
            dict(zip(("component", "model", "supplier", "version"), key, strict=True)) | {"tables": names}
            for key, names in models.items()
        ],
        "files": plain(input_files(review)),
        # The filing's own warnings are about its keys, and are for whoever keeps it.
        "cautions": [warning for warning in review.warnings if warning not in review.filing.warnings],
    }
