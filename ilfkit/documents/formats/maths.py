"""Formulas: LaTeX to MathML for HTML, and MathML to Typst for PDF."""

import functools
import html
import re
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

_KEPT_ATTRIBUTES = {"display", "mathvariant", "stretchy", "fence", "form", "width", "columnalign", "linethickness"}
_SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt", "munder": "b", "mover": "t", "munderover": "bt"}
_ARITY = {"mfrac": 2, "mroot": 2} | {tag: len(places) + 1 for tag, places in _SCRIPTS.items()}
_ACCENTS = {"^": "hat", "¯": "macron", "―": "overline", "~": "tilde", "˙": "dot", "→": "arrow"}


class BadFormula(ValueError):
    """Says what is wrong with a formula."""


@functools.cache
def parse(latex: str, display: bool) -> Element:
    source = re.sub(r"\{aligned\}", "{split}", latex)  # the converter garbles `aligned`
    if (bare := re.sub(r"\\.", "", source)).count("{") != bare.count("}"):
        raise BadFormula("its braces don't match")
    try:
        root = convert_to_element(source, display="block" if display else "inline")
    except Exception as error:  # the converter's errors share no base class
        raise BadFormula("it is incomplete") from error
    for element in root.iter():
        element.text = element.text and html.unescape(element.text)
        element.attrib = {key: value for key, value in element.attrib.items() if key in _KEPT_ATTRIBUTES}
        if element.tag != "mtext" and re.match(r"\\[a-zA-Z]", element.text or ""):
            raise BadFormula(f"{element.text} isn't a known command")
        if len(element) != _ARITY.get(element.tag, len(element)):
            raise BadFormula("it is incomplete")
        if element.tag == "mo" and element.text in tuple("()[]|") and "fence" not in element.attrib:
            element.set("stretchy", "false")
    return root


def to_mathml(latex: str, display: bool) -> str:
    return tostring(parse(latex, display), encoding="unicode", short_empty_elements=False)


def to_typst(latex: str, display: bool) -> str:
    return f"#math.equation(block: {str(display).lower()}, {_typst(parse(latex, display))})"


def literal(text: str) -> str:
    """A Typst string. All text goes in as one, so that none of it can be read as code."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\t", " ") + '"'


def _typst(element: Element) -> str:
    """An expression in Typst's code mode."""
    tag, inner = element.tag, [_typst(child) for child in element]
    joined = "[" + "".join(f"#{part};" for part in inner) + "]"
    if tag in ("mi", "mn", "mo", "mtext"):
        return _token(element)
    if tag == "mspace":
        width = re.fullmatch(r"-?\d*\.?\d+em", element.get("width", ""))
        return f"h({width[0] if width else '0em'})"
    if tag == "mfrac":
        function = "vec(delim: none, " if element.get("linethickness") == "0" else "frac("
        return f"math.{function}{inner[0]}, {inner[1]})"
    if tag == "msqrt":
        return f"math.sqrt({joined})"
    if tag == "mroot":
        return f"math.root({inner[1]}, {inner[0]})"
    if tag == "mover" and (accent := _ACCENTS.get(element[1].text or "")):
        return f"math.overline({inner[0]})" if accent == "overline" else f"math.accent({inner[0]}, {inner[1]})"
    if tag in _SCRIPTS:
        base = f"math.limits({inner[0]})" if tag.startswith(("munder", "mover")) else inner[0]
        scripts = ", ".join(f"{place}: {part}" for place, part in zip(_SCRIPTS[tag], inner[1:], strict=True))
        return f"math.attach({base}, {scripts})"
    if tag == "mtable":
        rows = ", ".join("(" + "".join(f"{_typst(cell)}, " for cell in row) + ")" for row in element if len(row))
        return f"math.mat(delim: none, align: left, row-gap: 0.6em, {rows})"
    if tag == "mphantom":
        return f"hide({joined})"
    return f"math.lr({joined})" if inner and element[0].get("fence") == "true" else joined


def _token(element: Element) -> str:
    text = element.text or ""
    if len(text) == 1 and element.tag != "mtext":
        symbol = f"[#symbol({literal(text)})]"
        return f"math.upright({symbol})" if element.get("mathvariant") == "normal" else symbol
    if text and element.tag in ("mi", "mo"):
        return f"math.op({literal(text)})"
    return f"[#{literal(text)}]"
