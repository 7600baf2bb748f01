"""A document as PDF, through Typst. The page's design is in templates/frame.typ."""

import datetime
import functools
import itertools
import tempfile
from pathlib import Path

import typst
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.bands import Band, written_band
from ilfkit.documents.document import Document, DocumentBlock, DocumentHeading, leads_in, web_address
from ilfkit.documents.formats.charts import to_svg
from ilfkit.documents.formats.typst_code import array, boolean, equation, string
from ilfkit.documents.look import Look
from ilfkit.documents.parts import Contents, Masthead, PageBreak, Section
from ilfkit.documents.tables import LINE_WIDTH, LONG_TABLE_LINES, Entry, PrintedTable
from ilfkit.documents.templating import FOLDER
from ilfkit.documents.text import printable
from ilfkit.plugin_api.errors import refuse

#: The Typst function for each kind of emphasis.
_EMPHASES = {"strong": "strong", "em": "emph", "s": "strike", "mark": "blank", "ins": "inserted"}
_BREAKS = {"softbreak": '#" "', "hardbreak": "#linebreak()", "hr": "#line(length: 100%, stroke: 0.4pt)"}


def to_pdf(document: Document, issued: datetime.date | None) -> bytes:
    look = document.look
    source = _frame(look, issued) + _TypstWriter(document).body()
    files = {"main.typ": source.encode(), "frame.typ": (FOLDER / "frame.typ").read_bytes()}
    inputs = {"colour": look.colour, "logo": ""}
    if look.logo:
        files["logo"] = look.logo.data
        inputs["logo"] = look.logo.format
    try:
        return _typeset(files, inputs)
    except OSError as error:
        raise refuse(f"the PDF can't be made: {error.strerror}", "Make room in the temporary folder.") from error
    except typst.TypstError as error:
        remedy = "Check the logo, and any formula in your own templates or plugins. Or leave pdf out of --format."
        raise refuse(f"the PDF can't be typeset: {error.message}", remedy) from error


def _typeset(files: dict[str, bytes], inputs: dict[str, str]) -> bytes:
    # Typst takes a picture only as a file, and can read nothing outside this folder.
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        main = str(Path(folder, "main.typ"))
        return typst.compile(main, root=folder, font_paths=_fonts(), sys_inputs=inputs, format="pdf", timestamp=0)


@functools.cache
def _fonts() -> typst.Fonts:
    """Only Typst's own, so that every machine gives the same bytes."""
    return typst.Fonts(include_system_fonts=False)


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
    return f'#import "frame.typ": *\n\n#show: frame.with({", ".join(arguments)})\n\n'


class _TypstWriter:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.labels = {heading.anchor: f"<h{n}>" for n, heading in enumerate(document.headings.values())}

    def body(self) -> str:
        """Where a section keeps each topic on one page, the topic's blocks go inside #topic[...]."""
        pieces = []
        keeps_topics = False
        is_first_topic = True
        inside_topic = False
        for block, following in itertools.pairwise([*self.document.blocks, None]):
            topic = self.topic_begun_by(block)
            if inside_topic and (topic or isinstance(block, Section | PageBreak)):
                pieces.append("]")
                inside_topic = False
            if isinstance(block, Section):
                keeps_topics = block.keep
                is_first_topic = True
            elif topic and keeps_topics:
                name = topic.text.split(". ")[0]
                pieces.append(f"#topic({string(name)}, first: {boolean(is_first_topic)})[")
                inside_topic = True
                is_first_topic = False
            if block:
                pieces.append(self.block(block, following))
        ending = "]" if inside_topic else ""
        return "\n\n".join(pieces) + ending

    def topic_begun_by(self, block: DocumentBlock | None) -> DocumentHeading | None:
        if isinstance(block, SyntaxTreeNode) and block.tag == "h2":
            return self.document.headings[block]
        return None

    def block(self, block: DocumentBlock, following: DocumentBlock | None) -> str:
        match block:
            case Section():
                prefix = f"{block.prefix}-" if block.prefix else ""
                return f"#set page(numbering: (n, ..) => {string(prefix)} + str(n))\n#counter(page).update(1)"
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
