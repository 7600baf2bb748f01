"""Keeps a user's text as text, whatever format it goes into."""

import functools
import re

from markdown_it.tree import SyntaxTreeNode

# Word's own characters, which come along when text is pasted from it.
LINE_BREAK = "\v"
PAGE_BREAK = "\f"
UNBROKEN_HYPHEN = "\u2011"
OPTIONAL_HYPHEN = "\u00ad"
_MEANINGS = str.maketrans(
    {
        "\x1e": UNBROKEN_HYPHEN,
        "\x1f": OPTIONAL_HYPHEN,
        "\x0e": LINE_BREAK,  # the end of a column
        "\x85": LINE_BREAK,
        "\u2028": LINE_BREAK,
        "\u2029": LINE_BREAK,
        # Its bullets and arrow are letters of the Symbol and Wingdings fonts, which mean nothing in any other.
        "\uf0b7": "•",
        "\uf0a7": "▪",
        "\uf076": "❖",
        "\uf0d8": "➢",
        "\uf0e0": "→",
        "\uf0fb": "✗",
        "\uf0fc": "✓",
        "\uf0fe": "☑",
    }
)
#: The other characters that XML and PDF can't hold.
_MEANINGLESS = re.compile("[\x00-\x08\x0d-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")

# Marks are escaped only where they would count, so that the Markdown stays readable.
_MARKDOWN_MARK = re.compile(
    r"[\\`*\[\]<|$~]"  # these count anywhere
    r"|(?<![^\W_])_|_(?![^\W_])"  # an underscore at the edge of a word
    r"|&(?=#?\w+;)"  # an entity, such as &amp;
    r"|^[#>]|#$"  # a heading or a quotation
    r"|^[-+=](?=[-=\s]|$)"  # a bullet or a rule
    r"|\+(?=\+|$)|(?<=\+)\+"  # an insertion, or half of its sign
)
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?=\s|$)")


def without_controls(text: str) -> str:
    """Each control character becomes what it meant, or else a space. Tabs, new lines and the two breaks stay."""
    return _MEANINGLESS.sub(" ", text.translate(_MEANINGS))


def printable(text: str) -> str:
    """The text on one line, without the characters that XML and PDF can't hold."""
    return re.sub(f"[{LINE_BREAK}{PAGE_BREAK}]", " ", _unwrapped(text))


def in_lines(text: str) -> str:
    """For a spreadsheet's cell, where every kind of break is a new line."""
    return re.sub(f"[{LINE_BREAK}{PAGE_BREAK}]", "\n", without_controls(re.sub("\r\n?", "\n", text)))


def _unwrapped(text: str) -> str:
    return without_controls(re.sub("[\r\n]+", " ", text))


@functools.lru_cache(maxsize=10_000)  # most are a table's figures, which come again
def escape_markdown(text: str) -> str:
    """Markdown that reads as exactly this text."""
    pages = _unwrapped(text).split(PAGE_BREAK)  # each may come to start a line
    return PAGE_BREAK.join(_escaped_line(page) for page in pages)


def _escaped_line(line: str) -> str:
    words = line.lstrip()
    indent = "" if words == line else " "  # a longer one would start a block of code
    if line.startswith(LINE_BREAK):
        indent = LINE_BREAK
    words = _MARKDOWN_MARK.sub(r"\\\g<0>", words)
    words = _LIST_NUMBER.sub(r"\1\\\2", words)
    return indent + words


def plain_text(node: SyntaxTreeNode) -> str:
    """Parsed Markdown without its marks."""
    if node.type in ("softbreak", "hardbreak"):
        return " "
    if node.children or node.is_nested:
        return "".join(plain_text(child) for child in node.children)
    return node.content


def anchor(heading: str) -> str:
    """As GitHub makes it, so that links work in the Markdown too."""
    words = printable(heading).strip().lower()
    return re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
