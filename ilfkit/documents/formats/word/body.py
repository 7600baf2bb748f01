"""A document as Word, all of it native, so that an actuary can finish it there."""

import datetime

from docx.shared import Pt, RGBColor
from docx.text.paragraph import Paragraph
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.bands import Band, written_band
from ilfkit.documents.document import Document, DocumentBlock, leads_in
from ilfkit.documents.formats.word.charts import chart_run
from ilfkit.documents.formats.word.elements import element
from ilfkit.documents.formats.word.file import WordFile
from ilfkit.documents.formats.word.lists import Numbering, list_indent, new_numbering
from ilfkit.documents.formats.word.logo import logo_run
from ilfkit.documents.formats.word.sections import (
    bookmark_section,
    contents_lines,
    number_pages,
    sections_of,
    start_next_section,
)
from ilfkit.documents.formats.word.tables import TableWriter
from ilfkit.documents.formats.word.text import Setting, runs, text_runs
from ilfkit.documents.parts import Contents, Masthead, PageBreak
from ilfkit.documents.tables import PrintedTable
from ilfkit.plugin_api.exhibits import Chart


def to_docx(document: Document, issued: datetime.date | None) -> bytes:
    file = WordFile(document, issued)
    _WordWriter(file).write()
    return file.to_bytes()


class _WordWriter:
    def __init__(self, file: WordFile) -> None:
        self.file = file
        self.body = file.docx.element.body
        self.sections = sections_of(file.document)
        self.style_ids = {style.name: style.style_id for style in file.docx.styles}
        # These wait for the next paragraph.
        self.page_break_due = False
        self.number_due: Numbering | None = None

    def write(self) -> None:
        for section in self.sections:
            number_pages(self.file, section)
            self.page_break_due = False
            first = len(self.body) - 1  # the last child holds the section's settings
            for block in section.blocks:
                self.block(block)
            if len(self.body) - 1 == first:
                self.paragraph("Normal")  # a section needs one
            if section is not self.sections[-1]:
                start_next_section(self.file)
            bookmark_section(self.file, section, self.body[first])

    def paragraph(self, style: str, depth: int = 0) -> Paragraph:
        paragraph = self.file.docx.add_paragraph()
        paragraph._p.style = self.style_ids[style]
        paragraph.paragraph_format.page_break_before = self.page_break_due or None
        if self.number_due:
            self.number_due.apply_to(paragraph._p)
        elif depth:
            paragraph.paragraph_format.left_indent = list_indent(depth)
        self.page_break_due = False
        self.number_due = None
        return paragraph

    def block(self, block: DocumentBlock) -> None:
        match block:
            case PageBreak():
                self.page_break_due = True
            case Masthead():
                self.masthead(block)
            case Contents():
                self.contents()
            case Band():
                self.band(block)
            case SyntaxTreeNode():
                self.node(block, "Normal", depth=0)

    def node(self, node: SyntaxTreeNode, style: str, depth: int) -> None:
        """`depth` is the number of lists that it stands inside."""
        match node.type:
            case "table":
                self.band(written_band(node))
            case "heading":
                self.heading(node, depth)
            case "bullet_list" | "ordered_list":
                self.list_items(node, "List Paragraph" if style == "Normal" else style, depth)
            case "blockquote":
                for child in node.children:
                    self.node(child, "Quote", depth)
            case "fence" | "code_block":
                code = text_runs(self.file, node.content.rstrip("\n"), Setting())
                self.paragraph("Code", depth)._p.extend(code)
            case "hr":
                _rule_below(self.paragraph("Normal", depth), "auto", eighths_of_a_point=4)
            case _:
                self.text(node, style, depth)

    def text(self, node: SyntaxTreeNode, style: str, depth: int) -> None:
        paragraph = self.paragraph(style, depth)
        paragraph.paragraph_format.keep_with_next = leads_in(node) or None
        self.fill(paragraph, node)

    def heading(self, node: SyntaxTreeNode, depth: int) -> None:
        heading = self.file.document.headings[node]
        paragraph = self.paragraph(f"Heading {heading.level}", depth)
        start, end = self.file.bookmark(self.file.bookmark_of(heading))
        paragraph._p.append(start)
        self.fill(paragraph, node)
        paragraph._p.append(end)

    def fill(self, paragraph: Paragraph, node: SyntaxTreeNode) -> None:
        paragraph._p.extend(runs(self.file, node, Setting()))
        kinds = [piece.type for inline in node.children for piece in inline.children]
        is_all_new = kinds == ["ins"]
        if is_all_new:  # so is its end, or rejecting the change would leave an empty paragraph
            paragraph._p.get_or_add_pPr().append(element("rPr", self.file.tracked("ins")))

    def list_items(self, node: SyntaxTreeNode, style: str, depth: int) -> None:
        self.settle_number()
        numbering = new_numbering(self.file, node, depth)
        for item in node.children:
            self.number_due = numbering
            for child in item.children:
                self.node(child, style, depth + 1)
            self.settle_number()

    def settle_number(self) -> None:
        """An item that is empty, or starts with a list or a table, has its number on a line of its own."""
        if self.number_due:
            self.paragraph("List Paragraph")

    def contents(self) -> None:
        for level, content in contents_lines(self.file, self.sections):
            self.paragraph(f"toc {level}")._p.extend(content)
            self.file.update_fields_on_opening()

    def masthead(self, masthead: Masthead) -> None:
        top = self.paragraph("Masthead")
        name = top.add_run(masthead.name)
        name.bold = True
        name.font.size = Pt(15)
        name.font.color.rgb = RGBColor.from_string(self.file.colour)
        if self.file.look.logo:
            top._p.append(logo_run(self.file, self.file.look.logo))
        _rule_below(top, self.file.colour, eighths_of_a_point=12)
        top.paragraph_format.space_before = Pt(8)
        top.paragraph_format.space_after = Pt(4)
        for left, right in masthead.lines:
            self.paragraph("Masthead").add_run(f"{left}\t{right}")

    def band(self, band: Band) -> None:
        """Charts stand side by side. Tables go one below another, where they are easier to edit."""
        self.settle_number()
        if band.whole:
            self.table(band.whole, band.room)
            return
        charts = [item for item in band.items if isinstance(item, Chart)]
        if charts:
            line = self.paragraph("Chart")
            for chart in charts:
                line._p.append(chart_run(self.file, chart, band.slots))
        for item in band.items:
            if isinstance(item, PrintedTable):
                self.table(item, band.room)

    def table(self, table: PrintedTable, room: float) -> None:
        writer = TableWriter(self.file, table, room)
        caption = "" if writer.repeats_title else table.title
        if caption or self.page_break_due:
            self.paragraph("Caption")._p.extend(text_runs(self.file, caption, Setting()))
        self.body.sectPr.addprevious(writer.table())
        self.paragraph("Table Gap")  # without it, Word joins one table to the next


def _rule_below(paragraph: Paragraph, colour: str, eighths_of_a_point: int) -> None:
    rule = element("bottom", val="single", sz=eighths_of_a_point, space=3, color=colour)
    paragraph._p.get_or_add_pPr().insert_element_before(element("pBdr", rule), "w:spacing", "w:ind")
