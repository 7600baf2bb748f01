"""A template's values as Markdown, alone or joined to Markdown such as a link. Text stays text either way.

Jinja marks finished Markdown as Markup, and would escape what is joined to it as if for HTML.
"""

import datetime
import functools
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import jinja2
from jinja2 import filters
from markupsafe import Markup

from ilfkit.documents.text import escape_markdown
from ilfkit.plugin_api.cover import Pair
from ilfkit.text import listing, long_date

#: The methods that put other texts into a text.
TEXT_JOINS = ("format", "format_map", "join", "replace")
_PERCENT_FIELD = re.compile(r"(%(?:\([^)]*\))?[-+#0 \d.*]*[a-zA-Z%])")
_BRACE_FIELD = re.compile(r"(\{[^{}]*\})")
#: Their HTML is shown as text, like any other.
_GIVING_HTML = ("tojson", "urlize", "xmlattr")
#: They forget that they were given Markdown, or take it for HTML.
_FORGETFUL = ("title", "truncate", "wordwrap")


class Markdown(Markup):
    """Markup's own methods pass whatever they add to it through `escape`."""

    __slots__ = ()

    @classmethod
    def escape(cls, value: Any, /) -> Self:
        if isinstance(value, Markup):
            return cls(value)
        if isinstance(value, Quoted):
            return cls(value._markdown)
        if _is_list(value) and not _is_numbers(value):
            value = list(value)
            if holds_markdown(value):
                return cls(", ").join(value)
        return cls(escape_markdown(readable(value)))


class Quoted(str):
    """Text in the template's own quotes, or made from it. Alone it is text, and joined to Markdown it is Markdown."""

    _markdown: str

    def __new__(cls, text: str, markdown: str) -> Self:
        quoted = super().__new__(cls, text)
        quoted._markdown = markdown
        return quoted


def printed(value: object) -> Markdown:
    """What {{ value }} gives."""
    return Markdown.escape(str(value) if isinstance(value, Quoted) else value)


def readable(value: object) -> str:
    """What a reader is shown, which is never Python's account of an object."""
    if isinstance(value, str | Pair | jinja2.Undefined):
        return str(value)  # an undefined value says so here
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return long_date(value)
    if isinstance(value, float):
        return str(float(f"{value:.15g}"))  # 0.07 * 100 is 7.000000000000001
    if _is_numbers(value):
        return str(value)  # in brackets, as a range or a vector is written
    if isinstance(value, Mapping):
        return ", ".join(f"{readable(key)}: {readable(item)}" for key, item in value.items())
    if isinstance(value, Iterable):
        return ", ".join(readable(item) for item in value)
    if callable(value):
        name = getattr(value, "__name__", getattr(value, "name", ""))
        raise TypeError(f"{name if name.isidentifier() else 'this'} is a function, and needs brackets after its name")
    return str(value)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Pair | Mapping | jinja2.Undefined)


def _is_numbers(value: object) -> bool:
    """A list of numbers, or of such lists."""
    if not isinstance(value, list | tuple) or isinstance(value, Pair) or not value:
        return False
    return all(isinstance(item, int | float) or _is_numbers(item) for item in value)


def as_markdown(value: Any) -> Any:
    """Markup with our escaping. Anything else is as it was."""
    return Markdown(value) if isinstance(value, Markup) else value


def holds_markdown(values: Iterable[object]) -> bool:
    """Among them, or inside a list or a mapping."""
    for value in values:
        if isinstance(value, dict):
            value = list(value.values())
        if isinstance(value, Markup) or (isinstance(value, list | tuple) and holds_markdown(value)):
            return True
    return False


def concatenated(pieces: Iterable[Any]) -> str:
    """What ~ gives. A date keeps its short form there."""
    pieces = [str(piece) if isinstance(piece, datetime.date) else piece for piece in pieces]
    if holds_markdown(pieces):
        return Markdown().join(pieces)
    text = "".join(readable(piece) for piece in pieces)
    if any(isinstance(piece, Quoted) for piece in pieces):
        return Quoted(text, Markdown().join(pieces))
    return text


def filled(text: str, method: str, arguments: Iterable[object], fill: Callable[[str], str]) -> str:
    """`fill` calls a text's method, or its "%", with these arguments. It gives Markdown if any of them is."""
    if holds_markdown([text, *arguments]):
        return fill(_pattern_as_markdown(text, method))
    if isinstance(text, Quoted):
        return Quoted(fill(str(text)), fill(Markdown.escape(text)))
    return fill(text)


def _pattern_as_markdown(text: str, method: str) -> Markdown:
    """Its fields, such as %s or {0[1]}, aren't escaped."""
    if isinstance(text, Markup | Quoted) or method in ("join", "replace"):
        return Markdown.escape(text)
    field = _PERCENT_FIELD if method == "%" else _BRACE_FIELD
    pieces = field.split(text)
    pieces[::2] = [escape_markdown(words) for words in pieces[::2]]
    return Markdown("".join(pieces))


def joining_filters() -> dict[str, Callable[..., Any]]:
    """Jinja's filters that put texts together, and our `listing`."""
    return {
        "join": _join,
        "listing": _listing,
        "format": _format,
        "replace": _replace,
        "e": printed,
        "escape": printed,
        "forceescape": lambda value: printed(readable(value)),
        **{name: _giving_text(filters.FILTERS[name]) for name in _GIVING_HTML},
        **{name: _keeping_markdown(filters.FILTERS[name]) for name in _FORGETFUL},
    }


@jinja2.pass_environment
def _join(environment: jinja2.Environment, items: Iterable[Any], d: object = "", attribute: Any = None) -> str:
    """The parameters have Jinja's names, by which a template may give them."""
    if attribute is not None:
        items = map(filters.make_attrgetter(environment, attribute), items)
    pieces = [piece for item in items for piece in (d, item)]
    return concatenated(pieces[1:])


def _listing(items: Iterable[object], joiner: str = "and") -> str:
    items = list(items)
    if holds_markdown(items):
        return Markdown(listing([Markdown.escape(item) for item in items], Markdown.escape(joiner)))
    return listing([_as_text(item) for item in items], joiner)


def _format(text: object, *arguments: object, **keywords: object) -> str:
    def fill(pattern: str) -> str:
        return filters.do_format(pattern, *arguments, **keywords)

    return filled(_as_text(text), "%", [*arguments, keywords], fill)


def _replace(text: object, old: object, new: object, count: int | None = None) -> str:
    def fill(subject: str) -> str:
        return subject.replace(str(old), _as_text(new), -1 if count is None else count)

    return filled(_as_text(text), "replace", [new], fill)


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else concatenated([value])


def _giving_text(function: Callable[..., str]) -> Callable[..., str]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> str:
        return str(function(*arguments, **keywords))

    return call


def _keeping_markdown(function: Callable[..., str]) -> Callable[..., str]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> str:
        text = function(*map(as_markdown, arguments), **keywords)
        subject = next(argument for argument in arguments if not isinstance(argument, jinja2.Environment))
        return Markdown(text) if isinstance(subject, Markup) else text

    return call
