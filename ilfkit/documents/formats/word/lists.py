"""Word's numbering of lists. Each list has a definition of its own, so that none counts on from another."""

import attrs
from docx.shared import Length, Pt
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.formats.word.elements import Xml, element
from ilfkit.documents.formats.word.file import WordFile

_LEVELS = 9  # all that Word has
_STEP_POINTS = 22
_BULLETS = "•–"


@attrs.frozen
class Numbering:
    """What makes a paragraph an item of one list."""

    list_id: int
    level: int

    def apply_to(self, paragraph: Xml) -> None:
        numbering = paragraph.get_or_add_pPr().get_or_add_numPr()
        numbering.get_or_add_ilvl().val = self.level
        numbering.get_or_add_numId().val = self.list_id


def list_indent(depth: int) -> Length:
    """Where the text starts, inside this many lists."""
    return Pt(_STEP_POINTS * min(depth, _LEVELS))


def new_numbering(file: WordFile, node: SyntaxTreeNode, depth: int) -> Numbering:
    """For a list that stands inside `depth` others."""
    own_level = min(depth, _LEVELS - 1)
    definitions = file.docx.part.numbering_part.element
    taken = [int(number) for number in definitions.xpath("w:abstractNum/@w:abstractNumId")]
    number = max(taken) + 1

    # Word takes definitions that share an nsid for one list.
    definition = element("abstractNum", element("nsid", val=f"{number:08X}"), abstractNumId=number)
    definition.append(element("multiLevelType", val="multilevel"))
    for level in range(_LEVELS):
        start = int(node.attrs.get("start", 1)) if level == own_level else 1
        definition.append(_level(node, level, start))
    definitions.xpath("w:abstractNum")[-1].addnext(definition)  # all of them come before the first use
    return Numbering(definitions.add_num(number).numId, own_level)


def _level(node: SyntaxTreeNode, level: int, start: int) -> Xml:
    if node.type == "ordered_list":
        kind = "decimal"
        label = f"%{level + 1}."
    else:
        kind = "bullet"
        label = _BULLETS[level % len(_BULLETS)]
    indent = element("ind", left=list_indent(level + 1).twips, hanging=Pt(_STEP_POINTS - 4).twips)
    return element(
        "lvl",
        element("start", val=start),
        element("numFmt", val=kind),
        element("lvlText", val=label),
        element("lvlJc", val="left"),
        element("pPr", indent),
        ilvl=level,
    )
