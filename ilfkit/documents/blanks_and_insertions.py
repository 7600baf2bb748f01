"""Our two additions to Markdown: a marked blank, ==[text]==, and an insertion, ++text++.

Both are narrow, since a template may hold "C++", "A++" or "x==[1]" by chance.
"""

import itertools
import re
from collections.abc import Sequence

import attrs
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token


@attrs.frozen
class _Mark:
    #: HTML's name for it, which is also its type in the parsed document.
    tag: str
    opening: re.Pattern[str]
    closing: re.Pattern[str]
    #: What is still shown of the opening and of the closing.
    before: str = ""
    after: str = ""


_BLANK = _Mark(
    "mark",
    opening=re.compile(r"(?<![^\W_])(?<!=)==\[(?!\])"),
    closing=re.compile(r"\]==(?![^\W_]|=)"),
    before="[",
    after="]",
)
_INSERTION = _Mark(
    "ins",
    # It starts a word. A third plus is the sign of a number.
    opening=re.compile(r"(?<![^\s(\[*_\"“])\+\+(?=[^\s+)\],.;:/]|\+\d)"),
    closing=re.compile(r"(?<![\s(])\+\+(?![^\W_]|\+)"),
)
#: Whatever looks like an opening or a closing. Escapes are matched so as to be stepped over.
_SIGN = re.compile(r"\\.|\+\+|==\[|\]==")


def read_mark(state: StateInline, silent: bool) -> bool:
    """The parser's rule. It is `silent` when the parser only looks ahead, for which a mark is ordinary text."""
    if silent:
        return False
    return _read(_BLANK, state) or _read(_INSERTION, state)


def _read(mark: _Mark, state: StateInline) -> bool:
    opening = mark.opening.match(state.src, state.pos, state.posMax)
    if not opening:
        return False
    closing = _closing(mark, state, opening.end())
    if not closing:
        return False

    token = state.push(f"{mark.tag}_open", mark.tag, 1)
    token.meta = {"position": opening.start(), "html": f"<{mark.tag}>{mark.before}"}
    state.pending += mark.before
    end_of_text = state.posMax
    state.pos = opening.end()
    state.posMax = closing.start()
    state.md.inline.tokenize(state)
    state.pending += mark.after
    token = state.push(f"{mark.tag}_close", mark.tag, -1)
    token.meta = {"position": closing.start(), "html": f"{mark.after}</{mark.tag}>"}
    state.pos = closing.end()
    state.posMax = end_of_text
    return True


def _closing(mark: _Mark, state: StateInline, start: int) -> re.Match[str] | None:
    """The first that isn't escaped, or inside code, a formula or a link."""
    if not mark.closing.search(state.src, start, state.posMax):
        return None
    position = state.pos
    state.pos = start
    closing = None
    while not closing and state.pos < state.posMax:
        closing = mark.closing.match(state.src, state.pos, state.posMax)
        state.md.inline.skipToken(state)
    state.pos = position
    return closing


def with_marks_as_html(text: str, tokens: Sequence[Token]) -> str:
    """The Markdown that gave these tokens, with <mark> and <ins>, which other readers of Markdown know."""
    lines = text.split("\n")
    passages = [token for token in tokens if token.type == "inline" and token.map]
    # The cells of a table's row share their line.
    for span, together in itertools.groupby(passages, key=lambda passage: passage.map or []):
        first, end = span
        signs = [sign for passage in together for sign in _signs_as_html(passage)]
        source = "\n".join(lines[first:end])
        lines[first:end] = _with_signs(source, signs).split("\n")
    return "\n".join(lines)


def _signs_as_html(passage: Token) -> list[str | None]:
    """For each sign in turn, its HTML, or None where it turned out to be text."""
    html = {token.meta["position"]: token.meta["html"] for token in passage.children or [] if "html" in token.meta}
    signs = [sign for sign in _SIGN.finditer(passage.content) if not sign[0].startswith("\\")]
    return [html.get(sign.start()) for sign in signs]


def _with_signs(source: str, signs: Sequence[str | None]) -> str:
    remaining = iter(signs)

    def replacement(sign: re.Match[str]) -> str:
        if sign[0].startswith("\\"):
            return sign[0]
        return next(remaining, None) or sign[0]

    return _SIGN.sub(replacement, source)
