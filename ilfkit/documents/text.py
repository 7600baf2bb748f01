"""Keeps a user's text as text, whatever format it goes into."""

import re

from markdown_it.tree import SyntaxTreeNode

_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")

# Marks are escaped only where they would count, so that the Markdown stays readable.
_MARKDOWN_MARK = re.compile(
    r"[\\`*\[\]<|$~]"  # these count anywhere
    r"|(?<![^\W_])_|_(?![^\W_])"  # an underscore at the edge of a word
    r"|&(?=#?\w+;)"  # an entity, such as &amp;
    r"|^[#>]|#$"  # a heading or a quotation
    r"|^[-+=](?=[-=\s]|$)"  # a bullet or a rule
)
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?=\s|$)")


def printable(text: str) -> str:
    """The text on one line, without the characters that XML and PDF can't hold."""
    return _UNPRINTABLE.sub(" ", text)


def escape_markdown(text: str) -> str:
    """Markdown that reads as exactly this text."""
    line = printable(text)
    words = line.lstrip()
    indent = "" if words == line else " "  # a longer one would start a block of code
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
