"""A document as one HTML file that needs no network."""

import base64
from html import escape

from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.document import (
    Block,
    Contents,
    Document,
    Masthead,
    PageBreak,
    Section,
    exhibits_of,
    web_address,
)
from ilfkit.documents.formats import charts, maths
from ilfkit.documents.layout import LINE, Band, Entry, Table, printable, written_table
from ilfkit.documents.templating import FOLDER

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def to_html(document: Document, local_links: bool = False) -> bytes:
    """`local_links` allows links to neighbouring files, which only the index has."""
    look, writer = document.look, _Writer(document, local_links)
    css = (FOLDER / "style.css").read_text(encoding="utf-8") + f":root {{ --colour: {look.colour}; }}\n" + look.css
    css = css.replace("</", "<\\/")
    body = "\n".join(map(writer.block, document.blocks))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{"Draft: " * look.draft}{escape(look.title)}</title>
<style>
{css}</style>
</head>
<body>
<main>
{body}
<footer>{escape(look.running_foot)}</footer>
</main>
</body>
</html>
""".encode()


class _Writer:
    def __init__(self, document: Document, local_links: bool) -> None:
        self.document, self.local_links = document, local_links

    def block(self, block: Block) -> str:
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
        picture = ""
        if logo := self.document.look.logo:
            picture = f'<img alt="" src="data:image/{logo.format};base64,{base64.b64encode(logo.data).decode()}">'
        lines = "".join(f"<p><span>{escape(a)}</span> <span>{escape(b)}</span></p>" for a, b in masthead.lines)
        return f"<header><div><strong>{escape(masthead.name)}</strong>{picture}</div>{lines}</header>"

    def contents(self) -> str:
        lines = []
        for heading in self.document.contents:
            exhibits = f"<span>{exhibits_of(heading)}</span>" if heading.exhibits else ""
            link = f'<a href="#{heading.anchor}">{escape(heading.text)}</a>'
            lines.append(f'<li class="level-{heading.level}">{link} {exhibits}</li>')
        return "<nav><ul>\n" + "\n".join(lines) + "\n</ul></nav>"

    def band(self, band: Band) -> str:
        figures = []
        for item in band.items:
            caption = f"<figcaption>{escape(printable(item.title))}</figcaption>" if item.title else ""
            body = (
                self.table(item, band.room) if isinstance(item, Table) else charts.svg(item, self.document.look.colour)
            )
            figures.append(f"<figure>{caption}{body}</figure>")
        narrow = band.slots == 1 and (band.room < LINE or not isinstance(band.items[0], Table))
        return f'<div class="band slots-{band.slots}{" narrow" * narrow}">{"".join(figures)}</div>'

    def table(self, table: Table, room: float) -> str:
        def row(entries: tuple[Entry, ...], tag: str) -> str:
            kinds = (' class="number"' if column.numeric else "" for column in table.columns)
            cells = (f"<{tag}{kind}>{self.entry(entry)}</{tag}>" for kind, entry in zip(kinds, entries, strict=True))
            return f"<tr>{''.join(cells)}</tr>\n"

        rows = [row(entries, "td") for entries in table.rows]
        head, split = row(tuple(column.head for column in table.columns), "th"), len(rows) - table.totals
        foot = f"<tfoot>{''.join(rows[split:])}</tfoot>" if table.totals else ""
        widths = table.widths(room)
        columns = "".join(f'<col style="width: {width / sum(widths):.1%}">' for width in widths)
        body = f"<colgroup>{columns}</colgroup><thead>{head}</thead><tbody>{''.join(rows[:split])}</tbody>{foot}"
        return f'<div class="scroll"><table>{body}</table></div>'

    def entry(self, entry: Entry) -> str:
        if entry.node:
            return self.node(entry.node)
        if entry.old is None:
            return escape(entry.text)
        return (f"<del>{entry.old}</del> " if entry.old else "") + f"<ins>{entry.text}</ins>"

    def node(self, node: SyntaxTreeNode) -> str:
        kind = node.type
        if kind == "table":
            return self.band(Band([written_table(node)], 1))
        if kind.startswith("math"):
            formula = maths.to_mathml(node.content, kind != "math_inline")
            return formula if kind == "math_inline" else f'<span class="formula">{formula}</span>'
        if kind in ("fence", "code_block", "code_inline"):
            tag = "code" if kind == "code_inline" else "pre"
            return f"<{tag}>{escape(node.content)}</{tag}>"
        if kind in ("text", "softbreak", "hardbreak", "hr"):
            return {"softbreak": "\n", "hardbreak": "<br>", "hr": "<hr>"}.get(kind) or escape(node.content, quote=False)
        inner, attributes = "".join(map(self.node, node.children)), ""
        if kind == "link":
            if not (self.local_links or self.document.target(node) or web_address(node)):
                return inner
            attributes = f' href="{escape(str(node.attrs["href"]))}"'
        elif kind == "heading":
            attributes = f' id="{self.document.headings[node].anchor}"'
        elif "start" in node.attrs:
            attributes = f' start="{node.attrs["start"]}"'
        return inner if kind == "inline" or node.hidden else f"<{node.tag}{attributes}>{inner}</{node.tag}>"
