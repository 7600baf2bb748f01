"""Bounds the work of a template, by counting and not by the clock, so that it passes or fails on every machine."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.runtime import Context
from jinja2.visitor import NodeTransformer

#: In a template, and in the text that it gives.
MOST_CHARACTERS = 5_000_000
#: A step is one turn of a loop, one call, or the handling of some characters or items.
MOST_STEPS = 2_000_000
_CHARACTERS_A_STEP = 100
_STEPS_A_CALL = 10

#: The filters and methods whose result is as long as a number says.
_PADDERS = {"center", "indent", "ljust", "rjust", "zfill", "expandtabs", "batch", "slice", "round", "percent"}
#: Those that may put one argument in at every character or item of another.
_REPEATERS = {"replace", "join", "wordwrap", "indent", "translate", "listing"}
_WIDE_FIELD = re.compile(
    r"%(\([^)]*\))?[-+#0 ]*[\d.]*(\d{7}|\*[\d.*]*[a-zA-Z])"  # %9999999d, or %*d with its width among the values
    r"|:[^{}]{0,40}?\d{7}[^{}]*\}"  # {:9999999}
)


class TooMuchWork(Exception):
    pass


class Budget:
    def __init__(self) -> None:
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise TooMuchWork(f"it takes more than {MOST_STEPS:,} steps")

    def sized(self, value: Any) -> Any:
        """Pays for a value by its length."""
        if isinstance(value, str | list | tuple | range):
            require_length(len(value))
            self.spend(len(value) // (_CHARACTERS_A_STEP if isinstance(value, str) else 10))
        elif isinstance(value, int) and value.bit_length() > 1000:
            raise OverflowError("the number is too large")
        return value

    @jinja2.pass_context  # which keeps Jinja from working it out beforehand
    def turns(self, context: Context, items: Iterable[Any], steps_each: int) -> Iterator[Any]:
        for item in items:
            self.spend(steps_each)
            yield item

    def before_call(self, name: str, arguments: Iterable[Any]) -> None:
        self.spend(_STEPS_A_CALL)
        arguments = [self.sized(argument) for argument in arguments]
        if name in _PADDERS:
            widths = [abs(number) for number in arguments[1:] if isinstance(number, int)]  # the first is padded
            require_length(max(widths, default=0))
        if name in _REPEATERS:
            *_, shorter, longer = sorted([1, 1, *(len(part) for part in arguments if isinstance(part, Sized))])
            require_length(shorter * longer // 20)
        if name in ("format", "format_map") and arguments:
            pattern = str(arguments[0]).replace("%%", "")
            if _WIDE_FIELD.search(pattern):
                raise TooMuchWork("a field is too wide")

    def metered(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        """The filter, paid for. The wrapper keeps Jinja's marks on it."""

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            self.before_call(name, [*arguments, *keywords.values()])
            return self.sized(function(*arguments, **keywords))

        return call

    def install(self, environment: jinja2.Environment) -> None:
        metered = {name: self.metered(name, function) for name, function in environment.filters.items()}
        environment.filters.update(metered, _turns=self.turns)


def require_length(length: int) -> None:
    if length > MOST_CHARACTERS:
        raise TooMuchWork(f"a text or a list in it is too long, at more than {MOST_CHARACTERS:,} characters or items")


class Meters(NodeTransformer):
    """Jinja has no hook for loops, so each is passed through a filter."""

    def visit_For(self, loop: nodes.For) -> nodes.Node:
        self.generic_visit(loop)
        characters = sum(len(text.data) for text in loop.find_all(nodes.TemplateData))
        assert isinstance(loop.iter, nodes.Expr)
        loop.iter = filtered(loop.iter, "_turns", nodes.Const(1 + characters // _CHARACTERS_A_STEP))
        return loop


def filtered(value: nodes.Expr, name: str, *arguments: nodes.Expr) -> nodes.Filter:
    return nodes.Filter(value, name, list(arguments), [], None, None, lineno=value.lineno)
