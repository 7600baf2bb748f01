"""What a document becomes in Word."""

import re

import pytest

from tests.documents.formats.samples import EVERYTHING, LISTS, find, part, word, words
from tests.documents.helpers import W, word_body
from tests.support import rows


@pytest.mark.parametrize(("dropped", "factor"), [("del", "selected"), ("ins", "current")])
def test_accepting_and_rejecting_the_changes_in_word(wisconsin_result, wisconsin_files, dropped, factor):
    def resolved(table):
        def text(cell):
            kept = (part for paragraph in cell.iter(W + "p") for part in paragraph if part.tag != W + dropped)
            return "".join(piece for part in kept for piece in part.itertext())

        return [[text(cell) for cell in row.iter(W + "tc")] for row in table.iter(W + "tr")][1:]

    def expected(key):
        tables = [rows(wisconsin_result, table) for table in wisconsin_result.to_dict()["tables"]]
        return [[f"{limit // 1000:,}", *(f"{table[limit][key]:.2f}" for table in tables)] for limit in tables[0]]

    marked, clean = word_body(wisconsin_files["manual-page.docx"]).iter(W + "tbl")
    assert resolved(marked) == expected(factor)
    assert resolved(clean) == expected("selected")
    pairs = zip(expected("current"), expected("selected"), strict=True)
    changed = sum(old != new for a, b in pairs for old, new in zip(a, b, strict=True))
    assert len(list(marked.iter(W + dropped))) == changed == wisconsin_files["manual-page.html"].count(b"<del>")


@pytest.fixture(scope="module")
def package():
    return word(EVERYTHING)


def numbered_lines(package):
    """Each paragraph as (indent, label, words), counted as Word counts."""
    numbering = part(package, "word/numbering.xml")
    counts = {}
    lines = []
    for paragraph in find(part(package), "//w:p"):
        label = ""
        indents = find(paragraph, "w:pPr/w:ind/@w:left")
        for list_id in find(paragraph, ".//w:numId/@w:val"):
            [depth] = find(paragraph, ".//w:ilvl/@w:val")
            [definition] = find(numbering, f"w:num[@w:numId={list_id}]/w:abstractNumId/@w:val")
            [level] = find(numbering, f"w:abstractNum[@w:abstractNumId={definition}]/w:lvl[@w:ilvl={depth}]")
            number = counts.get((definition, depth), int(find(level, "w:start/@w:val")[0]))
            counts[definition, depth] = number + 1
            label = re.sub(r"%\d", str(number), find(level, "w:lvlText/@w:val")[0])
            indents = find(level, ".//w:ind/@w:left")
        lines.append((int(indents[0]) // 440 if indents else 0, label, words(paragraph)))
    return lines


def test_lists_keep_their_numbers_and_nesting():
    assert numbered_lines(word(LISTS)) == [
        (1, "3.", "First"),
        (1, "4.", "Second"),
        (1, "", "More of the second."),
        (2, "–", "Bullet"),
        (3, "1.", "Deep"),
        (2, "–", "Another"),
        (1, "5.", "Third"),
        (0, "", "Between."),
        (1, "1.", "Afresh"),
        (2, "1.", "Inner"),
        (1, "2.", "Again"),
        (2, "1.", "Inner afresh"),
    ]


def test_an_empty_item_keeps_its_number():
    assert numbered_lines(word("0.\n1. - a\n2. b")) == [(1, "0.", ""), (1, "1.", ""), (2, "–", "a"), (1, "2.", "b")]


def target(package, relationship):
    relationships = part(package, "word/_rels/document.xml.rels")
    return find(relationships, f"*[@Id='{relationship}']/@Target")[0]


def test_links_keep_their_address(package):
    body = part(package)
    [web] = find(body, "//w:hyperlink/@r:id")
    assert target(package, web) == "https://example.com/a?b=1&c=2"
    [bookmark] = find(body, "//w:hyperlink[.//w:t='the exhibits']/@w:anchor")
    [heading] = find(body, f"//w:p[w:bookmarkStart/@w:name='{bookmark}']")
    assert words(heading) == "Exhibits"
    assert find(heading, "w:pPr/w:pStyle/@w:val") == ["Heading1"]


def test_each_section_numbers_its_own_pages(package):
    body = part(package)
    footers = [part(package, f"word/{target(package, footer)}") for footer in find(body, "//w:footerReference/@r:id")]
    assert [words(footer) for footer in footers] == ["FootPage 1", "FootA-1", "FootB-1"]
    assert find(body, "//w:sectPr/w:pgNumType/@w:start") == ["1"] * 3


def test_the_contents_are_fields_with_their_entries(package):
    body = part(package)
    lines = find(body, "//w:p[starts-with(w:pPr/w:pStyle/@w:val, 'toc')]")
    assert [words(line) for line in lines] == ["WordsA-1", "FormulasA-?", "ExhibitsB-1"]
    fields = find(body, "//w:instrText[starts-with(., ' TOC')]/text()")
    sections = [re.search(r'\\b (\w+) \\p "\t(.*)"', field).groups() for field in fields]
    assert [prefix for _, prefix in sections] == ["A-", "B-"]
    firsts = [find(body, f"//w:bookmarkStart[@w:name='{bookmark}']/following::w:p")[0] for bookmark, _ in sections]
    assert [words(first) for first in firsts] == ["Words", "Exhibits"]
    assert find(part(package, "word/settings.xml"), "w:updateFields")


def test_a_long_table_is_whole_and_may_break_under_its_repeated_head():
    [table] = find(part(word("{{ place(long) }}")), "//w:tbl")
    title, *rows = find(table, "w:tr")
    assert find(title, ".//w:t/text()") == ["Long"]
    assert len(rows) == 71
    assert find(table, "w:tr[.//w:tblHeader]") == [title, rows[0]]
    assert find(table, "w:tr[.//w:keepNext]") == rows[:3] + rows[-3:-1]


def test_a_wide_table_fits_the_page():
    tables = find(part(word("{{ place(wide) }}")), "//w:tbl")
    assert len(tables) == 2
    assert all(find(table, "sum(.//w:gridCol/@w:w)") <= 6.7 * 1440 for table in tables)
    assert set(find(tables[0], ".//w:sz/@w:val")) == {"13"}


def test_a_new_paragraph_is_inserted_with_its_end():
    new, partly_new = find(part(word("++All new.++\n\nOld and ++new++.")), "//w:p")
    assert find(new, "w:pPr/w:rPr/w:ins/@w:author") == ["Mutual"]
    assert not find(partly_new, "w:pPr/w:rPr")
    assert find(partly_new, "w:ins//w:t/text()") == ["new"]
