"""Starting points for a filing, a plugin and a company's templates, filled in from templates/new."""

import datetime
import functools
import json
import os
import re
from pathlib import Path
from typing import Any

import jinja2

import ilfkit_templates
from ilfkit.filing.inherit import SHIPPED, find, read_chain
from ilfkit.filing.merge import merge
from ilfkit.filing.registry import Registry
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.errors import refuse

_FOLDER = Path(ilfkit_templates.__file__).parent / "new"
_OWN_PACKAGES = ("filings", "iso", "templates", "textbook")


def filing_files(path: Path, extends: str | None) -> dict[Path, bytes]:
    if path.suffix.lower() != ".toml":
        path = path / "filing.toml" if path.is_dir() else Path(f"{path}.toml")
    today = datetime.date.today()
    context: dict[str, Any] = {"today": today, "effective": datetime.date(today.year + 1, 1, 1), "path": path}
    if extends is None:
        return {path: _fill("standalone.toml", **context)}
    chain = read_chain(extends)
    parent = functools.reduce(merge, chain)
    states = parent.at("group", "states").plain()
    context |= {
        "extends": _link(path, extends, chain[-1].source.path),
        "inherited": parent.at("filing").children,
        "states": states if isinstance(states, list) else [],
        "table": next(iter(parent.at("tables").children), "NAME"),
    }
    return {path: _fill("extending.toml", **context)}


def _link(path: Path, name: str, parent: Path) -> str:
    """How the new file names its parent."""
    if parent.is_relative_to(SHIPPED):
        name = parent.relative_to(SHIPPED).with_suffix("").as_posix()
        if find(name, path.parent) != parent or name.casefold() == path.stem.casefold():
            raise refuse(f"a file of yours called {name} would hide the shipped filing", "Use another name.", path)
        return name
    try:
        return Path(os.path.relpath(parent.resolve(), path.parent.resolve())).as_posix()
    except ValueError:  # another drive
        return parent.resolve().as_posix()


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
    context["options"] = _environment().get_template(f"models/{kind}.py.jinja").make_module(context).options  # type: ignore[attr-defined]
    names = {
        f"ilfkit_{name}.py": f"models/{kind}.py",
        f"tests/test_{name}.py": "test.py",
        "pyproject.toml": "pyproject.toml",
        "example.toml": "example.toml",
        "README.md": "README.md",
    }
    return {folder / file: _fill(template, **context) for file, template in names.items()}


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
    environment.filters["quoted"] = lambda text: json.dumps(str(text), ensure_ascii=False)
    return environment


def _fill(template: str, **context: Any) -> bytes:
    return _environment().get_template(f"{template}.jinja").render(context).encode(errors="replace")
