"""A template's formulas, from LaTeX to MathML. HTML shows that, and the PDF and Word start from it."""

import functools
import html
import re
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.text import printable

_KEPT_ATTRIBUTES = {"display", "mathvariant", "stretchy", "fence", "form", "width", "columnalign", "linethickness"}
_CHILDREN_NEEDED = {
    "mfrac": 2,
    "mroot": 2,
    "msub": 2,
    "msup": 2,
    "msubsup": 3,
    "munder": 2,
    "mover": 2,
    "munderover": 3,
}
_BRACKETS = ("(", ")", "[", "]", "|")


class BadFormula(ValueError):
    """Says what is wrong with a formula."""


def is_displayed(formula: SyntaxTreeNode) -> bool:
    """Whether it has a line of its own."""
    return formula.type != "math_inline"


def parse_formula(formula: SyntaxTreeNode) -> Element:
    return _parse_latex(formula.content, is_displayed(formula))


def to_mathml(formula: SyntaxTreeNode) -> str:
    return tostring(parse_formula(formula), encoding="unicode", short_empty_elements=False)


@functools.cache
def _parse_latex(latex: str, displayed: bool) -> Element:
    latex = latex.replace("{aligned}", "{split}")  # the converter garbles `aligned`
    without_escapes = re.sub(r"\\.", "", latex)
    if without_escapes.count("{") != without_escapes.count("}"):
        raise BadFormula("its braces don't match")
    try:
        root = convert_to_element(latex, display="block" if displayed else "inline")
    except Exception as error:  # the converter's errors share no base class
        raise BadFormula("it is incomplete") from error
    for element in root.iter():
        _tidy(element)
        _check(element)
    return root


def _tidy(element: Element) -> None:
    if element.text:
        element.text = printable(html.unescape(element.text))
    element.attrib = {key: value for key, value in element.attrib.items() if key in _KEPT_ATTRIBUTES}
    # Only a bracket written with \left or \right grows with what it holds.
    if element.tag == "mo" and element.text in _BRACKETS and "fence" not in element.attrib:
        element.set("stretchy", "false")


def _check(element: Element) -> None:
    """The converter lets these faults through."""
    if element.tag != "mtext" and re.match(r"\\[a-zA-Z]", element.text or ""):
        raise BadFormula(f"{element.text} isn't a known command")
    if element.tag in _CHILDREN_NEEDED and len(element) != _CHILDREN_NEEDED[element.tag]:
        raise BadFormula("it is incomplete")
