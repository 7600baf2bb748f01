"""Jinja, in a sandbox that sees only plain data. Every value comes out as escaped text."""

import types
from collections.abc import Callable, Iterable, Iterator
from typing import Any, cast

import attrs
import jinja2
from jinja2 import nodes
from jinja2.bccache import Bucket
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.visitor import NodeTransformer
from markupsafe import Markup

from ilfkit.documents.numbers import formatted
from ilfkit.documents.templating.budget import MOST_CHARACTERS, Budget, Meters, filtered
from ilfkit.documents.templating.joining import (
    TEXT_JOINS,
    Quoted,
    as_markdown,
    concatenated,
    filled,
    joining_filters,
    printed,
    readable,
)
from ilfkit.documents.templating.shipped_templates import use_our_names
from ilfkit.documents.text import escape_markdown
from ilfkit.plugin_api.cover import Pair
from ilfkit.text import counted

_STEPS_AN_INCLUDE = 20


class _CompiledTemplates(jinja2.BytecodeCache):
    """In memory, for the next filing of a build. Jinja compiles a template again if its text has changed."""

    def __init__(self) -> None:
        self._by_name: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in self._by_name:
            bucket.bytecode_from_string(self._by_name[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._by_name[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _CompiledTemplates()


def sandbox(loader: jinja2.BaseLoader, budget: Budget) -> jinja2.Environment:
    environment = _Sandbox(
        loader=loader,
        bytecode_cache=_COMPILED,
        undefined=jinja2.StrictUndefined,
        autoescape=True,  # so that a macro or super() isn't escaped twice
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(_FILTERS | joining_filters())
    # These two are random, and a rebuild must be the same.
    del environment.filters["random"]
    del environment.globals["lipsum"]
    environment.budget = budget
    budget.install(environment)
    environment.filters.update(_concatenated=_concatenated, _method=_method, _quoted=_quoted)
    return environment


def _number(value: float | Pair, excel_format: str = "#,##0") -> str:
    if isinstance(value, Pair):
        return formatted(value, excel_format)
    return formatted(value + 0, excel_format)  # the sum makes an undefined value say so


_FILTERS: dict[str, Callable[..., str]] = {
    "number": _number,
    "dollars": lambda value: "$" + _number(value),
    "percent": lambda value, decimals=1: _number(value, f"{0:.{decimals}f}%"),
    "change": lambda value: _number(value, "+0.0%"),
    "date": readable,
    "counted": counted,
}


@jinja2.pass_context  # which also keeps Jinja from escaping constants as HTML beforehand
def _finalize(context: Context, value: object) -> Markup:
    assert isinstance(context.environment, _Sandbox)
    context.environment.budget.sized(value)
    return printed(value)


class _Method(jinja2.StrictUndefined):
    """A mapping has no key of this name, such as "values", but has a method. It is undefined unless it is called."""

    __slots__ = ("_method",)
    _method: Any


class _Joins(NodeTransformer):
    """Jinja has no hook for ~, for text in quotes or for the name before brackets, so each goes through a filter."""

    def visit_Concat(self, joined: nodes.Concat) -> nodes.Node:
        self.generic_visit(joined)
        return filtered(nodes.List(joined.nodes, lineno=joined.lineno), "_concatenated")

    def visit_Call(self, call: nodes.Call) -> nodes.Node:
        self.generic_visit(call)
        if isinstance(call.node, nodes.Getattr):
            call.node = filtered(call.node.node, "_method", nodes.Const(call.node.attr))
        return call

    def visit_Const(self, constant: nodes.Const) -> nodes.Node:
        has_marks = isinstance(constant.value, str) and escape_markdown(constant.value) != constant.value
        return filtered(constant, "_quoted") if has_marks else constant


@jinja2.pass_context
def _quoted(context: Context, text: str) -> Quoted:
    return Quoted(text, markdown=text)


class _Code(CodeGenerator):
    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        use_our_names(node, self.filename)
        _Joins().visit(node)
        Meters().visit(node)
        node.set_environment(self.environment)
        super().visit_Template(node, frame)


@jinja2.pass_context  # which keeps Jinja from working it out beforehand
def _concatenated(context: Context, pieces: list[object]) -> Any:
    assert isinstance(context.environment, _Sandbox)
    return context.environment.budget.sized(concatenated(pieces))


@jinja2.pass_context
def _method(context: Context, owner: object, name: str) -> Any:
    """Before brackets, a method comes before a key of the same name: options.items() is always the pairs."""
    if isinstance(owner, str) and name in TEXT_JOINS:
        return _TextMethod(owner, name)
    return ImmutableSandboxedEnvironment.getattr(cast(_Sandbox, context.environment), as_markdown(owner), name)


@attrs.frozen
class _TextMethod:
    """Only its arguments can tell whether it is to give Markdown."""

    text: str
    name: str


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**", "+", "%"})
    code_generator_class = _Code
    budget: Budget

    def getattr(self, owner: Any, name: str) -> Any:
        if isinstance(owner, dict):
            return self.getitem(owner, name)
        return super().getattr(as_markdown(owner), name)

    def getitem(self, owner: Any, key: Any) -> Any:
        """A mapping's key comes before its method, since an option may well be called "values"."""
        if not isinstance(owner, dict) or not isinstance(key, str) or key in owner:
            return super().getitem(as_markdown(owner), key)
        attribute = super().getattr(owner, key)
        if key.startswith("_") or not hasattr(owner, key):
            return attribute
        method = _Method(obj=owner, name=key)
        method._method = attribute
        return method

    def call(self, context: Context, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if isinstance(function, _TextMethod):
            return self._call_text_method(context, function, arguments, keywords)
        if isinstance(function, _Method):
            function = function._method
        method = getattr(function, "__wrapped__", function)  # the sandbox wraps a text's format
        if isinstance(method, types.BuiltinMethodType | types.MethodType):
            self.budget.before_call(method.__name__, [method.__self__, *arguments, *keywords.values()])
        else:
            self.budget.before_call("", arguments)
        return self.budget.sized(super().call(context, function, *arguments, **keywords))

    def _call_text_method(
        self, context: Context, method: _TextMethod, arguments: Iterable[Any], keywords: dict[str, Any]
    ) -> str:
        listed = [list(argument) if isinstance(argument, Iterator) else argument for argument in arguments]

        def fill(text: str) -> Any:
            return self.call(context, self.getattr(text, method.name), *listed, **keywords)

        return filled(method.text, method.name, [*listed, keywords], fill)

    def get_template(self, *arguments: Any, **keywords: Any) -> jinja2.Template:
        self.budget.spend(_STEPS_AN_INCLUDE)
        return super().get_template(*arguments, **keywords)

    def select_template(self, *arguments: Any, **keywords: Any) -> jinja2.Template:
        self.budget.spend(_STEPS_AN_INCLUDE)
        return super().select_template(*arguments, **keywords)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**":
            return float(left) ** right  # a float overflows at once, where a whole number would fill the memory
        if operator == "*":
            _check_repetition(left, right)
        if operator == "+" and isinstance(left, str) and isinstance(right, str):
            return self.budget.sized(concatenated([left, right]))
        if operator == "%" and isinstance(left, str):
            self.budget.before_call("format", [left])
            return self.budget.sized(filled(left, "%", [right], lambda pattern: pattern % right))
        return self.budget.sized(super().call_binop(context, operator, left, right))


def _check_repetition(left: Any, right: Any) -> None:
    for items, times in ((left, right), (right, left)):
        if isinstance(items, str | list | tuple) and len(items) * times > MOST_CHARACTERS:
            raise OverflowError("the repeated text is too long")
