"""A rendered template, parsed once for every format.

What Markdown can't say, such as an exhibit or the start of a section, stands in the text as a numbered placeholder.
"""

import re
from collections.abc import Mapping, Sequence

import attrs
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ilfkit.documents.layout import Band, Table, plain_text, printable

PLACEHOLDER = re.compile(r"^```ilfkit (\d+)\n```$", re.MULTILINE)

# An underscore inside a word, and the marks that only count at the start of a line, are left readable.
_SPECIAL = re.compile(r"[\\`*\[\]<|$~]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)|^[#>]|#$|^[-+=](?=[-=\s]|$)")
_PARSER = (
    MarkdownIt("commonmark", {"html": False})
    .enable(["table", "strikethrough"])
    .disable("image")  # a picture would be a file outside the templates, or the network
    .use(dollarmath_plugin, allow_labels=False, allow_space=False, allow_digits=False, double_inline=True)
)


@attrs.frozen
class Section:
    """Starts a page, and numbers the pages from there as PREFIX-1, PREFIX-2."""

    prefix: str
    #: Keeps each topic on one page where it fits.
    keep: bool = False


@attrs.frozen
class Masthead:
    name: str
    #: Lines of a left and a right text.
    lines: Sequence[tuple[str, str]]


@attrs.frozen
class Contents:
    pass


@attrs.frozen
class PageBreak:
    pass


Part = Section | Masthead | Contents | PageBreak | Band
Block = Part | SyntaxTreeNode


@attrs.frozen
class Logo:
    data: bytes
    format: str


@attrs.frozen(kw_only=True)
class Look:
    """What the frame around a document shows."""

    title: str
    publisher: str
    running_head: str
    running_foot: str
    draft: bool
    colour: str
    logo: Logo | None
    css: str


@attrs.frozen
class Heading:
    level: int
    text: str
    anchor: str
    #: The numbers of the exhibits that the text under it points to.
    exhibits: set[int] = attrs.Factory(set)


@attrs.frozen(eq=False)
class Document:
    text: str
    parts: Sequence[Part]
    blocks: Sequence[Block]
    headings: Mapping[SyntaxTreeNode, Heading]
    look: Look

    @property
    def contents(self) -> list[Heading]:
        """The headings of the first two levels, in the sections whose pages have a prefix."""
        listed, prefix = [], ""
        for block in self.blocks:
            prefix = block.prefix if isinstance(block, Section) else prefix
            if isinstance(block, SyntaxTreeNode) and block.tag in ("h1", "h2") and prefix:
                listed.append(self.headings[block])
        return [heading for heading in listed if heading.anchor != "contents"]

    @property
    def formulas(self) -> list[SyntaxTreeNode]:
        nodes = (node for block in self.blocks if isinstance(block, SyntaxTreeNode) for node in block.walk())
        return [node for node in nodes if node.type.startswith("math")]

    def target(self, link: SyntaxTreeNode) -> Heading | None:
        address = _PARSER.normalizeLinkText(str(link.attrs["href"]))
        return next((heading for heading in self.headings.values() if f"#{heading.anchor}" == address), None)


class Parts(list[Part]):
    def place(self, *parts: Part) -> Markup:
        """The placeholders of these parts. Escaped text can't imitate one."""
        self.extend(parts)
        return Markup("".join(f"\n\n```ilfkit {n}\n```\n\n" for n in range(len(self) - len(parts), len(self))))


def escape(text: str) -> str:
    """Markdown that reads as exactly this text."""
    text = re.sub(r"^\s+", " ", printable(text))  # an indent would start a block of code
    lead, body = text[: len(text) - len(text.lstrip())], _SPECIAL.sub(r"\\\g<0>", text.lstrip())
    return lead + re.sub(r"^(\d+)([.)])(?=\s|$)", r"\1\\\2", body)


def anchor(heading: str) -> str:
    """As GitHub makes it, so that links work in the Markdown too."""
    return re.sub(r"[^\w\- ]", "", printable(heading).strip().lower()).replace(" ", "-")


def web_address(link: SyntaxTreeNode) -> str | None:
    address = str(link.attrs["href"])
    return address if re.match("https?://.|mailto:.", address) else None


def parse(text: str, parts: Sequence[Part], look: Look) -> Document:
    # A formula on a line of its own is displayed, even without a blank line before it.
    text = re.sub(r"(?m)^(\$\$.+\$\$) *$", r"\n\1\n", text)
    text = re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"
    tree = SyntaxTreeNode(_PARSER.parse(text))
    headings: dict[SyntaxTreeNode, Heading] = {}
    for node in tree.walk():
        if node.type == "heading":
            title, taken = plain_text(node), {heading.anchor for heading in headings.values()}
            names = (anchor(title) + (f"-{n}" if n else "") for n in range(len(taken) + 1))
            headings[node] = Heading(int(node.tag[1]), title, next(name for name in names if name not in taken))

    def block(node: SyntaxTreeNode) -> Block:
        found = re.fullmatch(r"ilfkit (\d{1,9})", node.info) if node.type == "fence" else None
        return parts[int(found[1])] if found and int(found[1]) < len(parts) else node

    document = Document(text, parts, [block(node) for node in tree.children], headings, look)
    topic = None
    for node in tree.walk():
        if node.type == "heading" and headings[node].level <= 2:
            topic = headings[node]
        elif node.type == "link" and topic and (target := document.target(node)):
            topic.exhibits.update(map(int, re.findall(r"^exhibit-(\d{1,9})-", target.anchor)))
    return document


def to_markdown(document: Document) -> bytes:
    def expand(found: re.Match[str]) -> str:
        match document.parts[int(found[1])] if int(found[1]) < len(document.parts) else None:
            case Masthead(name, lines):
                rest = [" · ".join(escape(text) for text in line if text) for line in lines if any(line)]
                return "\\\n".join([f"**{escape(name.strip())}**", *rest])
            case Contents():
                return "\n".join(map(_contents_line, document.contents))
            case Band(items):
                return "\n\n".join(_pipe_table(item) for item in items if isinstance(item, Table))
        return ""

    return (re.sub(r"\n{3,}", "\n\n", PLACEHOLDER.sub(expand, document.text)).strip() + "\n").encode()


def exhibit_numbers(heading: Heading) -> str:
    """Such as "2–6, 9"."""
    numbers = sorted(heading.exhibits)
    starts = [n for n in numbers if n - 1 not in numbers]
    ends = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True))


def exhibits_of(heading: Heading) -> str:
    return f"Exhibit{'s' * (len(heading.exhibits) > 1)} {exhibit_numbers(heading)}"


def _contents_line(heading: Heading) -> str:
    exhibits = f" ({exhibits_of(heading)})" if heading.exhibits else ""
    return f"{'  ' * (heading.level - 1)}- [{escape(heading.text)}](#{heading.anchor}){exhibits}"


def _pipe_table(table: Table) -> str:
    lines = [[escape(column.head.text) for column in table.columns]]
    lines.append(["---:" if column.numeric else "---" for column in table.columns])
    for row in table.rows:
        lines.append([])
        for entry in row:
            new = escape(entry.text) if entry.old is None else f"<ins>{entry.text}</ins>"
            lines[-1].append(f"~~{entry.old}~~ {new}" if entry.old else new)
    title = f"**{escape(table.title.strip())}**\n\n" if table.title.strip() else ""
    return title + "\n".join(f"| {' | '.join(line)} |" for line in lines)
