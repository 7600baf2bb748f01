"""A formula as one of Word's own equations, from MathML to OMML."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.formats.maths import is_displayed, parse_formula
from ilfkit.documents.formats.word.elements import Xml, element, text_element

#: Word's name for each of MathML's structures, and for its parts in turn.
_STRUCTURES = {
    "mfrac": ("f", "num", "den"),
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
    "munder": ("limLow", "e", "lim"),
    "mover": ("limUpp", "e", "lim"),
}
_LIMITS = {
    "msub": ["sub"],
    "munder": ["sub"],
    "msup": ["sup"],
    "mover": ["sup"],
    "msubsup": ["sub", "sup"],
    "munderover": ["sub", "sup"],
}
_LARGE_OPERATORS = set("∑∏∐∫∬∭∮\u22c3\u22c2")
#: What a sum or an integral applies to ends at one of these, outside brackets.
_ENDS_OF_A_TERM = set("+−-=<>≤≥≈≠,;")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
#: Word wants the forms that combine with a letter.
_ACCENTS = {"^": "\u0302", "~": "\u0303", "¯": "\u0305", "˙": "\u0307", "¨": "\u0308", "→": "\u20d7"}
_RULE = "―"
_BRACES = ("⏟", "⏞")
_EM_SPACE = "\u2003"
_NO_SPACE = "\u200b"
_THIN_SPACE = "\u2009"


def to_omml(formula: SyntaxTreeNode) -> Xml:
    equation = _m("oMath", *_sequence(list(parse_formula(formula))))
    if is_displayed(formula):
        return _m("oMathPara", equation)
    return equation


def _m(tag: str, *children: Xml, **attributes: object) -> Xml:
    return element(f"m:{tag}", *children, **attributes)


def _part(tag: str, *content: Element) -> Xml:
    return _m(tag, *_sequence(content))


def _sequence(items: Sequence[Element]) -> list[Xml]:
    """MathML has brackets and sums beside what they apply to, where Word has them around it."""
    converted = []
    position = 0
    while position < len(items):
        item = items[position]
        following = items[position + 1 :]
        closing = _closing_bracket(item, following)
        if closing is not None:
            converted.append(_bracketed(item, following[:closing], following[closing]))
            position += closing + 1
        elif _base(item).text in _LARGE_OPERATORS:
            term = _first_term(following)
            converted.append(_large_operator(item, term))
            position += len(term)
        else:
            converted += _converted(item, following)
        position += 1
    return converted


def _base(item: Element) -> Element:
    """Without its scripts."""
    return item[0] if item.tag in _LIMITS else item


def _operator(item: Element) -> str:
    base = _base(item)
    return (base.text or "") if base.tag == "mo" else ""


def _depth_change(item: Element) -> int:
    if _operator(item) in _BRACKETS:
        return 1
    if _operator(item) in _BRACKETS.values():
        return -1
    return 0


def _closing_bracket(item: Element, following: Sequence[Element]) -> int | None:
    """Where, among the following, the bracket that this item opens is closed."""
    if item.tag != "mo" or item.text not in _BRACKETS:
        return None
    depth = 1
    for position, other in enumerate(following):
        depth += _depth_change(other)
        if depth == 0:
            return position
    return None


def _bracketed(opening: Element, content: Sequence[Element], closing: Element) -> Xml:
    """The closing bracket may carry a power, which belongs to the whole."""
    whole = _delimited(opening.text or "", content, _operator(closing))
    if closing.tag not in _STRUCTURES:
        return whole
    name, _, *scripts = _STRUCTURES[closing.tag]
    parts = [_part(script, child) for script, child in zip(scripts, closing[1:], strict=True)]
    return _m(name, _m("e", whole), *parts)


def _delimited(opening: str, content: Sequence[Element], closing: str) -> Xml:
    brackets = _m("dPr", _m("begChr", val=opening[:1]), _m("endChr", val=closing[:1]))
    return _m("d", brackets, _part("e", *content))


def _first_term(items: Sequence[Element]) -> Sequence[Element]:
    depth = 0
    for position, item in enumerate(items):
        depth += _depth_change(item)
        ends_here = position > 0 and depth == 0 and _operator(item) in _ENDS_OF_A_TERM
        if ends_here or depth < 0:
            return items[:position]
    return items


def _large_operator(item: Element, term: Sequence[Element]) -> Xml:
    limits = dict(zip(_LIMITS.get(item.tag, []), item[1:], strict=True))
    stacked = item.tag.startswith(("munder", "mover"))
    properties = _m("naryPr", _m("chr", val=_base(item).text), _m("limLoc", val="undOvr" if stacked else "subSup"))
    parts = []
    for name in ("sub", "sup"):
        if name in limits:
            parts.append(_part(name, limits[name]))
        else:
            parts.append(_m(name))
            properties.append(_m(f"{name}Hide", val=1))
    return _m("nary", properties, *parts, _part("e", *term))


def _converted(item: Element, following: Sequence[Element]) -> list[Xml]:
    children = list(item)
    match item.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(item, following)
        case "mspace":
            return _space(item)
        case "mfrac" if item.get("linethickness") == "0":
            no_bar = _m("fPr", _m("type", val="noBar"))
            return [_m("f", no_bar, _part("num", item[0]), _part("den", item[1]))]
        case "msqrt":
            return [_m("rad", _m("radPr", _m("degHide", val=1)), _m("deg"), _part("e", *children))]
        case "mroot":
            return [_m("rad", _part("deg", item[1]), _part("e", item[0]))]
        case "mover" if item[1].text in _ACCENTS:
            accent = _m("accPr", _m("chr", val=_ACCENTS[item[1].text]))
            return [_m("acc", accent, _part("e", item[0]))]
        case "mover" | "munder" if item[1].text == _RULE:
            return [_m("bar", _m("barPr", _side(item)), _part("e", item[0]))]
        case "mover" | "munder" if item[1].text in _BRACES:
            brace = _m("groupChrPr", _m("chr", val=item[1].text), _side(item))
            return [_m("groupChr", brace, _part("e", item[0]))]
        case "munderover":
            with_lower = _m("limLow", _part("e", item[0]), _part("lim", item[1]))
            return [_m("limUpp", _m("e", with_lower), _part("lim", item[2]))]
        case tag if tag in _STRUCTURES:
            name, *parts = _STRUCTURES[tag]
            return [_m(name, *[_part(part, child) for part, child in zip(parts, children, strict=True)])]
        case "mtable":
            return _matrix(item)
        case "mphantom":
            return [_m("phant", _m("phantPr", _m("show", val=0)), _part("e", *children))]
    if children and item[0].get("fence") == "true":
        return [_fenced(children)]
    return _sequence(children)


def _side(item: Element) -> Xml:
    return _m("pos", val="top" if item.tag == "mover" else "bot")


def _fenced(children: Sequence[Element]) -> Xml:
    r"""Between \left and \right. A list of cases has no right."""
    opening, *content = children
    closing = ""
    if content and content[-1].get("fence") == "true":
        closing = content.pop().text or ""
    return _delimited(opening.text or "", content, closing)


def _token(item: Element, following: Sequence[Element]) -> list[Xml]:
    text = item.text or ""
    if not text:
        return [_nothing()]
    is_name = len(text) > 1 and text.isalpha()  # such as ln or min
    if item.tag == "mtext":
        return [_run(text, _m("nor"))]
    if is_name:
        needs_a_gap = bool(following) and _base(following[0]).tag in ("mi", "mn")
        return [_run(text + _THIN_SPACE if needs_a_gap else text, _m("nor"))]
    if item.get("mathvariant") == "normal":
        return [_run(text, _m("sty", val="p"))]
    return [_run(text)]


def _run(text: str, manner: Xml = None) -> Xml:
    run = _m("r")
    if manner is not None:
        run.append(_m("rPr", manner))
    run.append(element("rPr", element("rFonts", ascii="Cambria Math", hAnsi="Cambria Math")))
    run.append(text_element("m:t", text))
    return run


def _nothing() -> Xml:
    """Stands where something must, as in an empty cell or before a line's leading equals sign."""
    return _run(_NO_SPACE, _m("nor"))


def _space(item: Element) -> list[Xml]:
    width = re.fullmatch(r"(\d{0,2}\.?\d{1,9})em", item.get("width", ""))
    if not width:
        return []
    whole_ems = min(round(float(width[1])), 20)
    return [_run(_EM_SPACE * whole_ems or _THIN_SPACE, _m("nor"))]


def _matrix(table: Element) -> list[Xml]:
    rows = [row for row in table if len(row)]
    if not rows:
        return []
    longest = max(rows, key=len)
    columns = _m("mcs")
    for cell in longest:
        alignment = cell.get("columnalign")
        if alignment not in ("left", "right"):
            alignment = "center"
        columns.append(_m("mc", _m("mcPr", _m("count", val=1), _m("mcJc", val=alignment))))

    matrix = _m("m", _m("mPr", columns))
    for row in rows:
        cells = [_sequence(list(cell)) for cell in row]
        cells += [[]] * (len(longest) - len(row))
        matrix.append(_m("mr", *[_m("e", *(cell or [_nothing()])) for cell in cells]))
    return [matrix]
