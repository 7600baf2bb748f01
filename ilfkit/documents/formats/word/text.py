"""The words of a paragraph in Word: emphasis, links, formulas, blanks and tracked changes."""

import re

import attrs
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.document import web_address
from ilfkit.documents.formats.maths import is_displayed
from ilfkit.documents.formats.word.elements import Xml, element, text_element
from ilfkit.documents.formats.word.file import WordFile
from ilfkit.documents.formats.word.maths import to_omml
from ilfkit.documents.text import OPTIONAL_HYPHEN, UNBROKEN_HYPHEN

#: The characters for which Word has an element.
_ELEMENTS = {"\n": "br", "\t": "tab", UNBROKEN_HYPHEN: "noBreakHyphen", OPTIONAL_HYPHEN: "softHyphen"}
_BREAKS = {"softbreak": " ", "hardbreak": "\n"}


@attrs.frozen
class Setting:
    """How a piece of text is set."""

    #: The types of the Markdown around it, such as "strong". "del" is a tracked deletion.
    within: frozenset[str] = frozenset()
    #: Where the size isn't the style's.
    points: float | None = None

    def inside(self, kind: str) -> "Setting":
        return attrs.evolve(self, within=self.within | {kind})


def runs(file: WordFile, node: SyntaxTreeNode, setting: Setting) -> list[Xml]:
    """What a paragraph holds for this Markdown."""
    if node.type == "link":
        return _link(file, node, setting)
    if node.type.startswith("math"):
        return _formula(file, node, setting)
    if node.children or node.is_nested:
        return _runs_inside(file, node, setting.inside(node.type))
    return text_runs(file, _BREAKS.get(node.type, node.content), setting.inside(node.type))


def text_runs(file: WordFile, text: str, setting: Setting) -> list[Xml]:
    if not text:
        return []
    run = element("r")
    properties = run_properties(setting)
    if len(properties):
        run.append(properties)
    text_tag = "delText" if "del" in setting.within else "t"
    for piece in re.split(f"([{''.join(_ELEMENTS)}])", text):
        if piece in _ELEMENTS:
            run.append(element(_ELEMENTS[piece]))
        elif piece:
            run.append(text_element(text_tag, piece))
    return [_tracked_if_changed(file, run, setting)]


def run_properties(setting: Setting) -> Xml:
    """In the order that Word demands."""
    within = setting.within
    properties = element("rPr")
    if "link" in within:
        properties.append(element("rStyle", val="Hyperlink"))
    if "code_inline" in within:
        properties.append(element("rFonts", ascii="Courier New", hAnsi="Courier New"))
    for kind, tag in (("strong", "b"), ("em", "i"), ("s", "strike")):
        if kind in within:
            properties.append(element(tag))
    if setting.points:
        properties.append(element("sz", val=int(2 * setting.points)))
    if "mark" in within:
        properties.append(element("highlight", val="yellow"))
    return properties


def _runs_inside(file: WordFile, node: SyntaxTreeNode, setting: Setting) -> list[Xml]:
    return [run for child in node.children for run in runs(file, child, setting)]


def _tracked_if_changed(file: WordFile, content: Xml, setting: Setting) -> Xml:
    for change in ("del", "ins"):
        if change in setting.within:
            return file.tracked(change, content)
    return content


def _link(file: WordFile, link: SyntaxTreeNode, setting: Setting) -> list[Xml]:
    heading = file.document.linked_heading(link)
    address = web_address(link)
    if heading:
        hyperlink = element("hyperlink", anchor=file.bookmark_of(heading))
    elif address:
        hyperlink = element("hyperlink")
        hyperlink.set(qn("r:id"), file.docx.part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, is_external=True))
    else:
        return _runs_inside(file, link, setting)
    hyperlink.extend(_runs_inside(file, link, setting.inside("link")))
    return [hyperlink]


def _formula(file: WordFile, formula: SyntaxTreeNode, setting: Setting) -> list[Xml]:
    pieces = [_tracked_if_changed(file, to_omml(formula), setting)]
    if formula.type != "math_block" and is_displayed(formula):
        # Word displays a formula only if nothing shares its line.
        if formula.previous_sibling:
            pieces = text_runs(file, "\n", setting) + pieces
        if formula.next_sibling:
            pieces += text_runs(file, "\n", setting)
    return pieces
