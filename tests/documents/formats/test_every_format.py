"""Lists, marks and text pasted from Word, in all four formats."""

import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ilfkit.documents.formats.markdown import to_markdown
from ilfkit.documents.formats.web import to_html
from tests.documents.formats.samples import LISTS, document, find, in_every_format, part, words
from tests.documents.helpers import pdf_pages


def html(template, **variables):
    return re.search(r"(?s)<main>\n(.*)\n<footer>", to_html(document(template, **variables)).decode())[1]


def word_body(files):
    return part(zipfile.ZipFile(io.BytesIO(files["docx"])))


def test_lists_keep_their_numbers_in_pdf_and_html():
    files = in_every_format(document(LISTS))
    numbered = re.findall(r"(\d)\. ?(\w+)", pdf_pages(files["pdf"])[0])
    assert [number for number, _ in numbered] == list("34151121")
    assert re.findall(r"</?[ou]l[^>]*>", html(LISTS))[:6] == [
        '<ol start="3">',
        "<ul>",
        "<ol>",
        "</ol>",
        "</ul>",
        "</ol>",
    ]


def test_blanks_and_insertions():
    files = in_every_format(document("Ask ==[the *actuary*]==. ++New\nwords.++"))
    assert files["md"] == b"Ask <mark>[the *actuary*]</mark>. <ins>New\nwords.</ins>\n"
    assert b"Ask <mark>[the <em>actuary</em>]</mark>. <ins>New\nwords.</ins>" in files["html"]
    assert "Ask [the actuary]. New words." in pdf_pages(files["pdf"])[0]
    body = word_body(files)
    assert "".join(find(body, "//w:r[w:rPr/w:highlight/@w:val='yellow']/w:t/text()")) == "[the actuary]"
    assert "".join(find(body, "//w:ins//w:t/text()")) == "New words."


@pytest.mark.parametrize(
    "text",
    [
        "C++ and C++",
        "A++ or A++ rated",
        "a ++ b ++ c",
        "(++) and (++)",
        "+++a+++",
        "++open",
        "==a==",
        "x==[1]==y",
        "a == [b] == c",
        "`++a++ ==[b]==`",
        "$a ++b++ c$",
        "    ++a++",
        r"\++a++",
        "[a](https://example.com/_++b++)",
    ],
)
def test_chance_signs_stay_as_they_are(text):
    template = f"Before.\n\n{text}"
    assert not re.search("<ins>|<mark>", html(template))
    assert to_markdown(document(template)).decode() == f"{template}\n"


def test_markdown_changes_only_the_signs_that_count():
    text = "| C++ | `++a++` \\| ++b++ |\n| - | - |\n| ==[c]== | ++d++ |\n\n+ > C++ ++e\n  > f++\n"
    expected = "| C++ | `++a++` \\| <ins>b</ins> |\n| - | - |\n"
    expected += "| <mark>[c]</mark> | <ins>d</ins> |\n\n+ > C++ <ins>e\n  > f</ins>\n"
    assert to_markdown(document(text)).decode() == expected


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["++", "+", "==[", "]==", "=", "a", " ", "\\", "\v", "\f", "# ", "1. "]), max_size=7))
def test_a_users_text_makes_no_mark_and_ends_none(pieces):
    text = "".join(pieces)
    assert not re.search("<ins>|<mark>|<h1|<ol|<ul|<pre", html("{{ text }}", text=text))
    page = html("++a{{ text }}a++ ==[{{ text }}a]==", text=text)
    assert re.findall("</?(?:ins|mark)>", page) == ["<ins>", "</ins>", "<mark>", "</mark>"]
    assert "a</ins> <mark>[" in page
    assert "a]</mark></p>" in page


def test_a_withdrawn_factor_is_struck_out():
    files = in_every_format(document("{{ place(marked) }}"))
    assert b"| Withdrawn | ~~1.75~~ |" in files["md"]
    assert b'"number"><del>1.75</del></td>' in files["html"]
    assert "Withdrawn 1.75" in pdf_pages(files["pdf"])[0]
    [row] = find(word_body(files), "//w:tr[last()]")
    assert find(row, ".//w:del//w:delText/text()") == ["1.75"]
    assert words(row) == "Withdrawn"


PASTED = "One\vtwo co\x1eop hy\x1fphen\fNext"


@pytest.mark.parametrize("template", [PASTED, "{{ text }}"])
def test_words_own_characters_keep_their_meaning(template):
    files = in_every_format(document(template, text=PASTED))
    assert files["md"].decode() == "One<br>two co\u2011op hy\u00adphen\n\nNext\n"
    assert '<p>One<br>two co\u2011op hy\u00adphen</p>\n<hr class="page">\n<p>Next</p>' in files["html"].decode()
    first, second = pdf_pages(files["pdf"])
    assert re.search("One\ntwo co.op hy.?phen", first)
    assert "Next" in second
    body = word_body(files)
    assert all(len(find(body, f"//w:{name}")) == 1 for name in ("br", "noBreakHyphen", "softHyphen"))
    assert find(body, "//w:p[w:pPr/w:pageBreakBefore]//w:t/text()") == ["Next"]


def test_a_break_leaves_what_it_stands_in_whole():
    assert html("- a\fb\n- c\vd\n\ne") == '<ul><li>a b</li><li>c<br>d</li></ul>\n<hr class="page">\n<p>e</p>'
    assert html("**a\fb**") == '<p><strong>a b</strong></p>\n<hr class="page">'
    assert html("a\n\f# b\vc") == '<p>a</p>\n<hr class="page">\n<h1 id="b-c">b<br>c</h1>'
    assert "<td>a<br>b</td>" in html("| h |\n| - |\n| a\vb |")


def test_no_control_character_stops_any_format():
    codes = [*range(10), 11, 12, *range(14, 32), *range(127, 160), 0x2028, 0x2029, 0xD800, 0xFFFE, 0xFFFF]
    text = "a" + "a".join(chr(code) for code in codes) + "a"
    places = [
        "@",
        "# @",
        "- @",
        "> @",
        "`@`",
        "```\n@\n```",
        "| @ |\n| - |",
        "[@](https://example.com)",
        r"$\text{ @ }$",
    ]
    spelled = "&#12; &#11; &#13; <https://example.com/%0B%0C%01> $\\text{&#12;}$"
    template = "\n\n".join([*places, spelled]).replace("@", "{{ text | safe }}") + "\n\n{{ text }}"
    files = in_every_format(document(template, text=text))
    assert not re.search("[\x00-\x08\x0b\x0c\x0e-\x1f]", files["html"].decode() + files["md"].decode())
