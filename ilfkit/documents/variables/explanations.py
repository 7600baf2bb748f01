"""What each model that ran says about itself."""

import inspect
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from markupsafe import Markup

from ilfkit.analysis.full_review import FullReview
from ilfkit.analysis.provenance import has_unclassified_claims
from ilfkit.documents.exhibits.formulas import scope_of
from ilfkit.documents.exhibits.models import ModelInUse, models_in_use
from ilfkit.documents.templating.templates import Templates, TemplateSource, read_text
from ilfkit.documents.text import escape_markdown
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.exhibits import shared_options
from ilfkit.plugin_api.plain import plain
from ilfkit.plugin_api.values import Usage
from ilfkit.text import listing


def explanations(review: FullReview, templates: Templates, links: Mapping[str, Markup]) -> dict[str, dict[str, Any]]:
    """The title, explanation and summary of each component that has something to say."""
    by_kind = {}
    for kind in KINDS:
        models = [part for model in models_in_use(review, kind) for part in _ran_apart_from_described(model)]
        models = [model for model in models if not _did_nothing(review, model)]
        if models:
            by_kind[kind] = {"title": KINDS[kind].title, **_explain_models(review, models, templates, links)}
    return by_kind


def _ran_apart_from_described(model: ModelInUse) -> list[ModelInUse]:
    """A step that ran for some tables, and only describes the making of others' curves, is explained once for each."""
    if model.kind not in ESTIMATION:
        return [model]
    parts = {estimated: ModelInUse(model.kind, model.name) for estimated in (True, False)}
    for component, usage in zip(model.components, model.usages, strict=True):
        parts[usage.estimated].components.append(component)
        parts[usage.estimated].usages.append(usage)
    return [part for part in parts.values() if part.usages]


def _did_nothing(review: FullReview, model: ModelInUse) -> bool:
    if model.kind == "allocation" and review.counts and all(usage.estimated for usage in model.usages):
        return not has_unclassified_claims(review)
    if model.kind == "lag" and review.development:  # which takes the place of lag weights
        return all(usage.estimated for usage in model.usages)
    return model.kind in ("development", "credibility") and model.name == KINDS[model.kind].default


def _explain_models(
    review: FullReview, models: Sequence[ModelInUse], templates: Templates, links: Mapping[str, Markup]
) -> dict[str, Any]:
    texts = []
    summaries = []
    for model in models:
        component = model.components[0]
        variables = _model_variables(model, links)
        lead = _lead(review, model)

        text = _wording(component, "explanation", templates, variables)
        if text is None:
            text = _docstring(component, variables["exhibit"])
        texts.append(f"{lead.strip()}\n\n{text}")

        summary = _wording(component, "summary", templates, variables)
        if summary:
            summaries.append(lead + summary)
    return {
        "models": list(dict.fromkeys(model.name for model in models)),
        "explanation": Markup("\n\n".join(texts).strip()),
        "summary": Markup("\n\n".join(summaries)),
    }


def _lead(review: FullReview, model: ModelInUse) -> str:
    """Names the tables that use the model, unless they all do."""
    if len(model.usages) == len(review.tables):
        return ""
    names = listing(usage.name for usage in model.usages)
    if model.kind in ESTIMATION and not model.usages[0].estimated:
        names += ", as the declared curve was made, and not run here"
    return f"**For {escape_markdown(names)}:** "


def _model_variables(model: ModelInUse, links: Mapping[str, Markup]) -> dict[str, Any]:
    tables = [_table(component, usage) for component, usage in zip(model.components, model.usages, strict=True)]
    return {
        "tables": tables,
        "options": shared_options(model.usages),
        "estimated": any(usage.estimated for usage in model.usages),
        "exhibit": links.get(scope_of(model.components[0]), ""),
    }


def _table(component: Component, usage: Usage) -> dict[str, Any]:
    return {
        "key": usage.key,
        "name": usage.name,
        "estimated": usage.estimated,
        "options": plain(usage.model),
        "facts": plain(members.facts(component, usage) or {}),
    }


def _wording(component: Component, member: str, templates: Templates, variables: Mapping[str, Any]) -> str | None:
    """The "explanation" or the "summary": the company's if it has one, or else the model's."""
    model = component.supplied
    if member == "summary":
        name = f"components/{component.kind}-{model.name}-summary.md"
        wording = members.summary(component)
    else:
        name = f"components/{component.kind}-{model.name}.md"
        wording = members.explanation(component)

    if isinstance(wording, Path):
        templates.supplied[name] = TemplateSource(read_text(wording), label=str(wording))
    elif isinstance(wording, str):
        label = f"the {member} of {component.label}"
        templates.supplied[name] = TemplateSource(_unindented(wording), label)
    elif not templates.company_file(name):
        return None
    return templates.render(name, variables).strip()


def _unindented(text: str) -> str:
    if text.startswith("\n"):
        return textwrap.dedent(text)  # keeps the first line, so that a message's line number is right
    return inspect.cleandoc(text)


def _docstring(component: Component, exhibit_link: str) -> str:
    docstring = component.supplied.cls.__doc__ or f'The model is "{component.supplied.name}".'
    paragraphs = inspect.cleandoc(docstring).split("\n\n")
    text = "\n\n".join(escape_markdown(paragraph) for paragraph in paragraphs)
    if exhibit_link:
        text += f" {exhibit_link} gives the figures."
    return text
