"""Jinja, in a sandbox that sees only plain data and the template folders. Every value comes out as escaped text."""

import datetime
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

import ilfkit_templates
from ilfkit.documents.document import escape
from ilfkit.documents.numbers import formatted
from ilfkit.plugin_api.errors import InputError, refuse, suggest
from ilfkit.tabular.text import counted, decode, excerpt, listing, long_date

FOLDER = Path(ilfkit_templates.__file__).parent
OURS = "ilfkit/"
MOST_CHARACTERS = 5_000_000


def _number(value: float, excel_format: str = "#,##0") -> str:
    return formatted(value + 0, excel_format)  # the sum makes an undefined value say so


_FILTERS: dict[str, Callable[..., str]] = {
    "number": _number,
    "dollars": lambda value: "$" + _number(value),
    "percent": lambda value, decimals=1: _number(value, f"{0:.{decimals}f}%"),
    "change": lambda value: _number(value, "+0.0%"),
    "date": lambda value: long_date(value) if isinstance(value, datetime.date) else str(value),
    "listing": listing,
    "counted": counted,
}


@jinja2.pass_context  # which also keeps Jinja from escaping constants as HTML beforehand
def _finalize(context: Context, value: object) -> Markup:
    if isinstance(value, Markup):
        return value
    text = "" if value is None else long_date(value) if isinstance(value, datetime.date) else str(value)
    return Markup(escape(text))


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**"})

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**":
            return float(left) ** right  # a float overflows at once, where a whole number would fill the memory
        for items, times in ((left, right), (right, left)):
            if isinstance(items, str | list | tuple) and len(items) * times > MOST_CHARACTERS:
                raise OverflowError("the repeated text is too long")
        return left * right


class Templates(jinja2.BaseLoader):
    """A name is looked for in the company's folder and then in ours. "ilfkit/NAME" is always ours."""

    def __init__(self, company: Path | None) -> None:
        self.company = company
        #: The source of each template that was used, by the name that messages give it.
        self.sources: dict[str, str] = {}
        self.supplied: dict[str, tuple[str, str]] = {}
        self.environment = _Sandbox(
            loader=self,
            undefined=jinja2.StrictUndefined,
            autoescape=True,  # so that a macro or super() isn't escaped twice
            finalize=_finalize,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self.environment.filters.update(_FILTERS)
        del self.environment.filters["random"], self.environment.globals["lipsum"]  # a rebuild must be the same

    def company_file(self, name: str) -> Path | None:
        return _inside(self.company, name) if self.company else None

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, None]:
        name = template.removeprefix(OURS)
        own = self.company_file(name) if name == template else None
        if not own and name in self.supplied:
            source, label = self.supplied[name]
        elif name.endswith(".md") and (path := own or _inside(FOLDER, name)):
            source, label = read_text(path), str(path)
        else:
            raise jinja2.TemplateNotFound(template)
        if own and not source.strip() and name in ("circular.md", "manual-page.md"):
            raise refuse("is empty", f'Remove it, or start it with {{% extends "{OURS}{name}" %}}.', label)
        self.sources[label] = source
        if own:
            self._check_blocks(source, label)
        return source, label, None

    def _check_blocks(self, source: str, label: str) -> None:
        """Jinja would silently ignore a block that the extended template lacks."""
        tree = self.environment.parse(source, filename=label)
        parent = tree.find(nodes.Extends)
        if parent and isinstance(parent.template, nodes.Const) and str(parent.template.value).startswith(OURS):
            if not (path := _inside(FOLDER, parent.template.value.removeprefix(OURS))):
                return
            known = [block.name for block in self.environment.parse(read_text(path)).find_all(nodes.Block)]
            for block in tree.body:
                if isinstance(block, nodes.Block) and block.name not in known:
                    raise refuse(
                        f'unknown block "{block.name}"', suggest(block.name, known, "blocks"), label, block.lineno
                    )

    def render(self, name: str, context: Mapping[str, Any]) -> str:
        pieces, size = [], 0
        try:
            for piece in self.environment.get_template(name).generate(context):
                pieces.append(piece)
                if (size := size + len(piece)) > MOST_CHARACTERS:
                    message = f"the template gives more than {MOST_CHARACTERS:,} characters"
                    raise refuse(message, "Check its loops.", self.company_file(name) or name)
        except InputError:
            raise
        except Exception as error:  # a template is a program, and can fail like any other
            raise self._explain(error, name, context) from error
        return "".join(pieces)

    def _explain(self, error: Exception, name: str, context: Mapping[str, Any]) -> InputError:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in self.sources]
        file, line = (
            (frames[-1].filename, frames[-1].lineno) if frames else (str(self.company_file(name) or name), None)
        )
        message, remedy = f"the template fails: {error}", "Mend that line."
        match error:
            case jinja2.TemplateSyntaxError():
                file, line, message = error.filename or file, error.lineno, f"{error.message}"
            case jinja2.UndefinedError():
                missing = str(error).split("'")[-2:][0]
                owners = [value for value in context.values() if isinstance(value, dict) and "attribute" in str(error)]
                near = [key for owner in owners for key in owner if str(key)[:2] == missing[:2]]
                message = f'"{excerpt(missing)}" is undefined' if "'" in str(error) else str(error)
                remedy = suggest(missing, dict.fromkeys(map(str, near or context)), "names")
            case jinja2.TemplateNotFound():
                message = f'there is no template "{excerpt(error.name)}"'
                remedy = f'Name a .md file inside the templates folder, or one of ours, such as "{OURS}circular.md".'
            case SecurityError():
                message, remedy = f"a template can't do this: {error}", "Use only the documented variables and filters."
            case RecursionError():
                message, remedy = "the template extends or includes itself", f'Ours is called "{OURS}{name}".'
        return refuse(message, remedy, file, line)

    def locate(self, text: str) -> tuple[str | None, int | None]:
        """The template and the line that hold this text."""
        start = text.strip().split("\n")[0]
        for piece in (start, start[:12]):  # the rest may have come from a variable
            for label, source in self.sources.items():
                if piece in source:
                    return label, source[: source.index(piece)].count("\n") + 1
        return None, None


def _inside(folder: Path, name: str) -> Path | None:
    """The file of that name, unless the name or a link leads out of the folder."""
    if "\0" in name or ":" in name or name.startswith(("/", "\\")):
        return None
    path = folder / name
    return path if path.resolve().is_relative_to(folder.resolve()) and path.is_file() else None


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MOST_CHARACTERS:
            raise refuse(f"is larger than {MOST_CHARACTERS:,} bytes", "Shorten it.", path)
        return decode(path.read_bytes())
    except OSError as error:
        raise refuse(f"can't be read: {error.strerror}", "Check that it is there, and may be read.", path) from error
