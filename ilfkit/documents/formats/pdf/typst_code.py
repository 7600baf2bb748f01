"""Values and formulas in the language of Typst, which sets the PDF."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.formats.maths import is_displayed, parse_formula

#: Where each of MathML's scripts goes: at the bottom, at the top, or one at each.
_SCRIPT_PLACES = {"msub": "b", "msup": "t", "msubsup": "bt", "munder": "b", "mover": "t", "munderover": "bt"}
_ACCENTS = ("^", "¯", "~", "˙", "→")
_OVERLINE = "―"


def string(text: str) -> str:
    """All text goes in as a string, so that none of it can be read as code."""
    text = text.replace("\\", "\\\\")
    text = text.replace('"', '\\"')
    text = text.replace("\n", "\\n")
    text = text.replace("\t", " ")
    return f'"{text}"'


def boolean(flag: bool) -> str:
    return "true" if flag else "false"


def array(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


def equation(formula: SyntaxTreeNode) -> str:
    return f"#math.equation(block: {boolean(is_displayed(formula))}, {_expression(parse_formula(formula))})"


def _expression(element: Element) -> str:
    """A MathML element, in Typst's code mode."""
    children = [_expression(child) for child in element]
    in_sequence = "[" + "".join(f"#{child};" for child in children) + "]"
    match element.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(element)
        case "mspace":
            return _space(element)
        case "mfrac" if element.get("linethickness") == "0":
            return f"math.vec(delim: none, {children[0]}, {children[1]})"
        case "mfrac":
            return f"math.frac({children[0]}, {children[1]})"
        case "msqrt":
            return f"math.sqrt({in_sequence})"
        case "mroot":
            return f"math.root({children[1]}, {children[0]})"
        case "mover" if element[1].text == _OVERLINE:
            return f"math.overline({children[0]})"
        case "mover" if element[1].text in _ACCENTS:
            return f"math.accent({children[0]}, {children[1]})"
        case tag if tag in _SCRIPT_PLACES:
            return _with_scripts(tag, children[0], children[1:])
        case "mtable":
            return _matrix(element)
        case "mphantom":
            return f"hide({in_sequence})"
    if children and element[0].get("fence") == "true":
        return f"math.lr({in_sequence})"
    return in_sequence


def _token(element: Element) -> str:
    text = element.text or ""
    if len(text) == 1 and element.tag != "mtext":
        symbol = f"[#symbol({string(text)})]"
        if element.get("mathvariant") == "normal":
            return f"math.upright({symbol})"
        return symbol
    if text and element.tag in ("mi", "mo"):
        return f"math.op({string(text)})"
    return f"[#{string(text)}]"


def _space(element: Element) -> str:
    width = element.get("width", "")
    if re.fullmatch(r"-?\d*\.?\d+em", width):
        return f"h({width})"
    return "h(0em)"


def _with_scripts(tag: str, base: str, scripts: list[str]) -> str:
    if tag.startswith(("munder", "mover")):
        base = f"math.limits({base})"
    placed = [f"{place}: {script}" for place, script in zip(_SCRIPT_PLACES[tag], scripts, strict=True)]
    return f"math.attach({base}, {', '.join(placed)})"


def _matrix(element: Element) -> str:
    rows = []
    for row in element:
        if len(row):
            rows.append(array(_expression(cell) for cell in row))
    return f"math.mat(delim: none, align: left, row-gap: 0.6em, {', '.join(rows)})"
