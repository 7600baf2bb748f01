"""Jinja, in a sandbox that sees only plain data. Every value comes out as escaped text."""

import datetime
import types
from collections.abc import Callable
from typing import Any

import jinja2
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from ilfkit.documents.budget import MOST_CHARACTERS, Budget
from ilfkit.documents.numbers import formatted
from ilfkit.documents.text import escape_markdown
from ilfkit.plugin_api.pairs import Pair
from ilfkit.tabular.text import counted, listing, long_date

_STEPS_AN_INCLUDE = 20


def sandbox(loader: jinja2.BaseLoader, budget: Budget) -> jinja2.Environment:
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
    environment.budget = budget
    budget.install(environment)
    return environment


def _number(value: float | Pair, excel_format: str = "#,##0") -> str:
    if isinstance(value, Pair):
        return formatted(value, excel_format)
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
    assert isinstance(context.environment, _Sandbox)
    context.environment.budget.sized(value)
    if isinstance(value, Markup):
        return value
    if value is None:
        return Markup("")
    return Markup(escape_markdown(_in_words(value)))


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**", "+", "%"})
    budget: Budget

    def call(self, context: Context, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        method = getattr(function, "__wrapped__", function)  # the sandbox wraps a text's format
        if isinstance(method, types.BuiltinMethodType | types.MethodType):
            self.budget.before_call(method.__name__, [method.__self__, *arguments, *keywords.values()])
        else:
            self.budget.before_call("", arguments)
        return self.budget.sized(super().call(context, function, *arguments, **keywords))

    def get_template(self, *arguments: Any, **keywords: Any) -> jinja2.Template:
        self.budget.spend(_STEPS_AN_INCLUDE)
        return super().get_template(*arguments, **keywords)

    def select_template(self, *arguments: Any, **keywords: Any) -> jinja2.Template:
        self.budget.spend(_STEPS_AN_INCLUDE)
        return super().select_template(*arguments, **keywords)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "%" and isinstance(left, str):
            self.budget.before_call("format", [left])
        if operator in ("+", "%"):
            return self.budget.sized(super().call_binop(context, operator, left, right))
        if operator == "**":
            return float(left) ** right  # a float overflows at once, where a whole number would fill the memory
        for items, times in ((left, right), (right, left)):
            if isinstance(items, str | list | tuple) and len(items) * times > MOST_CHARACTERS:
                raise OverflowError("the repeated text is too long")
        return self.budget.sized(left * right)
