"""A document as Word, in which revised factors are tracked changes."""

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

from ilfkit.documents.document import Block, Document, Masthead, PageBreak, Section
from ilfkit.documents.layout import Band, Entry, Table, written_table
from ilfkit.plugin_api.errors import refuse

_LINE = Inches(6.7)
_EARLIEST_ZIP_DATE = (1980, 1, 1, 0, 0, 0)
_PROPERTY_LENGTH = 255


def to_docx(document: Document, date: datetime.date | None) -> bytes:
    writer = _Writer(document, datetime.datetime.combine(date or datetime.date(2000, 1, 1), datetime.time()))
    for block in document.blocks:
        writer.block(block)
    saved, fixed = io.BytesIO(), io.BytesIO()
    writer.file.save(saved)
    # Packed again without the time of day, so that a rebuild gives the same bytes.
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(fixed, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name, _EARLIEST_ZIP_DATE), source.read(name), zipfile.ZIP_DEFLATED)
    return fixed.getvalue()


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
    element.extend(children)
    return element


class _Writer:
    def __init__(self, document: Document, date: datetime.datetime) -> None:
        self.look, self.date, self.file = document.look, date, docx.Document()
        self.change_ids, self.new_page = itertools.count(1), False
        self.colour = self.look.colour[1:].upper()
        properties = self.file.core_properties
        properties.title, properties.comments = self.look.title[:_PROPERTY_LENGTH], ""
        properties.author = properties.last_modified_by = self.look.publisher[:_PROPERTY_LENGTH]
        properties.created = properties.modified = date
        self.set_styles()
        self.set_page()

    def set_styles(self) -> None:
        styles = self.file.styles
        for name in ("Table Text", "Masthead"):
            styles.add_style(name, styles["Normal"].type).base_style = styles["Normal"]
        sizes = {"Normal": (10, 0, 5), "Table Text": (9, 2, 2), "Masthead": (9.5, 0, 1), "Caption": (10, 6, 3)}
        sizes |= {"Heading 1": (15, 10, 5), "Heading 2": (12, 10, 4), "Heading 3": (10.5, 6, 3), "Quote": (8.5, 6, 6)}
        for name, (size, before, after) in (sizes | {"Header": (8, 0, 0), "Footer": (8, 0, 0)}).items():
            font, spacing = styles[name].font, styles[name].paragraph_format
            styles[name].element.get_or_add_rPr()._remove_rFonts()  # the theme's fonts would win over ours
            font.name, font.size = "Arial", Pt(size)
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
            if name.startswith(("Heading", "Caption")):
                font.color.rgb, spacing.keep_with_next = RGBColor.from_string(self.colour), True
            if name in ("Masthead", "Header", "Footer"):
                spacing.tab_stops.clear_all()
                spacing.tab_stops.add_tab_stop(_LINE, WD_TAB_ALIGNMENT.RIGHT)

    def set_page(self) -> None:
        page = self.file.sections[0]
        page.page_width, page.page_height = Inches(8.5), Inches(11)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(0.9)
        page.header.paragraphs[0].text = self.look.running_head + "\tDRAFT" * self.look.draft
        foot = page.footer.paragraphs[0]
        foot.text = f"{self.look.running_foot}\tPage "
        foot._p.append(_element("fldSimple", foot.add_run("1")._r, instr="PAGE"))

    def paragraph(self, style: str, text: str = "") -> Paragraph:
        paragraph = self.file.add_paragraph(text, style)
        paragraph.paragraph_format.page_break_before, self.new_page = self.new_page or None, False
        return paragraph

    def block(self, block: Block, style: str = "Normal") -> None:
        match block:
            case Section() | PageBreak():
                self.new_page = bool(self.file.paragraphs)
            case Masthead():
                self.masthead(block)
            case Band(items):
                for item in items:
                    if isinstance(item, Table):
                        self.table(item, block.room if block.slots == 1 else item.wanted)
            case SyntaxTreeNode(type="table"):
                self.block(Band([written_table(block)], 1))
            case SyntaxTreeNode(type="heading"):
                self.inline(self.paragraph(f"Heading {block.tag[1]}"), block)
            case SyntaxTreeNode(type="blockquote" | "bullet_list" | "ordered_list" | "list_item"):
                styles = {"blockquote": "Quote", "bullet_list": "List Bullet", "ordered_list": "List Number"}
                for child in block.children:
                    self.block(child, styles.get(block.type, style))
            case SyntaxTreeNode():
                self.inline(self.paragraph(style), block)

    def inline(self, paragraph: Paragraph, node: SyntaxTreeNode, within: tuple[str, ...] = ()) -> None:
        for child in node.children:
            self.inline(paragraph, child, (*within, node.type))
        if not node.children and not node.is_nested:
            run = paragraph.add_run({"softbreak": " ", "hardbreak": "\n"}.get(node.type, node.content))
            run.bold, run.italic, run.font.strike = (kind in within or None for kind in ("strong", "em", "s"))

    def masthead(self, masthead: Masthead) -> None:
        top = self.paragraph("Masthead")
        name = top.add_run(masthead.name)
        name.bold, name.font.size, name.font.color.rgb = True, Pt(15), RGBColor.from_string(self.colour)
        if logo := self.look.logo:
            try:
                picture = top.add_run("\t").add_picture(io.BytesIO(logo.data), height=Inches(0.45))
            except Exception as error:  # a damaged picture fails in many ways
                raise refuse("the logo can't be read", "Save it again as a PNG or JPEG picture.") from error
            if picture.width > Inches(2):
                picture.width, picture.height = Inches(2), Inches(2 * picture.height / picture.width)
        rule = _element("pBdr", _element("bottom", val="single", sz=12, space=3, color=self.colour))
        top._p.get_or_add_pPr().append(rule)
        top.paragraph_format.space_after = Pt(4)
        for left, right in masthead.lines:
            self.paragraph("Masthead", f"{left}\t{right}")

    def table(self, table: Table, room: float) -> None:
        if table.title or self.new_page:
            self.paragraph("Caption", table.title)
        rows, widths = [tuple(column.head for column in table.columns), *table.rows], table.widths(room)
        grid, text_style = self.file.add_table(len(rows), len(widths), "Table Grid"), self.file.styles["Table Text"]
        grid.autofit = False
        shares = [int(_LINE * width / sum(widths)) for width in widths]
        for column, share in zip(grid.columns, shares, strict=True):
            column.width = share
        for n, (row, entries) in enumerate(zip(grid.rows, rows, strict=True)):
            row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", *["tblHeader"] * (n == 0)]))
            for cell, entry, share in zip(row.cells, entries, shares, strict=True):
                cell.width, paragraph = share, cell.paragraphs[0]
                paragraph._p.style = text_style.style_id
                paragraph.paragraph_format.keep_with_next = n < len(rows) - 1 or None
                self.entry(paragraph, entry, bold=n == 0 or n >= len(rows) - table.totals)
                if n == 0:
                    shade = _element("shd", val="clear", color="auto", fill="EDEDED")
                    cell._tc.get_or_add_tcPr().extend([shade, _element("vAlign", val="bottom")])
            for cell, described in zip(row.cells, table.columns, strict=True):
                cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT if described.numeric else None
        self.paragraph("Table Text")  # without it, Word joins one table to the next

    def entry(self, paragraph: Paragraph, entry: Entry, bold: bool) -> None:
        if entry.node:
            self.inline(paragraph, entry.node, ("strong",) * bold)
        elif entry.old is None:
            paragraph.add_run(entry.text).bold = bold or None
        else:
            for change, tag, text in (("del", "delText", entry.old), ("ins", "t", entry.text)):
                if text:
                    content = _element(tag)
                    content.text = text
                    by = {"author": self.look.publisher[:_PROPERTY_LENGTH], "date": f"{self.date.isoformat()}Z"}
                    paragraph._p.append(_element(change, _element("r", content), id=next(self.change_ids), **by))
