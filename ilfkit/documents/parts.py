"""What Markdown can't say, such as an exhibit or the start of a section. Each stands in the text as a placeholder."""

import re
from collections.abc import Sequence
from typing import Any

import attrs
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup

from ilfkit.documents.bands import Band
from ilfkit.documents.templating.joining import concatenated
from ilfkit.documents.text import plain_text, printable

PLACEHOLDER = re.compile(r"^```ilfkit (\d+)\n```$", re.MULTILINE)


@attrs.frozen
class Section:
    """Starts a page, and numbers the pages from there as PREFIX-1, PREFIX-2."""

    prefix: str
    #: Keeps each topic on one page where it fits.
    keep: bool = False

    @property
    def page_prefix(self) -> str:
        return f"{self.prefix}-" if self.prefix else ""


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


@attrs.frozen
class Parts:
    """The parts that have been given a placeholder."""

    _placed: list[Part] = attrs.Factory(list)

    def place(self, *parts: Part) -> Markup:
        """The placeholders of these parts. Escaped text can't imitate one."""
        placeholders = ""
        for part in parts:
            placeholders += f"\n\n```ilfkit {len(self._placed)}\n```\n\n"
            self._placed.append(part)
        return Markup(placeholders)

    def get(self, number: int) -> Part | None:
        if number < len(self._placed):
            return self._placed[number]
        return None


def layout_functions(parts: Parts) -> dict[str, Any]:
    """The functions with which a template places parts."""

    def masthead(name: object, *lines: tuple[object, object]) -> Markup:
        texts = [(_text(left), _text(right)) for left, right in lines]
        return parts.place(Masthead(_text(name), texts))

    return {
        "section": lambda prefix, keep=False: parts.place(Section(_text(prefix), bool(keep))),
        "masthead": masthead,
        "contents": lambda: parts.place(Contents()),
        "page_break": lambda: parts.place(PageBreak()),
    }


def _text(value: object) -> str:
    """A masthead has no links or emphasis, so Markdown from a macro gives only its words."""
    text = concatenated([value])
    if isinstance(text, Markup):
        text = plain_text(SyntaxTreeNode(MarkdownIt("commonmark", {"html": False}).parseInline(text)))
    return printable(text)
