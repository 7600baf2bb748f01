"""Word's sections, each with its own page numbers, and the table of contents that lists them."""

import attrs
from docx.oxml.ns import qn
from markdown_it.tree import SyntaxTreeNode

from ilfkit.documents.document import Document, DocumentBlock, DocumentHeading
from ilfkit.documents.formats.word.elements import Xml, element, field, field_end, field_start, tab_run, text_run
from ilfkit.documents.formats.word.file import WordFile
from ilfkit.documents.formats.word.text import Setting, text_runs
from ilfkit.documents.parts import PageBreak, Section

#: Stands for a page's number until Word, which alone knows where its pages end, fills it in.
_UNKNOWN_PAGE = "?"


@attrs.frozen
class WordSection:
    #: Such as "B-", or nothing.
    page_prefix: str
    #: The name of the bookmark around it.
    bookmark: str
    blocks: list[DocumentBlock] = attrs.Factory(list)


def sections_of(document: Document) -> list[WordSection]:
    """Those that hold something. There is always one."""
    sections = [WordSection("", "Section0")]
    for block in document.blocks:
        if isinstance(block, Section):
            sections.append(WordSection(block.page_prefix, f"Section{len(sections)}"))
        elif sections[-1].blocks or not isinstance(block, PageBreak):
            sections[-1].blocks.append(block)
    return [section for section in sections if section.blocks] or sections[:1]


def start_next_section(file: WordFile) -> None:
    """Word keeps a section's settings in its last paragraph. One added for them could spill onto a page of its own."""
    file.docx.add_section()
    added = file.docx.element.body.sectPr.getprevious()
    last = added.getprevious()
    is_tracked = bool(last.xpath("w:pPr/w:rPr/w:ins"))  # rejecting it would take the section's end away
    if not is_tracked:
        last.set_sectPr(added.pPr.sectPr)
        added.getparent().remove(added)


def number_pages(file: WordFile, section: WordSection) -> None:
    """Of the section that is being written."""
    page = file.docx.sections[-1]
    settings = page._sectPr
    if settings.find(qn("w:pgNumType")) is None:  # a later section starts as a copy of the one before
        settings.find(qn("w:pgMar")).addnext(element("pgNumType", start=1))
    page.footer.is_linked_to_previous = False
    foot = page.footer.paragraphs[0]
    foot.text = f"{file.look.running_foot}\t{section.page_prefix or 'Page '}"
    foot._p.extend(field("PAGE", "1"))


def bookmark_section(file: WordFile, section: WordSection, first: Xml) -> None:
    """From its first paragraph or table to beyond its last, so as to take in whatever is typed there later."""
    start, end = file.bookmark(section.bookmark)
    first.addprevious(start)
    file.docx.element.body.sectPr.addprevious(end)


def contents_lines(file: WordFile, sections: list[WordSection]) -> list[tuple[int, list[Xml]]]:
    """The level and the content of each line.

    Word's contents know nothing of a page's prefix. So each section has a field of its own, which puts the prefix
    between a heading and its page.
    """
    lines = []
    for section in sections:
        listed = _listed_headings(file.document, section)
        for heading in listed:
            content = [_entry(file, section, heading)]
            if heading is listed[0]:
                content = field_start(_instruction(section)) + content
            if heading is listed[-1]:
                content.append(field_end())
            lines.append((heading.level, content))
    return lines


def _listed_headings(document: Document, section: WordSection) -> list[DocumentHeading]:
    headings = [_heading(document, block) for block in section.blocks]
    contents = document.contents
    return [heading for heading in headings if heading and heading in contents]


def _heading(document: Document, block: DocumentBlock) -> DocumentHeading | None:
    return document.headings.get(block) if isinstance(block, SyntaxTreeNode) else None


def _instruction(section: WordSection) -> str:
    prefix = section.page_prefix.replace("\\", "\\\\").replace('"', '\\"')
    return f'TOC \\o "1-2" \\h \\z \\b {section.bookmark} \\p "\t{prefix}"'


def _entry(file: WordFile, section: WordSection, heading: DocumentHeading) -> Xml:
    bookmark = file.bookmark_of(heading)
    opens_the_section = heading is _heading(file.document, section.blocks[0])
    page = field(f"PAGEREF {bookmark} \\h", "1" if opens_the_section else _UNKNOWN_PAGE)
    title = text_runs(file, heading.text, Setting())
    return element("hyperlink", *title, tab_run(), text_run(section.page_prefix), *page, anchor=bookmark)
