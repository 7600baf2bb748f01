"""Starting points for a filing, a plugin and a company's templates, filled in from templates/new."""

import datetime
import functools
import re
from pathlib import Path
from typing import Any

import jinja2

import ilfkit_templates
from ilfkit.config import toml_text
from ilfkit.config.paths import find, name_from
from ilfkit.config.source import SHIPPED
from ilfkit.config.structure import Structurer
from ilfkit.inheritance.merge import merged
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.dates import months_after
from ilfkit.plugin_api.errors import refuse
from ilfkit.plugin_api.options import values_of
from ilfkit.pricing.review import Review

_FOLDER = Path(ilfkit_templates.__file__).parent / "new"
_OWN_PACKAGES = ("filings", "iso", "templates", "textbook")


def filing_details(path: Path, extends: str | None) -> dict[str, Any]:
    """The dates of a new filing, and what it needs to know of its parent."""
    today = datetime.date.today()
    dates = {"today": today, "effective": datetime.date(today.year + 1, 1, 1)}
    if extends is None:
        return {**dates, "extends": None, "inherited": {}, "states": []}
    parent = merged(read_chain(extends))
    states = parent.at("group", "states").plain()
    parents_date = Structurer().value(parent.at("filing", "effective"), datetime.date)
    if isinstance(parents_date, datetime.date) and parents_date.year > today.year:
        dates["effective"] = datetime.date(parents_date.year + 1, 1, 1)
    return {
        **dates,
        "has_pairs": bool(parent.get("limits", "pairs")),
        "extends": _link(path, parent.source.path),
        "inherited": parent.at("filing").children,
        "is_filed": bool(parent.get("filing", "state") and parent.get("filing", "designation")),
        "has_claims": bool(parent.get("claims")),
        "states": states if isinstance(states, list) else [],
        "table": next(iter(parent.at("tables").children), "NAME"),
    }


def next_filing(path: Path, this_year: Review) -> bytes:
    """Next year's filing: it extends and replaces this one, with every date a year on."""
    filing = this_year.filing
    details = filing.sections.filing
    dates = {key: getattr(details, key) for key in ("issued", "submission", "effective", "renewal_effective")}
    own = {key for key, node in filing.root.at("filing").children.items() if filing.origin_of(node).own}
    return fill(
        "next.toml",
        extends=_link(path, filing.source.path),
        designation=_next_number(details.designation or filing.stem),
        circular=_next_number(details.circular) if details.circular and "circular" in own else None,
        dates={key: months_after(date, 12) for key, date in dates.items() if date and key in (*own, "effective")},
        trend_dates=_next_trend_dates(this_year),
        projects=filing.sections.curves.project,
        has_curves=any(table.declared_curve for table in filing.tables.values()),
        has_claims=filing.uses_claims,
        has_book=filing.root.get("book") is not None,
    )


def _next_number(number: str) -> str:
    """With the year in it moved on by one."""
    moved = re.sub(r"(?<!\d)(19|20|21)\d\d(?!\d)", lambda year: str(int(year[0]) + 1), number, count=1)
    return moved if moved != number else f"{number}-NEXT"


def _next_trend_dates(review: Review) -> dict[str | None, dict[str, datetime.date]]:
    """The trend's dates a year on: under None for all tables, and under its key for a table with its own."""
    dates: dict[str | None, dict[str, datetime.date]] = {}
    for key, table in review.filing.tables.items():
        options = values_of(table.trend.model) if table.trend else {}
        for option in ("to", "assumed_effective"):
            if table.trend and isinstance(options.get(option), datetime.date):
                is_own = table.trend.node.at(option).path[0] == "tables"
                dates.setdefault(key if is_own else None, {})[option] = months_after(options[option], 12)
    return dates


def _link(path: Path, parent: Path) -> str:
    """How the new file names its parent."""
    name = name_from(path.parent, parent)
    is_hidden = find(name, path.parent) != parent or name.casefold() == path.stem.casefold()
    if parent.is_relative_to(SHIPPED) and is_hidden:
        raise refuse(f"a file of yours called {name} would hide the shipped filing", "Use another name.", path)
    return name


def plugin_files(folder: Path, kind: str, registry: Registry) -> dict[Path, bytes]:
    """A package in this folder, whose last part names the plugin and its model."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([_-][A-Za-z0-9]+)*", folder.name):
        remedy = "Start with a letter, and use letters, digits, - and _, as in my_ulae."
        raise refuse("can't be the name of a plugin", remedy, folder)
    name = re.sub("^ilfkit_", "", folder.name.lower().replace("-", "_"))
    if name in _OWN_PACKAGES or name in registry[kind]:
        raise refuse(f'the name "{name}" is taken by an installed plugin or model', "Choose another.", folder)
    words = name if name.endswith(f"_{kind}") else f"{name}_{kind}"
    context = {
        "name": name,
        "module": f"ilfkit_{name}",
        "cls": words.title().replace("_", ""),
        "kind": kind,
        "hook": KINDS[kind].hook,
        "needs_claims": kind in ESTIMATION,
    }
    # A model's template also holds the options that its test and its example filing use.
    model_template: Any = _environment().get_template(f"models/{kind}.py.jinja").make_module(context)
    context["options"] = model_template.options
    names = {
        f"ilfkit_{name}.py": f"models/{kind}.py",
        f"tests/test_{name}.py": "test.py",
        "pyproject.toml": "pyproject.toml",
        "example.toml": "example.toml",
        "README.md": "README.md",
    }
    return {folder / file: fill(template, **context) for file, template in names.items()}


def template_files(folder: Path) -> dict[Path, bytes]:
    company = _FOLDER / "company"
    return {folder / path.relative_to(company): path.read_bytes() for path in sorted(company.rglob("*.*"))}


@functools.cache
def _environment() -> jinja2.Environment:
    # Other delimiters than Jinja's own, since a plugin's explanation is a template too.
    environment = jinja2.Environment(
        "<%",
        "%>",
        "<<",
        ">>",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
        loader=jinja2.FileSystemLoader(_FOLDER),
    )
    environment.filters["quoted"] = lambda text: toml_text.quoted(str(text))
    environment.filters["key"] = toml_text.key
    environment.filters["array"] = toml_text.array
    return environment


def fill(template: str, **context: Any) -> bytes:
    return _environment().get_template(f"{template}.jinja").render(context).encode(errors="replace")
