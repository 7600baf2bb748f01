"""A document as Markdown: its own text, with each placeholder written out. Charts are left out."""

import re

from ilfkit.documents.bands import Band
from ilfkit.documents.document import Document, DocumentHeading, with_single_blank_lines
from ilfkit.documents.parts import PLACEHOLDER, Contents, Masthead
from ilfkit.documents.tables import Entry, PrintedTable
from ilfkit.documents.text import escape_markdown


def to_markdown(document: Document) -> bytes:
    def written_out(placeholder: re.Match[str]) -> str:
        part = document.parts.get(int(placeholder[1]))
        match part:
            case Masthead():
                return _masthead(part)
            case Contents():
                return "\n".join(_contents_line(heading) for heading in document.contents)
            case Band():
                return "\n\n".join(_table(item) for item in part.items if isinstance(item, PrintedTable))
        return ""

    text = PLACEHOLDER.sub(written_out, document.text)
    return with_single_blank_lines(text).encode()


def _masthead(masthead: Masthead) -> str:
    lines = [_bold(masthead.name)]
    for left_and_right in masthead.lines:
        texts = [escape_markdown(text) for text in left_and_right if text]
        if texts:
            lines.append(" · ".join(texts))
    return "\\\n".join(lines)


def _contents_line(heading: DocumentHeading) -> str:
    indent = "  " * (heading.level - 1)
    line = f"{indent}- [{escape_markdown(heading.text)}](#{heading.anchor})"
    if heading.exhibits:
        line += f" ({heading.exhibits_in_words})"
    return line


def _table(table: PrintedTable) -> str:
    heads = [_entry(head) for head in table.heads]
    alignments = ["---:" if column.numeric else "---" for column in table.columns]
    lines = [_row(heads), _row(alignments)]
    for row in table.rows:
        lines.append(_row([_entry(entry) for entry in row]))
    if table.title.strip():
        lines = [_bold(table.title), "", *lines]
    return "\n".join(lines)


def _row(cells: list[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def _entry(entry: Entry) -> str:
    if entry.old is None:
        return escape_markdown(entry.text)
    deleted = f"~~{entry.old}~~" if entry.old else ""
    inserted = f"<ins>{entry.text}</ins>" if entry.text else ""
    return f"{deleted} {inserted}".strip()


def _bold(text: str) -> str:
    return f"**{escape_markdown(text.strip())}**"
