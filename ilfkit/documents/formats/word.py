"""A document as Word, in which revised factors are tracked changes.

python-docx takes None for "as the style has it", so a setting that is off is None here, and not False.
"""

import datetime
import io
import itertools
import zipfile
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.bands import Band, written_band
from ilfkit.documents.document import Document, DocumentBlock
from ilfkit.documents.look import Logo, Look
from ilfkit.documents.parts import Masthead, PageBreak, Section
from ilfkit.documents.tables import Entry, PrintedTable
from ilfkit.plugin_api.errors import refuse

_TEXT_WIDTH = Inches(6.7)
_MARGIN = Inches(0.9)
_LOGO_HEIGHT = Inches(0.45)
_WIDEST_LOGO_INCHES = 2
_UNDATED = datetime.date(2000, 1, 1)
_EARLIEST_ZIP_DATE = (1980, 1, 1, 0, 0, 0)
_LONGEST_PROPERTY = 255

#: In points: each style's size of type, its space before and its space after.
_STYLES = {
    "Normal": (10, 0, 5),
    "Table Text": (9, 2, 2),
    "Masthead": (9.5, 0, 1),
    "Caption": (10, 6, 3),
    "Heading 1": (15, 10, 5),
    "Heading 2": (12, 10, 4),
    "Heading 3": (10.5, 6, 3),
    "Quote": (8.5, 6, 6),
    "Header": (8, 0, 0),
    "Footer": (8, 0, 0),
}
_STYLE_INSIDE = {"blockquote": "Quote", "bullet_list": "List Bullet", "ordered_list": "List Number"}
_BREAKS = {"softbreak": " ", "hardbreak": "\n"}


def to_docx(document: Document, issued: datetime.date | None) -> bytes:
    midnight = datetime.datetime.combine(issued or _UNDATED, datetime.time())
    writer = _WordWriter(document.look, midnight)
    for block in document.blocks:
        writer.block(block)
    saved = io.BytesIO()
    writer.file.save(saved)
    return _without_time_of_saving(saved)


def _without_time_of_saving(saved: io.BytesIO) -> bytes:
    """Packs the file again, so that a rebuild gives the same bytes."""
    repacked = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(repacked, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name, _EARLIEST_ZIP_DATE), source.read(name), zipfile.ZIP_DEFLATED)
    return repacked.getvalue()


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    """Word's own XML, for what python-docx doesn't offer."""
    qualified = {qn(f"w:{key}"): str(value) for key, value in attributes.items()}
    element = OxmlElement(f"w:{tag}", qualified)
    element.extend(children)
    return element


class _WordWriter:
    def __init__(self, look: Look, date: datetime.datetime) -> None:
        self.look = look
        self.date = date
        self.author = look.publisher[:_LONGEST_PROPERTY]
        self.colour = look.colour.removeprefix("#").upper()
        self.file = docx.Document()
        self.change_ids = itertools.count(1)
        self.page_break_due = False
        self.set_properties()
        self.set_styles()
        self.set_page()

    def set_properties(self) -> None:
        properties = self.file.core_properties
        properties.title = self.look.title[:_LONGEST_PROPERTY]
        properties.comments = ""
        properties.author = self.author
        properties.last_modified_by = self.author
        properties.created = self.date
        properties.modified = self.date

    def set_styles(self) -> None:
        styles = self.file.styles
        for name in ("Table Text", "Masthead"):
            added = styles.add_style(name, styles["Normal"].type)
            added.base_style = styles["Normal"]
        for name, (size, space_before, space_after) in _STYLES.items():
            style = styles[name]
            style.element.get_or_add_rPr()._remove_rFonts()  # the theme's fonts would win over ours
            style.font.name = "Arial"
            style.font.size = Pt(size)
            layout = style.paragraph_format
            layout.space_before = Pt(space_before)
            layout.space_after = Pt(space_after)
            layout.line_spacing = 1
            if name.startswith(("Heading", "Caption")):
                style.font.color.rgb = RGBColor.from_string(self.colour)
                layout.keep_with_next = True
            if name in ("Masthead", "Header", "Footer"):
                layout.tab_stops.clear_all()
                layout.tab_stops.add_tab_stop(_TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)

    def set_page(self) -> None:
        page = self.file.sections[0]
        page.page_width = Inches(8.5)
        page.page_height = Inches(11)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN

        running_head = self.look.running_head
        if self.look.draft:
            running_head += "\tDRAFT"
        page.header.paragraphs[0].text = running_head

        foot = page.footer.paragraphs[0]
        foot.text = f"{self.look.running_foot}\tPage "
        page_number = _element("fldSimple", foot.add_run("1")._r, instr="PAGE")
        foot._p.append(page_number)

    def paragraph(self, style: str, text: str = "") -> Paragraph:
        paragraph = self.file.add_paragraph(text, style)
        paragraph.paragraph_format.page_break_before = self.page_break_due or None
        self.page_break_due = False
        return paragraph

    def block(self, block: DocumentBlock, style: str = "Normal") -> None:
        match block:
            case Section() | PageBreak():
                self.page_break_due = bool(self.file.paragraphs)
            case Masthead():
                self.masthead(block)
            case Band():
                self.band(block)
            case SyntaxTreeNode(type="table"):
                self.band(written_band(block))
            case SyntaxTreeNode(type="heading"):
                level = block.tag.removeprefix("h")
                self.inline(self.paragraph(f"Heading {level}"), block)
            case SyntaxTreeNode(type="blockquote" | "bullet_list" | "ordered_list" | "list_item"):
                for child in block.children:
                    self.block(child, _STYLE_INSIDE.get(block.type, style))
            case SyntaxTreeNode():
                self.inline(self.paragraph(style), block)

    def inline(self, paragraph: Paragraph, node: SyntaxTreeNode, within: tuple[str, ...] = ()) -> None:
        """`within` has the types of the nodes around this one."""
        for child in node.children:
            self.inline(paragraph, child, (*within, node.type))
        if not node.children and not node.is_nested:
            run = paragraph.add_run(_BREAKS.get(node.type, node.content))
            run.bold = "strong" in within or None
            run.italic = "em" in within or None
            run.font.strike = "s" in within or None

    def masthead(self, masthead: Masthead) -> None:
        top = self.paragraph("Masthead")
        name = top.add_run(masthead.name)
        name.bold = True
        name.font.size = Pt(15)
        name.font.color.rgb = RGBColor.from_string(self.colour)
        if self.look.logo:
            _add_logo(top, self.look.logo)
        rule = _element("bottom", val="single", sz=12, space=3, color=self.colour)
        top._p.get_or_add_pPr().append(_element("pBdr", rule))
        top.paragraph_format.space_after = Pt(4)
        for left, right in masthead.lines:
            self.paragraph("Masthead", f"{left}\t{right}")

    def band(self, band: Band) -> None:
        """Its tables go one below another. Charts are left out."""
        for item in band.items:
            if isinstance(item, PrintedTable):
                room = band.room if band.slots == 1 else item.wanted_width
                self.table(item, room)

    def table(self, table: PrintedTable, room: float) -> None:
        if table.title or self.page_break_due:
            self.paragraph("Caption", table.title)
        rows = [table.heads, *table.rows]
        widths_in_ems = table.column_widths(room)
        widths = [int(_TEXT_WIDTH * width / sum(widths_in_ems)) for width in widths_in_ems]
        text_style = self.file.styles["Table Text"].style_id

        word_table = self.file.add_table(len(rows), len(widths), "Table Grid")
        word_table.autofit = False
        for word_column, width in zip(word_table.columns, widths, strict=True):
            word_column.width = width
        for n, (word_row, entries) in enumerate(zip(word_table.rows, rows, strict=True)):
            is_head = n == 0
            is_total = n >= len(rows) - table.totals
            is_last = n == len(rows) - 1
            for cell, column, entry, width in zip(word_row.cells, table.columns, entries, widths, strict=True):
                cell.width = width
                paragraph = cell.paragraphs[0]
                paragraph._p.style = text_style
                paragraph.paragraph_format.keep_with_next = None if is_last else True
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if column.numeric else None
                self.entry(paragraph, entry, bold=is_head or is_total)
            word_row._tr.get_or_add_trPr().append(_element("cantSplit"))
            if is_head:
                _mark_as_head(word_row)
        self.paragraph("Table Text")  # without it, Word joins one table to the next

    def entry(self, paragraph: Paragraph, entry: Entry, bold: bool) -> None:
        if entry.node:
            self.inline(paragraph, entry.node, within=("strong",) if bold else ())
        elif entry.old is None:
            run = paragraph.add_run(entry.text)
            run.bold = bold or None
        else:
            self.tracked_change(paragraph, "del", "delText", entry.old)
            self.tracked_change(paragraph, "ins", "t", entry.text)

    def tracked_change(self, paragraph: Paragraph, change_tag: str, text_tag: str, text: str) -> None:
        if not text:
            return
        content = _element(text_tag)
        content.text = text
        run = _element("r", content)
        date = f"{self.date.isoformat()}Z"
        paragraph._p.append(_element(change_tag, run, id=next(self.change_ids), author=self.author, date=date))


def _add_logo(paragraph: Paragraph, logo: Logo) -> None:
    try:
        picture = paragraph.add_run("\t").add_picture(io.BytesIO(logo.data), height=_LOGO_HEIGHT)
    except Exception as error:  # a damaged picture fails in many ways
        raise refuse("the logo can't be read", "Save it again as a PNG or JPEG picture.") from error
    if picture.width > Inches(_WIDEST_LOGO_INCHES):
        height = Inches(_WIDEST_LOGO_INCHES * picture.height / picture.width)
        picture.width = Inches(_WIDEST_LOGO_INCHES)
        picture.height = height


def _mark_as_head(word_row: Any) -> None:
    """Shades the row, and repeats it on each page."""
    word_row._tr.get_or_add_trPr().append(_element("tblHeader"))
    for cell in word_row.cells:
        properties = cell._tc.get_or_add_tcPr()
        properties.append(_element("shd", val="clear", color="auto", fill="EDEDED"))
        properties.append(_element("vAlign", val="bottom"))
