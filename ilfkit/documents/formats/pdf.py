"""A document as PDF, through Typst. The page's design is in templates/frame.typ."""

import datetime
import functools
import itertools
import tempfile
from pathlib import Path

import typst
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.document import (
    Contents,
    Document,
    Heading,
    Masthead,
    PageBreak,
    Section,
    exhibit_numbers,
    web_address,
)
from ilfkit.documents.formats import charts, maths
from ilfkit.documents.formats.maths import literal
from ilfkit.documents.layout import LINE, LONG, Band, Entry, Table, printable, written_table
from ilfkit.documents.templating import FOLDER
from ilfkit.plugin_api.errors import refuse

_WRAPPERS = {"strong": "strong", "em": "emph", "s": "strike", "blockquote": "notice"}
_FIXED = {"softbreak": '#" "', "hardbreak": "#linebreak()", "hr": "#line(length: 100%, stroke: 0.4pt)"}


def to_pdf(document: Document, date: datetime.date | None) -> bytes:
    look = document.look
    files = {"main.typ": _Writer(document).source(date).encode(), "frame.typ": (FOLDER / "frame.typ").read_bytes()}
    if look.logo:
        files["logo"] = look.logo.data
    inputs = {"colour": look.colour, "logo": look.logo.format if look.logo else ""}
    try:
        # Typst takes a picture only as a file, and can read nothing outside this folder.
        with tempfile.TemporaryDirectory() as name:
            for file, data in files.items():
                Path(name, file).write_bytes(data)
            main = str(Path(name, "main.typ"))
            return typst.compile(main, root=name, font_paths=_fonts(), sys_inputs=inputs, format="pdf", timestamp=0)
    except OSError as error:
        raise refuse(f"the PDF can't be made: {error.strerror}", "Make room in the temporary folder.") from error
    except typst.TypstError as error:
        remedy = "Check the logo, and any formula in your own templates or plugins. Or leave pdf out of --format."
        raise refuse(f"the PDF can't be typeset: {error.message}", remedy) from error


@functools.cache
def _fonts() -> typst.Fonts:
    """Only Typst's own, so that every machine gives the same bytes."""
    return typst.Fonts(include_system_fonts=False)


def _array(items: list[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


class _Writer:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.labels = {heading.anchor: f"<h{n}>" for n, heading in enumerate(document.headings.values())}

    def source(self, date: datetime.date | None) -> str:
        look = self.document.look
        issued = f"datetime(year: {date.year}, month: {date.month}, day: {date.day})" if date else "none"
        lines = [
            '#import "frame.typ": *',
            f"#show: frame.with(title: {literal(look.title)}, author: {literal(look.publisher)}, date: {issued}, "
            f"head: {literal(look.running_head)}, foot: {literal(look.running_foot)}, "
            f"draft: {str(look.draft).lower()})",
        ]
        keep = kept = False
        for block, following in itertools.pairwise([*self.document.blocks, None]):
            topic = isinstance(block, SyntaxTreeNode) and block.tag == "h2"
            if kept and (topic or isinstance(block, Section | PageBreak)):
                lines.append("]")
                kept = False
            if isinstance(block, Section):
                keep, first = block.keep, True
            elif keep and topic and isinstance(block, SyntaxTreeNode):
                name = literal(self.document.headings[block].text.split(". ")[0])
                lines.append(f"#topic({name}, first: {str(first).lower()})[")
                kept, first = True, False
            if isinstance(block, Band):  # a note stays with what it is about
                lines.append(self.band(block, isinstance(following, SyntaxTreeNode) and following.type == "blockquote"))
            elif block:
                lines.append(self.block(block))
        return "\n\n".join(lines) + "]" * kept

    def block(self, block: Section | PageBreak | Masthead | Contents | SyntaxTreeNode) -> str:
        match block:
            case Section(prefix):
                lead = literal(f"{prefix}-" if prefix else "")
                return f"#set page(numbering: (n, ..) => {lead} + str(n))\n#counter(page).update(1)"
            case PageBreak():
                return "#pagebreak(weak: true)"
            case Masthead(name, lines):
                return f"#masthead({literal(name)}, {_array([literal(text) for line in lines for text in line])})"
            case Contents():
                return f"#contents({_array([self.contents_line(heading) for heading in self.document.contents])})"
        return self.node(block)

    def contents_line(self, heading: Heading) -> str:
        texts = map(literal, (heading.text, exhibit_numbers(heading)))
        return _array([str(heading.level), self.labels[heading.anchor], *texts])

    def band(self, band: Band, sticky: bool = False) -> str:
        items = []
        for item in band.items:
            if isinstance(item, Table):
                items.append(self.table(item, band.room))
            else:
                picture = literal(charts.svg(item, self.document.look.colour, wide=band.slots == 1))
                items.append(f"chart({literal(printable(item.title))}, {picture})")
        width = band.room / LINE if band.slots == 1 else 1
        return f"#band({band.slots}, {width:.0%}, {_array(items)}, sticky: {str(sticky).lower()})"

    def table(self, table: Table, room: float) -> str:
        widths = table.widths(room)
        arguments = [
            literal(table.title),
            _array([f"{width:.2f}fr" for width in widths]),
            _array(["right" if column.numeric else "left" for column in table.columns]),
            _array([self.entry(column.head) for column in table.columns]),
            _array([self.entry(entry) for row in table.rows for entry in row]),
        ]
        long = str(table.lines(room) > LONG).lower()
        options = f"totals: {table.totals}, scale: {min(room / sum(widths), 1):.3f}, long: {long}"
        return f"sheet({', '.join(arguments)}, {options})"

    def entry(self, entry: Entry) -> str:
        if entry.node:
            return f"[{self.node(entry.node)}]"
        return literal(entry.text) if entry.old is None else f"revised({literal(entry.old)}, {literal(entry.text)})"

    def node(self, node: SyntaxTreeNode) -> str:
        kind = node.type
        if kind == "text":
            return f"#{literal(node.content)}"
        if kind in _FIXED:
            return _FIXED[kind]
        if kind == "table":
            return self.band(Band([written_table(node)], 1))
        if kind.startswith("math"):
            return maths.to_typst(node.content, kind != "math_inline")
        if kind in ("fence", "code_block", "code_inline"):
            return f"#raw({literal(node.content)}, block: {str(kind != 'code_inline').lower()})"
        children = [self.node(child) for child in node.children]
        if kind in ("bullet_list", "ordered_list"):
            start = f"enum(start: {node.attrs.get('start', 1)}, " if kind == "ordered_list" else "list("
            return f"#{start}{', '.join(f'[{child}]' for child in children)})"
        inner = ("\n\n" if kind in ("blockquote", "list_item") else "").join(children)
        if kind == "heading":
            heading = self.document.headings[node]
            return f"#heading(level: {heading.level})[{inner}] {self.labels[heading.anchor]}"
        if kind == "link":
            if target := self.document.target(node):
                return f"#refer({self.labels[target.anchor]})[{inner}]"
            return f"#link({literal(address)})[{inner}]" if (address := web_address(node)) else inner
        if kind == "paragraph" and node.level == 0 and _leads_in(node):
            return f"#block(sticky: true)[{inner}]"
        return f"#{_WRAPPERS[kind]}[{inner}]" if kind in _WRAPPERS else inner


def _leads_in(paragraph: SyntaxTreeNode) -> bool:
    """Whether it introduces what follows, and so mustn't end a page."""
    following = paragraph.next_sibling
    return paragraph.children[0].content.endswith(":") or bool(following and following.type == "math_block")
