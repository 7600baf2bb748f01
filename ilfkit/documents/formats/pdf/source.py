"""A document as the source from which Typst sets the PDF. The page's design is in templates/frame.typ."""

import datetime
from collections.abc import Callable, Sequence

from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.bands import Band, written_band
from ilfkit.documents.document import Document, DocumentBlock, DocumentHeading, leads_in, web_address
from ilfkit.documents.formats.charts.svg import to_svg
from ilfkit.documents.formats.pdf import ROWS_BEYOND_A_PAGE
from ilfkit.documents.formats.pdf.typesetting import PdfSource
from ilfkit.documents.formats.pdf.typst_code import array, boolean, equation, string
from ilfkit.documents.look import Look
from ilfkit.documents.parts import Contents, Masthead, PageBreak, Section
from ilfkit.documents.tables import LINE_WIDTH, LONG_TABLE_LINES, Entry, PrintedTable
from ilfkit.documents.text import printable

#: The Typst function for each kind of emphasis.
_EMPHASES = {"strong": "strong", "em": "emph", "s": "strike", "mark": "blank", "ins": "inserted"}
_BREAKS = {"softbreak": '#" "', "hardbreak": "#linebreak()", "hr": "#line(length: 100%, stroke: 0.4pt)"}
_IMPORT = '#import "frame.typ": *\n'


def pdf_source(document: Document, issued: datetime.date | None) -> PdfSource:
    look = document.look
    writer = _TypstWriter(document)
    main = _frame(look, issued) + writer.body()
    return PdfSource({"main.typ": main, "look.typ": _look(look), **writer.files}, look.logo)


def _look(look: Look) -> str:
    logo_format = look.logo.format if look.logo else ""
    return f"#let colour = rgb({string(look.colour)})\n#let logo-format = {string(logo_format)}\n"


def _frame(look: Look, issued: datetime.date | None) -> str:
    date = f"datetime(year: {issued.year}, month: {issued.month}, day: {issued.day})" if issued else "none"
    arguments = [
        f"title: {string(look.title)}",
        f"author: {string(look.publisher)}",
        f"date: {date}",
        f"head: {string(look.running_head)}",
        f"foot: {string(look.running_foot)}",
        f"draft: {boolean(look.draft)}",
    ]
    return f"{_IMPORT}\n#show: frame.with({', '.join(arguments)})\n\n"


def _cut_before(blocks: Sequence[DocumentBlock], starts: Callable[[DocumentBlock], bool]) -> list[list[DocumentBlock]]:
    runs: list[list[DocumentBlock]] = []
    for block in blocks:
        if starts(block) or not runs:
            runs.append([])
        runs[-1].append(block)
    return runs


def _rows_in(blocks: Sequence[DocumentBlock]) -> int:
    """Of tables that stand side by side, only the first counts."""
    leftmost = [block.items[0] for block in blocks if isinstance(block, Band)]
    return sum(len(item.columns[0].entries) for item in leftmost if isinstance(item, PrintedTable))


class _TypstWriter:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.labels = {heading.anchor: f"<h{n}>" for n, heading in enumerate(document.headings.values())}
        #: By name. Typst reuses an earlier document's layout only for text at the same place in its file.
        self.files: dict[str, str] = {}

    def body(self) -> str:
        sections = _cut_before(self.document.blocks, lambda block: isinstance(block, Section))
        includes = []
        for number, blocks in enumerate(sections):
            name = f"section{number}"
            self.files[f"{name}.typ"] = _IMPORT + self.section(blocks, name)
            includes.append(f'#include "{name}.typ"')
        return "\n\n".join(includes)

    def section(self, blocks: Sequence[DocumentBlock], name: str) -> str:
        """Where a section keeps each topic on one page, the topic's blocks go in a file that #topic reads."""
        keeps_topics = isinstance(blocks[0], Section) and blocks[0].keep
        if not keeps_topics:
            return self.blocks(blocks)
        pieces = []
        topics = 0
        for run in _cut_before(blocks, lambda block: isinstance(block, PageBreak) or bool(self.topic_begun_by(block))):
            topic = self.topic_begun_by(run[0])
            if not topic:
                pieces.append(self.blocks(run))
                continue
            topics += 1
            file = f"{name}-topic{topics}.typ"
            self.files[file] = _IMPORT + self.blocks(run)
            short_name = topic.text.split(". ")[0]
            flags = f"first: {boolean(topics == 1)}, long: {boolean(_rows_in(run) >= ROWS_BEYOND_A_PAGE)}"
            pieces.append(f"#topic({string(short_name)}, {string(file)}, {flags})")
        return "\n\n".join(pieces)

    def blocks(self, blocks: Sequence[DocumentBlock]) -> str:
        followers = [*blocks[1:], None]
        pieces = [self.block(block, following) for block, following in zip(blocks, followers, strict=True)]
        return "\n" + "\n\n".join(pieces) + "\n\n"

    def topic_begun_by(self, block: DocumentBlock) -> DocumentHeading | None:
        if isinstance(block, SyntaxTreeNode) and block.tag == "h2":
            return self.document.headings[block]
        return None

    def block(self, block: DocumentBlock, following: DocumentBlock | None) -> str:
        match block:
            case Section():
                prefix = string(block.page_prefix)
                return f"#set page(numbering: (n, ..) => {prefix} + str(n))\n#counter(page).update(1)"
            case PageBreak():
                return "#pagebreak(weak: true)"
            case Masthead():
                texts = [string(text) for line in block.lines for text in line]
                return f"#masthead({string(block.name)}, {array(texts)})"
            case Contents():
                lines = [self.contents_line(heading) for heading in self.document.contents]
                return f"#contents({array(lines)})"
            case Band():
                note_follows = isinstance(following, SyntaxTreeNode) and following.type == "blockquote"
                return self.band(block, keep_with_next=note_follows)
        return self.node(block)

    def contents_line(self, heading: DocumentHeading) -> str:
        label = self.labels[heading.anchor]
        return array([str(heading.level), label, string(heading.text), string(heading.exhibit_ranges)])

    def band(self, band: Band, keep_with_next: bool = False) -> str:
        items = []
        for item in band.items:
            if isinstance(item, PrintedTable):
                items.append(self.table(item, band.room))
            else:
                picture = to_svg(item, self.document.look.colour, wide=band.slots == 1)
                items.append(f"chart({string(printable(item.title))}, {string(picture)})")
        share_of_line = band.room / LINE_WIDTH if band.slots == 1 else 1
        return f"#band({band.slots}, {share_of_line:.0%}, {array(items)}, sticky: {boolean(keep_with_next)})"

    def table(self, table: PrintedTable, room: float) -> str:
        widths = table.column_widths(room)
        type_scale = min(room / sum(widths), 1)
        arguments = [
            string(table.title),
            array(f"{width:.2f}fr" for width in widths),
            array("right" if column.numeric else "left" for column in table.columns),
            array(self.entry(head) for head in table.heads),
            array(self.entry(entry) for row in table.rows for entry in row),
            f"totals: {table.totals}",
            f"scale: {type_scale:.3f}",
            f"long: {boolean(table.lines(room) > LONG_TABLE_LINES)}",
        ]
        return f"sheet({', '.join(arguments)})"

    def entry(self, entry: Entry) -> str:
        if entry.node:
            return f"[{self.node(entry.node)}]"
        if entry.old is None:
            return string(entry.text)
        return f"revised({string(entry.old)}, {string(entry.text)})"

    def node(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "text":
                return f"#{string(node.content)}"
            case kind if kind in _BREAKS:
                return _BREAKS[kind]
            case kind if kind in _EMPHASES:
                return f"#{_EMPHASES[kind]}[{self.inside(node)}]"
            case kind if kind.startswith("math"):
                return equation(node)
            case "table":
                return self.band(written_band(node))
            case "code_inline":
                return f"#raw({string(node.content)}, block: false)"
            case "fence" | "code_block":
                return f"#raw({string(node.content)}, block: true)"
            case "bullet_list":
                return f"#list({self.list_items(node)})"
            case "ordered_list":
                return f"#enum(start: {node.attrs.get('start', 1)}, {self.list_items(node)})"
            case "blockquote":
                return f"#notice[{self.inside(node)}]"
            case "heading":
                heading = self.document.headings[node]
                return f"#heading(level: {heading.level})[{self.inside(node)}] {self.labels[heading.anchor]}"
            case "link":
                return self.link(node)
            case "paragraph" if node.level == 0 and leads_in(node):
                return f"#block(sticky: true)[{self.inside(node)}]"
        return self.inside(node)

    def inside(self, node: SyntaxTreeNode) -> str:
        holds_paragraphs = node.type in ("blockquote", "list_item")
        separator = "\n\n" if holds_paragraphs else ""
        return separator.join(self.node(child) for child in node.children)

    def list_items(self, node: SyntaxTreeNode) -> str:
        return ", ".join(f"[{self.node(item)}]" for item in node.children)

    def link(self, link: SyntaxTreeNode) -> str:
        words = self.inside(link)
        heading = self.document.linked_heading(link)
        if heading:
            return f"#refer({self.labels[heading.anchor]})[{words}]"
        address = web_address(link)
        if address:
            return f"#link({string(address)})[{words}]"
        return words
