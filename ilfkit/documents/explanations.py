"""What each model that ran says about itself."""

import inspect
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from markupsafe import Markup

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.document import escape
from ilfkit.documents.exhibits.numbering import uses
from ilfkit.documents.templating import Templates, read_text
from ilfkit.filing import members
from ilfkit.filing.model import Component
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.exhibits import shared_options
from ilfkit.plugin_api.plain import plain
from ilfkit.plugin_api.values import Usage
from ilfkit.tabular.text import listing


def explain(review: FullReview, templates: Templates, links: Mapping[str, Markup]) -> dict[str, dict[str, Any]]:
    """The title, explanation and summary of each component that has something to say."""
    by_kind: dict[str, list[list[tuple[Component, Usage]]]] = {}
    for (kind, name), used in uses(review).items():
        if not _idle(review, kind, name, used):
            by_kind.setdefault(kind, []).append(used)
    found = {}
    for kind in (kind for kind in KINDS if kind in by_kind):
        texts, summaries = [], []
        for used in by_kind[kind]:
            component = used[0][0]
            key = f"{kind}:{component.supplied.name}"
            context = _context(used, [link for name, link in links.items() if f"{name}:".startswith(f"{key}:")])
            whose = f"**For {escape(listing(usage.name for _, usage in used))}:** " * (len(used) < len(review.tables))
            text = _wording(component, "explanation", templates, context)
            texts.append(f"{whose.strip()}\n\n{_docstring(component, context) if text is None else text}")
            if summary := _wording(component, "summary", templates, context):
                summaries.append(whose + summary)
        found[kind] = {
            "title": KINDS[kind].title,
            "models": [used[0][0].supplied.name for used in by_kind[kind]],
            "explanation": Markup("\n\n".join(texts).strip()),
            "summary": Markup("\n\n".join(summaries)),
        }
    return found


def _idle(review: FullReview, kind: str, name: str, used: Sequence[tuple[Component, Usage]]) -> bool:
    if kind == "allocation" and review.counts and all(usage.estimated for _, usage in used):
        return not (review.counts.cells.table == len(review.tables)).any()
    return kind == "credibility" and name == KINDS[kind].default


def _context(used: Sequence[tuple[Component, Usage]], links: Sequence[Markup]) -> dict[str, Any]:
    return {
        "tables": [_table(component, usage) for component, usage in used],
        "options": shared_options([usage for _, usage in used]),
        "estimated": any(usage.estimated for _, usage in used),
        "exhibit": links[0] if links else "",
    }


def _table(component: Component, usage: Usage) -> dict[str, Any]:
    about = {"key": usage.key, "name": usage.name, "estimated": usage.estimated}
    return about | {"options": plain(usage.model), "facts": plain(members.facts(component, usage) or {})}


def _wording(component: Component, attribute: str, templates: Templates, context: Mapping[str, Any]) -> str | None:
    supplied = component.supplied
    name = f"components/{component.kind}-{supplied.name}{'-summary' * (attribute == 'summary')}.md"
    source = members.summary(component) if attribute == "summary" else members.explanation(component)
    if isinstance(source, Path):
        templates.supplied[name] = read_text(source), str(source)
    elif isinstance(source, str):
        label = f'the {attribute} of the {component.kind} model "{supplied.name}" of plugin {supplied.supplier.name}'
        templates.supplied[name] = inspect.cleandoc(source) if source[:1] != "\n" else textwrap.dedent(source), label
    elif not templates.company_file(name):
        return None
    return templates.render(name, context).strip()


def _docstring(component: Component, context: Mapping[str, Any]) -> str:
    text = inspect.cleandoc(component.supplied.cls.__doc__ or f'The model is "{component.supplied.name}".')
    pointer = f" {context['exhibit']} gives the figures." if context["exhibit"] else ""
    return "\n\n".join(map(escape, text.split("\n\n"))) + pointer
