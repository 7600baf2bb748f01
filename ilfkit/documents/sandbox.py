"""Jinja, in a sandbox that sees only plain data. Every value comes out as escaped text."""

import datetime
from collections.abc import Callable
from typing import Any

import jinja2
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from ilfkit.documents.numbers import formatted
from ilfkit.documents.text import escape_markdown
from ilfkit.tabular.text import counted, listing, long_date

#: In a template, and in the text that it gives.
MOST_CHARACTERS = 5_000_000


def sandbox(loader: jinja2.BaseLoader) -> jinja2.Environment:
    environment = _Sandbox(
        loader=loader,
        undefined=jinja2.StrictUndefined,
        autoescape=True,  # so that a macro or super() isn't escaped twice
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(_FILTERS)
    # These two are random, and a rebuild must be the same.
    del environment.filters["random"]
    del environment.globals["lipsum"]
    return environment


def _number(value: float, excel_format: str = "#,##0") -> str:
    return formatted(value + 0, excel_format)  # the sum makes an undefined value say so


def _in_words(value: object) -> str:
    if isinstance(value, datetime.date):
        return long_date(value)
    return str(value)


_FILTERS: dict[str, Callable[..., str]] = {
    "number": _number,
    "dollars": lambda value: "$" + _number(value),
    "percent": lambda value, decimals=1: _number(value, f"{0:.{decimals}f}%"),
    "change": lambda value: _number(value, "+0.0%"),
    "date": lambda value: _in_words(value),
    "listing": listing,
    "counted": counted,
}


@jinja2.pass_context  # which also keeps Jinja from escaping constants as HTML beforehand
def _finalize(context: Context, value: object) -> Markup:
    if isinstance(value, Markup):
        return value
    if value is None:
        return Markup("")
    return Markup(escape_markdown(_in_words(value)))


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**"})

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**":
            return float(left) ** right  # a float overflows at once, where a whole number would fill the memory
        for items, times in ((left, right), (right, left)):
            if isinstance(items, str | list | tuple) and len(items) * times > MOST_CHARACTERS:
                raise OverflowError("the repeated text is too long")
        return left * right
