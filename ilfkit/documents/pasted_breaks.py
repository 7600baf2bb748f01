"""Turns the line and page breaks of text pasted from Word into those of the document."""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.text import LINE_BREAK, PAGE_BREAK, without_controls


def with_page_breaks(text: str, parser: MarkdownIt, placeholder: str) -> str:
    """A page can't end inside a list, a table or emphasis, so it ends after them."""
    if PAGE_BREAK not in text:
        return text
    text = re.sub(f"(?m)^ *{PAGE_BREAK}+ *", lambda _: placeholder, text)

    lines = text.split("\n")
    blocks = SyntaxTreeNode(parser.parse(text)).children
    for block in reversed(blocks):  # so that the numbers of the lines still to come hold
        first, end = block.map or (0, 0)
        source = "\n".join(lines[first:end])
        if PAGE_BREAK not in source:
            continue
        if _can_be_cut(block):
            source = re.sub(f"{PAGE_BREAK}+ *", lambda _: placeholder, source)
        elif block.type == "heading":
            source = placeholder + source.replace(PAGE_BREAK, " ")
        else:
            source = source.replace(PAGE_BREAK, " ") + placeholder
        lines[first:end] = [source]
    return "\n".join(lines).replace(PAGE_BREAK, " ")


def _can_be_cut(block: SyntaxTreeNode) -> bool:
    if block.type != "paragraph":
        return False
    marked_up = [node for node in block.children[0].children if node.type != "text"]
    return not any(PAGE_BREAK in inner.content for node in marked_up for inner in node.walk())


def read_line_breaks(state: StateCore) -> None:
    """The parser's last rule. Coming after the others, it lets a line break stand in a heading or a table's cell."""
    for token in state.tokens:
        if token.children:
            token.children = [piece for child in token.children for piece in _pieces(child)]
        else:
            token.content = token.content.replace(LINE_BREAK, "\n")


def _pieces(token: Token) -> list[Token]:
    if token.type != "text":
        token.content = token.content.replace(LINE_BREAK, " ")
        return [token]
    pieces = []
    # An entity or a web address can spell a control character, which appears only now.
    text = without_controls(token.content).replace(PAGE_BREAK, " ")
    for line in text.split(LINE_BREAK):
        pieces.append(Token("hardbreak", "br", 0, level=token.level))
        pieces.append(token.copy(content=line))
    return pieces[1:]
