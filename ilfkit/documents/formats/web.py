"""A document as one HTML file that needs no network."""

import base64
from collections.abc import Sequence
from html import escape

from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.bands import Band, written_band
from ilfkit.documents.document import Document, DocumentBlock, web_address
from ilfkit.documents.formats.charts.plots import is_histogram
from ilfkit.documents.formats.charts.svg import to_svg
from ilfkit.documents.formats.maths import is_displayed, to_mathml
from ilfkit.documents.look import Look
from ilfkit.documents.parts import Contents, Masthead, PageBreak, Section
from ilfkit.documents.tables import LINE_WIDTH, Entry, PrintedTable
from ilfkit.documents.templating.shipped_templates import FOLDER
from ilfkit.documents.text import printable

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_BREAKS = {"softbreak": "\n", "hardbreak": "<br>", "hr": "<hr>"}


def to_html(document: Document, local_links: bool = False) -> bytes:
    """`local_links` allows links to neighbouring files, which only the index has."""
    look = document.look
    title = f"Draft: {look.title}" if look.draft else look.title
    writer = _HtmlWriter(document, local_links)
    body = "\n".join(writer.block(block) for block in document.blocks)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title>
<style>
{_style_sheet(look)}</style>
</head>
<body>
<main>
{body}
<footer>{escape(look.running_foot)}</footer>
</main>
</body>
</html>
""".encode()


def _style_sheet(look: Look) -> str:
    ours = (FOLDER / "style.css").read_text(encoding="utf-8")
    colour = f":root {{ --colour: {look.colour}; }}\n"
    return (ours + colour + look.css).replace("</", "<\\/")  # or a company's could end the <style> element


class _HtmlWriter:
    def __init__(self, document: Document, local_links: bool) -> None:
        self.document = document
        self.local_links = local_links

    def block(self, block: DocumentBlock) -> str:
        match block:
            case Section() | PageBreak():
                return "" if block is self.document.blocks[0] else '<hr class="page">'
            case Masthead():
                return self.masthead(block)
            case Contents():
                return self.contents()
            case Band():
                return self.band(block)
        return self.node(block)

    def masthead(self, masthead: Masthead) -> str:
        logo = self.document.look.logo
        picture = ""
        if logo:
            encoded = base64.b64encode(logo.data).decode()
            picture = f'<img alt="" src="data:image/{logo.format};base64,{encoded}">'
        lines = ""
        for left, right in masthead.lines:
            lines += f"<p><span>{escape(left)}</span> <span>{escape(right)}</span></p>"
        return f"<header><div><strong>{escape(masthead.name)}</strong>{picture}</div>{lines}</header>"

    def contents(self) -> str:
        lines = []
        for heading in self.document.contents:
            exhibits = f"<span>{heading.exhibits_in_words}</span>" if heading.exhibits else ""
            link = f'<a href="#{heading.anchor}">{escape(heading.text)}</a>'
            lines.append(f'<li class="level-{heading.level}">{link} {exhibits}</li>')
        return "<nav><ul>\n" + "\n".join(lines) + "\n</ul></nav>"

    def band(self, band: Band) -> str:
        first = band.items[0]
        if isinstance(first, PrintedTable):
            fills_the_line = band.room >= LINE_WIDTH
        else:
            fills_the_line = band.slots == 1 and is_histogram(first)  # its labels need the room

        figures = ""
        for item in band.items:
            caption = f"<figcaption>{escape(printable(item.title))}</figcaption>" if item.title else ""
            if isinstance(item, PrintedTable):
                body = self.table(item, band.room)
            else:
                body = to_svg(item, self.document.look.colour, wide=fills_the_line)
            figures += f"<figure>{caption}{body}</figure>"

        classes = f"band slots-{band.slots}"
        if band.slots == 1 and not fills_the_line:
            classes += " narrow"
        return f'<div class="{classes}">{figures}</div>'

    def table(self, table: PrintedTable, room: float) -> str:
        widths = table.column_widths(room)
        columns = "".join(f'<col style="width: {width / sum(widths):.1%}">' for width in widths)
        head = self.row(table, table.heads, "th")
        rows = [self.row(table, entries, "td") for entries in table.rows]
        first_total = len(rows) - table.totals
        body = "".join(rows[:first_total])
        totals = "".join(rows[first_total:])

        inside = f"<colgroup>{columns}</colgroup><thead>{head}</thead><tbody>{body}</tbody>"
        if table.totals:
            inside += f"<tfoot>{totals}</tfoot>"
        return f'<div class="scroll"><table>{inside}</table></div>'

    def row(self, table: PrintedTable, entries: Sequence[Entry], tag: str) -> str:
        cells = ""
        for column, entry in zip(table.columns, entries, strict=True):
            attributes = ' class="number"' if column.numeric else ""
            cells += f"<{tag}{attributes}>{self.entry(entry)}</{tag}>"
        return f"<tr>{cells}</tr>\n"

    def entry(self, entry: Entry) -> str:
        if entry.node:
            return self.node(entry.node)
        if entry.old is None:
            return escape(entry.text)
        deleted = f"<del>{entry.old}</del>" if entry.old else ""
        inserted = f"<ins>{entry.text}</ins>" if entry.text else ""
        return f"{deleted} {inserted}".strip()

    def node(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "text":
                return escape(node.content, quote=False)
            case kind if kind in _BREAKS:
                return _BREAKS[kind]
            case kind if kind.startswith("math"):
                return _formula(node)
            case "table":
                return self.band(written_band(node))
            case "code_inline":
                return f"<code>{escape(node.content)}</code>"
            case "fence" | "code_block":
                return f"<pre>{escape(node.content)}</pre>"
            case "link":
                return self.link(node)
            case "heading":
                return self.element(node, f' id="{self.document.headings[node].anchor}"')
            case "ordered_list" if "start" in node.attrs:
                return self.element(node, f' start="{node.attrs["start"]}"')
        if node.type == "inline" or node.hidden:
            return self.inside(node)
        return self.element(node)

    def element(self, node: SyntaxTreeNode, attributes: str = "") -> str:
        return f"<{node.tag}{attributes}>{self.inside(node)}</{node.tag}>"

    def inside(self, node: SyntaxTreeNode) -> str:
        return "".join(self.node(child) for child in node.children)

    def link(self, link: SyntaxTreeNode) -> str:
        if self.local_links or self.document.linked_heading(link) or web_address(link):
            address = escape(str(link.attrs["href"]))
            return self.element(link, f' href="{address}"')
        return self.inside(link)


def _formula(node: SyntaxTreeNode) -> str:
    if is_displayed(node):
        return f'<span class="formula">{to_mathml(node)}</span>'
    return to_mathml(node)
