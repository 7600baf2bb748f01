"""A rendered template, parsed once for every format."""

import re
from collections.abc import Mapping, Sequence

import attrs
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ilfkit.documents.blanks_and_insertions import read_mark, with_marks_as_html
from ilfkit.documents.look import Look
from ilfkit.documents.parts import PageBreak, Part, Parts, Section
from ilfkit.documents.pasted_breaks import read_line_breaks, with_page_breaks
from ilfkit.documents.text import LINE_BREAK, anchor, plain_text, without_controls


def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False})
    parser.enable(["table", "strikethrough"])
    parser.disable("image")  # a picture would be a file outside the templates, or the network
    parser.use(dollarmath_plugin, allow_labels=False, allow_space=False, allow_digits=False, double_inline=True)
    parser.inline.ruler.push("mark", read_mark)
    return parser


#: Finds where the pages break, before the document is read in earnest.
_FIRST_PARSER = _parser()
_PARSER = _parser()
_PARSER.core.ruler.push("line_breaks", read_line_breaks)

#: A placed part, or Markdown such as a paragraph or a list.
DocumentBlock = Part | SyntaxTreeNode


@attrs.frozen
class DocumentHeading:
    level: int
    text: str
    anchor: str
    #: The numbers of the exhibits that the text under it points to.
    exhibits: set[int] = attrs.Factory(set)

    @property
    def exhibit_ranges(self) -> str:
        """Such as "2–6, 9"."""
        numbers = sorted(self.exhibits)
        firsts = [number for number in numbers if number - 1 not in numbers]
        lasts = [number for number in numbers if number + 1 not in numbers]
        ranges = []
        for first, last in zip(firsts, lasts, strict=True):
            ranges.append(str(first) if first == last else f"{first}–{last}")
        return ", ".join(ranges)

    @property
    def exhibits_in_words(self) -> str:
        noun = "Exhibits" if len(self.exhibits) > 1 else "Exhibit"
        return f"{noun} {self.exhibit_ranges}"


@attrs.frozen(eq=False)
class Document:
    #: Markdown that any reader of it knows, with placeholders.
    text: str
    parts: Parts
    blocks: Sequence[DocumentBlock]
    headings: Mapping[SyntaxTreeNode, DocumentHeading]
    look: Look

    @property
    def contents(self) -> list[DocumentHeading]:
        """The headings of the first two levels, in the sections whose pages have a prefix."""
        listed = []
        prefix = ""
        for block in self.blocks:
            if isinstance(block, Section):
                prefix = block.prefix
            elif isinstance(block, SyntaxTreeNode) and block.tag in ("h1", "h2") and prefix:
                listed.append(self.headings[block])
        return [heading for heading in listed if heading.anchor != "contents"]

    @property
    def formulas(self) -> list[SyntaxTreeNode]:
        formulas = []
        for block in self.blocks:
            if isinstance(block, SyntaxTreeNode):
                formulas += [node for node in block.walk() if node.type.startswith("math")]
        return formulas

    def linked_heading(self, link: SyntaxTreeNode) -> DocumentHeading | None:
        address = _PARSER.normalizeLinkText(str(link.attrs["href"]))
        for heading in self.headings.values():
            if address == f"#{heading.anchor}":
                return heading
        return None


def web_address(link: SyntaxTreeNode) -> str | None:
    address = str(link.attrs["href"])
    if re.match("https?://.|mailto:.", address):
        return address
    return None


def leads_in(paragraph: SyntaxTreeNode) -> bool:
    """Whether it introduces what follows, and so mustn't end a page."""
    if paragraph.children and paragraph.children[0].content.endswith(":"):
        return True
    following = paragraph.next_sibling
    return following is not None and following.type == "math_block"


def parse_document(text: str, parts: Parts, look: Look) -> Document:
    text = without_controls(text.replace("\r\n", "\n"))
    text = with_page_breaks(text, _FIRST_PARSER, str(parts.place(PageBreak())))
    # A formula on a line of its own is displayed, even without a blank line before it.
    text = re.sub(r"(?m)^(\$\$.+\$\$) *$", r"\n\1\n", text)
    text = with_single_blank_lines(text)
    tokens = _PARSER.parse(text)
    tree = SyntaxTreeNode(tokens)
    markdown = with_marks_as_html(text, tokens).replace(LINE_BREAK, "<br>")
    blocks = [_placed_part(node, parts) or node for node in tree.children]
    document = Document(markdown, parts, blocks, _headings(tree), look)
    _note_linked_exhibits(document, tree)
    return document


def with_single_blank_lines(text: str) -> str:
    return re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"


def _placed_part(node: SyntaxTreeNode, parts: Parts) -> Part | None:
    """The part whose placeholder this is, if it is one."""
    if node.type != "fence":
        return None
    placeholder = re.fullmatch(r"ilfkit (\d{1,9})", node.info)
    if not placeholder:
        return None
    return parts.get(int(placeholder[1]))


def _headings(tree: SyntaxTreeNode) -> dict[SyntaxTreeNode, DocumentHeading]:
    headings = {}
    taken: set[str] = set()
    for node in tree.walk():
        if node.type == "heading":
            level = int(node.tag.removeprefix("h"))
            text = plain_text(node)
            headings[node] = DocumentHeading(level, text, _free_anchor(text, taken))
            taken.add(headings[node].anchor)
    return headings


def _free_anchor(heading: str, taken: set[str]) -> str:
    """A repeated heading gets -1, -2 and so on."""
    name = anchor(heading)
    repeats = 0
    while name in taken:
        repeats += 1
        name = f"{anchor(heading)}-{repeats}"
    return name


def _note_linked_exhibits(document: Document, tree: SyntaxTreeNode) -> None:
    """Tells each topic's heading which exhibits its text links to, for the contents."""
    topic = None
    for node in tree.walk():
        if node.type == "heading" and document.headings[node].level <= 2:
            topic = document.headings[node]
        elif node.type == "link" and topic:
            target = document.linked_heading(node)
            exhibit = target and re.match(r"exhibit-(\d{1,9})-", target.anchor)
            if exhibit:
                topic.exhibits.add(int(exhibit[1]))
