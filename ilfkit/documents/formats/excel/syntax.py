"""Reads a formula as its author would type it in Excel, and spells it as Excel's file needs it."""

import functools
import re
from collections.abc import Callable, Iterator

import attrs

from ilfkit.documents.formats.excel.functions import PREFIXES, TAKE_RANGES

#: The calls of a table's curve, which the engine writes out.
_MOMENTS = ("LAS", "SECM")
QUOTED = r'"(?:[^"]|"")*"'
# Text in quotes is matched so as to be stepped over.
_MOMENT_CALL_OR_TEXT = re.compile(rf"{QUOTED}|(?<![\w.])(?P<moment>LAS|SECM)\(")
_BRACKET_OR_TEXT = re.compile(f"{QUOTED}|[()]")

_CELL = r"\$[A-Z]+\$\d+"
_TOKEN = re.compile(
    rf"(?P<text>{QUOTED})"
    rf"|(?P<range>(?:'[^']*'!)?{_CELL}:{_CELL})"
    rf"|(?P<cell>(?:'[^']*'!)?{_CELL})"
    r'|(?P<braces>\{[^{}"]*\})'  # one of our names, or a list of numbers
    r"|(?P<constant>#[A-Z/0]+|\d[\d.]*(?:[Ee][+-]?\d+)?)"
    r"|(?P<call>[^\W\d][\w.]*)\s*(?=\()"
    r"|(?P<name>[^\W\d][\w.]*)"
    r"|(?P<space>\s+)"
    r"|(?P<sign>.)"
)
_PREFIX = re.compile(r"(?i)^(_xlfn\.|_xlws\.|_xlpm\.)+")
#: Excel would take such a name, as it would d1, for a cell's.
_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|R\d*|C\d*|R\d*C\d*")


@attrs.frozen
class _Token:
    kind: str
    text: str
    #: The function whose brackets it stands in, and the number of the argument, from 0.
    function: str
    argument: int
    #: Whether it is all of that argument.
    alone: bool

    @property
    def word(self) -> str:
        return _word(self.text)


def _word(name: str) -> str:
    """As Excel compares it."""
    return _PREFIX.sub("", name).upper()


def _tokens(formula: str) -> Iterator[_Token]:
    """All but the spaces."""
    matches = [match for match in _TOKEN.finditer(formula) if match.lastgroup != "space"]
    kinds = [match.lastgroup or "" for match in matches]
    texts = [match[kind] for match, kind in zip(matches, kinds, strict=True)]
    functions = [""]
    arguments = [0]
    opened_a_call: list[bool] = []
    for n, text in enumerate(texts):
        before = texts[n - 1] if n else ""
        after = texts[n + 1] if n + 1 < len(texts) else ""
        starts_argument = before == "," or (before == "(" and opened_a_call[-1])
        yield _Token(kinds[n], text, functions[-1], arguments[-1], alone=starts_argument and after in (",", ")"))
        if text in ("(", "{"):
            is_call = n > 0 and kinds[n - 1] == "call"
            opened_a_call.append(is_call)
            functions.append(_word(before) if is_call else functions[-1])
            arguments.append(0 if is_call else arguments[-1])
        elif text in (")", "}") and opened_a_call:
            opened_a_call.pop()
            functions.pop()
            arguments.pop()
        elif text == ",":
            arguments[-1] += 1


@attrs.frozen
class Spelled:
    text: str
    #: Those that its LETs and LAMBDAs declare, in capitals.
    names: frozenset[str]


@functools.lru_cache(maxsize=4096)
def spelled(formula: str, curves_names: frozenset[str] = frozenset()) -> Spelled:
    """With Excel's prefixes. A name that the curve's formula declares too is changed, since it may be passed there."""
    tokens = list(_tokens(formula))
    declared, own_functions = _declarations(tokens)
    calls_the_curve = any(token.kind == "call" and token.word in _MOMENTS for token in tokens)
    names = _free_names(declared, curves_names if calls_the_curve else frozenset())

    pieces: list[str] = []
    for token in tokens:
        is_declared = token.word in (own_functions if token.kind == "call" else names)
        if token.kind in ("name", "call") and is_declared:
            pieces.append(f"_xlpm.{names[token.word]}")
        elif token.kind == "call" and token.word in PREFIXES:
            pieces.append(PREFIXES[token.word] + token.word)
        elif token.kind == "call":  # the author's own prefix stays, on a function that is newer than our list
            pieces.append(token.text[: -len(token.word)].lower() + token.word)
        elif token.text == "=" and (not pieces or pieces[-1] == "("):
            continue  # the = that starts a formula, perhaps inside the engine's rounding
        else:
            pieces.append(token.text)
    return Spelled(_joined(pieces), frozenset(name.upper() for name in names.values()))


def _joined(pieces: list[str]) -> str:
    """Two figures with only a space between them are a fault, and mustn't become one figure."""
    text = ""
    for piece in pieces:
        if re.fullmatch(r"[\w.}][\w.{]", text[-1:] + piece[0]):
            text += " "
        text += piece
    return text


def _declarations(tokens: list[_Token]) -> tuple[dict[str, str], set[str]]:
    """Each name as it is first written, by its capitals, and those of the names that stand for a LAMBDA."""
    declared: dict[str, str] = {}
    own_functions = set()
    for token, following, value in zip(tokens, tokens[1:], tokens[2:], strict=False):
        in_place_of_a_name = token.function == "LAMBDA" or (token.function == "LET" and token.argument % 2 == 0)
        if token.kind == "name" and token.alone and in_place_of_a_name and following.text == ",":
            declared.setdefault(token.word, _PREFIX.sub("", token.text))
            if token.function == "LET" and value.word == "LAMBDA":
                own_functions.add(token.word)
    return declared, own_functions


def _free_names(declared: dict[str, str], taken: frozenset[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for word, name in declared.items():
        others = taken | {other.upper() for other in (*names.values(), *declared) if other != word}
        while name.upper() in others or _LIKE_A_CELL.fullmatch(name.upper()):
            name += "_"
        names[word] = name
    return names


def with_calls_replaced(text: str, written_out: Callable[[str, str], str]) -> str:
    """`written_out` is given LAS or SECM, and the argument in its brackets."""
    for call in _MOMENT_CALL_OR_TEXT.finditer(text):
        if call["moment"]:
            opening = call.end() - 1
            after_closing = _after_closing_bracket(text, opening)
            if after_closing is None:
                raise LookupError(f"the bracket after {call['moment']} is never closed")
            argument = with_calls_replaced(text[opening:after_closing], written_out)
            rest = with_calls_replaced(text[after_closing:], written_out)
            return f"{text[: call.start()]}({written_out(call['moment'], argument)}){rest}"
    return text


def _after_closing_bracket(text: str, opening: int) -> int | None:
    depth = 0
    for sign in _BRACKET_OR_TEXT.finditer(text, opening):
        if sign[0] == "(":
            depth += 1
        elif sign[0] == ")":
            depth -= 1
        if not depth:
            return sign.end()
    return None


def unmatched(formula: str) -> str | None:
    """What is left open or closed twice, in words. Excel would refuse the whole file."""
    outside_quotes = re.sub(QUOTED, "", formula)
    if '"' in outside_quotes:
        return "a quotation mark is never closed"
    opened = outside_quotes.count("(")
    closed = outside_quotes.count(")")
    if opened > closed:
        return "a bracket is never closed"
    if closed > opened:
        return "a bracket is closed that was never opened"
    return None


def needs_arrays(resolved: str) -> bool:
    """Whether it works on a range cell by cell. In an ordinary formula, Excel would take one cell of the range."""
    for token in _tokens(resolved):
        is_taken_whole = token.function == "SUMPRODUCT" or (token.alone and token.function in TAKE_RANGES)
        if token.kind == "range" and not is_taken_whole:
            return True
    return False


def functions_in(resolved: str) -> set[str]:
    """Excel's own that it calls."""
    calls = [token for token in _tokens(resolved) if token.kind == "call"]
    return {token.word for token in calls if not token.text.startswith("_xlpm.")}


def references_in(resolved: str) -> set[str]:
    """Such as $B$5 and 'Exhibit 2'!$B$5:$B$9."""
    return {token.text for token in _tokens(resolved) if token.kind in ("cell", "range")}
