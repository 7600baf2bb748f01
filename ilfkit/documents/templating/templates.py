"""Finds a template among the company's, the models' and ours, renders it, and says where it fails."""

import functools
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import jinja2
from jinja2 import nodes
from jinja2.exceptions import SecurityError

from ilfkit.documents.templating.budget import MOST_CHARACTERS, Budget, TooMuchWork
from ilfkit.documents.templating.sandbox import sandbox
from ilfkit.documents.templating.shipped_templates import FOLDER, with_our_names
from ilfkit.plugin_api.errors import InputError, refuse, suggest
from ilfkit.text import decode, excerpt

DOCUMENT_TEMPLATES = ("circular.md", "memorandum.md", "manual-page.md")
_OURS = "ilfkit/"


@attrs.frozen
class TemplateSource:
    text: str
    #: What messages call it.
    label: str


class Templates(jinja2.BaseLoader):
    """A name is looked for in the company's folder and then in ours. "ilfkit/NAME" is always ours."""

    def __init__(self, company: Path | None) -> None:
        self.company = company
        #: The models' own wording, by the name under which a company can replace it.
        self.supplied: dict[str, TemplateSource] = {}
        #: The text of each template that was used, by its label.
        self.sources: dict[str, str] = {}
        self._budget = Budget()
        self.environment = sandbox(self, self._budget)

    def company_file(self, name: str) -> Path | None:
        if not self.company:
            return None
        return _file_inside(self.company, name)

    def render(self, name: str, variables: Mapping[str, Any]) -> str:
        pieces = []
        characters = 0
        self._budget.steps = 0
        try:
            for piece in self.environment.get_template(name).generate(with_our_names(variables)):
                pieces.append(piece)
                characters += len(piece)
                if characters > MOST_CHARACTERS:
                    message = f"the template gives more than {MOST_CHARACTERS:,} characters"
                    raise refuse(message, "Check its loops.", self.company_file(name) or name)
        except InputError:
            raise
        except Exception as error:  # a template is a program, and can fail like any other
            message, remedy = _message_and_remedy(error, name, variables)
            file, line = self._place_of(error, name)
            raise refuse(message, remedy, file, line) from error
        return "".join(pieces)

    def locate(self, text: str) -> tuple[str | None, int | None]:
        """The template and the line that hold this text."""
        first_line = text.strip().split("\n")[0]
        for piece in (first_line, first_line[:12]):  # the rest may have come from a variable
            for label, source in self.sources.items():
                if piece in source:
                    before = source[: source.index(piece)]
                    return label, before.count("\n") + 1
        return None, None

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, None]:
        """Jinja calls this for each template that it needs."""
        company_file = None if template.startswith(_OURS) else self.company_file(template)
        if company_file:
            source = _read_template(company_file, template)
            self.sources[source.label] = source.text
            self._check_not_empty(source, template)
            self._check_blocks(source)
        else:
            source = self._our_source(template)
            self.sources[source.label] = source.text
        return source.text, source.label, None

    def _our_source(self, template: str) -> TemplateSource:
        name = template.removeprefix(_OURS)
        if name in self.supplied:
            return self.supplied[name]
        return _read_template(_file_inside(FOLDER, name), template)

    def _check_not_empty(self, source: TemplateSource, name: str) -> None:
        if name in DOCUMENT_TEMPLATES and not source.text.strip():
            raise refuse("is empty", f'Remove it, or start it with {{% extends "{_OURS}{name}" %}}.', source.label)

    def _check_blocks(self, source: TemplateSource) -> None:
        """Jinja would silently ignore a block that the extended template lacks."""
        tree = self.environment.parse(source.text, filename=source.label)
        parent_file = _our_file_extended_by(tree)
        if not parent_file:
            return
        known = _blocks_of(parent_file)
        for block in tree.body:
            if isinstance(block, nodes.Block) and block.name not in known:
                remedy = suggest(block.name, known, "blocks")
                raise refuse(f'unknown block "{block.name}"', remedy, source.label, block.lineno)

    def _place_of(self, error: Exception, name: str) -> tuple[str, int | None]:
        """The template and the line at which rendering failed."""
        file = str(self.company_file(name) or name)
        line = None
        for frame in traceback.extract_tb(error.__traceback__):
            if frame.filename in self.sources:
                file = frame.filename
                line = frame.lineno
        if isinstance(error, jinja2.TemplateSyntaxError):
            return error.filename or file, error.lineno
        return file, line


def _message_and_remedy(error: Exception, name: str, variables: Mapping[str, Any]) -> tuple[str, str]:
    match error:
        case jinja2.TemplateSyntaxError():
            return str(error.message), "Mend that line."
        case jinja2.UndefinedError():
            return _about_undefined(str(error), variables)
        case jinja2.TemplateNotFound():
            remedy = f'Name a .md file inside the templates folder, or one of ours, such as "{_OURS}circular.md".'
            return f'there is no template "{excerpt(error.name)}"', remedy
        case SecurityError():
            return f"a template can't do this: {error}", "Use only the documented variables and filters."
        case TooMuchWork():
            return f"the template does too much: {error}", "Check its loops, and the sizes that it asks for."
        case RecursionError():
            return "the template extends or includes itself", f'Ours is called "{_OURS}{name}".'
    return f"the template fails: {error}", "Mend that line."


def _about_undefined(complaint: str, variables: Mapping[str, Any]) -> tuple[str, str]:
    if "'" in complaint:
        missing = complaint.split("'")[-2]  # Jinja quotes the missing name last
        message = f'"{excerpt(missing)}" is undefined'
    else:
        missing = complaint
        message = complaint

    # Jinja doesn't say whose attribute is missing, so any variable's keys that start alike are candidates.
    near = []
    if "attribute" in complaint:
        for variable in variables.values():
            if isinstance(variable, dict):
                near += [str(key) for key in variable if str(key)[:2] == missing[:2]]
    return message, suggest(missing, dict.fromkeys(near or variables), "names")


@functools.cache
def _blocks_of(our_file: Path) -> list[str]:
    tree = jinja2.Environment().parse(read_text(our_file))
    return [block.name for block in tree.find_all(nodes.Block)]


def _our_file_extended_by(tree: nodes.Template) -> Path | None:
    extends = tree.find(nodes.Extends)
    if not extends or not isinstance(extends.template, nodes.Const):
        return None
    name = str(extends.template.value)
    if not name.startswith(_OURS):
        return None
    return _file_inside(FOLDER, name.removeprefix(_OURS))


def _file_inside(folder: Path, name: str) -> Path | None:
    """The file of that name, unless the name or a link leads out of the folder."""
    if "\0" in name or ":" in name or name.startswith(("/", "\\")):
        return None
    path = folder / name
    if path.resolve().is_relative_to(folder.resolve()) and path.is_file():
        return path
    return None


def _read_template(path: Path | None, name: str) -> TemplateSource:
    if not path or not name.endswith(".md"):
        raise jinja2.TemplateNotFound(name)
    return TemplateSource(read_text(path), label=str(path))


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MOST_CHARACTERS:
            raise refuse(f"is larger than {MOST_CHARACTERS:,} bytes", "Shorten it.", path)
        return decode(path.read_bytes())
    except OSError as error:
        raise refuse(f"can't be read: {error.strerror}", "Check that it is there, and may be read.", path) from error
