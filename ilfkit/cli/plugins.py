"""The commands that describe what is installed."""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path

import attrs
import click

from ilfkit.cli.common import plugin_option
from ilfkit.cli.messages import show
from ilfkit.config.schema import filing_schema
from ilfkit.models import members
from ilfkit.models.registry import Model, load_registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.options import Field, fields_of
from ilfkit.plugin_api.plain import in_words


@click.command()
@click.argument("component", type=click.Choice(list(KINDS)), required=False, metavar="[COMPONENT]")
@plugin_option
def plugins(component: str | None, plugins: tuple[Path, ...]) -> None:
    """List each component's models, with their options and suppliers."""
    registry = load_registry(plugins)
    lines: list[str] = []
    for kind in [component] if component else KINDS:
        if lines:
            lines.append("")
        lines.append(f"[{kind}]  {KINDS[kind].title}, hook {KINDS[kind].hook}")
        for model in registry[kind].values():
            lines += _describe(model, default=model.name == KINDS[kind].default)
    show(lines)


def _describe(model: Model, default: bool) -> Iterator[str]:
    name = f"{model.name} (default)" if default else model.name
    yield f"  {name}, from {model.supplier.name} {model.supplier.version}"
    if model.hides:
        yield f"    It hides the model of that name from {model.hides.name}, which comes with ilfkit."
    if model.cls.__doc__:
        first_paragraph = inspect.cleandoc(model.cls.__doc__).split("\n\n")[0]
        yield "    " + " ".join(first_paragraph.split())
    fields = fields_of(model.cls)
    width = max(map(len, fields), default=0)
    for key, field in fields.items():
        meaning = f"{field.option.help} ({_need(model, field)})".lstrip()
        yield f"      {key.ljust(width)}  {meaning}"


def _need(model: Model, field: Field) -> str:
    if field.required:
        return "required, unless fitted to claims" if members.offers(model, "fit") else "required"
    unset = field.default is None or isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
    return "optional" if unset or not in_words(field.default) else f"default {in_words(field.default)}"


@click.command()
@plugin_option
def schema(plugins: tuple[Path, ...]) -> None:
    """Print the JSON Schema of the filing format, for editors."""
    classes = {}
    for kind, models in load_registry(plugins).items():
        classes[kind] = {name: model.cls for name, model in models.items()}
    click.echo(json.dumps(filing_schema(classes), indent=1))
