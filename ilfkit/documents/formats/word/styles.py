"""The blank Word file from which every document starts: its styles and settings."""

import functools
import io

import docx
from docx.document import Document as WordDocument
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from ilfkit.documents.formats.word.elements import element

TEXT_WIDTH = Inches(6.7)
TABLE_POINTS = 9

#: In points: each style's size of type, its space before and its space after.
_STYLES = {
    "Normal": (10, 0, 6),
    "Table Text": (TABLE_POINTS, 2, 2),
    "Table Gap": (4, 0, 2),
    "Masthead": (9.5, 0, 1),
    "Caption": (9.5, 6, 3),
    "Chart": (10, 4, 6),
    "Code": (8.5, 0, 6),
    "List Paragraph": (10, 0, 4),
    "Heading 1": (15, 12, 6),
    "Heading 2": (12, 12, 4),
    "Heading 3": (10.5, 8, 3),
    "Heading 4": (10, 6, 3),
    "Heading 5": (10, 6, 3),
    "Heading 6": (10, 6, 3),
    "Quote": (8.5, 6, 6),
    "toc 1": (9.5, 5, 1),
    "toc 2": (9.5, 0, 1),
    "Header": (8, 0, 0),
    "Footer": (8, 0, 0),
}
_OUR_OWN_STYLES = ("Table Text", "Table Gap", "Masthead", "Chart", "Code")


@functools.lru_cache(maxsize=4)
def blank_file(colour: str) -> bytes:
    blank = docx.Document()
    _drop_leftovers(blank)
    _set_settings(blank)
    _add_styles(blank, colour)
    _set_styles(blank, colour)
    saved = io.BytesIO()
    blank.save(saved)
    return saved.getvalue()


def _drop_leftovers(blank: WordDocument) -> None:
    """python-docx starts from a file with another document's preview, and a second copy of the styles."""
    for relationships in (blank.part.package.rels, blank.part.rels):
        for key, relationship in list(relationships.items()):
            if relationship.reltype.endswith(("thumbnail", "stylesWithEffects")):
                del relationships[key]


def _set_settings(blank: WordDocument) -> None:
    settings = blank.settings.element
    settings.replace(settings.find(qn("w:zoom")), element("zoom", percent=100))
    for setting in settings.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")  # or Word opens it as an old file


def _add_styles(blank: WordDocument, colour: str) -> None:
    styles = blank.styles
    for name in (*_OUR_OWN_STYLES, "toc 1", "toc 2"):
        added = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name not in _OUR_OWN_STYLES)
        added.base_style = styles["Normal"]
    link = styles.add_style("Hyperlink", WD_STYLE_TYPE.CHARACTER, builtin=True)
    link.font.color.rgb = RGBColor.from_string(colour)

    table = styles.add_style("Exhibit", WD_STYLE_TYPE.TABLE)
    table.base_style = styles["Normal Table"]
    rules = element(
        "tblBorders",
        element("top", val="single", sz=8, color=colour),
        element("bottom", val="single", sz=8, color=colour),
        element("insideH", val="single", sz=2, color="D7D7D7"),
    )
    table.element.append(element("tblPr", rules))


def _set_styles(blank: WordDocument, colour: str) -> None:
    styles = blank.styles
    # Word puts a border before spacing, so this comes first.
    rule = element("left", val="single", sz=12, space=6, color=colour)
    styles["Quote"].element.get_or_add_pPr().append(element("pBdr", rule))

    for name, (size, space_before, space_after) in _STYLES.items():
        style = styles[name]
        style.element.get_or_add_rPr()._remove_rFonts()  # the theme's fonts would win over ours
        style.font.name = "Courier New" if name == "Code" else "Arial"
        style.font.size = Pt(size)
        layout = style.paragraph_format
        layout.space_before = Pt(space_before)
        layout.space_after = Pt(space_after)
        layout.line_spacing = 1
        if name.startswith(("Heading", "Caption")):
            style.font.color.rgb = RGBColor.from_string(colour)
            layout.keep_with_next = True
        if name in ("Masthead", "Header", "Footer"):
            layout.tab_stops.clear_all()
            layout.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
        if name.startswith("toc"):
            layout.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)

    styles["Quote"].font.italic = None
    styles["Quote"].paragraph_format.left_indent = Pt(8)
    styles["toc 1"].font.bold = True
    styles["toc 2"].paragraph_format.left_indent = Pt(12)
    list_layout = styles["List Paragraph"].element.pPr
    list_layout.remove(list_layout.find(qn("w:contextualSpacing")))  # it would run an item's paragraphs together
